"""The paper's questions against the generator's truth, which is kept apart from the graph's edges."""

import pytest

NAMES = [*(f"Q{number}" for number in range(1, 11)), "cycle", "flower"]


def answers(graph, question, **options):
    return {uri for (uri,) in graph.query(f"{question.match} RETURN x.uri", **options).rows}


@pytest.mark.parametrize("name", NAMES)
def test_the_exact_result_is_the_truth(demo_graph, planted, name):
    question = planted[name]
    result = demo_graph.query(question.text, method="exact")
    assert result.rows == [pytest.approx(row) for row in question.rows]
    assert answers(demo_graph, question) == question.answers


@pytest.mark.parametrize("name", NAMES)
def test_the_defaults_find_more_than_the_literal_edge_and_nothing_false(demo_graph, planted, name):
    question = planted[name]
    assert answers(demo_graph, question, match="literal") < answers(demo_graph, question) <= question.answers


@pytest.mark.parametrize("method", ["walk", "probe"])
@pytest.mark.parametrize("name", NAMES)
def test_a_sampled_interval_holds_the_truth(demo_graph, planted, name, method):
    question = planted[name]
    options = {"method": method, "error": 0.2, "confidence": 0.9999, "seed": 1}
    result = demo_graph.query(question.text, **options)
    assert [row[:-1] for row in result.rows] == [row[:-1] for row in question.rows]
    for intervals, row in zip(result.intervals, question.rows, strict=True):
        low, high = intervals[-1]
        assert low * (1 - 1e-9) <= row[-1] <= high * (1 + 1e-9)
    if len(question.answers) > 2000:  # A sampler may well exhaust fewer.
        assert not result.exact
