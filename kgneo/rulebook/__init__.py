"""A rule file as a value, with all that `kgneo rules` does."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from kgneo.errors import InputError
from kgneo.graph import Graph, Parameters
from kgneo.matching.files import drift, renewed
from kgneo.progress import SILENT, Progress
from kgneo.rulebook import sharing
from kgneo.rulebook.review import Case, Review
from kgneo.rules.deciding import Decisions
from kgneo.rules.differences import Difference, differences, reorderings
from kgneo.rules.file import parse_rules, read_rules
from kgneo.rules.ruleset import RuleSet
from kgneo.rules.sentences import rules_of
from kgneo.saving import save

__all__ = ["Rules"]


@dataclass(frozen=True)
class Rules:
    """It can stand wherever `rules=` takes a file. No method changes it: each returns another."""

    _rule_set: RuleSet
    warnings: tuple[str, ...] = ()
    """What there was to say as it was inferred."""

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Rules":
        return cls(read_rules(path))

    @classmethod
    def infer(cls, graph: Graph, over: "Rules | None" = None, *, progress: Progress = SILENT) -> "Rules":
        """What the graph bears out. Of the rules that it is written `over`, it keeps what people decided."""
        old = over._rule_set if over else RuleSet()
        new = graph._look(lambda snapshot: renewed(old, snapshot, progress))
        return cls(replace(new, warnings=()), new.warnings)

    @classmethod
    def pull(cls, graph: Graph) -> "Rules":
        """The rules that were pushed to the database."""
        return cls(sharing.pull(graph))

    @property
    def text(self) -> str:
        return self._rule_set.text

    def sentences(self) -> list[str]:
        """The rules of its predicates, in the order of the file."""
        return [rule.sentence for entry in self._rule_set.predicates for rule in rules_of(entry)]

    def write(self, path: str | os.PathLike[str]) -> None:
        save(Path(path).expanduser(), self.text.encode())

    def check(self, graph: Graph, *, progress: Progress = SILENT) -> list[Difference]:
        """What inference would now add or drop."""
        return graph._look(lambda snapshot: drift(self._rule_set, snapshot, progress))

    def diff(self, newer: "Rules") -> list[Difference]:
        both = (self._rule_set, newer._rule_set)
        return [*differences(*both), *reorderings(*both)]

    def doubts(
        self, graph: Graph, questions: Iterable[str] | None = None, parameters: Parameters = None
    ) -> list[Case]:
        """Those that move most come first. With `questions`, only those that move one of them."""
        texts = [questions] if isinstance(questions, str) else questions
        named = None if texts is None else {text: text for text in texts}
        return Review(graph, named, parameters).cases(self._rule_set)

    def decide(self, doubt: Case, *, counts: bool, by: str | None = None) -> "Rules":
        """The rules with one of their doubts settled, in the name of the user who runs this by default."""
        remarks: Mapping[str, Any] = {"by": by or sharing.user(), "date": date.today()}
        decisions = Decisions(self._rule_set, remarks)
        own = {rule for entry in self._rule_set.predicates for rule in rules_of(entry)}
        if own.isdisjoint(doubt._rules):
            raise InputError(f"these rules have no such doubt any more: {doubt.rules[0]}")
        for rule in (rule for rule in doubt._rules if rule in own):
            (decisions.accept if counts else decisions.refuse)(rule)
        new = parse_rules(decisions.text.encode(), f"{self._rule_set.source}, with this decision")
        return Rules(replace(new, source=self._rule_set.source))

    def push(self, graph: Graph, *, force: bool = False) -> None:
        """Make these the rules of everyone who gives none.

        Without `force`, it replaces only the rules that this user last pushed or pulled.
        """
        sharing.push(graph, self._rule_set, force=force)
