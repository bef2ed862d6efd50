"""The options of a question on the command line, shared by query, explain and shell."""

import gc
import json
import math
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from typing import TYPE_CHECKING, Any

import click

from kgneo.cli.common import ServerChoice
from kgneo.errors import InputError
from kgneo.matching.options import RULES
from kgneo.options import METHODS, Options, default_rules
from kgneo.rules.ruleset import RuleSet

if TYPE_CHECKING:
    from kgneo.graph import Graph


def _option(name: str, metavar: str, about: str, kind: type = str) -> click.Option:
    """The option for a field of `Options`, which holds the default and checks the value."""
    flag, default = "--" + name.replace("_", "-"), getattr(Options, name)
    if kind is bool:
        return click.Option([flag], is_flag=True, default=None, help=about)
    about += "" if default in (None, ()) else f"  [default: {default}]"
    return click.Option([flag], type=kind, metavar=metavar, multiple=default == (), help=about)


SECTIONS = {
    "Which entities are answers": (
        _option(
            "rules",
            "FILE",
            "Read names by this rule file, and infer nothing.  [default: KGNEO_RULES, else the pushed rules]",
        ),
        _option("match", "RULE", f"How a pattern is scored: {', '.join(RULES)}."),
        _option(
            "tau", "SCORE", "The least score that counts.  [default: calibrated, else the rule's]", float
        ),
        _option("hops", "N", "The longest path that can stand for an edge.  [default: any depth]", int),
        _option("include", "PATTERN", "Take this pattern, such as bornIn/locatedIn+. Repeatable."),
        _option("exclude", "PATTERN", "Refuse this pattern. Repeatable."),
        _option("assume", "PREDICATE=TRAIT", "Overrule the profile, as in liesIn=places. Repeatable."),
        _option("infer_types", "", "Let an entity without a type be an answer, by its predicates.", bool),
        _option("strict", "", "Follow Cypher's rules for rows and values, with no leniency.", bool),
    ),
    "How they are counted": (
        _option("method", "NAME", f"One of {', '.join(METHODS)}."),
        _option("error", "BOUND", "The relative error to reach, as in 0.05 or 5%."),
        _option("confidence", "LEVEL", "How often the interval holds, as in 0.99 or 99%."),
        _option("budget", "SECONDS", "Return the best interval so far after this long.", float),
        _option("seed", "N", "Make the draws repeatable.", int),
        _option("max_draws", "N", "Stop drawing here.", int),
        _option("predict", "", "Add what the entities that lack the predicate are expected to give.", bool),
    ),
    "Listing answers": (
        _option("top", "K", "List the K answers that score best, with their scores.", int),
        _option("why", "", "Add each answer's score and best path.", bool),
        _option("max_rows", "N", "Refuse a result with more rows, without fetching them all.", int),
        _option("tag_iris", "", "In SPARQL, give an IRI as {uri: ...}, apart from a text.", bool),
    ),
    "The paper's variants, for experiments": (
        _option("interval", "KIND", "clt, or blb for the Bag of Little Bootstraps."),
        _option("blb_subsets", "T", "The number of subsets.", int),
        _option("blb_scale", "M", "A subset has draws^M draws.", float),
        _option("blb_resamples", "B", "The resamples of each subset.", int),
        _option("growth", "RULE", "How the sample grows: corrected, or paper for Eq. 12."),
        _option("sample_ratio", "SHARE", "The first sample, as a share of the candidates."),
        _option("validation", "KIND", "exact, or greedy, which is biased and needs --method stationary."),
        _option("repeat", "R", "The repeat factor of greedy validation.", int),
    ),
}
OPTIONS = {str(option.name): option for section in SECTIONS.values() for option in section}
PARAMETER = click.Option(
    ["--param", "parameters"],
    metavar="NAME=VALUE",
    multiple=True,
    callback=lambda _, __, pairs: parameters_from(pairs),
    help="The value of $NAME: JSON, or else text. Repeatable.",
)


class AskingCommand(click.Command):
    """A command that also takes --param and every option of a question, and lists those by section."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.params = [PARAMETER, *self.params, *OPTIONS.values()]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        own = [p for p in self.get_params(ctx) if isinstance(p, click.Option) and p.name not in OPTIONS]
        for title, parameters in {"Options": own, **SECTIONS}.items():
            with formatter.section(title):
                formatter.write_dl([row for one in parameters if (row := one.get_help_record(ctx))])


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that the user set, checked before any server is started.

    A rule file is read here and only here, so that all questions of one command get the same rules.
    """
    chosen = {name: value for name, value in options.items() if value is not None and value != ()}
    rules = Options().changed(chosen).rules
    return chosen | {"rules": rules} if rules else chosen


def parameters_from(pairs: tuple[str, ...]) -> dict[str, Any]:
    parameters: dict[str, Any] = {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        name = name.strip().removeprefix("$")
        if not name or not equals:
            raise InputError(f"cannot read the parameter {pair!r}; write it like country=Germany")
        if name in parameters:
            raise InputError(f"the parameter {name} is given twice; keep one")
        parameters[name] = parameter_value(text)
    return parameters


def parameter_value(text: str) -> Any:
    """JSON, unless that would lose how it is spelled: 007, 1e5, NaN and a 20-digit id stay text."""
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        return text
    if isinstance(value, float):
        return value if math.isfinite(value) and "e" not in text.lower() else text
    if type(value) is int:
        return value if str(value) == text and abs(value) < 2**63 else text
    return value


def _import_quickly(module: str) -> None:
    """Import without the collector, which would search the new modules for garbage again and again.

    The driver imports pandas and pyarrow only to take their values as parameters. A command line has none.
    """
    if module in sys.modules:
        return
    skipped = [name for name in ("pandas", "pyarrow") if name not in sys.modules]
    sys.modules.update(dict.fromkeys(skipped))  # type: ignore[arg-type]
    gc.disable()
    try:
        import_module(module)
    finally:
        gc.freeze()
        gc.enable()
        for name in skipped:
            del sys.modules[name]


@contextmanager
def open_graph(server: ServerChoice, rules: RuleSet | str | None = None) -> Iterator["Graph"]:
    """A fault in the rules shows before any server is started."""
    own_rules = default_rules(rules)
    _import_quickly("kgneo.graph")
    from kgneo.graph import Graph

    with server.open() as database:
        yield Graph(database, rules=own_rules)
