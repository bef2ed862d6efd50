"""Law 2 as a test on one stored edge: a pair of nodes has only the edges of its first wording."""

from collections.abc import Collection

from kgneo.binding.bound import Reading
from kgneo.compiler.arrows import all_true, arrow
from kgneo.compiler.loops import Loops
from kgneo.compiler.routes import Loop
from kgneo.compiler.writer import Writer
from kgneo.store.statements import first_present, literal
from kgneo.store.steps import Step


class Wordings:
    """Its steps run from the predicate's tail to its head."""

    def __init__(self, writer: Writer, reading: Reading) -> None:
        self._writer, self._arrows, self._name = writer, writer.arrows, writer.name
        self._variant, self._matches = reading.variant, reading.meaning.matches
        edges = writer.bound.snapshot.catalogue.predicate_numbers
        self.steps = [step for step in reading.meaning.wordings(reading.predicate) if step.predicate in edges]

    def counts(self, edge: str, steps: Collection[Step]) -> str:
        """Whether an edge counts, given that it is one of some steps that point the same way."""
        forward = next(iter(steps)).forward
        tests = [self.is_first(edge, forward) if not set(self.steps[1:]).isdisjoint(steps) else ""]
        return all_true([*tests, self.is_lowest(edge, forward) if self._variant.keeps_lowest else ""])

    def is_first(self, edge: str, forward: bool) -> str:
        """Whether no edge of an earlier wording states the same fact."""
        tail, head, other = map(self._name, ("tail", "head", "other"))
        earlier, ways = self.steps[:-1], {step.forward for step in self.steps[:-1]}
        own_rank = self._rank(edge, [step for step in self.steps if step.forward == forward])
        tests = [f"{self._rank(other, earlier, tail if len(ways) > 1 else '')} < {own_rank}"]
        for names in self._matches.key:
            own, theirs = first_present(edge, names), first_present(other, names)
            tests.append(f"({own} = {theirs} OR {own} IS NULL AND {theirs} IS NULL)")
        for names in self._variant.keys:
            own, theirs = first_present(edge, names), first_present(other, names)
            tests.append(f"({own} = {theirs} OR {own} IS NULL)")
        found = f"{_ends(edge, forward, tail, head)} MATCH ({tail}){arrow(earlier, other)}({head})"
        is_best = (
            f"{self._arrows.is_step(edge, self.steps[0])} OR " if self.steps[0].forward == forward else ""
        )
        return f"({is_best}NOT EXISTS {{ {found} WHERE {all_true(tests)} }})"

    def is_lowest(self, edge: str, forward: bool) -> str:
        """Whether the edge's subject has no other wording to a node from which it climbs to the same end."""
        tail, head, other, lower, upper = map(self._name, ("tail", "head", "other", "lower", "upper"))
        climbs, steps = self._matches.climbs, self.steps
        subject, end, upward = tail, head, climbs.head
        if not upward:
            subject, end, upward = head, tail, frozenset(step.reverse() for step in climbs.tail)
            steps = [step.reverse() for step in steps]
        is_wording = self._arrows.is_any(other, steps, subject)
        loop = Loop(tuple((0, step, 0) for step in sorted(upward)))
        climbed = Loops(self._writer).clauses(loop, lower, upper, is_pruned=False)
        return (
            f"NOT EXISTS {{ {_ends(edge, forward, tail, head)} "
            f"MATCH ({subject}){arrow(steps, other)}({lower}) "
            f"WHERE {is_wording} AND type({other}) <> type({edge}) AND {lower} <> {end} "
            f"{climbed} WITH * WHERE {upper} = {end} }}"
        )

    def _rank(self, edge: str, steps: Collection[Step], tail: str = "") -> str:
        """The edge's place among the wordings, or null if it is none of these."""
        places = [(step, self.steps.index(step)) for step in steps]
        if not tail and not any(step.guard for step in steps):
            # Neo4j plans one lookup much sooner than a test for each wording.
            return f"{literal({step.predicate: place for step, place in places})}[type({edge})]"
        cases = " ".join(
            f"WHEN {self._arrows.is_step(edge, step, tail)} THEN {place}" for step, place in places
        )
        return f"CASE {cases} END"


def _ends(edge: str, forward: bool, tail: str, head: str) -> str:
    first, second = (tail, head) if forward else (head, tail)
    return f"WITH startNode({edge}) AS {first}, endNode({edge}) AS {second}"
