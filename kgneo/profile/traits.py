"""The traits that a predicate can have, and how sure each source makes kgneo of one."""

import re
from typing import NamedTuple

from kgneo.errors import InputError, suggest

FAMILIES = ("places", "parts", "kinds", "organisations")
"""The traits of hierarchies. The steps of one family may follow each other in any order."""

TRAITS = (*FAMILIES, "transitive", "symmetric", "locates", "classifies", "direct")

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


class Belief(NamedTuple):
    score: float
    reason: str


class Trait(NamedTuple):
    name: str
    upward: bool = True
    """For a hierarchy: whether its arrows lead from the lower node to the upper one."""

    def __str__(self) -> str:
        return "^" * (not self.upward) + self.name


def parse_trait(text: str) -> Trait:
    """Read `places`, or `^places` for a hierarchy that is stated downwards."""
    name = re.sub(r"^\^", "", text.strip()).replace("organizations", "organisations")
    if name not in TRAITS:
        raise InputError(f'no trait "{name}"; {suggest(name, TRAITS) or "there are " + ", ".join(TRAITS)}')
    if "^" in text and name not in FAMILIES:
        raise InputError(f"only a hierarchy has a direction, so write {name} without ^")
    return Trait(name, upward="^" not in text)
