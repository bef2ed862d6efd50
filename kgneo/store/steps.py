"""A step: one predicate, followed along or against its arrows."""

from typing import NamedTuple


class Step(NamedTuple):
    predicate: str
    forward: bool = True

    def reverse(self) -> "Step":
        return Step(self.predicate, not self.forward)
