"""A pattern, and how it is written: `assembly/country`, `^doctoralStudent`."""

import re

from kgneo.errors import InputError
from kgneo.store.steps import Step

Pattern = tuple[Step, ...]
"""The steps of a path, from the tail of a question's edge to its head."""

_NAME = r"(?:`(?P<quoted>(?:[^`]|``)+)`|(?P<bare>[^\s/^=`]+))"
_STEP = re.compile(rf"\s*(?P<against>\^?)\s*{_NAME}\s*(?P<end>/|\Z)")
_SCOPE = re.compile(rf"\s*{_NAME}\s*=")
_PLAIN = re.compile(r"[\w.:-]+")


def reverse(pattern: Pattern) -> Pattern:
    """The same paths, walked from the other end."""
    return tuple(step.reverse() for step in reversed(pattern))


def format_name(name: str) -> str:
    return name if _PLAIN.fullmatch(name) else "`" + name.replace("`", "``") + "`"


def format_pattern(pattern: Pattern) -> str:
    return "/".join(("" if step.forward else "^") + format_name(step.predicate) for step in pattern)


def parse_pattern(text: str) -> Pattern:
    """The inverse of `format_pattern`."""
    steps, position = [], 0
    while found := _STEP.match(text, position):
        steps.append(Step(_name(found), not found["against"]))
        if not found["end"]:
            return tuple(steps)
        position = found.end()
    raise InputError(
        f"cannot read the pattern {text!r}; join predicates with /, put ^ before one that is followed "
        "against its arrow, and put odd names in backticks, as in assembly/country or ^`made in`"
    )


def parse_overrule(text: str) -> tuple[str | None, Pattern]:
    """Read `pattern` or `predicate=pattern`."""
    scope = _SCOPE.match(text)
    return (_name(scope), parse_pattern(text[scope.end() :])) if scope else (None, parse_pattern(text))


def _name(found: re.Match[str]) -> str:
    return found["bare"] or found["quoted"].replace("``", "`")
