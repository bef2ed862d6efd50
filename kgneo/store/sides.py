"""The edges that one statement can fetch: those of some predicates, in one direction."""

from collections.abc import Iterable
from dataclasses import dataclass

from kgneo.store.statements import Cypher, all_of, any_of, statement
from kgneo.store.steps import Step


@dataclass(frozen=True)
class Side:
    """No predicates means all of them. `weight` is an edge property that is fetched too."""

    forward: bool
    predicates: frozenset[str]
    weight: str | None = None

    @classmethod
    def of(cls, step: Step) -> "Side":
        return cls(step.forward, frozenset([step.predicate]))

    def fragment(self, name: str, labels: Iterable[str] = ()) -> Cypher:
        direction = "forward" if self.forward else "backward"
        return statement(f"graph/{name}_{direction}", types=any_of(self.predicates), labels=all_of(labels))

    def statement(self, name: str) -> Cypher:
        weights = statement("graph/weights") if self.weight else Cypher("")
        return statement(f"graph/{name}", edge=self.fragment("edge"), weights=weights)


def sides_of(steps: Iterable[Step]) -> list[Side]:
    """One for each direction that some of the steps have, the forward one first."""
    names = {True: set[str](), False: set[str]()}
    for predicate, forward, _ in steps:
        names[forward].add(predicate)
    return [Side(forward, frozenset(own)) for forward, own in names.items() if own]
