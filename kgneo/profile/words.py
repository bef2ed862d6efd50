"""What the English words of a name or label say about a predicate or type."""

import re
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

from kgneo.profile.traits import FAMILIES, Trait
from kgneo.profile.vocabulary import related_words, split_name, word_lists

_TOKEN = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+")
_LONGEST_TOKEN = 64
# Short words occur in longer ones by chance, as "city" does in "ethnicity". So beside letters that spell no
# known word, a run of known ones needs this many letters, and a word that is no mere particle.
_LEAST_RUN = 5
_PARTICLE = 3


@dataclass(frozen=True)
class Words:
    """The words of one name, in lower case."""

    words: tuple[str, ...]
    starts_with_type: bool = False

    @classmethod
    def of_name(cls, name: str, types: frozenset[str] = frozenset()) -> "Words":
        """Of a path such as /people/person/nationality, the last part counts; of two paths, both of those."""
        return cls.of_text(" ".join(split_name(path)[1] for path in name.split("./")), types)

    @classmethod
    def of_text(cls, text: str, types: frozenset[str] = frozenset()) -> "Words":
        """`types` are the graph's types in lower case, which help to part words that are run together."""
        tokens = (token.lower() for token in _TOKEN.findall(text))
        words = tuple(word for token in tokens for word in _parted(token, types))
        return cls(words, len(words) > 1 and words[0] in types)

    def found(self, *lists: str) -> str | None:
        """A word or phrase of these lists in the vocabulary that the name has."""
        return min((entry for name in lists for entry in word_lists()[name] & self._phrases), default=None)

    @property
    def family(self) -> str | None:
        """The family of hierarchies that holds the thing named. English puts that noun last."""
        for word in map(singular, reversed(self.words)):
            for name in ("levels", "containers", *FAMILIES):
                if word in word_lists()[name]:
                    return name if name in FAMILIES else "places"
        return None

    @property
    def head(self) -> "Words":
        """The noun that a type's name is about: sensor in ZoneSensor, city in "city of Japan"."""
        ends = (place for place, word in enumerate(self.words) if place and word in word_lists()["fillers"])
        return Words(self.words[: next(ends, None)][-1:])

    @property
    def says_where(self) -> bool:
        """Whether the name ends as madeIn and worksAt do. It says where only if it leads to places."""
        return self.words[-1:] in (("in",), ("at",))

    @property
    def is_inverted(self) -> bool:
        """Whether the name is written from the other end, as ownerOf and ownedBy are."""
        return self.words[-1:] in (("of",), ("by",))

    @cached_property
    def content(self) -> tuple[str, ...]:
        """The words that tell one relation from another, without their inflection."""
        words = self.words[:-1] if self.is_inverted else self.words
        return tuple(re.sub(r"(?<=...)(ed|e)$", "", singular(w)) for w in words if w not in _AUXILIARIES)

    def added_to(self, other: "Words") -> "Words | None":
        """The words that this name puts before another, as formerTeam does to team, or else None."""
        size = len(other.content)
        if not size or self.content[-size:] != other.content:
            return None
        words = [
            word for word in (self.words[:-1] if self.is_inverted else self.words) if word not in _AUXILIARIES
        ]
        return Words(tuple(words[:-size]))

    def is_related(self, other: "Words") -> bool:
        """Whether both could name one relation: one only adds words to the other, or they are akin."""
        ours, theirs = self._stems, other._stems
        return bool(ours and theirs) and (
            ours <= theirs or theirs <= ours or any(ours & group and theirs & group for group in _groups())
        )

    @cached_property
    def trait(self) -> tuple[Trait, str] | None:
        """The trait that the words state, and the words that do. The first rule that applies decides."""
        if word := self.found("negations"):
            return Trait("direct"), word
        if word := self.found("classifies"):
            return Trait("classifies"), word
        if not self.found("past") and (hierarchy := self._hierarchy()):
            return hierarchy
        for name in ("direct", "symmetric", "transitive"):
            # A member of parliament is no member of whatever parliament belongs to.
            if (word := self.found(name)) and (self.is_inverted or not word.endswith(" of")):
                return Trait(name), word
        if word := self.found("transitive_down"):
            return Trait("transitive", upward=False), word
        if word := self.found("places", "containers", "levels"):
            # A noun before "of" names the tail, as in birthplaceOf.
            return Trait("places" if self.is_bare_place else "locates", not self.is_inverted), word
        if self.words[-1:] == ("with",):
            return Trait("symmetric"), "with"
        for name, nouns in (("locates", "locates"), ("classifies", "kinds")):
            if word := self.found(nouns):
                return Trait(name, not (self.is_inverted and self.family)), word
        return None

    @property
    def is_bare_place(self) -> bool:
        """Whether the name only says what sort of place lies at its head: country, IN_CITY, hotelRegion."""
        lists = word_lists()
        words = self.words[1:] if self.starts_with_type else self.words
        nouns = {singular(word) for word in words} - {"in", "has", "is", "at", "of"}
        return bool(nouns) and nouns <= lists["levels"] | lists["containers"]

    def direction(self) -> tuple[bool, str] | None:
        """For a word without a family, such as parent: whether the arrow leads up, and the word."""
        is_sub = self.is_inverted and any(word.startswith("sub") for word in self.words)
        word = self.found("above", "below") or ("sub" if is_sub else None)
        if word is None or self.found("negations", "past"):
            return None
        return (word in word_lists()["above"]) != (self.words[-1] == "of"), word

    def _hierarchy(self) -> tuple[Trait, str] | None:
        for family in FAMILIES:
            for upward, name in ((True, f"{family}_up"), (False, f"{family}_down")):
                if name in word_lists() and (phrase := self.found(name)):
                    if phrase == "is a" and self.words[-2:] != ("is", "a"):
                        continue
                    turned = self.words[-1] == "of" and not phrase.endswith(" of")
                    return Trait(family, upward != turned), phrase
        if (direction := self.direction()) and (named := self.family):
            return Trait(named, direction[0]), " ".join(self.words)
        return None

    @cached_property
    def _phrases(self) -> frozenset[str]:
        forms = (self.words, tuple(map(singular, self.words)))
        return frozenset(" ".join(f[i : i + size]) for f in forms for size in (1, 2) for i in range(len(f)))

    @cached_property
    def _stems(self) -> frozenset[str]:
        return frozenset(stem(word) for word in self.words if word not in word_lists()["fillers"])


