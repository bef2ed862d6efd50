"""Finds the uncertain verdicts that matter to a result, by reading the question the other way."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, reduce
from typing import Any

from kgneo.arrays import Ints, distinct
from kgneo.digits import is_number
from kgneo.execution.explaining import labelled
from kgneo.execution.run import Round, Run
from kgneo.execution.sample import Weighted
from kgneo.execution.what_if import Members, roughly
from kgneo.explanation import Doubt
from kgneo.matching.judgements import Judgement, best_by_pattern
from kgneo.matching.overrules import without
from kgneo.matching.patterns import format_name, format_pattern, narrowed, steps_of
from kgneo.options import Options
from kgneo.search.problem import Problem
from kgneo.search.trace import Trace
from kgneo.store.steps import Step

_TRACED = 20_000
"""The most answers whose paths are listed to see which steps a doubt needs."""


def doubts(run: Run, latest: Round, options: Options) -> tuple[Doubt, ...]:
    answers = latest.weighted()[0]
    predicates = dict.fromkeys(edge.predicate for edge in run.problem.question.edges)
    found = [entry for name in predicates for entry in _Doubter(run, answers, name, options).doubts()]
    return tuple(doubt for _, doubt in sorted(found, key=lambda entry: (-entry[0], -entry[1].answers)))


class _Doubter:
    """The doubts about one predicate. An overrule holds for every edge that has it, and so does a doubt."""

    def __init__(self, run: Run, answers: Weighted, predicate: str, options: Options) -> None:
        self._problem, self._groups, self._answers = run.problem, run.groups, answers
        self._predicate, self._options = predicate, options
        self._edges = [edge for edge in run.problem.question.edges if edge.predicate == predicate]
        self._is_taken = run.problem.meanings[self._edges[0]].matches.reaches_tau

    def doubts(self) -> Iterator[tuple[float, Doubt]]:
        """Each with the chance that its verdict is wrong."""
        uncertain = (j for edge in self._edges for j in self._problem.meanings[edge].matches.uncertain)
        ranked = sorted(best_by_pattern(uncertain).values(), key=lambda judgement: -self._risk(judgement))
        taken = [judgement for judgement in ranked if self._is_taken(judgement)]
        changes = [*self._gains([j for j in ranked if j not in taken]), *self._losses(taken)]
        seen = set()
        for judgement, change in changes:
            identity = (self._is_taken(judgement), change.target.tobytes(), change.group.tobytes())
            after = (
                self._members.without(change) if self._is_taken(judgement) else self._members.joined(change)
            )
            if identity not in seen and self._differs(after):
                seen.add(identity)
                yield self._risk(judgement), self._doubt(judgement, change, after)

    def _risk(self, judgement: Judgement) -> float:
        return 1 - judgement.score if self._is_taken(judgement) else judgement.score

    @cached_property
    def _members(self) -> Members:
        return Members.among(self._answers, self._problem, self._groups)

    def _gains(self, refused: Sequence[Judgement]) -> Iterator[tuple[Judgement, Members]]:
        """Most refused patterns match nothing here, so one search for all tells which are worth their own."""
        if not refused or not len(together := self._gained(refused).target):
            return
        steps = self._steps(self._reading_also(refused), together)
        cut = (replace(j, pattern=pattern) for j in refused if (pattern := narrowed(j.pattern, steps)))
        for judgement in best_by_pattern(cut).values():
            if len((change := self._gained([judgement])).target):
                own = self._steps(self._reading_only([judgement]), change.target)
                yield (
                    replace(judgement, pattern=narrowed(judgement.pattern, own) or judgement.pattern),
                    change,
                )

    def _losses(self, taken: Sequence[Judgement]) -> Iterator[tuple[Judgement, Members]]:
        in_use = self._steps(self._problem, self._answers.target) if taken else set()
        for judgement in taken:
            if not narrowed(judgement.pattern, in_use) or not len((change := self._lost(judgement)).target):
                continue
            # Name only the steps that these answers take. Without those, they may show others that they take.
            short, left, steps = judgement, self._problem, set[Step]()
            while len(targets := Members.among(change.answers, left, self._groups).within(change).target):
                if (more := self._steps(left, targets)) <= steps:
                    short = judgement
                    break
                steps |= more
                short = replace(judgement, pattern=narrowed(judgement.pattern, steps) or judgement.pattern)
                left = self._reading_without(short)
            yield short, change

    def _gained(self, judgements: Sequence[Judgement]) -> Members:
        wider = self._reading_also(judgements)
        parts = []
        for edge in self._edges:
            candidates = roughly(
                Run(wider.reading(edge, self._turned(judgements, edge.directed)), self._options)
            )
            new, old = (
                Members.among(candidates, problem, self._groups) for problem in (wider, self._problem)
            )
            parts.append(new.without(old))
        return reduce(Members.joined, parts)

    def _lost(self, doubted: Judgement) -> Members:
        return self._members.without(
            Members.among(self._answers, self._reading_without(doubted), self._groups)
        )

    def _reading_without(self, doubted: Judgement) -> Problem:
        narrower = self._problem
        for edge in self._edges:
            accepted = self._problem.meanings[edge].matches.accepted
            kept = [judgement for judgement in accepted if not judgement.by_user]
            for judgement in self._turned([doubted], edge.directed):
                kept = without(kept, judgement.pattern)
            narrower = narrower.reading(edge, [*kept, *(j for j in accepted if j.by_user)])
        return narrower

    def _reading_also(self, judgements: Sequence[Judgement]) -> Problem:
        problem = self._problem
        for edge in self._edges:
            accepted = problem.meanings[edge].matches.accepted
            problem = problem.reading(edge, [*accepted, *self._turned(judgements, edge.directed)])
        return problem

    def _reading_only(self, judgements: Sequence[Judgement]) -> Problem:
        """Where the question has the predicate twice, each edge may need its other patterns too."""
        if len(self._edges) > 1:
            return self._reading_also(judgements)
        return self._problem.reading(self._edges[0], self._turned(judgements, self._edges[0].directed))

    @staticmethod
    def _turned(judgements: Sequence[Judgement], directed: bool) -> list[Judgement]:
        return [*judgements, *(() if directed else map(Judgement.reversed, judgements))]

    def _steps(self, problem: Problem, targets: Ints) -> set[Step]:
        """The steps of the paths that match some answers, in the direction in which overrules are written."""
        targets = distinct(targets)
        trace = Trace(problem, targets[:: len(targets) // _TRACED + 1], self._edges)
        return {
            step
            for edge, traced in trace.edges.items()
            for judgement in self._turned(traced.patterns, edge.directed)
            for step in steps_of(judgement.pattern)
        }

    def _differs(self, after: Members) -> bool:
        """Whether any value would move by more than the error bound."""

        def moves(old: Any, new: Any) -> bool:
            return (
                abs(new - old) > self._options.error * abs(old)
                if is_number(old) and is_number(new)
                else bool(new != old)
            )

        tables = (members.rows(self._problem, len(self._groups.keys)) for members in (self._members, after))
        return any(any(map(moves, old, new)) for old, new in zip(*tables, strict=True))

    def _doubt(self, judgement: Judgement, change: Members, after: Members) -> Doubt:
        pattern, problem = format_pattern(judgement.pattern), self._problem
        trace = Trace(self._reading_only([judgement]), change.target[:1], self._edges)
        is_alone = len({edge.predicate for edge in problem.question.edges}) == 1
        return Doubt(
            predicate=self._predicate,
            pattern=pattern,
            taken=self._is_taken(judgement),
            answers=change.count,
            moved=after.row(problem),
            reason=judgement.reason,
            example=trace.best_paths([0])[0],
            overrule=pattern if is_alone else f"{format_name(self._predicate)}={pattern}",
            label=labelled(problem, judgement.pattern),
        )
