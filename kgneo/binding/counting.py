"""Finds where a statement counts the rows of each MATCH, and what it does with the ends of its edges."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from kgneo.binding.bound import BoundStatement, Reading
from kgneo.binding.climbs import Climb, Early, End
from kgneo.binding.frames import Scope
from kgneo.language.expressions import (
    Attribute,
    Expression,
    Variable,
    conjuncts,
    counts_rows,
    is_aggregate,
)
from kgneo.language.syntax import (
    CallSubquery,
    Clause,
    Entity,
    Finish,
    Group,
    Match,
    NodePattern,
    Projection,
    Query,
    Relationship,
    Subquery,
    expressions_in,
    is_named,
)
from kgneo.language.tokens import Span
from kgneo.rules.patterns import continuations, format_name, format_pattern, steps_of
from kgneo.store.anchors import MOST_FOUND
from kgneo.store.statements import literal
from kgneo.store.steps import Step


@dataclass(frozen=True)
class _Place:
    """Where a MATCH stands."""

    earlier: tuple[Clause, ...]
    """The clauses before it, with those before each subquery that it is in."""
    later: tuple[Clause, ...]
    """The clauses after it in its own query."""
    is_listed: bool
    """Whether the rows that its query ends with are counted."""
    is_passed_on: bool
    """Whether those go on into the query around it, as a CALL's do."""
    whole: Span
    """The part of the statement in which its variables may be read."""
    passing: frozenset[Clause] = frozenset()
    """Clauses whose DISTINCT only drops the rows of parallel edges."""

    @property
    def ending(self) -> Projection | None:
        """The first later clause that counts the rows, or after which their number no longer matters."""
        projections = (
            clause for clause in self.later if isinstance(clause, Projection) and clause not in self.passing
        )
        return next((c for c in projections if c.aggregates or c.distinct or c.is_cut or c.returns), None)

    @property
    def is_counted(self) -> bool:
        if (ending := self.ending) is None:
            return self.is_listed and not any(isinstance(clause, Finish) for clause in self.later)
        if ending.aggregates:
            return any(counts_rows(part) for item in ending.items for part in item.expression.walk())
        return not ending.distinct and (ending.is_cut or self.is_listed)

    @property
    def between(self) -> tuple[Clause, ...]:
        return self.later[: self.later.index(self.ending)] if self.ending else self.later


def note_counting(bound: BoundStatement) -> None:
    """Fill in `counted` and `climbs`.

    A translation of SPARQL has a DISTINCT after each MATCH and CALLs of its own. Those only pass rows on.
    """

    def visit(query: Query, around: _Place | None, *, is_listed: bool, is_passed_on: bool) -> None:
        for clauses in query.parts:
            whole = around.whole if around else Span(clauses[0].span.start, clauses[-1].span.end)
            after_match = (second for first, second in pairwise(clauses) if isinstance(first, Match))
            passing = frozenset(
                c
                for c in after_match
                if bound.is_translated and isinstance(c, Projection) and c.distinct and not c.returns
            )
            for number, clause in enumerate(clauses):
                earlier = (*(around.earlier if around else ()), *clauses[:number])
                lists = is_listed and not query.is_distinct
                place = _Place(earlier, clauses[number + 1 :], lists, is_passed_on, whole, passing)
                if isinstance(clause, Match):
                    bound.counted.update([clause] if place.is_counted else [])
                    sees_outer_once = not (bound.is_translated and is_passed_on)
                    bound.climbs.update(_Pattern(bound, clause, place, sees_outer_once).climbs())
                elif isinstance(clause, CallSubquery):
                    visit(clause.query, place, is_listed=place.is_counted, is_passed_on=True)
                inner = replace(place, earlier=(*earlier, clause)) if isinstance(clause, Match) else place
                for part in (part for expression in expressions_in(clause) for part in expression.walk()):
                    if isinstance(part, Subquery):
                        visit(part.query, inner, is_listed=part.kind != "EXISTS", is_passed_on=False)

    visit(bound.statement.query, None, is_listed=True, is_passed_on=False)


