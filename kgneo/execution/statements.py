"""Runs compiled statements, and hands on their errors in kgneo's terms."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple, TypeVar

from kgneo.arrays import Ints
from kgneo.binding.bound import BoundStatement
from kgneo.binding.scripts import Script
from kgneo.compiler import Compiled, compiled
from kgneo.errors import InputError, ServerError
from kgneo.store.database import values_of
from kgneo.store.faults import fault_of
from kgneo.store.neighbourhoods import in_halves, pages
from kgneo.store.statements import unsized

T = TypeVar("T")

_FAULTS = (
    "TypeError",
    "ArithmeticError",
    "ArgumentError",
    "SyntaxError",
    "SemanticError",
    "ProcedureCallFailed",
)


class FailedValueError(InputError):
    """Neo4j could not evaluate an expression on some value."""

    def __init__(self, message: str, fault: str) -> None:
        super().__init__(message)
        self.fault = fault


class Seeds(NamedTuple):
    """Sorted nodes to which a variable is confined."""

    variable: str
    nodes: Ints


def records_of(bound: BoundStatement, statement: Compiled, seeds: Ints | None = None) -> list[list[Any]]:
    """Many seeds go in several statements, each of which gives its own records."""
    fetch = partial(bound.snapshot.read, statement.text, **statement.parameters)
    with statement_errors():
        if seeds is None:
            return [*map(values_of, fetch())]
        parts = (in_halves(fetch, **{bound.own.seeds: page}) for page in pages(seeds))
        return [values_of(record) for part in parts for record in part]


def remembered(
    bound: BoundStatement, seeds: Seeds | None, script: Script, parameters: Mapping[str, Any] | None = None
) -> list[list[Any]]:
    """The records of one statement that tells about an answer, which is cached until the next write."""
    statement = compiled(bound, script, seeds=seeds.variable if seeds else None)
    given = {**statement.parameters, **(parameters or {})}
    key = (statement.text, repr(given), seeds and hash(seeds.nodes.tobytes()))
    given |= {bound.own.seeds: unsized(seeds.nodes)} if seeds else {}

    def read() -> list[list[Any]]:
        with statement_errors():
            return [*map(values_of, bound.snapshot.read(statement.text, **given))]

    return bound.snapshot.remember(key, read)


def leniently(bound: BoundStatement, work: Callable[[BoundStatement], T], *, is_the_answer: bool) -> T:
    """Do some work, and do it again with lenient values if Neo4j fails on one.

    Unless the work `is_the_answer`, it may meet rows and values that the statement itself does not.
    """
    try:
        return work(bound)
    except FailedValueError as error:
        return work(after_failure(bound, error, None, sees_all=is_the_answer))


def after_failure(
    bound: BoundStatement, error: FailedValueError, seeds: Seeds | None, *, sees_all: bool
) -> BoundStatement:
    """The statement that reads untidy values. Where there is none, the error stands."""
    if bound.retry is None or not error.fault.endswith(bound.retry.faults):
        raise error
    return bound.retry.lenient(bound, partial(remembered, bound, seeds), sees_all)


@contextmanager
def statement_errors() -> Iterator[None]:
    """A fault in the user's own expressions is wrong input. Its place in the compiled text is no help."""
    try:
        yield
    except ServerError as error:
        code, message = fault_of(error)
        if not code.endswith(_FAULTS):
            raise
        problem = " ".join(re.sub(r"\(line \d+, column \d+.*", "", message, flags=re.DOTALL).split())
        raise FailedValueError(f"Neo4j cannot evaluate this: {problem}", code) from error
