"""`kgneo rules`."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from kgneo.cli.asking import PARAMETER
from kgneo.cli.common import ServerChoice, one_line, server_options, terminal_progress, warn
from kgneo.cli.faults import UNSETTLED, WRONG_INPUT
from kgneo.cli.question_files import read_questions
from kgneo.cli.screen import look, write
from kgneo.errors import InputError
from kgneo.presentation.text import counted
from kgneo.rules.sentences import rules_of

if TYPE_CHECKING:
    from kgneo.graph import Graph

_QUESTIONS = click.option("--file", "questions", metavar="QUESTIONS", help="As `kgneo query` takes them.")


@click.group("rules")
def command() -> None:
    """Write down what the graph's names mean, review it, and share it.

    Only `push` and `drop` write to the database.
    """


@contextmanager
def _graph(server: ServerChoice) -> Iterator["Graph"]:
    from kgneo.graph import Graph

    with server.open() as database:
        yield Graph(database)


def _named(questions: str) -> dict[str, str]:
    return {each.place: each.text for each in read_questions(questions, None)}


@command.command("infer")
@click.option("--output", metavar="FILE", type=click.Path(dir_okay=False), help="[default: standard output]")
@server_options
def infer(server: ServerChoice, output: str | None) -> None:
    """Write the rules that the graph bears out.

    In a FILE that exists, what people decided stays, with their comments. With the extra `embed`, this
    fetches the encoder that reads names, once for all your graphs.
    """
    from kgneo.rulebook import Rules
    from kgneo.rulebook.files import RuleFile

    file = RuleFile(output) if output else None
    old = file.read() if file and file.data else None
    with _graph(server) as graph:
        rules = Rules.infer(graph, old, progress=terminal_progress())
    for warning in rules.warnings:
        warn(warning)
    if file is None:
        return click.echo(rules.text.encode(), nl=False)
    file.save(rules)
    entries, encoder = rules._rule_set.predicates, rules._rule_set.encoder
    doubts = sum(rule.is_open for entry in entries for rule in rules_of(entry))
    names = f"names read by {encoder}" if encoder else "no encoder"
    return click.echo(one_line(f"Wrote {output}: entries {len(entries):,}, doubts {doubts:,}, {names}."))


@command.command("show")
@click.argument("predicate", required=False)
@click.option(
    "--rules",
    "file",
    metavar="FILE",
    help="A rule file.  [default: KGNEO_RULES, else the pushed rules, else inference]",
)
@server_options
def show(server: ServerChoice, predicate: str | None, file: str | None) -> None:
    """Show the rules in force, and where each came from.

    For one PREDICATE it adds the weights behind each verdict, and the others that join the same types.
    """
    from kgneo.explore.rules import neighbours, rules_in_force
    from kgneo.options import default_rules
    from kgneo.presentation.rules import neighbour_lines, rule_lines
    from kgneo.store.snapshots import Snapshots

    given = default_rules(file)
    with server.open() as database:
        snapshot = Snapshots(database).current()
        name, rules = rules_in_force(snapshot, predicate, given, terminal_progress())
        others = neighbours(snapshot, name) if name else []
    for warning in rules.warnings:
        warn(warning)
    literal = (
        f"{name} is read as it is stored." if name else "No rule is in force: all is read as it is stored."
    )
    write([*rule_lines(look(), rules, with_weights=bool(name))] or [look().styled(literal)])
    write(["", *neighbour_lines(look(), name, others)] if name else [])


@command.command("review", params=[PARAMETER])
@click.argument("file")
@_QUESTIONS
@click.option("--by", metavar="NAME", help="Who decides.  [default: your login]")
@server_options
def review(
    server: ServerChoice, file: str, questions: str | None, by: str | None, parameters: dict[str, Any]
) -> None:
    """Say yes or no to the doubts of a FILE, those that move most first. Each answer is saved at once.

    With QUESTIONS, it asks only what moves one of them.
    """
    from kgneo.cli.reviewing import Dialogue
    from kgneo.rulebook.files import RuleFile
    from kgneo.rulebook.review import Review

    if questions == "-":
        raise click.UsageError("The answers come from standard input, so the questions cannot.")
    (own := RuleFile(file)).read()
    named = None if questions is None else _named(questions)
    with _graph(server) as graph:
        Dialogue(own, Review(graph, named, parameters), by).run()


@command.command("check")
@click.argument("file")
@server_options
def check(server: ServerChoice, file: str) -> None:
    """List what inference would now add to a FILE or drop from it, and exit with 3 if there is anything."""
    from kgneo.matching.graph_names import in_graph_names
    from kgneo.rulebook import Rules

    rules = Rules.read(file)
    with _graph(server) as graph:
        found = rules.check(graph, progress=terminal_progress())
        for warning in graph._look(partial(in_graph_names, rules._rule_set)).warnings:
            warn(warning)
    if not found:
        return write([one_line(f"{file} is up to date.")])
    for each in found:
        write(
            [
                look().styled(str(each), "bold"),
                *[look().styled(f"    For example, {each.example}")] * bool(each.example),
            ]
        )
    write(
        [
            one_line(
                f"{counted(len(found), 'rule')} would change. `kgneo rules infer --output {file}` does that."
            )
        ]
    )
    raise click.exceptions.Exit(UNSETTLED)


@command.command("diff", params=[PARAMETER])
@click.argument("old")
@click.argument("new")
@_QUESTIONS
@server_options
def diff(server: ServerChoice, old: str, new: str, questions: str | None, parameters: dict[str, Any]) -> None:
    """List the rules that differ between two files, and how the exact answers to some QUESTIONS move."""
    from kgneo.presentation.reviews import move_lines
    from kgneo.rulebook import Rules

    files, named = [*map(Rules.read, (old, new))], _named(questions) if questions else {}
    write([look().styled(str(each)) for each in files[0].diff(files[1])] or ["The rules are the same."])
    if not named:
        return
    failed = False
    with _graph(server) as graph:
        for place, text in named.items():
            try:
                results = [graph.query(text, parameters, rules=each, method="exact") for each in files]
            except InputError as error:
                failed = True
                click.echo(one_line(f"error: {place}: {error}"), err=True)
                continue
            lines = [look().styled(f"  {line}") for line in move_lines(*results) or ["does not move"]]
            write(["", look().styled(place, "bold"), *lines])
    if failed:
        raise click.exceptions.Exit(WRONG_INPUT)


@command.command("push")
@click.argument("file")
@click.option("--force", is_flag=True, help="Replace rules that you have not pulled.")
@server_options
def push(server: ServerChoice, file: str, force: bool) -> None:
    """Store a FILE in the database, as the rules of everyone who gives none."""
    from kgneo.rulebook import sharing
    from kgneo.rules.file import read_rules

    rules = read_rules(file)
    with _graph(server) as graph:
        warnings = sharing.push(graph, rules, force=force)
    for warning in warnings:
        warn(warning)
    write([one_line(f"Pushed {file}. It now holds for everyone who gives no rules of their own.")])


@command.command("pull")
@click.option("--output", metavar="FILE", type=click.Path(dir_okay=False), help="[default: standard output]")
@click.option("--force", is_flag=True, help="Replace a FILE that has changes of its own.")
@server_options
def pull(server: ServerChoice, output: str | None, force: bool) -> None:
    """Write the rules that were pushed, as they were written."""
    from kgneo.rulebook import Rules, sharing
    from kgneo.rulebook.files import RuleFile
    from kgneo.store.pushed import checksum_of

    file = RuleFile(output) if output else None
    with _graph(server) as graph:
        rules = sharing.pushed(graph)
        if file is None:
            click.echo(rules.text.encode(), nl=False)
        else:
            known = (checksum_of(rules.text), *sharing.seen(graph))
            if file.data and not force and checksum_of(file.read().text) not in known:
                raise InputError(
                    f"{output} has changes that were not pushed; pull to another file, or use --force"
                )
            file.save(Rules(rules))
            write([one_line(f"Wrote {output}.")])
        sharing.note_seen(graph, rules)


@command.command("drop")
@click.option("--force", is_flag=True, help="Drop rules that you have not pulled.")
@server_options
def drop(server: ServerChoice, force: bool) -> None:
    """Remove the pushed rules, so that rules are inferred again."""
    from kgneo.rulebook import sharing

    with _graph(server) as graph:
        sharing.drop(graph, force=force)
    write(["Dropped the pushed rules."])
