"""Rewrites a relationship pattern where it stands, so that each of its edges may be any wording."""

import re
from collections.abc import Iterator, Sequence

from kgneo.binding.bound import Reading
from kgneo.compiler.arrows import all_true
from kgneo.compiler.links import Links
from kgneo.compiler.wordings import Wordings
from kgneo.compiler.writer import Writer
from kgneo.language.syntax import Relationship
from kgneo.store.statements import first_present, plain_name
from kgneo.store.steps import Step

NO_PREDICATE = "KGNEO_NOTHING"
"""It stands where every predicate was excluded. No edge has it."""


def fits_in_place(readings: Sequence[Reading]) -> bool:
    """Whether one relationship pattern can say it all: single steps along the arrow, the same both ways."""
    choices = {(reading.predicate, reading.meaning.single_steps) for reading in readings}
    return (
        len(choices) == len({reading.predicate for reading in readings})
        and all(step.forward for _, steps in choices for step in steps)
        and all(reading.meaning.automaton(from_tail=True).depth <= 1 for reading in readings)
    )


def edge_property(writer: Writer, edge: Relationship | None, variable: str, key: str) -> str:
    """A property by all its names. An edge that only stands for a chain lends it none."""
    value = first_present(variable, writer.bound.matching.attribute_names(key))
    if edge is None or not (readings := writer.bound.readings.get(edge)):
        return value
    own = {
        name
        for each in readings
        for name in (each.predicate, *(s.predicate for s in each.meaning.single_steps))
    }
    if Links(writer).standing(readings) <= own:
        return value
    return f"CASE WHEN {variable}:{'|'.join(map(plain_name, sorted(own)))} THEN {value} END"


def needs_quantifiers(writer: Writer) -> bool:
    """Whether some repeated edge needs a test that `*` cannot hold. Cypher does not mix that with a group."""
    bound = writer.bound
    return any(
        InPlace(writer, edge).turns
        or any(len(bound.matching.attribute_names(key)) > 1 for key in bound.properties_read.get(edge, ()))
        for edge in {*bound.readings, *bound.properties_read}
        if edge.repeats
    )


class InPlace:
    """If it `is_restricted`, it stands in shortestPath, which can test no single edge as it searches."""

    def __init__(self, writer: Writer, edge: Relationship, *, is_restricted: bool = False) -> None:
        self._writer, self._edge = writer, edge
        self._is_directed = edge.leftward or edge.rightward
        readings = {each.predicate: each for each in writer.bound.readings.get(edge, ())}
        self._steps = {each: each.meaning.wordings(each.predicate) for each in readings.values()}
        for reading, steps in self._steps.items() if is_restricted else ():
            kept = [step for step in steps if not step.guard and (step.forward or not self._is_directed)]
            if lost := sorted({step.predicate for step in steps if step not in kept}):
                writer.warnings.append(
                    f"shortestPath cannot read {' or '.join(lost)} as {reading.predicate}, "
                    "so it may miss paths; write MATCH p = ANY SHORTEST in its place"
                )
            self._steps[reading] = kept

    @property
    def turns(self) -> bool:
        """Whether some wording runs against its arrow, which then has to give way to a test."""
        return self._is_directed and any(not step.forward for steps in self._steps.values() for step in steps)

    @property
    def predicates(self) -> list[str]:
        """Those whose edges match. One that was asked for is among them unless it was excluded."""
        own = (each.predicate for each in self._steps if each.meaning.takes(Step(each.predicate)))
        return sorted({*own, *(step.predicate for steps in self._steps.values() for step in steps)})

    def test(self, edge: str, left: str = "", *, once: bool = True) -> str:
        """Whether an edge from the node `left` counts. With `once`, a pair has only its first wording."""
        has_guards = any(step.guard for steps in self._steps.values() for step in steps)
        has_others = any(
            step != Step(each.predicate) for each, steps in self._steps.items() for step in steps
        )
        if not (has_guards or self.turns or (once and has_others)):
            return ""
        return f"({' OR '.join(self._tests(edge, left, once))})"

    def write(
        self, variable: str, entries: str, tests: Sequence[str], *, once: bool, quantifies: bool
    ) -> None:
        """`entries` is its property map. A repeated edge that turns is written as a group, to name its nodes.

        If it `quantifies`, a length such as `*1..3` is written as a quantifier.
        """
        edge, text, is_group = self._edge, self._writer.edits.text, self.turns and self._edge.repeats
        labels = text(edge.labels.span) if edge.labels else ""
        if self._steps:
            labels = "|".join(map(plain_name, self.predicates)) or NO_PREDICATE
        length, quantifier = (text(span) if span else "" for span in (edge.length, edge.quantifier))
        if length and quantifies:
            length, (quantifier, is_empty) = "", _quantifier(length)
            tests = [*tests, *["false"] * is_empty]
        near, far = (self._writer.name("node") if is_group else "" for _ in range(2))
        where = all_true([*tests, self.test(variable, near, once=once) if is_group else ""])
        inside = f"[{variable}{labels and ':'}{labels}{length}{entries}{where and ' WHERE '}{where}]"
        left, right = "<" * (edge.leftward and not self.turns), ">" * (edge.rightward and not self.turns)
        written = f"{left}-{inside}-{right}"
        self._writer.edits.replace(
            edge.span, (f"(({near}){written}({far}))" if is_group else written) + quantifier
        )

    def _tests(self, edge: str, left: str, once: bool) -> Iterator[str]:
        for reading, steps in self._steps.items():
            wordings = Wordings(self._writer, reading)
            for side in filter(
                None, ([s for s in steps if s.forward == forward] for forward in (True, False))
            ):
                from_left = [step if reading.rightward else step.reverse() for step in side]
                is_wording = " OR ".join(
                    self._writer.arrows.is_step(edge, s, left * self.turns) for s in from_left
                )
                yield f"({all_true([f'({is_wording})', wordings.counts(edge, side) if once else ''])})"


def _quantifier(length: str) -> tuple[str, bool]:
    """`*1..3` as `{1,3}`, and whether it takes no edge at all, which no quantifier can say."""
    low, dots, high = re.sub(r"[\s*]", "", length).partition("..")
    least = int(low or "1", 0)
    most = int(high, 0) if high else None if dots or not low else least
    if most is not None and most < max(least, 1):
        return ("{0,1}" if least == 0 else "{1}"), True
    return f"{{{least},{'' if most is None else most}}}", False
