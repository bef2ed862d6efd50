"""Answers a file of questions, onto the screen or into a file for each."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kgneo.cli import screen
from kgneo.cli.common import one_line, warn
from kgneo.cli.faults import UNSETTLED, WRONG_INPUT
from kgneo.cli.question_files import Question
from kgneo.errors import InputError
from kgneo.presentation.explanations import doubt_headline
from kgneo.presentation.exports import csv_lines, json_line, reason_fields
from kgneo.result import Result
from kgneo.saving import save

if TYPE_CHECKING:
    from kgneo.graph import Graph


@dataclass
class Report:
    """How questions are asked and their results given."""

    parameters: dict[str, Any]
    options: dict[str, Any]
    as_json: bool
    as_csv: bool
    patterns: bool
    doubts: bool
    folder: Path | None
    fail_on: tuple[str, ...]
    code: int = field(default=0, init=False)
    """The exit code so far."""

    def answer(
        self, graph: "Graph", question: Question, options: dict[str, Any], file: Path | None = None
    ) -> list[Result]:
        rounds = screen.follow(graph.stream(question.text, self.parameters, **options))
        result, place = rounds[-1], f"{question.place}: " * bool(question.place)
        if file is None:
            self._show(result)
        elif screen.INTERRUPTED not in result.warnings:
            save(file, "".join(f"{line}\n" for line in self._exported(result)).encode())
            screen.write([one_line(f"Wrote {file}")])
        for warning in result.warnings:
            warn(place + warning)
        doubts = result.doubts() if "doubt" in self.fail_on else ()
        for doubt in doubts:
            told = f"{doubt_headline(doubt, result.exact)}, such as {doubt.example}"
            click.echo(one_line(f"doubt: {place}{told}"), err=True)
        if doubts or (result.warnings and "warning" in self.fail_on):
            self.code = self.code or UNSETTLED
        return rounds

    def answer_each(self, graph: "Graph", questions: Iterable[Question]) -> None:
        """A wrong question is reported and passed over. Ctrl-C, or a failing server, ends the file."""
        unused = [text for name in ("include", "exclude") for text in self.options.get(name, ())]
        for number, question in enumerate(questions, 1):
            file = (
                self.folder and self.folder / f"{question.name or number}.{'json' if self.as_json else 'csv'}"
            )
            if not (self.as_json or file):
                screen.write([""] * (number > 1))
                heading = (
                    [] if self.as_csv else [question.name] if question.name else question.text.split("\n")
                )
                screen.write(screen.look().styled(line, "bold") for line in heading)
            try:
                options = graph._fitted(question.text, self.parameters, self.options)
                unused = [
                    text
                    for text in unused
                    if text not in (*options.get("include", ()), *options.get("exclude", ()))
                ]
                result = self.answer(graph, question, options, file)[-1]
            except InputError as error:
                self._fail(f"{question.place}: {error}", file)
                continue
            if screen.INTERRUPTED in result.warnings:
                raise KeyboardInterrupt
        for text in unused:
            warn(f"the overrule {text!r} is for a predicate that no question has")
            self.code = self.code or UNSETTLED * ("warning" in self.fail_on)

    def _fail(self, message: str, file: Path | None) -> None:
        self.code = WRONG_INPUT
        stale = f"; {file} is from an earlier run" if file and os.path.lexists(file) else ""
        click.echo(one_line(f"error: {message}{stale}"), err=True)
        if self.as_json and file is None:
            screen.write([json_line({"error": message})])

    def _show(self, result: Result) -> None:
        if self.as_json or self.as_csv:
            screen.write(self._exported(result))
        else:
            is_literal = self.options.get("match") == "literal"
            screen.show(result, compare=not is_literal, doubts="--" if self.doubts else None)

    def _exported(self, result: Result) -> Iterable[str]:
        if not self.as_json:
            return csv_lines(result)
        reasons = reason_fields(result, doubts=self.doubts) if self.patterns else {}
        return [json_line(result.to_dict() | reasons)]
