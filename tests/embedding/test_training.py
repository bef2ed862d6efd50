"""One contract, run over every model."""

import numpy as np
import pytest

from benchmarks.planted import INVERSE, SYNONYM, planted_edges
from kgneo.embedding.models import MODELS
from kgneo.embedding.options import Training
from kgneo.embedding.sample import Sample
from kgneo.embedding.similarity import similarity_tables

torch = pytest.importorskip("torch", reason="needs the embed extra")
training = pytest.importorskip("kgneo.embedding.training", reason="needs the embed extra")

every_model = pytest.mark.parametrize("model", MODELS.values(), ids=list(MODELS))

# The parameters of the inverse relation, from each model's scoring function.
INVERTED = {
    "transe": lambda r: [-r],
    "transh": lambda normal, translation: [normal, -translation],
    "transd": lambda translation, projection: [-translation, projection],
    "rescal": lambda matrix: [matrix.T],
    "se": lambda left, right: [right, left],
}


def vectors_of(model, network):
    return model.vector([part().detach().double().numpy() for part in network.relation_representations])


def scrambled(model):
    torch.manual_seed(0)
    network = training.build_network(model, dimensions=5, entities=6, predicates=2)
    for parameter in network.parameters():
        torch.nn.init.normal_(parameter, std=0.3)
    network.post_parameter_update()
    return network, [part().detach() for part in network.relation_representations]


def scores(network, predicate, reverse=False):
    triples = torch.cartesian_prod(torch.arange(6), torch.tensor([predicate]), torch.arange(6))
    return network.score_hrt(triples.flip(1) if reverse else triples).detach().numpy()


def set_second(parts, values):
    for part, value in zip(parts, values, strict=True):
        part[1] = value


@every_model
def test_the_inverse_reading_is_that_of_the_relation_which_scores_reversed_triples_alike(model):
    network, parts = scrambled(model)
    set_second(parts, INVERTED[model.name](*(part[0] for part in parts)))
    assert scores(network, 1, reverse=True) == pytest.approx(scores(network, 0), abs=1e-5)
    vectors = vectors_of(model, network)
    assert model.inverse(vectors)[1] == pytest.approx(vectors[0])
    assert vectors[1] != pytest.approx(vectors[0])


def test_a_rotation_that_changes_no_score_does_not_change_ses_vector():
    network, parts = scrambled(MODELS["se"])
    rotation = torch.linalg.qr(torch.randn(5, 5)).Q
    set_second(parts, [rotation @ part[0] for part in parts])
    assert scores(network, 1) == pytest.approx(scores(network, 0), abs=1e-5)
    first, second = vectors_of(MODELS["se"], network)
    assert second == pytest.approx(first, abs=1e-5)


def test_transh_is_read_by_the_part_that_pykeen_translates_by():
    network, (normal, translation) = scrambled(MODELS["transh"])
    translation -= (translation * normal).sum(1, keepdim=True) * normal
    # From an entity to itself, only the translation is left.
    distance = -network.score_hrt(torch.tensor([[0, 0, 0]])).item()
    assert np.linalg.norm(vectors_of(MODELS["transh"], network)[0]) == pytest.approx(distance)


@every_model
def test_a_planted_synonym_and_inverse_rank_first_on_200_edges(model):
    sample = Sample.of(planted_edges(200, seed=3, look_alikes=False))
    trained = training.train(sample, model, Training(model.dimensions))
    forward, inverse = similarity_tables(sample.predicates, trained.vectors, model)
    for table, (predicate, planted) in ((forward, SYNONYM), (inverse, INVERSE)):
        assert max(table[predicate].keys() - {predicate}, key=table[predicate].get) == planted
    assert trained.losses[-1] < trained.losses[0]


def test_the_seed_fixes_the_vectors_and_leaves_the_callers_generator_alone():
    sample, state = Sample.of(planted_edges(600, seed=0)), torch.get_rng_state()
    first, again, other = (
        training.train(sample, MODELS["transe"], Training(8, epochs=3, seed=seed)).vectors
        for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)
    assert torch.equal(state, torch.get_rng_state())
