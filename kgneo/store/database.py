"""The one runner through which every statement reaches Neo4j."""

import itertools
import logging
import ssl
import threading
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import Any, TypeVar

import neo4j
from neo4j import exceptions

from kgneo import __version__
from kgneo.errors import InputError, KgneoError, ServerError
from kgneo.store.statements import Cypher, statement

T = TypeVar("T")
Record = neo4j.Record
Metadata = dict[str, str]

TIMEOUT_SECONDS = 300.0
RETRY_SECONDS = 10.0
TERMINATE_TRIES = 10

# The driver warns of each retry, which Python would print beside kgneo's own one-line error.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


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
        self._owns_driver = owns_driver
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        self._id = uuid.uuid4().hex
        self._calls = itertools.count()

    @classmethod
    def open(
        cls, uri: str, auth: Any = None, name: str | None = None, *, timeout: float = TIMEOUT_SECONDS
    ) -> "Database":
        """Connect, and fail at once if the server is down or the password is wrong."""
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
            )
        except (exceptions.ConfigurationError, ValueError) as error:
            raise InputError(f'"{uri}" is no Neo4j URI; write it like neo4j://localhost:7687') from error
        database = cls(driver, name, timeout=timeout, address=uri, owns_driver=True)
        try:
            with database._translated():
                driver.verify_connectivity()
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
        return self._execute(text, parameters, neo4j.RoutingControl.READ)

    def write(self, text: Cypher, /, **parameters: Any) -> list[Record]:
        """Run one statement in a write transaction. It may be retried, so it must be safe to run twice."""
        return self._execute(text, parameters, neo4j.RoutingControl.WRITE)

    def explain(self, text: Cypher, parameters: dict[str, Any]) -> neo4j.EagerResult:
        """Have Neo4j check and plan a statement without running it. Its errors count one more line."""

        def call(metadata: Metadata) -> neo4j.EagerResult:
            return self.driver.execute_query(
                neo4j.Query(Cypher(f"EXPLAIN\n{text}"), metadata=metadata, timeout=self.timeout),
                parameters,
                routing_=neo4j.RoutingControl.READ,
                database_=self.name,
                bookmark_manager_=self._bookmarks,
            )

        self.statements_sent += 1
        return self._interruptible(call, neo4j.READ_ACCESS)

    def transact(self, work: Callable[[Transaction], T]) -> T:
        """Run `work` in one write transaction. It may be retried, and may run on another thread."""

        def call(metadata: Metadata) -> T:
            @neo4j.unit_of_work(timeout=self.timeout, metadata=metadata)
            def run(transaction: neo4j.ManagedTransaction) -> T:
                return work(Transaction(transaction))

            with self._session() as session:
                return session.execute_write(run)

        return self._interruptible(call, neo4j.WRITE_ACCESS)

    def bookmark(self) -> frozenset[str]:
        """A token that changes whenever the database is written. Later reads see at least that state."""

        def call(metadata: Metadata) -> frozenset[str]:
            @neo4j.unit_of_work(timeout=self.timeout, metadata=metadata)
            def nothing(_: neo4j.ManagedTransaction) -> None:
                """The commit of an empty read transaction carries the bookmark."""

            with self._session() as session:
                session.execute_read(nothing)
                return frozenset(session.last_bookmarks().raw_values)

        return self._interruptible(call, neo4j.READ_ACCESS)

    def _session(self) -> neo4j.Session:
        return self.driver.session(database=self.name, bookmark_manager=self._bookmarks)

    def _execute(self, text: Cypher, parameters: dict[str, Any], route: neo4j.RoutingControl) -> list[Record]:
        def call(metadata: Metadata) -> list[Record]:
            return self.driver.execute_query(
                neo4j.Query(text, metadata=metadata, timeout=self.timeout),
                parameters,
                routing_=route,
                database_=self.name,
                bookmark_manager_=self._bookmarks,
                result_transformer_=list,
            )

        self.statements_sent += 1
        reading = route is neo4j.RoutingControl.READ
        return self._interruptible(call, neo4j.READ_ACCESS if reading else neo4j.WRITE_ACCESS)

    def _interruptible(self, call: Callable[[Metadata], T], access: str) -> T:
        """Make a call to the driver so that Ctrl-C ends it at once, on the server too.

        A driver that is interrupted rolls back, and so waits for the running statement to finish.
        Signals reach only the main thread, so that thread leaves the call to another and waits.
        """
        metadata = {"kgneo": f"{self._id}/{next(self._calls)}"}
        if threading.current_thread() is not threading.main_thread():
            return self._attempt(call, metadata)
        outcome: Future[T] = Future()

        def run() -> None:
            try:
                outcome.set_result(self._attempt(call, metadata))
            except BaseException as error:
                outcome.set_exception(error)

        try:
            threading.Thread(target=run, name="kgneo-statement", daemon=True).start()
            return outcome.result()
        finally:
            # More than one try, since the transaction may not have begun yet.
            for _ in range(TERMINATE_TRIES):
                if outcome.done() or not self._terminate(metadata, access):
                    break
                wait([outcome], timeout=0.1)

    def _terminate(self, metadata: Metadata, access: str) -> bool:
        """Ask the server, without retries, to end a transaction. Return whether it listened."""
        query = neo4j.Query(statement("database/terminate"), timeout=RETRY_SECONDS)
        try:
            with self.driver.session(database=self.name, default_access_mode=access) as session:
                session.run(query, owner=metadata["kgneo"]).consume()
        except (exceptions.Neo4jError, exceptions.DriverError):
            return False
        return True

    def _attempt(self, call: Callable[[Metadata], T], metadata: Metadata) -> T:
        with self._translated():
            try:
                return call(metadata)
            except exceptions.Neo4jError as error:
                # A cluster's member may lag. A single server that lacks our bookmark has had its
                # database replaced, by an import or from a backup, and will never reach it.
                if "Bookmark" not in (error.code or "") or not isinstance(self.driver, neo4j.BoltDriver):
                    raise
                self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
                return call(metadata)

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except (exceptions.Neo4jError, exceptions.DriverError) as error:
            raise ServerError(self._explained(error)) from error

    def _explained(self, error: exceptions.Neo4jError | exceptions.DriverError) -> str:
        if _distrusts_certificate(error):
            return (
                f"the certificate of Neo4j at {self.address} is not trusted; set SSL_CERT_FILE to its "
                "authority's, or end the scheme with +ssc to accept a self-signed one"
            )
        if isinstance(error, exceptions.DriverError):
            return f"cannot reach Neo4j at {self.address}; check that it runs, and the URI's scheme and port"
        code, message = error.code or "", " ".join((error.message or "").split())
        if isinstance(error, exceptions.AuthError) or "AuthenticationRateLimit" in code:
            return f"Neo4j at {self.address} refused the login; check NEO4J_USERNAME and NEO4J_PASSWORD"
        if "DatabaseNotFound" in code:
            return f'Neo4j at {self.address} has no database "{self.name}"; check NEO4J_DATABASE'
        if "Forbidden" in code or "ReadOnly" in code or "AccessMode" in code:
            return f"Neo4j does not permit this, and only questions work with read access alone: {message}"
        if "TransactionTimedOut" in code:
            return (
                f"Neo4j stopped a statement after {self.timeout:g} s; narrow the question or raise --timeout"
            )
        return f"Neo4j failed: {message} ({code})"


def fault_of(error: ServerError) -> tuple[str, str]:
    """Neo4j's own code and message for an error. Both are empty if it did not come from a statement."""
    cause = error.__cause__
    return (cause.code or "", cause.message or "") if isinstance(cause, exceptions.Neo4jError) else ("", "")


def _distrusts_certificate(error: BaseException | None) -> bool:
    if error is None or isinstance(error, ssl.SSLCertVerificationError):
        return error is not None
    causes = error.exceptions if isinstance(error, BaseExceptionGroup) else [error.__cause__]
    return any(map(_distrusts_certificate, causes))
