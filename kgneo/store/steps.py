"""A step: one predicate, followed along or against its arrows."""

from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from kgneo.arrays import Ints, Mask


class Requirement(NamedTuple):
    """An edge's property must have a value, or be missing if that is None."""

    keys: tuple[str, ...]
    """The property's names. The first that the edge has is read."""
    kind: str
    """The value's type, so that 1 differs from true, and requirements can be sorted."""
    value: Any

    @classmethod
    def of(cls, key: str, value: Any) -> "Requirement":
        has_zone = getattr(value, "tzinfo", None) is not None
        return cls((key,), type(value).__name__ + " with a zone" * has_zone, value)


class Guard(NamedTuple):
    """What a rule asks of a stored edge beside its predicate."""

    tail: tuple[tuple[str, ...], ...] = ()
    head: tuple[tuple[str, ...], ...] = ()
    """For each type that the node there must have, the labels that stand for it."""
    requires: tuple[Requirement, ...] = ()
    tail_lacks: tuple[str, ...] = ()
    head_lacks: tuple[str, ...] = ()
    """Labels that the node there must not have."""

    @property
    def is_shared(self) -> bool:
        """Nearly all steps have the same empty guard, so a cache does not weigh it."""
        return not self

    def __bool__(self) -> bool:
        return any(self)

    def joined(self, other: "Guard") -> "Guard":
        parts: Any = (tuple(sorted({*own, *theirs})) for own, theirs in zip(self, other, strict=True))
        return Guard(*parts)


class Step(NamedTuple):
    predicate: str
    forward: bool = True
    guard: Guard = Guard()
    """Only compiled statements test it. A search on the client finds more paths, and they are checked."""

    def reverse(self) -> "Step":
        return Step(self.predicate, not self.forward, self.guard)

    @property
    def bare(self) -> "Step":
        """The step without its guard."""
        return Step(self.predicate, self.forward) if self.guard else self

    def starting_at(self, labels: tuple[str, ...]) -> "Step":
        """The same step, but only from a node with one of some labels."""
        return self.guarded(Guard(tail=(labels,)) if self.forward else Guard(head=(labels,)))

    def not_ending_at(self, labels: tuple[str, ...]) -> "Step":
        return self.guarded(Guard(head_lacks=labels) if self.forward else Guard(tail_lacks=labels))

    def guarded(self, guard: Guard) -> "Step":
        return Step(self.predicate, self.forward, self.guard.joined(guard))


# In an array, a step is its code: twice its predicate's number in the catalogue, plus one if it is backward.


def reversed_codes(codes: "Ints") -> "Ints":
    return codes ^ 1


def is_forward(codes: "Ints") -> "Mask":
    forward: Mask = codes % 2 == 0
    return forward


def predicate_numbers(codes: "Ints") -> "Ints":
    return codes // 2
