"""`kgneo load`: add files to the graph."""

from pathlib import Path
from typing import Any

import click

from kgneo.cli.common import ServerChoice, one_line, server_options, terminal_progress, warn
from kgneo.loading import LoadSummary
from kgneo.loading.options import DATE_ORDERS, DECIMAL_MARKS, FORMATS, QUOTES, TRIPLE_ORDERS, WRITERS

_WRITERS = {"importer": "with the offline importer", "bolt": "over Bolt"}


@click.command("load")
@click.argument("files", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option(
    "--format",
    type=click.Choice(FORMATS, case_sensitive=False),
    metavar="NAME",
    help=f"One of {', '.join(FORMATS)}.  [default: told from each file]",
)
@click.option("--skip-bad", is_flag=True, help="Load what can be read, and report the rest.")
@click.option(
    "--encoding", metavar="NAME", help="The encoding of files that do not mark theirs, such as cp1250."
)
@click.option("--delimiter", metavar="CHARACTER", help="What separates a table's cells: a character, or tab.")
@click.option("--quote", type=click.Choice(QUOTES), help="What a table's cells are quoted with.")
@click.option("--order", type=click.Choice(TRIPLE_ORDERS), help="The columns of triples without a header.")
@click.option("--decimal", type=click.Choice(DECIMAL_MARKS), help="The decimal mark in tables.")
@click.option("--dates", type=click.Choice(DATE_ORDERS), help="How tables mean a date such as 01/02/2024.")
@click.option(
    "--language", default="en", show_default=True, metavar="TAG", help="The language preferred for names."
)
@click.option(
    "--map",
    metavar="FILE",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="A TOML file that says how to read some tables.",
)
@click.option("--merge-ids", is_flag=True, help="Take one id for one entity, even where its tables disagree.")
@click.option("--dry-run", is_flag=True, help="Read and check the files, and write nothing.")
@click.option(
    "--writer",
    type=click.Choice(WRITERS),
    default="auto",
    show_default=True,
    help="auto takes the offline importer for a large input into an empty local server.",
)
@server_options
def command(files: tuple[Path, ...], server: ServerChoice, **options: Any) -> None:
    """Add files, folders or archives to the graph. Loading a file again changes nothing."""
    from kgneo.loading import load

    local = server.address().local
    with server.open() as database:
        summary = load(files, database, local=local, progress=terminal_progress(), **options)
    for warning in summary.warnings:
        warn(warning)
    click.echo(_described(summary))


def _described(summary: LoadSummary) -> str:
    def counted(number: int, one: str, many: str = "") -> str:
        return f"{number:,} {one if number == 1 else many or one + 's'}"

    def new(number: int) -> str:
        return "" if summary.writer == "none" else f" ({number:,} new)"

    files, writer = counted(summary.files, "file"), _WRITERS.get(summary.writer)
    lines = [
        f"Loaded {files} {writer} in {summary.seconds:.1f} s:"
        if writer
        else f"Read {files}, and wrote nothing:",
        f"  {counted(summary.entities, 'entity', 'entities')}{new(summary.new_entities)} "
        f"of {counted(summary.types, 'type')}",
        f"  {counted(summary.edges, 'edge')}{new(summary.new_edges)} "
        f"of {counted(summary.predicates, 'predicate')}",
        f"  {counted(summary.values, 'value')} of {counted(summary.attributes, 'attribute')}",
    ]
    if summary.skipped:
        lines.append(f"  {counted(summary.skipped, 'bad line or file', 'bad lines or files')} skipped")
    if summary.assumptions:
        lines += ["The tables were read as follows; --map overrules that:"]
        lines += [f"  {one_line(line)}" for line in summary.assumptions]
    return "\n".join(lines)
