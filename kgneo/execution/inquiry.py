"""One question put to a graph that others may be writing."""

import math
import threading
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from kgneo.errors import InputError, ServerError
from kgneo.execution.doubting import doubts
from kgneo.execution.explaining import edge_reports, explanation
from kgneo.execution.results import result_of
from kgneo.execution.run import Round, Run
from kgneo.explanation import Doubt, EdgeReport, Explanation
from kgneo.language import Question
from kgneo.options import Options
from kgneo.result import Result
from kgneo.search.problem import Problem
from kgneo.store.loads import unfinished_loads
from kgneo.store.migrations import check_version
from kgneo.store.snapshot import Snapshot, Snapshots

ATTEMPTS = 3

_REFINABLE = ("error", "confidence", "budget", "max_draws")
_WRITTEN = "the graph was written during each attempt to answer, so the result may mix old and new data"


def problem_of(question: Question, snapshot: Snapshot, options: Options) -> Problem:
    def standing_warnings() -> tuple[str, ...]:
        if not snapshot.catalogue.hidden_labels:
            return ()
        check_version(snapshot.database)
        return tuple(map(str, unfinished_loads(snapshot.database)))

    standing = snapshot.remember("standing warnings", standing_warnings)
    problem = Problem.of(question, snapshot, options.matching, options.infer_types)
    return replace(problem, warnings=standing + problem.warnings)


class Inquiry:
    """Neo4j lets a reader see others' commits, so each result is checked against the database's bookmark.

    If that moved, the work starts again; after the last attempt the result carries a warning.
    """

    def __init__(
        self, snapshots: Snapshots, question: Question, options: Options, *, infers: bool = True
    ) -> None:
        if (options.top or options.why) and not question.is_listing:
            raise InputError(
                "top and why rank listed answers; return the answers themselves, as in RETURN x.name"
            )
        if options.validation == "greedy" and question.is_listing:
            raise InputError("greedy validation misses answers, so it cannot list them")
        self.snapshots = snapshots
        self.question = question
        self._infers = infers
        self._run: Run | None = None
        self._lock = threading.Lock()

    def answer(self, options: Options, started: float | None = None) -> Result:
        with self._lock:
            return deque(self.results(options, started, every_round=False), maxlen=1)[0]

    def results(
        self, options: Options, started: float | None = None, *, every_round: bool = True
    ) -> Iterator[Result]:
        started = started or time.perf_counter()
        deadline = started + (options.budget or math.inf)
        notes = []
        for attempt in range(1, ATTEMPTS + 1):
            snapshot = self.snapshots.current()
            is_last = attempt == ATTEMPTS or time.perf_counter() > deadline
            if self._run and self._run.problem.snapshot.stored is not snapshot:
                notes += ["the graph was written since the earlier result, so its draws were not kept"] * (
                    attempt == 1
                )
                self._run = None
            try:
                run = self._run = self._run or self._new_run(snapshot, options)
                rounds = run.rounds(options, deadline)
                for latest in rounds if every_round else deque(rounds, maxlen=1):
                    result = result_of(
                        run, latest, options, started, _Origin(self, run, latest, options), notes
                    )
                    if snapshot.is_current():
                        yield replace(result, seconds=time.perf_counter() - started)
                    elif is_last:
                        yield replace(result, warnings=[_WRITTEN, *result.warnings])
                    else:
                        break
                else:
                    return
            except (InputError, LookupError, ValueError, ServerError) as error:
                # Nodes that vanish between two statements break any of the search's assumptions.
                if (isinstance(error, ServerError) and not _lost_an_entity(error)) or snapshot.is_current():
                    raise
                if is_last and isinstance(error, InputError):
                    raise
                if is_last:
                    raise ServerError(
                        "the graph kept changing under the question; ask again when it is quiet"
                    ) from error

    def _new_run(self, snapshot: Snapshot, options: Options) -> Run:
        problem = problem_of(self.question, snapshot, options)
        return Run(problem if self._infers else replace(problem, inferable=frozenset()), options)


def _lost_an_entity(error: ServerError) -> bool:
    code = getattr(error.__cause__, "code", None) or ""
    return "EntityNotFound" in code or "ExecutionFailed" in code


@dataclass(frozen=True)
class _Origin:
    inquiry: Inquiry
    run: Run
    latest: Round
    options: Options

    def refine(self, changes: dict[str, Any]) -> Result:
        options = self.options.changed({"budget": None, **changes})
        if fixed := [name for name in changes if name not in _REFINABLE]:
            raise InputError(
                f"refine takes {', '.join(_REFINABLE)}; for another {fixed[0]}, ask the question again"
            )
        return self.inquiry.answer(options)

    def patterns(self) -> tuple[EdgeReport, ...]:
        origin = self._current()
        return edge_reports(origin.run.problem, origin.latest.weighted()[0])

    def doubts(self) -> tuple[Doubt, ...]:
        origin = self._current()
        return doubts(origin.run, origin.latest, self.options)

    def explain(self, result: Result) -> Explanation:
        if not self._is_current():
            result = self.inquiry.answer(self.options)
        origin = _origin_of(result)
        return explanation(origin.run, origin.latest, result, self.options)

    def literal(self) -> Result:
        literally = {"match": "literal", "tau": None, "include": (), "exclude": (), "assume": ()}
        plainly = {"method": "auto", "validation": "exact", "top": None, "why": False}
        options = self.options.changed(literally | plainly)
        return Inquiry(self.inquiry.snapshots, self.inquiry.question, options, infers=False).answer(options)

    def _is_current(self) -> bool:
        return self.inquiry.snapshots.current() is self.run.problem.snapshot.stored

    def _current(self) -> "_Origin":
        """Node ids hold only while the graph is unchanged, so after a write the question is answered anew."""
        return self if self._is_current() else _origin_of(self.inquiry.answer(self.options))


def _origin_of(result: Result) -> _Origin:
    assert isinstance(result._origin, _Origin)
    return result._origin
