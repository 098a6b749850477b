"""The life of a new unit with a constant but uncertain failure rate."""

import math

import numpy as np

from explorer.errors import probability
from explorer.models.exponential.family import GammaFamily
from explorer.models.predictive import Lives, Predictive
from explorer.numerics.arrays import Array, safe_exp
from explorer.numerics.sampling.quasi_random import pick, quasi_random_points


class ExponentialLives(Lives):
    """R(t) = exp(-θt) at many θ."""

    def __init__(self, rates: Array) -> None:
        self._rates = np.maximum(rates, 1e-300)[:, None]
        self.size = rates.size
        self.typical_time = 1 / float(self._rates.mean())

    def cumulative_hazard(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return self._rates * t

    def hazard(self, t: Array) -> Array:
        return np.repeat(self._rates, t.shape[-1], axis=1)

    def ppf(self, q: float) -> Array:
        return -math.log1p(-probability(q, "q")) / self._rates[:, 0]


class _RatePredictive(Predictive):
    def __init__(self, moments_below: float) -> None:
        self.moments_below = moments_below
        if moments_below <= 2:
            self.moment_note = (
                f"the predictive reliability falls only like t^-{moments_below:.3g}, "
                "because so few failures leave room for a rate near 0"
            )


class ExponentialPredictive(_RatePredictive):
    """Exact curves under a generalized gamma rate: Gåsemyr and Natvig, equation (1.5)."""

    def __init__(self, family: GammaFamily) -> None:
        super().__init__(float(family.a[0] + family.counts.sum()))
        self._family = family

    def _lives(self, points: int) -> ExponentialLives:
        levels = quasi_random_points(points, 1)[0]
        return ExponentialLives(np.exp(self._family.log_quantiles(np.zeros(points, int), levels)))

    def _log_centre(self) -> tuple[float, float]:
        return -float(self._family.log_means[0]) - 0.4, 1.3

    def _tails(self, log_x: Array) -> tuple[Array, Array, Array]:
        sf, cdf, density = self._family.shock_chances(np.exp(np.minimum(log_x, 709)))[:, 0]
        return cdf, sf, density

    def _hazard(self, t: Array) -> Array:
        sf, _, density = self._family.shock_chances(t)[:, 0]
        rates, far = density / np.maximum(sf, 1e-200) / t, np.minimum(sf, density) < 1e-200
        rates[far] = np.exp(self._family.after_surviving(np.zeros(far.sum(), int), t[far])[1])
        return rates

    def _moment(self, order: int) -> float:
        return math.factorial(order) * float(safe_exp(self._family.log_moments(-order)[0]))


class WeightedPredictive(_RatePredictive):
    """Curves averaged over weighted draws of the rate, equation (3.3)."""

    def __init__(self, rates: Array, weights: Array, moments_below: float) -> None:
        super().__init__(moments_below)
        self._rates, self._weights = rates, weights

    def _lives(self, points: int) -> ExponentialLives:
        return ExponentialLives(self._rates[pick(self._weights, quasi_random_points(points, 1)[0])])
