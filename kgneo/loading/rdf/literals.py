"""What the datatype of a literal makes of its text."""

from collections.abc import Iterator

import pyarrow.compute as pc

from kgneo.iris import RDF, XSD
from kgneo.loading.columns import Array, matching, only, present
from kgneo.loading.summary import Oddities, shown
from kgneo.loading.values import Kind, parse

_INTEGERS = (
    *("integer", "long", "int", "short", "byte", "gYear"),
    *("nonNegativeInteger", "positiveInteger", "nonPositiveInteger", "negativeInteger"),
    *("unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte"),
)
_TEMPORAL = (Kind.DATE, Kind.DATETIME, Kind.LOCAL_DATETIME)
_KINDS: dict[str, tuple[Kind, ...]] = {
    **dict.fromkeys(_INTEGERS, (Kind.INTEGER,)),
    **dict.fromkeys(("decimal", "double", "float"), (Kind.FLOAT,)),
    **dict.fromkeys(("date", "dateTime", "dateTimeStamp"), _TEMPORAL),
    "boolean": (Kind.BOOLEAN,),
}
# A year may carry a time zone, and DBpedia's dumps write a whole timestamp.
_YEAR = r"^(-?\d{4,})(?:Z|[+-]\d\d:\d\d|-\d\d-\d\d.*)$"


def is_unit(datatype: str) -> bool:
    """Datatypes outside the standard ones are mostly units, such as metre."""
    return bool(datatype) and not datatype.startswith((XSD, RDF))


def typed_values(forms: Array, datatype: str, oddities: Oddities) -> Iterator[tuple[Kind, Array]]:
    """Share literals of one datatype among the kinds, each column null where another has the value.

    A literal that does not fit its datatype stays text, so that nothing is lost.
    """
    name = datatype.removeprefix(XSD)
    rest = pc.replace_substring_regex(forms, _YEAR, r"\1") if name == "gYear" else forms
    if is_unit(datatype):
        rest = only(rest, ~matching(rest, r"0\d+"))
    left = present(forms)
    for kind in (Kind.INTEGER, Kind.FLOAT) if is_unit(datatype) else _KINDS.get(name, ()):
        values = parse(only(rest, left), kind)
        left &= ~present(values)
        yield kind, values
        if not left.any():
            return
    if name in _KINDS:
        example = f"{shown(forms.filter(left)[0].as_py())} as xsd:{name}"
        oddities.count(
            "values that Neo4j cannot store as their datatype, kept as text", int(left.sum()), example
        )
    yield Kind.TEXT, only(forms, left)
