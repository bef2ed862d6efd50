"""Each form of the DBpedia questions, beside schema-aware Cypher, in one run."""

import operator
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import click

from benchmarks.graphs import folder_options, forget_plans, served, table, timed, warm
from benchmarks.labels import Labelled, read_labelled
from benchmarks.sparql.forms import literal
from kgneo.graph import Graph
from kgneo.store.statements import Cypher, quote

FORMS = {
    "WITH": "MATCH (x:{type})-[:{predicate}]->({{uri: $anchor}}) WITH DISTINCT x RETURN count(x)",
    "COUNT {}": "MATCH (a {{uri: $anchor}}) RETURN COUNT {{ (:{type})-[:{predicate}]->(a) }}",
    "OPTIONAL MATCH": (
        "MATCH (a {{uri: $anchor}}) OPTIONAL MATCH (x:{type})-[:{predicate}]->(a) RETURN count(x)"
    ),
    "a pattern in WHERE": "MATCH (x:{type}) WHERE (x)-[:{predicate}]->({{uri: $anchor}}) RETURN count(x)",
}


def written(form: str, question: Labelled) -> str:
    return form.format(type=quote(question.type), predicate=quote(question.predicate))


@click.command(help=__doc__)
@folder_options
def main(work: Path, data: Path) -> None:
    questions = read_labelled(data)
    with served("dbpedia", work, data) as database:
        plain = Graph(database)
        counts = [plain.query(question.text(), question.parameters).rows[0][0] for question in questions]

        def measured(calls: list[Callable[[], Any]]) -> tuple[float, float, list[int]]:
            """The first asking has no cached plan or neighbourhood. Warm is a median of three."""
            forget_plans(database)
            first = [timed(call) for call in calls]
            found = [getattr(result, "rows", result)[0][0] for _, result in first]
            return sum(seconds for seconds, _ in first), sum(warm(call, 3, 0) for call in calls), found

        def ways() -> Iterator[tuple[str, list[Callable[[], Any]]]]:
            for name, form in FORMS.items():
                graph = Graph(database)
                yield name, [partial(graph.query, written(form, q), q.parameters) for q in questions]
            for name, write in (("plain", Labelled.text), ("plain, in SPARQL", literal)):
                graph = Graph(database)
                yield name, [partial(graph.query, write(q), q.parameters) for q in questions]
            printed = (plain.cypher(written(FORMS["WITH"], q), q.parameters) for q in questions)
            yield "WITH, as --cypher prints it", [partial(database.read, Cypher(text)) for text in printed]

        def rows() -> Iterator[list[object]]:
            """Java speeds up for minutes, so a first pass is dropped, and Cypher runs before each form."""
            baseline = [partial(database.read, Cypher(q.cypher), **q.parameters) for q in questions]
            for calls in (baseline, *(calls for _, calls in ways())):
                measured(calls)
            for name, calls in ways():
                *theirs, _ = measured(baseline)
                *ours, found = measured(calls)
                times = (f"{own:.2f} ({own / cypher:.2f})" for own, cypher in zip(ours, theirs, strict=True))
                yield [name, *times, sum(map(operator.eq, found, counts))]

        table(["form", "first, s (ratio)", "warm, s (ratio)", "counts as the plain question does"], rows())


if __name__ == "__main__":
    main()
