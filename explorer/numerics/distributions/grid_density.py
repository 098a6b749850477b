"""A distribution from its log density on a grid, by cubic spline interpolation."""

import math
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from explorer.numerics.arrays import Array, safe_exp, safe_log
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.jit import kernel, kernel_part

CELLS = 4096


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
        cells: int = CELLS,
    ) -> None:
        z, logs = np.asarray(points, dtype=float), np.asarray(log_density, dtype=float)
        keep = logs > logs.max() - 700
        self._knots, logs = z[keep], logs[keep] - logs.max()
        self._widths = self._knots[1:] - self._knots[:-1]
        if not (self._widths.size and self._widths.min() > 0):
            raise ArithmeticError("A density needs two or more increasing points.")
        self._cubics = _spline(self._widths, logs)
        # Each step between knots is cut into cells, which Simpson's rule sums.
        steps, parts = self._widths.size, math.ceil(cells / logs.size)
        self._places, powers = _places(parts)
        self._mass, self._levels = np.exp(self._cubics @ powers), np.empty(steps * parts + 1)
        _accumulate(self._cubics, self._widths, self._mass, self._levels)
        self._in_logs, self._moments_below = in_logs, moments_below
        self.moment_note = moment_note

    @cached_property
    def _weights(self) -> Array:
        rule = 2.0 + 2 * (np.arange(self._places.size) % 2)
        rule[[0, -1]] = 1
        return (self._mass * rule).ravel()

    @cached_property
    def _x(self) -> Array:
        z = (self._knots[:-1, None] + self._widths[:, None] * self._places).ravel()
        return safe_exp(z) if self._in_logs else z

    def _inside(self, z: Array) -> Array:
        return np.minimum(np.maximum(z, self._knots[0]), self._knots[-1])

    def _curves(self, z: Array) -> Array:
        """The density and the cdf, at places on the grid."""
        out, rows = np.empty((2, z.size)), self._knots[1:-1].searchsorted(z, "right")
        places = (z - self._knots[rows]) / self._widths[rows]
        _evaluate(self._cubics, self._widths, self._levels, rows, places, out)
        return out

    def _pdf(self, x: Array) -> Array:
        z = safe_log(x) if self._in_logs else x
        inside = self._inside(z)
        density = np.where(z == inside, self._curves(inside)[0], 0.0)
        return density / np.where(x > 0, x, 1) if self._in_logs else density

    def _cdf(self, x: Array) -> Array:
        return self._curves(self._inside(safe_log(x) if self._in_logs else x))[1]

    def _ppf(self, q: Array) -> Array:
        z, cells = np.array(q, dtype=float), self._levels[1:-1].searchsorted(q, "right")
        _invert(self._cubics, self._widths, self._levels, self._knots, cells, z)
        return safe_exp(z) if self._in_logs else z

    def mean(self) -> float:
        return float(self._weights @ self._x) if self._moments_below > 1 else math.inf

    def var(self) -> float:
        if self._moments_below <= 2 or not math.isfinite(self.mean()):
            return math.inf
        with np.errstate(over="ignore"):
            return float(self._weights @ (self._x - self.mean()) ** 2)


def _spline(widths: Array, values: Array) -> Array:
    """The not-a-knot spline: for each step, a cubic in the share of the step, constant first."""
    chords = (values[1:] - values[:-1]) / widths
    if widths.size < 3:
        bend = (chords[-1] - chords[0]) / widths.sum()
        slopes = np.append(chords - bend * widths, chords[-1] + bend * widths[-1])
    else:
        slopes = np.empty(values.size)
        _solve_slopes(widths, chords, np.empty(values.size), slopes)
    cubics = np.empty((widths.size, 4))
    _fill_cubics(widths, values, slopes, cubics)
    return cubics


@kernel
def _fill_cubics(widths: Array, values: Array, slopes: Array, cubics: Array) -> None:
    for i in range(widths.size):
        left, right, rise = (
            slopes[i] * widths[i],
            slopes[i + 1] * widths[i],
            values[i + 1] - values[i],
        )
        cubics[i, 0], cubics[i, 1] = values[i], left
        cubics[i, 2], cubics[i, 3] = 3 * rise - 2 * left - right, left + right - 2 * rise


