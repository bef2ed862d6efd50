from itertools import islice

import numpy as np
import pytest

from kgneo.sampling.chain import SELF_LOOP, Chain
from kgneo.sampling.sampler import Urn


def chain(edges):
    """From undirected (node, node, weight), with the anchor at 0."""
    both = sorted([(0, 0, SELF_LOOP), *edges, *((b, a, weight) for a, b, weight in edges)])
    origin, neighbour, weight = map(np.array, zip(*both, strict=True))
    return Chain(int(origin.max()) + 1, np.array([0]), origin, neighbour, weight)


@pytest.fixture
def tangle():
    rng = np.random.default_rng(0)
    edges = [(node, int(rng.integers(node)), rng.uniform(0.05, 1)) for node in range(1, 12) for _ in range(2)]
    return chain(edges)


def test_the_papers_example_of_a_transition():
    star = chain([(0, node, weight) for node, weight in enumerate([0.98, 0.81, 0.79, 0.14, 0.12], 1)])
    assert star.transitions()[(star.origin == 0) & (star.neighbour == 1)] == pytest.approx(0.345, abs=5e-4)


def test_the_closed_form_is_the_limit_of_equation_6(tangle):
    assert next(islice(tangle.iterations(), 2000, None)) == pytest.approx(tangle.stationary(), abs=1e-9)


def test_the_closed_form_is_where_walkers_end_up(tangle):
    at = next(islice(tangle.walk(20_000, np.random.default_rng(0)), 60, None))
    expected = 20_000 * tangle.stationary()
    assert np.all(np.abs(np.bincount(at, minlength=12) - expected) < 4 * np.sqrt(expected))


def test_the_self_loop_makes_a_two_sided_graph_converge():
    pair = chain([(0, 1, 0.01)])
    assert next(islice(pair.iterations(), 500, None)) == pytest.approx(pair.stationary())


def test_an_urn_gives_each_unit_once():
    urn = Urn(1000, np.random.default_rng(0))
    assert sorted(np.concatenate([urn.draw(count) for count in (3, 100, 200, 500, 500)])) == list(range(1000))


def test_an_urn_favours_no_unit_in_a_later_round():
    rng, counts = np.random.default_rng(0), np.zeros(40)
    for _ in range(2000):
        urn = Urn(40, rng)
        urn.draw(5)
        counts[urn.draw(4)] += 1
    assert np.all(np.abs(counts - 200) < 4 * np.sqrt(200))
