"""The axis of the exponent: its few values, or the whole line mapped onto its prior's support."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import betaln, expit

from explorer.models.pairs.shares import log_expit
from explorer.models.priors import Beta, Discrete, Gamma, LogNormal, Normal, Prior
from explorer.numerics.arrays import Array, safe_exp, safe_log
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.grid_density import GridDensity
from explorer.numerics.quadrature.uniform_grid import Axis, subdivide

# A logistic or exponential map has features about one unit wide, whatever the density's width.
WIDEST_STEP = 0.6


@dataclass(frozen=True)
class Exponent:
    """A prior, seen along a coordinate z in which it is smooth and has no ends."""

    prior: Prior

    def axis(self) -> Axis:
        prior = self.prior
        if isinstance(prior, Discrete):
            return Axis(values=np.array(prior.values))
        low, high = self.coordinate(prior.ppf([1e-6, 1 - 1e-6]))
        if isinstance(prior, Normal):
            return Axis(low, high)
        return Axis(min(max(low, -20), high - 1e-9), min(high, max(low, 0) + 20), WIDEST_STEP)

    def value(self, z: Array) -> Array:
        low, high = self.prior.support()
        if isinstance(self.prior, Discrete | Normal):
            return z
        return low + (safe_exp(z) if high == math.inf else (high - low) * expit(z))

    def coordinate(self, x: Array) -> Array:
        low, high = self.prior.support()
        if isinstance(self.prior, Normal):
            return x
        return safe_log(x - low) - (0 if high == math.inf else safe_log(high - x))

    def log_stretch(self, z: Array) -> Array:
        """log d value/dz."""
        low, high = self.prior.support()
        if isinstance(self.prior, Normal):
            return np.zeros_like(z)
        return z if high == math.inf else math.log(high - low) + log_expit(z) + log_expit(-z)

    def log_prior(self, z: Array) -> Array:
        """The prior density of z, written out since `value` rounds onto the ends of the support."""
        prior = self.prior
        if isinstance(prior, Beta):
            return prior.p * log_expit(z) + prior.q * log_expit(-z) - betaln(prior.p, prior.q)
        if isinstance(prior, Gamma):
            return prior.a * (z + math.log(prior.b)) - prior.b * np.exp(z) - math.lgamma(prior.a)
        if isinstance(prior, LogNormal):
            prior = Normal(math.log(prior.scale), prior.sigma)
        return prior.logpdf(z)

    def marginal(self, z: Array, log_mass: Array) -> Distribution:
        if isinstance(self.prior, Discrete):
            return Discrete(z, np.exp(log_mass))
        return _MappedDensity(self, z, log_mass)


class _MappedDensity(GridDensity):
    """The distribution of `exponent.value(z)`, from the density of z."""

    def __init__(self, exponent: Exponent, z: Array, log_density: Array) -> None:
        logs = subdivide(log_density, 0, 4)
        super().__init__(np.linspace(z[0], z[-1], logs.size), logs)
        self._exponent = exponent
        self._x = exponent.value(self._x)

    def _pdf(self, x: Array) -> Array:
        z = self._exponent.coordinate(x)
        return super()._pdf(z) / np.exp(self._exponent.log_stretch(self._inside(z)))

    def _cdf(self, x: Array) -> Array:
        return super()._cdf(self._exponent.coordinate(x))

    def _ppf(self, q: Array) -> Array:
        return self._exponent.value(super()._ppf(q))
