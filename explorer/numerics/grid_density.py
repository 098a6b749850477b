"""A distribution known through its density on a grid."""

import math

import numpy as np
from numpy.typing import ArrayLike

from explorer.numerics.arrays import Array, safe_exp, safe_log
from explorer.numerics.distribution import Distribution

_CELLS = 4096


class GridDensity(Distribution):
    """A smooth density from unnormalised log values at increasing points that cover its mass.

    With `in_logs`, the points are log x and the values are the density of log X. A cubic spline
    joins the log values, so a few dozen points give about six digits. Moments count only the
    mass on the grid; `moments_below` is the order from which the true ones are infinite.
    """

    def __init__(
        self,
        points: ArrayLike,
        log_density: ArrayLike,
        *,
        in_logs: bool = False,
        moments_below: float = math.inf,
        moment_note: str = "",
    ) -> None:
        from scipy.interpolate import CubicSpline

        z, logs = np.asarray(points, dtype=float), np.asarray(log_density, dtype=float)
        keep = logs > logs.max() - 700
        z, logs = z[keep], logs[keep] - logs.max()
        parts = 2 * math.ceil(_CELLS / z.size)
        fine = np.interp(np.arange((z.size - 1) * parts + 1) / parts, np.arange(z.size), z)
        self._log_density = CubicSpline(z, logs)
        density = np.exp(self._log_density(fine))
        # Simpson's rule over pairs of fine cells.
        sixth = np.diff(fine[::2]) / 6
        cells = sixth * (density[:-2:2] + 4 * density[1::2] + density[2::2])
        weights = np.zeros(fine.size)
        weights[:-2:2] += sixth
        weights[1::2] += 4 * sixth
        weights[2::2] += sixth
        self._total = cells.sum()
        self._edges, self._levels = fine[::2], np.r_[0, np.cumsum(cells)] / self._total
        self._x = safe_exp(fine) if in_logs else fine
        self._weights = weights * density / self._total
        self._in_logs, self._moments_below = in_logs, moments_below
        self.moment_note = moment_note

    def _density(self, z: Array) -> Array:
        return np.exp(self._log_density(z)) / self._total

    def _level(self, z: Array) -> Array:
        cell = np.searchsorted(self._edges, z, "right") - 1
        left = self._edges[cell]
        ends = self._density(np.array([left, (left + z) / 2, z]))
        return np.minimum(self._levels[cell] + (z - left) * (np.array([1, 4, 1]) @ ends) / 6, 1)

    def _inside(self, z: Array) -> Array:
        return np.clip(z, self._edges[0], self._edges[-1])

    def _pdf(self, x: Array) -> Array:
        z = safe_log(x) if self._in_logs else x
        density = np.where(z == self._inside(z), self._density(self._inside(z)), 0.0)
        return density / np.where(x > 0, x, 1) if self._in_logs else density

    def _cdf(self, x: Array) -> Array:
        return self._level(self._inside(safe_log(x) if self._in_logs else x))

    def _ppf(self, q: Array) -> Array:
        z = np.interp(q, self._levels, self._edges)
        cell = np.diff(self._edges).max()
        for _ in range(2):
            z = self._inside(z - np.clip((self._level(z) - q) / self._density(z), -cell, cell))
        return safe_exp(z) if self._in_logs else z

    def mean(self) -> float:
        return float(self._weights @ self._x) if self._moments_below > 1 else math.inf

    def var(self) -> float:
        if self._moments_below <= 2 or not math.isfinite(self.mean()):
            return math.inf
        with np.errstate(over="ignore"):
            return float(self._weights @ (self._x - self.mean()) ** 2)
