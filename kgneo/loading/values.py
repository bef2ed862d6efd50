"""The kinds of value that an attribute holds, and the form in which a set of them is stored."""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime
from enum import Enum
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from kgneo.loading.columns import TEXT, Array, as_mask, changed_where, each_distinct, matching, only

INTEGER = r"[+-]?\d+"
NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"

_DATE = re.compile(r"(\d{4}-\d\d-\d\d)(?:Z|[+-]\d\d:\d\d)?", re.ASCII)
_TIMESTAMP = re.compile(
    r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)? ?(Z|[+-]\d\d(?::?\d\d)?)?", re.ASCII
)
_LARGEST_OFFSET_SECONDS = 18 * 3600


class Kind(Enum):
    """Each value is the type's name in Neo4j's import files. Columns hold dates and times as ISO text."""

    INTEGER = "long"
    FLOAT = "double"
    BOOLEAN = "boolean"
    DATE = "date"
    LOCAL_DATETIME = "localdatetime"
    DATETIME = "datetime"
    TEXT = "string"

    @property
    def arrow_type(self) -> pa.DataType:
        return {"long": pa.int64(), "double": pa.float64(), "boolean": pa.bool_()}.get(self.value, TEXT)


def parse(column: Array, kind: Kind) -> Array:
    """Read a column of text as values of one kind, with null where it is none."""
    if kind is Kind.TEXT:
        return column
    column = pc.ascii_trim_whitespace(column)
    if kind is Kind.INTEGER:
        digits = pc.ascii_ltrim(only(column, matching(column, r"[+-]?0*\d{1,19}")), "+")
        longest = as_mask(pc.greater(pc.binary_length(digits), 18))
        return changed_where(digits, longest, lambda long: each_distinct(long, _in_64_bits)).cast(pa.int64())
    if kind is Kind.FLOAT:
        numbers = only(column, matching(column, NUMBER)).cast(pa.float64())
        return only(numbers, as_mask(pc.is_finite(numbers)))
    if kind is Kind.BOOLEAN:
        return only(column, matching(column, "(?i)true|false|1|0")).cast(pa.bool_())
    if kind is Kind.DATE:
        return each_distinct(column, _iso_date)
    return each_distinct(column, lambda value: _iso_timestamp(value, zoned=kind is Kind.DATETIME))


def _in_64_bits(digits: str) -> str | None:
    number = int(re.sub(r"^(-?)0+(?=\d)", r"\1", digits))
    return str(number) if -(2**63) <= number < 2**63 else None


def _iso_date(value: str) -> str | None:
    try:
        return date.fromisoformat(found[1]).isoformat() if (found := _DATE.fullmatch(value)) else None
    except ValueError:
        return None


def _iso_timestamp(value: str, zoned: bool) -> str | None:
    found = _TIMESTAMP.fullmatch(value)
    if not found or bool(found[1]) != zoned:
        return None
    try:
        moment = datetime.fromisoformat(value)
    except ValueError:
        return None
    offset = moment.utcoffset()
    return None if offset and abs(offset.total_seconds()) > _LARGEST_OFFSET_SECONDS else moment.isoformat()


def to_python(column: Array, kind: Kind) -> list[Any]:
    """The values, or lists of values, of a column as the driver takes them."""
    values: list[Any] = column.to_pylist()
    if kind.arrow_type != TEXT or kind is Kind.TEXT:
        return values
    read: Callable[[str], date] = date.fromisoformat if kind is Kind.DATE else datetime.fromisoformat
    return [list(map(read, value)) if isinstance(value, list) else read(value) for value in values]


def kind_of(value: object) -> Kind:
    if isinstance(value, datetime):
        return Kind.DATETIME if value.tzinfo else Kind.LOCAL_DATETIME
    return {int: Kind.INTEGER, float: Kind.FLOAT, bool: Kind.BOOLEAN, date: Kind.DATE}.get(
        type(value), Kind.TEXT
    )


def as_text(value: object) -> str:
    """One spelling for each value, the same for 10 and 10.0."""
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**63:
        return str(int(value))
    return str(value)


def settle(values: Iterable[Any]) -> Any:
    """The stored form of a set of values: a lone value as it is, and several as a sorted list.

    A list in Neo4j holds one kind, so integers beside floats become floats, and any other mixture
    becomes text. Settling a set in parts gives the same as settling it at once.
    """
    values = list(values)
    kinds = set(map(kind_of, values))
    if kinds == {Kind.INTEGER, Kind.FLOAT} and all(float(value) == value for value in values):
        values = [float(value) for value in values]
    elif len(kinds) > 1 or kinds == {Kind.TEXT}:
        values = [as_text(value) for value in values]
    spelled = {as_text(value): value for value in values}
    ordered = sorted(spelled[spelling] for spelling in sorted(spelled))
    return ordered[0] if len(ordered) == 1 else ordered


def native(value: Any) -> Any:
    """The driver's dates and times as the loader's own."""
    if isinstance(value, list):
        return [native(each) for each in value]
    if not hasattr(value, "to_native"):
        return value
    own = value.to_native()
    return type(own).fromisoformat(own.isoformat())


def each_native(value: Any) -> list[Any]:
    """The values that an attribute holds."""
    own = native(value)
    return own if isinstance(own, list) else [own]
