"""What a statement does with the ends to which the edges of one MATCH climb."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from kgneo.binding.bound import BoundStatement, Reading
from kgneo.binding.climbs import Climb, Early, End
from kgneo.binding.frames import Scope
from kgneo.binding.positions import Position
from kgneo.language.expressions import (
    Attribute,
    Expression,
    Variable,
    conjuncts,
    counts_rows,
    is_aggregate,
)
from kgneo.language.syntax import (
    Clause,
    Entity,
    Group,
    Match,
    NodePattern,
    Projection,
    Relationship,
    Subquery,
    is_named,
)
from kgneo.language.tokens import Span
from kgneo.rules.patterns import steps_of
from kgneo.store.anchors import MOST_FOUND
from kgneo.store.statements import literal
from kgneo.store.steps import Step


class MatchEnds:
    """The patterns of one MATCH. If it `sees_outer_once`, a subquery's imported variables are constants."""

    def __init__(
        self,
        bound: BoundStatement,
        match: Match,
        position: Position,
        sees_outer_once: bool,
        tests: Sequence[Expression] = (),
    ) -> None:
        self._bound, self._match, self._position = bound, match, position
        self._before, self._scope = bound.scopes[match]
        self._tests = [*tests, *conjuncts(match.where)]
        self._constant = {
            variable
            for variable, known in self._scope.items()
            if known.anchor is not None or (known.is_outer and sees_outer_once)
        }

    def climbs(self) -> Iterator[tuple[Relationship, Climb]]:
        for path in self._match.paths:
            for left, edge, right in zip(path.elements, path.elements[1:], path.elements[2:], strict=False):
                if isinstance(edge, Relationship) and edge in self._bound.fixed:
                    assert isinstance(left, NodePattern)
                    assert isinstance(right, NodePattern)
                    if ends := self._ends(edge, left.variable, right.variable):
                        climb = self._climb(edge, ends)
                        is_absorbed = len(ends) == 1 and self._is_absorbed(edge, ends[0])
                        yield edge, replace(climb, is_untested=True) if is_absorbed else climb

    def _ends(self, edge: Relationship, left: str, right: str) -> tuple[End, ...]:
        """Those to which the edge may climb, and which may be more than one node."""
        subjects: dict[str, str] = {}
        for reading in self._bound.readings[edge]:
            tail, head = (left, right) if reading.rightward else (right, left)
            subjects |= {tail: head} if reading.meaning.matches.climbs.tail else {}
            subjects |= {head: tail} if reading.meaning.matches.climbs.head else {}
        free = (end for end in subjects if self._scope[end].anchor is None and end != subjects[end])
        return tuple(self._end(edge, end, subjects[end]) for end in free)

    def _climb(self, edge: Relationship, ends: tuple[End, ...]) -> Climb:
        several = [end for end in ends if end.variable not in self._constant]
        if len(several) != 1:
            return Climb(ends, self._position.is_counted, self._position.is_counted and bool(several))
        (end,) = several
        is_alone = not end.tests and self._beyond(edge, end.variable) == {end.variable}
        is_alone &= end.variable not in self._before and self._has_only_types(end.variable)
        if not self._position.is_counted:
            return Climb(ends, is_untested=is_alone and not end.is_shown and not self._is_intricate(edge))
        early = self._early(edge, end)
        if early and any(isinstance(key, Variable) and key.variable == end.variable for key in early.keys):
            return Climb(ends)
        is_compared = any(end.variable in variables for variables in self._conditions())
        return Climb(ends, True, True, early, bool(is_alone and early and not early.keys and not is_compared))

    def _is_absorbed(self, edge: Relationship, end: End) -> bool:
        """Whether the statement takes every climb itself, as in `-[:WORKS_FOR]->()-[:OWNED_BY*0..]->(top)`.

        All that an ancestor matches, the stored end then matches too, and it is nearer.
        """
        bound, variable = self._bound, end.variable
        others = [pair for pair in self._edges_at(variable) if pair[0] is not edge]
        mentions = bound.statement.mentions(variable, self._position.whole)
        is_read = is_named(variable) and (len(mentions) > 1 or bound.statement.has_star)
        is_tested = end.tests or variable in self._before or not self._has_only_types(variable)
        if len(others) != 1 or is_read or is_tested or bound.snapshot.same_as:
            return False
        ((onward, is_right),) = others
        if not self._takes_any_path(onward) or self._is_intricate(edge) or self._is_intricate(onward):
            return False
        taken = {
            step if reading.rightward == is_right else step.reverse()
            for reading in bound.readings[onward]
            for step in reading.meaning.single_steps
        }
        climbs = [reading.meaning.matches.climbs for reading in bound.readings[edge]]
        return all(taken >= {*each.head, *map(Step.reverse, each.tail)} for each in climbs)

    def _edges_at(self, variable: str) -> Iterator[tuple[Relationship, bool]]:
        """Each relationship pattern at a node, and whether it stands to the right of that."""
        for path in self._match.paths:
            for first, second in pairwise(path.entities()):
                if first.variable == variable and isinstance(second, Relationship):
                    yield second, True
                elif second.variable == variable and isinstance(first, Relationship):
                    yield first, False

    def _takes_any_path(self, edge: Relationship) -> bool:
        """Whether it repeats any number of times, from none, and nothing tests or reads its edges."""
        span = edge.length or edge.quantifier
        written = "".join(self._bound.statement.text[slice(*span)].split()) if span else ""
        is_plain = edge in self._bound.readings and not (
            is_named(edge.variable) or edge.properties or edge.where
        )
        return is_plain and written in (("*0..",) if edge.length else ("*", "{0,}"))

    def _has_only_types(self, variable: str) -> bool:
        nodes = (entity for entity in self._match.entities() if entity.variable == variable)
        return not any(node.properties or (node.labels and node.labels.form == "other") for node in nodes)

    def _beyond(self, edge: Relationship, end: str) -> set[str]:
        """The variables that patterns tie to an end, other than through the edge or through a constant."""
        pairs = [
            {first.variable, second.variable}
            for path in self._match.paths
            for first, second in pairwise(path.entities())
            if edge not in (first, second)
        ]
        found = {end}
        while new := {v for pair in pairs if pair & (found - self._constant | {end}) for v in pair} - found:
            found |= new
        return found

    def _early(self, edge: Relationship, end: End) -> Early | None:
        position = self._position
        beyond = self._beyond(edge, end.variable) - self._constant
        near = {*beyond, *self._constant, end.subject, edge.variable}
        ending = position.ending
        is_tied = (
            end.subject in beyond
            or not beyond.isdisjoint(self._before)
            or any(variables & beyond and not variables <= near for variables in self._conditions())
            or any(self._uses(clause, variable) for clause in position.between for variable in beyond)
            or any(isinstance(clause, Projection) and clause.order for clause in position.earlier)
            or (position.is_passed_on and not (ending and (ending.aggregates or ending.is_cut)))
        )
        if is_tied or self._is_intricate(edge):
            return None
        if ending is None or not ending.aggregates:
            return Early(frozenset(beyond), ())
        keys, sees_all = list[Expression](), list[Expression]()
        for item in ending.items:
            aggregates = [*filter(is_aggregate, item.expression.walk())]
            sees_all += (aggregate for aggregate in aggregates if not counts_rows(aggregate))
            keys += [item.expression] if not aggregates and self._reads(item.expression) & beyond else []
        is_simple = not ending.keeps_all and all(isinstance(key, Attribute | Variable) for key in keys)
        if not is_simple or any(self._reads(aggregate) & beyond for aggregate in sees_all):
            return None
        return Early(frozenset(beyond), tuple(keys))

    def _uses(self, clause: Clause, variable: str) -> bool:
        """Whether a clause does more with a variable than to hand it on."""
        mentions = self._bound.statement.mentions(variable, clause.span)
        return len(mentions) > len(_handing_on(clause, variable))

    def _is_intricate(self, edge: Relationship) -> bool:
        """Whether the MATCH has a path as a value or a group, or another edge that may be the same fact."""
        paths, readings = self._match.paths, self._bound.readings
        if any(p.variable or p.selects != "every" or Group in map(type, p.elements) for p in paths):
            return True
        others = (e for e in self._match.entities() if isinstance(e, Relationship) and e is not edge)
        own = _stating(readings[edge])
        return any(other not in readings or own & _stating(readings[other]) for other in others)

    def _conditions(self) -> Iterator[set[str]]:
        """The variables that each test of the MATCH reads."""
        for test in self._tests:
            yield self._reads(test) & self._scope.keys()
        for entity in self._match.entities():
            for test in _own_tests(entity):
                yield {entity.variable, *self._reads(test)} & self._scope.keys()

    def _reads(self, expression: Expression) -> set[str]:
        subqueries = (part for part in expression.walk() if isinstance(part, Subquery))
        return {*expression.variables}.union(*(self._bound.statement.words(each.span) for each in subqueries))

    def _end(self, edge: Relationship, variable: str, subject: str) -> End:
        """Every mention of the variable that is no test on it alone, and no mere naming of it, shows it."""
        known, script, harmless = self._scope[variable], list[str | Expression](), list[Span]()
        is_shown = self._beyond(edge, variable) != {variable}
        for clause, scope in self._lifetime(variable):
            is_filter = clause is self._match or not (isinstance(clause, Match) and clause.optional)
            known = scope[variable] if len(scope[variable].types) > len(known.types) else known
            tests = [*self._tests] if clause is self._match else conjuncts(getattr(clause, "where", None))
            for node in self._namings(clause, variable):
                harmless += self._bound.statement.mentions(variable, node.span)[:1]
                tests += conjuncts(node.where)
                is_shown |= bool(node.properties) and node not in self._bound.found
                script += self._among_found(node) if is_filter else []
            harmless += _handing_on(clause, variable)
            for test in tests if is_filter else ():
                if self._reads(test) & scope.keys() == {variable} and not _holds(test.span, edge.span):
                    harmless.append(test.span)
                    script += ("\nWITH * WHERE (", test, ")")
        if is_named(variable):
            mentions = self._bound.statement.mentions(variable, self._position.whole)
            is_shown |= any(not any(_holds(span, mention) for span in harmless) for mention in mentions)
            is_shown |= bool(self._position.ending and self._position.ending.keeps_all)
        is_shown |= any(path.variable and edge in path.elements for path in self._match.paths)
        return End(variable, replace(known, is_outer=False), tuple(script), subject, is_shown)

    def _lifetime(self, variable: str) -> Iterator[tuple[Clause, Scope]]:
        """The clauses that hand the variable on to this MATCH or from it, each with the scope after it."""
        after, before = self._bound.after, list[Clause]()
        for clause in reversed(self._position.earlier) if variable in self._before else ():
            if variable not in after.get(clause, self._scope):
                break
            before.append(clause)
        for clause in before:
            if not (isinstance(clause, Projection) and (clause.aggregates or clause.distinct)):
                yield clause, after.get(clause, self._scope)
        yield self._match, self._scope
        for clause in self._position.between:
            if variable not in after[clause]:
                return
            yield clause, after[clause]

    def _namings(self, clause: Clause, variable: str) -> Iterator[NodePattern]:
        """The node patterns of a clause that only name the variable, or stand in this MATCH."""
        for path in clause.paths if isinstance(clause, Match) else ():
            if clause is self._match or len(path.elements) == 1:
                yield from (e for e in path.elements if isinstance(e, NodePattern) and e.variable == variable)

    def _among_found(self, node: NodePattern) -> list[str]:
        found = self._bound.found.get(node)
        if found is None or len(found.nodes) >= MOST_FOUND:
            return []
        return [f"\nWITH * WHERE id({self._bound.spelt(node.variable)}) IN {literal(found.nodes)}"]


def _handing_on(clause: Clause, variable: str) -> list[Span]:
    """The item of a WITH that passes a variable on under its own name, if it has one."""
    items = clause.items if isinstance(clause, Projection) else ()
    return [item.span for item in items if item.name == item.variable == variable]


def _holds(outer: Span, inner: Span) -> bool:
    return outer.start <= inner.start and inner.end <= outer.end


def _own_tests(entity: Entity) -> Iterator[Expression]:
    yield from (value for _, value in entity.properties)
    yield from conjuncts(entity.where)
    yield from entity.labels.dynamic if entity.labels else ()


def _stating(readings: Iterable[Reading]) -> set[str]:
    """The predicates of the edges that may state a fact, as against those that only climb."""
    found = set()
    for reading in readings:
        matches = reading.meaning.matches
        steps = {step.bare for judgement in matches.accepted for step in steps_of(judgement.pattern)}
        stating = (steps - matches.climbs.tail - matches.climbs.head) | reading.meaning.single_steps
        found |= {reading.predicate, *(step.predicate for step in stating)}
    return found
