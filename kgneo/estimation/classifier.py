"""Calibrated probabilities from sparse features, each checked on entities that its model did not see."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse
from scipy.special import expit, logit

from kgneo.arrays import Floats, Mask

FOLDS = 5
_PENALTY = 0.5
_LEAST_SKILL = 0.05
_LEAST_UNKNOWN = 50
"""Fewer unknown entities say too little of their own rate."""
_ROUNDS = 200


@dataclass(frozen=True)
class Chances:
    """Of the entities whose label is not known."""

    value: Floats
    slopes: Floats
    """For each, how its chance moves with the two parameters of the calibration."""
    covariance: Floats
    """Of those parameters, given how few held-out entities there were."""
    skill: float
    """The share of the base rate's squared error that the model removes on held-out entities."""
    base_rate: float

    @property
    def beats_base_rate(self) -> bool:
        return self.skill >= _LEAST_SKILL

    def shifted(self) -> tuple[Floats, float]:
        """The chances if one class lost its labels more often, by the EM of Saerens et al. (2002).

        With them comes how much the features tell of that rate, as a share of what labels would.
        """
        value = self.value
        if not self.beats_base_rate or len(value) < _LEAST_UNKNOWN:
            return value, 1.0
        for _ in range(_ROUNDS):
            rate = np.clip(value.mean(), 1e-9, 1 - 1e-9)
            value = expit(logit(self.value) + logit(rate) - logit(self.base_rate))
        return value, self.skill


def chances(
    known: sparse.csr_array, labels: Mask, unknown: sparse.csr_array, rng: np.random.Generator
) -> Chances:
    """Logistic regression in folds. Every entity, known or not, is scored by one fold's model."""
    folds, others = (rng.permutation(matrix.shape[0]) % FOLDS for matrix in (known, unknown))
    held_out, scores = np.zeros(len(folds)), np.zeros(len(others))
    for fold in range(FOLDS):
        weights = _fitted(known[folds != fold], labels[folds != fold])
        held_out[folds == fold] = known[folds == fold] @ weights
        scores[others == fold] = unknown[others == fold] @ weights
    return calibrated(held_out, labels, scores)


def calibrated(held_out: Floats, labels: Mask, scores: Floats) -> Chances:
    """Platt's scaling: chance = expit(a + b * score), with half an entity of each class as a prior."""
    rate, centre = (labels.sum() + 0.5) / (len(labels) + 1), held_out.mean()
    known, unknown = (np.column_stack([np.ones(len(each)), each - centre]) for each in (held_out, scores))
    targets, ridge = (labels * len(labels) + 0.5) / (len(labels) + 1), np.diag([0.0, 1.0])

    def loss(parameters: Floats) -> tuple[float, Floats]:
        odds = known @ parameters
        value = np.logaddexp(0, odds).sum() - targets @ odds + parameters @ ridge @ parameters / 2
        return value, known.T @ (expit(odds) - targets) + ridge @ parameters

    parameters = optimize.minimize(loss, [logit(rate), 0.0], jac=True, method="BFGS").x
    fitted, value = expit(known @ parameters), np.clip(expit(unknown @ parameters), 1e-12, 1 - 1e-12)
    information = (known.T * fitted * (1 - fitted)) @ known + ridge
    skill = 1 - np.mean((fitted - labels) ** 2) / labels.var() if labels.var() else 0.0
    return Chances(
        value, (unknown.T * value * (1 - value)).T, np.linalg.inv(information), float(skill), float(rate)
    )


def _fitted(features: sparse.csr_array, labels: Mask) -> Floats:
    """The weights, without the intercept, which the calibration sets anew."""

    def loss(parameters: Floats) -> tuple[float, Floats]:
        weights, odds = parameters[1:], features @ parameters[1:] + parameters[0]
        errors = expit(odds) - labels
        value = np.logaddexp(0, odds).sum() - labels @ odds + _PENALTY * weights @ weights
        return value, np.append(errors.sum(), features.T @ errors + 2 * _PENALTY * weights)

    start = np.zeros(features.shape[1] + 1)
    found: Floats = optimize.minimize(
        loss, start, jac=True, method="L-BFGS-B", options={"maxiter": 100, "ftol": 1e-6}
    ).x
    return found[1:]
