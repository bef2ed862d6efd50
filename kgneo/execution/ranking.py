"""`top` and `why`: a listing's answers by how well they match, with their best paths."""

from typing import Any

from kgneo.binding.bound import BoundStatement
from kgneo.compiler import compiled
from kgneo.execution.statements import statement_errors
from kgneo.execution.trace import Trace
from kgneo.options import Options
from kgneo.store.database import values_of
from kgneo.store.statements import unsized


def ranking_columns(options: Options) -> list[str]:
    return ["score", "path"] if options.why else ["score"] if options.top else []


def ranked_rows(bound: BoundStatement, options: Options) -> list[list[Any]]:
    """The best matched come first, unless the listing has an order of its own."""
    trace, statement = Trace(bound, bound.explained[0]), compiled(bound, bound.ranked)
    targets, scores, best_rows = trace.ranked(options.top)
    with statement_errors():
        parameters = {**statement.parameters, bound.own.seeds: unsized(targets)}
        records = [*map(values_of, bound.snapshot.read(statement.text, **parameters))]
    options.check_rows(len(records))
    rows = [[*bound.shown(cells), scores[rank]] for *cells, rank in records]
    if options.why:
        paths = trace.best_paths([best_rows[rank] for *_, rank in records])
        rows = [[*row, path] for row, path in zip(rows, paths, strict=True)]
    return rows
