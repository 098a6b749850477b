"""The marginal posteriors of α and λ, from the surface."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from explorer.models.inverse_weibull.log_posterior import LogPosterior
from explorer.models.inverse_weibull.quadrature import (
    DEPTH,
    HIGH,
    LOG_MASS,
    LOG_SHAPE,
    LOW,
    SPREAD,
    Surface,
)
from explorer.numerics.arrays import Array, log_sum_exp, safe_exp, safe_log
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.grid_density import GridDensity

_SPLINE_ERROR = 3e-6
_MOST_ROUNDS = 40


class _Marginal(Distribution):
    """Moments straight from the rule; the curve is built only when it is asked for."""

    def __init__(self, surface: Surface) -> None:
        self._surface = surface

    @property
    def _curve(self) -> GridDensity:
        raise NotImplementedError

    def _pdf(self, x: Array) -> Array:
        return self._curve._pdf(x)

    def _cdf(self, x: Array) -> Array:
        return self._curve._cdf(x)

    def _ppf(self, q: Array) -> Array:
        return np.where(q == 0, 0.0, np.where(q == 1, np.inf, self._curve._ppf(q)))


class ShapeMarginal(_Marginal):
    """The posterior of α."""

    @cached_property
    def _curve(self) -> GridDensity:
        rows = self._surface.halved().rows
        return GridDensity(rows[LOG_SHAPE], rows[LOG_MASS], in_logs=True)

    def mean(self) -> float:
        return float(np.exp(self._surface.log_weights) @ self._surface.shapes)

    def var(self) -> float:
        return float(np.exp(self._surface.log_weights) @ (self._surface.shapes - self.mean()) ** 2)


def rate_moments(terms: LogPosterior, shape_known: bool) -> tuple[float, str]:
    """The first of the orders 1 and 2 at which λ has no moment (else inf), and the reason."""
    for order in () if shape_known else (1, 2):
        if not terms.falls_at_large_shape(order):
            return order, (
                "λ has the unit time^α, and in this time unit it grows with α faster than the "
                "posterior of α falls; divide the times by a typical life, or use the median"
            )
    return math.inf, ""


class RateMarginal(_Marginal):
    """The posterior of λ."""

    def __init__(self, surface: Surface, moments_below: float, moment_note: str) -> None:
        super().__init__(surface)
        self._moments_below, self.moment_note = moments_below, moment_note

    @cached_property
    def _curve(self) -> GridDensity:
        surface = self._surface
        shift = surface.shapes * surface.terms.centre
        low, high = (surface.rows[LOW] + shift).min(), (surface.rows[HIGH] + shift).max()
        return GridDensity(*_trace(self._log_density, low, high), in_logs=True)

    def _log_density(self, log_rates: Array) -> Array:
        """The density of log λ: at each value, the trapezoid rule in log α, zoomed to its peak.

        In a time unit far from the data, log λ nearly fixes α, and the peak is narrower than a row.
        """
        surface, centre = self._surface, self._surface.terms.centre
        rows = surface.rows[LOG_SHAPE]
        eta = log_rates - centre * surface.shapes[:, None]
        index = np.repeat(np.arange(rows.size), log_rates.size)
        logs = surface.log_density(rows, index, eta.ravel()).reshape(eta.shape).T
        if surface.shape_known:
            return logs[:, 0]
        out, todo = np.empty(log_rates.size), np.arange(log_rates.size)
        grid = np.broadcast_to(rows, logs.shape)
        for _ in range(_MOST_ROUNDS):
            logs = np.maximum(logs, -1e300)
            top, size = logs.max(axis=1), len(grid[0])
            weights, live = np.exp(logs - top[:, None]), logs >= top[:, None] - DEPTH
            total, step = weights.sum(axis=1), (grid[:, -1] - grid[:, 0]) / (size - 1)
            out[todo] = top + safe_log(total * step)
            # A bell with this second difference aliases by exp(-2π²/bend), times its height.
            below = np.maximum(logs - top[:, None], -1e3)
            height = np.maximum(np.maximum(below[:, :-2], below[:, 2:]), below[:, 1:-1])
            bend = abs(np.diff(below, 2, axis=1))
            again = (bend * np.maximum(height + 18, 0) > 20).any(axis=1) & (step > 1e-13)
            # Where the rows' own ends cut the peak off, the density is already negligible.
            again &= (weights[:, 0] < 1) & (weights[:, -1] < 1)
            if not again.any():
                return out
            first = np.maximum(live.argmax(axis=1) - 1, 0)[again]
            last = np.minimum(size - live[:, ::-1].argmax(axis=1), size - 1)[again]
            todo, start, step = todo[again], grid[again, 0], step[again]
            size = max(2 * int((last - first).max()), 32) + 1
            grid = np.linspace(start + first * step, start + last * step, size, axis=1)
            eta = log_rates[todo, None] - centre * np.exp(grid)
            logs = surface.log_density(grid.ravel(), np.arange(grid.size), eta.ravel())
            logs = logs.reshape(grid.shape)
        raise ArithmeticError("The posterior of λ did not converge.")

    def mean(self) -> float:
        if self._moments_below <= 1:
            return math.inf
        surface = self._surface.covering(1)
        return float(safe_exp(log_sum_exp(surface.log_weights + surface.log_rate_means())))

    def std(self) -> float:
        """By the law of total variance, in logs."""
        if self._moments_below <= 2:
            return math.inf
        surface = self._surface.covering(2)
        means = surface.log_rate_means()
        mean = log_sum_exp(surface.log_weights + means)
        between = np.maximum(means, mean) + safe_log(-np.expm1(-abs(means - mean)))
        parts = np.logaddexp(2 * between, 2 * means + safe_log(surface.rows[SPREAD]))
        return float(safe_exp(log_sum_exp(surface.log_weights + parts) / 2))

    def var(self) -> float:
        return self.std() * self.std()


def _trace(log_density: Callable[[Array], Array], low: float, high: float) -> tuple[Array, Array]:
    """Points at which a spline follows a log density with one mode, and its values there."""
    points = np.linspace(low, high, 65)
    logs = log_density(points)
    for _ in range(_MOST_ROUNDS):
        live = np.flatnonzero(logs > logs.max() - DEPTH + 6)
        keep = slice(max(live[0] - 1, 0), live[-1] + 2)
        points, logs = points[keep], logs[keep]
        below, widths = logs - logs.max(), np.diff(points)
        rough = np.ones(widths.size, dtype=bool)
        if points.size > 16:
            fourth = np.maximum(below, -1e3)
            for order in range(1, 5):
                fourth = np.diff(fourth) / (points[order:] - points[:-order])
            fourth = abs(fourth[np.clip(np.arange(widths.size + 1) - 2, 0, fourth.size - 1)])
            error = np.maximum(fourth[1:], fourth[:-1]) * widths**4 / 16
            height = np.maximum(below[1:], below[:-1])
            rough = (error * np.exp(height / 2) > _SPLINE_ERROR) | (abs(np.diff(below)) > 12)
        # With very many units, rounding in the log density looks like roughness.
        if not rough.any() or points.size > 2000:
            return points, logs
        cells = np.flatnonzero(rough)
        middles = points[cells] + widths[cells] / 2
        points = np.insert(points, cells + 1, middles)
        logs = np.insert(logs, cells + 1, log_density(middles))
    raise ArithmeticError("The posterior of λ did not converge.")
