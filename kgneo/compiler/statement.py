"""Rewrites a whole statement, from the inside out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from kgneo.binding.frames import Frame
from kgneo.binding.scripts import Carried, ForWarnings, Patterns, Script
from kgneo.compiler.entities import Entities, edit_labels
from kgneo.compiler.frames import frame_clauses
from kgneo.compiler.matches import cut_out, rewritten_match, rewritten_patterns
from kgneo.compiler.relationships import edge_property
from kgneo.compiler.tally import Tally, edit_aggregate, finish
from kgneo.compiler.writer import Context, Writer
from kgneo.language.expressions import (
    AGGREGATES,
    ARITHMETIC,
    COMPARISONS,
    NUMERIC_FUNCTIONS,
    Attribute,
    Call,
    Expression,
    Lambda,
    Parameter,
    Variable,
    counts_rows,
)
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
    Relationship,
    Subquery,
    Unwind,
)
from kgneo.store.statements import first_present, literal, plain_name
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


class Rewriter:
    def __init__(self, writer: Writer) -> None:
        self.writer, self._bound = writer, (bound := writer.bound)
        self.edits, self.name, self._same_as = writer.edits, writer.name, writer.same_as
        self._readings = Readings(literal, self.name)
        self._lambdas = 0
        """How many list comprehensions stand around what is being rewritten."""
        cut = {edge for match in bound.scopes for edge in cut_out(writer, match)}
        paths = (path for match in bound.scopes for path in match.paths)
        self._lists_paths = any(
            writer.is_read(path.variable) and not cut.isdisjoint(path.elements) for path in paths
        )

    def script(self, script: Script, seeds: str | None = None) -> str:
        """`seeds` is a variable of the leading MATCH clauses, which is confined to some ids."""
        texts, context = [], Context()
        if seeds:
            texts.append(self.writer.seeding(seeds, self._bound.own.seeds))
            context = Context(bound=frozenset([seeds]))
        for part in script:
            if isinstance(part, Carried):
                context = replace(context, carried=(*context.carried, part.variable))
                continue
            texts.append(self._part(part, context))
            # Any text but a line break starts another clause, after which the variable may be another.
            context = (
                context if isinstance(part, Match) or part == "\n" else replace(context, bound=frozenset())
            )
        return "".join(texts)

    def _part(self, part: str | Query | Clause | Expression | Patterns | Frame, context: Context) -> str:
        if isinstance(part, str):
            return part if self.writer.for_warnings or not isinstance(part, ForWarnings) else ""
        if isinstance(part, Frame):
            return frame_clauses(self.writer, part, context)
        if isinstance(part, Patterns):
            self.writer.reads_values = True
            return rewritten_patterns(self.writer, part, context)
        if isinstance(part, Query):
            self.query(part, context)
        elif isinstance(part, Expression):
            self.expressions([part], is_pruned=True)
        else:
            self.clause(part, context)
        return self.edits.text(part.span)

    def query(self, query: Query, context: Context, *, is_passed_on: bool = False) -> bool:
        """Returns whether a MATCH of its own was rewritten. Rows that are passed on are counted later."""
        is_changed, ends = False, []
        for part in query.parts:
            tally = Tally(self.writer, part, is_passed_on=is_passed_on)
            for clause in part:
                if isinstance(clause, Projection):
                    self._projection(clause, context.is_pruned, tally)
                else:
                    is_changed |= self.clause(clause, replace(context, carried=tuple(tally.reaches)))
                    tally.take_new()
            ends.append(tally)
        finish(self.writer, ends)
        return is_changed or any(tally.is_used for tally in ends)

    def clause(self, clause: Clause, context: Context) -> bool:
        if isinstance(clause, Match):
            self._inside_patterns(clause.paths)
            self.expressions([clause.where, *self._early_keys(clause)], is_pruned=context.is_pruned)
            if text := rewritten_match(
                self.writer, clause, replace(context, allows_aggregates=not self._lambdas)
            ):
                self.edits.replace(clause.span, text)
            return text is not None
        if isinstance(clause, Unwind):
            self.expressions([clause.expression], is_pruned=context.is_pruned)
        elif isinstance(clause, CallSubquery):
            self.query(clause.query, Context(context.is_pruned), is_passed_on=True)
        elif isinstance(clause, CallProcedure):
            self.expressions([*clause.arguments, clause.where], is_pruned=False)
        return False

    def _early_keys(self, match: Match) -> list[Expression]:
        """The keys of later groups that the MATCH needs. They are attributes, so no edit is doubled."""
        climbs = (self._bound.climbs.get(edge) for edge in match.entities() if isinstance(edge, Relationship))
        return [key for climb in climbs if climb and climb.early for key in climb.early.keys]

    def expressions(
        self,
        expressions: Iterable[Expression | None],
        *,
        is_pruned: bool,
        aliases: Mapping[Expression, str] | None = None,
        is_numeric: bool = False,
        flag: str = "",
    ) -> None:
        """`aliases` name the items of the projection before these. `is_numeric` says they are numbers.

        An aggregate that counts rows takes only those in which the variable `flag` is true.
        """
        for expression in filter(None, expressions):
            if aliases and expression in aliases:
                self.edits.replace(expression.span, aliases[expression])
                continue
            function = expression.function if isinstance(expression, Call) else ""
            takes_numbers = function in _NUMERIC and (is_numeric or function != "+")
            inner = is_pruned and function in _TRANSPARENT
            self._lambdas += isinstance(expression, Lambda)
            self.expressions(
                expression.parts, is_pruned=inner, aliases=aliases, is_numeric=takes_numbers, flag=flag
            )
            self._lambdas -= isinstance(expression, Lambda)
            if flag and counts_rows(expression):
                edit_aggregate(self.writer, expression, flag)
            if (text := self._edited(expression, is_pruned)) is not None:
                self.edits.replace(expression.span, text)
            is_operand = function not in (*_NUMERIC, *AGGREGATES)
            is_read = function or isinstance(expression, Attribute | Variable)
            if is_numeric and is_operand and is_read:
                self.writer.reads_values = True
                if self._bound.reads_quantities:
                    text = self._readings.quantity(self.edits.text(expression.span))
                    self.edits.replace(expression.span, text)

    def _inside_patterns(self, paths: Iterable[Path]) -> None:
        for element in (element for path in paths for element in path.elements):
            if isinstance(element, Group):
                self._inside_patterns([element.path])
            else:
                dynamic = element.labels.dynamic if element.labels else ()
                self.expressions([*(value for _, value in element.properties), *dynamic], is_pruned=False)
            self.expressions([element.where], is_pruned=False)

    def _projection(self, clause: Projection, is_pruned: bool, tally: Tally) -> None:
        """A rewritten column keeps its name, by which ORDER BY then refers to it."""
        aliases, flag = {}, tally.flag_for(clause)
        self.expressions((item.expression for item in clause.items), is_pruned=is_pruned, flag=flag)
        tally.count_before(clause, flag)
        for item in clause.items:
            if item.name and self.edits.is_changed(item.span):
                aliases[item.expression] = plain_name(item.name)
                if not item.is_aliased:
                    self.edits.append(item.span, f" AS {plain_name(item.name)}")
        tally.pass_through(clause)
        self.expressions(
            [clause.skip, clause.limit, *(key for key, _ in clause.order)],
            is_pruned=False,
            aliases=aliases,
            flag=flag,
        )
        self.expressions([clause.where], is_pruned=is_pruned, aliases=aliases)

    def _edited(self, expression: Expression, is_pruned: bool) -> str | None:
        """What is to stand for an expression whose parts have been edited. None if it can stay."""
        if isinstance(expression, Subquery):
            return self._subquery(expression, is_pruned)
        if isinstance(expression, LabelTest):
            return self._label_test(expression)
        if expression.span in self._bound.owners:
            return self._attribute(expression)
        if isinstance(expression, Call) and expression.function == "index":
            return self._subscript(*expression.arguments)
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
        if not self.query(subquery.query, Context(is_pruned)):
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

    def _subscript(self, subject: Expression, index: Expression) -> str | None:
        """`x['key']` reads an attribute's other names as `x.key` does, if the key is a constant."""
        key = (
            self._bound.parameters.get(index.name)
            if isinstance(index, Parameter)
            else getattr(index, "value", None)
        )
        if not isinstance(key, str) or len(names := self._bound.matching.attribute_names(key)) == 1:
            return None
        return self._of_entity(self.edits.text(subject.span), names, key)

    def _of_entity(self, subject: str, names: Sequence[str], written: str) -> str:
        """An attribute by the graph's names if the subject is an entity, and else as it is written."""
        it = self.name("it")
        own, other = first_present(it, names), first_present(it, [written])
        body = f"CASE WHEN {it} IS :: NODE | RELATIONSHIP THEN {own} ELSE {other} END"
        return self._readings.untyped(subject, it, body)

    def _attribute(self, expression: Expression) -> str | None:
        owner, key = self._bound.owners[expression.span], self._bound.keys.get(expression.span)
        if isinstance(expression, Attribute):
            written, subject = expression.key, str(plain_name(expression.variable))
        else:
            assert isinstance(expression, Call)
            written, subject = expression.function[1:], self.edits.text(expression.arguments[0].span)
        names = self._bound.matching.attribute_names(key or written)
        if owner.kind == "node" and self._same_as.merges and written not in TEXT_ATTRIBUTES:
            value = self._same_as.value(subject, names)
        elif owner.kind in ("node", "relationship"):
            value = edge_property(self.writer, owner.pattern, subject, names[0])
            if value == f"{subject}.{plain_name(written)}":
                return None
        elif names == (written,):
            return None
        else:
            value = self._of_entity(subject, names, written)
        is_shorthand = self._bound.statement.text[expression.span.start] == "."
        return f"{plain_name(written)}: {value}" if is_shorthand else value
