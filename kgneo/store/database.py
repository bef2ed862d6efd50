"""The one runner through which every statement reaches Neo4j."""

import logging
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import neo4j
from neo4j import exceptions

from kgneo import __version__
from kgneo.errors import InputError, KgneoError, ServerError
from kgneo.store.statements import Cypher, statement

T = TypeVar("T")
Record = neo4j.Record

TIMEOUT_SECONDS = 300.0
RETRY_SECONDS = 10.0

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

    @classmethod
    def open(
        cls, uri: str, auth: Any = None, name: str | None = None, *, timeout: float = TIMEOUT_SECONDS
    ) -> "Database":
        """Connect, and fail at once if the server is down or the password is wrong."""
        if "@" in uri:
            raise InputError("the URI must not hold a user or password; set NEO4J_USERNAME and NEO4J_PASSWORD")
        try:
            driver = neo4j.GraphDatabase.driver(
                uri,
                auth=auth,
                user_agent=f"kgneo/{__version__}",
                connection_timeout=10,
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

    def transact(self, work: Callable[[Transaction], T]) -> T:
        """Run `work` in one write transaction. It may be retried."""

        @neo4j.unit_of_work(timeout=self.timeout, metadata=self._metadata())
        def run(transaction: neo4j.ManagedTransaction) -> T:
            return work(Transaction(transaction))

        with self._translated(), self._session() as session:
            return session.execute_write(run)

    def bookmark(self) -> frozenset[str]:
        """A token that changes whenever the database is written. Later reads see at least that state."""

        @neo4j.unit_of_work(timeout=self.timeout)
        def nothing(_: neo4j.ManagedTransaction) -> None:
            """The commit of an empty read transaction carries the bookmark."""

        with self._translated(), self._session() as session:
            session.execute_read(nothing)
            return frozenset(session.last_bookmarks().raw_values)

    def _session(self) -> neo4j.Session:
        return self.driver.session(database=self.name, bookmark_manager=self._bookmarks)

    def _metadata(self) -> dict[str, str]:
        return {"kgneo": f"{self._id}/{threading.get_ident()}"}

    def _execute(self, text: Cypher, parameters: dict[str, Any], route: neo4j.RoutingControl) -> list[Record]:
        self.statements_sent += 1
        with self._translated():
            return self.driver.execute_query(
                neo4j.Query(text, metadata=self._metadata(), timeout=self.timeout),
                parameters,
                routing_=route,
                database_=self.name,
                bookmark_manager_=self._bookmarks,
                result_transformer_=list,
            )

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except KeyboardInterrupt:
            with suppress(KgneoError):
                self.read(statement("database/terminate"), owner=self._metadata()["kgneo"])
            raise
        except (exceptions.Neo4jError, exceptions.DriverError) as error:
            raise ServerError(self._explained(error)) from error

    def _explained(self, error: exceptions.Neo4jError | exceptions.DriverError) -> str:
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
            return f"Neo4j stopped a statement after {self.timeout:g} s; narrow the question or raise --timeout"
        return f"Neo4j failed: {message} ({code})"
