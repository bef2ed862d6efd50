"""What is known of a question after one round of work."""

from dataclasses import dataclass, field
from typing import Any

from kgneo.binding.bound import BoundStatement
from kgneo.execution.sample import Sample
from kgneo.execution.sources import Source
from kgneo.execution.tables import GroupTable
from kgneo.explanation import Plan


@dataclass(frozen=True)
class Estimated:
    plan: Plan
    source: Source
    table: GroupTable
    """The groups that are shown, in order."""
    sample: Sample = field(repr=False)
    draws: int
    is_settled: bool
    """Whether these are the rows to show, and their intervals will hold once they are narrow enough."""
    may_lack_groups: bool
    warnings: tuple[str, ...] = ()
    stopped: str = ""
    """Why drawing ended short of the bound."""


@dataclass(frozen=True)
class Fetched:
    """The exact rows."""

    plan: Plan
    bound: BoundStatement
    """The statement that gave them, which is the lenient one if Neo4j failed on a value."""
    rows: list[list[Any]]
    warnings: tuple[str, ...]
    repeats: bool
    """Whether Cypher would have several rows for some answer."""
    inferred: int
    draws: int = 0


Round = Estimated | Fetched
