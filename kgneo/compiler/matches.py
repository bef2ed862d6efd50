"""Rewrites a MATCH: in place where its edges have only synonyms, and else as a join of its parts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from kgneo.binding.scripts import Condition, Patterns, is_selective
from kgneo.compiler.entities import Entities
from kgneo.compiler.nodes import is_inferred
from kgneo.compiler.relationships import fits_in_place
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
        inner = replace(
            context, counts=match in writer.bound.counted, carried=() if match.optional else context.carried
        )
        split = Split(writer, match, inner, cut, merges=_merges(writer, match))
        clauses = split.clauses([*_conditions(writer, match)], [match.span])
        clauses = _optional(writer, match, clauses) if match.optional else clauses
        return clauses + _without_added(writer, match, context.carried)
    tests = [condition.text for condition in Entities(writer, match).edit(is_split=False)]
    paths = Span(match.paths[0].span.start, match.paths[-1].span.end)
    if not tests and not writer.edits.is_changed(paths):
        return None
    if match.where:
        tests.insert(0, f"({writer.edits.text(match.where.span)})")
    where = f" WHERE {' AND '.join(tests)}" if tests else ""
    clause = f"{'OPTIONAL ' if match.optional else ''}MATCH {writer.edits.text(paths)}{where}"
    return clause + _without_added(writer, match, context.carried)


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


def _optional(writer: Writer, match: Match, clauses: str) -> str:
    before, within = writer.bound.scopes[match]
    imports = _listed(writer, before.keys() & {*writer.bound.statement.words(match.span)})
    new = _listed(writer, within.keys() - before.keys(), *writer.reaches) or f"1 AS {writer.name('one')}"
    return f"OPTIONAL CALL ({imports}) {{\n{clauses}\nRETURN {new}\n}}"


def _without_added(writer: Writer, match: Match, carried: Sequence[str]) -> str:
    """A clause that drops the variables that were added for a MATCH, if `*` would bring them out."""
    if not writer.bound.statement.has_star:
        return ""
    own = {variable for variable, known in writer.bound.scopes[match][1].items() if not known.is_outer}
    return f"\nWITH {_listed(writer, own, *carried, *writer.reaches) or '1 AS ' + writer.name('one')}"


def _listed(writer: Writer, variables: set[str], *added: str) -> str:
    return ", ".join([*map(plain_name, sorted(filter(writer.is_read, variables))), *added])
