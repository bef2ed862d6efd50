"""kgneo explain: why a result is what it is."""

from typing import Any

import click

from kgneo.cli import screen
from kgneo.cli.asking import AskingCommand, given, open_graph
from kgneo.cli.common import ServerChoice, server_options, warn
from kgneo.presentation.explanations import explanation_lines
from kgneo.presentation.exports import json_line
from kgneo.presentation.text import printable_cypher


@click.command("explain", cls=AskingCommand)
@click.argument("question")
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON.")
@click.option("--cypher", is_flag=True, help="Print only a plain statement with the same exact result.")
@server_options
def command(
    question: str,
    as_json: bool,
    cypher: bool,
    parameters: dict[str, Any],
    server: ServerChoice,
    **options: Any,
) -> None:
    """Show the patterns that a question takes, those that it nearly takes, and its plan."""
    if as_json and cypher:
        raise click.UsageError("--cypher does not go with --json.")
    options = given(options)
    with open_graph(server, options.get("rules")) as graph:
        if cypher:
            screen.write([printable_cypher(graph.cypher(question, parameters, **options))])
            return
        explanation = graph.explain(question, parameters, **options)
    screen.write(
        [json_line(explanation.to_dict())] if as_json else explanation_lines(screen.look(), explanation)
    )
    for warning in explanation.warnings:
        warn(warning)
