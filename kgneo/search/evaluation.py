"""Expressions evaluated by Neo4j for some nodes, fetched lazily in columns and cached by node."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from kgneo.arrays import Ints, Mask, Objects, among, distinct, ints, join, joined, objects, row_keys
from kgneo.language.expressions import Attribute
from kgneo.search.bound import BoundQuestion
from kgneo.search.paths import check_size
from kgneo.store.entities import PLAIN, Stored, native
from kgneo.store.neighbourhoods import TooLargeError, pages
from kgneo.store.statements import statement, unsized
from kgneo.store.steps import Step
from kgneo.store.tables import Segment, Table
from kgneo.values.kinds import Kinds, kinds_of, kinds_of_type
from kgneo.values.requests import Request, Role, evaluation, outside


@dataclass(frozen=True)
class Evaluated:
    """For each row that was asked for, in order, an entry for each combination of its attributes' values.

    A node that another program has deleted has no entry.
    """

    row: Ints
    flags: Ints
    """See `Untidy`."""
    columns: tuple[Objects, ...]
    """One for each expression."""


def evaluate(bound: BoundQuestion, request: Request, nodes: Mapping[str, Ints]) -> Evaluated:
    """`nodes` has a column of ids for each variable but the anchors, in any order."""
    variables = sorted(request.variables - bound.anchors.keys()) or [next(iter(nodes))]
    anchors = {variable: node for variable, node in bound.anchors.items() if variable in request.variables}
    fetch = partial(_fetched, bound, request, variables, anchors)
    width = 1 + len(request.expressions)
    if len(variables) == 1:
        asked = distinct(column := nodes[variables[0]])
        places = np.arange(len(column)) if asked is column else np.searchsorted(asked, column)
        table = _table(bound, request, variables[0])
        rows = table.find(asked)
        for page in pages(rows.missing):
            rest = page
            # Most requests are for one tidy attribute, which Neo4j reads sooner without the rules.
            if attribute := tidy_attribute(bound, request):
                tidy, rest = _as_stored(request, page, bound.snapshot.entities.values(page, attribute.key))
                table.add(tidy, rows)
            if len(rest):
                table.add(Segment.of(rest, *fetch(rest)), rows)
        owners, columns = rows.all()
    else:
        ids = [nodes[variable] for variable in variables]
        asked, firsts, places = np.unique(row_keys(ids), return_index=True, return_inverse=True)
        numbered = np.column_stack([np.arange(len(firsts)), *(column[firsts] for column in ids)])
        parts = [fetch(page) for page in pages(numbered)]
        owners = joined(owners for owners, _ in parts)
        columns = tuple(np.concatenate([ints(), *(part[n] for _, part in parts)]) for n in range(width))
    if np.array_equal(owners, np.arange(len(asked))):
        row, taken = np.arange(len(places)), places
    else:
        check_size(int(np.bincount(owners, minlength=len(asked))[places].sum()))
        row, taken = join(places, owners)
    return Evaluated(row, columns[0][taken], tuple(column[taken] for column in columns[1:]))


def fetch_with_edges(
    bound: BoundQuestion, requests: Iterable[Request], targets: Ints, steps: Collection[Step]
) -> None:
    """Cache the types, edges and tidy values of some sorted targets by one statement, where that pays."""
    snapshot = bound.snapshot
    keys = {request: at.key for request in requests if (at := tidy_attribute(bound, request))}
    for page in () if snapshot.same_as else pages(targets):
        if records := snapshot.neighbourhoods.expand_with_values(page, steps, [*keys.values()]):
            for request, stored in zip(keys, snapshot.entities.values_beside_edges(records), strict=True):
                tidy, _ = _as_stored(request, stored.nodes, stored)
                _table(bound, request, bound.question.target).add(tidy)


def _table(bound: BoundQuestion, request: Request, variable: str) -> Table:
    anchors = (anchor for anchor in bound.anchors.items() if anchor[0] in request.variables)
    key = (bound.snapshot.same_as, request, variable, *anchors)
    return Table(bound.snapshot.cache, key, [np.int64, *[object] * len(request.expressions)])


def outside_groups(bound: BoundQuestion, known: Sequence[tuple[Any, ...]], limit: float) -> Ints:
    """The targets in a group without one of the known keys, by a scan. TooLargeError beyond `limit`."""
    keys = bound.question.keys
    if not all(key.attributes and key.variables == {bound.question.target} for key in keys):
        raise TooLargeError
    text, parameters = outside(keys, bound.types[bound.question.target])
    rows = sorted(([[] if value is None else value for value in key] for key in known), key=repr)
    # A round limit lets a later asking find the same scan in the cache.
    most = 2 ** math.ceil(math.log2(limit))
    nodes = bound.snapshot.remember(
        (text, repr((parameters, rows)), most),
        lambda: np.sort(
            ints(
                [record[0] for record in bound.snapshot.read(text, known=rows, limit=most + 1, **parameters)]
            )
        ),
    )
    if len(nodes) > most:
        raise TooLargeError
    return nodes


def _as_stored(request: Request, nodes: Ints, stored: Stored) -> tuple[Segment, Ints]:
    """The nodes whose attribute the rules would leave as it is, with their values, and the other nodes."""
    (owners, values), found = stored, stored.values.tolist()
    has_value, is_tidy = np.ones((2, len(found)), dtype=bool)
    if [] in found:
        has_value = np.fromiter((value != [] for value in found), dtype=bool, count=len(found))
        values, found = np.where(has_value, values, np.array(None)), values[has_value].tolist()
    is_tidy[has_value] = _TIDY[request.role](found)
    tidy, rest = owners[is_tidy], owners[~is_tidy]
    return Segment.of(nodes[~among(nodes, rest)], tidy, (np.zeros_like(tidy), values[is_tidy])), rest


def tidy_attribute(bound: BoundQuestion, request: Request) -> Attribute | None:
    """The attribute, if a request is for just one, and its stored value will do wherever that is tidy."""
    attribute, *others = request.expressions
    is_alone = not others and not bound.snapshot.same_as and request.role in _TIDY
    return attribute if is_alone and isinstance(attribute, Attribute) else None


def _are_finite(values: list[Any]) -> Mask:
    if set(map(type, values)) <= {int, float}:
        return np.asarray(np.isfinite(np.array(values, dtype=float)))
    return np.array([type(value) in (int, float) and math.isfinite(value) for value in values], dtype=bool)


def _are_keys(values: list[Any]) -> Mask:
    if set(map(type, values)) != {str}:
        return _are_finite(values)
    words = {text for text in set(values) if Kinds.NUMBER_TEXT not in kinds_of(text)}
    return np.fromiter(map(words.__contains__, values), dtype=bool, count=len(values))


_TIDY = {Role.NUMBER: _are_finite, Role.KEY: _are_keys}


def _fetched(
    bound: BoundQuestion, request: Request, variables: Sequence[str], anchors: Mapping[str, int], rows: Ints
) -> tuple[Ints, tuple[Any, ...]]:
    """Neo4j is slow to plan all the rules, so they are spelt out only for the kinds that these rows have."""
    snapshot, kinds = bound.snapshot, dict[Attribute, Kinds]()
    columns = rows.T[1:] if len(variables) > 1 else [rows]
    nodes = dict(zip(variables, columns, strict=True)) | {v: ints([node]) for v, node in anchors.items()}
    attributes = {attribute for expression in request.expressions for attribute in expression.attributes}
    for variable in () if snapshot.same_as else sorted({attribute.variable for attribute in attributes}):
        own = {attribute.key: attribute for attribute in attributes if attribute.variable == variable}
        text = statement("graph/value_types")
        for key, type_ in snapshot.read(text, nodes=unsized(distinct(nodes[variable])), keys=[*own]):
            kinds[own[key]] = kinds.get(own[key], Kinds.NONE) | kinds_of_type(type_)
    text, parameters = evaluation(request, variables, anchors, snapshot.same_as, kinds)
    owners, flags, *results = snapshot.read(text, rows=unsized(rows), **parameters)[0]
    order = np.argsort(owners := ints(owners), kind="stable")
    return owners[order], (ints(flags)[order], *(objects(_plain(column))[order] for column in results))


def _plain(values: list[Any]) -> list[Any]:
    """`collect` drops nulls, so each was sent as an empty list."""
    if set(map(type, values)) <= PLAIN:
        return values
    return [None if type(value) is list and not value else native(value) for value in values]
