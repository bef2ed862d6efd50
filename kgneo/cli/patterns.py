"""`kgneo patterns`."""

import json
from collections.abc import Sequence

import click

from kgneo.cli.common import ServerChoice, one_line, server_options, warn_of_pushed_rules
from kgneo.matching import parse_pattern
from kgneo.profile.traits import TRAITS, parse_trait


@click.group("patterns")
def command() -> None:
    """Store verdicts on the patterns that stand for a predicate, and traits. They hold for everyone.

    A pattern runs from the edge's tail to its head, as in bornIn/locatedIn+ or ^student.
    `kgneo explain` shows the patterns that a question takes and refuses.
    """


@command.command("accept")
@click.argument("predicate")
@click.argument("patterns", nargs=-1, required=True)
@server_options
def accept(server: ServerChoice, predicate: str, patterns: Sequence[str]) -> None:
    """Always count these patterns as the predicate."""
    _decide(server, predicate, patterns, accepted=True)


@command.command("reject")
@click.argument("predicate")
@click.argument("patterns", nargs=-1, required=True)
@server_options
def reject(server: ServerChoice, predicate: str, patterns: Sequence[str]) -> None:
    """Never count these patterns as the predicate."""
    _decide(server, predicate, patterns, accepted=False)


@command.command("list")
@click.argument("predicate", required=False)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON list.")
@server_options
def list_(server: ServerChoice, predicate: str | None, as_json: bool) -> None:
    """List the stored verdicts."""
    from kgneo.cli.screen import look, write
    from kgneo.matching.verdicts import verdicts
    from kgneo.presentation.layout import table

    with server.open() as database:
        found = verdicts(database, predicate)
    if as_json:
        click.echo(json.dumps([verdict._asdict() for verdict in found]))
    elif found:
        rows = [(name, pattern, "accepted" if accepted else "rejected") for name, pattern, accepted in found]
        write(table(look(), ("predicate", "pattern", "verdict"), rows))
    else:
        click.echo("No verdict is stored.")


@command.command("forget")
@click.argument("predicate")
@click.argument("patterns", nargs=-1)
@server_options
def forget(server: ServerChoice, predicate: str, patterns: Sequence[str]) -> None:
    """Leave these patterns to the match rule again: all of the predicate's, if none is given."""
    from kgneo.matching import verdicts

    with server.open() as database:
        forgotten = verdicts.forget(database, predicate, patterns)
    for verdict in forgotten:
        click.echo(one_line(f"Forgot the verdict on {verdict.pattern} for {verdict.predicate}."))
    if not forgotten:
        click.echo(one_line(f"No verdict was stored for {predicate}."))


@command.command("set", epilog=f"The traits are {', '.join(TRAITS)}.")
@click.argument("predicate")
@click.argument("trait")
@server_options
def set_(server: ServerChoice, predicate: str, trait: str) -> None:
    """Overrule what the profile says of a predicate. ^ marks a hierarchy that is stated downwards."""
    from kgneo.matching.verdicts import set_trait

    parse_trait(trait)
    with server.open() as database:
        predicate, trait = set_trait(database, predicate, trait)
        warn_of_pushed_rules(database)
    click.echo(one_line(f"Set the trait of {predicate} to {trait}."))


@command.command("unset")
@click.argument("predicate")
@server_options
def unset(server: ServerChoice, predicate: str) -> None:
    """Leave a predicate's trait to the profile again."""
    from kgneo.matching.verdicts import unset_trait

    with server.open() as database:
        was_set = unset_trait(database, predicate)
    click.echo(
        one_line(f"Unset the trait of {predicate}." if was_set else f"No trait was set for {predicate}.")
    )


def _decide(server: ServerChoice, predicate: str, patterns: Sequence[str], *, accepted: bool) -> None:
    from kgneo.matching.verdicts import decide

    for text in patterns:  # Before any server is started.
        parse_pattern(text)
    with server.open() as database:
        stored = decide(database, predicate, patterns, accepted=accepted)
        warn_of_pushed_rules(database)
    for verdict in stored:
        click.echo(
            one_line(f"{'Accepted' if accepted else 'Rejected'} {verdict.pattern} for {verdict.predicate}.")
        )
