"""Reads some answers again by fewer patterns, to tell which of them rest on one verdict."""

from collections.abc import Sequence
from functools import cached_property

from kgneo.arrays import Ints, distinct
from kgneo.binding.scripts import Core
from kgneo.execution.trace import Trace
from kgneo.execution.what_if import Members, WhatIf
from kgneo.language import Edge
from kgneo.rules.patterns import steps_of
from kgneo.store.steps import Step

_TRACED = 20_000
"""The most answers whose paths are listed."""


class Rereader:
    """For some `members` of a core, and cores that differ from it by fewer patterns on some edges.

    Neo4j takes long to plan a statement with many patterns, and a graph may have hundreds of doubts. So
    where those edges join the target to anchors, their paths are fetched once and judged here. Elsewhere an
    answer may have a farther end, or another group, that only Neo4j can find, and a sample may miss a
    verdict's few answers.
    """

    def __init__(self, what_if: WhatIf, core: Core, members: Members, edges: Sequence[Edge]) -> None:
        self._what_if, self._core, self._members, self._edges = what_if, core, members, edges
        fixed = {core.frame.target, *core.frame.anchors}
        has_all = len(members.target) <= _TRACED and bool((members.weight == 1).all())
        self.is_local = has_all and all(edge.ends <= fixed for edge in edges)

    def matched(self, core: Core, members: Members) -> Members:
        """Those of some of the members that a core has."""
        if self.is_local:
            return members.of(self.trace(core, members.target).target)
        return self._what_if.members(core, members.answers).within(members)

    def steps(self, core: Core, targets: Ints) -> set[Step]:
        """Of the paths that match some answers, in the direction in which overrules are written."""
        return {
            each
            for edge, traced in self.trace(core, targets).edges.items()
            for judgement in traced.patterns
            for step in steps_of(judgement.pattern)
            for each in (step, *(() if edge.directed else [step.reverse()]))
        }

    def trace(self, core: Core, targets: Ints) -> Trace:
        targets = distinct(targets)
        if self.is_local:
            return self._whole.under(core.frame, targets)
        return Trace(self._what_if.bound, core, targets[:: len(targets) // _TRACED + 1], self._edges)

    @cached_property
    def _whole(self) -> Trace:
        return Trace(self._what_if.bound, self._core, distinct(self._members.target), self._edges)
