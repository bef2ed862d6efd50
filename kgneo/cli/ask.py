"""kgneo ask: a question in plain words."""

from collections.abc import Iterator, Sequence
from typing import Any

import click

from kgneo.cli import screen
from kgneo.cli.asking import AskingCommand, given, open_graph
from kgneo.cli.common import ServerChoice, server_options, warn
from kgneo.errors import InputError
from kgneo.presentation.exports import json_line
from kgneo.presentation.text import printable, printable_cypher
from kgneo.reading import Reading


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
    with open_graph(server) as graph:
        readings = graph.interpret(" ".join(words))
        reading = chosen(readings, number)
        if not as_json:
            screen.write([printable_cypher(reading), ""])
        result = screen.follow(graph.stream(reading, parameters, **options))[-1]
        warnings = [*unplaced_warnings(reading), *result.warnings]
        if as_json:
            own = {
                "statement": reading,
                "unplaced": reading.unplaced,
                "readings": readings,
                "warnings": warnings,
            }
            screen.write([json_line(result.to_dict() | own)])
        else:
            screen.show(result, compare=options.get("match") != "literal", doubts=None if no_doubts else "--")
            screen.write(other_lines(readings, number, "--reading"))
    for warning in warnings:
        warn(warning)


def chosen(readings: Sequence[Reading], number: int) -> Reading:
    if not 0 < number <= len(readings):
        raise InputError(f"there is no reading {number}; the last is {len(readings)}")
    return readings[number - 1]


def unplaced_warnings(reading: Reading) -> Iterator[str]:
    if reading.unplaced:
        words = ", ".join(f'"{printable(words)}"' for words in reading.unplaced)
        yield f"could not place {words}, so the statement leaves that out"


def other_lines(readings: Sequence[Reading], shown: int, remedy: str) -> Iterator[str]:
    if len(readings) > 1:
        yield from ("", f"Other readings, for {remedy} N:")
        yield from (f"{n}  {printable_cypher(text)}" for n, text in enumerate(readings, 1) if n != shown)
