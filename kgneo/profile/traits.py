"""The traits that a predicate can have, and how sure each source makes kgneo of one."""

import re
from typing import NamedTuple

from kgneo.errors import InputError, suggest

FAMILIES = ("places", "parts", "kinds", "organisations")
"""The traits of hierarchies. The steps of one family may follow each other in any order."""

DIRECTED = (*FAMILIES, "transitive", "locates", "classifies")
TRAITS = (*DIRECTED, "symmetric", "direct")

# A belief is a score like a pattern's. The default tau, 0.8, takes what is PRESUMED and refuses what is
# POSSIBLE, and both are shown as doubts where they matter.
STATED = 1.0
"""A user has set it, or the graph declares it."""
KNOWN = 0.98
"""A well-known vocabulary defines it."""
NAMED = 0.95
"""The name says so, and the edges' shape does not object."""
PRESUMED = 0.85
"""It is usually so, and nothing speaks against it."""
POSSIBLE = 0.5
"""The shape allows it, and nothing else speaks."""

# The four figures by which shapes are read.
MOST = 0.5
"""What holds for more than this share of a predicate's edges holds for the predicate."""
SOME = 0.2
"""What holds for this share of them is a habit, and no slip in the data."""
ONE = 1.1
"""A degree below this is one, but for slips in the data."""
WIDER = 1.5
"""A step converges if its edges fan in this many times as widely as they fan out."""


class Belief(NamedTuple):
    score: float
    reason: str


class Trait(NamedTuple):
    name: str
    upward: bool = True
    """Whether its arrows lead to the upper node, the place or the kind."""

    def __str__(self) -> str:
        return "^" * (not self.upward) + self.name


class Claim(NamedTuple):
    trait: Trait
    belief: Belief

    @classmethod
    def of(cls, name: str, score: float, reason: str, upward: bool = True) -> "Claim":
        return cls(Trait(name, upward), Belief(score, reason))


def parse_trait(text: str) -> Trait:
    """Read `places`, or `^places` for a hierarchy that is stated downwards."""
    name = re.sub(r"^\^", "", text.strip()).replace("organizations", "organisations")
    if name not in TRAITS:
        raise InputError(f'no trait "{name}"; {suggest(name, TRAITS) or "there are " + ", ".join(TRAITS)}')
    if "^" in text and name not in DIRECTED:
        raise InputError(f"the trait {name} has no direction, so write it without ^")
    return Trait(name, upward="^" not in text)
