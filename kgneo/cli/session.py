"""What the shell does with each line, apart from how the line is typed."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import click

from kgneo.binding import parsed, predicates_of
from kgneo.cli import screen
from kgneo.cli.asking import OPTIONS, given, parameters_from
from kgneo.cli.common import warn
from kgneo.errors import InputError, suggest
from kgneo.explore.find import find
from kgneo.explore.languages import language_of
from kgneo.explore.schema import read_schema
from kgneo.graph import Graph
from kgneo.options import Options
from kgneo.presentation.explanations import explanation_lines
from kgneo.presentation.layout import table
from kgneo.presentation.overviews import found_lines, schema_lines
from kgneo.presentation.readings import chosen, other_lines, unplaced_warnings
from kgneo.presentation.text import printable_cypher
from kgneo.profile.glossary import Glossary
from kgneo.reading import Reading
from kgneo.result import Result
from kgneo.rules.patterns import format_name, format_pattern, parse_overrule
from kgneo.rules.ruleset import RuleSet
from kgneo.store.snapshot import Snapshot

COMMANDS = {
    "tighten": ("[BOUND]", "Draw on, to this error bound or to half the last one."),
    "explain": ("", "Show the last answer's patterns, near misses and plan."),
    "include": ("PATTERN", "Take a pattern for the last question's predicate, and answer again."),
    "exclude": ("PATTERN", "Refuse a pattern, and answer again."),
    "reading": ("N", "Answer another reading of the last question in words."),
    "cypher": ("", "Show the last question as a plain statement."),
    "set": ("[OPTION VALUE]", "Set an option of `kgneo query`, or list those that are set."),
    "unset": ("OPTION", "Put an option back to its default."),
    "param": ("NAME=VALUE", "Set the value of $NAME."),
    "schema": ("", "List the types, predicates and attributes."),
    "find": ("TEXT", "Look entities up by name."),
    "help": ("", "Show this list."),
    "quit": ("", "Leave. So does Ctrl-D."),
}
"""Each is a method of `Session`, which takes an argument if one is named here."""

_OVERRULES = ("include", "exclude")


@dataclass(frozen=True)
class Answer:
    question: str
    parameters: dict[str, Any]
    options: dict[str, Any]
    result: Result


@dataclass
class Session:
    graph: Graph
    parameters: dict[str, Any] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    doubts: bool = True
    answer: Answer | None = None
    readings: list[Reading] = field(default_factory=list)

    def run(self, line: str) -> None:
        """Answer a question, or carry out a :command. One that fails changes nothing."""
        if not line.lstrip().startswith(":"):
            if language_of(line) == "words":
                self.readings = self.graph.interpret(line)
                self.reading("1")
            else:
                self._ask(line, self.options)
            return
        name, *argument = line.strip()[1:].split(maxsplit=1) or [""]
        if name not in COMMANDS:
            raise InputError(f'no command ":{name}"; {suggest(name, COMMANDS) or ":help lists them"}')
        takes = COMMANDS[name][0]
        if bool(argument) != bool(takes) and not takes.startswith("["):
            raise InputError(f"write it like :{name} {takes}".rstrip())
        action: Callable[..., None] = getattr(self, name)
        action(*argument)

    def snapshot(self) -> Snapshot:
        return self.graph._snapshots.current()

    def tighten(self, bound: str = "") -> None:
        last = self._last()
        options = last.options | {"error": bound or Options(**last.options).error / 2}
        error = Options(**options).error
        if last.result.exact:
            screen.write(["The last answer is exact already."])
        else:
            self._show(replace(last, options=options, result=last.result.refine(error=error)))

    def explain(self) -> None:
        screen.write(explanation_lines(screen.look(), self._last().result.explain()))

    def include(self, pattern: str) -> None:
        self._overrule("include", pattern)

    def exclude(self, pattern: str) -> None:
        self._overrule("exclude", pattern)

    def reading(self, number: str) -> None:
        if not self.readings or not number.isdecimal():
            raise InputError("ask in words first, and then choose a reading by its number")
        reading = chosen(self.readings, int(number))
        screen.write([printable_cypher(reading), ""])
        self._ask(reading, self.options)
        screen.write(other_lines(self.readings, int(number), ":reading"))
        for warning in unplaced_warnings(reading):
            warn(warning)

    def cypher(self) -> None:
        last = self._last()
        screen.write([printable_cypher(self.graph.cypher(last.question, last.parameters, **last.options))])

    def set(self, setting: str = "") -> None:
        if not setting:
            rows = [[name.replace("_", "-"), _spoken(value)] for name, value in self.options.items()]
            rows += [[f"${name}", repr(value)] for name, value in self.parameters.items()]
            screen.write(table(screen.look(), ["", ""], rows) if rows else ["Every option has its default."])
            return
        word, *text = re.split(r"\s*=\s*|\s+", setting.removesuffix("="), maxsplit=1)
        if (name := _option_named(word)) in _OVERRULES:
            raise InputError(f"use :{name} PATTERN after a question")
        if not text and not OPTIONS[name].is_flag:
            raise InputError(f"write it like :set {word} {OPTIONS[name].metavar}")
        try:
            value = OPTIONS[name].type(text[0]) if text else True
        except click.BadParameter as error:
            raise InputError(f"cannot set {word}: {error.message}") from error
        value = (*self.options.get(name, ()), value) if OPTIONS[name].multiple else value
        self.options = given(self.options | {name: value})

    def unset(self, word: str) -> None:
        self.options = given(self.options | {_option_named(word): None})

    def param(self, pair: str) -> None:
        self.parameters = self.parameters | parameters_from((pair,))

    def schema(self) -> None:
        screen.write(schema_lines(screen.look(), read_schema(self.snapshot())))

    def find(self, text: str) -> None:
        found = find(self.snapshot(), text)
        screen.write(found_lines(screen.look(), found))
        for warning in found.warnings:
            warn(warning)

    def help(self) -> None:
        rows = [[f":{name} {takes}", about] for name, (takes, about) in COMMANDS.items()]
        screen.write(
            table(
                screen.look(),
                ["", ""],
                [["MATCH ... RETURN ...", "Answer a question in Cypher, in SPARQL or in words."], *rows],
            )
        )

    def quit(self) -> None:
        raise EOFError

    def _ask(self, question: str, options: dict[str, Any]) -> None:
        """An overrule holds for the rest of the session, in each question that has its predicate."""
        own = given(self.graph._fitted(question, self.parameters, options))
        result = screen.follow(self.graph.stream(question, self.parameters, **own))[-1]
        self.options = options
        self._show(Answer(question, self.parameters, own, result))

    def _overrule(self, verdict: str, text: str) -> None:
        question = self._last().question
        asked = self._predicates(question)
        scope, pattern = parse_overrule(text)
        scope = scope and Glossary(self.snapshot()).resolve("predicate", scope, others=asked)
        if not asked:
            raise InputError("the last question has no predicate")
        if (scope is None and len(asked) > 1) or scope not in (None, *asked):
            ways = " or ".join(f"{format_name(name)}={format_pattern(pattern)}" for name in asked)
            raise InputError(f"say which of the last question's predicates it is for: {ways}")
        entry = f"{format_name(scope or asked[0])}={format_pattern(pattern)}"
        lists = {k: tuple(t for t in self.options.get(k, ()) if t != entry) for k in _OVERRULES}
        self._ask(question, given(self.options | lists | {verdict: (*lists[verdict], entry)}))

    def _predicates(self, text: str) -> list[str]:
        return predicates_of(
            parsed(text, self.parameters)[0], self.snapshot(), self.graph._options(self.options)
        )

    def _show(self, answer: Answer) -> None:
        self.answer = answer
        screen.show(
            answer.result,
            compare=answer.options.get("match") != "literal",
            doubts=":" if self.doubts else None,
        )
        for warning in answer.result.warnings:
            warn(warning)

    def _last(self) -> Answer:
        if self.answer is None:
            raise InputError("ask a question first")
        return self.answer


def _option_named(word: str) -> str:
    name = word.removeprefix("--").replace("-", "_")
    if name not in OPTIONS:
        raise InputError(f'no option "{word}"; {suggest(name, OPTIONS) or "`kgneo query --help` lists them"}')
    return name


def _spoken(value: Any) -> str:
    if isinstance(value, RuleSet):
        return value.source
    return " ".join(value) if isinstance(value, tuple) else str(value)
