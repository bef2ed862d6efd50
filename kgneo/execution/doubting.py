"""Finds the uncertain verdicts that matter to a result, by asking the question with each one flipped."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, reduce
from itertools import islice
from typing import Any, NamedTuple

from kgneo.binding.bound import BoundStatement
from kgneo.binding.scripts import Core
from kgneo.estimation.aggregates import Count
from kgneo.execution.explaining import labelled
from kgneo.execution.following import Following, Move, overrule
from kgneo.execution.rereading import Rereader
from kgneo.execution.reweighing import reweighed
from kgneo.execution.rounds import Round
from kgneo.execution.sample import Weighted
from kgneo.execution.what_if import Members, WhatIf
from kgneo.explanation import Doubt
from kgneo.language.syntax import Projection, Unwind
from kgneo.matching.judgements import Judgement, best_by_pattern
from kgneo.matching.overrules import without
from kgneo.options import Options
from kgneo.rules.patterns import format_pattern, narrowed
from kgneo.store.steps import Step

_MOST_DOUBTS = 12
"""Each costs several statements, so a predicate has at most so many that add answers, and that drop some."""


def doubts(bound: BoundStatement, latest: Round, options: Options, following: Following) -> tuple[Doubt, ...]:
    """The likeliest mistake first."""
    candidates: dict[tuple[str, str], _Candidate] = {}
    for core in bound.explained:
        what_if = WhatIf(bound, core, options)
        for predicate in dict.fromkeys(edge.predicate for edge in core.frame.edges):
            for candidate in _Doubter(what_if, latest, following.result.rows, predicate).candidates():
                candidates.setdefault((predicate, candidate.doubt.pattern), candidate)
    found = []
    for _, doubt, known in sorted(candidates.values(), key=lambda each: (-each.risk, -each.doubt.answers)):
        move = known or following.moves(doubt.predicate, doubt.pattern, takes=not doubt.taken)
        found += [replace(doubt, moved=move.row)] if move.matters else []
    return tuple(found)


class _Candidate(NamedTuple):
    risk: float
    """The chance that the verdict is wrong."""
    doubt: Doubt
    move: Move | None
    """None where only asking again can tell."""


class _Flip(NamedTuple):
    """A verdict, the answers that stand or fall with it, and what can trace those."""

    judgement: Judgement
    change: Members
    reader: Rereader


def _cut(judgement: Judgement, steps: set[Step]) -> Judgement:
    return replace(judgement, pattern=narrowed(judgement.pattern, steps) or judgement.pattern)


class _Doubter:
    """The doubts about one predicate. An overrule holds for every edge that has it, and so does a doubt."""

    def __init__(self, what_if: WhatIf, latest: Round, rows: list[list[Any]], predicate: str) -> None:
        self._what_if, self._latest, self._rows, self._predicate = what_if, latest, rows, predicate
        self._bound, self._core, self._meanings = what_if.bound, what_if.core, what_if.core.frame.meanings
        self._edges = [edge for edge in self._meanings if edge.predicate == predicate]

    def candidates(self) -> Iterator[_Candidate]:
        """The verdicts that change the core's answers."""
        uncertain = (j for edge in self._edges for j in self._meanings[edge].matches.uncertain)
        ranked = sorted(best_by_pattern(uncertain).values(), key=lambda judgement: -self._risk(judgement))
        taken = [judgement for judgement in ranked if judgement.taken]
        seen = set()
        changes = (self._gains([j for j in ranked if j not in taken]), self._losses(taken))
        for flip in [
            each for some in changes for each in islice(filter(self._may_matter, some), _MOST_DOUBTS)
        ]:
            judgement, change, _ = flip
            identity = (judgement.taken, change.target.tobytes(), change.group.tobytes())
            if identity not in seen:
                seen.add(identity)
                yield _Candidate(self._risk(judgement), self._doubt(flip), self._move(flip))

    def _may_matter(self, flip: _Flip) -> bool:
        return (
            not self._is_told(flip) or flip.change.count > self._what_if.options.error * self._members.count
        )

    def _is_told(self, flip: _Flip) -> bool:
        """Whether the number of its answers tells how far it moves the result."""
        return flip.reader.is_local and self._is_tally

    @cached_property
    def _is_tally(self) -> bool:
        """Whether the result lists all answers, or counts them, so that each weighs the same in it."""
        own, rows, frame = self._bound.core, self._rows, self._core.frame
        clauses = self._bound.statement.query.parts[0]
        if (
            not (own and self._core.is_whole)
            or self._what_if.is_drawn(self._latest)
            or {*frame.nodes} != {frame.target, *frame.anchors}
            or any(
                isinstance(each, Unwind) or (isinstance(each, Projection) and each.distinct)
                for each in clauses
            )
        ):
            return False
        if not (measures := own.summary.measures):
            return own.summary.window.stop is None and len(rows) == self._members.count
        return isinstance(measures[0].aggregate, Count) and rows == [[self._members.count]]

    def _move(self, flip: _Flip) -> Move | None:
        judgement, change, _ = flip
        if not self._what_if.is_drawn(self._latest):
            return Move(True, None) if self._is_told(flip) and not self._bound.aggregated else None
        before = self._members
        if judgement.taken:
            return reweighed(self._what_if, self._core, before, before.without(change))
        return reweighed(self._what_if, self._reading_also([judgement]), before, before.joined(change))

    def _risk(self, judgement: Judgement) -> float:
        return 1 - judgement.score if judgement.taken else judgement.score

    @cached_property
    def _sample(self) -> Weighted | None:
        return self._what_if.sample(self._latest)

    @cached_property
    def _members(self) -> Members:
        return self._what_if.members(self._core, self._sample)

    def _gains(self, refused: Sequence[Judgement]) -> Iterator[_Flip]:
        """Most refused patterns match nothing here, so one statement for all tells which may matter."""
        if not refused or not len((together := self._gained(refused)).target):
            return
        every = self._reading_only(refused)
        reader = Rereader(self._what_if, every, together, self._edges)
        steps = reader.steps(every, together.target)
        cut = (replace(j, pattern=pattern) for j in refused if (pattern := narrowed(j.pattern, steps)))
        for judgement in best_by_pattern(cut).values():
            alone = self._reading_only([judgement])
            change = reader.matched(alone, together) if reader.is_local else self._gained([judgement])
            if len(change.target):
                yield _Flip(_cut(judgement, reader.steps(alone, change.target)), change, reader)

    def _losses(self, taken: Sequence[Judgement]) -> Iterator[_Flip]:
        if not taken:
            return
        members = self._members
        reader = Rereader(self._what_if, self._core, members, self._edges)
        in_use = reader.steps(self._core, members.target)
        for judgement in (each for each in taken if narrowed(each.pattern, in_use)):
            change = members.without(reader.matched(self._reading_without(judgement), members))
            # Name only the steps that these answers take. Without those, they may show others that they take.
            short, left, steps, rest = judgement, self._core, set[Step](), change
            while len(rest.target):
                if (more := reader.steps(left, rest.target)) <= steps:
                    short = judgement
                    break
                steps |= more
                short = _cut(judgement, steps)
                rest = reader.matched(left := self._reading_without(short), change)
            if len(change.target):
                yield _Flip(short, change, reader)

    def _gained(self, judgements: Sequence[Judgement]) -> Members:
        wider, parts = self._reading_also(judgements), []
        for edge in self._edges:
            frame = wider.frame.reading(edge, self._turned(judgements, edge.directed))
            found = self._what_if.roughly(wider.within(frame))
            parts.append(found.without(self._what_if.members(self._core, found.answers)))
        return reduce(Members.joined, parts)

    def _reading_without(self, doubted: Judgement) -> Core:
        frame = self._core.frame
        for edge in self._edges:
            accepted = self._meanings[edge].matches.accepted
            kept = [judgement for judgement in accepted if not judgement.by_user]
            for judgement in self._turned([doubted], edge.directed):
                kept = without(kept, judgement.pattern)
            frame = frame.reading(edge, [*kept, *(j for j in accepted if j.by_user)])
        return self._core.within(frame)

    def _reading_also(self, judgements: Sequence[Judgement]) -> Core:
        frame = self._core.frame
        for edge in self._edges:
            accepted = self._meanings[edge].matches.accepted
            frame = frame.reading(edge, [*accepted, *self._turned(judgements, edge.directed)])
        return self._core.within(frame)

    def _reading_only(self, judgements: Sequence[Judgement]) -> Core:
        """Where the question has the predicate twice, each edge may need its other patterns too."""
        edge, *others = self._edges
        if others:
            return self._reading_also(judgements)
        return self._core.within(self._core.frame.reading(edge, self._turned(judgements, edge.directed)))

    @staticmethod
    def _turned(judgements: Sequence[Judgement], directed: bool) -> list[Judgement]:
        return [*judgements, *(() if directed else map(Judgement.reversed, judgements))]

    def _doubt(self, flip: _Flip) -> Doubt:
        judgement, change, reader = flip
        pattern = format_pattern(judgement.pattern)
        trace = reader.trace(self._reading_only([judgement]), change.target[:1])
        is_alone = len({each.edge.predicate for each in self._bound.edges}) == 1
        return Doubt(
            predicate=self._predicate,
            pattern=pattern,
            taken=judgement.taken,
            answers=change.count,
            moved=None,
            reason=judgement.reason,
            example=trace.best_paths([0])[0],
            overrule=overrule(self._predicate, pattern, is_alone=is_alone),
            label=labelled(self._bound, judgement.pattern),
            path=trace.best_spelled(next(iter(trace.edges)), [0])[0],
            rules=judgement.guesses,
        )
