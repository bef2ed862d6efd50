"""kgneo query: answer one question, or a file of them."""

from pathlib import Path
from typing import Any

import click

from kgneo.cli.asking import AskingCommand, given, open_graph
from kgneo.cli.common import ServerChoice, server_options
from kgneo.cli.question_files import Question, check_names, read_questions
from kgneo.cli.reports import Report
from kgneo.errors import InputError
from kgneo.presentation import plots


@click.command("query", cls=AskingCommand)
@click.argument("question", required=False)
@click.option(
    "--file",
    metavar="FILE",
    help="Answer one question a line, or the statements of a .cypher file. - is standard input.",
)
@click.option(
    "--output-dir",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="With --file, write each result to a CSV file, or with --json a JSON file.",
)
@click.option(
    "--fail-on",
    type=click.Choice(["doubt", "warning"]),
    multiple=True,
    help="Exit with 3, after the output, if a result has one. Repeatable.",
)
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
    output_dir: Path | None,
    fail_on: tuple[str, ...],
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
    if output_dir and file is None:
        raise click.UsageError("--output-dir writes a file for each question of a --file.")
    if no_doubts and "doubt" in fail_on:
        raise click.UsageError("--fail-on doubt does not go with --no-doubts.")
    report = Report(parameters, given(options), as_json, as_csv, patterns, not no_doubts, output_dir, fail_on)
    questions = () if file is None else read_questions(file, encoding)
    if output_dir:
        check_names(questions := [*questions])
        _make(output_dir)
    with open_graph(server, report.options.get("rules")) as graph:
        if question is None:
            report.answer_each(graph, questions)
        else:
            rounds = report.answer(graph, Question("", question), report.options)
    if plot:
        plots.save(rounds, plot)
    if report.code:
        raise click.exceptions.Exit(report.code)


def _make(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from error
