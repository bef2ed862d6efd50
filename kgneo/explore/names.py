"""How near a name is to what a person typed, forgiving case, accents and typos."""

import re
import unicodedata
from urllib.parse import unquote

from rapidfuzz.distance import OSA

_WORD = re.compile(r"[^\W_]+")
# Letters that Unicode does not take apart into a base and an accent.
_PLAINER = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "\u0131": "i", "æ": "ae", "œ": "oe", "þ": "th"}
)


def fold(text: str) -> str:
    """Words in lower case, without accents. Text that has no letter or digit stays as it is."""
    text = unquote(text).casefold()
    if not text.isascii():
        apart = unicodedata.normalize("NFKD", text).translate(_PLAINER)
        text = unicodedata.normalize("NFC", "".join(c for c in apart if not "\u0300" <= c <= "\u036f"))
    return " ".join(_WORD.findall(text)) or text.strip()


def typos_allowed(word: str) -> int:
    return 0 if len(word) < 3 or word.isdigit() else 1 if len(word) < 7 else 2


def pieces(wanted: str) -> set[str]:
    """The start and the end of the longest word. One typo, even a swap, leaves one of them whole."""
    word = max(wanted.split(), key=len)
    size = min(4, (len(word) - 1) // 2) if typos_allowed(word) else len(word)
    return {word[:size], word[-size:]}


def distance(wanted: str, name: str) -> float | None:
    """For folded texts: 0 if they are the same, more the further apart, None if too far.

    A typo costs 1, a word that is only begun 0.75, and further words in the name 0.5 together.
    """
    costs = [_word_cost(word, name.split()) for word in wanted.split()]
    found = [0.5 + sum(filter(None, costs))] if None not in costs else []
    if (typos := OSA.distance(wanted, name)) <= typos_allowed(wanted):
        found.append(typos)
    if wanted in name and (len(wanted) > 3 or not wanted.isalnum() or not wanted.isascii()):
        found.append(2.75)
    return min(found, default=None)


def _word_cost(word: str, others: list[str]) -> float | None:
    costs = [typos for other in others if (typos := OSA.distance(word, other)) <= typos_allowed(word)]
    return min([*costs, *(0.75 for other in others if other.startswith(word))], default=None)
