"""Train a PyKEEN model on a sample. Importing this module imports torch.

The model, its loss and its negative sampler are PyKEEN's. The loop is not: PyKEEN's own collects garbage
after every epoch, which takes far longer than a small graph's epoch, and a small graph needs hundreds.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import torch
from pykeen.losses import SoftMarginRankingLoss
from pykeen.models import ERModel
from pykeen.nn.modules import interaction_resolver
from pykeen.sampling import BasicNegativeSampler
from pykeen.triples import KGInfo
from pykeen.utils import NoRandomSeedNecessary

from kgneo.arrays import Floats
from kgneo.embedding.models import Model
from kgneo.embedding.options import Training
from kgneo.embedding.sample import Sample
from kgneo.errors import InputError, ServerError
from kgneo.progress import SILENT, Progress

# Adam moves a parameter about equally far in each step, so a graph of any size needs as many steps.
STEPS = 300
BATCHES_AN_EPOCH = 16
SMALLEST_BATCH = 256
NUMBERS_A_BATCH = 2**23
LEARNING_RATE = 0.04
WEIGHT_DECAY = 0.1
LOSS_REPORTS = 5

Network = ERModel[Any, Any, Any]


@dataclass(frozen=True)
class Trained:
    """One vector for each of the sample's predicates, and the mean loss of each epoch."""

    vectors: Floats
    losses: list[float]


def train(
    sample: Sample, model: Model, training: Training, device: str = "cpu", progress: Progress = SILENT
) -> Trained:
    """Minimise softplus(1 + score(corrupted triple) - score(triple)). On a CPU, the seed fixes the result."""
    place = device_named(device)
    try:
        with _reproducible(training.seed):
            network = build_network(model, training.dimensions, sample.entities, len(sample.predicates))
            losses = _fit(network.to(place), sample, training.epochs, f"Training {model.title}", progress)
    except RuntimeError as error:
        if "memory" not in str(error):
            raise
        raise ServerError("training ran out of memory; lower --sample or --dimensions") from error
    parts = [part().detach().cpu().double().numpy() for part in network.relation_representations]
    return Trained(model.vector(parts), losses)


def device_named(name: str) -> torch.device:
    try:
        torch.ones(1, device=name).item()
    except (RuntimeError, AssertionError, ImportError) as error:
        raise InputError(f'torch cannot use the device "{name}" here; try --device cpu') from error
    return torch.device(name)


def build_network(model: Model, dimensions: int, entities: int, predicates: int) -> Network:
    """The model with entities on the unit sphere, and with predicates that start out alike.

    Random starts would leave their noise in the cosines. PyKEEN's ready-made TransH is no use either:
    it keeps the translation at unit length, where its own interaction expects the normal.
    """
    norm = {} if model.name == "rescal" else {"p": 2, "power_norm": False}
    interaction = interaction_resolver.make(model.title, norm)
    on_sphere: dict[str, Any] = {"initializer": torch.nn.init.normal_, "constrainer": _to_unit_length}
    start = _identity if model.name == "se" else _near_zero
    entity_parts = [{"shape": dimensions, "initializer": _near_zero} for _ in interaction.entity_shape]
    parts = [
        {"shape": (dimensions,) * len(axes), "initializer": start} for axes in interaction.relation_shape
    ]
    entity_parts[0] |= on_sphere
    if model.name == "transh":
        parts[0] |= on_sphere
    return ERModel(
        triples_factory=KGInfo(entities, predicates, create_inverse_triples=False),
        interaction=interaction,
        entity_representations_kwargs=entity_parts,
        relation_representations_kwargs=parts,
        random_seed=NoRandomSeedNecessary,
    )


def _fit(network: Network, sample: Sample, epochs: int | None, title: str, progress: Progress) -> list[float]:
    triples = torch.from_numpy(sample.triples)
    width = sum(math.prod(part.shape) for part in network.relation_representations)
    size = min(max(len(triples) / BATCHES_AN_EPOCH, SMALLEST_BATCH), NUMBERS_A_BATCH / width)
    batches = math.ceil(len(triples) / size)
    epochs = epochs or math.ceil(STEPS / min(batches, BATCHES_AN_EPOCH))
    optimiser = _optimiser(network)
    slowing = torch.optim.lr_scheduler.LinearLR(optimiser, 1.0, 0.0, total_iters=epochs * batches)
    corrupter = BasicNegativeSampler(
        mapped_triples=triples, num_entities=sample.entities, num_relations=len(sample.predicates)
    )
    ranking = SoftMarginRankingLoss(margin=1.0)
    losses: list[float] = []
    with progress.task(title, epochs * batches) as advance:
        for epoch in range(1, epochs + 1):
            total = 0.0
            for rows in torch.randperm(len(triples)).tensor_split(batches):
                both = torch.cat([triples[rows], corrupter.corrupt_batch(triples[rows]).view(-1, 3)])
                loss = ranking(*network.score_hrt(both.to(network.device)).chunk(2))
                optimiser.zero_grad(set_to_none=False)
                loss.backward()
                optimiser.step()
                slowing.step()
                network.post_parameter_update()
                total += loss.item()
                advance(1)
            losses.append(total / batches)
            if not math.isfinite(total):
                raise ServerError(f"training diverged in epoch {epoch}; try another --seed or --model")
            if epoch in (1, epochs) or epoch % math.ceil(epochs / LOSS_REPORTS) == 0:
                progress.note(f"{title}: epoch {epoch} of {epochs}, loss {losses[-1]:.4f}")
    return losses


def _optimiser(network: Network) -> torch.optim.Optimizer:
    entities = torch.nn.ModuleList(network.entity_representations)
    predicates = torch.nn.ModuleList(network.relation_representations)
    if network.device.type == "cpu":
        # Sparse gradients add up in one lasting buffer. Dense ones would each be a new table of entities.
        for table in entities.modules():
            if isinstance(table, torch.nn.Embedding):
                table.sparse, table.weight.grad = True, torch.zeros_like(table.weight)
    groups = [
        {"params": entities.parameters(), "weight_decay": 0.0},
        {"params": predicates.parameters(), "weight_decay": WEIGHT_DECAY},
    ]
    return torch.optim.AdamW(groups, lr=LEARNING_RATE, fused=network.device.type in ("cpu", "cuda"))


@contextmanager
def _reproducible(seed: int) -> Iterator[None]:
    """One thread: sums keep their order on any machine, and the other cores stay Neo4j's."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.random.fork_rng(devices=[]):
            torch.default_generator.manual_seed(seed)
            yield
    finally:
        torch.set_num_threads(threads)


def _to_unit_length(rows: torch.Tensor) -> torch.Tensor:
    return rows.detach().div_(torch.linalg.vector_norm(rows.detach(), dim=-1, keepdim=True).clamp_min(1e-9))


def _near_zero(rows: torch.Tensor) -> torch.Tensor:
    return rows.normal_(std=0.01)


def _identity(matrices: torch.Tensor) -> torch.Tensor:
    return matrices.copy_(torch.eye(matrices.shape[-1]).expand_as(matrices))
