"""The plans by which a statement can be answered. Each is data, and prints as what it will do."""

from dataclasses import dataclass
from math import inf

from kgneo.planning.cores import Core
from kgneo.planning.costs import Workload
from kgneo.planning.strategies import Strategy
from kgneo.planning.summary import Summary
from kgneo.rewriting.statement import Rewritten
from kgneo.sampling.branches import Branch
from kgneo.search.bound import BoundQuestion


@dataclass(frozen=True)
class SearchPlan:
    """The client's exact search for a plain question. It gives up after `limit` nodes and edges."""

    bound: BoundQuestion
    branch: Branch | None
    """The edges that it follows first. None starts at the targets."""
    reason: str
    limit: float = inf
    method: str = "exact"

    @property
    def start(self) -> str:
        return self.bound.spoken(self.branch.root if self.branch else self.bound.question.target)

    def __str__(self) -> str:
        return f"search from {self.start}" + (
            f", for up to {self.limit:,} nodes and edges" if self.limit < inf else ""
        )


@dataclass(frozen=True)
class RewritePlan:
    """One statement that Neo4j runs. It gives up if a search for its parameters grows too large."""

    rewritten: Rewritten
    reason: str
    is_lenient: bool = False
    """Whether it reads untidy values, because Neo4j has failed on them."""

    def __str__(self) -> str:
        searches = (f"search for ${name}\n" for name in self.rewritten.searches)
        return f"{''.join(searches)}run\n{self.rewritten.text}"


@dataclass(frozen=True)
class SamplingPlan:
    """Draws of the targets of `bound`. It gives up where counting proves the better way."""

    bound: BoundQuestion
    summary: Summary
    strategies: tuple[Strategy, ...]
    needs_pilot: bool
    """Whether the cheapest strategy depends on how many draws it takes."""
    workload: Workload
    exact_cost: float
    reason: str
    core: Core | None = None
    """The statement that validates the draws. Without one, the client's search does."""

    def __str__(self) -> str:
        strategies = " or ".join(f"{strategy.method} from {strategy.start}" for strategy in self.strategies)
        return f"sample by {strategies}" + (f", and validate by\n{self.core.text}" if self.core else "")


Plan = SearchPlan | RewritePlan | SamplingPlan
