"""Spells out a plain question's own rules in Cypher: a DISTINCT on the target, and lenient values.

The first spelling expects each attribute to hold the kind of its first value, and has Neo4j fail on any
value that needs another rule or a warning. The retry surveys the values, and spells the rules that they need.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from kgneo.binding.bound import BoundStatement, Retry, Run
from kgneo.binding.frames import Frame
from kgneo.binding.scripts import Condition, Core, ForWarnings, Naming, Patterns, Script, is_selective
from kgneo.binding.summary import Measure, Summary
from kgneo.language.expressions import Attribute, Expression, Variable
from kgneo.language.question import Column, Question
from kgneo.store.returned import with_native_timestamps
from kgneo.store.same_as import SameAs
from kgneo.store.statements import NewNames, plain_name
from kgneo.values.kinds import TEXT_ATTRIBUTES, Kinds, expected_kinds
from kgneo.values.readings import FALSE, TRUE, Readings, Value, both, case, either
from kgneo.values.survey import Survey
from kgneo.values.terms import Constants, Role, Term, Terms, Untidy, needs_reading

_ROLES = {
    "count": Role.COUNTED,
    "sum": Role.SUMMED,
    "avg": Role.SUMMED,
    "min": Role.LEAST,
    "max": Role.GREATEST,
}


def spelt_out(bound: BoundStatement, question: Question, patterns: Patterns) -> BoundStatement:
    scope, entities, kinds = bound.scopes[patterns.match][1], bound.snapshot.entities, {}
    for attribute in _attributes(_terms(question)):
        types = scope[attribute.variable].types
        firsts = (entities.first_value(name, types) for name in bound.matching.attribute_names(attribute.key))
        kinds[attribute] = expected_kinds(next(filter(None, map(bound.snapshot.batches.fetch, firsts)), []))
    bound = replace(
        bound,
        columns=tuple(column.name for column in question.columns),
        aggregated=tuple(column.name for column in question.columns if column.is_aggregate),
        finite=tuple(column.name for column in question.columns if column.aggregate in ("sum", "avg")),
        shown=with_native_timestamps,
    )
    expecting = _Spelling(bound, question, patterns, kinds, {}, checks=True).bound()
    retry = Retry(("ArithmeticError", "TypeError"), partial(_lenient, question, patterns, kinds))
    return replace(expecting, retry=retry if any(map(needs_reading, _terms(question))) else None)


def _lenient(
    question: Question,
    patterns: Patterns,
    expected: Mapping[Attribute, Kinds],
    bound: BoundStatement,
    run: Run,
    sees_all: bool,
) -> BoundStatement:
    """A sample's later draws may have any value, so only a survey of all rows can leave rules out."""
    terms = [term for term in _terms(question) if needs_reading(term)]
    attributes = _attributes(terms)
    any_kinds = dict.fromkeys(expected, Kinds.ANY)
    surveying = _Spelling(bound, question, patterns, any_kinds, {})
    script = surveying.survey(terms, attributes, expected)

    def surveyed(run: Run) -> Survey:
        return Survey(terms, attributes, run(script, surveying.parameters))

    survey = surveyed(run)
    if not sees_all:
        lenient = _Spelling(bound, question, patterns, any_kinds, survey.met).bound()
        return replace(
            lenient, retry=None, sample_warnings=lambda run: [*surveyed(run).warnings(" in the sample")]
        )
    # Neo4j may test a condition on a node that proves to be no match, and that the survey has not seen.
    tested = dict.fromkeys(_attributes(term for term in terms if term.role is Role.CONDITION), Kinds.OTHER)
    kinds = {at: found | tested.get(at, Kinds.NONE) for at, found in survey.kinds.items()}
    lenient = _Spelling(bound, question, patterns, any_kinds | kinds, survey.met).bound()
    return replace(lenient, retry=None, warnings=(*bound.warnings, *survey.warnings()))


