"""What the English words of a name or label say about a predicate or type."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

from kgneo.profile.traits import FAMILIES, Trait
from kgneo.profile.vocabulary import opposite_words, related_words, split_name, word_lists

_TOKEN = re.compile(r"A+(?!a)|A?a+|0+")
"""Over a text in which A stands for a capital, a for any other letter, and 0 for a digit."""
_LONGEST_TOKEN = 64
# Short words occur in longer ones by chance, as "city" does in "ethnicity". So beside letters that spell no
# known word, a run of known ones needs this many letters, and a word that is no mere particle.
_LEAST_RUN = 5
_PARTICLE = 3
_JOINED_KEY = r"(?<=....)key$"


@dataclass(frozen=True)
class Words:
    """The words of one name, in lower case."""

    words: tuple[str, ...]
    starts_with_type: bool = False
    tokens: tuple[str, ...] = ()
    """The same, before words that are run together were parted."""

    @classmethod
    def of_name(cls, name: str, types: frozenset[str] = frozenset()) -> "Words":
        return cls.of_text(text_of(name), types)

    @classmethod
    def of_text(cls, text: str, types: frozenset[str] = frozenset()) -> "Words":
        """`types` are the graph's types in lower case, which help to part words that are run together."""
        shapes = "".join(map(_shape, text))
        tokens = tuple(text[slice(*found.span())].lower() for found in _TOKEN.finditer(shapes))
        words = tuple(word for token in tokens for word in _parted(token, types))
        return cls(words, len(words) > 1 and words[0] in types, tokens)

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

    @property
    def is_passive(self) -> bool:
        """Whether its object is the one who acts, as in ownedBy and hasOwner, but not in ownerOf."""
        noun = self.words[-1 - self.is_inverted :][:1]
        return self.is_inverted != any(re.search(r"...[eo]r$", singular(word)) for word in noun)

    @cached_property
    def stems(self) -> frozenset[str]:
        """Of the words that tell one relation from another."""
        return frozenset(stem(word) for word in self.words if word not in word_lists()["fillers"])

    def is_named_in(self, other: "Words") -> bool:
        """Whether each of its words is one of the other's or short for one, as a key's are of its table."""
        ours, theirs = self._nouns, other._nouns
        found = (own in theirs or any(self._is_short_for(own, its) for its in theirs) for own in ours)
        return (bool(ours) and all(found)) or (bool(self.stems) and self.stems <= other.stems)

    @property
    def is_column(self) -> bool:
        """Whether it is named as a foreign key is: dept_id, fk_region, custkey."""
        first = [token for token in self.tokens[:1] if len(token) < _PARTICLE]  # keyPerson is none.
        return bool(self._nouns) and (
            not word_lists()["keys"].isdisjoint([*first, *self.tokens[-1:]])
            or any(re.search(_JOINED_KEY, token) for token in self.tokens)
        )

    def _is_short_for(self, word: str, whole: str) -> bool:
        """A word may lose its end. In a column's name it may be shorter still, or lose vowels: cat, ctry."""
        if whole.startswith(word):
            return len(word) + self.is_column > _PARTICLE
        has_lost_vowels = len(word) >= _PARTICLE and re.search(r"^.[^aeiou]{2}|[^aeiou]{2}$", word)
        return bool(self.is_column and has_lost_vowels and re.match(".*".join(word), whole))

    @cached_property
    def _nouns(self) -> set[str]:
        bare = (re.sub(_JOINED_KEY, "", token) for token in self.tokens)
        return {stem(word) for word in bare if word not in word_lists()["fillers"] | word_lists()["keys"]}

    @cached_property
    def kin(self) -> frozenset[str]:
        """Names that share one of these may name one relation: its stems, their groups, and its trait."""
        groups = (f" {number}" for number, group in enumerate(_groups()) if group & self.stems)
        trait = [f" {self.trait[0].name}"] if self.trait else []
        return frozenset([*self.stems, *groups, *trait])

    def is_related(self, other: "Words") -> bool:
        """Whether the vocabulary has a word of each in one group."""
        own, theirs = self.stems - other.stems, other.stems - self.stems
        return any(own & group and theirs & group for group in _groups())

    def is_opposed(self, other: "Words") -> bool:
        """Whether a word of each is the other's opposite. A particle tells only if nothing else differs."""
        ours, theirs = (
            {*map(stem, each.words)} if self.stems == other.stems else each.stems for each in (self, other)
        )
        return any((own, its) in _opposites() for own in ours - theirs for its in theirs - ours)

    def is_other_tense(self, other: "Words") -> bool:
        """Whether all that tells them apart is a verb's tense, as with worksFor and workedFor."""
        verbs = {*self.words} ^ {*other.words}
        return len({*map(stem, verbs)}) == 1 and {verb[-1] for verb in verbs} == {"s", "d"}

    @cached_property
    def negation(self) -> str | None:
        """After another word, "no" is more likely Portuguese for "in the"."""
        fillers = word_lists()["fillers"]
        first = next((place for place, word in enumerate(self.words) if word not in fillers), 0)
        kept = (word for place, word in enumerate(self.words) if word != "no" or place == first)
        return Words(tuple(kept)).found("negations")

    @cached_property
    def marks(self) -> frozenset[str]:
        """What sets it apart from a plain fact of today: a negation, a past, a hedge, or a number."""
        has = {
            "negation": self.negation,
            "past": self.found("past") or self._was_so,
            "hedge": self.found("hedges"),
        }
        return frozenset([*filter(has.get, has), *filter(str.isdigit, self.words)])

    @property
    def says_was(self) -> bool:
        return not {"was", "were", "had"}.isdisjoint(self.words)

    @property
    def _was_so(self) -> bool:
        """As in wasMemberOf. Before a participle, as in wasFoundedBy, "was" may tell of a lasting fact."""
        return self.says_was and not any(re.search(r"..(ed|en|[rw]n|l[dt]|de)$", word) for word in self.words)

    @cached_property
    def trait(self) -> tuple[Trait, str] | None:
        """The trait that the words state, and the words that do. The first rule that applies decides."""
        if self.negation:
            return Trait("direct"), self.negation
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
    def is_listed(self) -> bool:
        """Whether the name is just the words that state its trait, and no mere noun for a kind."""
        said = Words.of_text(self.trait[1]) if self.trait else None
        return (
            said is not None and self.stems <= said.stems and (not self.found("kinds") or len(self.words) > 1)
        )

    @property
    def is_bare_place(self) -> bool:
        """Whether the name only says what sort of place lies at its head: country, IN_CITY, hotelRegion."""
        lists = word_lists()
        words = self.words[1:] if self.starts_with_type else self.words
        nouns = {singular(word) for word in words} - {"in", "has", "is", "at", "of"}
        return bool(nouns) and nouns <= lists["levels"] | lists["containers"]

    @property
    def may_list_places(self) -> bool:
        """Whether it names a sort of place that may lie within its tail, as hasCity and cities do."""
        return self.is_bare_place and (self.words[0] == "has" or singular(self.words[-1]) != self.words[-1])

    def direction(self) -> tuple[bool, str] | None:
        """For a word without a family, such as parent: whether the arrow leads up, and the word."""
        is_sub = self.is_inverted and any(word.startswith("sub") for word in self.words)
        word = self.found("above", "below") or ("sub" if is_sub else None)
        if word is None or self.negation or self.found("past"):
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


