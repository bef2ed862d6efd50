"""The labelled candidates of one generated graph, for each stage of the fit."""

from collections.abc import Callable, Iterator, Mapping
from random import Random

import numpy as np

from kgneo.inference.candidates import Candidate
from kgneo.inference.entries import Inference
from kgneo.inference.levels import level_row
from kgneo.inference.model import Model
from kgneo.inference.names import Names, encoded_text, words_of
from kgneo.inference.vetoes import RIVAL
from kgneo.profile.traits import EVERY_TRAIT
from kgneo.store.similarities import Similarities
from kgneo.store.steps import Step
from scripts.fitting.memory import MemoryGraph
from scripts.fitting.regression import Case
from scripts.fitting.styles import Written
from scripts.fitting.truth import Truth

Rows = Iterator[tuple[str, Case]]
"""Each case with the name of its model."""

_PREDICATES = 30
"""Candidates are listed for so many predicates of a graph, so that no graph drowns the others."""


class Example:
    def __init__(self, graph: Written, seed: int, domain: int) -> None:
        self.domain = domain
        self.memory = MemoryGraph([[label] if label else [] for label in graph.labels], graph.edges)
        self.similarities: Mapping[str, Similarities] = {}
        self._truth, types, names = Truth(graph), {*filter(None, graph.labels)}, sorted(self.memory.sizes)
        self._words = [words_of({name: name for name in own}, {}, types) for own in (names, types)]
        self._asked = sorted(Random(seed).sample(names, min(len(names), _PREDICATES)))

    @property
    def texts(self) -> set[str]:
        return {encoded_text(words) for own in self._words for words in own.values()} - {""}

    def inference(self, model: Model, readings: Mapping[str, bytes]) -> Inference:
        return Inference(
            self.memory.observations(Names(*self._words, readings), self.similarities.get), model
        )

    def by_names(self, inference: Inference) -> Rows:
        for name in self.memory.sizes:
            yield self._trait(inference, Step(name), has_shape=False)
            for step in (Step(name), Step(name, forward=False)):
                shape = inference.seen.shape(step)
                assert shape is not None
                end = max(sorted(shape.end.types), key=shape.end.types.__getitem__)
                row = level_row(inference.seen, inference.model, step, end)
                yield row.model, Case.yes_or_no(row.features, self._truth.is_level(step))

    def traits(self, inference: Inference) -> Rows:
        for name in self.memory.sizes:
            yield self._trait(inference, Step(name), has_shape=True)

    def screens(self, inference: Inference) -> Rows:
        for name in self._asked:
            for step, row in inference.wordings.screened(name).items():
                if (holds := self._truth.is_wording(Step(name), step)) is not None:
                    yield row.model, Case.yes_or_no(row.features, holds)

    def wordings(self, inference: Inference) -> Rows:
        wordings = inference.wordings
        for name in self._asked:
            for step in wordings.passed(name):
                pair = (Step(name), step)
                if wordings.rank(name) < wordings.rank(step.predicate):
                    pair = (Step(step.predicate), Step(name, step.forward))
                candidate = wordings.pair(name, step)
                for row in (candidate.overall, *candidate.by_type):
                    if row.model and (holds := self._truth.is_wording(*pair, row.type)) is not None:
                        yield row.model, Case.yes_or_no(row.features, holds)

    def paths(self, inference: Inference) -> Rows:
        for leader in sorted({inference.groups.leader(Step(name)).predicate for name in self._asked}):
            for candidate in inference.paths(inference.relation(leader)):
                yield from self._rows(candidate)

    def _rows(self, candidate: Candidate) -> Rows:
        for row in (candidate.overall, *candidate.by_type):
            if (
                row.verdict.overrule != RIVAL
                and (holds := self._truth.holds(candidate, row.type)) is not None
            ):
                case = Case.yes_or_no(row.features, holds)
                yield row.model, case._replace(weight=1 / (1 + len(candidate.by_type)))

    def _trait(self, inference: Inference, step: Step, *, has_shape: bool) -> tuple[str, Case]:
        model, rows = inference.traits.table(
            step.predicate, inference.seen.shape(step) if has_shape else None
        )
        return model, Case([*rows.values()], EVERY_TRAIT.index(self._truth.trait(step)))

    def embed(self) -> None:
        """Train the default embedding, as `kgneo refresh` would."""
        from kgneo.embedding.drafts import draft_of
        from kgneo.embedding.models import DEFAULT_MODEL, MODELS
        from kgneo.embedding.options import RefreshOptions
        from kgneo.embedding.sample import Sample
        from kgneo.embedding.training import train

        model, training = RefreshOptions.of({}).settle(None)
        sample = Sample.of({name: np.array(pairs) for name, pairs in self.memory.pairs.items()})
        vectors = dict(zip(sample.predicates, train(sample, model, training).vectors.tolist(), strict=True))
        draft = draft_of(vectors, MODELS[DEFAULT_MODEL], {})
        self.similarities = {
            name: Similarities(0, draft.model, draft.tau, draft.forward[name], draft.inverse[name])
            for name in vectors
        }


Stage = Callable[[Example, Inference], Rows]

STAGES: tuple[Stage, ...] = (
    Example.by_names,
    Example.traits,
    Example.screens,
    Example.wordings,
    Example.paths,
    Example.paths,
)
"""Paths come twice, since the verdicts on the first steps decide which further ones are candidates."""
