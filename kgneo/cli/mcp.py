"""kgneo mcp: tools for assistants."""

from typing import TYPE_CHECKING

import click

from kgneo.cli.asking import open_graph
from kgneo.cli.common import ServerChoice, server_options
from kgneo.cli.serving import limit_options, needing_the_extra, rules_option

if TYPE_CHECKING:
    from kgneo.service.workers import Limits


@click.command("mcp")
@rules_option
@limit_options
@server_options
def command(rules: str | None, limits: "Limits", server: ServerChoice) -> None:
    """Offer schema, find, query and explain as Model Context Protocol tools, on standard input and output."""
    with needing_the_extra():
        from kgneo.service.tools import tool_server
        from kgneo.service.workers import Workers

    with open_graph(server, rules) as graph:
        tool_server(Workers(graph, limits)).run()
