"""The one runner through which every statement reaches Neo4j."""

import itertools
import logging
import math
import time
import uuid
import weakref
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple, TypeVar

import neo4j
from neo4j import READ_ACCESS, WRITE_ACCESS, exceptions
from neo4j.api import BookmarkManager

from kgneo import __version__
from kgneo.errors import InputError, KgneoError, ServerError
from kgneo.store import control
from kgneo.store.faults import DRIVER_ERRORS, check_release, explained, fault_of, is_refusal, release_of
from kgneo.store.pins import Pins
from kgneo.store.statements import Cypher, statement

T = TypeVar("T")
Record = neo4j.Record
Metadata = dict[str, str]

TIMEOUT_SECONDS = 300.0
RETRY_SECONDS = 10.0
_READ_TRIES = 5

# The driver warns of each retry, which Python would print beside kgneo's own one-line error.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class State(NamedTuple):
    """It differs after any write, and after the database was imported, restored or swapped.

    A restored database keeps its id, and later writes may bring it to a bookmark that it has had before.
    The counts and the restart tell those two states apart.
    """

    database: str
    bookmark: frozenset[str]
    nodes: int
    edges: int
    restarted: int
    """When the server last restarted since this client first met it, or else 0."""


class Transaction:
    """Several statements that commit together."""

    def __init__(self, transaction: neo4j.ManagedTransaction) -> None:
        self._transaction = transaction

    def run(self, text: Cypher, /, **parameters: Any) -> list[Record]:
        return list(self._transaction.run(text, parameters))


