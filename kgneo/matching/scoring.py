"""The evidence rule's scores. None depends on tau, so raising tau can only remove patterns.

A pattern gets the best score that any one ground gives it. Grounds never add up: a fair
similarity and a handful of hits are two weak reasons, not a strong one.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise, starmap
from math import prod

from kgneo.matching.options import MAX_PATTERNS, TooManyPatternsError
from kgneo.matching.tallies import ENOUGH_MISSES, ENOUGH_PAIRS, Codes, Tallies, Tally

DOUBT = 2
"""Misses that every pattern starts with, so that it takes 8 clean hits to score 0.8."""

STRANGER = 5
"""What a miss weighs when the first step is not the asked predicate: 0.8 then takes over 95% hits."""

SOUND = 0.7
"""The least score of a pattern from which others are inferred."""

REFUTED = 4
"""An inferred pattern is dropped where it has this many misses to a hit."""

ODDITY = 0.05
"""A continuation rarer than this share of the literal edges is a slip in the data, however similar."""


class Ground(Enum):
    COUNTS = auto()
    PRIOR = auto()
    CONTAINMENT = auto()
    SYNONYM = auto()
    PARTS = auto()


@dataclass(frozen=True)
class Score:
    value: float
    ground: Ground
    tally: Tally
    parts: tuple[Codes, ...] = ()


def prior(codes: Codes, similarity: Mapping[int, float]) -> float:
    """Eq. 2: the geometric mean of the steps' similarities to the asked predicate."""
    return float(prod(similarity.get(code, 0.0) for code in codes) ** (1 / len(codes)))


def by_counts(tally: Tally, miss_weight: int = 1, doubt: int = DOUBT) -> float:
    """h / (h + miss_weight (n - h) + doubt), and no more than the entities behind the hits could show."""
    agreement = tally.hits / (tally.hits + miss_weight * (tally.pairs - tally.hits) + doubt)
    return min(agreement, tally.witnesses / (tally.witnesses + doubt))


def by_prior(belief: float, hits: int, against: int) -> float:
    """The prior, lowered by the pairs that speak against it."""
    return min(belief, (hits + DOUBT * belief) / (hits + against + DOUBT))


def synonym_prior(belief: float, tally: Tally) -> float:
    """Even a silent pair counts against a synonym: it meets the asked predicate, and says something else."""
    return by_prior(belief, tally.hits, STRANGER * (tally.misses + tally.open) + tally.silent)


class Scores:
    """The scores of the patterns that may stand for the step `base`, built up ground by ground."""

    def __init__(self, base: int, tallies: Tallies, hops: int, onward: Collection[int]) -> None:
        self.base, self.tallies, self._hops, self.onward = base, tallies, hops, set(onward)
        self.of: dict[Codes, Score] = {(base,): Score(1.0, Ground.COUNTS, tallies[base,])}

    def offer(self, codes: Codes, score: Score) -> None:
        """Keep the better score. A pattern that walks back through a hub gets none."""
        if len(codes) > self._hops or any(code % 2 and code not in self.onward for code in codes[1:]):
            return
        if codes not in self.of or score.value > self.of[codes].value:
            self.of[codes] = score

    def value(self, codes: Codes) -> float:
        return self.of[codes].value if codes in self.of else 0.0

    def add_counts(self) -> None:
        for codes in sorted(self.tallies.borne_out, key=len):
            tally = self.tallies[codes]
            # There are more long patterns than short ones to be right by chance, hence the doubt by step.
            strict = by_counts(tally, STRANGER, DOUBT * len(codes))
            trusted = min(self.value(codes[:1]), by_counts(tally))
            self.offer(codes, Score(max(strict, trusted), Ground.COUNTS, tally))

    def add_priors(self, similarity: Mapping[int, float], continuations: bool) -> None:
        common = ODDITY * self.tallies.pooled((self.base,)).hits
        for codes in self.tallies.seen if similarity else ():
            if len(codes) == 1:
                tally = self.tallies[codes]
                self.offer(codes, Score(synonym_prior(prior(codes, similarity), tally), Ground.PRIOR, tally))
            elif continuations and codes[0] == self.base and codes in self.tallies.reaching:
                tally = self.tallies[codes]
                if tally.hits + tally.silent >= common:
                    value = by_prior(prior(codes, similarity), tally.hits, tally.misses + tally.open)
                    self.offer(codes, Score(value, Ground.PRIOR, tally))

    def add_containment(self, inside: Mapping[int, Tally]) -> None:
        """What lies in a place lies in all that holds the place. And one word for "in" stands for another."""
        borne_out = (
            c for c in self.tallies.borne_out if c[0] == self.base and c[-1] in inside and len(c) > 1
        )
        if all(map(self._refuted, borne_out)) or (self.base,) not in self.tallies.reaching:
            return  # The predicate is not about places.
        following = {code for codes in self.tallies.seen if codes[0] == self.base for code in codes[1:]}
        for code, tally in inside.items():
            if code in following:
                self.offer((self.base, code), Score(by_counts(tally), Ground.CONTAINMENT, tally))
            if self.base in inside and (code,) in self.tallies and not self._refuted((code,), ENOUGH_PAIRS):
                value = min(by_counts(tally), by_counts(inside[self.base]))
                self.offer((code,), Score(value, Ground.CONTAINMENT, tally))

    def borrow(self, theirs: "Scores") -> None:
        """What stands for a synonym stands for the predicate, unless the predicate's own evidence objects."""
        synonym = (theirs.base,)
        self.onward |= theirs.onward
        for codes, score in theirs.of.items():
            if len(codes) > 1 and theirs.base in codes and score.value >= SOUND and not self._refuted(codes):
                least = min(score.value, self.value(synonym))
                self.offer(codes, Score(least, Ground.SYNONYM, score.tally, (synonym,)))

    def add_parts(self, can_follow: Callable[[int, int], bool]) -> None:
        """What means the predicate may stand for it: from builtIn and assembly/country, builtIn/country."""
        frames = {
            c: s.value for c, s in self.of.items() if s.value >= SOUND and self.base in c and len(c) > 1
        }
        meeting = {pair for codes in self.tallies.seen for pair in pairwise(codes)}
        sound: defaultdict[int, list[Codes]] = defaultdict(list)
        for length in range(1, self._hops + 1):
            for frame, value in frames.items():
                for place in (place for place, code in enumerate(frame) if code == self.base):
                    for part in sound[length - len(frame) + 1]:
                        if place and len(part) > 1 and (frame[place - 1], part[0]) not in meeting:
                            continue
                        codes = frame[:place] + part + frame[place + 1 :]
                        # A synonym may reach all that the predicate does, even where the sample shows less.
                        possible = len(part) == 1 or all(starmap(can_follow, pairwise(codes[place + 1 :])))
                        if possible and not self._refuted(codes):
                            least = min(value, self.of[part].value)
                            self.offer(codes, Score(least, Ground.PARTS, self.tallies[codes], (frame, part)))
                if len(self.of) > MAX_PATTERNS:
                    raise TooManyPatternsError(
                        f"over {MAX_PATTERNS:,} patterns have to be judged; lower hops"
                    )
            sound[length] = [
                c for c, s in self.of.items() if len(c) == length and s.value >= SOUND and c != (self.base,)
            ]

    def _refuted(self, codes: Codes, least: int = ENOUGH_MISSES) -> bool:
        tally = self.tallies.pooled(codes)
        return tally.misses >= least + REFUTED * tally.hits
