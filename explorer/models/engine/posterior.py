"""The posterior and the predictive distribution that an integral gives."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np

from explorer.models.engine.integral import Integral, Quantity
from explorer.models.posterior import Posterior
from explorer.models.predictive import Lives, Predictive
from explorer.models.priors import Discrete
from explorer.numerics.arrays import Array, safe_exp
from explorer.numerics.distributions.base import Distribution


class EnginePosterior(Posterior):
    """A model supplies `names`, each parameter as a `Quantity`, and the predictive."""

    def __init__(self, integral: Integral) -> None:
        self._integral = integral
        self.method, self.log_evidence = integral.method, integral.log_integral
        #: The standard error of `log_evidence`; 0 for quadrature.
        self.log_evidence_error = integral.log_integral_error
        #: How many independent draws the points are worth; inf for quadrature.
        self.effective_size = integral.effective_size
        self._cautions = integral.warnings

    @abstractmethod
    def _quantity(self, name: str) -> Quantity | float:
        """A parameter as a function of the integral's points, or its fixed value."""

    def _marginal(self, name: str) -> Distribution:
        quantity = self._quantity(name)
        if isinstance(quantity, Quantity):
            return self._integral.marginal(quantity)
        return Discrete([quantity])

    def _draw(self, size: int, rng: np.random.Generator) -> dict[str, Array]:
        points = self._integral.draw(size, rng)
        return {
            name: found.at(points) if isinstance(found, Quantity) else np.full(size, found)
            for name in self.names
            for found in [self._quantity(name)]
        }


class EnginePredictive(Predictive):
    """Curves averaged over an integral. `lives_at` gives the lives at its points."""

    def __init__(self, integral: Integral, lives_at: Callable[[Array], Lives]) -> None:
        self._integral, self._lives_at = integral, lives_at
        self._latest: tuple[Array, Lives] | None = None

    def _lives(self, points: int) -> Lives:
        return self._lives_at(self._integral.spread(points))

    @cached_property
    def _typical(self) -> float:
        return math.log(self.lives(16).typical_time)

    def _log_centre(self) -> tuple[float, float]:
        return self._typical, 1.5

    def _tails(self, log_x: Array) -> tuple[Array, Array, Array]:
        times = np.minimum(safe_exp(log_x), 1e308)

        def curves(points: Array, cases: Array) -> Array:
            if self._latest is None or self._latest[0] is not points:
                self._latest = points, self._lives_at(points)
            lives, t = self._latest[1], times[cases]
            total = lives.cumulative_hazard(t).T
            alive = np.exp(-total)
            with np.errstate(invalid="ignore", over="ignore"):
                density = np.where(alive > 0, alive * lives.hazard(t).T * t[:, None], 0)
            return np.array([-np.expm1(-total), alive, np.minimum(density, 1e200)])

        cdf, sf, density = self._integral.average(curves, times.size)
        return cdf / (cdf + sf), sf / (cdf + sf), density

    def _hazard(self, t: Array) -> Array:
        _, sf, density = self._tails(np.log(t))
        rates, gone = density / np.maximum(sf, 1e-280) / t, sf < 1e-280
        if gone.any():
            rates[gone] = super()._hazard(t[gone])
        return rates
