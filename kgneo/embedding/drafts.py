"""Make the next version, by training or from imported vectors."""

import os
from dataclasses import asdict

import numpy as np

from kgneo.embedding.drift import Sketches
from kgneo.embedding.errors import EmptyGraphError, MissingExtraError
from kgneo.embedding.models import Model
from kgneo.embedding.options import Training, Vectors
from kgneo.embedding.sample import Sample, quota
from kgneo.embedding.similarity import similarity_tables
from kgneo.folders import cache_root
from kgneo.installing import command_for
from kgneo.progress import Progress
from kgneo.store.database import Database
from kgneo.store.survey import sample_edges
from kgneo.store.versions import Draft

NO_EDGES = "the graph has no edges to embed; `kgneo load FILE` fills it"
_NO_EXTRA = f"training needs PyKEEN: {command_for('embed')}, or give ready vectors with --vectors FILE"


def draft_of(vectors: Vectors, model: Model, sketches: Sketches, training: Training | None = None) -> Draft:
    forward, inverse = similarity_tables(list(vectors), np.array(list(vectors.values())), model)
    settings = asdict(training) if training else None
    return Draft(forward, inverse, model.name, model.tau, settings, vectors, sketches)


def train_draft(
    database: Database, sketches: Sketches, model: Model, training: Training, device: str, progress: Progress
) -> tuple[Draft, float]:
    """Sample the graph and train on it. Return the draft, and the last epoch's loss."""
    os.environ.setdefault("PYSTOW_HOME", str(cache_root()))  # Or importing PyKEEN would create ~/.data.
    with progress.task("Loading PyKEEN"):
        try:
            from kgneo.embedding.training import device_named, train
        except ImportError as error:
            absent = isinstance(error, ModuleNotFoundError) and error.name in ("torch", "pykeen")
            raise MissingExtraError(_NO_EXTRA if absent else f"{_NO_EXTRA} ({error})") from error
    device_named(device)
    counts = {predicate: sum(sketch) for predicate, sketch in sketches.items()}
    with progress.task("Sampling edges"):
        edges = sample_edges(database, counts, quota(counts.values(), training.sample), training.seed)
    if not edges:
        raise EmptyGraphError(NO_EDGES)
    sample = Sample.of(edges)
    progress.note(
        f"Sampled {len(sample.triples):,} of {sum(counts.values()):,} edges, over {len(edges):,} predicates"
    )
    trained = train(sample, model, training, device, progress)
    vectors = dict(zip(sample.predicates, trained.vectors.tolist(), strict=True))
    return draft_of(vectors, model, sketches, training), trained.losses[-1]
