"""One edge of a statement on its own: which nodes it joins, by which paths, and by which rules."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from kgneo.arrays import Ints, first_rows
from kgneo.binding.bound import BoundEdge, BoundStatement
from kgneo.binding.cores import edge_core
from kgneo.binding.frames import Known
from kgneo.execution.statements import Seeds
from kgneo.execution.trace import Bindings, Trace, bindings
from kgneo.explanation import PathReport
from kgneo.matching import Judgement
from kgneo.matching.judgements import End
from kgneo.matching.providers import rules_for
from kgneo.rules.behind import rules_behind
from kgneo.rules.patterns import Pattern, one_of, reverse
from kgneo.rules.ruleset import RuleSet
from kgneo.rules.sentences import Rule
from kgneo.search.meaning import Meaning
from kgneo.store.steps import Step

ANY = Known("node")


class Found(NamedTuple):
    """A path, with the judgement of the single pattern that it spells."""

    judgement: Judgement
    path: tuple[str, ...]


@dataclass(frozen=True)
class EdgeAlone:
    """Its ends are the variables "tail" and "head"."""

    bound: BoundStatement
    edge: BoundEdge

    @classmethod
    def of(cls, bound: BoundStatement, edge: BoundEdge) -> "EdgeAlone":
        """A path of variable length is read as one of any length."""
        if not edge.relationship.repeats:
            return cls(bound, edge)
        matches = edge.meaning.matches
        steps = [judgement.pattern for judgement in matches.accepted]
        closure = one_of([*steps, *(() if edge.edge.directed else map(reverse, steps))], "+")
        accepted = (*matches.accepted, Judgement(closure, 1.0, 0.0, None, None, "")) if steps else ()
        return cls(
            bound,
            replace(edge, meaning=Meaning(replace(matches, accepted=accepted), edge.meaning.catalogue, None)),
        )

    def between(self, **ends: Known) -> "EdgeAlone":
        return replace(self, edge=replace(self.edge, tail=ends.get("tail", ANY), head=ends.get("head", ANY)))

    def reading(self, judgements: Iterable[Judgement]) -> "EdgeAlone":
        return replace(self, edge=replace(self.edge, meaning=self.edge.meaning.accepting(judgements)))

    def pairs(self, seeds: Seeds | None, limit: int) -> Bindings:
        """Sorted by the end that has the seeds."""
        core = edge_core(self.bound, self.edge, seeds.variable if seeds else "tail")
        return bindings(self.bound, core, seeds, limit)

    def best_paths(self, pairs: Bindings) -> list[Found]:
        """For each pair that has any."""
        return self._paths(pairs, lambda rows, _: first_rows([rows]))

    def one_of_each_pattern(self, pairs: Bindings) -> list[Found]:
        """The best pattern first."""
        return self._paths(pairs, lambda _, patterns: first_rows([patterns]))

    def _paths(self, pairs: Bindings, chosen: Callable[[Ints, Ints], Ints]) -> list[Found]:
        if not len(pairs["tail"]):
            return []
        trace = Trace(self.bound, edge_core(self.bound, self.between().edge, "tail"), matches=pairs)
        ((edge, traced),) = trace.edges.items()
        entries = chosen(traced.row, traced.pattern)
        judgements = (traced.patterns[number] for number in traced.pattern[entries].tolist())
        return [*map(Found, judgements, trace.spelled(edge, entries))]

    def report(self, found: Found) -> PathReport:
        """For a path that counts."""
        predicate, path = self.edge.edge.predicate, found.judgement.pattern
        rules = rules_for(predicate, End(), End(), self.bound.matching, self.bound.snapshot.stored)
        parts: list[Pattern] = [(step,) for step in path] if self.edge.relationship.repeats else [path]
        parts += [] if self.edge.edge.directed else map(reverse, [*parts])
        is_literal = (Step(predicate),) in parts and len(path) == 1
        behind = (
            [] if is_literal else [rule for part in parts for rule in rules_behind(part, predicate, rules)]
        )
        told = [*dict.fromkeys(_with_origin(rule, rules) for rule in behind)]
        told += [f"Reason: {found.judgement.reason}."] * (found.judgement.by_user and not told)
        return PathReport(predicate, found.path, True, tuple(told))


def _with_origin(rule: Rule, rules: RuleSet) -> str:
    probability = rule.item.probability
    likelihood = "" if probability is None else f", with a probability of {probability:.2f}"
    return f"{rule.sentence}. From {rules.place(rule.item.line)}{likelihood}."
