"""kgneo migrate: apply migrations/."""

import click

from kgneo.cli.common import ServerChoice, server_options


@click.command("migrate")
@server_options
def command(server: ServerChoice) -> None:
    """Bring kgneo's indexes and constraints up to date. Commands that write do this themselves."""
    from kgneo.store.migrations import migrate

    with server.open() as database:
        applied = migrate(database)
    for migration in applied:
        click.echo(f"Applied V{migration.version}: {migration.description}")
    if not applied:
        click.echo("The database is up to date.")
