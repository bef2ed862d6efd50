"""kgneo schema: what the graph holds."""

from dataclasses import asdict

import click

from kgneo.cli import screen
from kgneo.cli.common import ServerChoice, server_options
from kgneo.explore.schema import read_schema
from kgneo.presentation.exports import json_line
from kgneo.presentation.overviews import schema_lines
from kgneo.store.snapshots import Snapshots


@click.command("schema")
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON.")
@server_options
def command(as_json: bool, server: ServerChoice) -> None:
    """List the graph's types, predicates and attributes, its profile, and a question to try."""
    with server.open() as database:
        schema = read_schema(Snapshots(database).current())
    screen.write([json_line(asdict(schema))] if as_json else schema_lines(screen.look(), schema))
