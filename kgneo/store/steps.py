"""A step: one predicate, followed along or against its arrows."""

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from kgneo.arrays import Ints, Mask


class Step(NamedTuple):
    predicate: str
    forward: bool = True

    def reverse(self) -> "Step":
        return Step(self.predicate, not self.forward)


# In an array, a step is its code: twice its predicate's number in the catalogue, plus one if it is backward.


def reversed_codes(codes: "Ints") -> "Ints":
    return codes ^ 1


def is_forward(codes: "Ints") -> "Mask":
    forward: Mask = codes % 2 == 0
    return forward


def predicate_numbers(codes: "Ints") -> "Ints":
    return codes // 2
