"""Changes single items of a rule file, and leaves every other character as it was."""

import re
import tomllib
from itertools import pairwise
from typing import Any

import tomlkit

from kgneo.errors import InputError
from kgneo.rules.lines import Lines
from kgneo.rules.writing import EMPTY_LIST, key_for

Written = str | dict[str, Any]
"""An item as TOML gives it."""

_COMMA = re.compile(r"(?:\s*,)?[ \t]*")
_COMMENTS_ABOVE = re.compile(r"(?:^[ \t]*#[^\n]*\n)*\Z", re.MULTILINE)
_BARE_MARK = re.compile(r"\s*# inferred [0-9a-f]{4}\s*$")
_REST_OF_LINE = re.compile(r"(#[^\n]*)?(?:\n|\Z)")


class Draft:
    """The text is cut at its headers, so that an edit of a large file reads one table again and no more."""

    def __init__(self, text: str) -> None:
        headers = [((), 0), *Lines(text).headers, ((), len(text))]
        self._parts = [text[start:end] for (_, start), (_, end) in pairwise(headers)]
        self._places = {path: place for place, (path, _) in enumerate(headers)}
        self._entries = tomllib.loads(text).get("predicates", {})

    @property
    def text(self) -> str:
        return "".join(self._parts)

    def items(self, name: str, key: str) -> list[Written]:
        return [*tomllib.loads(self._parts[self._place(name)])["predicates"][name].get(key, [])]

    def replace(self, name: str, key: str, old: Written, new: Written) -> None:
        text, (start, end) = self._parts[place := self._place(name)], self._span(name, key, old)
        line, newline, rest = text[end:].partition("\n")
        self._parts[place] = text[:start] + spelt(new) + _BARE_MARK.sub("", line) + newline + rest

    def remove(self, name: str, key: str, item: Written) -> str:
        """An item that has its line to itself takes the comments on it and above it along. Return those."""
        text, (start, end) = self._parts[place := self._place(name)], self._span(name, key, item)
        before, after, comments = text[:start], _COMMA.sub("", text[end:], count=1), list[str]()
        if before.rstrip(" \t").endswith("\n") and (rest := _REST_OF_LINE.match(after)):
            above = _COMMENTS_ABOVE.search(before.rstrip(" \t"))
            assert above is not None
            before, after = before[: above.start()], after[rest.end() :]
            comments = [*above[0].split("\n"), _BARE_MARK.sub("", rest[1] or "")]
        self._parts[place] = EMPTY_LIST.sub("", before + after)
        return " ".join(filter(None, (each.strip().lstrip("# ") for each in comments)))

    def comment(self, name: str, comment: str) -> None:
        """On a line of its own, below the entry's header."""
        if comment:
            header, _, rest = self._parts[place := self._place(name)].partition("\n")
            self._parts[place] = f"{header}\n# {comment}\n{rest}"

    def add(self, name: str, key: str, item: Written, comment: str = "") -> None:
        """At the end of a list."""
        line = f"    {spelt(item)},{f' # {comment}' if comment else ''}\n"
        text, path = self._parts[place := self._place(name)], ("predicates", name)
        spans = Lines(text).spans
        if (*path, key) not in spans:
            end = (text + "\n").index("\n", max(end for _, end in spans.values()))
            self._parts[place] = f"{text[:end]}\n{key} = [\n{line}]\n{text[end + 1 :]}"
            return
        closing = spans[*path, key][1] - 1
        before = text[:closing].rstrip(" \t")
        if count := len(self.items(name, key)):
            end = spans[*path, key, count - 1][1]
            if "," not in re.sub("#.*", "", before[end:]):
                before = f"{before[:end]},{before[end:]}"
        self._parts[place] = before.removesuffix("\n") + "\n" + line + text[closing:]

    def remove_entry(self, name: str) -> None:
        """One whose lists are empty. Its comments stay, and so do its remarks, as comments."""
        text = self._parts[place := self._place(name)]
        for start, end in sorted(Lines(text).spans.values(), reverse=True):
            own = text[start:end]
            kept = (
                "" if own.startswith("[") else "\n".join(re.findall("#.*", own)) if own.endswith("]") else own
            )
            text = text[:start] + kept + text[end:]
        lines = (line.strip().lstrip("# ") for line in text.split("\n"))
        self._parts[place] = "".join(f"# {line}\n" for line in lines if line)

    def _span(self, name: str, key: str, item: Written) -> tuple[int, int]:
        number = self.items(name, key).index(item)
        return Lines(self._parts[self._place(name)]).spans["predicates", name, key, number]

    def _place(self, name: str) -> int:
        path = ("predicates", name)
        if path not in self._places and name not in self._entries:
            self._places[path] = len(self._parts) + 1
            self._parts += ["\n" * (2 - self.text.endswith("\n")), f"[predicates.{key_for(name)}]\n"]
        if path not in self._places or any(other[:2] == path != other for other in self._places):
            raise InputError(f"write the entry {name} as one table, [predicates.{key_for(name)}], with lists")
        return self._places[path]


def spelt(item: Written) -> str:
    if isinstance(item, str):
        return tomlkit.item(item).as_string()
    (table := tomlkit.inline_table()).update(item)
    return table.as_string()
