"""Files into the graph: readers turn files into facts, staging settles them, and a writer stores them.

Everything is read and checked before anything is written.
"""

from typing import TYPE_CHECKING, Any

from kgneo.loading.summary import LoadSummary

if TYPE_CHECKING:
    from kgneo.loading.loader import load

__all__ = ["LoadSummary", "load"]


def __getattr__(name: str) -> Any:
    # Questions use `kgneo.loading.text`, and must not pay for importing pyarrow.
    if name == "load":
        from kgneo.loading.loader import load

        return load
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
