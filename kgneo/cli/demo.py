"""kgneo demo: from nothing to answered questions."""

import os
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from kgneo.cli import screen
from kgneo.cli.common import terminal_progress, warn
from kgneo.cli.serving import PORT
from kgneo.demo import Planted, generate, questions
from kgneo.digits import format_cell
from kgneo.installing import command_for, has_extra
from kgneo.presentation.layout import indented, table
from kgneo.presentation.results import pattern_lines
from kgneo.presentation.text import for_shell
from kgneo.result import Result

if TYPE_CHECKING:
    from kgneo.graph import Graph

_SAMPLED = {"method": "walk", "error": 0.05, "seed": 1}
_LOOK_ALIKES = 3


_LAST_STEP = "From here to a reviewed rule file in git and a scheduled report: docs/tutorial.md"


@click.command("demo")
@click.option("--no-embed", is_flag=True, help="Skip the embedding, which is the slowest step.")
def command(no_embed: bool) -> None:
    """Generate a graph, load it, embed it, and answer questions whose truth is known.

    It runs on a Neo4j of its own, in the folder `demo` of kgneo's home, and touches no other graph.
    """
    from kgneo.demo.setup import claim_home, embed, fill
    from kgneo.graph import Graph
    from kgneo.server import LocalServer
    from kgneo.store.database import Database

    progress, world = terminal_progress(), generate()
    home = claim_home(world)
    address = LocalServer(home).start(progress)
    with Database.open(address.uri, address.auth, address.database) as database:
        entities = sum(map(len, world.things.values()))
        screen.write(
            [f"Loading a synthetic graph: {entities:,} entities, {len(world.edges):,} edges, all made up."]
        )
        fill(database, world, progress)
        lacks_extra = not no_embed and not embed(database, progress)
        if no_embed or lacks_extra:
            why = "as asked" if no_embed else "which is not installed"
            screen.write(
                [f"Skipped the embedding, {why}. Patterns are judged by the graph's evidence alone."]
            )
        graph, planted = Graph(database), questions(world)
        screen.write(_one_question(graph, *planted[:2]))
        screen.write(_more_questions(graph, planted[2:]))
    screen.write(_next_steps(home, planted[0]))
    if lacks_extra:
        adding = "make demo-embed" if _is_under_make() else command_for("embed")
        screen.write(["", f"To add the embedding, and with it several gigabytes of PyTorch: {adding}"])
    screen.write(["", _page_step(home), "", _LAST_STEP])


def _one_question(graph: "Graph", count: Planted, price: Planted) -> Iterator[str]:
    look, text = screen.look(), f"{count.text}, {price.returned}"
    sampled = screen.follow(graph.stream(text, None, **_SAMPLED))[-1]
    if screen.INTERRUPTED in sampled.warnings:
        raise KeyboardInterrupt
    exact = graph.query(text, method="exact")
    for warning in dict.fromkeys(sampled.warnings + exact.warnings):
        warn(warning)
    rows = [
        ["literal Cypher", *_cells(exact.literal())],
        [f"kgneo, {sampled.draws:,} draws, {sampled.confidence:.0%} interval", *_cells(sampled)],
        ["kgneo, exact", *_cells(exact)],
        ["planted truth", _truth(count), _truth(price)],
    ]
    yield from ("", look.styled(f"{count.english} {price.english}", "bold"), text, "")
    yield from table(look, ["", *exact.columns], rows, {1, 2})
    (edge,) = exact.explain().edges
    yield from pattern_lines(look, [edge], exact=True)
    refused = sorted(edge.near_misses, key=lambda miss: (miss.pattern.count("/"), -miss.added))[:_LOOK_ALIKES]
    yield ""
    yield from table(
        look,
        ["look-alikes refused", "score", "would add"],
        [[miss.pattern, f"{miss.score:.2f}", f"+{miss.added:,.0f}"] for miss in refused],
        {1, 2},
    )


def _more_questions(graph: "Graph", planted: list[Planted]) -> Iterator[str]:
    totals, rows = [question for question in planted if len(question.rows) == 1], []
    with terminal_progress().task("Answering", len(totals)) as advance:
        for question in totals:
            result = graph.query(question.text, method="exact")
            rows.append([*_cells(result.literal()), *_cells(result), _truth(question), question.english])
            advance(1)
    yield ""
    yield from table(screen.look(), ["literal", "kgneo", "truth", ""], rows, {0, 1, 2})
    if any(found != truth for _, found, truth, _ in rows):
        yield "A pattern was judged wrongly. `kgneo query` shows each doubt with the option that settles it."


def _next_steps(home: Path, question: Planted) -> Iterator[str]:
    look = screen.look()
    overriding = [name for name in ("NEO4J_URI", "NEO4J_DATABASE") if os.environ.get(name)]
    commands = [
        *(f"unset {name}" for name in overriding),
        f"export KGNEO_HOME={shlex.quote(str(home))}",
        f"kgneo explain {for_shell(question.text)}",
        "kgneo shell",
        "kgneo server stop",
    ]
    yield from (
        "",
        look.styled("The demo's server is still running. To ask it more, and then stop it:", "bold"),
    )
    yield from indented(map(look.styled, commands))


def _page_step(home: Path) -> str:
    serving = f"KGNEO_HOME={shlex.quote(str(home))} kgneo serve"
    if not has_extra("serve"):
        serving = f"{command_for('serve')}, then {serving}"
    serving = "make page" if _is_under_make() else serving
    return f"To open this graph in a browser, at http://127.0.0.1:{PORT}: {serving}"


def _is_under_make() -> bool:
    return bool(os.environ.get("MAKELEVEL"))


def _cells(result: Result) -> list[str]:
    return list(map(format_cell, result.rows[0], result.intervals[0]))


def _truth(question: Planted) -> str:
    value = question.rows[0][0]
    return format_cell(value, [value, value])
