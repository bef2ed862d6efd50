"""One statement on its way through the stages, on a graph that others may be writing."""

import math
import threading
import time
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from kgneo.binding import bind
from kgneo.errors import InputError, ServerError
from kgneo.execution import doubting, explaining
from kgneo.execution.execute import Execution
from kgneo.execution.results import result_of
from kgneo.execution.rounds import Round
from kgneo.explanation import Doubt, EdgeReport, Explanation
from kgneo.language import Statement
from kgneo.options import Options
from kgneo.planning import plans
from kgneo.result import Result
from kgneo.search.bound import BoundQuestion
from kgneo.store.database import fault_of
from kgneo.store.snapshot import Snapshot, Snapshots

ATTEMPTS = 3

_DOUBTS_TRIED = 8
"""Each doubt about a statement is tried by asking it again, so only the likeliest are."""

_REFINABLE = ("error", "confidence", "budget", "max_draws")
_WRITTEN = "the graph was written during each attempt to answer, so the result may mix old and new data"
_DROPPED = "the graph was written since the earlier result, so its draws were not kept"


class Handle:
    """Neo4j lets a reader see others' commits, so each result is checked against the database's bookmark.

    If that moved, the work starts again; after the last attempt the result carries a warning.
    A handle that `compares` gives another result its literal reading: it forgives names, and infers no type.
    """

    def __init__(
        self,
        snapshots: Snapshots,
        statement: Statement,
        parameters: Mapping[str, Any],
        *,
        compares: bool = False,
    ) -> None:
        self.snapshots = snapshots
        self._statement, self._parameters, self._compares = statement, parameters, compares
        self._execution: Execution | None = None
        self._lock = threading.Lock()

    def anew(self, *, compares: bool = False) -> "Handle":
        return Handle(self.snapshots, self._statement, self._parameters, compares=compares or self._compares)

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
            if self._execution and self._execution.bound.snapshot.stored is not snapshot:
                self._execution = None
                if attempt == 1:
                    notes.append(_DROPPED)
            try:
                execution = self._execution = self._execution or self._begun(snapshot, options)
                rounds = execution.rounds(options, deadline)
                for latest in rounds if every_round else deque(rounds, maxlen=1):
                    result = result_of(
                        execution.bound, latest, options, _Origin(self, execution, latest, options)
                    )
                    if not (is_current := snapshot.is_current()) and not is_last:
                        break
                    warnings = [*([] if is_current else [_WRITTEN]), *notes, *result.warnings]
                    yield replace(result, warnings=warnings, seconds=time.perf_counter() - started)
                else:
                    return
            except KeyboardInterrupt:
                # Draws so far can go on. A plan that was cut short cannot.
                if self._execution and not self._execution.is_drawing:
                    self._execution = None
                raise
            except (InputError, LookupError, ValueError, ServerError) as error:
                self._execution = None
                # Nodes that vanish between two statements break any of the search's assumptions.
                if (isinstance(error, ServerError) and not _may_be_a_write(error)) or snapshot.is_current():
                    raise
                if is_last and isinstance(error, InputError):
                    raise
                if is_last:
                    raise ServerError(
                        "the graph kept changing under the question; ask again when it is quiet"
                    ) from error

    def _begun(self, snapshot: Snapshot, options: Options) -> Execution:
        bound = bind(
            self._statement,
            self._parameters,
            snapshot,
            options,
            forgiving=self._compares or not options.strict,
        )
        if self._compares and isinstance(bound, BoundQuestion):
            bound = replace(bound, inferable=frozenset())
        return Execution(bound, plans(bound, options), options)


def _may_be_a_write(error: ServerError) -> bool:
    """Whether a statement failed as it would if an entity vanished, or a value changed its type."""
    return fault_of(error)[0].endswith(("EntityNotFound", "ExecutionFailed", "TypeError"))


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
        origin = _origin_of(self._current(result))
        return explaining.edge_reports(origin.execution.bound, origin.latest, self.options)

    def doubts(self, result: Result) -> tuple[Doubt, ...]:
        origin = _origin_of(result := self._current(result))
        if isinstance(bound := origin.execution.bound, BoundQuestion):
            return doubting.doubts(bound, origin.latest, self.options)
        found = []
        for doubt in doubting.candidates(bound, self.options)[:_DOUBTS_TRIED]:
            followed = self.handle.anew().answer(doubting.following(doubt, self.options))
            found += doubting.if_it_moves(doubt, result, followed, self.options.error)
        return tuple(found)

    def explain(self, result: Result) -> Explanation:
        origin = _origin_of(result := self._current(result))
        return explaining.explanation(
            origin.execution.bound, origin.latest, result, origin.doubts(result), self.options
        )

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
            literally | {"method": "auto", "validation": "exact", "top": None, "why": False}
        )
        try:
            return self.handle.anew(compares=True).answer(options.changed({"strict": True}))
        except InputError:
            # Where Neo4j gives no rows at all, the nearest thing to them is the lenient reading.
            if options.strict:
                raise
            return self.handle.anew(compares=True).answer(options)

    def _current(self, result: Result) -> Result:
        is_current = self.handle.snapshots.current() is self.execution.bound.snapshot.stored
        return result if is_current else self.handle.answer(self.options)


def _origin_of(result: Result) -> _Origin:
    assert isinstance(result._origin, _Origin)
    return result._origin