class Database:
    """One Neo4j database. Thread-safe; every transaction has a timeout and the driver's retries."""

    def __init__(
        self,
        driver: neo4j.Driver,
        name: str | None = None,
        *,
        timeout: float = TIMEOUT_SECONDS,
        address: str = "the server",
        owns_driver: bool = False,
    ) -> None:
        self.driver = driver
        self.name = name
        self.timeout = timeout
        self.address = address
        self.statements_sent = 0
        self.round_trip = math.inf
        """The seconds that the quickest statement took."""
        self.pins = Pins(driver, name, max(timeout, TIMEOUT_SECONDS))
        self._owns_driver = owns_driver
        self._login: str | None = None
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        self._has_written = False
        self._met: int | None = None
        self._restarted = 0
        self._connections = weakref.WeakSet[neo4j.ServerInfo]()
        self._id = uuid.uuid4().hex
        self._calls = itertools.count()

    @classmethod
    def open(
        cls, uri: str, auth: Any = None, name: str | None = None, *, timeout: float = TIMEOUT_SECONDS
    ) -> "Database":
        """Connect, and fail at once if the server is down or too old, or the password is wrong."""
        if "@" in uri:
            raise InputError(
                "the URI must not hold a user or password; set NEO4J_USERNAME and NEO4J_PASSWORD"
            )
        try:
            driver = neo4j.GraphDatabase.driver(
                uri,
                auth=auth,
                user_agent=f"kgneo/{__version__}",
                connection_timeout=10,
                notifications_min_severity=neo4j.NotificationMinimumSeverity.OFF,
                max_transaction_retry_time=RETRY_SECONDS,
                telemetry_disabled=True,
            )
        except (exceptions.ConfigurationError, ValueError) as error:
            raise InputError(f'"{uri}" is no Neo4j URI; write it like neo4j://localhost:7687') from error
        database = cls(driver, name, timeout=timeout, address=uri, owns_driver=True)
        database._login = str(auth[0]) if isinstance(auth, tuple) else None
        try:
            database._check_server()
        except KgneoError:
            driver.close()
            raise
        return database

    def close(self) -> None:
        if self._owns_driver:
            self.driver.close()

    def __enter__(self) -> "Database":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def read(self, text: Cypher, /, **parameters: Any) -> list[Record]:
        """Run one statement in a read transaction, which a cluster may serve from any member."""
        return self._read(text, parameters, list)

    def read_first(self, count: int, text: Cypher, parameters: dict[str, Any]) -> list[Record]:
        """The same for at most `count` records. The server does not go on to the rest."""
        return self._read(text, parameters, lambda result: [*itertools.islice(result, count)])

    def run_through(self, text: Cypher, parameters: dict[str, Any]) -> None:
        """The same for none of the records, to see whether it fails."""
        self._read(text, parameters, partial(deque, maxlen=0))

    def read_if_permitted(self, text: Cypher, /, **parameters: Any) -> list[Record] | None:
        """None where the login's role may not run the statement."""
        try:
            return self.read(text, **parameters)
        except ServerError as error:
            if not is_refusal(error):
                raise
        return None

    def explain(self, text: Cypher, parameters: dict[str, Any]) -> neo4j.EagerResult:
        """Have Neo4j check and plan a statement without running it. Its errors count one more line."""
        return self._read(Cypher(f"EXPLAIN\n{text}"), parameters, neo4j.Result.to_eager_result)

    def write(self, text: Cypher, /, **parameters: Any) -> list[Record]:
        """Run one statement in a write transaction. It may be retried, so it must be safe to run twice."""
        self.statements_sent += 1
        return self.transact(lambda transaction: transaction.run(text, **parameters))

    def transact(self, work: Callable[[Transaction], T]) -> T:
        """Run `work` in one write transaction. It may be retried, and runs on another thread."""

        def call(metadata: Metadata) -> T:
            @neo4j.unit_of_work(timeout=self.timeout, metadata=metadata)
            def run(transaction: neo4j.ManagedTransaction) -> T:
                return work(Transaction(transaction))

            with self._session(WRITE_ACCESS, self._bookmarks) as session:
                return session.execute_write(run)

        self._has_written = True
        return self._called(call, WRITE_ACCESS)

    def state(self) -> State:
        """The state that the database is in now. Later reads see at least that state."""
        awaited = neo4j.Bookmarks.from_raw_values(control.current().bookmarks)

        def call(metadata: Metadata) -> tuple[neo4j.EagerResult, frozenset[str]]:
            # A reader sends no bookmark of its own, because a restored database would wait for it in vain.
            fresh = neo4j.GraphDatabase.bookmark_manager(awaited)
            bookmarks = self._bookmarks if self._has_written else fresh
            query = neo4j.Query(statement("database/state"), metadata=metadata, timeout=self.timeout)
            result = self._attempted(query, {}, neo4j.Result.to_eager_result, bookmarks)
            self._bookmarks = bookmarks
            return result, frozenset(bookmarks.get_bookmarks())

        try:
            ([(database, nodes, edges, now)], summary, _), bookmark = self._called(call, READ_ACCESS)
        except ServerError as error:
            if fault_of(error)[0].endswith("SyntaxError"):  # A caller's own driver has not been checked.
                self._check_server()
            raise
        if summary.server not in self._connections:  # No connection outlives a restart.
            self._notice_restart(now)
            self._connections.add(summary.server)
        return State(database, bookmark, nodes, edges, self._restarted)

    def bookmark(self) -> frozenset[str]:
        """A token that changes whenever the database is written."""
        return self.state().bookmark

    @property
    def release(self) -> tuple[int, int]:
        with self._translated():
            return release_of(self.driver.get_server_info().agent)

    def login(self) -> str:
        """The user's name. It is empty on a server that asks for none."""
        if self._login is None:
            records = self.read_if_permitted(statement("database/login"))
            self._login = str(records[0][0] or "") if records else ""
        return self._login

    def _notice_restart(self, now: int) -> None:
        """Where the server does not tell when it started, any new connection may mean a restart."""
        if self._met is None:
            self._met = now
            return
        records = control.current().run_unpinned(
            partial(self.read_if_permitted, statement("database/started"))
        )
        if (started := records[0][0] if records else now) > self._met:
            self._restarted = started

    def _check_server(self) -> None:
        with self._translated():
            check_release(self.driver.get_server_info().agent, self.address)

    def _session(self, access: str, bookmarks: BookmarkManager | None = None) -> neo4j.Session:
        return self.driver.session(database=self.name, default_access_mode=access, bookmark_manager=bookmarks)

    def _read(self, text: Cypher, parameters: dict[str, Any], take: Callable[[neo4j.Result], T]) -> T:
        def call(metadata: Metadata) -> T:
            query = neo4j.Query(text, metadata=metadata, timeout=self.timeout)
            return self._attempted(query, parameters, take, self._bookmarks)

        control.current().before_reading()
        self.statements_sent += 1
        for _ in range(_READ_TRIES - 1):
            try:
                return self._called(call, READ_ACCESS)
            except ServerError as error:
                # The driver does not retry when another program deletes an element under a statement.
                if not fault_of(error)[0].endswith("EntityNotFound"):
                    raise
        return self._called(call, READ_ACCESS)

    def _attempted(
        self,
        query: neo4j.Query,
        parameters: dict[str, Any],
        take: Callable[[neo4j.Result], T],
        bookmarks: BookmarkManager,
    ) -> T:
        """First in one round trip. After a passing fault, with the driver's retries, which take two."""
        try:
            started = time.perf_counter()
            with self._session(READ_ACCESS, bookmarks) as session:
                taken = take(session.run(query, parameters))
            self.round_trip = min(self.round_trip, time.perf_counter() - started)
            return taken
        except DRIVER_ERRORS as error:
            if not error.is_retryable() or _lacks_bookmark(error):
                raise
        return self.driver.execute_query(
            query,
            parameters,
            routing_=neo4j.RoutingControl.READ,
            database_=self.name,
            bookmark_manager_=bookmarks,
            result_transformer_=take,
        )

    def _called(self, call: Callable[[Metadata], T], access: str) -> T:
        metadata = {"kgneo": f"{self._id}/{next(self._calls)}"}

        def attempt() -> T:
            with self._translated():
                try:
                    return call(metadata)
                except exceptions.Neo4jError as error:
                    if not _lacks_bookmark(error):
                        raise
                    self._forget_bookmarks()
                    return call(metadata)

        return control.current().awaited(attempt, partial(self._terminate, metadata, access))

    def _forget_bookmarks(self) -> None:
        """The database was replaced, or a cluster's member lags. Either way, the leader's bookmark holds."""
        bookmarks = neo4j.GraphDatabase.bookmark_manager()
        with suppress(*DRIVER_ERRORS), self._session(WRITE_ACCESS, bookmarks) as session:
            session.run(statement("database/name")).consume()
        self._bookmarks = bookmarks

    def _terminate(self, metadata: Metadata, access: str) -> bool:
        """Ask the server, without retries, to end a transaction. Return whether it listened."""
        query = neo4j.Query(statement("database/terminate"), timeout=RETRY_SECONDS)
        try:
            with self._session(access) as session:
                session.run(query, owner=metadata["kgneo"]).consume()
        except DRIVER_ERRORS:
            return False
        return True

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except DRIVER_ERRORS as error:
            raise ServerError(explained(error, self.address, self.name, self.timeout)) from error


def values_of(record: Record) -> list[Any]:
    """A record refuses to give a date that Python cannot hold. As a plain tuple, it gives a placeholder."""
    return [*tuple.__iter__(record)]


def _lacks_bookmark(error: Exception) -> bool:
    return isinstance(error, exceptions.Neo4jError) and "Bookmark" in (error.code or "")
