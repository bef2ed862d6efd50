"""The entities that runs of words may name."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from rapidfuzz.distance import OSA

from kgneo.explore.names import fold, typos_allowed
from kgneo.profile.words import singular
from kgneo.store import lookup
from kgneo.store.provenance import ALIASES
from kgneo.store.snapshot import Snapshot
from kgneo.words import english
from kgneo.words.mentions import Mention, Span, Text

_LONGEST_NAME = 8
_CHOICES = 8
_DERIVED, _MISSPELT, _PART = 0.9, 0.7, 0.7
_SCANNED = 300_000
"""A graph of fewer nodes is also scanned for abbreviations and other labels, which have no index."""
_CODE = re.compile(r"[A-Z]{2,3}|[^\W\d].{3,}")
_CODE_KEY = re.compile("(?i)abbr|acronym|code|symbol|ticker|alias|othername")
_SMALL_WORDS = re.compile(r"(?<= )(Of|The|And|In|On|At|For|De|La|Von|Van)(?= )")


def entity_mentions(text: Text, known: Sequence[Mention], snapshot: Snapshot) -> list[Mention]:
    """Words that are also a cue or one of the graph's names are less likely one, but for a capital."""
    explained = {place for m in known if m.worth >= 0.6 * m.weight for place in range(m.start, m.end)}
    spans = [*text.spans(_LONGEST_NAME)]
    is_plain = {s: all(place in explained or text.is_filler(place) for place in range(*s)) for s in spans}
    spellings = {span: dict(_spellings(text, span)) for span in spans}
    names = lookup.named(snapshot, {spelling for own in spellings.values() for spelling in own})
    phrases = [fold(text.typed(*span)) for span in spans if not is_plain[span] and span[1] - span[0] < 5]
    names += lookup.with_phrases(snapshot, phrases)
    codes = {word for span in spans if not is_plain[span] and _CODE.fullmatch(word := text.typed(*span))}
    if codes and snapshot.catalogue.nodes < _SCANNED:
        keys = filter(_CODE_KEY.search, snapshot.catalogue.attributes)
        names += lookup.scanned_for(snapshot, codes, [*keys, ALIASES])
    by_name = defaultdict(set)
    for node, name in names:
        by_name[_folded(name)].add(node)
    scores = {
        span: _scores(_folded(text.typed(*span)), spellings[span], by_name, is_plain[span]) for span in spans
    }
    degrees = lookup.degrees(snapshot, {node for own in scores.values() for node in own})
    found = []
    for span, own in scores.items():
        has_capital = span[0] > 0 and text.typed(*span)[0].isupper() and not text.text.istitle()
        factor = 1.0 if not is_plain[span] else 0.9 if has_capital else 0.6
        ranked = sorted(own.keys() & degrees.keys(), key=lambda n: (-own[n] * (1 + degrees[n]) ** 0.15, n))
        if ranked:
            choices = {node: factor * own[node] for node in ranked[:_CHOICES]}
            found.append(Mention(*span, "entity", choices, text.weight(*span)))
    return found


def _spellings(text: Text, span: Span) -> Iterator[tuple[str, float]]:
    typed = text.typed(*span)
    others = [*english.places_of(fold(typed.replace(".", ""))), singular(typed), singular(typed).capitalize()]
    titled = _SMALL_WORDS.sub(lambda word: word[0].lower(), typed.title())
    for names, score in ((others, _DERIVED), ([typed, titled, typed.capitalize(), typed.upper()], 1.0)):
        for name in names:
            yield from ((spelt, score) for spelt in (name, name.replace(" ", "_"), f"The {name}"))


def _scores(
    typed: str, spellings: dict[str, float], by_name: dict[str, set[int]], is_plain: bool
) -> dict[int, float]:
    """By node. A name may also be misspelt, or have further words, as "FC Barcelona" has."""
    wanted = {_folded(spelling): score for spelling, score in spellings.items()} | {typed: 1.0}
    scores: dict[int, float] = {}
    for name, nodes in by_name.items():
        score = wanted.get(name, 0.0)
        if not score and not is_plain:
            is_misspelt = len(typed) > 4 and OSA.distance(typed, name) <= typos_allowed(typed)
            is_part = f" {typed} " in f" {name} "
            score = _PART + 0.2 * len(typed) / len(name) if is_part else _MISSPELT * is_misspelt
        scores |= {node: max(score, scores.get(node, 0)) for node in nodes if score}
    return scores


def _folded(name: str) -> str:
    return fold(name.replace(".", ""))
