"""A prior on the whole line: its density after the transform that its support calls for."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import betaln

from explorer.models.priors import Beta, Gamma, LogNormal, Prior
from explorer.numerics.arrays import Array
from explorer.numerics.transform import Transform, log_expit

_LOG_ROOT_TAU = 0.5 * math.log(2 * math.pi)


def transform_of(prior: Prior) -> Transform:
    return Transform(*prior.support())


def log_prior(prior: Prior, z: Array) -> Array:
    """The density of the coordinate z, in forms that stay exact where the value rounds off."""
    if isinstance(prior, Beta):
        return (prior.p + prior.q) * log_expit(z) - prior.q * z - betaln(prior.p, prior.q)
    if isinstance(prior, Gamma):
        return prior.a * (z + math.log(prior.b)) - prior.b * np.exp(z) - math.lgamma(prior.a)
    if isinstance(prior, LogNormal):
        scores = (z - math.log(prior.scale)) / prior.sigma
        return -0.5 * scores * scores - (math.log(prior.sigma) + _LOG_ROOT_TAU)
    transform = transform_of(prior)
    return prior._logpdf(transform.value(z)) + transform.log_stretch(z)


@lru_cache(maxsize=256)
def centre_and_spread(prior: Prior) -> tuple[float, float]:
    """About where the prior peaks in its coordinate, and about its standard deviation there."""
    if isinstance(prior, LogNormal):
        return math.log(prior.scale), prior.sigma
    if isinstance(prior, Gamma):
        return math.log(prior.a / prior.b), math.sqrt(1 / prior.a + 1 / prior.a**2)
    if isinstance(prior, Beta):
        return math.log(prior.p / prior.q), math.sqrt(1 / prior.p + 1 / prior.q)
    low, middle, high = transform_of(prior).coordinate(prior.ppf([0.16, 0.5, 0.84]))
    return float(middle), float(high - low) / 2
