"""Tab-separated files without a header: link-prediction triples, and the files of Wang et al.

Their entity file has id, name and type, and their edge file has id, id, name, predicate and name.
"""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from kgneo.errors import InputError
from kgneo.loading.columns import Array, as_mask, constant, matching, whole
from kgneo.loading.facts import Facts
from kgneo.loading.summary import shown
from kgneo.loading.tables.fields import add_names, add_types, edge_facts
from kgneo.loading.tables.rows import Rows

# The edge file repeats the names, and yields to the entity file where they differ.
_EDGE_FILE_ORIGIN = "name@"
_SAMPLE_ROWS = 200_000
_PREDICATE = r"(?:.*[/#])?(?:[a-z_][\w:.]*|P\d+|[A-Z]+_[A-Z_]+)"


def headless_table(rows: Rows, format: str | None) -> list[Facts]:
    if len(rows.header) == 5:
        if format == "triples" or not (format == "paper" or all(map(_are_numbers, rows.columns[:2]))):
            raise InputError(
                f"{rows.place(0)}: five columns without a header; add one, or if they are "
                "id, id, name, predicate and name, say so with --format paper"
            )
        return _paper_edges(replace(rows, header=["source id", "target id", "source", "predicate", "target"]))
    if format == "paper" or (format != "triples" and not rows.source.options.order and _holds_entities(rows)):
        if format != "paper":
            rows.source.note("read as id, name and type; if it holds edges, use --format triples")
        return [_paper_entities(replace(rows, header=["id", "name", "type"]))]
    order = rows.source.options.order or _order_of(rows)
    columns = [rows.columns[order.index(letter)] for letter in "spo"]
    rows = replace(rows, header=["subject", "predicate", "object"], columns=columns).with_keys(0, 1, 2)
    if format != "triples" and len(rows) and _first_row_stands_out(rows):
        first = shown(" ".join(column[0].as_py() for column in rows.columns))
        rows.source.note(
            f"has no header that kgneo knows, so {first} was read as an edge like the other rows"
        )
    return [edge_facts(*rows.columns)[0]]


def _order_of(rows: Rows) -> str:
    """The predicates are the column with few values that the other two do not share, and seldom capitals."""
    values = [pc.unique(column[:_SAMPLE_ROWS]).drop_null() for column in rows.columns]
    if not all(map(len, values)):
        return "spo"

    def shared(one: int, other: int) -> float:
        return float(as_mask(pc.is_in(values[one], values[other])).sum()) / min(
            len(values[one]), len(values[other])
        )

    for place, other, order in ((2, 0, "sop"), (0, 2, "pso")):
        own, middle = len(values[place]), len(values[1])
        by_words = matching(values[place], _PREDICATE).all() and not matching(values[1], _PREDICATE).any()
        by_ends = shared(1, other) > shared(place, other) and not shared(place, 1)
        if own <= middle and (by_words or by_ends or (10 * own < min(middle, len(values[other])) and place)):
            rows.source.note(
                f"its predicates were taken to be in column {place + 1}; if not, use --order spo"
            )
            return order
    if len(values[2]) < len(values[1]) and len(values[2]) < len(values[0]):
        rows.source.note(
            "was read as subject, predicate and object; if the predicate is last, use --order sop"
        )
    return "spo"


def _are_numbers(cells: Array) -> bool:
    return bool(matching(cells, r"\d+").sum() > len(cells) * 0.9)


def _first_row_stands_out(rows: Rows) -> bool:
    """Whether it shares no cell with any other row, as a header would not."""
    return not any(
        pc.any(pc.equal(column[1:], first[0])).as_py() for column in rows.columns for first in rows.columns
    )


def _holds_entities(rows: Rows) -> bool:
    """An entity file gives each numeric id one name, mostly its own. Predicates repeat."""
    ids, middle, last = rows.columns
    if not _are_numbers(ids) or _are_numbers(last):
        return False
    id_count, middle_count = (pc.count_distinct(column).as_py() for column in (ids, middle))
    pairs = pa.table({"id": ids, "name": middle}).group_by(["id", "name"]).aggregate([]).num_rows
    if pairs > id_count * 1.1 or middle_count <= id_count / 2:
        return False
    if middle_count >= id_count * 0.9 or "entit" in rows.source.plain_name.lower():
        return True
    raise InputError(
        f"{rows.place(0)}: the columns may be subject, predicate and object, or id, name and type; "
        "say which with --format triples or --format paper"
    )


def _paper_entities(rows: Rows) -> Facts:
    rows = rows.with_keys(0)
    facts = Facts(replaces=True)
    entities = facts.add_entities(rows.columns[0])
    add_names(facts, entities, rows, 1)
    add_types(facts, entities, rows, 2)
    return facts


def _paper_edges(rows: Rows) -> list[Facts]:
    sources, targets, source_names, predicates, target_names = rows.with_keys(0, 1, 3).columns
    ends = pa.concat_tables(
        pa.table({"id": ids, "name": names})
        for ids, names in ((sources, source_names), (targets, target_names))
    )
    ids, names = map(whole, ends.group_by(["id", "name"]).aggregate([]).columns)
    named = Facts()
    named.add_names(named.add_entities(ids), constant(_EDGE_FILE_ORIGIN, len(ids)), names)
    return [edge_facts(sources, predicates, targets)[0], named]
