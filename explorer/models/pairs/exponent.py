"""The axis of the exponent: its few values, or the whole line mapped onto its prior's support."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from explorer.models.engine.priors import log_prior, transform_of
from explorer.models.priors import Discrete, Normal, Prior
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.grid_density import GridDensity
from explorer.numerics.quadrature.uniform_grid import Axis, subdivide
from explorer.numerics.transform import REAL, Transform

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
        low, high = self.transform.coordinate(prior.ppf([1e-6, 1 - 1e-6]))
        if isinstance(prior, Normal):
            return Axis(low, high)
        return Axis(min(max(low, -20), high - 1e-9), min(high, max(low, 0) + 20), WIDEST_STEP)

    @cached_property
    def transform(self) -> Transform:
        return REAL if isinstance(self.prior, Discrete) else transform_of(self.prior)

    def value(self, z: Array) -> Array:
        return self.transform.value(z)

    def log_prior(self, z: Array) -> Array:
        return (
            self.prior.logpdf(z) if isinstance(self.prior, Discrete) else log_prior(self.prior, z)
        )

    def marginal(self, z: Array, log_mass: Array) -> Distribution:
        if isinstance(self.prior, Discrete):
            return Discrete(z, np.exp(log_mass))
        return _MappedDensity(self.transform, z, log_mass)


class _MappedDensity(GridDensity):
    """The distribution of `transform.value(z)`, from the density of z."""

    def __init__(self, transform: Transform, z: Array, log_density: Array) -> None:
        logs = subdivide(log_density, 0, 4)
        super().__init__(np.linspace(z[0], z[-1], logs.size), logs)
        self._transform = transform
        self._x = transform.value(self._x)

    def _pdf(self, x: Array) -> Array:
        z = self._transform.coordinate(x)
        return super()._pdf(z) / np.exp(self._transform.log_stretch(self._inside(z)))

    def _cdf(self, x: Array) -> Array:
        return super()._cdf(self._transform.coordinate(x))

    def _ppf(self, q: Array) -> Array:
        return self._transform.value(super()._ppf(q))
