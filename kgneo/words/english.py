"""The data in english.toml, and how alike two words are."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from rapidfuzz.distance import OSA, Prefix

from kgneo.profile.vocabulary import related_words
from kgneo.profile.words import stem

_DERIVED, _SYNONYM, _MISSPELT, _RELATED = 0.85, 0.8, 0.7, 0.6
_ENDING = re.compile(r"i?on|ation|ment|al|ity|ance|ence|ship|ant|ent|ure|ist|y|[b-df-hj-np-tv-z]")
_SHARED_LETTERS = 7
_LIGHT_WEIGHT = 0.25


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("english.toml").read_text("utf-8"))


@cache
def fillers() -> frozenset[str]:
    return frozenset(_data()["fillers"].split())


def without_idioms(words: list[str]) -> list[str]:
    """As many words, with one word and a filler for each idiom."""
    for place in range(len(words) - 1):
        if word := _data()["idioms"].get(" ".join(words[place : place + 2])):
            words = [*words[:place], word, "the", *words[place + 2 :]]
    return words


def number_words() -> dict[str, float]:
    return dict(_data()["numbers"])


@cache
def cues() -> list[tuple[tuple[str, ...], str, tuple[str, ...]]]:
    """Each phrase with its role, and with the nouns of the attribute that it implies, if it does."""
    found = [(phrase, role, "") for role, phrases in _data()["cues"].items() for phrase in phrases.split()]
    for nouns, forms in _data()["adjectives"].items():
        found += zip(
            forms.split(), ("attribute", ">", "most", "attribute", "<", "least"), [nouns] * 6, strict=True
        )
    return [(tuple(phrase.split("-")), role, tuple(nouns.split())) for phrase, role, nouns in found]


def places_of(word: str) -> Iterator[str]:
    """Names that a place may have if the word is its adjective, as "Italian" is Italy's."""
    yield from _data()["places"].get(word, ())
    for ending, others in _data()["demonyms"].items():
        if word.endswith(ending) and len(root := word.removesuffix(ending)) > 2:
            yield from ((root + other).capitalize() for other in others)


def match(asked: Sequence[str], name: Sequence[str]) -> float:
    """How well some words stand for a name's, from 0 to 1. Each of them has to be in the name."""
    if stem("".join(asked)) == stem("".join(name)):
        return 1.0
    asked, name = ([word for word in words if word not in fillers()] for words in (asked, name))
    if not asked or not name or len(asked) > len(name):
        return 0.0
    if stem("".join(asked)) == stem("".join(name)):
        return 0.98
    table = [[likeness(word, own) for own in name] for word in asked]
    weights = [_LIGHT_WEIGHT if own in _light() else 1.0 for own in name]
    met = [weight for weight, column in zip(weights, zip(*table, strict=True), strict=True) if any(column)]
    if not all(map(any, table)) or len(met) < len(asked):
        return 0.0
    return 0.97 * sum(map(max, table)) / len(asked) * (0.4 + 0.6 * sum(met) / sum(weights))


@cache
def _light() -> frozenset[str]:
    return frozenset(_data()["light"].split())


@lru_cache(maxsize=1 << 16)
def likeness(word: str, other: str) -> float:
    short, long = sorted((stem(word), stem(other)), key=len)
    if short == long:
        return 1.0
    if len(short) > 3 and long.startswith(short) and _ENDING.fullmatch(long[len(short) :]):
        return _DERIVED
    if Prefix.similarity(short, long) >= max(_SHARED_LETTERS, len(long) - 3):
        return _DERIVED
    for score, groups in _groups().items():
        if any(short in group and long in group for group in groups):
            return score
    return _MISSPELT if len(word) > 5 and OSA.distance(word, other) == 1 else 0.0


@cache
def _groups() -> dict[float, list[frozenset[str]]]:
    by_score = {_SYNONYM: map(str.split, _data()["synonyms"]), _RELATED: iter(related_words())}
    return {score: [frozenset(map(stem, group)) for group in groups] for score, groups in by_score.items()}
