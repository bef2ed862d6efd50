"""SPARQL's expressions as Cypher's. Both have a logic of three values, so a type error can be null."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from kgneo.errors import QuestionError
from kgneo.sparql.functions import Functions
from kgneo.sparql.labels import Labels, unkept_tag
from kgneo.sparql.rows import language_of
from kgneo.sparql.syntax import AGGREGATES, Call, Exists, Expression, Iri, Literal, Place, Variable
from kgneo.sparql.terms import UNBOUND, Kind, Speller, Term, united
from kgneo.store.catalogue import RESOURCE
from kgneo.values.readings import FALSE, case

_ORDERINGS = ("<", "<=", ">", ">=")
_KIND_TESTS = {"isliteral": Kind.LITERAL, "isnumeric": Kind.NUMBER}
_NOT_KEPT = {
    **dict.fromkeys(("datatype", "strdt"), "datatypes"),
    **dict.fromkeys(("tz", "timezone"), "time zones as they were written"),
    "strlang": "language tags",
}

Operand = Callable[[Place | Exists | Call], Term]
"""It gives the term of a variable, a constant, an EXISTS or an aggregate."""


@dataclass(frozen=True)
class Expressions:
    operand: Operand
    speller: Speller
    labels: Labels
    are_estimates: bool = False
    """Whether to leave a division plain, so that an interval can follow it."""

    def truth(self, expression: Expression) -> str:
        return self.speller.truth(self.term(expression))

    def term(self, expression: Expression) -> Term:
        if not isinstance(expression, Call) or expression.function in AGGREGATES:
            return self.operand(expression)
        function, arguments = expression.function, expression.arguments
        if function in ("&&", "||", "!"):
            joined = (" AND " if function == "&&" else " OR ").join(map(self.truth, arguments)) or FALSE
            return Term(f"({'NOT ' * (function == '!')}{joined})", Kind.BOOLEAN)
        if function == "in":
            return self._listed(arguments[0], arguments[1:])
        if function == "lang":
            return self._language(arguments[0], None)
        if function == "label":
            return self._label(arguments)
        if function in ("regex", "replace"):
            return self._searched(function, arguments)
        terms = [self._argument(function, argument, arguments) for argument in arguments]
        if found := self._special(function, terms) or Functions(self.speller).call(function, terms):
            return found
        name = function if ":" in function else function.upper()
        if function in _NOT_KEPT:
            raise QuestionError(f"cannot answer {name}: the graph does not keep {_NOT_KEPT[function]}")
        raise QuestionError(f"cannot answer the function {name}")

    def _listed(self, sought: Expression, items: Sequence[Expression]) -> Term:
        """IN is a chain of `=`. For plain constants it stays a list, which Neo4j plans much sooner."""
        are_plain = all(isinstance(i, Iri) or (isinstance(i, Literal) and not i.language) for i in items)
        if are_plain and isinstance(sought, Variable):
            terms = [*map(self.term, (sought, *items))]
            if all(term.kinds != Kind.DATE for term in terms):
                first, *others = (self.speller.fitted(term, united(terms)) for term in terms)
                return Term(f"({first} IN [{', '.join(others)}])", Kind.BOOLEAN)
        return self.term(Call("||", tuple(Call("=", (sought, item)) for item in items)))

    def _special(self, function: str, terms: Sequence[Term]) -> Term | None:
        speller = self.speller
        if function in ("=", "sameterm", *_ORDERINGS):
            return Term(f"({self._compared(function, *terms)})", Kind.BOOLEAN)
        if function == "bound":
            return Term(f"({terms[0].text} IS NOT NULL)", Kind.BOOLEAN, is_certain=True)
        if function == "coalesce":
            kinds = united(terms)
            items = ", ".join(speller.fitted(term, kinds) for term in (*terms, UNBOUND))
            return Term(f"coalesce({items})", kinds, any(term.is_certain for term in terms))
        if function == "if":
            kinds = united(terms[1:])
            then, otherwise = (speller.fitted(term, kinds) for term in terms[1:])
            return Term(
                f"CASE {speller.truth(terms[0])} WHEN true THEN {then} WHEN false THEN {otherwise} END", kinds
            )
        if function in (*_KIND_TESTS, "isiri", "isuri", "isblank"):
            return Term(speller.let(terms[0], lambda own: self._kind_test(function, own)), Kind.BOOLEAN)
        if function == "/" and self.are_estimates and all(term.kinds == Kind.NUMBER for term in terms):
            return Term(f"(toFloat({terms[0].text}) / {terms[1].text})", Kind.NUMBER, is_certain=True)
        return None

    def _kind_test(self, function: str, term: Term) -> str:
        if function in _KIND_TESTS:
            test = self.speller.is_a(term, _KIND_TESTS[function])
        elif function == "isblank":
            test = self.speller.is_blank(term)
        else:
            test = f"{self.speller.is_a(term, Kind.RESOURCE)} AND NOT {self.speller.is_blank(term)}"
        return case([(f"{term.text} IS NOT NULL", test)])

    def _compared(self, function: str, one: Term, other: Term) -> str:
        """Days and timestamps compare by their instants."""
        operator = function if function in _ORDERINGS else "="
        if Kind.DATE in (one.kinds, other.kinds) and function != "sameterm":
            instants = (
                f"{Functions(self.speller).instant(one)} {operator} {Functions(self.speller).instant(other)}"
            )
            return instants if operator != "=" else f"coalesce({instants}, {self.speller.same(one, other)})"
        if operator != "=":
            return f" {operator} ".join(self.speller.only(term, Kind.LITERAL).text for term in (one, other))
        return self.speller.same(one, other)

    def _argument(self, function: str, argument: Expression, arguments: Sequence[Expression]) -> Term:
        """A language can be tested for where it cannot be told in general."""
        constants = [other for other in arguments if isinstance(other, Literal)]
        if function not in ("=", "sameterm", "langmatches") or not constants:
            return self.term(argument)
        if isinstance(argument, Call) and argument.function == "lang":
            return self._language(argument.arguments[0], [constants[0].text.lower()])
        term = self.term(argument)
        if constants[0].language and Kind.UNKEPT in term.kinds:
            raise unkept_tag(constants[0].language)
        return term

    def _language(self, expression: Expression, asked: list[str] | None) -> Term:
        if isinstance(expression, Literal):
            return self.speller.literal(Literal(expression.language))
        term = self.term(expression)
        tag = self.operand(language_of(expression)) if isinstance(expression, Variable) else UNBOUND
        if Kind.UNKEPT in term.kinds or (Kind.LABEL in term.kinds and not tag.kinds):
            raise QuestionError(
                "cannot answer LANG here: language tags are kept only for labels, where matched"
            )
        if Kind.LABEL in term.kinds:
            self.labels.check_language(asked)
        known = f"CASE WHEN {{}} IS NOT NULL THEN coalesce({tag.text}, '') END"
        return Term(self.speller.by_kind(term, {Kind.LITERAL: known}), Kind.TEXT)

    def _label(self, arguments: Sequence[Expression]) -> Term:
        """The arguments are what Wikidata's service is to label, and the language that it prefers."""
        language = next((each.text.lower() for each in arguments[1:] if isinstance(each, Literal)), "en")
        found, node = map(self.speller.name, ("it", "it"))
        nodes = f"COLLECT {{ MATCH ({found}:{RESOURCE} {{uri: {{}}.uri}}) RETURN {found} }}"
        of_its_node = f"[{node} IN {nodes} | {self.labels.best(node, language)}][0]"
        templates = {
            Kind.NODE: self.labels.best("{}", language),
            Kind.IRI: f"coalesce({of_its_node}, split({{}}.uri, ['/', '#'])[-1])",
            Kind.LITERAL: "toString({})",
        }
        return Term(self.speller.by_kind(self.term(arguments[0]), templates), Kind.TEXT | Kind.UNKEPT)

    def _searched(self, function: str, arguments: Sequence[Expression]) -> Term:
        text, pattern, *others = arguments
        constants = [each.text for each in (pattern, *others) if isinstance(each, Literal)]
        if not all(isinstance(each, Literal) for each in (others if function == "regex" else arguments[1:])):
            raise QuestionError(f"cannot answer {function.upper()} with a variable for that argument")
        if function == "regex":
            return Functions(self.speller).matches(
                self.term(text), self.term(pattern), constants[-1] if others else ""
            )
        flags = "".join(constants[2:])
        try:
            matches_nothing = "q" not in flags and re.fullmatch(constants[0], "")
        except re.error:  # Neo4j has the last word on its own syntax.
            matches_nothing = False
        if matches_nothing or not constants[0]:
            raise QuestionError("the pattern of REPLACE must not match an empty text")
        return Functions(self.speller).replaced(self.term(text), constants[0], constants[1], flags)
