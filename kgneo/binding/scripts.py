"""What the compiler is asked to write: parts of the user's statement, with Cypher between them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from kgneo.binding.frames import Frame
from kgneo.binding.summary import Summary
from kgneo.language.expressions import Call, Expression
from kgneo.language.syntax import Clause, Match, Query
from kgneo.language.tokens import Span


class ForWarnings(str):
    """Cypher that only the warnings of a result need. A printed statement leaves it out."""


class Carried(NamedTuple):
    """It adds no text, and says that later clauses need a variable that kgneo has just bound."""

    variable: str


class Condition(NamedTuple):
    text: str
    needs: frozenset[str]
    """The variables that must be bound before it."""
    is_selective: bool = False
    """Whether it tests one variable for equality, and so is likely to leave few nodes."""
    checked: str = ""
    """The same test with what its warnings need, if that differs."""


def is_selective(test: Expression) -> bool:
    return isinstance(test, Call) and test.function in ("=", "in", "starts")


@dataclass(frozen=True)
class Patterns:
    """A MATCH in which every node gets a name, and whose WHERE is Cypher already."""

    match: Match
    conditions: tuple[Condition, ...]
    clauses: tuple[Span, ...]
    """The MATCH clauses that it stands for. Only edges of the same one must be different facts."""
    counts: bool
    """Whether the number of its rows matters."""


Script = tuple[str | Query | Clause | Expression | Patterns | Frame | Carried, ...]
"""Text stays as it is, and a part of the syntax tree is read by meaning. A frame matches its edges."""


class Naming(NamedTuple):
    """The one variable that names the groups, and clauses that bind `keys` to their keys for its node."""

    variable: str
    script: Script


@dataclass(frozen=True)
class Core:
    """The rows that a statement has for each node of its frame's target, apart from every other node."""

    frame: Frame
    matches: Script
    """Clauses that give a row for each match."""
    rows: Script
    """Clauses that follow those, and bind the variables of `Columns`."""
    summary: Summary
    once: tuple[bool, ...] = ()
    """For each measure, whether a target counts once in a group however many rows it has there."""
    naming: Naming | None = None
    """It lets small groups be counted one by one."""
    is_whole: bool = True
    """Whether these are the statement's own rows, and not those of one edge on its own."""

    def within(self, frame: Frame) -> "Core":
        """The same rows, where the edges have other patterns."""
        matches = tuple(frame if part is self.frame else part for part in self.matches)
        return replace(self, frame=frame, matches=matches)


class Columns(NamedTuple):
    """The names that kgneo gives to its own variables, parameters and columns in one statement."""

    answer: str
    """The id of a row's target."""
    keys: str
    values: str
    """A list with a value for each measure."""
    repeated: str
    """Whether Cypher would have several rows in place of an answer's one."""
    inferred: str
    """Whether an answer rests on an inferred type, or in a result, how many do."""
    seeds: str
    """The parameter for the ids of the nodes to which a statement is confined."""
    rank: str
    """A seed's place in that list."""

    @classmethod
    def after(cls, prefix: str) -> "Columns":
        return cls(*(prefix + name for name in cls._fields))

    def binding(self, answer: str, keys: str, values: str, *, has_flags: bool = False) -> str:
        """The last clause of a core's rows. With `has_flags`, `repeated` and `inferred` are bound already."""
        flags = (name if has_flags else f"false AS {name}" for name in (self.repeated, self.inferred))
        items = f"{answer} AS {self.answer}, [{keys}] AS {self.keys}, [{values}] AS {self.values}"
        return f"\nWITH {items}, {', '.join(flags)}"
