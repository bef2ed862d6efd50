"""One statement on its way through the stages, on a graph that others may be writing."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from kgneo.binding import Source
from kgneo.binding.bound import BoundStatement
from kgneo.errors import CancelledError, InputError
from kgneo.execution import doubting, explaining
from kgneo.execution.execute import Execution
from kgneo.execution.following import Following
from kgneo.execution.overlaps import Overlaps
from kgneo.execution.prepared import prepared
from kgneo.execution.results import result_of
from kgneo.execution.rounds import Estimated, Round
from kgneo.execution.statements import leniently
from kgneo.explanation import Doubt, EdgeReport, Explanation
from kgneo.options import Options
from kgneo.result import Result
from kgneo.store.control import Control, current
from kgneo.store.snapshot import Snapshot
from kgneo.store.snapshots import Snapshots, Visit

T = TypeVar("T")

FIRST_RESULT_SECONDS = 3.0
"""However small its budget, a bound statement has this long for a first result."""

_REFINABLE = ("error", "confidence", "budget", "max_draws")
_DROPPED = "the graph was written since the earlier result, so its draws were not kept"


class Handle:
    """Its results share one execution, so they take turns with it, a round at a time.

    A handle that `compares` gives another result its literal reading: it forgives names, and infers no type.
    One that only serves another result never `warns` of overlaps, which takes statements of its own.
    """

    def __init__(
        self,
        snapshots: Snapshots,
        statement: Source,
        parameters: Mapping[str, Any],
        *,
        compares: bool = False,
        warns: bool = True,
    ) -> None:
        self.snapshots, self.lock = snapshots, threading.RLock()
        self._statement, self._parameters, self._compares = statement, parameters, compares
        self._execution: Execution | None = None
        self._warns = warns

    def anew(self, *, compares: bool = False) -> "Handle":
        return Handle(
            self.snapshots,
            self._statement,
            self._parameters,
            compares=compares or self._compares,
            warns=False,
        )

    def answer(self, options: Options, started: float | None = None) -> Result:
        with self.lock, Visit(self.snapshots, current().part()) as visit:
            return self.answer_during(visit, options, started)

    def answer_during(self, visit: Visit, options: Options, started: float | None = None) -> Result:
        results = self._results(visit, options, started or time.perf_counter(), every_round=False)
        return visit.control.run(lambda: deque(results, maxlen=1)[0])

    def results(self, options: Options, control: Control, started: float) -> Generator[Result, None, None]:
        with Visit(self.snapshots, control) as visit:
            following = partial(next, self._results(visit, options, started, every_round=True), None)
            while True:
                with self.lock:
                    result = control.run(following)
                if result is None:
                    return
                yield result

    def _results(
        self, visit: Visit, options: Options, started: float, *, every_round: bool
    ) -> Iterator[Result]:
        while True:
            try:
                snapshot, notes = visit.snapshot(), []
                if self._execution and self._execution.bound.snapshot.state != snapshot.state:
                    self._execution, notes = None, [_DROPPED]
                execution = self._execution = self._execution or self._begun(snapshot, options)
                overlaps = Overlaps(execution.bound, partial(self._other_reading, options=options))
                rounds = self._rounds(
                    execution, visit.control, options, started + (options.budget or math.inf)
                )
                for latest in rounds if every_round else deque(rounds, maxlen=1):
                    result = result_of(
                        execution.bound, latest, options, _Origin(self, execution, latest, options)
                    )
                    warnings = [*notes, *result.warnings]
                    is_last = (
                        not every_round
                        or result.converged
                        or (isinstance(latest, Estimated) and bool(latest.stopped))
                    )
                    if self._warns:
                        warnings += overlaps.warnings(result, with_figures=is_last and not options.budget)
                    seconds = time.perf_counter() - started
                    progress = execution.progress
                    yield replace(result, warnings=warnings, seconds=seconds)
                    if result.converged:
                        return
                    if self._execution and (self._execution, execution.progress) != (execution, progress):
                        break  # A refinement has gone further meanwhile, so go on from where that ended.
                else:
                    return
            except (CancelledError, KeyboardInterrupt):
                self._keep_only_draws()
                raise
            except Exception as error:
                self._execution = None
                visit.recover(error)

    def _rounds(
        self, execution: Execution, control: Control, options: Options, deadline: float
    ) -> Iterator[Round]:
        """The execution's rounds. At the deadline its statement is cut, and the latest round is the last."""
        rounds, latest = execution.rounds(options, deadline), None
        patience = max(deadline, time.perf_counter() + FIRST_RESULT_SECONDS)
        while True:
            control.deadline = deadline if isinstance(latest, Estimated) and latest.is_settled else patience
            try:
                following = next(rounds, None)
            except CancelledError:
                if control.is_cancelled:
                    raise
                break
            finally:
                control.deadline = math.inf
            if following is None:
                return
            yield (latest := following)
        self._keep_only_draws()
        budget = f"the budget of {options.budget:g} s"
        if not isinstance(latest, Estimated):
            raise CancelledError(
                f"{budget} ran out before there was a result; raise it, or narrow the question"
            )
        warning = f"stopped at {budget}, before the error bound of {options.error * 100:g}% was met"
        yield replace(latest, is_settled=False, warnings=(warning, *latest.warnings))

    def _other_reading(self, bound: BoundStatement, options: Options) -> Result:
        method = "exact" if options.method in ("exact", "ssb") else "auto"
        options = options.changed(
            {"method": method, "validation": "exact", "top": None, "why": False, "predict": False}
        )
        execution = Execution(bound, options)
        (latest,) = deque(execution.rounds(options, math.inf), maxlen=1)
        return result_of(bound, latest, options, _Origin(self, execution, latest, options))

    def _keep_only_draws(self) -> None:
        """Draws so far can go on. A plan that was cut short cannot."""
        if self._execution and not self._execution.is_drawing:
            self._execution = None

    def _begun(self, snapshot: Snapshot, options: Options) -> Execution:
        bound = prepared(self._statement, self._parameters, snapshot, options, compares=self._compares)
        return Execution(bound, options)


