"""A pattern, and how it is written: as a SPARQL property path, such as `bornIn/(locatedIn|^contains)*`."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace

from kgneo.errors import InputError
from kgneo.store.steps import Step


@dataclass(frozen=True)
class Group:
    """Any one of some patterns: once, any number of times (`*`), or at least once (`+`)."""

    options: tuple["Pattern", ...]
    repeat: str = ""


Pattern = tuple[Step | Group, ...]
"""The parts of a path, from the tail of a question's edge to its head. One that repeats is a closure."""

_NAME = r"`(?:[^`]|``)+`|[^\s/^=`|*+()]+"
_TOKEN = re.compile(rf"\s*({_NAME}|\S)")
_SCOPE = re.compile(rf"\s*({_NAME})\s*=")
_PLAIN = re.compile(r"[\w.:-]+")
_MOST_BRACKETS = 20


def one_of(options: Iterable[Pattern], repeat: str = "") -> Pattern:
    """A group in its plainest form. Without options there is nothing to repeat, and the pattern is empty."""
    unique = tuple(sorted(set(options), key=_order))
    if len(unique) == 1 and not repeat:
        return unique[0]
    return (Group(unique, repeat),) if unique else ()


def _order(pattern: Pattern) -> tuple[str, list[Step]]:
    return format_pattern(pattern).lstrip("^"), [*steps_of(pattern)]


def any_step(steps: Iterable[Step], repeat: str = "") -> Pattern:
    return one_of(((step,) for step in steps), repeat)


def reverse(pattern: Pattern) -> Pattern:
    """The same paths, walked from the other end."""
    return tuple(
        part.reverse() if isinstance(part, Step) else replace(part, options=tuple(map(reverse, part.options)))
        for part in reversed(pattern)
    )


def steps_of(pattern: Pattern) -> Iterator[Step]:
    for part in pattern:
        yield from [part] if isinstance(part, Step) else (s for o in part.options for s in steps_of(o))


def is_single_path(pattern: Pattern) -> bool:
    return all(isinstance(part, Step) for part in pattern)


def is_closure(pattern: Pattern) -> bool:
    return any(isinstance(p, Group) and (p.repeat or any(map(is_closure, p.options))) for p in pattern)


def shortest(pattern: Pattern) -> int:
    """The fewest steps of a path that the pattern describes."""
    lengths = (
        1 if isinstance(part, Step) else 0 if part.repeat == "*" else min(map(shortest, part.options))
        for part in pattern
    )
    return sum(lengths)


def longest(pattern: Pattern) -> int:
    """The most steps of a path that the pattern describes without repeating a group."""
    return sum(1 if isinstance(part, Step) else max(map(longest, part.options)) for part in pattern)


def continuations(pattern: Pattern) -> Iterator[tuple[Step, Pattern]]:
    """Each step that a path may start with, and a pattern for the rest of it (Antimirov's derivatives)."""
    for place, part in enumerate(pattern):
        rest = pattern[place + 1 :]
        if isinstance(part, Step):
            yield part, rest
            return
        again = (replace(part, repeat="*"),) if part.repeat else ()
        for option in part.options:
            yield from ((step, inner + again + rest) for step, inner in continuations(option))
        if shortest((part,)):
            return


def rests_after(pattern: Pattern, path: Pattern) -> set[Pattern]:
    """What a pattern lets follow a single path, whatever its guards ask."""
    rests = {pattern}
    for step in steps_of(path):
        rests = {rest for open_ in rests for first, rest in continuations(open_) if first[:2] == step[:2]}
    return rests


def describes(pattern: Pattern, path: Pattern) -> bool:
    """Whether a single path is one of the pattern's, whatever its guards ask."""
    return any(not shortest(rest) for rest in rests_after(pattern, path))


def narrowed(pattern: Pattern, steps: Collection[Step]) -> Pattern | None:
    """The pattern with only these steps, or None if it describes no path then."""
    parts: list[Step | Group] = []
    for part in pattern:
        kept: Pattern | None
        if isinstance(part, Step):
            kept = (part,) if part.bare in steps else None
        else:
            options = [found for option in part.options if (found := narrowed(option, steps)) is not None]
            kept = one_of(filter(None, options), part.repeat) if options or part.repeat == "*" else None
        if kept is None:
            return None
        parts += kept
    return _tidied(parts)