@lru_cache(maxsize=64)
def _places(parts: int) -> tuple[Array, Array]:
    """The ends and middles of a step's cells, and their powers from 0 to 3."""
    places = np.arange(2 * parts + 1) / (2 * parts)
    return places, np.vander(places, 4, increasing=True).T.copy()


@kernel
def _accumulate(cubics: Array, widths: Array, mass: Array, levels: Array) -> None:
    """Fill in the cdf at the cells' ends. Scale the cubics and Simpson's terms to a total of 1."""
    parts, levels[0] = mass.shape[1] // 2, 0.0
    for row in range(widths.size):
        for k in range(parts):
            cell = mass[row, 2 * k] + 4 * mass[row, 2 * k + 1] + mass[row, 2 * k + 2]
            levels[row * parts + k + 1] = levels[row * parts + k] + cell * widths[row] / (6 * parts)
    total = levels[-1]
    for i in range(levels.size):
        levels[i] /= total
    for row in range(widths.size):
        cubics[row, 0] -= math.log(total)
        for k in range(mass.shape[1]):
            mass[row, k] *= widths[row] / (6 * parts * total)


@kernel
def _solve_slopes(h: Array, chords: Array, upper: Array, slopes: Array) -> None:
    """The tridiagonal system for the slopes at the knots, by elimination."""
    n, span = h.size, h[0] + h[1]
    upper[0] = span / h[1]
    slopes[0] = ((h[0] + 2 * span) * h[1] * chords[0] + h[0] * h[0] * chords[1]) / (span * h[1])
    for i in range(1, n):
        pivot = 2 * (h[i - 1] + h[i]) - h[i] * upper[i - 1]
        upper[i] = h[i - 1] / pivot
        slopes[i] = (h[i] * (3 * chords[i - 1] - slopes[i - 1]) + 3 * h[i - 1] * chords[i]) / pivot
    last, before = h[n - 1], h[n - 2]
    span = last + before
    end = (last * last * chords[n - 2] + (2 * span + last) * before * chords[n - 1]) / span
    slopes[n] = (end - span * slopes[n - 1]) / (before - span * upper[n - 1])
    for i in range(n - 1, -1, -1):
        slopes[i] -= upper[i] * slopes[i + 1]


@kernel_part
def _density(cubics: Array, row: int, t: float) -> float:
    return math.exp(
        cubics[row, 0] + t * (cubics[row, 1] + t * (cubics[row, 2] + t * cubics[row, 3]))
    )


@kernel_part
def _simpson(cubics: Array, row: int, start: float, end: float) -> float:
    ends = _density(cubics, row, start) + _density(cubics, row, end)
    return (end - start) * (ends + 4 * _density(cubics, row, (start + end) / 2)) / 6


@kernel
def _evaluate(
    cubics: Array, widths: Array, levels: Array, rows: Array, places: Array, out: Array
) -> None:
    parts = (levels.size - 1) // widths.size
    for i in range(rows.size):
        row, t = rows[i], places[i]
        cell = int(t * parts) if t > 0 else 0
        level = levels[row * parts + cell] + widths[row] * _simpson(cubics, row, cell / parts, t)
        out[0, i], out[1, i] = _density(cubics, row, t), min(level, 1.0)


@kernel
def _invert(
    cubics: Array, widths: Array, levels: Array, knots: Array, cells: Array, z: Array
) -> None:
    """Turn the probabilities in z into quantiles, by Newton steps inside each one's cell."""
    parts = (levels.size - 1) // widths.size
    for i in range(cells.size):
        cell, row = cells[i], cells[i] // parts
        start, end = cell % parts / parts, (cell % parts + 1) / parts
        wanted, t = z[i] - levels[cell], end
        if z[i] < 1:
            t = start + wanted / (levels[cell + 1] - levels[cell]) / parts
            for _ in range(3):
                excess = _simpson(cubics, row, start, t) - wanted / widths[row]
                t = min(max(t - excess / _density(cubics, row, t), start), end)
        z[i] = knots[row] + t * widths[row] if t < 1 else knots[row + 1]
