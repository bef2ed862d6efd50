"""Rewrites a whole statement, from the inside out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from kgneo.binding.bound import BoundStatement
from kgneo.language.expressions import (
    AGGREGATES,
    ARITHMETIC,
    COMPARISONS,
    Attribute,
    Call,
    Expression,
    Parameter,
    Variable,
)
from kgneo.language.plain import NUMERIC_FUNCTIONS
from kgneo.language.syntax import (
    CallProcedure,
    CallSubquery,
    Clause,
    Group,
    LabelTest,
    Match,
    Path,
    Projection,
    Query,
    Subquery,
    Unwind,
)
from kgneo.language.tokens import Span
from kgneo.rewriting.entities import Entities, edit_labels
from kgneo.rewriting.matches import cut_out, plain_patterns, rewritten_match
from kgneo.rewriting.writer import Context, Writer
from kgneo.search.bound import BoundQuestion
from kgneo.store.statements import Cypher, literal, plain_name
from kgneo.values.kinds import TEXT_ATTRIBUTES
from kgneo.values.readings import Readings

_NUMERIC_AGGREGATES = AGGREGATES - {"count", "min", "max", "collect"}
_NUMERIC = {*_NUMERIC_AGGREGATES, *ARITHMETIC, *NUMERIC_FUNCTIONS, "exp", "sign"}
# Neo4j plans a subquery under these as part of the main query.
_TRANSPARENT = {*AGGREGATES, *COMPARISONS, *ARITHMETIC, "and", "or", "not", "size"}
_PATH_FUNCTIONS = {
    "nodes": "[{at} IN range(0, size({path}) - 1, 2) | {path}[{at}]]",
    "relationships": "[{at} IN range(1, size({path}) - 1, 2) | {path}[{at}]]",
    "length": "size({path}) / 2",
}


@dataclass(frozen=True)
class Rewritten:
    text: Cypher
    searches: Mapping[str, BoundQuestion]
    """By parameter: the questions whose answers' ids the statement needs."""
    warnings: tuple[str, ...]
    numeric_attributes: tuple[Attribute, ...]
    """Those that arithmetic or an aggregate reads as a number."""


def rewritten(
    bound: BoundStatement, *, searches: bool, lenient: bool = False, inlines: bool = False
) -> Rewritten:
    """With `searches`, the client may find an anchored edge's far ends. `inlines` spells out parameters."""
    rewriter = Rewriter(bound, searches=searches, lenient=lenient, inlines=inlines)
    rewriter.query(bound.statement.query, Context())
    text = rewriter.edits.text(Span(bound.statement.options.start, bound.statement.query.span.end))
    return Rewritten(
        Cypher(text),
        rewriter.writer.searches,
        tuple(dict.fromkeys(rewriter.writer.warnings)),
        tuple(rewriter.numeric_attributes),
    )


