"""Finds the line of each key and list item in a TOML text, which `tomllib` does not tell."""

import re
import tomllib
from typing import Any

KeyPath = tuple[str | int, ...]
"""The keys and list positions that lead from the top of a document to one value."""

_STRING = r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:\\.|[^"\\])*"|'[^']*\''''
_TOKEN = re.compile(rf"{_STRING}|#[^\n]*|[\[\]{{}},=\n]|[^\s\[\]{{}},=#'\"]+", re.DOTALL)


class Lines:
    """For a text that `tomllib` has read."""

    def __init__(self, text: str) -> None:
        self._lines: dict[KeyPath, int] = {}
        self._table: KeyPath = ()
        self._tables: dict[KeyPath, int] = {}
        """For each array of tables, how many it has so far."""
        statement: list[tuple[str, int]] = []
        line, depth = 1, 0
        for token in _TOKEN.findall(text + "\n"):
            if token == "\n" and not depth and statement:
                self._add(statement)
                statement = []
            elif token[0] not in "#\n":
                statement.append((token, line))
                depth += (token in "[{") - (token in "]}")
            line += token.count("\n")

    def of(self, path: KeyPath) -> int:
        """The line of a value, or else of the nearest that holds it."""
        while path and path not in self._lines:
            path = path[:-1]
        return self._lines.get(path, 1)

    def _add(self, statement: list[tuple[str, int]]) -> None:
        tokens, line = [token for token, _ in statement], statement[0][1]
        if tokens[0] == "[":
            self._table = self._numbered(_keys([t for t in tokens if t not in "[]"]), adds=tokens[1] == "[")
            self._note(self._table, line)
            return
        equals = tokens.index("=")
        path = self._table + _keys(tokens[:equals])
        self._note(path, line)
        if tokens[equals + 1] == "[":
            self._add_items(path, statement[equals + 2 :])

    def _add_items(self, path: KeyPath, tokens: list[tuple[str, int]]) -> None:
        number, depth = 0, 0
        for token, line in tokens:
            if token == "," and not depth:
                number += 1
            else:
                self._lines.setdefault((*path, number), line)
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
