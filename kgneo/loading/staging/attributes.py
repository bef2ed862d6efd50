"""Leaves each entity, or each edge, one value of each attribute."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa

from kgneo.arrays import joined, run_starts
from kgneo.loading.staged import Property
from kgneo.loading.staging.parts import Part, named_terms, rows_by_code
from kgneo.loading.summary import Oddities, shown
from kgneo.loading.terms import Vocabulary
from kgneo.loading.values import Kind, kind_of, settle


def attribute_properties(
    parts: Sequence[Part], role: str, vocabulary: Vocabulary, spoken: Callable[[int], str], oddities: Oddities
) -> Iterator[Property]:
    """`spoken` names the owner of a value in a warning."""
    parts = sorted(parts, key=lambda part: part.statements.kind.name)
    keys, codes = named_terms(parts, role, vocabulary)
    by_key: dict[str, list[Property]] = defaultdict(list)
    for kind in sorted({part.statements.kind for part in parts}, key=lambda kind: kind.name):
        some = [part for part in parts if part.statements.kind is kind]
        owners = joined(part.subjects for part in some)
        values = pa.concat_arrays([part.statements.objects for part in some])
        replaces = np.repeat(
            [part.replaces for part in some], [len(part.statements.subjects) for part in some]
        )
        its_codes, codes = codes[: len(owners)], codes[len(owners) :]
        for key, rows in zip(keys, rows_by_code(its_codes, len(keys)), strict=True):
            if len(rows):
                rows = rows[np.argsort(owners[rows], kind="stable")]
                by_key[key].append(Property(key, kind, owners[rows], values.take(rows), replaces[rows]))
    for key in keys:
        for column in _settled(by_key.pop(key)):
            if column.holds_lists:
                example = f"{shown(key)} of {spoken(int(column.entities[0]))}"
                oddities.count(
                    "attributes with several values, stored as lists", len(column.entities), example
                )
            yield column


def _settled(columns: Sequence[Property]) -> Iterator[Property]:
    """Leave each entity one value of an attribute. Only entities that have several pass through Python."""
    owners = np.sort(joined(column.entities for column in columns))
    repeated = owners[~run_starts(owners)]
    if not len(repeated):
        yield from columns
        return
    sets: dict[int, list[Any]] = defaultdict(list)
    replacing: set[int] = set()
    for column in columns:
        several = np.isin(column.entities, repeated)
        if not several.all():
            yield column.where(~several)
        for entity, value, replaces in column.where(several).rows():
            sets[entity].append(value)
            if replaces:
                replacing.add(entity)

    forms: dict[tuple[Kind, bool], dict[int, Any]] = defaultdict(dict)
    for entity in sorted(sets):
        value = settle(sets[entity])
        is_list = isinstance(value, list)
        forms[kind_of(value[0] if is_list else value), is_list][entity] = _for_arrow(value)
    for (kind, is_list), values in forms.items():
        column = pa.array(values.values(), pa.large_list(kind.arrow_type) if is_list else kind.arrow_type)
        replaced = np.array([entity in replacing for entity in values])
        yield Property(columns[0].key, kind, np.array(list(values)), column, replaced)


def _for_arrow(value: Any) -> Any:
    if isinstance(value, list):
        return [_for_arrow(each) for each in value]
    return value.isoformat() if isinstance(value, date) else value
