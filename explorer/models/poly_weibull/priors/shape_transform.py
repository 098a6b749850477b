"""The logit transform of an unknown shape to the whole line, where its prior has light tails."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import betaln, expit, ndtr

from explorer.errors import InputError
from explorer.models.priors import Beta, Discrete, Gamma, LogNormal, Prior
from explorer.numerics.arrays import Array, safe_log

#: Failures that tie at the largest time send a shape towards infinity. Past this, β log t would
#: lose its digits, so every prior is cut off here.
LARGEST_SHAPE = 1e10
_LOG_ROOT_TAU = 0.5 * math.log(2 * math.pi)


@dataclass(frozen=True)
class ShapeTransform:
    """z is the logit of β's place in its range; for a discrete prior, a normal score."""

    prior: Prior
    low: float
    width: float

    def shape(self, z: Array) -> Array:
        if isinstance(self.prior, Discrete):
            return self.prior._ppf(ndtr(z))
        return self.low + self.width * expit(np.maximum(z, -230))

    def coordinate(self, shape: Array) -> Array:
        """The inverse of `shape`, for a continuous prior; infinite outside the range."""
        return safe_log(shape - self.low) - safe_log(self.low + self.width - shape)

    def log_stretch(self, z: Array) -> Array:
        """log dβ/dz."""
        return math.log(self.width) - np.abs(z) - 2 * np.log1p(np.exp(-np.abs(z)))

    def log_prior(self, z: Array) -> Array:
        """The prior density of z, in forms that stay exact where β rounds to an end."""
        prior = self.prior
        if isinstance(prior, Discrete):
            return -z * z / 2 - _LOG_ROOT_TAU
        log_share = np.minimum(z, 0) - np.log1p(np.exp(-np.abs(z)))
        log_rest = log_share - z
        if isinstance(prior, Beta) and prior.high <= LARGEST_SHAPE:
            return prior.p * log_share + prior.q * log_rest - betaln(prior.p, prior.q)
        log_excess = log_share + math.log(self.width)
        if isinstance(prior, Gamma):
            log_g = log_excess + math.log(prior.b)
            return prior.a * log_g - np.exp(log_g) - math.lgamma(prior.a) + log_rest
        if isinstance(prior, LogNormal):
            score = (log_excess - math.log(prior.scale)) / prior.sigma
            return log_rest - score * score / 2 - math.log(prior.sigma) - _LOG_ROOT_TAU
        return prior.logpdf(self.shape(z)) + log_excess + log_rest


@lru_cache(maxsize=64)
def shape_transform(prior: Prior) -> tuple[ShapeTransform, float, float]:
    """The coordinate for a prior, with the prior's centre and spread in it."""
    low, high = prior.support()
    scale = ShapeTransform(prior, low, min(high, LARGEST_SHAPE) - low)
    if isinstance(prior, Discrete):
        return scale, 0.0, 1.0
    quantiles = prior.ppf([0.16, 0.5, 0.84])
    if quantiles[1] >= LARGEST_SHAPE / 10:
        raise InputError(f"{prior} puts the shape above {LARGEST_SHAPE / 10:g}; lower it.", "shape")
    below, middle, above = np.clip(scale.coordinate(quantiles), [-60, -30, -25], [25, 30, 35])
    return scale, float(middle), max(float(above - below) / 2, 1e-9)