class Rewriter:
    def __init__(
        self, bound: BoundStatement, *, searches: bool = False, lenient: bool = False, inlines: bool = False
    ) -> None:
        self.writer = writer = Writer(bound, may_search=searches)
        self.edits, self.name, self._same_as = writer.edits, writer.name, writer.same_as
        self.numeric_attributes: list[Attribute] = []
        self._bound, self._is_lenient, self._inlines = bound, lenient, inlines
        self._readings = Readings(literal, self.name)
        cut = {edge for match in bound.scopes for edge in cut_out(writer, match)}
        paths = (path for match in bound.scopes for path in match.paths)
        self._lists_paths = any(
            writer.is_read(path.variable) and not cut.isdisjoint(path.elements) for path in paths
        )

    def query(self, query: Query, context: Context) -> bool:
        """Returns whether a MATCH of its own was rewritten."""
        changes = [self.clause(clause, context) for part in query.parts for clause in part]
        return any(changes)

    def clause(self, clause: Clause, context: Context) -> bool:
        if isinstance(clause, Match):
            self._inside_patterns(clause.paths)
            self.expressions([clause.where], is_pruned=context.is_pruned)
            if text := rewritten_match(self.writer, clause, context):
                self.edits.replace(clause.span, text)
            return text is not None
        if isinstance(clause, Projection):
            self._projection(clause, context.is_pruned)
        elif isinstance(clause, Unwind):
            self.expressions([clause.expression], is_pruned=context.is_pruned)
        elif isinstance(clause, CallSubquery):
            self.query(clause.query, Context(context.is_pruned))
        elif isinstance(clause, CallProcedure):
            self.expressions([*clause.arguments, clause.where], is_pruned=False)
        return False

    def patterns(self, match: Match, context: Context) -> str:
        """A MATCH without its WHERE, in which every node has a name."""
        self._inside_patterns(match.paths)
        return plain_patterns(self.writer, match, context)

    def expressions(
        self,
        expressions: Iterable[Expression | None],
        *,
        is_pruned: bool,
        aliases: Mapping[Expression, str] | None = None,
        is_numeric: bool = False,
    ) -> None:
        """`aliases` name the items of the projection before these. `is_numeric` says they are numbers."""
        for expression in filter(None, expressions):
            if aliases and expression in aliases:
                self.edits.replace(expression.span, aliases[expression])
                continue
            function = expression.function if isinstance(expression, Call) else ""
            takes_numbers = function in _NUMERIC and (is_numeric or function != "+")
            inner = is_pruned and function in _TRANSPARENT
            self.expressions(expression.parts, is_pruned=inner, aliases=aliases, is_numeric=takes_numbers)
            if (text := self._edited(expression, is_pruned)) is not None:
                self.edits.replace(expression.span, text)
            if (
                is_numeric
                and function not in _NUMERIC
                and (function or isinstance(expression, Attribute | Variable))
            ):
                self.numeric_attributes += [expression] if isinstance(expression, Attribute) else []
                if self._is_lenient and function not in AGGREGATES:
                    self.edits.replace(
                        expression.span, self._readings.quantity(self.edits.text(expression.span))
                    )

    def _inside_patterns(self, paths: Iterable[Path]) -> None:
        for element in (element for path in paths for element in path.elements):
            if isinstance(element, Group):
                self._inside_patterns([element.path])
            else:
                dynamic = element.labels.dynamic if element.labels else ()
                self.expressions([*(value for _, value in element.properties), *dynamic], is_pruned=False)
            self.expressions([element.where], is_pruned=False)

    def _projection(self, clause: Projection, is_pruned: bool) -> None:
        """A rewritten column keeps its name, by which ORDER BY then refers to it."""
        aliases = {}
        for item in clause.items:
            self.expressions([item.expression], is_pruned=is_pruned)
            if item.name and self.edits.is_changed(item.span):
                aliases[item.expression] = plain_name(item.name)
                if not item.is_aliased:
                    self.edits.append(item.span, f" AS {plain_name(item.name)}")
        self.expressions(
            [clause.skip, clause.limit, *(key for key, _ in clause.order)], is_pruned=False, aliases=aliases
        )
        self.expressions([clause.where], is_pruned=is_pruned, aliases=aliases)

    def _edited(self, expression: Expression, is_pruned: bool) -> str | None:
        """What is to stand for an expression whose parts have been edited. None if it can stay."""
        if isinstance(expression, Subquery):
            return self._subquery(expression, is_pruned)
        if isinstance(expression, Parameter) and self._inlines:
            return f"({literal(self._bound.parameters[expression.name])})"
        if isinstance(expression, LabelTest):
            return self._label_test(expression)
        if expression.span in self._bound.owners:
            return self._attribute(expression)
        if isinstance(expression, Call) and expression.function in _PATH_FUNCTIONS and self._lists_paths:
            path, at = self.name("path"), self.name("at")
            listed = _PATH_FUNCTIONS[expression.function].format(path=path, at=at)
            body = f"CASE WHEN {path} IS :: PATH THEN {expression.function}({path}) ELSE {listed} END"
            return self._readings.untyped(self.edits.text(expression.arguments[0].span), path, body)
        return None

    def _subquery(self, subquery: Subquery, is_pruned: bool) -> str | None:
        clauses = [clause for part in subquery.query.parts for clause in part]
        if subquery.kind == "shortest":
            assert isinstance(clauses[0], Match)
            Entities(self.writer, clauses[0]).edit_predicates()
            return None
        counts = subquery.kind != "EXISTS" or not all(isinstance(clause, Match) for clause in clauses)
        if not self.query(subquery.query, Context(is_pruned, counts)):
            return None
        if subquery.kind == "comprehension":
            match, value = (self.edits.text(clause.span) for clause in clauses)
            return f"COLLECT {{\n{match}\nRETURN {value}\n}}"
        one = self.name("one")
        for *_, last in subquery.query.parts:
            if not (isinstance(last, Projection) and last.returns):
                self.edits.append(last.span, f"\nRETURN 1 AS {one}")
        return f"{subquery.kind} {{\n{self.edits.text(subquery.query.span)}\n}}"

    def _label_test(self, test: LabelTest) -> str | None:
        edit_labels(self.writer, test.labels)
        if not self._same_as.merges or self._bound.owners[test.span].kind != "node":
            return None
        return self._same_as.any_twin(
            self.edits.text(test.subject.span), f":{self.edits.text(test.labels.span)}"
        )

    def _attribute(self, expression: Expression) -> str | None:
        owner, key = self._bound.owners[expression.span], self._bound.keys.get(expression.span)
        if isinstance(expression, Attribute):
            written, subject = expression.key, str(plain_name(expression.variable))
        else:
            assert isinstance(expression, Call)
            written, subject = expression.function[1:], self.edits.text(expression.arguments[0].span)
        if owner.kind == "node" and self._same_as.merges and written not in TEXT_ATTRIBUTES:
            value = self._same_as.value(subject, key or written)
        elif key is None:
            return None
        elif owner.kind in ("node", "relationship"):
            value = f"{subject}.{plain_name(key)}"
        else:
            it = self.name("it")
            own, other = (f"{it}.{plain_name(name)}" for name in (key, written))
            body = f"CASE WHEN {it} IS :: NODE | RELATIONSHIP THEN {own} ELSE {other} END"
            value = self._readings.untyped(subject, it, body)
        is_shorthand = self._bound.statement.text[expression.span.start] == "."
        return f"{plain_name(written)}: {value}" if is_shorthand else value
