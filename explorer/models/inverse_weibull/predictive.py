"""The life of a new inverse Weibull unit."""

import math

import numpy as np

from explorer.errors import probability
from explorer.models.inverse_weibull.points import Points, spread
from explorer.models.inverse_weibull.waiting import WaitingTime
from explorer.models.predictive import Lives, Predictive
from explorer.numerics.arrays import Array, safe_exp, safe_log


class InverseWeibullLives(Lives):
    """F(t) = exp(-λ t^-α), equation (3) of Kundu and Howlader (2010), at many (α, λ)."""

    def __init__(self, shapes: Array, log_rates: Array) -> None:
        self._shapes, self._log_rates, self.size = shapes, log_rates, shapes.size
        with np.errstate(divide="ignore", over="ignore"):
            self.typical_time = math.exp(np.clip(np.median(log_rates / shapes), -700, 700))

    def _log_z(self, t: Array) -> Array:
        """log(λ t^-α), of shape (T, size) so that the long axis is contiguous."""
        log_t = safe_log(t)
        return self._log_rates - self._shapes * (log_t[:, None] if t.ndim == 1 else log_t.T)

    def cumulative_hazard(self, t: Array) -> Array:
        log_z = self._log_z(t)
        z = safe_exp(log_z)
        with np.errstate(divide="ignore"):
            total = np.where(z > 0.7, -np.log1p(-np.exp(-z)), -np.log(-np.expm1(-z)))
        return np.where(log_z < -37, -log_z, total).T

    def hazard(self, t: Array) -> Array:
        z = np.exp(np.clip(self._log_z(t), -40, 7))
        with np.errstate(over="ignore"):
            return (self._shapes * z / np.expm1(z)).T / t

    def sf(self, t: Array) -> Array:
        return -np.expm1(-safe_exp(self._log_z(t))).T

    def ppf(self, q: float) -> Array:
        with np.errstate(over="ignore"):
            log_t = (self._log_rates - math.log(-math.log(probability(q, "q")))) / self._shapes
        return safe_exp(log_t)


class InverseWeibullPredictive(Predictive):
    """The first failure in a sample of one."""

    def __init__(self, points: Points, shape: float | None) -> None:
        self._points, self._life = points, WaitingTime(points, np.zeros(1), np.ones(1), 1, shape)
        self.moments_below, self.moment_note = self._life.moments_below, self._life.moment_note
        # A quantile is (λ / -log q)^(1/α), which is heavy tailed only through small shapes.
        self.quantile_moments_below = 0.0 if shape is None else math.inf

    def _lives(self, points: int) -> InverseWeibullLives:
        shapes, eta = spread(self._points, points)
        return InverseWeibullLives(shapes, eta + shapes * self._points.centre)

    def _log_centre(self) -> tuple[float, float]:
        return self._life._log_centre()

    def _tails(self, log_x: Array) -> tuple[Array, Array, Array]:
        return self._life._tails(log_x)

    def _hazard(self, t: Array) -> Array:
        _, sf, density = self._tails(np.log(t))
        rates, gone = density / np.maximum(sf, 1e-280) / t, sf < 1e-280
        if gone.any():
            rates[gone] = super()._hazard(t[gone])
        return rates

    def mean(self) -> float:
        return self._life.mean()

    def var(self) -> float:
        return self._life.var()