def text_of(name: str) -> str:
    """Of a path such as /people/person/nationality, the last part counts; of two paths, both of those."""
    return " ".join(split_name(path)[1] for path in name.split("./"))


def _shape(letter: str) -> str:
    is_letter = letter.isalpha() or unicodedata.category(letter).startswith("M")
    return "A" if letter.isupper() else "a" if is_letter else "0" if letter.isdigit() else " "


def singular(word: str) -> str:
    if word in _known_words():
        return word
    if word.endswith("ies"):
        return word[:-3] + "y"
    return re.sub(r"(?<=ss)es$|(?<=..[^su])s$", "", word)


@lru_cache(maxsize=1 << 14)
def stem(word: str) -> str:
    """Director and directed have one stem, and so have supplies and supplied."""
    bare = re.sub(r"(?<=...)(ing|ed|er|or|e|s)$", "", singular(word))
    return re.sub(r"(?<=..)i$", "y", re.sub(r"(?<=..)([bgmnprt])\1$", r"\1", bare))


@cache
def _groups() -> list[frozenset[str]]:
    return [frozenset(map(stem, group)) for group in related_words()]


@cache
def _opposites() -> frozenset[tuple[str, str]]:
    pairs = {
        (stem(one), stem(other)) for ones, others in opposite_words() for one in ones for other in others
    }
    return frozenset(pairs | {pair[::-1] for pair in pairs})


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
