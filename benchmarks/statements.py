"""Each form of the DBpedia questions, beside the Cypher that an expert would write, in one run."""

from functools import partial
from pathlib import Path

import click

from benchmarks.graphs import folder_options, served, table, timed, warm
from benchmarks.labels import Labelled, read_labelled
from benchmarks.speed import forget_plans
from kgneo.graph import Graph
from kgneo.store.statements import Cypher, quote

FORMS = {
    "WITH": "MATCH (x:{type})-[:{predicate}]->({{uri: $anchor}}) WITH DISTINCT x RETURN count(x)",
    "COUNT {}": "MATCH (a {{uri: $anchor}}) RETURN COUNT {{ (:{type})-[:{predicate}]->(a) }}",
    "OPTIONAL MATCH": "MATCH (a {{uri: $anchor}}) OPTIONAL MATCH (x:{type})-[:{predicate}]->(a) RETURN count(x)",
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
        counts = [plain.query(question.text(), question.parameters).rows for question in questions]

        def times(calls: list[partial[object]]) -> tuple[float, float]:
            """The first asking has no cached plan or neighbourhood. Warm is each question's median of five."""
            forget_plans(database)
            return sum(timed(call)[0] for call in calls), sum(map(warm, calls))

        theirs = times([partial(database.read, Cypher(q.cypher), **q.parameters) for q in questions])

        def row(name: str, calls: list[partial[object]], same: int) -> list[str]:
            pairs = zip(times(calls), theirs, strict=True)
            return [name, *(f"{own:.2f} ({own / cypher:.2f})" for own, cypher in pairs), str(same)]

        def rows():
            yield ["Cypher", *(f"{seconds:.2f}" for seconds in theirs), ""]
            for name, form in FORMS.items():
                asked = [(written(form, question), question.parameters) for question in questions]
                same = sum(
                    plain.query(*each).rows == count for each, count in zip(asked, counts, strict=True)
                )
                graph = Graph(database)
                yield row(name, [partial(graph.query, *each) for each in asked], same)
            printed = [Cypher(plain.cypher(written(FORMS["WITH"], q), q.parameters)) for q in questions]
            same = sum(
                [[*database.read(text)[0]]] == count for text, count in zip(printed, counts, strict=True)
            )
            yield row("WITH, as --cypher prints it", [partial(database.read, text) for text in printed], same)

        table(["form", "first, s (ratio)", "warm, s (ratio)", "counts as the plain question does"], rows())


if __name__ == "__main__":
    main()
