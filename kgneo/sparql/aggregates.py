"""SPARQL's aggregates as Cypher's. All but COUNT and SAMPLE are unbound if one of their values is unfit."""

from collections.abc import Sequence

from kgneo.sparql.syntax import Call, Literal
from kgneo.sparql.terms import Kind, Speller, Term


class Aggregates:
    """It collects the items of the WITH that aggregates.

    For a sample, `are_estimates` leaves the aggregates bare. An unfit value then ends the sampling.
    """

    def __init__(self, speller: Speller, *, are_estimates: bool) -> None:
        self.items: dict[str, str] = {}
        """By expression, its name."""
        self._speller, self._are_estimates = speller, are_estimates

    def term(self, call: Call, value: Term | None, row: Sequence[Term]) -> Term:
        """`value` is its argument. `row` has the terms of a solution, for COUNT(DISTINCT *)."""
        speller, function, distinct = self._speller, call.function, "DISTINCT " * call.distinct
        if function == "count":
            counted = (
                value.text if value else f"[{', '.join(term.text for term in row)}]" if distinct else "*"
            )
            return Term(self._named(f"count({distinct}{counted})"), Kind.NUMBER, is_certain=True)
        assert value is not None
        if function == "sample":
            return Term(f"{self._named(f'collect({value.text})')}[0]", value.kinds)
        if self._are_estimates and function != "group_concat":
            number = value.text if value.is_certain else f"coalesce({value.text}, 'unbound')"
            return Term(self._named(f"{function}({distinct}{number})"), Kind.NUMBER, is_certain=True)
        if function in ("sum", "avg"):
            value = speller.only(value, Kind.NUMBER)
            text = f"coalesce({self._named(f'{function}({distinct}{value.text})')}, 0)"
        elif function == "group_concat":
            value = speller.only(value, Kind.TEXT)
            text = self._joined(self._named(f"collect({distinct}{value.text})"), call)
            value = Term(value.text, Kind.TEXT | Kind.UNKEPT, value.is_certain)
        elif value.is_only(Kind.LITERAL):
            text = self._named(f"{function}({value.text})")
        else:
            text = self._named(f"{function}([{', '.join([*speller.sort_keys(value), value.text])}])") + "[2]"
        if value.is_certain:
            return Term(text, value.kinds, is_certain=function not in ("min", "max"))
        fits = f"{self._named('count(*)')} = {self._named(f'count({value.text})')}"
        kinds = Kind.NUMBER if function in ("sum", "avg") else value.kinds
        return Term(f"CASE WHEN {fits} THEN {text} END", kinds)

    def _joined(self, texts: str, call: Call) -> str:
        assert isinstance(call.arguments[1], Literal)
        whole, text, separator = *map(self._speller.name, ("all", "text")), call.arguments[1].text
        step = f"{whole} + {self._speller.constant(separator)} + {text}"
        return f"reduce({whole} = coalesce({texts}[0], ''), {text} IN {texts}[1..] | {step})"

    def _named(self, expression: str) -> str:
        return self.items.get(expression) or self.items.setdefault(expression, self._speller.name("total"))
