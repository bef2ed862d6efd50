"""Rewrites a MATCH: in place where its edges have only synonyms, and else as a join of its parts."""

from collections.abc import Iterator
from dataclasses import replace

from kgneo.binding.scripts import Condition, Patterns, is_selective
from kgneo.compiler.entities import Entities, fits_in_place
from kgneo.compiler.nodes import is_inferred
from kgneo.compiler.splitting import Split
from kgneo.compiler.writer import Context, Writer
from kgneo.language.expressions import conjuncts
from kgneo.language.syntax import Match, NodePattern, Relationship
from kgneo.language.tokens import Span
from kgneo.store.statements import plain_name

_APART = "nodes that sameAs joins count apart in a MATCH that has an untyped, a repeated or a shortest path"


def rewritten_match(writer: Writer, match: Match, context: Context) -> str | None:
    """Clauses to stand in its place, or None if it can stay. Its expressions have been edited."""
    if writer.same_as.merges and not _merges(writer, match):
        writer.warnings.append(_APART)
    if (cut := cut_out(writer, match)) or _merges(writer, match):
        split = Split(writer, match, context, cut, merges=_merges(writer, match))
        return _enclosed(writer, match, split.clauses([*_conditions(writer, match)], [match.span]))
    tests = [condition.text for condition in Entities(writer, match).edit(is_split=False)]
    paths = Span(match.paths[0].span.start, match.paths[-1].span.end)
    if not tests and not writer.edits.is_changed(paths):
        return None
    if match.where:
        tests.insert(0, f"({writer.edits.text(match.where.span)})")
    where = f" WHERE {' AND '.join(tests)}" if tests else ""
    return f"{'OPTIONAL ' if match.optional else ''}MATCH {writer.edits.text(paths)}{where}"


def rewritten_patterns(writer: Writer, patterns: Patterns, context: Context) -> str:
    """They are always split, so that every node has a name."""
    match, context = patterns.match, replace(context, counts=patterns.counts)
    scope, cut = writer.bound.scopes[match][1], cut_out(writer, match)
    # Neo4j would test a node in a path for its label, and keep the edges of different clauses apart.
    if len(patterns.clauses) > 1 or any(is_inferred(writer, known) for known in scope.values()):
        cut = [edge for edge in match.entities() if isinstance(edge, Relationship)]
    split = Split(writer, match, context, cut, merges=writer.same_as.merges)
    return split.clauses(patterns.conditions, patterns.clauses)


def cut_out(writer: Writer, match: Match) -> list[Relationship]:
    """The relationships that need a subquery of their own."""
    bound, merges = writer.bound, _merges(writer, match)
    given = {each.relationship for each in bound.edges if each.edge in writer.pairs}
    fixed = (edge for edge in match.entities() if isinstance(edge, Relationship) and edge in bound.fixed)
    return [edge for edge in fixed if merges or edge in given or not fits_in_place(bound.readings[edge])]


def _conditions(writer: Writer, match: Match) -> Iterator[Condition]:
    for test in conjuncts(match.where):
        yield Condition(
            f"({writer.edits.text(test.span)})", writer.reads(test.span, match), is_selective(test)
        )


def _merges(writer: Writer, match: Match) -> bool:
    elements = (element for path in match.paths for element in path.elements)
    return writer.same_as.merges and all(
        isinstance(e, NodePattern) or e in writer.bound.fixed for e in elements
    )


def _enclosed(writer: Writer, match: Match, clauses: str) -> str:
    statement, (before, within) = writer.bound.statement, writer.bound.scopes[match]

    def listed(variables: set[str]) -> str:
        return ", ".join(map(plain_name, sorted(filter(writer.is_read, variables))))

    if match.optional:
        imports = listed(before.keys() & {*statement.words(match.span)})
        new = listed(within.keys() - before.keys()) or f"1 AS {writer.name('one')}"
        clauses = f"OPTIONAL CALL ({imports}) {{\n{clauses}\nRETURN {new}\n}}"
    if statement.has_star:
        # `*` must not bring out the variables that were added here.
        own = listed({variable for variable, known in within.items() if not known.is_outer})
        clauses += f"\nWITH {own or '1 AS ' + writer.name('one')}"
    return clauses
