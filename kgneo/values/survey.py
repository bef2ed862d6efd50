"""What the values of a plain question turned out to be, where they were not as tidy as was expected."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from kgneo.language.expressions import Attribute, Expression
from kgneo.values.kinds import Kinds, kinds_of_type, mixes_dates, ranked_kinds, summed_kinds, tallied, united
from kgneo.values.terms import Role, Term, Untidy

STRICT = "--strict follows Cypher"

_KIND_BITS = Untidy.SKIPPED - 1
_NUMBERS = Kinds.FINITE | Kinds.NUMBER_TEXT


class Survey:
    """Reads the rows of a survey's statement.

    A row has the number of a subject, what was found of it, and on how many nodes. The subjects are the
    terms, with their codes, and then the attributes, with their types.
    """

    def __init__(self, terms: Sequence[Term], attributes: Sequence[Attribute], rows: Iterable[Any]) -> None:
        self.kinds = dict.fromkeys(attributes, Kinds.NONE)
        self._codes: dict[Term, list[tuple[list[int], int]]] = {term: [] for term in terms}
        for subject, found, nodes in rows:
            if subject < len(terms):
                self._codes[terms[subject]].append((found, nodes))
            else:
                self.kinds[attributes[subject - len(terms)]] |= kinds_of_type(found)

    @property
    def met(self) -> dict[Term, Kinds]:
        """The kinds of each term's values. Numbers as text count as other text where keys stay text."""
        found = {}
        for term in self._codes:
            counts = Counter[Kinds]()
            for code, nodes in self._values(term):
                counts[_kinds(code)] += nodes
            found[term] = tallied(counts)
            if term.role is Role.GROUP_KEY and self._stays_text(term):
                found[term] &= ~Kinds.NUMBER_TEXT
        return found

    def warnings(self, where: str = "") -> Iterator[str]:
        """What was left out or passed over, and where Cypher's rules would give other rows."""
        met, differing, fails_in_cypher = self.met, set[str](), False
        for term, found in self._codes.items():
            name = _names(term.expression)
            if any(self._differs(term, code, met[term]) for code, _ in self._values(term)):
                differing.add(name)
            if term.role is Role.SUMMED or term.is_ranked:
                yield from self._of_a_measure(term, met[term], where)
            if term.role is Role.SUMMED:
                fails_in_cypher |= any(_fails_in_cypher(codes) for codes, _ in found)
            if term.role is Role.CONDITION:
                skipped = sum(nodes for codes, nodes in found if any(code & Untidy.SKIPPED for code in codes))
                if skipped:
                    count = f"{skipped:,} node{'s' if skipped > 1 else ''}"
                    yield f"WHERE could not read {name} on {count}{where}, and passed over that value"
        if differing and not fails_in_cypher:
            yield f"Cypher reads some values of {', '.join(sorted(differing))} otherwise; {STRICT}"

    def _of_a_measure(self, term: Term, met: Kinds, where: str) -> Iterator[str]:
        name, taken, left_out, several = _names(term.expression), _taken(term, met), Kinds.NONE, 0
        count = 0
        for codes, nodes in self._codes[term]:
            unusable = [code for code in codes if _is_left_out(code, taken)]
            left_out |= united(map(_kinds, unusable))
            count += nodes * len(unusable)
            several += nodes * (sum(bool(_kinds(code)) and code not in unusable for code in codes) > 1)
        if count:
            values = f"{count:,} value{'s' if count > 1 else ''}"
            yield f"left out {values} of {name}{where}: {_why(taken, left_out)}"
        if several:
            have = f"answers{where} have" if several > 1 else f"answer{where} has"
            gives = "extreme" if term.is_ranked else "mean"
            yield f"{several:,} {have} several values of {name}; each gives its {gives}"

    def _differs(self, term: Term, code: int, met: Kinds) -> bool:
        kinds = _kinds(code)
        if code & (Untidy.DIFFERS | Untidy.LISTED):
            return True
        if term.is_a_name and not term.is_ranked:
            return False
        if term.role is Role.GROUP_KEY:
            return bool(code & Untidy.READS_BACK and Kinds.NUMBER_TEXT in met)
        if term.role is Role.SORT_KEY:
            return Kinds.NUMBER_TEXT in kinds or mixes_dates(met)
        if not kinds or not (term.role is Role.SUMMED or term.is_ranked):
            return False
        # Cypher orders each kind of date apart from the others.
        taken = _taken(term, met)
        is_mixed = taken == Kinds.DATE and len(met & (Kinds.DATE | Kinds.DATE_TEXT | Kinds.FINITE)) > 1
        return is_mixed or _is_left_out(code, taken) or (Kinds.NUMBER_TEXT in kinds and taken != Kinds.TEXT)

    def _stays_text(self, term: Term) -> bool:
        """Whether some key would not read back as the same text. Stored numbers still draw theirs in."""
        codes = [code for code, _ in self._values(term)]
        is_lossy = any(Kinds.NUMBER_TEXT in _kinds(code) and not code & Untidy.READS_BACK for code in codes)
        return is_lossy and not any(Kinds.FINITE in _kinds(code) for code in codes)

    def _values(self, term: Term) -> Iterator[tuple[int, int]]:
        return ((code, nodes) for codes, nodes in self._codes[term] for code in codes)


def _kinds(code: int) -> Kinds:
    return Kinds(code & _KIND_BITS)


def _taken(term: Term, met: Kinds) -> Kinds:
    return ranked_kinds(met) if term.is_ranked else summed_kinds(met)


def _is_left_out(code: int, taken: Kinds) -> bool:
    if not (kinds := _kinds(code)):
        return bool(code & Untidy.SKIPPED)
    usable = {Kinds.NUMBER: _NUMBERS, Kinds.DATE: Kinds.DATE | Kinds.DATE_TEXT | _NUMBERS}.get(taken, taken)
    return not kinds & usable


def _fails_in_cypher(codes: Sequence[int]) -> bool:
    """Whether Neo4j would refuse these values of a sum. Other warnings then say what became of them."""
    is_unreadable = any(code & Untidy.SKIPPED and not code & Untidy.DIFFERS for code in codes)
    return is_unreadable or sum(bool(_kinds(code) & _NUMBERS) for code in codes) > 1


def _why(taken: Kinds, left_out: Kinds) -> str:
    if taken == Kinds.NUMBER:
        is_typed = left_out & (Kinds.DATE | Kinds.DURATION | Kinds.TIME_OR_POINT)
        return "no number" if is_typed else "text, NaN or infinite"
    names = {Kinds.DURATION: "no duration", Kinds.TIME_OR_POINT: "no time or point", Kinds.TEXT: "not text"}
    return names.get(taken, "no date")


def _names(expression: Expression) -> str:
    return " and ".join(f"{attribute.variable}.{attribute.key}" for attribute in expression.attributes)
