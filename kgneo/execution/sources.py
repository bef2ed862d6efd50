"""What tells which drawn nodes are answers, and what each gives to the aggregates."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from kgneo.arrays import Ints, among, distinct, first_rows, ints, join, objects, run_starts
from kgneo.estimation.aggregates import Values
from kgneo.execution.measures import Measured, measured, requests_for
from kgneo.execution.statements import statement_errors
from kgneo.language.expressions import Variable
from kgneo.planning.cores import Core
from kgneo.planning.outputs import NoIntervalError
from kgneo.planning.strategies import Strategy
from kgneo.planning.summary import Summary
from kgneo.sampling.frontier import Frontier
from kgneo.search.answers import Answers, Groups, answers_of
from kgneo.search.bindings import Bindings
from kgneo.search.bound import BoundQuestion
from kgneo.search.evaluation import evaluate, fetch_with_edges, tidy_attribute
from kgneo.search.join import Join
from kgneo.store.control import together
from kgneo.store.neighbourhoods import in_halves, pages
from kgneo.store.returned import for_users
from kgneo.values.requests import Request, Role


class Source(ABC):
    def __init__(self, bound: BoundQuestion, summary: Summary) -> None:
        self.bound, self.summary, self.groups = bound, summary, Groups(summary.keys)

    @abstractmethod
    def validate(self, targets: Ints, strategy: Strategy | None = None) -> Answers:
        """Which of some sorted nodes are answers. `strategy` has drawn them."""

    @abstractmethod
    def measured(self, number: int, target: Ints, group: Ints, where: str = "") -> Measured:
        """The values that some validated answers give to one of the measures."""

    @abstractmethod
    def shown_keys(self, groups: Sequence[int]) -> list[list[Any]]:
        """Some groups' keys as a user sees them."""


class SearchSource(Source):
    """For a plain question, the client's own search."""

    def validate(self, targets: Ints, strategy: Strategy | None = None) -> Answers:
        bound, proven = self.bound, {}
        if strategy and (branch := strategy.branch) and (frontier := strategy.frontier) and len(targets):
            self._prefetch(targets, frontier)
            if branch.last_start in bound.anchors:
                proven[branch.edges[-1]] = frontier.proven(bound.snapshot, targets)
        bindings = Join(bound, proven=proven).from_nodes(
            bound.question.target, targets, bound.answer_variables
        )
        return self.answers(bindings)

    def answers(self, bindings: Bindings) -> Answers:
        """Without those that were deleted before their values were read, so that all aggregates agree."""
        bound, answers = self.bound, answers_of(self.bound, bindings, self.groups)
        for request in dict.fromkeys(r for measure in self.summary.measures for r in requests_for(measure)):
            entities = answers.entities
            remaining = entities[distinct(evaluate(bound, request, {bound.question.target: entities}).row)]
            if len(remaining) < len(entities):
                answers = answers.take(among(answers.target, remaining))
        bound.untidy.note_repeats(answers.repeated)
        return answers

    def measured(self, number: int, target: Ints, group: Ints, where: str = "") -> Measured:
        return measured(self.bound, self.summary.measures[number], target, where)

    def shown_keys(self, groups: Sequence[int]) -> list[list[Any]]:
        whole = [place for place, key in enumerate(self.bound.question.keys) if isinstance(key, Variable)]
        keys = [self.groups.keys[group] for group in groups]
        entities = self.bound.snapshot.entities.describe(
            distinct(ints([key[place] for key in keys for place in whole]))
        )
        shown = defaultdict(dict, {node: entity.properties for node, entity in entities.items()})
        return [[shown[k] if place in whole else k for place, k in enumerate(key)] for key in keys]

    def _prefetch(self, targets: Ints, frontier: Frontier) -> None:
        """Most draws from a frontier are answers, so all that will be needed of them is fetched at once."""
        bound, snapshot, question = self.bound, self.bound.snapshot, self.bound.question
        keys = tuple(
            key
            for key in dict.fromkeys(question.keys)
            if key.attributes and key.variables == {question.target}
        )
        requests = [
            *(request for measure in self.summary.measures for request in requests_for(measure)),
            *(Request(Role.CONDITION, (condition,)) for condition in question.conditions),
            Request(Role.KEY, keys),
        ]
        own = [request for request in dict.fromkeys(requests) if request.variables == {question.target}]
        fetch_with_edges(bound, own, targets, frontier.back_steps)
        fetches: list[Callable[[], object]] = [
            partial(snapshot.expand, targets, frontier.back_steps),
            *(partial(evaluate, bound, request, {question.target: targets}) for request in own),
        ]
        if not any(tidy_attribute(bound, request) for request in own):  # Its values come with the types.
            fetches.append(partial(snapshot.has_types, targets, bound.types[question.target]))
        together(fetches)


