"""kgneo why: how a question treats one entity."""

from typing import Any

import click

from kgneo.cli import screen
from kgneo.cli.asking import AskingCommand, given, open_graph
from kgneo.cli.common import ServerChoice, server_options, warn
from kgneo.presentation.explanations import why_lines
from kgneo.presentation.exports import json_line


@click.command("why", cls=AskingCommand)
@click.argument("question")
@click.option("--entity", metavar="NAME", required=True, help="Its name, id or uri.")
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON.")
@server_options
def command(
    question: str,
    entity: str,
    as_json: bool,
    parameters: dict[str, Any],
    server: ServerChoice,
    **options: Any,
) -> None:
    """Show the paths and rules by which a question counts an entity, or its nearest miss."""
    options = given(options)
    with open_graph(server, options.get("rules")) as graph:
        found = graph.why(question, entity, parameters, **options)
    screen.write([json_line(found.to_dict())] if as_json else why_lines(screen.look(), found))
    for warning in found.warnings:
        warn(warning)
