"""kgneo serve: the HTTP routes and the page."""

import os
from typing import TYPE_CHECKING

import click

from kgneo.cli import screen
from kgneo.cli.asking import open_graph
from kgneo.cli.common import ServerChoice, server_options
from kgneo.cli.serving import PORT, limit_options, needing_the_extra, rules_option

if TYPE_CHECKING:
    from kgneo.service.workers import Limits


@click.command("serve")
@click.option(
    "--host", default="127.0.0.1", show_default=True, help="The address. Any but loopback needs KGNEO_TOKEN."
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=PORT,
    metavar="N",
    help=f"0 takes a free one.  [default: {PORT}]",
)
@click.option(
    "--allow-host",
    "names",
    metavar="NAME",
    multiple=True,
    help="A host name that a proxy serves it under. Repeatable.",
)
@rules_option
@limit_options
@server_options
def command(
    host: str, port: int, names: tuple[str, ...], rules: str | None, limits: "Limits", server: ServerChoice
) -> None:
    """Answer questions over HTTP: on a page, as JSON, by Neo4j's Query API, and by the SPARQL Protocol."""
    with needing_the_extra():
        from kgneo.service import app
        from kgneo.service.access import Access

    access = Access(host, names, os.environ.get("KGNEO_TOKEN", "").strip() or None)
    with app.listening(host, port) as listener, open_graph(server, rules) as graph:
        url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        app.serve(graph, access, limits, listener, lambda: screen.write([f"Serving at {url} until Ctrl-C."]))
