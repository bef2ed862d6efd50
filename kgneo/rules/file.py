"""Reads a rule file. People write it, so each fault is told with its line and with what to try."""

import codecs
import os
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from datetime import date, time
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from kgneo.errors import InputError, suggest
from kgneo.rules.checking import check_rules
from kgneo.rules.lines import KeyPath, Lines
from kgneo.rules.patterns import parse_pattern
from kgneo.rules.ruleset import ITEM_LISTS, Alias, Entry, Item, RuleSet, Support
from kgneo.store.steps import Requirement

T = TypeVar("T")

FORMAT = 1
MAX_BYTES = 20_000_000

_REMARKS = ("note", "by", "date")
_EVIDENCE = ("probability", "reason", "pairs", "example")
_FOR_ONE_LIST = {"climb": "includes", "at": "climbs", "under": "doubts"}
_ITEM_KEYS = (
    "path",
    "from",
    "to",
    "not_from",
    "not_to",
    "with",
    "without",
    "literal",
    *_FOR_ONE_LIST,
    *_EVIDENCE,
    *_REMARKS,
)
_MARKS = {codecs.BOM_UTF8: "utf-8-sig", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
_POSITION = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)")


def read_rules(path: str | os.PathLike[str]) -> RuleSet:
    return parse_rules(read_bytes(os.fspath(path)), os.fspath(path))


def read_bytes(source: str) -> bytes:
    try:
        with Path(source).expanduser().open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read the rule file {source!r}: {reason}") from error
    if len(data) > MAX_BYTES:
        raise InputError(f"{source} is too large for a rule file, which has at most {MAX_BYTES:,} bytes")
    return data


@lru_cache(maxsize=8)
def parse_rules(data: bytes, source: str) -> RuleSet:
    text, warnings = decoded(data, source)
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{source} nests its lists or tables too deeply for a rule file") from None
    except ValueError as error:
        raise _syntax_error(str(error), text, source) from error
    rules = _Reader(source, Lines(text)).rules(document, warnings)
    check_rules(rules)
    return replace(rules, text=text)


