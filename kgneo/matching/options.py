"""The options that decide which entities are answers."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from kgneo.errors import InputError, suggest
from kgneo.matching.patterns import Pattern, format_name, format_pattern, parse_overrule

if TYPE_CHECKING:
    from kgneo.store.catalogue import Catalogue

RULES = ("evidence", "embedding", "paper", "literal")
MAX_HOPS = 5
MAX_PATTERNS = 300_000


class TooManyPatternsError(InputError):
    """More than MAX_PATTERNS patterns would have to be listed."""


@dataclass(frozen=True)
class MatchOptions:
    """`tau=None` stands for the calibrated threshold, or else the rule's own."""

    match: str = "evidence"
    tau: float | None = None
    hops: int = 3
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.match not in RULES:
            raise InputError(f"no match rule {self.match!r}; choose one of {', '.join(RULES)}")
        if self.tau is not None and not (_is_number(self.tau, (int, float)) and 0 < self.tau <= 1):
            raise InputError(f"tau must be above 0 and at most 1, not {self.tau!r}")
        if not (_is_number(self.hops, (int,)) and 1 <= self.hops <= MAX_HOPS):
            raise InputError(f"hops must be a whole number from 1 to {MAX_HOPS}, not {self.hops!r}")
        for option in ("include", "exclude"):
            object.__setattr__(self, option, _texts(option, getattr(self, option)))
        for text in self.include + self.exclude:
            _, pattern = parse_overrule(text)
            if len(pattern) > self.hops:
                raise InputError(
                    f"the pattern {format_pattern(pattern)} has {len(pattern)} steps, but hops is "
                    f"{self.hops}; shorten it, or raise hops (at most {MAX_HOPS})"
                )

    def included(self, predicate: str) -> tuple[Pattern, ...]:
        return _patterns_for(predicate, self.include)

    def excluded(self, predicate: str) -> tuple[Pattern, ...]:
        return _patterns_for(predicate, self.exclude)


def check_overrules(options: MatchOptions, predicates: Iterable[str], catalogue: "Catalogue") -> None:
    """Refuse an `include` or `exclude` that does not fit a question with these predicates."""
    asked = sorted(set(predicates))
    for text in options.include + options.exclude:
        scope, pattern = parse_overrule(text)
        check_predicates((step.predicate for step in pattern), catalogue.predicates, f" in {text!r}")
        if scope is None and len(asked) > 1:
            raise InputError(
                f"the question has several predicates, so say which one {text!r} is for, "
                f"as in {format_name(asked[0])}={format_pattern(pattern)}"
            )
        if scope is not None and scope not in asked:
            advice = suggest(scope, asked) or f"it has {', '.join(map(format_name, asked))}"
            raise InputError(f'{text!r} is for "{scope}", which the question does not ask for; {advice}')
    for predicate in asked:
        for pattern in options.included(predicate):
            if pattern in options.excluded(predicate):
                raise InputError(f"{format_pattern(pattern)} is both included and excluded; keep one")


def check_predicates(names: Iterable[str], known: Collection[str], where: str = "") -> None:
    for name in names:
        if name not in known:
            advice = suggest(name, known) or "`kgneo schema` lists the predicates"
            raise InputError(f'no predicate "{name}"{where}; {advice}')


def _is_number(value: object, kinds: tuple[type, ...]) -> bool:
    return isinstance(value, kinds) and not isinstance(value, bool)


def _texts(option: str, given: object) -> tuple[str, ...]:
    """A caller may pass one pattern, or any collection of them."""
    texts = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f'{option} takes patterns as text, like "assembly/country", not {given!r}')
    return tuple(map(str, texts))


def _patterns_for(predicate: str, texts: tuple[str, ...]) -> tuple[Pattern, ...]:
    overrules = map(parse_overrule, texts)
    return tuple(dict.fromkeys(pattern for scope, pattern in overrules if scope in (None, predicate)))
