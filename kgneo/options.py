"""The options of a question, built and checked once."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from numbers import Integral, Real
from typing import Any

from kgneo.errors import InputError, TooManyRowsError, suggest
from kgneo.matching.options import MatchOptions
from kgneo.rules.ruleset import RuleSet

METHODS = ("auto", "exact", "walk", "probe", "stationary", "ssb")

_CHOICES = {
    "method": METHODS,
    "interval": ("clt", "blb"),
    "growth": ("corrected", "paper"),
    "validation": ("exact", "greedy"),
}
_WHOLE_NUMBERS = {
    "seed": (0, math.inf),
    "max_draws": (10, 10**9),
    "blb_subsets": (1, 1000),
    "blb_resamples": (2, 10_000),
    "repeat": (1, 1000),
    "top": (1, math.inf),
    "max_rows": (1, 10**9),
}


@dataclass(frozen=True)
class Options:
    """The first nine decide which entities are answers. The rest decide how they are counted or shown."""

    match: str = "evidence"
    tau: float | None = None
    hops: int | None = None
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    assume: tuple[str, ...] = ()
    rules: RuleSet | None = None
    """It may be given as the path of a rule file."""
    infer_types: bool = False
    strict: bool = False

    method: str = "auto"
    error: float = 0.01
    confidence: float = 0.95
    budget: float | None = None
    seed: int | None = None
    max_draws: int = 10_000_000

    interval: str = "clt"
    blb_subsets: int = 3
    blb_scale: float = 0.6
    blb_resamples: int = 50
    growth: str = "corrected"
    sample_ratio: float | None = None
    validation: str = "exact"
    repeat: int = 3

    top: int | None = None
    why: bool = False
    predict: bool = False
    max_rows: int | None = None
    tag_iris: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "rules", rule_set(self.rules))
        checked: dict[str, Any] = {
            name: getattr(self.matching, name) for name in ("include", "exclude", "assume")
        }
        for field in fields(self):
            name, value = field.name, getattr(self, field.name)
            if value is not field.default:
                checked.setdefault(name, _checked(name, value))
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.predict and self.method not in ("auto", "exact"):
            raise InputError("a prediction adds to the exact result, so it goes with no other method")
        if self.validation == "greedy" and self.method != "stationary":
            raise InputError(
                "greedy validation follows the stationary distribution, so it needs method stationary"
            )

    @cached_property
    def matching(self) -> MatchOptions:
        return MatchOptions(
            self.match, self.tau, self.hops, self.include, self.exclude, self.assume, self.rules
        )

    def check_rows(self, count: int) -> None:
        if self.max_rows and count > self.max_rows:
            raise TooManyRowsError(
                f"the result has more than {self.max_rows:,} rows; aggregate, or add a LIMIT"
            )

    def changed(self, changes: Mapping[str, Any]) -> "Options":
        known = [field.name for field in fields(self)]
        for name in changes:
            if name not in known:
                raise InputError(
                    f'no option "{name}"; {suggest(name, known) or "there are " + ", ".join(known)}'
                )
        return replace(self, **changes)


def rule_set(given: object) -> RuleSet | None:
    """The rules in a file, or those that were read already, as a `kgneo.Rules` has."""
    if (given := getattr(given, "_rule_set", given)) is None or isinstance(given, RuleSet):
        return given
    if not isinstance(given, str | os.PathLike):
        raise InputError(f'rules takes the path of a file, like "rules.toml", not {given!r}')
    from kgneo.rules.file import read_rules

    return read_rules(given)


def default_rules(given: object = None) -> RuleSet | None:
    """The rules for all questions of a connection: those that were given, or else those of KGNEO_RULES."""
    return rule_set(os.environ.get("KGNEO_RULES") or None if given is None else given)


def _checked(name: str, value: Any) -> Any:
    spoken = name.replace("_", " ")
    if name in _CHOICES and value not in _CHOICES[name]:
        raise InputError(f"no {spoken} {value!r}; choose one of {', '.join(_CHOICES[name])}")
    if name in ("infer_types", "strict", "why", "predict", "tag_iris") and not isinstance(value, bool):
        raise InputError(f"{spoken} must be True or False, not {value!r}")
    if name in _WHOLE_NUMBERS:
        least, most = _WHOLE_NUMBERS[name]
        if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
            allowed = f"{least} or more" if math.isinf(most) else f"from {least} to {most:,}"
            raise InputError(f"{spoken} must be a whole number, {allowed}, not {value!r}")
        return int(value)
    number = _number(value)
    if name == "error" and not 0 < number < 1:
        raise InputError(
            f"error must be above 0 and below 1, like 0.01 or 1%, not {value!r}; for none, use method exact"
        )
    if name == "confidence" and not 0.5 <= number < 1:
        raise InputError(f"confidence must be at least 0.5 and below 1, like 0.95 or 95%, not {value!r}")
    if name == "budget" and not number > 0:
        raise InputError(f"budget must be a positive number of seconds, not {value!r}")
    if name == "sample_ratio" and not 0 < number <= 1:
        raise InputError(f"sample ratio must be above 0 and at most 1, not {value!r}")
    if name == "blb_scale" and not 0.5 <= number <= 1:
        raise InputError(f"blb scale must be from 0.5 to 1, not {value!r}")
    return number if name in ("error", "confidence", "budget", "sample_ratio", "blb_scale") else value


def _number(value: object) -> float:
    """A number, or a text such as "0.01" or "1%". NaN, which fails every range, for anything else."""
    try:
        if isinstance(value, str):
            return float(value.strip()[:-1]) / 100 if value.strip().endswith("%") else float(value)
        return float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    except (ValueError, OverflowError):
        return math.nan
