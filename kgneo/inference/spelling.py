"""What the spelling of two names, and the vocabulary, say of whether they are wordings."""

from kgneo.inference.model import Features
from kgneo.inference.names import Name

SAME_WORDS = "the names have the same words"
AKIN = (
    SAME_WORDS,
    "one name adds words to the other",
    "one word begins with the other",
    "the vocabulary relates their words",
)
"""The features that are a ground to join two predicates."""


def by_spelling(one: Name, two: Name, is_forward: bool) -> Features:
    ours, theirs = one.words, two.words
    shared, own, other = ours.stems & theirs.stems, ours.stems - theirs.stems, theirs.stems - ours.stems
    is_same = ours.words == theirs.words or (bool(shared) and not own and not other)
    is_short = len(own) == len(other) == 1 and _begins(min(own), min(other))
    is_same |= "".join(ours.words) == "".join(theirs.words)
    is_turned = ours.is_passive != theirs.is_passive
    is_prefixed = any(a[-4:] == b[-4:] and a[:2] != b[:2] for a in own for b in other)
    said = [words.trait and words.trait[0].name for words in (ours, theirs)]
    return {
        SAME_WORDS: is_same,
        "one name adds words to the other": bool(shared) and bool(own) != bool(other),
        "one word begins with the other": is_short,
        "the names differ in one of their words": -bool(shared and own and other and not is_short),
        "the names are spelt alike": one.spelling_likeness(two),
        "two of their words differ only in how they begin": -is_prefixed,
        "the vocabulary relates their words": ours.is_related(theirs),
        "the vocabulary gives them one trait": said[0] is not None and said[0] == said[1],
        "their grammar runs the other way": -(
            bool(shared) and is_turned if is_forward else is_same and not is_turned
        ),
        "only one name says from": -(("from" in ours.words) != ("from" in theirs.words) and bool(shared)),
        "only one name says was": -(ours.says_was != theirs.says_was),
        "one name is past, possible or negated": -(one.marks != two.marks),
    }


def _begins(one: str, other: str) -> bool:
    """Whether one word is the start of another, but for its last letter, as an abbreviation is."""
    length = max(4, min(len(one), len(other)) - 1)
    return one[:length] == other[:length]
