"""Cypher clauses in the making, with the term that each variable has in their rows."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from kgneo.sparql.syntax import Variable
from kgneo.sparql.terms import UNBOUND, Kind, Speller, Term, united
from kgneo.store.catalogue import RESOURCE
from kgneo.values.readings import TRUE, Readings


def language_of(variable: Variable) -> Variable:
    """The variable that holds a label's language tag. It goes wherever the label's own does."""
    return Variable(f" @{variable.name}")


class Rows:
    """A Cypher name is never bound twice, so a variable that is unbound in some rows gets a new one."""

    def __init__(self, speller: Speller, bound: Mapping[Variable, Term], outer: Sequence[str] = ()) -> None:
        self.bound = dict(bound)
        self.are_distinct = True
        """Whether no two rows that came of one outer row are the same."""
        self._speller, self._outer = speller, outer
        self._clauses: list[str] = []
        self._own: list[str] = []
        self._may_repeat = False

    @property
    def only_match(self) -> tuple[str, str] | None:
        """The clauses and their variable, if all are MATCHes with no other."""
        is_plain = len(self._own) == 1 and all(re.fullmatch(r"MATCH [^*\n]*\)", c) for c in self._clauses)
        return ("\n".join(self._clauses), self._own[0]) if is_plain and self._may_repeat else None

    def is_certain(self, variable: Variable) -> bool:
        return self.bound.get(variable, UNBOUND).is_certain

    def inner(self, visible: Collection[Variable] | None = None) -> "Rows":
        """For a subquery, which sees all variables or some."""
        bound = {v: term for v, term in self.bound.items() if visible is None or v in visible}
        return Rows(self._speller, bound, [*self._outer, *self._own])

    def match(self, pattern: str, *names: str) -> None:
        """RDF has each triple once, so the next clause drops the rows of parallel edges."""
        self._clauses.append(f"MATCH {pattern}")
        self._own += names
        self._may_repeat = True

    def add(self, clause: str, *names: str) -> None:
        if self._may_repeat:
            self._may_repeat = False
            self._clauses.append(f"WITH DISTINCT {self._carried()}")
        self._clauses.append(clause)
        self._own += names

    def project(self, clause: str, bound: Mapping[Variable, Term]) -> None:
        """Add a WITH after which only these are left."""
        self.add(clause)
        self.bound, self._own = dict(bound), [term.text for term in bound.values()]

    def where(self, test: str) -> None:
        if test != TRUE:
            self.add(f"WITH {self._carried()} WHERE {test}")

    def named(self, term: Term, hint: str) -> Term:
        if term.is_simple:
            return term
        name = self._speller.name(hint)
        self.add(f"WITH {', '.join([*self._own, f'{term.text} AS {name}'])}", name)
        return replace(term, text=name)

    def unwound(self, items: Term, hint: str) -> Term:
        """A row for each item. The kinds and the certainty are those of the items."""
        name = self._speller.name(hint)
        self.add(f"UNWIND {items.text} AS {name}", name)
        return replace(items, text=name)

    def node(self, term: Term, hint: str) -> str:
        """A name for the term's node. A row in which it has none is dropped, here or by its next MATCH."""
        if Kind.IRI in term.kinds:
            name, uri = self._speller.name(hint), self._speller.by_kind(term, {Kind.IRI: "{}.uri"})
            self.add(f"MATCH ({name}:{RESOURCE} {{uri: {uri}}})", name)
            return name
        if term.kinds == Kind.NODE:
            return term.text
        untyped = Readings.untyped(self._speller.only(term, Kind.NODE).text, *[self._speller.name("it")] * 2)
        return self.named(Term(untyped, Kind.NODE), hint).text

    def bind(self, variable: Variable, term: Term) -> None:
        """Give a variable a term. If it has one, keep the rows in which the two are compatible."""
        term = self.named(term, variable.name)
        if (old := self.bound.get(variable, UNBOUND)).kinds == Kind.NONE:
            self.bound[variable] = term
            return
        same = self._speller.same(old, term)
        self.where(same if old.is_certain and term.is_certain else f"coalesce({same}, true)")
        if not old.is_certain:
            self.bound[variable] = term if term.is_certain else self._either(old, term, variable)

    def call(
        self, branches: Sequence["Rows"], variables: Iterable[Variable], keyword: str = "UNION ALL"
    ) -> None:
        """Join subqueries that bind some variables. The keyword is UNION, UNION ALL, DISTINCT or OPTIONAL."""
        own = (each for variable in variables for each in (variable, language_of(variable)))
        changed = [
            v for v in dict.fromkeys(own) if any(b.bound.get(v) != self.bound.get(v) for b in branches)
        ]
        table = {v: [branch.bound.get(v, UNBOUND) for branch in branches] for v in changed}
        terms = {
            v: Term(self._speller.name(v.name), united(column), all(term.is_certain for term in column))
            for v, column in table.items()
        }
        nothing = f"1 AS {self._speller.name('one')}"
        queries = []
        for number, branch in enumerate(branches):
            items = (
                f"{self._speller.fitted(table[v][number], t.kinds)} AS {t.text}" for v, t in terms.items()
            )
            distinct = "DISTINCT " if keyword == "DISTINCT" else ""
            queries.append(branch.ended(f"RETURN {distinct}{', '.join(items) or nothing}"))
        self.add_subquery(f"\n{keyword}\n".join(queries), terms.values(), optional=keyword == "OPTIONAL")
        for variable, term in terms.items():
            if keyword == "OPTIONAL":
                term = self._either(
                    self.bound.get(variable, UNBOUND), replace(term, is_certain=False), variable
                )
            self.bound[variable] = term

    def add_subquery(self, text: str, returned: Iterable[Term], *, optional: bool = False) -> None:
        words = {*re.findall(r"\w+", text)}
        imports = ", ".join(name for name in (*self._outer, *self._own) if name in words)
        body = text.replace("\n", "\n  ")
        self.add(f"{'OPTIONAL ' * optional}CALL ({imports}) {{\n  {body}\n}}", *(t.text for t in returned))

    def ended(self, clause: str) -> str:
        self.add(clause)
        return "\n".join(self._clauses)

    def exists(self) -> str:
        self._may_repeat = False
        return f"EXISTS {{\n{self.ended('RETURN 1 AS ' + self._speller.name('one'))}\n}}"

    def _either(self, old: Term, new: Term, variable: Variable) -> Term:
        if old.kinds == Kind.NONE:
            return new
        kinds = united([old, new])
        either = f"coalesce({self._speller.fitted(old, kinds)}, {self._speller.fitted(new, kinds)})"
        return self.named(Term(either, kinds, old.is_certain), variable.name)

    def _carried(self) -> str:
        """Never `*`, which would keep the statement from being sampled."""
        return ", ".join(self._own) or f"1 AS {self._speller.name('one')}"
