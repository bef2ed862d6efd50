"""What a SELECT makes of its pattern's rows: groups, columns, order, DISTINCT and the cut."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from kgneo.errors import QuestionError
from kgneo.sparql.aggregates import Aggregates
from kgneo.sparql.expressions import Expressions
from kgneo.sparql.rows import Rows
from kgneo.sparql.syntax import Bind, Call, Exists, Expression, Place, Select, Variable
from kgneo.sparql.terms import UNBOUND, Speller, Term
from kgneo.store.statements import plain_name

Terms = Mapping[Variable, Term]

_MOST_ROWS = 2**62


@dataclass(frozen=True)
class Projection:
    """`over` gives the expressions on some rows. For a sample, `are_estimates` leaves the aggregates bare."""

    query: Select
    rows: Rows
    speller: Speller
    over: Callable[[Rows], Expressions]
    are_estimates: bool = False

    def statement(self) -> str:
        if plain := self._plain_question():
            return plain
        terms, ending = self._solutions()
        items = (
            f"{self.speller.returned(term)} AS {plain_name(column.name)}" for column, term in terms.items()
        )
        return self.rows.ended(f"RETURN {', '.join(items)}{ending}")

    def subquery(self) -> tuple[str, Terms]:
        """Its text, and the terms that it returns."""
        terms, ending = self._solutions()
        items, returned = self._renamed(terms)
        return self.rows.ended(
            f"RETURN {', '.join(items) or '1 AS ' + self.speller.name('one')}{ending}"
        ), returned

    def _plain_question(self) -> str | None:
        """A count or a list of one variable between anchors, as a plain question."""
        query, found = self.query, self.rows.only_match
        if not found or query != Select(query.columns, query.where, query.distinct):
            return None
        matches, node = found
        variable = next(variable for variable, term in self.rows.bound.items() if term.text == node)
        counts: list[Expression] = [
            Call("count"),
            Call("count", (variable,)),
            Call("count", (variable,), True),
        ]
        if all(column.expression in counts for column in query.columns):
            items = (
                f"count(DISTINCT {node}) AS {plain_name(column.variable.name)}" for column in query.columns
            )
            return f"{matches}\nRETURN {', '.join(items)}"
        if query.columns == (Bind(variable, variable),) and not self.speller.tags_iris:
            return f"{matches}\nRETURN DISTINCT {node}.uri AS {plain_name(variable.name)}"
        return None

    def _solutions(self) -> tuple[Terms, str]:
        """The terms of the columns, and the ORDER BY, SKIP and LIMIT that are to follow them."""
        query = self.query
        terms, order = self._grouped() if query.aggregates else self._listed()
        keys = [
            f"{key} DESC" if descends else key
            for term, (_, descends) in zip(order, query.order, strict=True)
            if term.kinds
            for key in self.speller.sort_keys(term)
        ]
        ending = f" ORDER BY {', '.join(keys)}" if keys else ""
        if query.distinct and terms:
            items, terms = self._renamed(terms)
            self.rows.project(f"WITH {', '.join(items)}{ending}", terms)
            self.rows.project(f"WITH DISTINCT {', '.join(term.text for term in terms.values())}", terms)
            ending = ""
        cut = {"SKIP": query.offset or None, "LIMIT": query.limit}
        return terms, ending + "".join(
            f" {word} {min(n, _MOST_ROWS)}" for word, n in cut.items() if n is not None
        )

    def _listed(self) -> tuple[Terms, list[Term]]:
        """The terms of the columns and of the sort keys."""
        terms = self._bound(self.query.columns)
        return terms, [self.over(self.rows).term(key) for key, _ in self.query.order]

    def _grouped(self) -> tuple[Terms, list[Term]]:
        """The same for groups. HAVING may read a column, as most engines allow."""
        query, rows = self.query, self.rows
        items, keys = self._renamed(self._bound(query.keys))
        groups = Rows(self.speller, keys, [term.text for term in keys.values()])
        aggregates, columns = (
            Aggregates(self.speller, are_estimates=self.are_estimates),
            dict[Variable, Term](),
        )
        solution = [term for variable, term in rows.bound.items() if variable.is_named]

        def operand(part: Place | Exists | Call, *, must_be_grouped: bool = True) -> Term:
            if isinstance(part, Call):
                return aggregates.term(part, next(map(self.over(rows).term, part.arguments), None), solution)
            if isinstance(part, Variable) and part in columns:
                return columns[part]
            if isinstance(part, Variable) and part.is_named and part not in keys and must_be_grouped:
                raise QuestionError(
                    f"?{part.name} is neither grouped nor aggregated", advice="add it to GROUP BY"
                )
            return self.over(groups).term(part)

        expressions = replace(self.over(groups), operand=operand, are_estimates=self.are_estimates)
        for column in query.columns:
            columns[column.variable] = expressions.term(column.expression)
        having = " AND ".join(map(expressions.truth, query.having))
        expressions = replace(expressions, operand=partial(operand, must_be_grouped=False))
        order = [expressions.term(key) for key, _ in query.order]
        if not aggregates.items:
            aggregates.term(Call("count"), None, solution)
        items += (f"{expression} AS {name}" for expression, name in aggregates.items.items())
        rows.project(f"WITH {', '.join(items)}{f' WHERE {having}' if having else ''}", keys)
        return columns, order

    def _bound(self, items: tuple[Bind, ...]) -> Terms:
        for item in items:
            if item.expression != item.variable:
                self.rows.bind(item.variable, self.over(self.rows).term(item.expression))
        return {item.variable: self.rows.bound.get(item.variable, UNBOUND) for item in items}

    def _renamed(self, terms: Terms) -> tuple[list[str], Terms]:
        """The items that give each term a new name, and the terms under those."""
        named = {
            variable: replace(term, text=self.speller.name(variable.name)) for variable, term in terms.items()
        }
        return [f"{terms[variable].text} AS {term.text}" for variable, term in named.items()], named
