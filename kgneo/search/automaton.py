"""A set of patterns as a layered automaton, so that a search follows all of them at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kgneo.arrays import Ints, Mask, ints, locate
from kgneo.matching import Pattern
from kgneo.store.catalogue import Catalogue
from kgneo.store.steps import Step

START = 0
DEAD = -1


@dataclass(frozen=True, eq=False)
class Automaton:
    """Every transition leads one layer on, so a state also tells how many steps were taken."""

    width: int
    """The number of step codes. A transition's key is state * width + code."""
    keys: Ints
    successors: Ints
    pattern: Ints
    """For each state, the index of a pattern that ends there, or -1."""
    continues: Mask
    layers: tuple[frozenset[Step], ...]
    """The steps that leave each layer."""
    inner_layers: tuple[frozenset[Step], ...]
    """Of those, the steps after which some pattern goes on."""

    @classmethod
    def of(cls, patterns: Sequence[Pattern], catalogue: Catalogue, *, minimal: bool = True) -> "Automaton":
        """A minimal automaton merges states with the same future. In the other, a state names one pattern."""
        depth = max(map(len, patterns), default=0)
        ends = {pattern: number for number, pattern in enumerate(patterns)}
        prefixes = [
            dict.fromkeys(p[:length] for p in patterns if len(p) >= length) for length in range(depth + 1)
        ]
        states: dict[object, int] = {"start": START}
        pattern, transitions = [-1], {}
        layers: list[set[Step]] = [set() for _ in range(depth)]
        inner_layers: list[set[Step]] = [set() for _ in range(depth)]
        futures: dict[Pattern, dict[Step, int]] = {}
        for length in range(depth, -1, -1):
            for prefix in prefixes[length]:
                future = futures.pop(prefix, {})
                identity = (length, prefix in ends, frozenset(future.items())) if minimal else prefix
                state = states.setdefault(identity if prefix else "start", len(states))
                if state == len(pattern):
                    pattern.append(ends.get(prefix, -1))
                for step, successor in future.items():
                    transitions[state * catalogue.step_count + catalogue.code(step)] = successor
                if prefix:
                    futures.setdefault(prefix[:-1], {})[prefix[-1]] = state
                    layers[length - 1].add(prefix[-1])
                    inner_layers[length - 1].update(prefix[-1:] if future else ())
        keys = ints(sorted(transitions))
        return cls(
            width=catalogue.step_count,
            keys=keys,
            successors=ints([transitions[key] for key in keys.tolist()]),
            pattern=ints(pattern),
            continues=np.isin(np.arange(len(pattern)), keys // max(1, catalogue.step_count)),
            layers=tuple(map(frozenset, layers)),
            inner_layers=tuple(map(frozenset, inner_layers)),
        )

    def advance(self, states: Ints, codes: Ints) -> Ints:
        """The state after each step, or DEAD."""
        places, found = locate(self.keys, states * self.width + codes)
        return (
            np.where(found, self.successors[places], DEAD) if len(self.keys) else np.full(len(states), DEAD)
        )

    def accepts(self, states: Ints) -> Mask:
        return np.asarray((states != DEAD) & (self.pattern[states] >= 0))

    def last_steps(self) -> tuple[Ints, Ints]:
        """The states, sorted, and the step codes of the transitions that complete a pattern."""
        states, codes = np.divmod(self.keys[self.accepts(self.successors)], max(1, self.width))
        return states, codes
