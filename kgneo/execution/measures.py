"""What each answer of a plain question gives to an aggregate."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kgneo.arrays import Ints, Objects, distinct, objects, run_starts
from kgneo.estimation.aggregates import Count, Counted, Extreme, Values
from kgneo.language.expressions import Expression
from kgneo.planning.summary import Measure
from kgneo.search.bound import BoundQuestion
from kgneo.search.evaluation import evaluate
from kgneo.search.untidy import attribute_names
from kgneo.values.kinds import Kinds, tallied
from kgneo.values.requests import Request, Role, Untidy
from kgneo.values.rules import reads_dates


@dataclass(frozen=True)
class Measured:
    values: Values
    warnings: tuple[str, ...] = ()
    fails_in_cypher: bool = False
    """Whether Neo4j would refuse one of the values. The warnings then say what became of it."""


def requests_for(measure: Measure) -> list[Request]:
    """What has to be evaluated first on each answer."""
    role = Role.NUMBER if measure.aggregate.reads_numbers else Role.KIND
    return [Request(role, (measure.argument,))] if measure.argument else []


def measured(bound: BoundQuestion, measure: Measure, targets: Ints, where: str = "") -> Measured:
    """Each of the targets gives one value at most. A target that is there twice is warned of once."""
    aggregate, argument = measure.aggregate, measure.argument
    assert isinstance(aggregate, Counted)
    if argument is None:
        return Measured(Values(np.arange(len(targets)), np.ones(len(targets))))
    nodes = distinct(targets)
    found = evaluate(bound, requests_for(measure)[0], {bound.question.target: nodes})
    (column,) = found.columns
    if isinstance(aggregate, Count):
        has = np.bincount(found.row[column != Kinds.NONE.value], minlength=len(nodes)) > 0
        rows = np.flatnonzero(has[np.searchsorted(nodes, targets)])
        return Measured(Values(rows, np.ones(len(rows))))
    left_out_as = "text, NaN or infinite"
    if isinstance(aggregate, Extreme):
        kinds = tallied(Counter(column.tolist()))
        found = evaluate(bound, Request(Role.RANK, (argument,), kinds), {bound.question.target: nodes})
        left_out_as = "no date" if reads_dates(kinds) else left_out_as
        column = _ranks(bound, argument, found.columns[0]) if reads_dates(kinds) else found.columns[0]
    is_usable = np.not_equal(column, np.array(None))
    rows, values = found.row[is_usable], column[is_usable]
    if not isinstance(aggregate, Extreme) and not set(map(type, values)) <= {int}:
        values = values.astype(float)
    firsts = np.flatnonzero(run_starts(rows))
    several = int((np.diff(firsts, append=len(rows)) > 1).sum())
    values = aggregate.of_several(values, firsts) if several else values
    places = np.full(len(nodes), -1)
    places[rows[firsts]] = np.arange(len(firsts))
    taken = places if nodes is targets else places[np.searchsorted(nodes, targets)]
    bound.untidy.note_differences([argument], found.flags)
    left_out = ((found.flags & Untidy.SKIPPED.value) > 0) & ~is_usable
    is_unreadable = (left_out & (found.flags & Untidy.DIFFERS.value == 0)).any()
    return Measured(
        Values(np.flatnonzero(taken >= 0), values[taken[taken >= 0]]),
        tuple(
            _warnings(
                attribute_names([argument]), int(left_out.sum()), left_out_as, several, aggregate.takes, where
            )
        ),
        aggregate.reads_numbers and bool(is_unreadable or several),
    )


def _ranks(bound: BoundQuestion, argument: Expression, column: Objects) -> Objects:
    """Dates as tuples that order by instant. Cypher would order each kind of them apart."""
    ranks = [rank and (*rank[:2], str(rank[2]), rank[2]) for rank in column.tolist()]
    if len({(type(rank[-1]), getattr(rank[-1], "tzinfo", None) is None) for rank in ranks if rank}) > 1:
        bound.untidy.differing.add(attribute_names([argument]))
    return objects(ranks)


def _warnings(name: str, left_out: int, kinds: str, several: int, taken: str, where: str) -> Iterator[str]:
    if left_out:
        yield f"left out {left_out:,} value{'s' if left_out > 1 else ''} of {name}{where}: {kinds}"
    if several:
        have = f"answers{where} have" if several > 1 else f"answer{where} has"
        yield f"{several:,} {have} several values of {name}; each gives its {taken}"
