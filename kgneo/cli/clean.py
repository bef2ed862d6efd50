"""`kgneo clean`."""

import sys

import click

from kgneo.cli.common import ServerChoice, one_line, server_options, terminal_progress
from kgneo.presentation.text import counted


@click.command("clean")
@click.option("--yes", "-y", is_flag=True, help="Do not ask first. It asks only on a terminal.")
@server_options
def command(server: ServerChoice, yes: bool) -> None:
    """Remove every node, property and index of kgneo's own, and so any pushed rules.

    Your graph stays, loaded files included.
    """
    from kgneo.store.cleanup import clean

    with server.open() as database:
        if not yes and sys.stdin is not None and sys.stdin.isatty():
            own = "the pushed rules, embedding, weights, verdicts and calibration"
            click.confirm(one_line(f"Remove {own} from {database.address}?"), abort=True, err=True)
        gone = clean(database, terminal_progress())
    properties = counted(gone.properties, "property", "properties")
    indexes = counted(gone.indexes, "index", "indexes")
    click.echo(f"Removed {counted(gone.nodes, 'node')}, {properties} and {indexes}.")
