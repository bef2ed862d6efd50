"""The exact answer: one compiled statement, which Neo4j runs."""

import logging
import math
import sys
from functools import partial
from typing import Any

from kgneo.binding.bound import BoundStatement
from kgneo.compiler import Pairs, compiled, printed
from kgneo.errors import InputError
from kgneo.execution.prepared import answer_statement
from kgneo.execution.ranking import ranked_rows
from kgneo.execution.rounds import Fetched
from kgneo.execution.statements import leniently, statement_errors
from kgneo.explanation import Plan
from kgneo.options import Options
from kgneo.sampling.ssb import ssb_pairs
from kgneo.store.control import current
from kgneo.store.database import values_of
from kgneo.values.order import sort_key

log = logging.getLogger(__name__)


def exact_round(bound: BoundStatement, options: Options, reason: str) -> Fetched:
    return leniently(bound, partial(_fetched, options=options, reason=reason), is_the_answer=True)


def standalone(bound: BoundStatement, options: Options) -> str:
    """The statement that `exact_round` ends with. Only running one tells whether Neo4j fails on a value."""
    if options.top or options.why:
        raise InputError("a plain statement has no scores, so it cannot rank; leave out top and why")
    if options.predict:
        raise InputError("a plain statement has no model, so it cannot predict; leave that out")

    def tried(bound: BoundStatement) -> str:
        statement = compiled(bound)
        if bound.retry and statement.reads_values:
            with statement_errors():
                bound.snapshot.database.run_through(statement.text, {**statement.parameters})
        return printed(bound)

    return leniently(bound, tried, is_the_answer=True)


def _fetched(bound: BoundStatement, options: Options, reason: str) -> Fetched:
    core = bound.core if options.method == "ssb" else None
    pairs = {edge: Pairs(*ends) for edge, ends in ssb_pairs(core.frame).items()} if core else None
    statement = answer_statement(bound) if pairs is None else compiled(bound, pairs=pairs)
    ranks = options.top or options.why
    log.debug("run\n%s", statement.text)
    count = 1 if ranks else options.max_rows + 1 if options.max_rows else sys.maxsize
    read = partial(bound.snapshot.database.read_first, count, statement.text, {**statement.parameters})
    with statement_errors():
        records = read() if statement.has_ids else current().run_unpinned(read)
    first = dict(zip(records[0].keys(), values_of(records[0]), strict=True)) if records else {}
    places = [records[0].index(name) for name in bound.columns] if records else []
    rows = [bound.shown([values[place] for place in places]) for values in map(values_of, records)]
    if bound.orders_groups:
        keys = [place for place, name in enumerate(bound.columns) if name not in bound.aggregated]
        rows.sort(key=lambda row: sort_key([row[place] for place in keys]))
    _check_finite(bound, rows)
    return Fetched(
        Plan("ssb" if core else "exact", statement.start, reason),
        bound,
        ranked_rows(bound, options) if ranks else rows,
        statement.warnings,
        repeats=bool(first.get(bound.own.repeated)),
        inferred=first.get(bound.own.inferred) or 0,
    )


def _check_finite(bound: BoundStatement, rows: list[list[Any]]) -> None:
    for place, name in enumerate(bound.columns):
        values = (row[place] for row in rows) if name in bound.finite else ()
        if any(isinstance(value, float) and not math.isfinite(value) for value in values):
            raise InputError(f"{name} overflows: its values add up to more than a float can hold")
