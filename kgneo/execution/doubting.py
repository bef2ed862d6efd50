"""Finds the uncertain verdicts that matter to a result, by reading the question the other way."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial, reduce
from typing import Any

from kgneo.arrays import Ints, distinct
from kgneo.binding.bound import BoundStatement
from kgneo.digits import Interval, is_number
from kgneo.execution.explaining import labelled
from kgneo.execution.rounds import Fetched, Round
from kgneo.execution.sample import Weighted
from kgneo.execution.what_if import Members, edge_questions, roughly
from kgneo.explanation import Doubt
from kgneo.matching.judgements import Judgement, best_by_pattern
from kgneo.matching.overrules import without
from kgneo.matching.patterns import format_name, format_pattern, narrowed, steps_of
from kgneo.options import Options
from kgneo.result import Result
from kgneo.search.answers import Groups
from kgneo.search.bound import BoundQuestion
from kgneo.search.trace import Trace
from kgneo.search.untidy import UntidyValues
from kgneo.store.steps import Step
from kgneo.values.order import sort_key

_TRACED = 20_000
"""The most answers whose paths are listed to see which steps a doubt needs."""


def doubts(bound: BoundQuestion, latest: Round, options: Options) -> tuple[Doubt, ...]:
    assert not isinstance(latest, Fetched)
    answers, groups = latest.weighted()[0], latest.source.groups
    bound = replace(bound, untidy=UntidyValues())
    predicates = dict.fromkeys(edge.predicate for edge in bound.question.edges)
    doubters = (_Doubter(bound, groups, answers, name, options) for name in predicates)
    return _likeliest_first(entry for doubter in doubters for entry in doubter.doubts())


def candidates(bound: BoundStatement, options: Options) -> tuple[Doubt, ...]:
    """The verdicts that change which nodes an edge of a statement joins, whether or not its result moves."""
    found: dict[tuple[str, str], tuple[float, Doubt]] = {}
    is_alone = len({each.edge.predicate for each in bound.edges}) == 1
    for question in edge_questions(bound, by_pair=True):
        ((edge, meaning),) = question.meanings.items()
        if meaning.matches.uncertain:
            groups, answers = Groups(len(question.question.keys)), roughly(question, options)
            for risk, doubt in _Doubter(question, groups, answers, edge.predicate, options).doubts(
                of_any_size=True
            ):
                overrule = _overrule(doubt.predicate, doubt.pattern, is_alone=is_alone)
                found.setdefault((doubt.predicate, doubt.pattern), (risk, replace(doubt, overrule=overrule)))
    return _likeliest_first(found.values())


def following(doubt: Doubt, options: Options) -> Options:
    name, overrule = (
        "exclude" if doubt.taken else "include",
        _overrule(doubt.predicate, doubt.pattern, is_alone=False),
    )
    return options.changed({name: (*getattr(options, name), overrule)})


def if_it_moves(doubt: Doubt, result: Result, followed: Result, error: float) -> list[Doubt]:
    """The doubt, if following it changes a row, or moves an aggregate by more than the error bound."""

    def by_keys(own: Result) -> list[list[tuple[Any, Interval | None]]]:
        rows = [
            [*zip(row, intervals, strict=True)]
            for row, intervals in zip(own.rows, own.intervals, strict=True)
        ]
        return sorted(
            rows,
            key=lambda row: ([sort_key(v) for v, ends in row if not ends], [sort_key(v) for v, _ in row]),
        )

    def differs(old: tuple[Any, Interval | None], new: tuple[Any, Interval | None]) -> bool:
        if not (old[1] and new[1] and all(map(is_number, (*old[1], *new[1])))):
            return _as_bag(old[0]) != _as_bag(new[0])
        return _moves(old[0], new[0], error) and (old[1][1] < new[1][0] or new[1][1] < old[1][0])

    pairs = zip(by_keys(result), by_keys(followed), strict=False)
    if len(result.rows) == len(followed.rows) and not any(any(map(differs, old, new)) for old, new in pairs):
        return []
    is_total = len(result.rows) == len(followed.rows) == 1 and all(followed.intervals[0])
    return [replace(doubt, moved=followed.rows[0] if is_total else None)]


def _as_bag(value: Any) -> object:
    """`collect` keeps no order."""
    return sorted(map(sort_key, value)) if isinstance(value, list) else sort_key(value)


def _moves(old: Any, new: Any, error: float) -> bool:
    return abs(new - old) > error * abs(old) if is_number(old) and is_number(new) else bool(new != old)


def _overrule(predicate: str, pattern: str, *, is_alone: bool) -> str:
    return pattern if is_alone else f"{format_name(predicate)}={pattern}"


def _likeliest_first(entries: Iterable[tuple[float, Doubt]]) -> tuple[Doubt, ...]:
    return tuple(doubt for _, doubt in sorted(entries, key=lambda entry: (-entry[0], -entry[1].answers)))


class _Doubter:
    """The doubts about one predicate. An overrule holds for every edge that has it, and so does a doubt."""

    def __init__(
        self, bound: BoundQuestion, groups: Groups, answers: Weighted, predicate: str, options: Options
    ) -> None:
        self._bound, self._groups, self._answers = bound, groups, answers
        self._predicate, self._options = predicate, options
        self._edges = [edge for edge in bound.question.edges if edge.predicate == predicate]
        self._is_taken = bound.meanings[self._edges[0]].matches.reaches_tau

    def doubts(self, *, of_any_size: bool = False) -> Iterator[tuple[float, Doubt]]:
        """Each with the chance that its verdict is wrong."""
        uncertain = (j for edge in self._edges for j in self._bound.meanings[edge].matches.uncertain)
        ranked = sorted(best_by_pattern(uncertain).values(), key=lambda judgement: -self._risk(judgement))
        taken = [judgement for judgement in ranked if self._is_taken(judgement)]
        changes = [*self._gains([j for j in ranked if j not in taken]), *self._losses(taken)]
        seen = set()
        for judgement, change in changes:
            identity = (self._is_taken(judgement), change.target.tobytes(), change.group.tobytes())
            after = (
                self._members.without(change) if self._is_taken(judgement) else self._members.joined(change)
            )
            if identity not in seen and (of_any_size or self._differs(after)):
                seen.add(identity)
                yield self._risk(judgement), self._doubt(judgement, change, after)

    def _risk(self, judgement: Judgement) -> float:
        return 1 - judgement.score if self._is_taken(judgement) else judgement.score

    @cached_property
    def _members(self) -> Members:
        return Members.among(self._answers, self._bound, self._groups)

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
        in_use = self._steps(self._bound, self._answers.target) if taken else set()
        for judgement in taken:
            if not narrowed(judgement.pattern, in_use) or not len((change := self._lost(judgement)).target):
                continue
            # Name only the steps that these answers take. Without those, they may show others that they take.
            short, left, steps = judgement, self._bound, set[Step]()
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
            rough = roughly(wider.reading(edge, self._turned(judgements, edge.directed)), self._options)
            new, old = (Members.among(rough, bound, self._groups) for bound in (wider, self._bound))
            parts.append(new.without(old))
        return reduce(Members.joined, parts)

    def _lost(self, doubted: Judgement) -> Members:
        return self._members.without(
            Members.among(self._answers, self._reading_without(doubted), self._groups)
        )

    def _reading_without(self, doubted: Judgement) -> BoundQuestion:
        narrower = self._bound
        for edge in self._edges:
            accepted = self._bound.meanings[edge].matches.accepted
            kept = [judgement for judgement in accepted if not judgement.by_user]
            for judgement in self._turned([doubted], edge.directed):
                kept = without(kept, judgement.pattern)
            narrower = narrower.reading(edge, [*kept, *(j for j in accepted if j.by_user)])
        return narrower

    def _reading_also(self, judgements: Sequence[Judgement]) -> BoundQuestion:
        bound = self._bound
        for edge in self._edges:
            accepted = bound.meanings[edge].matches.accepted
            bound = bound.reading(edge, [*accepted, *self._turned(judgements, edge.directed)])
        return bound

    def _reading_only(self, judgements: Sequence[Judgement]) -> BoundQuestion:
        """Where the question has the predicate twice, each edge may need its other patterns too."""
        if len(self._edges) > 1:
            return self._reading_also(judgements)
        return self._bound.reading(self._edges[0], self._turned(judgements, self._edges[0].directed))

    @staticmethod
    def _turned(judgements: Sequence[Judgement], directed: bool) -> list[Judgement]:
        return [*judgements, *(() if directed else map(Judgement.reversed, judgements))]

    def _steps(self, bound: BoundQuestion, targets: Ints) -> set[Step]:
        """The steps of the paths that match some answers, in the direction in which overrules are written."""
        targets = distinct(targets)
        trace = Trace(bound, targets[:: len(targets) // _TRACED + 1], self._edges)
        return {
            step
            for edge, traced in trace.edges.items()
            for judgement in self._turned(traced.patterns, edge.directed)
            for step in steps_of(judgement.pattern)
        }

    def _differs(self, after: Members) -> bool:
        """Whether any value would move by more than the error bound."""
        tables = (members.rows(self._bound, len(self._groups.keys)) for members in (self._members, after))
        return any(
            any(map(partial(_moves, error=self._options.error), old, new))
            for old, new in zip(*tables, strict=True)
        )

    def _doubt(self, judgement: Judgement, change: Members, after: Members) -> Doubt:
        pattern, bound = format_pattern(judgement.pattern), self._bound
        trace = Trace(self._reading_only([judgement]), change.target[:1], self._edges)
        is_alone = len({edge.predicate for edge in bound.question.edges}) == 1
        return Doubt(
            predicate=self._predicate,
            pattern=pattern,
            taken=self._is_taken(judgement),
            answers=change.count,
            moved=after.row(bound),
            reason=judgement.reason,
            example=trace.best_paths([0])[0],
            overrule=_overrule(self._predicate, pattern, is_alone=is_alone),
            label=labelled(bound, judgement.pattern),
            path=trace.best_spelled(next(iter(trace.edges)), [0])[0],
        )
