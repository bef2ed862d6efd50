"""The options of a refresh, checked once."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from kgneo.embedding.models import DEFAULT_MODEL, Model, model_named
from kgneo.errors import InputError, suggest
from kgneo.store.versions import Version

Vectors = Mapping[str, Sequence[float]]

_RANGES = {"dimensions": (2, 1024), "epochs": (1, 10**6), "seed": (0, 2**32 - 1), "sample": (100, 10**8)}
_WIDEST_MATRIX = 128


@dataclass(frozen=True)
class Training:
    """What decides a trained version, beside the graph and the model. No `epochs`: as the sample needs."""

    dimensions: int
    epochs: int | None = None
    seed: int = 0
    sample: int = 250_000


@dataclass(frozen=True)
class RefreshOptions:
    """None keeps the stored version's choice, or else takes the default. docs/refresh.md has the meanings."""

    model: str | None = None
    dimensions: int | None = None
    epochs: int | None = None
    seed: int | None = None
    sample: int | None = None
    device: str = "cpu"
    vectors: str | os.PathLike[str] | Vectors | None = None
    export: str | os.PathLike[str] | None = None
    track: Sequence[str] = ()
    untrack: Sequence[str] = ()
    drift: float = 0.1
    force: bool = False

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "RefreshOptions":
        known = [field.name for field in fields(cls)]
        for name in options:
            if name not in known:
                raise InputError(f'no option "{name}"; {suggest(name, known) or "use " + ", ".join(known)}')
        lone = {key: [options[key]] for key in ("track", "untrack") if isinstance(options.get(key), str)}
        return cls(**{**options, **lone})

    def __post_init__(self) -> None:
        for name, value in self.given_training.items():
            least, most = _RANGES[name]
            if type(value) is not int or not least <= value <= most:
                raise InputError(f"--{name} is {value}; give a whole number from {least:,} to {most:,}")
            if self.vectors is not None:
                raise InputError(f"--{name} is for training, and --vectors trains nothing; leave one out")
        if not isinstance(self.drift, int | float) or not 0 <= self.drift < 1:
            raise InputError(f"--drift is {self.drift}; give a share from 0 to below 1, such as 0.1")
        if self.model is not None:
            self.settle(None)

    @property
    def given_training(self) -> dict[str, int]:
        return {name: getattr(self, name) for name in _RANGES if getattr(self, name) is not None}

    def settle(self, stored: Version | None) -> tuple[Model, Training]:
        """The model and settings to train with: as given, else as stored for that model, else default."""
        model = model_named(self.model or (stored.model if stored else DEFAULT_MODEL))
        kept = stored.training if stored and stored.training and stored.model == model.name else {}
        training = Training(**{"dimensions": model.dimensions, **kept, **self.given_training})
        if model.matrices and training.dimensions > _WIDEST_MATRIX:
            raise InputError(
                f"{model.title} learns square matrices; give --dimensions up to {_WIDEST_MATRIX}"
            )
        return model, training
