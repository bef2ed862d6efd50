"""Why a result is what it is: the patterns that made it, those that nearly did, and the plan."""

from dataclasses import asdict, dataclass
from typing import Any

from kgneo.digits import for_json


@dataclass(frozen=True)
class PatternReport:
    """One pattern, written from the edge's tail to its head. Counts are estimates if the result is."""

    pattern: str
    score: float
    prior: float
    hits: int | None
    pairs: int | None
    """The evidence: `hits` of `pairs` bear the pattern out. None for a rule that takes none."""
    reason: str
    answers: float
    """How many answers it matches."""
    added: float
    """Those that the literal edge lacks or, for a near miss, that the result lacks."""
    example: str | None
    """One path, by name: `Golf -assembly-> Wolfsburg -country-> Germany`."""
    moved: list[Any] | None = None
    """For a near miss of an ungrouped aggregate: the result's row if the pattern were included."""
    label: str | None = None
    """The pattern in its predicates' labels, where the graph has any."""
    path: tuple[str, ...] = ()
    """The example in parts: names and steps in turn."""
    overrule: str | None = None
    """For a pattern that was taken: the text for `exclude` that leaves it out with its longer forms."""


@dataclass(frozen=True)
class Fallout:
    """The entities of an edge's asked type that reach no end at all by the paths that count."""

    type: str
    end: str | None
    """The type of the ends, if the question or its anchor gives one."""
    count: float
    total: int
    exact: bool
    examples: tuple[str, ...]


@dataclass(frozen=True)
class EdgeReport:
    """How one edge of the question was read."""

    predicate: str
    tau: float
    taken: tuple[PatternReport, ...]
    """The accepted patterns that match an answer, those that add most first."""
    unused: int
    """How many more patterns were accepted but match none."""
    near_misses: tuple[PatternReport, ...] = ()
    label: str | None = None
    fallout: Fallout | None = None
    """Only an explanation has it, and only where the edge's subject has a type."""


@dataclass(frozen=True)
class Doubt:
    """A verdict that may be wrong. To follow it, include `pattern`, or exclude it if it is `taken`."""

    predicate: str
    pattern: str
    taken: bool
    answers: float
    """How many answers depend on it. An answer in several groups counts in each."""
    moved: list[Any] | None
    """For an ungrouped aggregate: the result's row if the doubt were followed."""
    reason: str
    example: str
    overrule: str
    """The text for `include` or `exclude`, which names the predicate if the question has several."""
    label: str | None = None
    path: tuple[str, ...] = ()
    rules: tuple[str, ...] = ()
    """The uncertain rules that it rests on, in sentences."""


@dataclass(frozen=True)
class Cost:
    """What the planner expects of one way to answer. The time is a model's, for comparing ways."""

    method: str
    start: str
    draws: int
    milliseconds: float


@dataclass(frozen=True)
class Plan:
    method: str
    start: str
    """The end of the question from which the method works."""
    reason: str
    costs: tuple[Cost, ...] = ()


@dataclass(frozen=True)
class Explanation:
    columns: list[str]
    rows: list[list[Any]]
    exact: bool
    edges: tuple[EdgeReport, ...]
    plan: Plan
    warnings: list[str]
    doubts: tuple[Doubt, ...] = ()
    notes: tuple[str, ...] = ()
    """How types and entities were read, where that is not word for word."""

    def to_dict(self) -> dict[str, Any]:
        return dict(for_json(asdict(self)))


@dataclass(frozen=True)
class PathReport:
    """One path for one edge of a question."""

    predicate: str
    path: tuple[str, ...]
    """Names and steps in turn."""
    counts: bool
    rules: tuple[str, ...]
    """What makes it count, or keeps it from counting, in sentences."""
    overrule: str | None = None
    """For a nearest miss: the text for `include` with which the entity would be matched."""


@dataclass(frozen=True)
class Account:
    """How a question treats one entity."""

    name: str
    types: tuple[str, ...]
    matched: bool | None
    """Whether some row has it, before any aggregate or LIMIT. None where only a subquery could tell."""
    verdict: str
    paths: tuple[PathReport, ...] = ()


@dataclass(frozen=True)
class Why:
    entities: tuple[Account, ...]
    """One for each entity that has the name."""
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        return dict(for_json(asdict(self)))
