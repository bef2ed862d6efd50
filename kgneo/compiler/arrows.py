"""Steps as relationship patterns, with the tests that rules put on their edges."""

from collections.abc import Callable, Collection, Iterable

from kgneo.store.same_as import SameAs
from kgneo.store.statements import NewNames, Type, all_of, first_present, plain_name
from kgneo.store.steps import Step


def arrow(steps: Collection[Step], variable: str = "", length: str = "", where: str = "") -> str:
    """For steps that point the same way, or else without a direction. It does not test their guards."""
    types = "|".join(map(plain_name, sorted({step.predicate for step in steps})))
    inside = f"[{variable}:{types}{length}{where and ' WHERE '}{where}]"
    directions = {step.forward for step in steps}
    return f"-{inside}-" if len(directions) > 1 else f"-{inside}->" if True in directions else f"<-{inside}-"


def all_true(tests: Iterable[str]) -> str:
    """An empty test always holds."""
    return " AND ".join(filter(None, tests))


class Arrows:
    """`constant` makes a parameter of a value."""

    def __init__(self, name: NewNames, constant: Callable[[object], str], same_as: SameAs) -> None:
        self._name, self._constant, self._same_as = name, constant, same_as

    def __call__(self, steps: Collection[Step], edge: str = "", test: str = "") -> str:
        """For steps that point the same way. A `test` reads the variable `edge`."""
        if not edge and any(step.guard for step in steps):
            edge = self._name("step")
        return arrow(steps, edge, where=all_true([self.is_any(edge, steps), test]))

    def is_any(self, edge: str, steps: Collection[Step], start: str = "") -> str:
        """Whether an edge with one of the steps' predicates is one of them. `start` tells its direction."""
        if not start and not any(step.guard for step in steps):
            return ""
        return "(" + " OR ".join(self.is_step(edge, step, start) for step in sorted(steps)) + ")"

    def is_step(self, edge: str, step: Step, start: str = "") -> str:
        tests = [f"{edge}:{plain_name(step.predicate)}"]
        if start:
            tests.append(f"{'startNode' if step.forward else 'endNode'}({edge}) = {start}")
        tail, head, guard = f"startNode({edge})", f"endNode({edge})", step.guard
        for node, types, barred in (
            (tail, guard.tail, guard.tail_lacks),
            (head, guard.head, guard.head_lacks),
        ):
            tests += [self._has_types(node, [*map(frozenset, types)])] if types else []
            tests += [f"NOT {self._has_types(node, [frozenset(barred)])}"] if barred else []
        for keys, _, value in step.guard.requires:
            stored = first_present(edge, keys)
            tests.append(f"{stored} IS NULL" if value is None else f"{stored} = {self._constant(value)}")
        return f"({all_true(tests)})" if len(tests) > 1 else tests[0]

    def _has_types(self, node: str, types: Collection[Type]) -> str:
        if not self._same_as.merges:
            return node + all_of(types, plain_name)
        each = self._name("node")
        return f"EXISTS {{ WITH {node} AS {each} WHERE {self._same_as.has_types(each, types)} }}"
