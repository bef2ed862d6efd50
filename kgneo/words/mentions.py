"""What each run of words may be: a cue, a number, or one of the graph's names or entities."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

from kgneo.explore.names import fold
from kgneo.profile.glossary import Glossary
from kgneo.profile.words import Words, singular
from kgneo.store.catalogue import RESOURCE
from kgneo.store.kinds import Kind
from kgneo.store.snapshot import Snapshot
from kgneo.words import english

_TOKEN = re.compile(
    r"(?<!\w)-?\d+(?:,\d{3})*(?:\.\d+)?(?=k?(?![^\W_]))|[^\W_]+(?:\.[^\W\d_]\b\.?)*|[<>]=?|=|[%$€£]"
)
_NUMBER = re.compile(r"-?\d[\d,.]*")
_LONGEST_NAME = 4
_LEAST_SCORE = 0.4
_CHOICES = 32
_BEAM = 40

Span = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Mention:
    start: int
    end: int
    kind: str
    """type, predicate, attribute, entity or number, or else the role of a cue."""
    choices: Mapping[Any, float] = field(default_factory=dict)
    """What it may be, each with a score up to 1. For a cue, the attributes that it implies."""
    weight: int = 1
    """How many of its words are no fillers."""
    predicates: Mapping[str, float] = field(default_factory=dict)
    """For a type: the predicates that the same words may be."""

    @property
    def worth(self) -> float:
        """What it adds to a reading at best."""
        return self.weight * max(self.choices.values(), default=1.0)


class Text:
    def __init__(self, text: str) -> None:
        self.text, self._tokens = text, [*_TOKEN.finditer(text)]
        self.words = english.without_idioms(
            [
                token[0] if _NUMBER.fullmatch(token[0]) else fold(token[0].replace(".", ""))
                for token in self._tokens
            ]
        )

    def typed(self, start: int, end: int) -> str:
        return self.text[self._tokens[start].start() : self._tokens[end - 1].end()]

    def is_filler(self, place: int) -> bool:
        """In capitals, as US is, a word is none."""
        typed = self._tokens[place][0]
        return self.words[place] in english.fillers() and (
            len(typed) < 2 or not typed.isupper() or self.text.isupper()
        )

    def weight(self, start: int, end: int) -> int:
        return max(sum(not self.is_filler(place) for place in range(start, end)), 1)

    def spans(self, longest: int) -> Iterator[Span]:
        """Those that neither start nor end with a filler."""
        telling = [place for place in range(len(self.words)) if not self.is_filler(place)]
        return ((start, last + 1) for start in telling for last in telling if start <= last < start + longest)


def known_mentions(text: Text, snapshot: Snapshot) -> list[Mention]:
    """All but those of entities."""
    lexicons = {
        kind: snapshot.keep_summary(("lexicon", kind), partial(_Lexicon, snapshot, kind))
        for kind in snapshot.catalogue.names
    }
    cues = [*_cues(text, lexicons["attribute"])]
    operators = [cue for cue in cues if cue.kind[0] in "<>"]  # The "least" of "at least" is no cue.
    found = [*_numbers(text), *(c for c in cues if not any(o.start < c.start < o.end for o in operators))]
    for kind, lexicon in lexicons.items():
        alike = cache(lexicon.alike)
        for start, end in text.spans(_LONGEST_NAME):
            choices = lexicon.matching(text.words[start:end], alike(text.words[start]))
            if end < len(text.words) and text.is_filler(end):  # A name may end in one, as flowsInto does.
                longer = lexicon.matching(text.words[start : end + 1], alike(text.words[start]))
                choices |= {name: score for name, score in longer.items() if score == 1}
            if choices:
                found.append(Mention(start, end, kind, choices, text.weight(start, end)))
    predicates = {(m.start, m.end): m.choices for m in found if m.kind == "predicate"}
    return [
        replace(m, predicates=predicates.get((m.start, m.end), {})) if m.kind == "type" else m for m in found
    ]


def _cues(text: Text, attributes: "_Lexicon") -> Iterator[Mention]:
    for phrase, role, nouns in english.cues():
        for start in (n for n in range(len(text.words)) if tuple(text.words[n : n + len(phrase)]) == phrase):
            choices: dict[str, float] = {}
            for rank, noun in enumerate(nouns):
                for name, score in attributes.matching([noun], attributes.alike(noun)).items():
                    choices[name] = max(choices.get(name, 0), (0.6 + 0.4 * score) * 0.93**rank)
            if choices or not nouns:
                yield Mention(
                    start, start + len(phrase), role, choices, text.weight(start, start + len(phrase))
                )


def segmentations(mentions: Sequence[Mention], length: int) -> list[tuple[Mention, ...]]:
    """The ways to choose mentions that do not overlap, and that together are worth most."""
    best: list[list[tuple[float, tuple[Mention, ...]]]] = [[(0.0, ())]]
    for end in range(1, length + 1):
        longer = [
            (worth + m.worth - 0.05, (*way, m))
            for m in mentions
            if m.end == end
            for worth, way in best[m.start]
        ]
        best.append(sorted([*longer, *best[-1]], key=lambda entry: -entry[0])[:_BEAM])
    return [way for _, way in best[-1]]


class _Lexicon:
    """The graph's names of one kind, by the words of each name and of its label."""

    def __init__(self, snapshot: Snapshot, kind: Kind) -> None:
        glossary = Glossary(snapshot)
        names = {*snapshot.catalogue.names[kind], *glossary.declared(kind)} - {RESOURCE, "uri", "name"}
        entries = [(name, Words.of_name(name).words) for name in sorted(names)]
        entries += [
            (name, tuple(fold(label).split()))
            for name, label in glossary.labels(kind).items()
            if name in names
        ]
        self._by_word = defaultdict(list)
        for name, words in entries:
            for word in {*words, "".join(words)}:
                self._by_word[word].append((name, words))

    def alike(self, word: str) -> list[tuple[str, tuple[str, ...]]]:
        return [
            entry
            for own, entries in self._by_word.items()
            if english.likeness(word, own)
            for entry in entries
        ]

    def matching(
        self, words: Sequence[str], alike: Iterable[tuple[str, tuple[str, ...]]]
    ) -> dict[str, float]:
        """`alike` are the entries for the first word."""
        entries = {
            *alike,
            *self._by_word.get("".join(words), ()),
            *self._by_word.get(singular("".join(words)), ()),
        }
        scores = sorted((english.match(words, own), name) for name, own in entries)
        return {name: score for score, name in scores[-_CHOICES:] if score >= _LEAST_SCORE}


def _numbers(text: Text) -> Iterator[Mention]:
    spelt = english.number_words()
    for start, word in enumerate(text.words):
        if word in spelt or _NUMBER.fullmatch(word):
            value = spelt.get(word) or float(word.replace(",", ""))
            factor = spelt.get("".join(text.words[start + 1 : start + 2]), 0)
            value, end = (value * factor, start + 2) if factor >= 100 else (value, start + 1)
            is_whole = abs(value - round(value)) < 1e-9 * max(abs(value), 1) if abs(value) < 2**53 else False
            yield Mention(start, end, "number", {round(value) if is_whole else value: 1.0}, end - start)
