"""Tests a node for its types, where its own labels need not tell: with sameAs, and by inference."""

import math
from collections.abc import Mapping
from functools import partial

from kgneo.binding.frames import Known
from kgneo.compiler.arrows import arrow
from kgneo.compiler.writer import Writer
from kgneo.store.catalogue import RESOURCE
from kgneo.store.same_as import SameAs
from kgneo.store.sides import sides_of
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Type, all_of, labels_of, literal, plain_name
from kgneo.store.steps import Step

MAJORITY = 0.5


def own_types(writer: Writer, known: Known) -> frozenset[Type]:
    """The types of which the node itself is sure to have a label."""
    return frozenset() if writer.same_as.merges or is_inferred(writer, known) else known.types


def is_inferred(writer: Writer, known: Known) -> bool:
    """Whether some node with no type may stand for a variable."""
    return known.is_inferable and all(_weights(writer.bound.snapshot, type_) for type_ in known.types)


def type_test(writer: Writer, node: str, known: Known) -> str:
    """The labels, or else no label and the predicates of the types."""
    test = writer.same_as.has_types(node, known.types)
    if not is_inferred(writer, known):
        return test
    is_typed = writer.same_as.any_twin(node, f":{_any_type(writer.bound.snapshot)}")
    weights = (_weights(writer.bound.snapshot, type_) for type_ in sorted(known.types, key=labels_of))
    resembles = " AND ".join(_resembles(writer.same_as, node, each) for each in weights)
    return f"CASE WHEN {test} THEN true WHEN {is_typed} THEN false ELSE {resembles} END"


def scan(writer: Writer, node: str, known: Known) -> str:
    """Clauses that bind a node to every entity that may pass `type_test`, and end in a MATCH."""
    types = () if is_inferred(writer, known) else sorted(known.types, key=labels_of)
    if not writer.same_as.merges:
        return f"MATCH ({node}{all_of(types, plain_name) or users_own(writer)})"
    return represented(writer, node, all_of(types[:1], plain_name) or users_own(writer))


def represented(writer: Writer, node: str, pattern: str, imports: str = "") -> str:
    """The same for the entities of the nodes that fit the inside of a node pattern."""
    twin = writer.name("twin")
    found = f"MATCH ({twin}{pattern}) {writer.same_as.represented(twin, node)} RETURN DISTINCT {node}"
    return f"CALL ({imports}) {{ {found} }} MATCH ({node})"


def users_own(writer: Writer) -> str:
    """A label test that leaves out the bookkeeping nodes, or nothing where there are none."""
    hidden = "|".join(map(plain_name, writer.bound.hidden_labels))
    return f":!({hidden})" if hidden else ""


def _any_type(snapshot: Snapshot) -> str:
    labels = {*snapshot.catalogue.types, *snapshot.catalogue.hidden_labels} - {RESOURCE}
    return "|".join(map(plain_name, sorted(labels))) if RESOURCE in snapshot.catalogue.types else "%"


def _resembles(same_as: SameAs, node: str, weights: Mapping[Step, float]) -> str:
    """It reads only degrees, which Neo4j knows of a hub without going through its edges."""
    degree = partial(same_as.degree, node)
    known = " + ".join(
        degree(arrow([Step(name, side.forward) for name in side.predicates])) for side in sides_of(weights)
    )
    total = " + ".join(
        f"sign({degree(arrow([step]))}) * {literal(weight)}" for step, weight in weights.items()
    )
    return f"({degree('-->')} + {degree('<--')} = {known} AND {total} > 1e-9)"


def _weights(snapshot: Snapshot, type_: Type) -> dict[Step, float]:
    """For each step that leaves a type: log(share / MAJORITY). There is none if no node can be inferred.

    The share is that of the graph's other such edges that leave a node of the type. A node with no type
    resembles it if the geometric mean of its steps' shares is above one half, so one step that the type
    never has rules it out. Edges of other untyped nodes count against it: where towns have no type, the
    few typed birthplaces being countries must not make every town a country.
    """

    def build() -> dict[Step, float]:
        weights, is_possible, counts = {}, False, snapshot.counts
        by_label = [snapshot.step_counts(label) for label in labels_of(type_)]
        for step in sorted({step for row in by_label for step in row}):
            edges, typed = counts.edges.get(step.predicate, 0), [row.get(step, 0) for row in by_label]
            share = min(sum(typed), edges) / max(1, edges - 1)
            weights[step] = round(math.log(share / MAJORITY), 12) if share else -math.inf
            is_possible |= share > MAJORITY and max(typed) < edges
        return weights if is_possible else {}

    return snapshot.remember(("weights of a type", type_), build)
