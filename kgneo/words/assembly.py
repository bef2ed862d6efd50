"""Gives each mention a part in a statement. A mention that fits nowhere stays unplaced.

Each step takes a draft to the drafts that can follow it, and the best few go on. A placed word adds up to 1
to a draft's score, and less the worse the name or the graph fits it.
"""

from collections.abc import Iterator

from kgneo.words import columns, comparisons, edges
from kgneo.words.drafts import Draft, Node, best
from kgneo.words.sentence import AGGREGATES, RANKINGS, REMOTE, Sentence

_STEPS = (
    edges.grouped,
    edges.chained,
    edges.anchored,
    comparisons.compared,
    columns.returning,
    edges.with_open_edge,
)
_TARGETS_TRIED = 3


def assembled(sentence: Sentence) -> list[Draft]:
    drafts = [*_targets(sentence)]
    for step in _STEPS:
        drafts = best(after for draft in drafts for after in step(sentence, draft))
    return [draft for draft in drafts if _says_what(draft)]


def _says_what(draft: Draft) -> bool:
    """Whether a type, an edge or an aggregated attribute tells the target from every other node."""
    reads_values = draft.aggregates and "count(x)" not in draft.values
    return draft.target.what is not None or reads_values or any(not edge.test for edge in draft.edges)


def _targets(sentence: Sentence) -> Iterator[Draft]:
    """The target is named right after "how many" or "most", and else mostly first."""
    for rank, mention in enumerate(sentence.of("type")):
        cue = sentence.before(mention, "count", *RANKINGS)
        fit = 1.2 if cue and not cue.choices else REMOTE if rank else 1.0
        for name, score in sorted(mention.choices.items(), key=lambda item: -item[1])[:_TARGETS_TRIED]:
            yield Draft(Node("x", name, mention.start)).using(mention, fit=fit * score)
    yield Draft(Node("x", None)).less(0.1)
    for mention in (
        sentence.of("entity")[:1] if sentence.of("attribute") and not sentence.of(*AGGREGATES) else ()
    ):
        for node, score in [*mention.choices.items()][:_TARGETS_TRIED]:
            yield Draft(Node("x", node, mention.start)).using(mention, fit=0.9 * score)
