"""kgneo query: answer one question, or a file of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from kgneo.cli import screen
from kgneo.cli.asking import AskingCommand, given, open_graph
from kgneo.cli.common import ServerChoice, one_line, server_options, warn
from kgneo.cli.faults import WRONG_INPUT
from kgneo.cli.question_files import read_questions
from kgneo.errors import InputError
from kgneo.presentation import plots
from kgneo.presentation.exports import csv_lines, json_line, reason_fields
from kgneo.result import Result

if TYPE_CHECKING:
    from kgneo.graph import Graph


@dataclass(frozen=True)
class _Request:
    parameters: dict[str, Any]
    options: dict[str, Any]
    as_json: bool
    as_csv: bool
    patterns: bool
    doubts: bool


@click.command("query", cls=AskingCommand)
@click.argument("question", required=False)
@click.option("--file", metavar="FILE", help="Answer one question a line. - is standard input.")
@click.option("--encoding", metavar="NAME", help="The file's encoding, if it is unclear, such as cp1250.")
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON for each question.")
@click.option(
    "--patterns", is_flag=True, help="With --json, add the patterns that made the result, and its doubts."
)
@click.option("--no-doubts", is_flag=True, help="Do not look for patterns that may be judged wrongly.")
@click.option("--csv", "as_csv", is_flag=True, help="Print the rows as CSV.")
@click.option(
    "--plot",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Draw the groups, or the interval as it narrowed, to a .png or .svg file.",
)
@server_options
def command(
    question: str | None,
    file: str | None,
    encoding: str | None,
    as_json: bool,
    patterns: bool,
    no_doubts: bool,
    as_csv: bool,
    plot: Path | None,
    parameters: dict[str, Any],
    server: ServerChoice,
    **options: Any,
) -> None:
    """Answer a question by meaning: exactly, or with a confidence interval.

    \b
    kgneo query "MATCH (c:Automobile)-[:assembly]->({name: 'Germany'}) RETURN count(c)"
    """
    if (question is None) == (file is None):
        raise click.UsageError("Give either a question or --file.")
    if as_csv and (as_json or patterns):
        raise click.UsageError(f"--csv does not go with {'--json' if as_json else '--patterns'}.")
    if plot and file is not None:
        raise click.UsageError("--plot draws one question, so it does not go with --file.")
    if plot:
        plots.check(plot)
    request = _Request(parameters, given(options), as_json, as_csv, patterns, not no_doubts)
    questions = () if file is None else read_questions(file, encoding)
    with open_graph(server, request.options.get("rules")) as graph:
        if question is None:
            _answer_each(graph, questions, request)
            return
        rounds = _answer(graph, question, request)
    if plot:
        plots.save(rounds, plot)


def _answer(graph: "Graph", question: str, request: _Request, place: str = "") -> list[Result]:
    rounds = screen.follow(graph.stream(question, request.parameters, **request.options))
    result = rounds[-1]
    if request.as_json:
        reasons = reason_fields(result, doubts=request.doubts) if request.patterns else {}
        screen.write([json_line(result.to_dict() | reasons)])
    elif request.as_csv:
        screen.write(csv_lines(result))
    else:
        screen.show(
            result, compare=request.options.get("match") != "literal", doubts="--" if request.doubts else None
        )
    for warning in result.warnings:
        warn(f"{place}: {warning}" if place else warning)
    return rounds


def _answer_each(graph: "Graph", questions: Iterable[tuple[str, str]], request: _Request) -> None:
    """A wrong question is reported and passed over. Ctrl-C, or a failing server, ends the file."""
    failed = False
    for number, (place, question) in enumerate(questions):
        if not request.as_json:
            screen.write([""] if number else [])
            screen.write([] if request.as_csv else [screen.look().styled(question, "bold")])
        try:
            result = _answer(graph, question, request, place)[-1]
        except InputError as error:
            failed = True
            click.echo(one_line(f"error: {place}: {error}"), err=True)
            if request.as_json:
                screen.write([json_line({"error": f"{place}: {error}"})])
            continue
        if screen.INTERRUPTED in result.warnings:
            raise KeyboardInterrupt
    if failed:
        raise click.exceptions.Exit(WRONG_INPUT)