class GreedySource(SearchSource):
    """The paper's validation, which takes only the nodes that its greedy search has `found`."""

    def __init__(self, bound: BoundQuestion, summary: Summary, found: Ints) -> None:
        super().__init__(bound, summary)
        self._found = found

    def validate(self, targets: Ints, strategy: Strategy | None = None) -> Answers:
        return super().validate(targets[among(targets, self._found)])


class StatementSource(Source):
    """For any other statement, Neo4j. A target may have several rows in a group, and all are kept."""

    def __init__(self, bound: BoundQuestion, summary: Summary, core: Core) -> None:
        super().__init__(bound, summary)
        self._core = core
        self._asked, self._target, self._group = ints(), ints(), ints()
        self._columns = [objects([]) for _ in summary.measures]

    def validate(self, targets: Ints, strategy: Strategy | None = None) -> Answers:
        new = targets[~among(targets, self._asked)]
        # The view that sameAs merges has no node but the representatives.
        self._fetch(new[self.bound.snapshot.representatives(new) == new])
        self._asked = distinct(np.append(self._asked, new))
        rows = join(targets, self._target)[1]
        rows = rows[first_rows([self._target[rows], self._group[rows]])]
        return Answers.of(self._target[rows], self._group[rows])

    def measured(self, number: int, target: Ints, group: Ints, where: str = "") -> Measured:
        rows, places = join(target, self._target)
        values = self._columns[number][places]
        kept = np.flatnonzero((self._group[places] == group[rows]) & np.not_equal(values, np.array(None)))
        kept = kept[run_starts(rows[kept])] if self._core.once[number] else kept
        return Measured(Values(rows[kept], values[kept]))

    def shown_keys(self, groups: Sequence[int]) -> list[list[Any]]:
        return [for_users([*self.groups.keys[group]]) for group in groups]

    def _fetch(self, targets: Ints) -> None:
        snapshot, core = self.bound.snapshot, self._core
        fetch = partial(snapshot.read, core.text, **core.parameters)
        with statement_errors():
            found = [record for page in pages(targets) for record in in_halves(fetch, **{core.targets: page})]
        for drawn, keys, values in (record for record in found if record[0]):
            groups = (
                self.groups.numbered([*zip(*keys, strict=True)])
                if self.summary.keys
                else np.zeros(len(drawn), np.int64)
            )
            self._target, self._group = np.append(self._target, drawn), np.append(self._group, groups)
            for number, column in enumerate(zip(*values, strict=True)):
                is_number = set(map(type, column)) <= {int, float, type(None)}
                if (
                    not is_number
                    or not np.isfinite(np.array([value or 0 for value in column], dtype=float)).all()
                ):
                    raise NoIntervalError(
                        f"{self.summary.measures[number].name} has values that are no finite numbers"
                    )
                self._columns[number] = np.append(self._columns[number], objects(column))
        order = np.argsort(self._target, kind="stable")
        self._target, self._group = self._target[order], self._group[order]
        self._columns = [column[order] for column in self._columns]
