"""Decomposition: a branch is a chain of a question's edges from one of its ends to the target."""

from dataclasses import dataclass
from math import inf

import numpy as np

from kgneo.arrays import Ints
from kgneo.language import Edge
from kgneo.search.bound import BoundQuestion
from kgneo.search.join import Join
from kgneo.search.types import population, population_size
from kgneo.store.neighbourhoods import TooLargeError


@dataclass(frozen=True)
class Branch:
    """A sampler draws along one branch. The rest of the question is checked for each draw."""

    root: str
    edges: tuple[Edge, ...]
    last_start: str
    """The variable from which the last edge leads to the target."""

    def starts(self, bound: BoundQuestion, limit: float = inf) -> Ints:
        """The nodes from which the last edge starts. The edges before it are matched exactly."""
        if population_size(bound, self.root) > limit:
            raise TooLargeError
        if len(self.edges) == 1:
            return population(bound, self.root)
        bindings = Join(bound, limit).from_end(self.root, [self.last_start], self.edges[:-1])
        return np.sort(bindings.columns[self.last_start])


def branches(bound: BoundQuestion) -> list[Branch]:
    """Through each edge of the target, the shortest branch from each anchor, or else from each node."""
    question, found = bound.question, []
    for last in (edge for edge in question.edges if question.target in edge.ends):
        start = last.other(question.target)
        reached = [Branch(start, (last,), start)]
        for branch in reached:
            for edge in question.edges if branch.root not in bound.anchors else ():
                further = edge.other(branch.root)
                if branch.root in edge.ends and further not in {question.target, *(b.root for b in reached)}:
                    reached.append(Branch(further, (edge, *branch.edges), start))
        found += [branch for branch in reached if branch.root in bound.anchors or not bound.anchors]
    return sorted(found, key=lambda branch: (population_size(bound, branch.root), len(branch.edges)))
