"""The dialogue of `kgneo rules review`."""

import sys

import click

from kgneo.cli import screen
from kgneo.cli.common import terminal_progress, warn
from kgneo.errors import InputError
from kgneo.presentation.reviews import case_lines
from kgneo.presentation.text import counted
from kgneo.rulebook import Rules
from kgneo.rulebook.files import RuleFile
from kgneo.rulebook.review import Case, Review

_KEYS = {"y": "yes", "n": "no", "s": "skip", "u": "undo", "q": "quit"}


class Dialogue:
    """Each answer is in the file before the next doubt is looked for."""

    def __init__(self, file: RuleFile, review: Review, by: str | None) -> None:
        self._file, self._review, self._by = file, review, by
        self._history: list[tuple[Rules, Case | None]] = [(file.read(), None)]
        """The rules after each answer, with the doubt that it skipped, if it did."""

    def run(self) -> None:
        while True:
            rules, skipped = self._history[-1][0], {case.rules for _, case in self._history if case}
            with terminal_progress().task("Looking for doubts"):
                cases = self._review.cases(rules._rule_set)
                waiting = [case for case in cases if case.rules not in skipped]
                case = self._review.with_examples(waiting[0], rules._rule_set) if waiting else None
            if case:
                screen.write(["", *case_lines(screen.look(), case, len(waiting))])
                key = _key("Is that so?", "ynsq" + "u" * (len(self._history) > 1))
            else:  # The last answer can be undone too.
                key = _key("\nThat was all.", "uq") if len(self._history) > 1 else "q"
            if key == "q":
                break
            self._answer(rules, case, key)
        decided = sum(case is None for _, case in self._history[1:])
        screen.write([f"Saved {counted(decided, 'decision')}, and left {counted(len(cases), 'doubt')} open."])

    def _answer(self, rules: Rules, case: Case | None, key: str) -> None:
        if key == "u" or case is None:
            self._history.pop()
        elif key == "s":
            self._history.append((rules, case))
        else:
            try:
                self._history.append((rules.decide(case, counts=key == "y", by=self._by), None))
            except InputError as error:
                warn(f"this doubt stays open: {error}")
                self._history.append((rules, case))
        if self._history[-1][0] is not rules:
            self._file.save(self._history[-1][0])


def _key(question: str, allowed: str) -> str:
    """One key press. From a pipe it is one character, and the pipe's end quits."""
    offers = ", ".join(f"[{key}]{word[1:]}" for key, word in _KEYS.items() if key in allowed)
    click.echo(f"{question} {offers}: ", nl=False)
    while True:
        try:
            key = (click.getchar() if sys.stdin.isatty() else sys.stdin.read(1)).lower() or "q"
        except EOFError:
            key = "q"
        if key in {*allowed}:
            click.echo(_KEYS[key])
            return key
