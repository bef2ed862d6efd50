"""Reads the end of a statement, from its first aggregate on, as a summary of groups."""

from collections.abc import Sequence
from dataclasses import replace

from kgneo.binding.bound import BoundStatement
from kgneo.binding.summary import Cell, Filter, Measure, Rounding, Summary
from kgneo.estimation import formulas
from kgneo.estimation.aggregates import AGGREGATES, Count, Percentile, Smooth
from kgneo.estimation.formulas import Formula, Operation, Slot
from kgneo.language.expressions import (
    ORDERINGS,
    Call,
    Expression,
    Literal,
    Parameter,
    Variable,
    conjuncts,
    is_aggregate,
)
from kgneo.language.question import window_of
from kgneo.language.syntax import Clause, Projection

_ROUNDINGS = ("round", "floor", "ceil", "tointeger")
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


class NoIntervalError(Exception):
    """A sample would give no honest interval. The message says why."""


class Outputs:
    """The clauses are the one that aggregates, and a RETURN if that is a WITH."""

    def __init__(self, bound: BoundStatement, clauses: Sequence[Clause]) -> None:
        projections = [clause for clause in clauses if isinstance(clause, Projection)]
        first, last = projections[0], projections[-1]
        is_simple = last is first or not (last.aggregates or last.distinct)
        if len(projections) != len(clauses) or len(clauses) > 2 or not last.returns or not is_simple:
            raise NoIntervalError(
                "the statement goes on with its aggregates in a way that no interval follows"
            )
        if first.is_cut and last is not first and (first.where or last.is_cut or last.order):
            raise NoIntervalError("the statement filters or orders its rows again after cutting them")
        self._bound = bound
        self._measures: dict[Expression, Measure] = {}
        self._cells: list[Cell] = []
        self._aliases: dict[str, Cell] = {}
        self.key_items = [item for item in first.items if not any(map(is_aggregate, item.expression.walk()))]
        self.derived_keys: list[Expression] = []
        """Expressions of the keys."""
        self.key_conditions: list[Expression] = []
        self.distinct: dict[int, str | None] = {}
        """By measure: the variable whose DISTINCT values it counts."""
        self.summary = self._summary(first, last)

    def _summary(self, first: Projection, last: Projection) -> Summary:
        # Until all cells are known, a key's position is its number counted from -1 down.
        places = {item.name: -1 - self.key_items.index(item) for item in self.key_items}
        places |= {
            item.name: self._cell(item.expression, item.name)
            for item in first.items
            if item.name not in places
        }
        self._aliases = {name: self._cells[place] for name, place in places.items() if place >= 0}
        columns = {item.name: places[item.name] for item in first.items}
        order = [(self._sorted_by(key, first, columns), descending) for key, descending in first.order]
        filters = [found for condition in conjuncts(first.where) if (found := self._filter(condition))]
        if last is not first:
            columns = {item.name: self._place(item.expression, item.name) for item in last.items}
            order = [
                (self._sorted_by(key, last, columns), descending) for key, descending in last.order
            ] or order
        cut = last if last.is_cut else first
        skip, limit = (self._whole(count) if count else None for count in (cut.skip, cut.limit))

        def position(place: int) -> int:
            return place if place >= 0 else len(self._cells) - 1 - place

        # Without groups there is one row even if nothing matches, and then none to evaluate anything else on.
        if not self.key_items and (self.derived_keys or self.key_conditions):
            raise NoIntervalError("a constant stands beside the aggregates of the only row")
        return Summary(
            len(self.key_items) + len(self.derived_keys),
            tuple(self._measures.values()),
            tuple(self._cells),
            tuple((name, position(place)) for name, place in columns.items()),
            tuple((position(place), descending) for place, descending in order),
            window_of(skip, limit),
            tuple(filters),
        )

    def _sorted_by(self, key: Expression, clause: Projection, columns: dict[str, int]) -> int:
        for item in clause.items:
            if key == item.expression or (isinstance(key, Variable) and key.variable == item.name):
                return columns[item.name]
        renamed = {item.name for item in clause.items if item.variable != item.name}
        if not clause.aggregates and not renamed.isdisjoint(self._bound.statement.words(key.span)):
            raise NoIntervalError("ORDER BY computes with a column of the last RETURN")
        return self._place(key, "")

    def _place(self, expression: Expression, name: str) -> int:
        if self._is_estimated(expression):
            return self._cell(expression, name)
        self.derived_keys.append(expression)
        return -len(self.key_items) - len(self.derived_keys)

    def _is_estimated(self, expression: Expression) -> bool:
        words = self._bound.statement.words(expression.span)
        return any(map(is_aggregate, expression.walk())) or not self._aliases.keys().isdisjoint(words)

    def _filter(self, condition: Expression) -> Filter | None:
        if not self._is_estimated(condition):
            self.key_conditions.append(condition)
            return None
        if not isinstance(condition, Call) or condition.function not in ORDERINGS:
            raise NoIntervalError("an estimate can be filtered only by <, <=, > or >= and a constant")
        operator, (value, threshold) = condition.function, condition.arguments
        if not self._is_estimated(value):
            operator, value, threshold = _MIRRORED[operator], threshold, value
        number, cell = self._formula(threshold), self._cell(value, "")
        if (
            not isinstance(number, int | float)
            or self._cells[cell].roundings
            or self._divides(self._cells[cell].formula)
        ):
            raise NoIntervalError("an estimate can be filtered only unrounded, against a constant")
        return Filter(cell, operator, number)

    def _cell(self, expression: Expression, name: str) -> int:
        """The number of an expression's cell."""
        roundings: tuple[Rounding, ...] = ()
        inner = expression
        while isinstance(inner, Call) and inner.function in _ROUNDINGS:
            roundings = (
                Rounding(inner.function, tuple(map(self._constant, inner.arguments[1:]))),
                *roundings,
            )
            inner = inner.arguments[0]
        name = name or self._text(expression)
        if isinstance(inner, Variable) and (alias := self._aliases.get(inner.variable)):
            cell = Cell(name, alias.formula, alias.roundings + roundings)
        else:
            cell = Cell(name, self._formula(inner), roundings)
        same = (number for number, other in enumerate(self._cells) if replace(other, name=name) == cell)
        if (number := next(same, None)) is None:
            self._cells.append(cell)
        return len(self._cells) - 1 if number is None else number

    def _formula(self, expression: Expression) -> Formula:
        if isinstance(expression, Literal | Parameter) and type(number := self._constant(expression)) in (
            int,
            float,
        ):
            assert isinstance(number, int | float)
            return number
        if (
            isinstance(expression, Variable)
            and (alias := self._aliases.get(expression.variable))
            and not alias.roundings
        ):
            return alias.formula
        if isinstance(expression, Call) and is_aggregate(expression):
            return self._slot(expression)
        if not isinstance(expression, Call) or expression.function not in formulas.OPERATIONS:
            raise NoIntervalError(f"no interval follows an aggregate through {self._text(expression)}")
        operands = tuple(map(self._formula, expression.arguments))
        if expression.function == "negate" and isinstance(operands[0], int | float):
            return -operands[0]
        measures = [*self._measures.values()]
        if not all(
            isinstance(measures[n].aggregate, Smooth) for operand in operands for n in formulas.slots(operand)
        ):
            raise NoIntervalError("no interval follows a MIN, a MAX or a percentile through arithmetic")
        if any(map(self._divides, operands)):
            raise NoIntervalError(
                "arithmetic goes on after a division that may drop its remainder; use toFloat"
            )
        return Operation(expression.function, operands)

    def _divides(self, formula: Formula) -> bool:
        """Whether it ends in a division that may be one of whole numbers."""
        aggregates = [measure.aggregate for measure in self._measures.values()]

        def may_be_whole(slot: int) -> bool:
            return isinstance(aggregate := aggregates[slot], Smooth) and aggregate.is_whole(None)

        return formulas.drops_remainder(formula, may_be_whole)

    def _slot(self, call: Call) -> Slot:
        if call.function not in AGGREGATES:
            raise NoIntervalError(f"a sample cannot give {self._text(call)}")
        if call not in self._measures:
            aggregate = AGGREGATES[call.function](*map(self._constant, call.arguments[1:]))
            if isinstance(aggregate, Percentile) and not (
                isinstance(aggregate.share, float) and 0 < aggregate.share < 1
            ):
                raise NoIntervalError("only a percentile between 0 and 1 has an interval")
            argument = call.arguments[0] if call.arguments else None
            if call.distinct:
                is_node = isinstance(aggregate, Count) and isinstance(argument, Variable)
                self.distinct[len(self._measures)] = min(argument.variables) if argument and is_node else ""
            self._measures[call] = Measure(self._text(call), aggregate, argument)
        return Slot([*self._measures].index(call))

    def _constant(self, expression: Expression) -> object:
        if isinstance(expression, Parameter):
            return self._bound.parameters[expression.name]
        if not isinstance(expression, Literal):
            raise NoIntervalError(f"{self._text(expression)} is no constant")
        return expression.value

    def _whole(self, expression: Expression) -> int:
        if type(count := self._constant(expression)) is not int or count < 0:
            raise NoIntervalError("SKIP or LIMIT is no whole number")
        return count

    def _text(self, expression: Expression) -> str:
        return self._bound.statement.text[slice(*expression.span)]
