"""Aggregate questions on a Neo4j knowledge graph, answered by meaning.

with kgneo.connect() as graph:
    result = graph.query("MATCH (car:Car)-[:madeIn]->({name: 'Sweden'}) RETURN count(car)")
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kgneo.errors import CancelledError, InputError, KgneoError, QuestionError, ServerError

if TYPE_CHECKING:
    from kgneo.explanation import Explanation, Why
    from kgneo.graph import Graph, connect
    from kgneo.reading import Reading
    from kgneo.result import Result
    from kgneo.rulebook import Rules
    from kgneo.stream import Stream

__version__ = "0.2.0"
__all__ = [
    "CancelledError",
    "Explanation",
    "Graph",
    "InputError",
    "KgneoError",
    "QuestionError",
    "Reading",
    "Result",
    "Rules",
    "ServerError",
    "Stream",
    "Why",
    "connect",
]

# Imported on first use, so that the command line starts without NumPy and the driver.
_MODULES = {
    "Explanation": "explanation",
    "Graph": "graph",
    "Reading": "reading",
    "Result": "result",
    "Rules": "rulebook",
    "Stream": "stream",
    "Why": "explanation",
    "connect": "graph",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'kgneo' has no attribute {name!r}")
    return getattr(import_module(f"kgneo.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
