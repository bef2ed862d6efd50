"""`kgneo status`."""

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from kgneo.cli.common import ServerChoice, one_line, server_options
from kgneo.presentation.text import counted

if TYPE_CHECKING:
    from kgneo.embedding.status import Status

_MOST_DRIFT = 10
_UNITS = (("day", 86_400), ("hour", 3600), ("minute", 60))


@click.command("status")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@server_options
def command(server: ServerChoice, as_json: bool) -> None:
    """Show the graph's size, the state of its embedding, and any drift from the pushed rules."""
    from kgneo.embedding.status import read_status

    with server.open() as database:
        status = read_status(database)
    if as_json:
        click.echo(json.dumps(status.to_dict()))
    else:
        for heading, text in _lines(status):
            click.echo(f"{heading:<14}{one_line(text)}")


def _lines(status: "Status") -> Iterator[tuple[str, str]]:
    sizes, version, history = status.sizes, status.version, status.history
    counts = {"node": sizes.nodes, "edge": sizes.edges, "type": sizes.types, "predicate": sizes.predicates}
    yield "graph", ", ".join(counted(number, noun) for noun, number in counts.items())
    if version is None:
        yield "embedding", "none; `kgneo refresh` makes one"
    else:
        made = f"{'trained' if version.training else 'imported'} {_ago(status.age(version.created))}"
        yield "embedding", f"version {version.number}, {version.model}, tau {version.tau:g}, {made}"
    yield "tracked", ", ".join(f"{one.predicate} ({status.state(one)})" for one in status.tracked) or "none"
    last = _ago(status.age(history.succeeded)) if history.succeeded else "never"
    yield "last refresh", f"{last}; one is running now" if history.running else last
    failure = history.failure
    yield "last failure", f"{_ago(status.age(failure.time))}: {failure.message}" if failure else "none"
    for load in status.loads:
        yield "load", str(load)
    if rules := status.rules:
        yield (
            "rules",
            f"{rules.stamp.checksum}, pushed {_ago(status.age(rules.stamp.time))} by {rules.stamp.by}",
        )
        if rules.drift is None:
            yield "drift", f"not checked: {rules.unchecked or 'the next `kgneo refresh` does that'}"
        else:
            yield from (("drift", line) for line in rules.drift[:_MOST_DRIFT] or ["none"])
            if more := len(rules.drift[_MOST_DRIFT:]):
                yield "drift", f"and {more:,} more, which --json lists"


def _ago(seconds: float) -> str:
    unit, length = next((pair for pair in _UNITS if seconds >= 2 * pair[1]), ("second", 1))
    return f"{counted(int(seconds // length), unit)} ago"
