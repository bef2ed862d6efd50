"""Which nodes may stand for a variable: by their types, or by the type that their predicates suggest."""

import numpy as np

from kgneo.arrays import Ints, Mask, distinct, ints
from kgneo.search.bound import BoundQuestion
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Type, labels_of

MAJORITY = 0.5


def admitted(bound: BoundQuestion, variable: str, nodes: Ints) -> tuple[Mask, Mask]:
    """For sorted distinct nodes: which may stand for the variable, and which of them only by inference."""
    entities, types = bound.snapshot.entities, bound.types[variable]
    fits, inferred = entities.has_types(nodes, types), np.zeros(len(nodes), dtype=bool)
    if variable in bound.inferable and not fits.all():
        unknown = np.flatnonzero(~fits)
        unknown = unknown[entities.untyped(nodes[unknown])]
        inferred[unknown] = np.all([resembles(bound.snapshot, nodes[unknown], t) for t in types], axis=0)
    return fits | inferred, inferred


def population(bound: BoundQuestion, variable: str) -> Ints:
    """Sorted nodes among which are all that may stand for the variable."""
    if variable in bound.anchors:
        return ints([bound.anchors[variable]])
    entities = bound.snapshot.entities
    members = entities.members(bound.types[variable])
    return distinct(np.append(members, entities.all_untyped())) if variable in bound.inferable else members


def population_size(bound: BoundQuestion, variable: str) -> int:
    """How many nodes it takes reading to list the population."""
    types = () if variable in bound.inferable else bound.types[variable]
    return 1 if variable in bound.anchors else bound.snapshot.entities.count(types)


def resembles(snapshot: Snapshot, nodes: Ints, type_: Type) -> Mask:
    """Which untyped nodes have the predicates of a type.

    For each step that leaves a node, take the share of the graph's other such edges that leave a node
    of the type. The geometric mean of these shares must be above one half, so one step that the type
    never has rules it out. Edges of other untyped nodes count against it: where towns have no type,
    the few typed birthplaces being countries must not make every town a country.
    """
    if not len(nodes):
        return np.zeros(0, dtype=bool)
    owners, codes = snapshot.entities.steps(nodes)
    # What each node's product of shares may still lose. No share is above 1, so none wins it back.
    slack = np.bincount(owners, minlength=len(nodes)) * -np.log(MAJORITY)
    steps = {snapshot.catalogue.step(code): code for code in distinct(codes).tolist()}
    possible = snapshot.steps_leaving([type_], steps)
    slack[owners[~np.isin(codes, [steps[step] for step in possible])]] = 0
    for step in sorted(possible):
        holders = owners[codes == steps[step]]
        if (slack[holders] > 0).any():
            typed = sum(snapshot.neighbourhoods.count(step, label) for label in labels_of(type_))
            edges = snapshot.edge_count(step.predicate)
            share = min(typed, edges) / max(1, edges - 1)
            slack[holders] += np.log(share) if share else -np.inf
    return np.asarray(slack > 1e-9)
