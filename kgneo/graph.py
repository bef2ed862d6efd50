"""The library's front door."""

import os
import sys
import time
import weakref
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

import neo4j

from kgneo.binding import Source, bind, fitting_overrules, parsed
from kgneo.errors import InputError
from kgneo.execution.exact import standalone
from kgneo.execution.handle import Handle
from kgneo.explanation import Explanation, Why
from kgneo.options import Options, default_rules
from kgneo.progress import Progress
from kgneo.reading import Reading
from kgneo.result import Result
from kgneo.rules.ruleset import RuleSet
from kgneo.server import locate
from kgneo.store.control import current
from kgneo.store.database import TIMEOUT_SECONDS, Database
from kgneo.store.snapshot import Snapshot
from kgneo.store.snapshots import CACHE_BYTES, Snapshots, Visit
from kgneo.stream import Stream

if TYPE_CHECKING:
    from kgneo.rulebook import Rules

T = TypeVar("T")
Parameters = Mapping[str, Any] | None


class Graph:
    """A connection to a graph, with its caches. One object may serve many threads.

    The keyword arguments of a question are the command line's options: match, tau, hops, include,
    exclude, assume, rules, infer_types, strict, method, error, confidence, budget, seed, predict, and
    those in docs/methods.md.
    """

    def __init__(
        self, database: Database, cache_bytes: int = CACHE_BYTES, rules: RuleSet | None = None
    ) -> None:
        self._database, self._rules = database, rules
        self._snapshots = Snapshots(database, cache_bytes)
        # A result may outlive its graph, and must not keep the cache alive.
        weakref.finalize(self, self._snapshots.forget).atexit = False

    def query(self, text: str, parameters: Parameters = None, **options: Any) -> Result:
        """Answer any read-only Cypher statement, or a SPARQL query, by meaning."""
        started = time.perf_counter()
        checked = self._options(options)
        return Handle(self._snapshots, *_parsed(text, parameters)).answer(checked, started)

    def stream(self, text: str, parameters: Parameters = None, **options: Any) -> Stream:
        """One result for each round of draws. The last is what `query` returns."""
        started = time.perf_counter()
        checked, control = self._options(options), current().part()
        return Stream(
            Handle(self._snapshots, *_parsed(text, parameters)).results(checked, control, started), control
        )

    def explain(self, text: str, parameters: Parameters = None, **options: Any) -> Explanation:
        """Answer a question, and tell which patterns were taken and refused, and the plan."""
        return self.query(text, parameters, **options).explain()

    def why(self, text: str, entity: str, parameters: Parameters = None, **options: Any) -> Why:
        """Tell by which paths and rules a question counts the entity of some name, or its nearest miss."""
        from kgneo.execution.why import why

        checked, statement = self._options(options), _parsed(text, parameters)
        return self._look(lambda snapshot: why(*statement, entity, snapshot, checked))

    def cypher(self, text: str, parameters: Parameters = None, **options: Any) -> str:
        """The statement that gives the question's exact result, ready to run on Neo4j alone."""
        checked = self._options(options)
        statement = _parsed(text, parameters)
        return self._look(lambda snapshot: standalone(bind(*statement, snapshot, checked), checked))

    def interpret(self, text: str) -> list[Reading]:
        """The statements that plain words may mean, the likeliest first."""
        from kgneo.words.interpreting import interpret

        if not isinstance(text, str):
            raise InputError("a question is a text")
        return self._look(lambda snapshot: interpret(text, snapshot))

    def close(self) -> None:
        """Close the connection, unless the driver is the caller's own."""
        self._snapshots.forget()
        self._database.close()

    def __enter__(self) -> "Graph":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _options(self, given: Mapping[str, Any]) -> Options:
        """A question's own rules beat the connection's."""
        own = given.get("rules")
        return Options().changed({**given, "rules": self._rules if own is None else own})

    def _fitted(self, text: str, parameters: Parameters, given: Mapping[str, Any]) -> dict[str, Any]:
        """Options that serve several questions, less the overrules for predicates that this one lacks."""
        checked, (source, _) = self._options(given), _parsed(text, parameters)
        if not (checked.include or checked.exclude):
            return {**given}
        return {**given, **self._look(lambda snapshot: fitting_overrules(source, snapshot, checked))}

    def _look(self, work: Callable[[Snapshot], T]) -> T:
        """Do some work on the graph as it is now, and again if a write gets in its way."""
        with Visit(self._snapshots, current().part()) as visit:
            return visit.attempt(work)


def _parsed(text: str, parameters: Parameters) -> tuple[Source, dict[str, Any]]:
    if not isinstance(text, str) or not isinstance(parameters, Mapping | None):
        raise InputError("a question is a text, and its parameters are a mapping")
    return parsed(text, parameters or {})


class _Notes(Progress):
    """A server that starts itself must say so, also to a library's user."""

    def note(self, message: str) -> None:
        print(message, file=sys.stderr)


def connect(
    uri: str | None = None,
    auth: Any = None,
    *,
    database: str | None = None,
    driver: neo4j.Driver | None = None,
    timeout: float = TIMEOUT_SECONDS,
    cache_bytes: int = CACHE_BYTES,
    rules: "str | os.PathLike[str] | Rules | None" = None,
) -> Graph:
    """Connect to `uri`, else to NEO4J_URI, else to the local server, which starts if need be.

    A `driver` of your own is used instead, and left open. `timeout` bounds each transaction, in seconds.
    `rules`, or else KGNEO_RULES, is a `Rules` or names a file. It is read now, and holds for every question.
    """
    if not timeout > 0 or cache_bytes < 0:
        raise InputError("timeout must be positive, and cache_bytes must not be negative")
    own_rules = default_rules(rules)
    if driver is not None:
        if uri is not None or auth is not None:
            raise InputError("give a driver, or a URI and auth, but not both")
        return Graph(Database(driver, database, timeout=timeout), cache_bytes, own_rules)
    address = locate(uri, auth, database, _Notes())
    return Graph(
        Database.open(address.uri, address.auth, address.database, timeout=timeout), cache_bytes, own_rules
    )