_AUXILIARIES = {"has", "have", "had", "is", "are", "was", "were", "the"}


def singular(word: str) -> str:
    if word in _known_words():
        return word
    if word.endswith("ies"):
        return word[:-3] + "y"
    return re.sub(r"(?<=ss)es$|(?<=..[^su])s$", "", word)


@lru_cache(maxsize=1 << 14)
def stem(word: str) -> str:
    """Director and directed have one stem."""
    return re.sub(r"(?<=...)(ing|ed|er|or|e|s)$", "", singular(word))


@cache
def _groups() -> list[frozenset[str]]:
    return [frozenset(map(stem, group)) for group in related_words()]


@cache
def _known_words() -> frozenset[str]:
    entries = [
        *(entry for entries in word_lists().values() for entry in entries),
        *map(" ".join, related_words()),
    ]
    return frozenset(word for entry in entries for word in entry.split())


@lru_cache(maxsize=1 << 14)
def _parted(token: str, types: frozenset[str]) -> list[str]:
    """Part words that are run together, leaving as few letters as possible to words that are not known."""

    def is_known(word: str) -> bool:
        return len(word) > 1 and (singular(word) in _known_words() or word in types)

    if token == "isa":
        return ["is", "a"]
    if singular(token) in _known_words() or not _PARTICLE < len(token) <= _LONGEST_TOKEN:
        return [token]

    @cache
    def best(start: int) -> tuple[int, int, tuple[str, ...]]:
        """For the letters from `start` on: how many are left over, and the number of pieces, and those."""
        choices = []
        for stop in range(start + 1, len(token) + 1):
            left, count, rest = best(stop)
            piece = token[start:stop]
            choices.append((left + len(piece) * (not is_known(piece)), count + 1, (piece, *rest)))
        return min(choices, default=(0, 0, ()))

    left, _, pieces = best(0)
    words, unread, run = list[str](), "", list[str]()
    for piece in (*pieces, ""):
        if is_known(piece):
            run.append(piece)
            continue
        if not left or (len("".join(run)) >= _LEAST_RUN and max(map(len, run)) > _PARTICLE):
            words += filter(None, [unread, *run])
            unread, run = "", []
        unread, run = unread + "".join(run) + piece, []
    return [*words, unread] if unread else words
