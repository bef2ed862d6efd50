"""Which column is the key of each table in a relational export, and which columns refer to those."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import pyarrow as pa
import pyarrow.compute as pc

from kgneo.errors import InputError, suggest
from kgneo.loading.columns import Array, as_mask, changed_where, matching, only, texts
from kgneo.loading.summary import shown
from kgneo.loading.tables import parquet
from kgneo.loading.tables.cells import MISSING
from kgneo.loading.tables.layouts import ID_COLUMNS, find_column, folded, key_stem
from kgneo.loading.tables.mapping import TableMap
from kgneo.loading.tables.rows import Rows

# What exports put around a table's name, as in dbo.Products or orders_2024.
_DRESSED = re.compile(r"(?i)(?:\w+\.|tbl[_-]?|dim[_-]|t_)?(.+?)(?:[-_ .](?:export|data|table|part|\d+))*")
_MOST = 0.9
_PLURALS = (("people$", "person"), ("ies$", "y"), ("(ss|tus|x|ch|sh)es$", r"\1"), ("(?<![su])s$", ""))


@dataclass(frozen=True)
class Earlier:
    """What earlier loads left that bears on how a table is read."""

    keys: Mapping[str, str] = field(default_factory=dict)
    """The type of each key, by its folded title."""
    files: Collection[str] = ()


@dataclass(eq=False)
class Table:
    rows: Rows
    map: TableMap
    key: int | None = None
    type: str = ""
    """What its ids belong to. It is empty where they are plain ids, which all such tables share."""

    def place(self, title: str) -> int:
        """Of a column that the mapping file names."""
        if (place := find_column(self.rows.header, [title.casefold()])) is None:
            advice = suggest(title, self.rows.header) or "check the mapping file"
            raise InputError(f"{self.rows.source.name} has no column {shown(title)}; {advice}")
        return place

    @property
    def noun(self) -> str:
        """What one row is, by the file's name."""
        found = _DRESSED.fullmatch(self.rows.source.stem)
        name = found[1] if found else self.rows.source.stem
        pattern, singular = next(
            ((p, s) for p, s in _PLURALS if re.search(p, name, re.IGNORECASE)), ("$", "")
        )
        return re.sub(pattern, singular, name, count=1, flags=re.IGNORECASE)

    def is_called(self, stem: str | None) -> bool:
        """Whether its file has this name, or the plural of it."""
        name, own = folded(stem or ""), folded(self.noun)
        return bool(name) and own in (name, f"{name}s", f"{name}e", re.sub("ie$", "y", name))

    def ids(self, place: int) -> Array:
        """A column as ids. A data frame writes the id 3 as 3.0 once another is missing."""
        cells = self.rows.text(place)
        return changed_where(
            cells, matching(cells, r"\d+\.0"), lambda some: pc.utf8_slice_codeunits(some, 0, -2)
        )

    def are_unique(self, *places: int) -> bool:
        columns = {str(place): self.ids(place) for place in places}
        return bool(pa.table(columns).group_by([*columns]).aggregate([]).num_rows == len(self.rows))


