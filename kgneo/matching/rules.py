"""From one edge of a question to the patterns that count as it."""

from typing import TYPE_CHECKING

from kgneo.matching.judgements import Judgement, Matches, Relation
from kgneo.matching.options import MatchOptions
from kgneo.store.steps import Step

if TYPE_CHECKING:
    from kgneo.store.snapshot import Snapshot


def match(relation: Relation, options: MatchOptions, snapshot: "Snapshot") -> Matches:
    """Judge the patterns of a relation. The same graph and options always give the same judgements."""
    return snapshot.remember(("matches", relation, options), lambda: _match(relation, options))


def _match(relation: Relation, options: MatchOptions) -> Matches:
    literal = (Step(relation.predicate),)
    judged = {literal: Judgement(literal, 1.0, 1.0, None, None, "the asked predicate")}
    for pattern in options.included(relation.predicate):
        judged.setdefault(pattern, Judgement(pattern, 1.0, 0.0, None, None, "included"))
    for pattern in options.excluded(relation.predicate):
        judged.pop(pattern, None)
    return Matches(tuple(judged.values()), (), options.tau or 1.0)
