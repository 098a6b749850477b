"""The logit transform of an unknown shape to the whole line, where its prior has light tails."""

import math
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from scipy.special import ndtr

from explorer.errors import InputError
from explorer.models.engine.priors import log_prior
from explorer.models.priors import Discrete, Prior
from explorer.numerics.arrays import Array
from explorer.numerics.transform import Transform, log_expit

#: Failures that tie at the largest time send a shape towards infinity. Past this, β log t would
#: lose its digits, so every prior is cut off here.
LARGEST_SHAPE = 1e10
_LOG_ROOT_TAU = 0.5 * math.log(2 * math.pi)


@dataclass(frozen=True)
class ShapeTransform(Transform):
    """z is the logit of β's place in its range; for a discrete prior, a normal score."""

    prior: Prior = field(kw_only=True)

    def value(self, z: Array) -> Array:
        if isinstance(self.prior, Discrete):
            return self.prior._ppf(ndtr(z))
        return super().value(np.maximum(z, -230))

    def log_excess(self, z: Array) -> Array:
        """log(β - low), for a continuous prior."""
        return math.log(self.high - self.low) + log_expit(z)

    def log_prior(self, z: Array) -> Array:
        """The prior density of z."""
        prior, high = self.prior, self.prior.support()[1]
        if isinstance(prior, Discrete):
            return -z * z / 2 - _LOG_ROOT_TAU
        if high == self.high:
            return log_prior(prior, z)
        if high == math.inf:
            return log_prior(prior, self.log_excess(z)) + log_expit(-z)
        return prior.logpdf(self.value(z)) + self.log_stretch(z)


@lru_cache(maxsize=64)
def shape_transform(prior: Prior) -> tuple[ShapeTransform, float, float]:
    """The coordinate for a prior, with the prior's centre and spread in it."""
    low, high = prior.support()
    scale = ShapeTransform(low, min(high, LARGEST_SHAPE), prior=prior)
    if isinstance(prior, Discrete):
        return scale, 0.0, 1.0
    quantiles = prior.ppf([0.16, 0.5, 0.84])
    if quantiles[1] >= LARGEST_SHAPE / 10:
        raise InputError(f"{prior} puts the shape above {LARGEST_SHAPE / 10:g}; lower it.", "shape")
    below, middle, above = np.clip(scale.coordinate(quantiles), [-60, -30, -25], [25, 30, 35])
    return scale, float(middle), max(float(above - below) / 2, 1e-9)