def _terms(question: Question) -> list[Term]:
    terms = [Term(Role.CONDITION, condition) for condition in question.conditions]
    if question.is_listing:
        terms += (Term(Role.LISTED, column.expression) for column in question.columns)
        terms += (Term(Role.SORT_KEY, key) for key, _ in question.order)
    else:
        terms += (Term(Role.GROUP_KEY, key) for key in question.keys)
        terms += filter(None, map(_measured, question.columns))
    return [*dict.fromkeys(terms)]


def _measured(column: Column) -> Term | None:
    return Term(_ROLES[str(column.aggregate)], column.argument) if column.argument else None


def _attributes(terms: Iterable[Term]) -> list[Attribute]:
    return [*dict.fromkeys(attribute for term in terms for attribute in term.expression.attributes)]


class _Spelling:
    """The scripts of one question, for values of some kinds. With `checks`, Neo4j fails on any other."""

    def __init__(
        self,
        bound: BoundStatement,
        question: Question,
        patterns: Patterns,
        kinds: Mapping[Attribute, Kinds],
        met: Mapping[Term, Kinds],
        *,
        checks: bool = False,
    ) -> None:
        self._bound, self._question, self._patterns, self._checks = bound, question, patterns, checks
        self._scope, self._own = bound.scopes[patterns.match][1], bound.own
        self._target, prefix = bound.spelt(question.target), bound.statement.unused_prefix
        # The compiler's own names have no underscore before their number.
        names, constants = NewNames(prefix), Constants(prefix)
        self._name: Callable[[str], str] = lambda word: names(f"{word}_")
        self._terms = Terms(Readings(constants, self._name), self._stored, kinds, met)
        self.parameters = constants.parameters

    def bound(self) -> BoundStatement:
        question, bound = self._question, self._bound
        patterns = replace(self._patterns, conditions=tuple(map(self._condition, question.conditions)))
        keys = {key: self._name("key") for key in dict.fromkeys(question.keys)}
        values = {term: self._name("value") for term in filter(None, map(_measured, question.columns))}
        answers, measures = self._answers(keys), self._checked(values)
        if values:
            items = (f"{self._terms.measured(term)} AS {name}" for term, name in values.items())
            measures += (f"\nWITH *, {', '.join(items)}{self._undeleted()}",)
        elif keys:
            measures += (f"\nWITH *{self._undeleted()}",)
        meanings = {each.edge: each.meaning for each in bound.edges}
        nodes = {variable: self._scope[variable] for variable in question.nodes}
        frame = Frame(bound.snapshot, nodes, meanings, question.target)
        binding = partial(
            self._own.binding,
            f"id({self._target})",
            ", ".join(keys[key] for key in question.keys),
            has_flags=True,
        )
        rows = (*answers, *measures, binding(self._given(values)))
        once = (True,) * len(bound.aggregated)
        ending = self._listing() if question.is_listing else self._aggregates(keys, values)
        ranked = self._ranked() if question.is_listing else ()
        return replace(
            bound,
            script=(patterns, *answers, *measures, *ending),
            core=Core(frame, (patterns,), rows, Summary.of(question), once, self._naming()),
            explained=(
                Core(frame, (patterns,), (*answers, binding("")), Summary.of_answers(len(question.keys))),
            ),
            ranked=ranked,
            parameters={**bound.parameters, **self.parameters},
        )

    def survey(
        self, terms: Sequence[Term], attributes: Sequence[Attribute], expected: Mapping[Attribute, Kinds]
    ) -> Script:
        """It leaves out only the rows in which a condition is false of the values that were `expected`."""
        tidy, conditions = Terms(self._terms.read, self._stored, expected, {}), []
        for condition in self._question.conditions:
            test = case([(tidy.check(Term(Role.CONDITION, condition)), tidy.holds(condition)), (TRUE, TRUE)])
            conditions.append(Condition(test, condition.variables, is_selective(condition)))
        tested = {term: self._name("codes") for term in terms if term.role is Role.CONDITION}
        code, subject, subjects = self._name("code"), self._name("subject"), []
        passes = both(
            *(f"any({code} IN {codes} WHERE {code} >= {Untidy.PASSES.value})" for codes in tested.values())
        )
        for term in terms:
            variable = min(term.expression.variables) if term in tested else self._question.target
            found = tested.get(term) or case([(passes, self._terms.codes(term)), (TRUE, "[]")])
            subjects.append(f"id({self._bound.spelt(variable)}), {found}")
        subjects += (f"0, valueType({self._stored(each, Role.CONDITION).text})" for each in attributes)
        listed = ", ".join(f"[{number}, {text}]" for number, text in enumerate(subjects))
        return (
            replace(self._patterns, conditions=tuple(conditions)),
            *(f"\nWITH *, {self._terms.codes(term)} AS {name}" for term, name in tested.items()),
            f"\nUNWIND [{listed}] AS {subject}",
            f"\nWITH DISTINCT {subject}\nRETURN {subject}[0], {subject}[2], count(*)",
        )

    def _stored(self, attribute: Attribute, role: Role) -> Value:
        """An entity of several nodes shows the name and uri of one, but passes a test by those of any."""
        merges = role is Role.CONDITION or attribute.key not in TEXT_ATTRIBUTES
        twins = SameAs(self._bound.snapshot.same_as if merges else (), self._name)
        names = self._bound.matching.attribute_names(attribute.key)
        text = twins.value(self._bound.spelt(attribute.variable), names)
        return Value(text, Kinds.ANY, is_simple=not twins.merges and len(names) == 1)

    def _condition(self, condition: Expression) -> Condition:
        text = self._terms.holds(condition)
        check = self._terms.check(Term(Role.CONDITION, condition)) if self._checks else TRUE
        checked = "" if check == TRUE else f"CASE WHEN {self._assertion(check)} THEN {text} END"
        return Condition(text, condition.variables, is_selective(condition), checked)

    def _checked(self, terms: Iterable[Term]) -> Script:
        check = both(*dict.fromkeys(map(self._terms.check, terms))) if self._checks else TRUE
        return () if check == TRUE else (ForWarnings(f"\nWITH * WHERE {self._assertion(check)}"),)

    def _assertion(self, test: str) -> str:
        """Cypher has no way to raise an error but to cause one. It would evaluate a constant too early."""
        test = "rand() < 0" if test == FALSE else test
        return f"1 / CASE WHEN {test} THEN 1 ELSE 0 END = 1"

    def _undeleted(self) -> str:
        """Neo4j reads null from a node that another program has just deleted. Such a node has no label."""
        found = f"MATCH ({(node := self._name('node'))}) WHERE id({node}) = id({self._target})"
        return f" WHERE {self._target}:% OR EXISTS {{ {found} }}"

    def _keys(self, keys: Iterable[Expression]) -> tuple[str, list[str]]:
        """Clauses that give a row for each group of a match, and the keys there."""
        attributes, texts = self._terms.attributes(Role.GROUP_KEY), []
        for key in keys:
            if isinstance(key, Variable):
                texts.append(self._bound.spelt(key.variable))
            else:
                texts.append(self._terms.spelt(Term(Role.GROUP_KEY, key), attributes).value.text)
        return attributes.unwinding, texts

    def _answers(self, keys: Mapping[Expression, str]) -> Script:
        """Clauses that give one row for each answer in each of its groups."""
        unwinding, texts = self._keys(keys)
        named = (f"{text} AS {name}" for text, name in zip(texts, keys.values(), strict=True))
        twins = SameAs(self._bound.snapshot.same_as, self._name)
        untyped = [
            f"NOT {twins.has_types(self._bound.spelt(variable), known.types)}"
            for variable, known in self._scope.items()
            if known.is_inferable
        ]
        repeated = "count(*) > 1" if self._question.counts_rows else FALSE
        inferred = f"min({either(*untyped)})" if untyped else FALSE
        return (
            *self._checked(Term(Role.GROUP_KEY, key) for key in keys),
            f"\n{unwinding}WITH DISTINCT {', '.join([self._target, *named])}",
            ForWarnings(f", {repeated} AS {self._own.repeated}, {inferred} AS {self._own.inferred}"),
        )

    def _given(self, values: Mapping[Term, str]) -> str:
        """What an answer gives to each measure. A count needs only to know that there is a value."""
        given = []
        for term in (_measured(column) for column in self._question.columns if column.is_aggregate):
            if term is None or term.role is not Role.COUNTED:
                given.append(values[term] if term else "1")
            else:
                given.append(f"CASE WHEN {values[term]} IS NOT NULL THEN 1 END")
        return ", ".join(given)

    def _naming(self) -> Naming | None:
        read = frozenset().union(*(key.variables for key in self._question.keys))
        if len(read) != 1 or self._scope[min(read)].anchor is not None:
            return None
        unwinding, texts = self._keys(self._question.keys)
        checked = self._checked(Term(Role.GROUP_KEY, key) for key in self._question.keys)
        return Naming(min(read), (*checked, f"\n{unwinding}WITH *, [{', '.join(texts)}] AS {self._own.keys}"))

    def _aggregates(self, keys: Mapping[Expression, str], values: Mapping[Term, str]) -> Script:
        question, own, summary = self._question, self._own, Summary.of(self._question)
        columns = [column for column in question.columns if column.is_aggregate]
        totals = {
            column.expression: self._aggregate(column, measure, values)
            for column, measure in zip(columns, summary.measures, strict=True)
        }
        repeated = f", max({own.repeated}) AS {own.repeated}"
        if not keys:
            inferred = f", count(CASE WHEN {own.inferred} THEN 1 END) AS {own.inferred}"
            items = [totals[column.expression] for column in question.columns]
            return (self._returning(items), ForWarnings(repeated + inferred), self._cut())
        names = {**keys, **{expression: self._name("total") for expression in totals}}
        items = [*keys.values(), *(f"{text} AS {names[expression]}" for expression, text in totals.items())]
        by = [*question.order, *((key, False) for key in keys if key not in dict(question.order))]
        order = [(self._group_order(key, names[key]), descending) for key, descending in by]
        shown = [
            f"properties({names[c.expression]})"
            if isinstance(c.expression, Variable)
            else names[c.expression]
            for c in question.columns
        ]
        inferred = f", collect(CASE WHEN {own.inferred} THEN {self._target} END) AS {own.inferred}"
        return (
            f"\nWITH {', '.join(items)}",
            ForWarnings(repeated + inferred + self._shared([*names.values()])),
            self._returning(shown),
            ForWarnings(f", {own.repeated}, {own.inferred}"),
            _ordered(order) + self._cut(),
        )

    def _group_order(self, expression: Expression, name: str) -> str:
        """What orders the groups by one of their columns, which is in the variable `name`."""
        column = next(column for column in self._question.columns if column.expression == expression)
        term = _measured(column) if column.is_aggregate else Term(Role.GROUP_KEY, expression)
        if term is None or not needs_reading(term) or term.role in (Role.COUNTED, Role.SUMMED):
            return name
        if term.is_ranked and self._terms.taken(term) != Kinds.DATE:
            return name
        kinds = Kinds.ANY if term.is_ranked else self._terms.spelt(term).value.kinds
        return self._terms.read.in_time_order(Value(name, kinds, is_simple=True)).text

    def _aggregate(self, column: Column, measure: Measure, values: Mapping[Term, str]) -> str:
        if (term := _measured(column)) is None:
            return f"count({self._target})"
        taken = Kinds.NONE if term.role is Role.COUNTED else self._terms.taken(term)
        if measure.aggregate.in_cypher and taken != Kinds.DURATION:
            return measure.aggregate.in_cypher.format(values[term])
        return f"{column.aggregate}({values[term]})" + "[2]" * (taken == Kinds.DATE)

    def _shared(self, variables: Sequence[str]) -> str:
        """Clauses that give every row the warnings of all rows, so that a cut loses none.

        Before them, `inferred` is a list of answers.
        """
        own, rows, row, answer = self._own, self._name("rows"), self._name("row"), self._name("answer")
        items = ", ".join(f"{row}[{place}] AS {name}" for place, name in enumerate(variables))
        answers = f"UNWIND {own.inferred} AS {row} UNWIND {row} AS {answer} RETURN DISTINCT {answer}"
        return (
            f"\nWITH collect([{', '.join(variables)}]) AS {rows}, max({own.repeated}) AS {own.repeated}, "
            f"collect({own.inferred}) AS {own.inferred}"
            f"\nWITH {rows}, {own.repeated}, COUNT {{ {answers} }} AS {own.inferred}"
            f"\nUNWIND {rows} AS {row} WITH {items}, {own.repeated}, {own.inferred}"
        )

    def _listing(self) -> Script:
        own, target = self._own, self._target
        inferred = f"CASE WHEN {own.inferred} THEN [{target}] END AS {own.inferred}"
        return (
            ForWarnings(f"\nWITH {target}, {own.repeated}, {inferred}{self._shared([target])}"),
            *self._sorted(f"id({target})"),
            self._listed(),
            ForWarnings(f", {own.repeated}, {own.inferred}"),
            self._cut(),
        )

    def _ranked(self) -> Script:
        """Where rows are made distinct, each stands for the first of the answers that give it."""
        own, target = self._own, self._target
        start = f"UNWIND range(0, size(${own.seeds}.list) - 1) AS {own.rank}"
        start += f"\nMATCH ({target}) WHERE id({target}) = ${own.seeds}.list[{own.rank}]"
        rank = f"collect({own.rank})[0]" if self._is_distinct else own.rank
        returning = self._listed(distinct=False)
        return (start, *self._sorted(own.rank), f"{returning}, {rank} AS {own.rank}{self._cut()}")

    def _sorted(self, last: str) -> Script:
        terms = [term for term in _terms(self._question) if term.role is not Role.CONDITION]
        order = [(self._terms.listed(Term(Role.SORT_KEY, key)), down) for key, down in self._question.order]
        return (*self._checked(terms), f"\nWITH *{_ordered([*order, (last, False)])}")

    def _listed(self, *, distinct: bool = True) -> str:
        """Clauses that read a listing's columns and return them."""
        cells = {
            self._name("cell"): f"properties({self._target})"
            if isinstance(column.expression, Variable)
            else self._terms.listed(Term(Role.LISTED, column.expression))
            for column in self._question.columns
        }
        items = ", ".join(f"{text} AS {name}" for name, text in cells.items())
        returning = self._returning([*cells], distinct=distinct and self._is_distinct)
        return f"\nWITH *, {items}{self._undeleted()}{returning}"

    @property
    def _is_distinct(self) -> bool:
        """Two nodes with the same properties are still two."""
        columns = self._question.columns
        return self._question.distinct and not any(isinstance(c.expression, Variable) for c in columns)

    def _returning(self, items: Sequence[str], *, distinct: bool = False) -> str:
        names = (column.name for column in self._question.columns)
        spelt = (
            i if i == name else f"{i} AS {plain_name(name)}" for i, name in zip(items, names, strict=True)
        )
        return f"\nRETURN {'DISTINCT ' * distinct}{', '.join(spelt)}"

    def _cut(self) -> str:
        start, stop = self._question.window.start, self._question.window.stop
        return (f"\nSKIP {start}" if start else "") + ("" if stop is None else f"\nLIMIT {stop - start}")


def _ordered(keys: Sequence[tuple[str, bool]]) -> str:
    return "\nORDER BY " + ", ".join(f"{key} DESC" if descending else key for key, descending in keys)
