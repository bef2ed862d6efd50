"""Decomposition: a branch is a chain of a question's edges from one of its ends to the target."""

from dataclasses import dataclass
from math import inf

import numpy as np

from kgneo.arrays import Ints, ints
from kgneo.binding.frames import Frame
from kgneo.compiler.frames import frame_query
from kgneo.language import Edge
from kgneo.store.batches import Read
from kgneo.store.neighbourhoods import TooLargeError
from kgneo.store.statements import combine, statement

_ALL = 2**62


@dataclass(frozen=True)
class Branch:
    """A sampler draws along one branch. The rest of the question is checked for each draw."""

    root: str
    edges: tuple[Edge, ...]
    last_start: str
    """The variable from which the last edge leads to the target."""

    def starts(self, frame: Frame, limit: float = inf) -> Ints:
        """The nodes from which the last edge starts. The edges before it are matched exactly."""
        if frame.population_size(self.root) > limit:
            raise TooLargeError
        if len(self.edges) == 1:
            return frame.population(self.root)
        before = frame_query(frame.part(self.edges[:-1], self.last_start))
        text = statement("graph/targets", patterns=before.text)
        (nodes,) = frame.snapshot.batches.fetch(
            Read(text, {**before.parameters, "limit": int(min(limit + 1, _ALL))})
        )
        if len(nodes) > limit:
            raise TooLargeError
        return np.sort(ints(nodes))


def branches(frame: Frame) -> list[Branch]:
    """Through each edge of the target, the shortest branch from each anchor, or else from each node."""
    found = []
    for last in (edge for edge in frame.edges if frame.target in edge.ends):
        start = last.other(frame.target)
        reached = [Branch(start, (last,), start)]
        for branch in reached:
            for edge in frame.edges if branch.root not in frame.anchors else ():
                further = edge.other(branch.root)
                if branch.root in edge.ends and further not in {frame.target, *(b.root for b in reached)}:
                    reached.append(Branch(further, (edge, *branch.edges), start))
        found += [branch for branch in reached if branch.root in frame.anchors or not frame.anchors]
    return sorted(found, key=lambda branch: (frame.population_size(branch.root), len(branch.edges)))


def is_small(frame: Frame, most: int) -> bool:
    """Whether the target's type, or one branch, has at most so many nodes. It takes one statement at most."""
    if frame.population_size(frame.target) <= most:
        return True
    parts = (frame.part(branch.edges, frame.target).untyped(frame.target) for branch in branches(frame))
    queries = [*map(frame_query, parts)]
    counts = [statement("graph/count_matches", patterns=query.text) for query in queries]
    parameters = {name: value for query in queries for name, value in query.parameters.items()}
    read = Read(combine("UNION ALL", counts), {**parameters, "limit": most + 1})
    return bool(counts) and min(frame.snapshot.batches.fetch(read)) <= most