@dataclass(frozen=True)
class _Origin:
    """What a result's methods do. Ids hold only until a write, so after one it asks anew."""

    handle: Handle
    execution: Execution
    latest: Round
    options: Options

    def refine(self, changes: dict[str, Any]) -> Result:
        options = self.options.changed({"budget": None, **changes})
        if fixed := [name for name in changes if name not in _REFINABLE]:
            raise InputError(
                f"refine takes {', '.join(_REFINABLE)}; for another {fixed[0]}, ask the question again"
            )
        return self.handle.answer(options)

    def patterns(self, result: Result) -> tuple[EdgeReport, ...]:
        return self._inspected(
            result, lambda own, bound, *_: explaining.edge_reports(bound, own.latest, own.options)
        )

    def doubts(self, result: Result) -> tuple[Doubt, ...]:
        def doubts(own: _Origin, bound: BoundStatement, _: Result, following: Following) -> tuple[Doubt, ...]:
            return doubting.doubts(bound, own.latest, own.options, following)

        return self._inspected(result, doubts)

    def explain(self, result: Result) -> Explanation:
        def explanation(
            own: _Origin, bound: BoundStatement, result: Result, following: Following
        ) -> Explanation:
            found = explaining.explanation(bound, own.latest, result, own.options, following)
            return replace(found, doubts=doubting.doubts(bound, own.latest, own.options, following))

        return self._inspected(result, explanation)

    def literal(self) -> Result:
        literally = {
            "match": "literal",
            "tau": None,
            "include": (),
            "exclude": (),
            "assume": (),
            "infer_types": False,
        }
        options = self.options.changed(
            literally | {"method": "auto", "validation": "exact", "top": None, "why": False, "predict": False}
        )
        try:
            return self.handle.anew(compares=True).answer(options.changed({"strict": True}))
        except InputError:
            # Where Neo4j gives no rows at all, the nearest thing to them is the lenient reading.
            if options.strict:
                raise
            return self.handle.anew(compares=True).answer(options)

    def _inspected(
        self, result: Result, inspect: Callable[["_Origin", BoundStatement, Result, Following], T]
    ) -> T:
        def ask(options: Options) -> Result:
            return self.handle.anew().answer_during(visit, options)

        def work(snapshot: Snapshot) -> T:
            fresh = result if snapshot.state == self.execution.bound.snapshot.state else ask(self.options)
            own = fresh._origin
            assert isinstance(own, _Origin)
            following = Following(ask, fresh, own.options, own.execution.bound)
            return leniently(
                own.execution.bound, lambda bound: inspect(own, bound, fresh, following), is_the_answer=False
            )

        with self.handle.lock, Visit(self.handle.snapshots, current().part()) as visit:
            return visit.attempt(work)
