"""What law 1 needs to know of each relationship pattern whose stored edges may reach several ends."""

from dataclasses import dataclass
from typing import NamedTuple

from kgneo.binding.frames import Known
from kgneo.binding.scripts import Script
from kgneo.language.expressions import Expression


class End(NamedTuple):
    """A node of the pattern to which an edge climbs."""

    variable: str
    known: Known
    tests: Script
    """Clauses that keep the nodes that pass the tests on this end alone."""
    subject: str
    """The variable at the other end."""
    is_shown: bool
    """Whether the statement lists, groups by, aggregates or compares it, or matches on from it."""


class Early(NamedTuple):
    """The nearest end can be chosen inside the MATCH, before its other patterns multiply the rows.

    That is so if nothing but the edge ties the end, and what lies beyond it, to the rest of the statement.
    """

    beyond: frozenset[str]
    """The variables of the end and of all that is matched on from it."""
    keys: tuple[Expression, ...]
    """The keys of the groups that read those."""


@dataclass(frozen=True)
class Climb:
    ends: tuple[End, ...]
    has_rows: bool = False
    """Whether the result depends on how many rows the edge gives."""
    is_counted: bool = False
    """Whether each stored edge has to be cut down to one end in each group."""
    early: Early | None = None
    """Without this, that is done where the rows are counted."""
    is_untested: bool = False
    """Whether a stored end with the right types passes whatever its ancestors do, and so is the nearest.

    The compiler then leaves out the climb, if the counts show that every stored end has those types.
    """
