"""Keeps a bound statement until the next write, so that asking again only has Neo4j run it again."""

from collections.abc import Mapping
from typing import Any
from weakref import WeakKeyDictionary

from kgneo.binding import Source, bind
from kgneo.binding.bound import BoundStatement
from kgneo.compiler import Compiled, compiled
from kgneo.language import Statement
from kgneo.options import Options
from kgneo.store.snapshot import Snapshot

_BYTES_A_CHARACTER = 1000
"""About what a bound and compiled statement holds for each character of its text."""

_COMPILED: WeakKeyDictionary[BoundStatement, Compiled] = WeakKeyDictionary()


def prepared(
    source: Source, parameters: Mapping[str, Any], snapshot: Snapshot, options: Options, *, compares: bool
) -> BoundStatement:
    """It is kept only if its parameters are single values, whose `repr` is short and tells them apart."""
    are_single = all(type(value) in (str, int, float, bool) for value in parameters.values())
    if not (isinstance(source, Statement) and are_single):
        return bind(source, parameters, snapshot, options, compares=compares)
    values = repr(parameters)
    key = ("bound", source.text, values, options, compares)
    bound: BoundStatement | None = snapshot.cache.get(key)
    if bound is None:
        bound = bind(source, parameters, snapshot, options, compares=compares)
        snapshot.cache.put(key, bound, _BYTES_A_CHARACTER * len(source.text) + 2 * len(values))
    return bound


def answer_statement(bound: BoundStatement) -> Compiled:
    """The exact answer's statement, which is compiled once."""
    if bound not in _COMPILED:
        _COMPILED[bound] = compiled(bound)
    return _COMPILED[bound]