def note_counting_once(bound: BoundStatement, match: Match, target: str) -> None:
    """The same where `match` stands for all MATCH clauses, and each node of `target` counts once in a group.

    Then the rows decide only whether to warn that Cypher would count otherwise.
    """
    *matches, last = bound.statement.query.parts[0]
    tests = [test for each in matches if isinstance(each, Match) for test in conjuncts(each.where)]
    place = _Place((), (last,), is_listed=True, is_passed_on=False, whole=bound.statement.query.span)
    for edge, climb in _Pattern(bound, match, place, True, tests).climbs():
        if climb.early and not climb.early.keys and target not in climb.early.beyond:
            bound.climbs[edge] = replace(climb, has_rows=False)
        else:
            ends = tuple(end._replace(is_shown=end.is_shown or end.variable == target) for end in climb.ends)
            is_untested = climb.is_untested and all(end.variable != target for end in ends)
            bound.climbs[edge] = Climb(ends, is_untested=is_untested)


def chain_warnings(bound: BoundStatement) -> Iterator[str]:
    """A path that goes on from a stored edge and is no climb gives that edge a row at each of its ends."""
    counted = {entity for match in bound.counted for entity in match.entities()}
    for each in bound.edges:
        if each.relationship not in counted or not each.is_fixed or each.head.anchor is not None:
            continue
        matches, own = bound.readings[each.relationship][0].meaning.matches, Step(each.edge.predicate)
        for judgement in matches.accepted:
            rests = (rest for first, rest in continuations(judgement.pattern) if first.bare == own)
            if (
                {step.bare for rest in rests for step in steps_of(rest)}
                - matches.climbs.head
                - matches.climbs.tail
            ):
                yield (
                    f"each pair that {format_pattern(judgement.pattern)} joins is a row of its own, "
                    f"so one stored {format_name(own.predicate)} edge may be counted at several ends; "
                    "to count it once, name the later steps under climbs in a rule file"
                )
                break


class _Pattern:
    """The patterns of one MATCH. If it `sees_outer_once`, a subquery's imported variables are constants."""

    def __init__(
        self,
        bound: BoundStatement,
        match: Match,
        place: _Place,
        sees_outer_once: bool,
        tests: Sequence[Expression] = (),
    ) -> None:
        self._bound, self._match, self._place = bound, match, place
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
                        yield edge, self._climb(edge, ends)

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
            return Climb(ends, self._place.is_counted, self._place.is_counted and bool(several))
        (end,) = several
        is_alone = not end.tests and self._beyond(edge, end.variable) == {end.variable}
        is_alone &= end.variable not in self._before and self._has_only_types(end.variable)
        if not self._place.is_counted:
            return Climb(ends, is_untested=is_alone and not end.is_shown and not self._is_intricate(edge))
        early = self._early(edge, end)
        if early and any(isinstance(key, Variable) and key.variable == end.variable for key in early.keys):
            return Climb(ends)
        is_compared = any(end.variable in variables for variables in self._conditions())
        return Climb(ends, True, True, early, bool(is_alone and early and not early.keys and not is_compared))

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
        place = self._place
        beyond = self._beyond(edge, end.variable) - self._constant
        near = {*beyond, *self._constant, end.subject, edge.variable}
        ending = place.ending
        is_tied = (
            end.subject in beyond
            or not beyond.isdisjoint(self._before)
            or any(variables & beyond and not variables <= near for variables in self._conditions())
            or any(self._uses(clause, variable) for clause in place.between for variable in beyond)
            or any(isinstance(clause, Projection) and clause.order for clause in place.earlier)
            or (place.is_passed_on and not (ending and (ending.aggregates or ending.is_cut)))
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
            mentions = self._bound.statement.mentions(variable, self._place.whole)
            is_shown |= any(not any(_holds(span, mention) for span in harmless) for mention in mentions)
            is_shown |= bool(self._place.ending and self._place.ending.keeps_all)
        is_shown |= any(path.variable and edge in path.elements for path in self._match.paths)
        return End(variable, replace(known, is_outer=False), tuple(script), subject, is_shown)

    def _lifetime(self, variable: str) -> Iterator[tuple[Clause, Scope]]:
        """The clauses that hand the variable on to this MATCH or from it, each with the scope after it."""
        after, before = self._bound.after, list[Clause]()
        for clause in reversed(self._place.earlier) if variable in self._before else ():
            if variable not in after.get(clause, self._scope):
                break
            before.append(clause)
        for clause in before:
            if not (isinstance(clause, Projection) and (clause.aggregates or clause.distinct)):
                yield clause, after.get(clause, self._scope)
        yield self._match, self._scope
        for clause in self._place.between:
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
