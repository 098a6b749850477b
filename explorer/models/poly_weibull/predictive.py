"""The life of a new unit under competing Weibull causes."""

import math

import numpy as np
from numpy.typing import ArrayLike

from explorer.errors import probability
from explorer.models.poly_weibull.mixture import RateMixture
from explorer.models.predictive import Lives, Predictive, checked_ages
from explorer.numerics.arrays import Array, safe_exp, safe_log


class PolyWeibullLives(Lives):
    """R(t) = exp(-Σ_j λ_j t^β_j), equation (3) of Berger and Sun (1992), at many (β, λ)."""

    def __init__(self, shapes: Array, log_rates: Array) -> None:
        # By cause and then by life, so that the long axis is contiguous.
        self._shapes = np.ascontiguousarray(shapes.T)
        self._log_rates = np.ascontiguousarray(log_rates.T)
        self.size, self.causes = shapes.shape
        log_scales = (-self._log_rates / self._shapes).min(axis=0)
        self.typical_time = math.exp(np.clip(np.median(log_scales), -700, 700))

    def _powers(self, t: Array, less: float) -> Array:
        """λ t^(β - less), of shape (causes, T, size)."""
        log_t = safe_log(t)
        log_t = log_t[:, None] if t.ndim == 1 else log_t.T
        logs = (self._shapes - less)[:, None] * log_t
        logs += self._log_rates[:, None]
        with np.errstate(over="ignore"):
            return np.exp(logs, out=logs)

    def cumulative_hazard_by_cause(self, t: Array) -> Array:
        """Of shape (causes, size, T)."""
        return self._powers(t, 0).transpose(0, 2, 1)

    def hazard_by_cause(self, t: Array) -> Array:
        """Of shape (causes, size, T)."""
        with np.errstate(over="ignore"):
            return (self._powers(t, 1) * self._shapes[:, None]).transpose(0, 2, 1)

    def cumulative_hazard(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return self.cumulative_hazard_by_cause(t).sum(axis=0)

    def hazard(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return self.hazard_by_cause(t).sum(axis=0)

    def ppf(self, q: float) -> Array:
        # log H is convex in log t, so Newton falls straight to the root from the earliest
        # time at which one cause alone would reach q.
        log_rates = self._log_rates - math.log(-math.log1p(-probability(q, "q")))
        log_t = (-log_rates / self._shapes).min(axis=0)
        for _ in range(200):
            parts = np.exp(log_rates + self._shapes * log_t)
            total = parts.sum(axis=0)
            step = np.log(total) * total / (parts * self._shapes).sum(axis=0)
            log_t -= step
            if step.max() < 1e-7:
                break
        return safe_exp(log_t)


class PolyWeibullPredictive(Predictive):
    """Exact predictive curves of a gamma mixture: Berger and Sun (1992), Theorem 2.3."""

    def __init__(self, mixture: RateMixture, moments_below: float) -> None:
        self._mixture = mixture
        self.moments_below = moments_below
        if moments_below <= 2:
            self.moment_note = (
                f"the predictive reliability falls only like t^-{moments_below:.3g}, "
                "because the prior allows very long lives"
            )

    def _lives(self, points: int) -> PolyWeibullLives:
        return PolyWeibullLives(*self._mixture.spread(points))

    def _log_centre(self) -> tuple[float, float]:
        mixture = self._mixture
        k = np.argmax(mixture.log_weights)
        centres = (mixture.log_exposures[k] - np.log(mixture.a[k])) / mixture.shapes[k]
        return float(centres.min()), float(1.3 / mixture.shapes[k, centres.argmin()])

    def _tails(self, log_x: Array) -> tuple[Array, Array, Array]:
        cdf, sf, rates = self._mixture.curves(log_x)
        return cdf, sf, sf * rates.sum(axis=0)

    def _hazard(self, t: Array) -> Array:
        return self.hazard_by_cause(t).sum(axis=0)

    def hazard_by_cause(self, t: ArrayLike) -> Array:
        """Each cause's part of `hazard`, with the causes along the first axis."""
        times = checked_ages(t)
        rates = self._mixture.curves(np.log(times.ravel()))[2]
        return rates.reshape(len(rates), *times.shape) / times
