"""kgneo ask: a question in plain words."""

from typing import Any

import click

from kgneo.cli import screen
from kgneo.cli.asking import AskingCommand, given, open_graph
from kgneo.cli.common import ServerChoice, server_options, warn
from kgneo.presentation.exports import json_line, reading_fields
from kgneo.presentation.readings import chosen, other_lines, unplaced_warnings
from kgneo.presentation.text import printable_cypher


@click.command("ask", cls=AskingCommand)
@click.argument("words", nargs=-1, required=True)
@click.option(
    "--reading", "number", type=click.IntRange(1), default=1, help="Answer this reading, not the first."
)
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON.")
@click.option("--no-doubts", is_flag=True, help="Do not look for patterns that may be judged wrongly.")
@server_options
def command(
    words: tuple[str, ...],
    number: int,
    as_json: bool,
    no_doubts: bool,
    parameters: dict[str, Any],
    server: ServerChoice,
    **options: Any,
) -> None:
    """Make a statement of plain words, show it, and answer it.

    \b
    kgneo ask "average price of cars made in Germany"
    """
    options = given(options)
    with open_graph(server, options.get("rules")) as graph:
        readings = graph.interpret(" ".join(words))
        reading = chosen(readings, number)
        if not as_json:
            screen.write([printable_cypher(reading), ""])
        result = screen.follow(graph.stream(reading, parameters, **options))[-1]
        if as_json:
            screen.write([json_line(result.to_dict() | reading_fields(result, reading, readings))])
        else:
            screen.show(result, compare=options.get("match") != "literal", doubts=None if no_doubts else "--")
            screen.write(other_lines(readings, number, "--reading"))
    for warning in (*unplaced_warnings(reading), *result.warnings):
        warn(warning)
