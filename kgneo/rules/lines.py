"""Finds the place of each key and list item in a TOML text, which `tomllib` does not tell."""

import re
import tomllib
from typing import Any

KeyPath = tuple[str | int, ...]
"""The keys and list positions that lead from the top of a document to one value."""

_Token = tuple[str, int, int, int]
"""A text, its line, and the offsets of its start and end."""

_STRING = r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:\\.|[^"\\])*"|'[^']*\''''
_TOKEN = re.compile(rf"{_STRING}|#[^\n]*|[\[\]{{}},=\n]|[^\s\[\]{{}},=#'\"]+", re.DOTALL)


class Lines:
    """For a text that `tomllib` has read."""

    def __init__(self, text: str) -> None:
        self.headers: list[tuple[KeyPath, int]] = []
        """Each table's path, with the offset of its header."""
        self.spans: dict[KeyPath, tuple[int, int]] = {}
        """The offsets between which each header, key with its value, and item of a list stands."""
        self._lines: dict[KeyPath, int] = {}
        self._table: KeyPath = ()
        self._tables: dict[KeyPath, int] = {}
        """For each array of tables, how many it has so far."""
        statement: list[_Token] = []
        line, depth = 1, 0
        for found in _TOKEN.finditer(text + "\n"):
            token = found[0]
            if token == "\n" and not depth and statement:
                self._add(statement)
                statement = []
            elif token[0] not in "#\n":
                statement.append((token, line, found.start(), found.end()))
                depth += (token in "[{") - (token in "]}")
            line += token.count("\n")

    def of(self, path: KeyPath) -> int:
        """The line of a value, or else of the nearest that holds it."""
        while path and path not in self._lines:
            path = path[:-1]
        return self._lines.get(path, 1)

    def _add(self, statement: list[_Token]) -> None:
        tokens, (_, line, start, _) = [token[0] for token in statement], statement[0]
        if tokens[0] == "[":
            keys = _keys([token for token in tokens if token not in "[]"])
            path = self._table = self._numbered(keys, adds=tokens[1] == "[")
            self.headers.append((path, start))
        else:
            equals = tokens.index("=")
            path = self._table + _keys(tokens[:equals])
            if tokens[equals + 1] == "[":
                self._add_items(path, statement[equals + 2 : -1])
        self._note(path, line)
        self.spans[path] = (start, statement[-1][3])

    def _add_items(self, path: KeyPath, tokens: list[_Token]) -> None:
        number, depth = 0, 0
        for token, line, start, end in tokens:
            if token == "," and not depth:
                number += 1
            else:
                self._lines.setdefault(item := (*path, number), line)
                self.spans[item] = (self.spans.get(item, (start,))[0], end)
                depth += (token in "[{") - (token in "]}")

    def _numbered(self, keys: KeyPath, *, adds: bool) -> KeyPath:
        """A header's path, with the position in each array of tables. `[[a]]` adds a table to one."""
        path: KeyPath = ()
        for count, key in enumerate(keys, 1):
            path += (key,)
            if adds and count == len(keys):
                self._tables[path] = self._tables.get(path, 0) + 1
            if path in self._tables:
                path += (self._tables[path] - 1,)
        return path

    def _note(self, path: KeyPath, line: int) -> None:
        for count in range(1, len(path) + 1):
            self._lines.setdefault(path[:count], line)


def _keys(tokens: list[str]) -> KeyPath:
    """The parts of a dotted key."""
    keys: KeyPath = ()
    table: Any = tomllib.loads(f"{''.join(tokens)} = 0")
    while isinstance(table, dict):
        ((key, table),) = table.items()
        keys += (key,)
    return keys