def decoded(data: bytes, source: str) -> tuple[str, tuple[str, ...]]:
    """Editors on Windows put a byte-order mark first. It names the encoding, so the file can be read."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{source}, line {line}: this is not UTF-8; save the file as UTF-8") from error
    if "\0" in text:
        raise InputError(f"{source}, line 1: this is not UTF-8; save the file as UTF-8")
    warning = (
        f"{source}, line 1: the file starts with a byte-order mark, which other readers of TOML refuse; "
        "save it as UTF-8 without one"
    )
    return re.sub("\r\n?", "\n", text), (warning,) if encoding else ()


def _syntax_error(message: str, text: str, source: str) -> InputError:
    lines = text.rstrip("\n").split("\n")
    position = _POSITION.search(message)
    line = min(int(position[1]), len(lines)) if position and position[1] else len(lines)
    problem = _POSITION.sub("", message)
    advice = 'a rule file is TOML, with lines such as [predicates.LOCATED_IN] and same = ["BASED_IN"]'
    if re.search("[“”‘’]", lines[line - 1]):
        advice = 'write straight quotes, as in "BASED_IN"'
    elif re.search("twice|overwrite", problem):
        advice = "merge the two"
    return InputError(f"{source}, line {line}: {problem[:1].lower()}{problem[1:]}; {advice}")


class _Reader:
    """Each method takes a value of the document, and the path that leads to it."""

    def __init__(self, source: str, lines: Lines) -> None:
        self._source, self._lines = source, lines

    def rules(self, document: Mapping[str, Any], warnings: tuple[str, ...]) -> RuleSet:
        version = document.get("format")
        if type(version) is int and version > FORMAT:
            raise self._error(("format",), f"this kgneo reads format {FORMAT}, not {version}", "upgrade it")
        self._table(document, (), ("format", "encoder", "predicates", "types", "attributes", *_REMARKS))
        if type(version) is not int or version != FORMAT:
            raise self._error(
                ("format",), "the file does not say its format", f"start it with format = {FORMAT}"
            )
        return RuleSet(
            tuple(self._entry(*each) for each in self._section(document, "predicates")),
            tuple(self._alias(*each, "includes") for each in self._section(document, "types")),
            tuple(self._alias(*each, "same") for each in self._section(document, "attributes")),
            self._source,
            warnings,
            self._name(document["encoder"], ("encoder",)) if "encoder" in document else None,
        )

    def _section(self, document: Mapping[str, Any], section: str) -> Iterator[tuple[str, Any, KeyPath]]:
        for name, table in self._table(document.get(section, {}), (section,)).items():
            yield self._name(name, (section, name)), table, (section, name)

    def _entry(self, name: str, value: Any, path: KeyPath) -> Entry:
        table = self._table(value, path, (*ITEM_LISTS, "key", *_REMARKS))
        lists: dict[str, Any] = {
            key: tuple(self._item(*each) for each in self._list(table.get(key, []), (*path, key)))
            for key in ITEM_LISTS
        }
        key = self._names(table.get("key", []), (*path, "key"))
        return Entry(name, key=key, line=self._lines.of(path), **lists)

    def _alias(self, name: str, value: Any, path: KeyPath, key: str) -> Alias:
        table = self._table(value, path, (key, *_REMARKS))
        return Alias(name, self._names(table.get(key, []), (*path, key)), self._lines.of((*path, key)))

    def _item(self, value: Any, path: KeyPath) -> Item:
        table = self._table(value, path, _ITEM_KEYS) if isinstance(value, dict) else {"path": value}
        if "path" not in table:
            raise self._error(path, "this item has no path", 'write it like {path = "PART_OF", to = "City"}')
        text = self._name(table["path"], (*path, "path"))
        try:
            pattern = parse_pattern(text)
        except InputError as error:
            raise self._error(path, str(error)) from error
        start, end = (
            self._name(table[key], (*path, key)) if key in table else None for key in ("from", "to")
        )
        for key, own in _FOR_ONE_LIST.items():
            if key in table and path[2] != own and (key, path[2]) != ("at", "doubts"):
                raise self._error((*path, key), f"only an item of {own} can have {key}", "leave it out")
        probability, pairs = table.get("probability"), table.get("pairs")
        if probability is not None and not (type(probability) in (int, float) and 0 <= probability <= 1):
            raise self._error(path, f"the probability is {probability!r}", "write a number from 0 to 1")
        return Item(
            pattern,
            start,
            end,
            tuple(self._requirements(table, path)),
            climbs=self._choice(table, (*path, "climb"), (True, False)),
            not_start=self._names(table.get("not_from", []), (*path, "not_from")),
            not_end=self._names(table.get("not_to", []), (*path, "not_to")),
            is_literal=self._choice(table, (*path, "literal"), (False, True)),
            is_at_tail=self._choice(table, (*path, "at"), ("head", "tail")) == "tail",
            under=self._choice(table, (*path, "under"), ("includes", "same", "climbs", "inherits")),
            probability=None if "by" in table and path[2] != "doubts" else probability,
            reason=str(table.get("reason", table.get("note", ""))),
            line=self._lines.of(path),
            support=Support(
                brings=pairs if type(pairs) is int else None, example=str(table.get("example", ""))
            ),
        )

    def _choice(self, table: Mapping[str, Any], path: KeyPath, choices: tuple[T, ...]) -> T:
        """The value of a key that has one of a few. The first is its default."""
        value = table.get(str(path[-1]), choices[0])
        for choice in choices:
            if value == choice and type(value) is type(choice):
                return choice
        is_truth = isinstance(choices[0], bool)
        advice = "true or false, without quotes" if is_truth else " or ".join(f'"{each}"' for each in choices)
        raise self._error(path, f"{path[-1]} is {value!r}", f"write {advice}")

    def _requirements(self, item: Mapping[str, Any], path: KeyPath) -> Iterator[Requirement]:
        for key, value in self._table(item.get("with", {}), (*path, "with")).items():
            if not isinstance(value, str | float | date | time) and not (
                isinstance(value, int) and abs(value) < 2**63
            ):
                advice = "give one text, number, truth value or date, and an item for each other value"
                raise self._error((*path, "with", key), f"{key} is {value!r}", advice)
            yield Requirement.of(self._name(key, (*path, "with")), value)
        for key in self._names(item.get("without", []), (*path, "without")):
            yield Requirement.of(key, None)

    def _table(self, value: Any, path: KeyPath, keys: Collection[str] | None = None) -> Mapping[str, Any]:
        if not isinstance(value, dict):
            example = '{name = "Ada"}' if path[-1] == "with" else f"[{path[0]}.NAME] with its keys below it"
            raise self._error(
                path, f"{path[-1]} is {_spoken(value)}, not a table", f"write it like {example}"
            )
        for key in (key for key in value if keys is not None and key not in keys):
            advice = suggest(key, keys or ()) or f"the keys here are {', '.join(keys or ())}"
            if len(path) == 2 and isinstance(value[key], dict):
                advice = f'put a name with a dot in quotes, as in [{path[0]}."{path[1]}.{key}"]'
            raise self._error((*path, key), f'no key "{key}"', advice)
        return value

    def _list(self, value: Any, path: KeyPath) -> Iterator[tuple[Any, KeyPath]]:
        if not isinstance(value, list):
            example = f'{path[-1]} = ["{value if isinstance(value, str) else "NAME"}"]'
            raise self._error(path, f"{path[-1]} is {_spoken(value)}, not a list", f"write {example}")
        return ((item, (*path, number)) for number, item in enumerate(value))

    def _names(self, value: Any, path: KeyPath) -> tuple[str, ...]:
        return tuple(self._name(*each) for each in self._list(value, path))

    def _name(self, value: Any, path: KeyPath) -> str:
        if not isinstance(value, str) or not value or "\0" in value:
            raise self._error(path, f"{value!r} is no name", 'write a text in quotes, such as "NAME"')
        return value

    def _error(self, path: KeyPath, problem: str, advice: str = "") -> InputError:
        message = f"{self._source}, line {self._lines.of(path)}: {problem}"
        return InputError(f"{message}; {advice}" if advice else message)


def _spoken(value: Any) -> str:
    kinds = {str: "a text", list: "a list", dict: "a table", bool: "a truth value"}
    return kinds.get(type(value), "a date" if isinstance(value, date | time) else "a number")
