"""Tells how a statement treats one entity: by which paths and rules it counts, or its nearest miss."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from kgneo.arrays import ints
from kgneo.binding import Source, bind
from kgneo.binding.bound import BoundEdge
from kgneo.binding.frames import Known
from kgneo.errors import InputError
from kgneo.execution.statements import Seeds
from kgneo.execution.why.edges import EdgeAlone
from kgneo.execution.why.misses import Hop, hops, hops_in_subqueries, nearest_miss
from kgneo.execution.why.rows import MOST_ROWS, Place, Row, Rows
from kgneo.explanation import Account, PathReport, Why
from kgneo.language.syntax import Projection
from kgneo.language.tokens import check_text
from kgneo.options import Options
from kgneo.store.anchors import Lookup
from kgneo.store.catalogue import RESOURCE
from kgneo.store.snapshot import Snapshot

_MOST_ENTITIES = 5


def why(
    source: Source, parameters: Mapping[str, Any], name: str, snapshot: Snapshot, options: Options
) -> Why:
    if not isinstance(name, str) or not name.strip():
        raise InputError("name an entity, as text")
    check_text(name)
    options = options.changed({"top": None, "why": False, "predict": False, "validation": "exact"})
    asker = _Asker(source, parameters, snapshot, options)
    rows = asker.rows()
    lookup = Lookup(rows.bound.snapshot, {}, {"name": name})
    if not (nodes := lookup.exactly() or lookup.loosely()):
        raise lookup.missing(None)
    # Of several with one name, those that the statement cannot mean are of no interest.
    meant = [node for node in nodes if rows.fitting(node)] or [*nodes]
    warnings = [*rows.bound.warnings]
    if len(meant) > _MOST_ENTITIES:
        warnings.append(
            f"{len(meant):,} entities have this name, and these are the first; give a uri or an id"
        )
    return Why(tuple(asker.account(rows, node) for node in meant[:_MOST_ENTITIES]), warnings)


@dataclass(frozen=True)
class _Asker:
    source: Source
    parameters: Mapping[str, Any]
    snapshot: Snapshot
    options: Options

    def rows(self, *included: str) -> Rows:
        options = self.options.changed({"include": (*self.options.include, *included)})
        return Rows(bind(self.source, self.parameters, self.snapshot, options), options)

    def account(self, rows: Rows, node: int) -> Account:
        entity = rows.bound.snapshot.entities.describe(ints([node]))[node]
        types = tuple(name for name in entity.types if name != RESOURCE)
        matched, verdict, paths = self._judged(rows, node)
        who = f"{entity.name} ({', '.join(types)})" if types else entity.name
        return Account(entity.name, types, matched, f"{who} {verdict}.", tuple(dict.fromkeys(paths)))

    def _judged(self, rows: Rows, node: int) -> tuple[bool | None, str, list[PathReport]]:
        (found, is_final), fitting = rows.having(node), rows.fitting(node)
        own = {place.variable for row in found for place in row if row[place] == node}
        own = own or {place.variable for place in fitting}
        nested = [*_in_subqueries(rows, node, lambda variable, known: known.is_outer and variable in own)]
        if found and is_final:
            return True, "is matched" + "".join(_limits(rows, found, node)), [*_of_rows(rows, found), *nested]
        if found:
            verdict = "is matched before an aggregate or a LIMIT, after which another MATCH may drop its rows"
            return None, verdict, [*_of_rows(rows, found), *nested]
        if hidden := [*_in_subqueries(rows, node, lambda _, known: not known.is_outer)]:
            return None, "has a path for an edge of a subquery, whose other tests are not followed", hidden
        if fitting:
            verdict, paths = self._missed(rows, fitting, node)
            return False, f"is not matched, because {verdict}", [*paths, *nested]
        if {*rows.bound.scopes} == {place.match for place in rows.places} and all(
            map(rows.match_of, rows.bound.edges)
        ):
            return False, "is not matched, because the statement asks for other types or names", []
        return None, "is in no row of the statement's own MATCH, and no subquery's edge has a path for it", []

    def _missed(self, rows: Rows, fitting: list[Place], node: int) -> tuple[str, list[PathReport]]:
        """From the place whose type says most, since any entity fits a variable without one."""
        start = max(
            fitting, key=lambda place: (rows.places[place].anchor is not None, len(rows.places[place].types))
        )
        taken = [*hops(rows, start, node)]
        paths = [report for hop in taken for report in hop.reached()]
        miss = nearest_miss(
            [*hops_in_subqueries(rows, start, node), *taken],
            lambda text: bool(self.rows(text).having(node)[0]),
        )
        is_dead_end = bool(taken) and taken[-1].is_dead_end
        verdict = (
            _dead_end(taken[-1]) if is_dead_end else "a filter or another part of the statement drops it"
        )
        return verdict, [*paths, *([miss] if miss else [])]


def _dead_end(hop: Hop) -> str:
    end = getattr(hop.alone.edge, hop.far)
    asked = end.spoken if end.anchor is not None else f"any {' '.join(end.node.types) or 'node'}"
    return f"no path that counts as {hop.alone.edge.edge.predicate} joins it to {asked}"


def _of_rows(rows: Rows, found: list[Row]) -> Iterator[PathReport]:
    for row in found:
        for each in rows.bound.edges:
            match, alone = rows.match_of(each), EdgeAlone.of(rows.bound, each)
            ends = [Place(match, end) for end in (each.edge.tail, each.edge.head)] if match else []
            if ends and all(end in row for end in ends):
                tail, head = (ints([row[end]]) for end in ends)
                yield from map(alone.report, alone.best_paths({"tail": tail, "head": head}))


def _in_subqueries(rows: Rows, node: int, may_be: Callable[[str, Known], bool]) -> Iterator[PathReport]:
    """The entity's paths for the edges whose rows cannot be followed, each on its own."""

    def sides(each: BoundEdge) -> Iterator[str]:
        for side, variable, known in (
            ("tail", each.edge.tail, each.tail),
            ("head", each.edge.head, each.head),
        ):
            is_fit = rows.bound.snapshot.entities.has_types(ints([node]), known.types)[0]
            yield from [side] if may_be(variable, known) and is_fit and known.anchor is None else ()

    for each in (each for each in rows.bound.edges if not rows.match_of(each)):
        alone = EdgeAlone.of(rows.bound, each)
        for side in sides(each):
            yield from map(alone.report, alone.best_paths(alone.pairs(Seeds(side, ints([node])), MOST_ROWS)))


def _limits(rows: Rows, found: list[Row], node: int) -> Iterator[str]:
    """What may still keep an entity that is matched out of the result."""
    own = {
        place.variable for place in found[0] if found[0][place] == node and rows.places[place].anchor is None
    }
    for each in rows.bound.edges:
        climbs = each.meaning.matches.climbs
        if each.is_fixed and (
            (climbs.head and each.edge.head in own) or (climbs.tail and each.edge.tail in own)
        ):
            yield "; an edge that climbs to it is counted there only if its group has no nearer end"
            break
    clauses = (clause for part in rows.bound.statement.query.parts for clause in part)
    if any(isinstance(c, Projection) and (c.is_cut or (c.aggregates and not c.returns)) for c in clauses):
        yield "; a LIMIT, or a filter on an aggregate, may still drop its rows"
