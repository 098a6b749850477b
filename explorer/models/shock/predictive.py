"""The life of a new system."""

import math
from collections.abc import Callable

import numpy as np

from explorer.errors import InputError
from explorer.models.predictive import Lives, Predictive
from explorer.models.shock.diagram import Diagram
from explorer.models.shock.structure import Wiring
from explorer.numerics.arrays import Array, safe_log

#: The posterior means of some diagrams at flat times, of shape (diagrams, times).
Averages = Callable[[list[Diagram], Array], Array]

_NEAR_UNDERFLOW = 1e-250


class SystemLives(Lives):
    """Equation (2.11) of Gåsemyr and Natvig, at rates of shape (shocks, size)."""

    def __init__(self, wiring: Wiring, rates: Array) -> None:
        self.wiring, self.rates = wiring, np.array(np.maximum(rates, 1e-300), order="C")
        self.size = rates.shape[1]
        self.typical_time = float(1 / (self.rates.mean(axis=1) @ wiring.path_shocks).min())

    def _pairs(self, t: Array, where: Array) -> tuple[Array, Array]:
        """The rates and the times at the marked cells of a (T, size) result."""
        column, life = np.nonzero(where)
        return self.rates[:, life], t[column] if t.ndim == 1 else t[life, column]

    def sf(self, t: Array) -> Array:
        return np.minimum(self.wiring.working.at(self.rates, t), 1).T

    def cumulative_hazard(self, t: Array) -> Array:
        alive = self.wiring.working.at(self.rates, t)
        total = -safe_log(alive)
        if (near := alive > 0.999).any():
            total[near] = -np.log1p(-self.wiring.failed.at(self.rates, t)[near])
        if (far := alive < _NEAR_UNDERFLOW).any():
            total[far] = -self.wiring.working.log_at(*self._pairs(t, far))
        return total.T

    def hazard(self, t: Array) -> Array:
        wiring = self.wiring
        alive = wiring.working.at(self.rates, t)
        rates = wiring.failing.at(self.rates, t) / np.maximum(alive, _NEAR_UNDERFLOW)
        rates /= t[:, None] if t.ndim == 1 else t.T
        if (far := alive < _NEAR_UNDERFLOW).any():
            theta, ages = self._pairs(t, far)
            # By then the hazard has settled on that of the best path; later, logs lose digits.
            ages = np.minimum(ages, 1e7 / (wiring.path_shocks.T @ theta).min(axis=0))
            logs = wiring.failing.log_at(theta, ages) - wiring.working.log_at(theta, ages)
            rates[far] = np.exp(logs) / ages
        return rates.T


class SystemPredictive(Predictive):
    """Equation (2.12) for the exact posterior, and (3.3) for the others."""

    def __init__(
        self,
        wiring: Wiring,
        spread: Callable[[int], Array],
        averages: Averages,
        mean_rates: Array,
        moments_below: float,
        exact: bool = False,
    ) -> None:
        self._exact = exact
        self._wiring, self._spread, self._averages = wiring, spread, averages
        self._centre = -math.log((mean_rates @ wiring.path_shocks).min())
        self.moments_below = moments_below
        if moments_below <= 2:
            self.moment_note = (
                f"the predictive reliability falls only like t^-{moments_below:.3g}, because "
                "the records leave room for a path whose shocks almost never come"
            )

    def _lives(self, points: int) -> SystemLives:
        return SystemLives(self._wiring, self._spread(points))

    def _thinned(self, points: int) -> "SystemPredictive":
        """The same life from just so many posterior points: two digits, at slider speed."""
        rates = self._lives(points).rates

        def averages(diagrams: list[Diagram], t: Array) -> Array:
            return np.array([diagram.at(rates, t).mean(axis=1) for diagram in diagrams])

        means = rates.mean(axis=1)
        return SystemPredictive(self._wiring, lambda _: rates, averages, means, self.moments_below)

    def _log_centre(self) -> tuple[float, float]:
        return self._centre, 1.0

    def _mean(self, diagrams: list[Diagram], log_t: Array) -> Array:
        return self._averages(diagrams, np.exp(np.minimum(log_t, 709)))

    def _tails(self, log_x: Array) -> tuple[Array, Array, Array]:
        wiring = self._wiring
        cdf, sf, density = self._mean([wiring.failed, wiring.working, wiring.failing], log_x)
        return cdf / (cdf + sf), sf / (cdf + sf), density

    def _sf(self, x: Array) -> Array:
        """A third of the work of `_tails`, for the curve that is asked for most."""
        alive = self._averages([self._wiring.working], np.clip(x, 1e-300, 1e300))[0]
        return np.where(x <= 0, 1, np.minimum(alive, 1) * (x < np.inf))

    def _hazard(self, t: Array) -> Array:
        sf, density = self._mean([self._wiring.working, self._wiring.failing], np.log(t))
        rates = density / np.maximum(sf, _NEAR_UNDERFLOW) / t
        if (far := sf < _NEAR_UNDERFLOW).any():
            if self._exact:
                # Fixed points miss the slow rates that alone survive so long.
                raise InputError(
                    f"Under {_NEAR_UNDERFLOW:g} of systems reach the age {t[far].min():g}, too few "
                    "to have a hazard. Ask for an earlier age.",
                    "t",
                )
            rates[far] = super()._hazard(t[far])
        return rates
