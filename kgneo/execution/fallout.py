"""Finds the entities of an asked type that reach no end at all, which is how a missing rule shows."""

from dataclasses import replace

import numpy as np

from kgneo.arrays import Ints, distinct, ints
from kgneo.binding.frames import Frame, Known
from kgneo.execution.answers import are_answers
from kgneo.explanation import Fallout
from kgneo.language import Edge
from kgneo.sampling.probe import TargetProbe
from kgneo.store.catalogue import RESOURCE
from kgneo.store.statements import Type, labels_of

_TESTED = 20_000
"""A larger type is judged by so many draws."""
_EXAMPLES = 3


def fallout(frame: Frame, edge: Edge) -> Fallout | None:
    """The subject is the question's target if the edge has it, and else the edge's tail."""
    subject = frame.target if frame.target in edge.ends else edge.tail
    known, other = frame.nodes[subject], edge.other(subject)
    if not known.types or known.anchor is not None or other == subject:
        return None
    ends = _end_types(frame, frame.nodes[other])
    nodes = {subject: replace(known, is_inferable=False), other: Known("node", types=ends)}
    alone = replace(frame.part([edge], subject), nodes=nodes)
    total = alone.population_size(subject)
    tested = alone.population(subject) if total <= _TESTED else _drawn(alone)
    own = tested[frame.snapshot.representatives(tested) == tested]
    lost = own[~are_answers(alone, own)]
    names = (entity.name for entity in frame.snapshot.entities.describe(lost[:_EXAMPLES]).values())
    exact, scale = total <= _TESTED, total / max(len(tested), 1)
    return Fallout(
        " ".join(known.node.types),
        " ".join(frame.nodes[other].node.types)
        or " or ".join(sorted(n for t in ends for n in labels_of(t)))
        or None,
        len(lost) if exact else scale * len(lost),
        len(own) if exact else round(scale * len(own)),
        exact,
        tuple(names),
    )


def _end_types(frame: Frame, end: Known) -> frozenset[Type]:
    """An anchor without a type stands for any node that shares one of its own."""
    if end.anchor is None or end.types - {RESOURCE}:
        return end.types
    labels = frame.snapshot.entities.describe(ints([end.anchor])).values()
    own = frozenset(label for entity in labels for label in entity.types if label != RESOURCE)
    return frozenset([own] if own else [])


def _drawn(frame: Frame) -> Ints:
    drawn = distinct(TargetProbe(frame, np.random.default_rng(0)).draw(_TESTED).target)
    return drawn[frame.in_population(frame.target, drawn)]
