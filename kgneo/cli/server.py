"""kgneo server: the local Neo4j."""

import os
import shlex

import click

from kgneo.cli.common import one_line, terminal_progress, warn
from kgneo.server import LocalServer


@click.group("server")
def command() -> None:
    """Start, stop or inspect the local Neo4j.

    KGNEO_HOME moves its data, KGNEO_CACHE its jars. KGNEO_HEAP and KGNEO_PAGECACHE set its memory.
    """


@command.command()
@click.option("--neo4j", metavar="VERSION", help="The release for a new home: 5.26 (default) or 2026.08.")
def start(neo4j: str | None) -> None:
    """Start it unless it runs, and print its URI."""
    address = LocalServer(release=neo4j).start(terminal_progress())
    if os.environ.get("NEO4J_URI", address.uri) not in ("", address.uri):
        warn("NEO4J_URI is set, so other commands use that server and not this one")
    click.echo(address.uri)


@command.command()
def stop() -> None:
    """Stop it. Its data stays."""
    progress = terminal_progress()
    stopped = LocalServer().stop(progress)
    progress.note("Stopped the local Neo4j." if stopped else "The local Neo4j was not running.")


@command.command()
@click.pass_context
def status(context: click.Context) -> None:
    """Show whether it runs, and where. Exits with 1 if it does not."""
    found = LocalServer().status()
    state = f"running, as process {found.pid}" if found.running else "stopped"
    for name, value in {"state": state, "neo4j": found.release, "uri": found.uri, "home": found.home}.items():
        if value:
            click.echo(one_line(f"{name:6} {value}"))
    context.exit(0 if found.running else 1)


@command.command()
def env() -> None:
    """Print its address and login for other tools, starting it if need be.

    Use it as: eval "$(kgneo server env)"
    """
    address = LocalServer().start(terminal_progress())
    user, password = address.auth
    values = {"URI": address.uri, "USERNAME": user, "PASSWORD": password, "DATABASE": address.database}
    for name, value in values.items():
        click.echo(f"export NEO4J_{name}={shlex.quote(str(value))}")