def _tidied(parts: list[Step | Group]) -> Pattern:
    """Write a/a* and a*/a as a+."""
    for place, part in enumerate(parts):
        if isinstance(part, Group) and part.repeat == "*":
            for start in (place - 1, place + 1):
                if start >= 0 and tuple(parts[start : start + 1]) == one_of(part.options):
                    first = min(start, place)
                    return _tidied([*parts[:first], replace(part, repeat="+"), *parts[first + 2 :]])
    return tuple(parts)


def substituted(pattern: Pattern, replacement: Callable[[Step], Pattern]) -> Pattern:
    """The pattern with another in the place of each step."""
    parts: list[Step | Group] = []
    for part in pattern:
        if isinstance(part, Step):
            parts += replacement(part)
        else:
            parts.append(
                replace(part, options=tuple(substituted(each, replacement) for each in part.options))
            )
    return tuple(parts)


def renamed(pattern: Pattern, name: Callable[[str], str]) -> Pattern:
    return substituted(pattern, lambda step: (step._replace(predicate=name(step.predicate)),))


def is_guarded(pattern: Pattern) -> bool:
    return any(step.guard for step in steps_of(pattern))


def bare(pattern: Pattern) -> Pattern:
    return substituted(pattern, lambda step: (step.bare,)) if is_guarded(pattern) else pattern


def format_name(name: str) -> str:
    return name if _PLAIN.fullmatch(name) else "`" + name.replace("`", "``") + "`"


def format_pattern(pattern: Pattern) -> str:
    def spelt(part: Step | Group) -> str:
        if isinstance(part, Step):
            return ("" if part.forward else "^") + format_name(part.predicate)
        options = dict.fromkeys(map(format_pattern, part.options))  # Two may differ only in their guards.
        inside = "|".join(options)
        is_one_step = len(options) == len(part.options[0]) == 1 and is_single_path(part.options[0])
        is_whole = len(pattern) == 1 and not part.repeat
        return (inside if is_one_step or is_whole else f"({inside})") + part.repeat

    return "/".join(map(spelt, pattern))


def parse_pattern(text: str) -> Pattern:
    """The inverse of `format_pattern`."""
    parser = _Parser(text)
    pattern = parser.options(0)
    if parser.tokens:
        raise parser.error()
    return pattern


def parse_overrule(text: str) -> tuple[str | None, Pattern]:
    """Read `pattern` or `predicate=pattern`."""
    scope, rest = split_scope(text)
    return scope, parse_pattern(rest)


def split_scope(text: str) -> tuple[str | None, str]:
    """The predicate before an equals sign, if there is one, and what follows."""
    scope = _SCOPE.match(text)
    return (_unquoted(scope[1]), text[scope.end() :]) if scope else (None, text)


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self.tokens: list[str] = _TOKEN.findall(text)[::-1]

    def options(self, depth: int) -> Pattern:
        found = [self._sequence(depth)]
        while self._took("|"):
            found.append(self._sequence(depth))
        return one_of(found)

    def error(self) -> InputError:
        return InputError(
            f"cannot read the pattern {self._text!r}; join predicates with / or |, put ^ before one that is "
            "followed against its arrow, * or + after one that repeats, and odd names in backticks, as in "
            "bornIn/(locatedIn|^contains)* or ^`made in`"
        )

    def _sequence(self, depth: int) -> Pattern:
        parts = self._part(depth)
        while self._took("/"):
            parts += self._part(depth)
        return parts

    def _part(self, depth: int) -> Pattern:
        against = self._took("^")
        if depth < _MOST_BRACKETS and self._took("("):
            inner = self.options(depth + 1)
            if not self._took(")"):
                raise self.error()
        elif self.tokens and re.fullmatch(_NAME, self.tokens[-1]):
            inner = (Step(_unquoted(self.tokens.pop())),)
        else:
            raise self.error()
        if repeat := "*" if self._took("*") else "+" if self._took("+") else "":
            only = inner[0] if len(inner) == 1 else None
            inner = one_of(only.options if isinstance(only, Group) and not only.repeat else [inner], repeat)
        return reverse(inner) if against else inner

    def _took(self, token: str) -> bool:
        return self.tokens[-1:] == [token] and bool(self.tokens.pop())


def _unquoted(name: str) -> str:
    return name[1:-1].replace("``", "`") if name.startswith("`") else name
