"""A property path as an automaton, by Glushkov's construction: a state for each step, and 0 for the start."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from kgneo.sparql.rows import Rows
from kgneo.sparql.syntax import Iri, Path, Triple, Variable
from kgneo.sparql.terms import Speller, Term, united
from kgneo.store.closures import breadth_first


class _Ends(NamedTuple):
    may_be_empty: bool
    first: set[int]
    last: set[int]


class Automaton:
    """Each step leads into its own state, from any of the states `before` it."""

    def __init__(self, path: Path) -> None:
        self.steps: dict[int, Iri | Path] = {}
        self.before: defaultdict[int, set[int]] = defaultdict(set)
        ends = self._added(path, is_inverse=False)
        self._join({0}, ends.first)
        self.accepting = sorted(ends.last | {0} if ends.may_be_empty else ends.last)

    def reached(self, start: Term, speller: Speller, join: Callable[[Rows, Triple], None]) -> Term:
        """A list of the distinct ends, by a search over pairs of a term and a state. `join` takes one step.

        Cypher's own paths take no edge twice, and so could miss some.
        """

        def following(pairs: str, state: int) -> Term:
            rows, pair = Rows(speller, {}), speller.name("pair")
            here, there = (Variable(f" {speller.name('via')}") for _ in range(2))
            terms = f"[{pair} IN {pairs} WHERE {pair}[1] IN {sorted(self.before[state])} | {pair}[0]]"
            rows.bind(here, rows.unwound(Term(terms, kinds, is_certain=True), "here"))
            join(rows, Triple(here, self.steps[state], there))
            returned = (
                f"RETURN [{speller.fitted(rows.bound[there], kinds)}, {state}] AS {speller.name('pair')}"
            )
            return Term(f"COLLECT {{\n{rows.ended(returned)}\n}}", rows.bound[there].kinds)

        kinds, (pair, end) = start.kinds, map(speller.name, ("pair", "end"))
        while (
            wider := united([Term("", kinds), *(following("[]", state) for state in self.steps)])
        ) != kinds:
            kinds = wider
        seeds = f"[[{speller.fitted(start, kinds)}, 0]]"
        found = breadth_first(seeds, lambda left: [following(left, s).text for s in self.steps], speller.name)
        accepted = f"UNWIND {found} AS {pair} WITH {pair} WHERE {pair}[1] IN {self.accepting}"
        return Term(f"COLLECT {{ {accepted} RETURN DISTINCT {pair}[0] AS {end} }}", kinds, is_certain=True)

    def _added(self, path: Iri | Path, *, is_inverse: bool) -> _Ends:
        if isinstance(path, Iri) or path.operator == "!":
            self.steps[state := len(self.steps) + 1] = Path("^", (path,)) if is_inverse else path
            return _Ends(False, {state}, {state})
        is_inverse ^= path.operator == "^"
        whole, *others = (
            self._added(part, is_inverse=is_inverse) for part in path.parts[:: -1 if is_inverse else 1]
        )
        for part in others:
            if path.operator == "|":
                whole = _Ends(
                    whole.may_be_empty or part.may_be_empty, whole.first | part.first, whole.last | part.last
                )
                continue
            self._join(whole.last, part.first)
            whole = _Ends(
                whole.may_be_empty and part.may_be_empty,
                whole.first | part.first if whole.may_be_empty else whole.first,
                whole.last | part.last if part.may_be_empty else part.last,
            )
        if path.operator in "*+":
            self._join(whole.last, whole.first)
        return whole._replace(may_be_empty=True) if path.operator in "*?" else whole

    def _join(self, states: set[int], following: set[int]) -> None:
        for state in following:
            self.before[state] |= states
