"""Transforms from the whole line onto a parameter's range: identity, log and logit."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from explorer.numerics.arrays import Array, safe_exp, safe_log


def log_expit(z: Array) -> Array:
    """log 1/(1 + exp(-z)), from functions that vectorise."""
    return np.minimum(z, 0) - np.log1p(np.exp(-np.abs(z)))


@dataclass(frozen=True)
class Transform:
    """The value is z itself, low + exp z, or low + (high - low) expit z, as the range needs."""

    low: float = -math.inf
    high: float = math.inf

    @property
    def is_identity(self) -> bool:
        return self.low == -math.inf

    @property
    def is_bounded(self) -> bool:
        return self.high < math.inf

    def value(self, z: Array) -> Array:
        if self.is_identity:
            return z
        return self.low + ((self.high - self.low) * expit(z) if self.is_bounded else safe_exp(z))

    def coordinate(self, x: Array) -> Array:
        """The inverse of `value`; infinite outside the range."""
        if self.is_identity:
            return x
        return safe_log(x - self.low) - (safe_log(self.high - x) if self.is_bounded else 0)

    def log_stretch(self, z: Array) -> Array:
        """log d value/dz."""
        if self.is_bounded:
            return math.log(self.high - self.low) + log_expit(z) + log_expit(-z)
        return np.zeros_like(z) if self.is_identity else z

    def log_value(self, z: Array) -> Array:
        """The log of a positive value, which may itself lie beyond the floats."""
        if self.low != 0:
            return safe_log(self.value(z))
        return math.log(self.high) + log_expit(z) if self.is_bounded else z


REAL, POSITIVE, UNIT = Transform(), Transform(0.0), Transform(0.0, 1.0)
