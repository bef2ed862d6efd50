"""The `kgneo` command. A command's module is imported only when it runs, so that `--help` is instant."""

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

import click

from kgneo import __version__

COMMANDS = {
    "demo": "Go from nothing to answered questions, on a generated graph.",
    "query": "Answer a question, with a confidence interval.",
    "ask": "Answer a question in plain words.",
    "explain": "Show the patterns that a question takes and refuses, and its plan.",
    "why": "Show how a question counts one entity, or its nearest miss.",
    "shell": "Ask questions one after another, with completion.",
    "serve": "Answer questions over HTTP, and on a page.",
    "mcp": "Offer the graph to an assistant, as Model Context Protocol tools.",
    "load": "Add RDF, tables or graph exports to the graph.",
    "schema": "List the graph's types, predicates and attributes.",
    "find": "Look entities up by name.",
    "refresh": "Embed the graph, and store similarities and edge weights.",
    "similar": "List the predicates nearest to one.",
    "rules": "Infer, review, check and share the graph's rules.",
    "patterns": "Review the patterns that stand for a predicate.",
    "calibrate": "Tune tau against questions with known answers.",
    "status": "Show the graph's size and the state of its embedding.",
    "server": "Start, stop or inspect the local Neo4j.",
    "migrate": "Bring kgneo's indexes and constraints up to date.",
    "clean": "Remove everything of kgneo's own from the database.",
}
"""Each name is a module of this package that has a `command`."""


def _accept_debug(command: click.Command) -> None:
    """Let --debug stand anywhere on the command line."""

    def remember(context: click.Context, _: click.Parameter, given: bool) -> None:
        if given and isinstance(root := context.find_root().command, _Kgneo):
            root.debug = True

    if not any(parameter.name == "debug" for parameter in command.params):
        option = click.Option(["--debug"], is_flag=True, is_eager=True, expose_value=False, callback=remember)
        option.help = "Show the traceback of an error."
        command.params.append(option)
    for subcommand in getattr(command, "commands", {}).values():
        _accept_debug(subcommand)


class _Kgneo(click.Group):
    debug = False

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"{__name__}.{cmd_name}").command
        _accept_debug(command)
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in COMMANDS and not ctx.resilient_parsing:
            from kgneo.errors import InputError, suggest

            raise InputError(f'no command "{args[0]}"; {suggest(args[0], COMMANDS) or "see `kgneo --help`"}')
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def main(  # type: ignore[override]
        self, args: Sequence[str] | None = None, prog_name: str | None = None, **_: Any
    ) -> NoReturn:
        """Run a command line and exit. This replaces click's `main`, whose errors take several lines."""
        self.debug = False
        self._main_shell_completion({}, prog_name or "kgneo")
        try:
            code = self._run(list(sys.argv[1:] if args is None else args))
            if sys.stdout is not None:
                sys.stdout.flush()
        except (Exception, KeyboardInterrupt) as error:
            from kgneo.cli.faults import report

            code = report(error, self.debug)
        sys.exit(code)

    def _run(self, arguments: list[str]) -> int | str | None:
        try:
            with self.make_context("kgneo", arguments) as context:
                self.invoke(context)
        except click.exceptions.Exit as end:
            return end.exit_code
        except SystemExit as end:
            return end.code
        return 0


@click.group("kgneo", cls=_Kgneo, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="kgneo %(version)s")
def main() -> None:
    """Aggregate questions on a Neo4j knowledge graph, answered by meaning.

    Start with `kgneo demo`. The server is --uri, else NEO4J_URI, else a local one that starts when needed.
    """


_accept_debug(main)
