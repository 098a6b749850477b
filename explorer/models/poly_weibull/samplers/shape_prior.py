"""A shape's prior on the whole line, in the form that the slice sampler's kernel takes.

β = low + exp(z) for a gamma or log-normal prior, and low + (high - low) expit(z) for a beta.
A row of `priors` holds the kind, the ends and two parameters.
"""

import math

import numpy as np

from explorer.errors import InputError
from explorer.models.priors import Beta, Discrete, Gamma, LogNormal, Prior
from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel_part

KIND, LOW, HIGH, FIRST, SECOND = range(5)
LISTED, GAMMA, LOG_NORMAL, BETA = range(4)


def prior_row(prior: float | Prior) -> list[float]:
    """A known shape is a list of one value."""
    if not isinstance(prior, Prior) or isinstance(prior, Discrete):
        return [LISTED, 0.0, 0.0, 0.0, 0.0]
    if isinstance(prior, Gamma):
        return [GAMMA, prior.shift, math.inf, prior.a, prior.b]
    if isinstance(prior, LogNormal):
        return [LOG_NORMAL, prior.shift, math.inf, math.log(prior.scale), prior.sigma]
    if isinstance(prior, Beta):
        return [BETA, prior.low, prior.high, prior.p, prior.q]
    raise InputError(f"{prior} is not a shape prior: use Gamma, Beta, LogNormal or Discrete.")


def position(row: Array, shapes: Array) -> Array:
    """z at these shapes; a shape that has rounded to an end of its range stays finite."""
    least = max(1e-16 * row[LOW], 1e-300)
    z = np.log(np.maximum(shapes - row[LOW], least))
    if row[KIND] == BETA:
        z -= np.log(np.maximum(row[HIGH] - shapes, 1e-16 * row[HIGH]))
    return z


def prior_spread(row: Array) -> float:
    """About the prior's standard deviation of z."""
    if row[KIND] == LOG_NORMAL:
        return float(row[SECOND])
    powers = row[FIRST:] if row[KIND] == BETA else row[FIRST:SECOND]
    return math.sqrt((1 / powers + 1 / powers**2).sum())


@kernel_part
def shape_at(z: float, priors: Array, j: int) -> tuple[float, float]:
    """Cause j's shape at z, and the prior's log density of z up to a constant."""
    low, first, second = priors[j, LOW], priors[j, FIRST], priors[j, SECOND]
    if priors[j, KIND] == BETA:
        small = math.exp(-abs(z))
        share = (1.0 if z > 0 else small) / (1 + small)
        log_density = first * z - (first + second) * (max(z, 0.0) + math.log(1 + small))
        return low + (priors[j, HIGH] - low) * share, log_density
    excess = math.exp(z)
    if priors[j, KIND] == GAMMA:
        return low + excess, first * z - second * excess
    return low + excess, -0.5 * ((z - first) / second) ** 2
