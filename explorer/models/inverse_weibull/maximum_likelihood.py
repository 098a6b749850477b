"""The maximum likelihood estimate of an inverse Weibull, with its standard errors."""

from dataclasses import dataclass

import numpy as np

from explorer.errors import InputError
from explorer.models.engine.routes import modes_of
from explorer.models.inverse_weibull.log_posterior import LogPosterior
from explorer.models.inverse_weibull.propriety import falls_at_large_shape
from explorer.models.inverse_weibull.target import InverseWeibullTarget, condensed
from explorer.numerics.arrays import safe_exp

# A standard error of log α or η beyond this is that of a search which has run off along a plateau.
_FLAT = 90.0
_STEP = 2.0**-10
_STEPS = _STEP * np.array([[0, 1, -1, 0, 0], [0, 0, 0, 1, -1]])


@dataclass(frozen=True)
class MaximumLikelihood:
    """The maximum likelihood estimate; `rate` is the paper's λ.

    Standard errors come from the observed information. That of a known shape is 0.
    """

    alpha: float
    log_rate: float
    log_likelihood: float
    alpha_se: float
    log_rate_se: float

    @property
    def rate(self) -> float:
        return float(safe_exp(self.log_rate))


def maximise(flat: LogPosterior, shape: float | None) -> MaximumLikelihood:
    """The estimate from a log posterior without a prior; `shape` is α where that is known."""
    if not flat.failed_y.size or not (flat.rate_order or flat.counts.size):
        raise InputError(
            "The likelihood has no maximum: it needs a failed unit, and a unit known to have "
            "worked for some time. Use a Bayesian fit with a proper prior.",
            "data",
        )
    if shape is None and not falls_at_large_shape(flat):
        raise _no_maximum(flat)
    target = InverseWeibullTarget.of(condensed(flat), shape).on(flat)
    # The differences behind the standard errors must stand clear of the rounding.
    units = flat.rate_order + flat.failed_weights.clip(0).sum()
    modes = modes_of(target, 1e-13 * max(units, 10))
    if not modes or not modes[0].converged or np.linalg.norm(modes[0].factor) > _FLAT:
        raise _no_maximum(flat)
    best, steps = modes[0], _STEPS if shape is None else _STEPS[:1, :3]
    shapes, eta = target.coordinates.parameters(best.point[:, None] + best.factor @ steps)
    values = np.array([shapes, eta + shapes * flat.centre])
    # The delta method, by central differences along the axes of the covariance.
    errors = np.linalg.norm(values @ steps.T, axis=1) / (2 * _STEP**2)
    alpha, log_rate = values[:, 0].tolist()
    return MaximumLikelihood(alpha, log_rate, best.value, *errors.tolist())


def _no_maximum(flat: LogPosterior) -> InputError:
    if flat.is_truncated:
        return InputError(
            "The likelihood has no maximum: the ages between entry and truncation show too little "
            "of the life. Use a Bayesian fit with a proper prior.",
            "data",
        )
    return InputError(
        "The likelihood has no maximum in the shape: it needs two distinct failure times, or "
        "inspections that show failures growing with age. Use a Bayesian fit with a proper "
        "prior, or give the shape.",
        "data",
    )
