"""What the Query API and the SPARQL Protocol share, neither of which has a place for an interval."""

from typing import Any

from kgneo.errors import InputError
from kgneo.result import Result


def estimation(options: dict[str, Any]) -> dict[str, Any]:
    """A client that shows no interval gets an estimate only if it gives an error bound."""
    if options.get("error") is not None:
        return options
    if options.get("method") not in (None, "exact", "ssb") or options.get("predict"):
        raise InputError(
            "this route counts exactly; to get an estimate, give an error bound, as in error=0.01"
        )
    return {"method": "exact"} | {name: value for name, value in options.items() if value is not None}


def provenance(result: Result) -> dict[str, Any]:
    """How a result was reached: all of its JSON but the rows."""
    return {name: value for name, value in result.to_dict().items() if name not in ("columns", "rows")}