class Keys:
    """It gives each table its key and type, where it has them."""

    def __init__(self, tables: Sequence[Table], earlier: Earlier, *, has_plain_edges: bool) -> None:
        """`has_plain_edges` says that an edge table of the load may refer to the plain ids of these."""
        self._tables, self.types = tables, dict(earlier.keys)
        """The type of each key, by its folded title. It is empty for plain ids."""
        unsettled = [table for table in tables if not table.map.start and not self._by_name(table)]
        with_ids = [t for t in unsettled if find_column(t.rows.header, ID_COLUMNS) is not None]
        self._by_references(with_ids, earlier, may_own=not has_plain_edges)
        for table in (table for table in unsettled if table not in with_ids):
            self._by_first_column(table)

    def referred_to(self, table: Table, place: int) -> str | None:
        """The type that a column is named after the key of, as billToCustomerID and customer2ID are."""
        title = table.rows.header[place]
        if (
            place == table.key
            or not key_stem(title, loosely=True)
            or parquet.is_list(table.rows.columns[place])
        ):
            return None
        words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+", title)
        endings = [folded(title), *(folded("".join(words[start:])) for start in range(len(words) - 1))]
        return next((self.types[ending] for ending in endings if ending in self.types), None)

    def holding(self, ids: Array) -> list[str]:
        """The types whose tables have nearly all of some ids."""
        own: defaultdict[str, list[Array]] = defaultdict(list)
        for table in self._tables:
            if table.type and table.key is not None:
                own[table.type].append(table.ids(table.key))
        return sorted(type_ for type_, keys in own.items() if are_among(ids, keys))

    def group_of(self, type_: str) -> str:
        """What the ids of a type belong to. A table with plain ids goes by its name."""
        return self.types.get(f"{folded(type_)}id", type_)

    def references(self, table: Table, place: int, type_: str) -> Array:
        """A foreign key's ids, with null for NULL and its kin, unless some row has that for its key."""
        keys = [own.ids(own.key) for own in self._tables if own.type == type_ and own.key is not None]
        is_key = as_mask(pc.is_in(texts(MISSING), pa.concat_arrays(keys) if keys else texts(["NA"])))
        ids = table.ids(place)
        return only(ids, ~as_mask(pc.is_in(ids, texts(MISSING).filter(~is_key))))

    def _claim(self, table: Table, place: int, noun: str) -> None:
        title = table.rows.header[place]
        own = key_stem(title, loosely=True) is not None
        table.key = place
        table.type = table.map.type or (self.types.get(folded(title)) if own else "") or type_name(noun)
        for name in (*([folded(title)] if own else []), f"{folded(table.type)}id"):
            self.types[name] = table.type

    def _by_name(self, table: Table) -> bool:
        """By the mapping file, or by a key that is named after the table."""
        header = table.rows.header
        plain = find_column(header, ID_COLUMNS)
        named = (p for p, title in enumerate(header) if table.is_called(key_stem(title, loosely=True)))
        if table.map.key:
            place: int | None = table.place(table.map.key)
        elif plain is not None:
            place = plain if table.map.type else None
        else:
            place = next(named, None)
        if place is not None:
            self._claim(table, place, key_stem(header[place], loosely=True) or table.noun)
        return place is not None

    def _by_references(self, tables: Sequence[Table], earlier: Earlier, *, may_own: bool) -> None:
        """Tables with the key `id` own their ids if a column such as customer_id is named after one.

        A table with a column of types keeps its plain ids, and so does one that was loaded with them.
        """
        stems = {
            stem
            for table in self._tables
            for place, title in enumerate(table.rows.header)
            if place != table.key and (stem := key_stem(title, loosely=True))
        }
        nouns = {table: next(filter(table.is_called, sorted(stems)), None) for table in tables}
        are_related = any(nouns.values()) or any(f"{folded(stem)}id" in self.types for stem in stems)
        for table in tables:
            noun, place = nouns[table] or table.noun, find_column(table.rows.header, ID_COLUMNS)
            assert place is not None
            is_new = may_own and are_related and table.rows.source.plain_name not in earlier.files
            is_plain = find_column(table.rows.header, ["type"]) is not None or "://" in str(
                table.ids(place)[:1]
            )
            if not is_plain and (is_new or any(table.is_called(key[:-2]) for key in earlier.keys)):
                self._claim(
                    table, place, next((t for t in earlier.keys.values() if table.is_called(t)), noun)
                )
            else:
                table.key = place
                self.types.setdefault(f"{folded(noun)}id", "")

    def _by_first_column(self, table: Table) -> None:
        """A first column that no two rows share is the key, unless it starts a link table."""
        stem = key_stem(table.rows.header[0])
        if stem is None or not table.are_unique(0):
            return
        others = range(1, len(table.rows.header))
        is_foreign = self.referred_to(table, 0) is not None
        if not is_foreign or all(self.referred_to(table, place) is None for place in others):
            self._claim(table, 0, stem)


def are_among(ids: Array, known: Sequence[Array]) -> bool:
    """Whether nearly all are."""
    return bool(len(ids) and known and as_mask(pc.is_in(ids, pa.concat_arrays(known))).mean() > _MOST)


def type_name(noun: str) -> str:
    """OrderItem for order_item, orderItem or ORDER_ITEM."""
    words = re.findall(r"[^\W_]+", noun.lower() if noun.isupper() else noun)
    return "".join(word[0].upper() + word[1:] for word in words) or "Row"
