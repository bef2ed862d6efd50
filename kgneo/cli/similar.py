"""`kgneo similar`."""

import json

import click

from kgneo.cli.common import ServerChoice, server_options, warn
from kgneo.errors import InputError


@click.command("similar")
@click.argument("predicate")
@click.option("--limit", type=click.IntRange(min=1), default=10, show_default=True, help="How many to list.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@server_options
def command(server: ServerChoice, predicate: str, limit: int, as_json: bool) -> None:
    """List the predicates nearest to one. ^p stands for p against its arrows."""
    from kgneo.presentation.layout import Look, table
    from kgneo.store.catalogue import Catalogue
    from kgneo.store.migrations import check_version
    from kgneo.store.similarities import read_similarities

    with server.open() as database:
        check_version(database)
        predicate = Catalogue.read(database).resolve("predicate", predicate)
        found = read_similarities(database, predicate)
    if found is None:
        raise InputError("no embedding is stored; run `kgneo refresh` first")
    steps = [(other, False, value) for other, value in found.forward.items() if other != predicate]
    steps += [(other, True, value) for other, value in found.inverse.items()]
    nearest = sorted(steps, key=lambda step: (-step[2], step))[:limit]
    if not nearest:
        warn(f'nothing resembles "{predicate}" in version {found.version}; if it is new, run `kgneo refresh`')
    if as_json:
        similar = [dict(zip(("predicate", "inverse", "similarity"), step, strict=True)) for step in nearest]
        about = {"predicate": predicate, "model": found.model, "version": found.version, "tau": found.tau}
        click.echo(json.dumps(about | {"similar": similar}))
    elif nearest:
        rows = [("^" * inverse + other, f"{value:.3f}") for other, inverse, value in nearest]
        click.echo("\n".join(table(Look(), ("predicate", "similarity"), rows, right={1})))
