"""The values that come with a statement, checked before any is sent."""

from collections.abc import Mapping
from datetime import date, time, timedelta
from numbers import Integral, Real
from typing import Any

from kgneo.errors import MissingParameterError, QuestionError
from kgneo.language.cursor import MAX_NESTING
from kgneo.language.expressions import Parameter
from kgneo.language.syntax import Statement


def used_parameters(statement: Statement, given: Mapping[str, Any]) -> dict[str, Any]:
    """The values of the parameters that the statement names, as types that the driver can send."""
    values = {}
    for parameter in statement.parameters:
        if parameter.name not in given:
            raise MissingParameterError(
                f"no value for ${parameter.name}", parameter.place, f"pass --param {parameter.name}=VALUE"
            )
        if parameter.name not in values:
            values[parameter.name] = _sendable(given[parameter.name], parameter, 0)
    return values


def _sendable(value: Any, parameter: Parameter, depth: int) -> Any:
    if depth > MAX_NESTING:
        raise QuestionError(f"${parameter.name} nests more than {MAX_NESTING} levels deep", parameter.place)
    is_the_drivers = type(value).__module__.startswith(("neo4j.time", "neo4j.spatial", "neo4j._spatial"))
    if value is None or is_the_drivers or isinstance(value, bool | bytes | date | time | timedelta):
        return value
    if isinstance(value, list | tuple | set | frozenset):
        return [_sendable(item, parameter, depth + 1) for item in value]
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        return {
            _sendable(key, parameter, 0): _sendable(item, parameter, depth + 1) for key, item in value.items()
        }
    if isinstance(value, str) and not any("\ud800" <= character <= "\udfff" for character in value):
        return str(value)
    if isinstance(value, Integral) and -(2**63) <= int(value) < 2**63:
        return int(value)
    if isinstance(value, Real) and not isinstance(value, Integral):
        return float(value)
    advice = "pass UTF-8 text, a 64-bit number, a boolean, a date or time, or lists and maps of those"
    raise QuestionError(f"${parameter.name} cannot be this {type(value).__name__}", parameter.place, advice)
