"""kgneo find: entities by name."""

from dataclasses import asdict

import click

from kgneo.cli import screen
from kgneo.cli.common import ServerChoice, server_options, warn
from kgneo.explore.find import find
from kgneo.presentation.exports import json_line
from kgneo.presentation.overviews import found_lines
from kgneo.store.snapshots import Snapshots


@click.command("find")
@click.argument("text", nargs=-1, required=True)
@click.option("--type", "of_type", metavar="TYPE", help="Look only among the entities of this type.")
@click.option(
    "--limit", type=click.IntRange(1, 1000), default=10, show_default=True, help="How many to list."
)
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON.")
@server_options
def command(
    text: tuple[str, ...], of_type: str | None, limit: int, as_json: bool, server: ServerChoice
) -> None:
    """Look entities up by name, whatever its case and accents, and despite a typo."""
    with server.open() as database:
        found = find(Snapshots(database).current(), " ".join(text), of_type, limit)
    screen.write([json_line(asdict(found))] if as_json else found_lines(screen.look(), found))
    for warning in found.warnings:
        warn(warning)
