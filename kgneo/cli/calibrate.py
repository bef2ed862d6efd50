"""`kgneo calibrate`."""

import json
from dataclasses import asdict, astuple

import click

from kgneo.cli.common import ServerChoice, server_options, terminal_progress, warn, warn_of_pushed_rules
from kgneo.errors import InputError
from kgneo.matching.options import RULES, MatchOptions


@click.command("calibrate")
@click.argument("file", required=False)
@click.option(
    "--match",
    "rule",
    type=click.Choice([rule for rule in RULES if rule != "literal"]),
    default=MatchOptions.match,
    show_default=True,
    help="The rule to tune.",
)
@click.option("--hops", type=int, help="The longest path.  [default: any depth]")
@click.option("--encoding", metavar="NAME", help="The file's encoding.  [default: detected]")
@click.option("--store", is_flag=True, help="Make the best tau the rule's default, for everyone.")
@click.option("--reset", is_flag=True, help="Forget the rule's stored tau. Takes no FILE.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@server_options
def command(
    server: ServerChoice,
    file: str | None,
    rule: str,
    hops: int | None,
    encoding: str | None,
    store: bool,
    reset: bool,
    as_json: bool,
) -> None:
    """Tune tau against questions with known answers.

    FILE is a table with the columns type, predicate, anchor and answer, or a JSON list of questions.
    """
    from kgneo.calibration import calibrate, read_known, store_tau
    from kgneo.cli.screen import look, write
    from kgneo.presentation.layout import table
    from kgneo.store.migrations import check_version

    if reset == (file is not None) or (reset and store):
        raise InputError("give either a FILE of known answers, or --reset alone")
    if file is None:
        return _reset(server, rule)
    options, known = MatchOptions(match=rule, hops=hops), read_known(file, encoding)
    with server.open() as database:
        check_version(database)
        found = calibrate(database, known, options, terminal_progress())
        if store:
            store_tau(database, found)
            warn_of_pushed_rules(database)
    for warning in found.warnings:
        warn(warning)
    if as_json:
        curve = [asdict(point) for point in found.curve]
        return click.echo(json.dumps({"match": rule, "tau": found.best.tau, "stored": store, "curve": curve}))
    rows = [[f"{point.tau:.2f}", *(f"{value:.3f}" for value in astuple(point)[1:])] for point in found.curve]
    header = ("tau", "Jaccard", "worst", "precision", "recall")
    write(table(look(), header, rows, right=range(5), shares=[point.jaccard for point in found.curve]))
    then = "It is now the default." if store else "--store makes it the default."
    return click.echo(f"\nThe best tau for {rule} is {found.best.tau:g}. {then}")


def _reset(server: ServerChoice, rule: str) -> None:
    from kgneo.store.migrations import check_version
    from kgneo.store.verdicts import forget_threshold

    with server.open() as database:
        check_version(database)
        forgotten = forget_threshold(database, rule)
    click.echo(f"The rule {rule} has its own tau again." if forgotten else f"No tau was stored for {rule}.")
