import numpy as np
import pytest
from scipy.spatial.distance import cdist

from kgneo.embedding.models import MODELS
from kgneo.embedding.similarity import similarity_tables


def test_thousands_of_predicates_each_keep_their_nearest():
    vectors = np.random.default_rng(0).normal(size=(2000, 8))
    names = [str(number) for number in range(2000)]
    forward, inverse = similarity_tables(names, vectors, MODELS["transe"])
    cosines = 1 - cdist(vectors[:1], vectors, "cosine")[0]
    kept = forward["0"] | {name: -value for name, value in inverse["0"].items()}
    nearest = np.argsort(-np.abs(cosines))[:100]
    assert kept == pytest.approx({names[other]: cosines[other] for other in nearest}, abs=1e-4)


def test_huge_tiny_and_zero_vectors_give_finite_cosines():
    vectors = np.array([[3e200, 4e200], [1e-200, 0], [0, 0]])
    forward, inverse = similarity_tables(["huge", "tiny", "zero"], vectors, MODELS["transe"])
    assert forward["huge"] == {"huge": 1, "tiny": 0.6}
    assert forward["zero"] == inverse["zero"] == {}
