"""A rule file that a command rewrites, while a person or another command may be editing it."""

import os
from pathlib import Path

from kgneo.errors import InputError
from kgneo.rulebook import Rules
from kgneo.rules.file import parse_rules, read_bytes
from kgneo.saving import save


class RuleFile:
    """One that does not exist yet has no data. It is tested at once that it could be written."""

    def __init__(self, path: str) -> None:
        self._path, self._source = Path(path).expanduser(), path
        self.data = self._contents()
        save(self._path, None)

    def read(self) -> Rules:
        return Rules(parse_rules(self.data or read_bytes(self._source), self._source))

    def save(self, rules: Rules) -> None:
        """It keeps the file's line endings."""
        if self._contents() != self.data:
            raise InputError(f"{self._source} was changed meanwhile, and stays as it is; run this again")
        data = (rules.text.replace("\n", "\r\n") if b"\r\n" in self.data else rules.text).encode()
        save(self._path, data)
        self.data = data

    def _contents(self) -> bytes:
        return read_bytes(self._source) if os.path.lexists(self._path) else b""
