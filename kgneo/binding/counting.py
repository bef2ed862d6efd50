"""Finds where a statement counts the rows of each MATCH, for law 1."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from kgneo.binding.bound import BoundStatement
from kgneo.binding.climbs import Climb
from kgneo.binding.ends import MatchEnds
from kgneo.binding.positions import Position
from kgneo.language.expressions import (
    conjuncts,
)
from kgneo.language.syntax import (
    CallSubquery,
    Match,
    Projection,
    Query,
    Subquery,
    expressions_in,
)
from kgneo.language.tokens import Span
from kgneo.rules.patterns import continuations, format_name, format_pattern, steps_of
from kgneo.store.steps import Step


def note_counting(bound: BoundStatement) -> None:
    """Fill in `counted` and `climbs`.

    A translation of SPARQL has a DISTINCT after each MATCH and CALLs of its own. Those only pass rows on.
    """

    def visit(query: Query, around: Position | None, *, is_listed: bool, is_passed_on: bool) -> None:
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
                position = Position(earlier, clauses[number + 1 :], lists, is_passed_on, whole, passing)
                if isinstance(clause, Match):
                    bound.counted.update([clause] if position.is_counted else [])
                    sees_outer_once = not (bound.is_translated and is_passed_on)
                    bound.climbs.update(MatchEnds(bound, clause, position, sees_outer_once).climbs())
                elif isinstance(clause, CallSubquery):
                    visit(clause.query, position, is_listed=position.is_counted, is_passed_on=True)
                inner = (
                    replace(position, earlier=(*earlier, clause)) if isinstance(clause, Match) else position
                )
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
    position = Position((), (last,), is_listed=True, is_passed_on=False, whole=bound.statement.query.span)
    for edge, climb in MatchEnds(bound, match, position, True, tests).climbs():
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
