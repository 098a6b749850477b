"""The marginal distribution of any smooth quantity, from a quadrature grid."""

import math
from functools import cached_property

import numpy as np
from scipy.special import expit, ndtr

from explorer.errors import probability
from explorer.models.engine.grid import FLOOR, Grid, Integrands
from explorer.models.engine.integral import Quantity
from explorer.numerics.arrays import Array, log_sum_exp, safe_exp, safe_log
from explorer.numerics.distributions.grid_density import GridDensity
from explorer.numerics.distributions.tabulated import Tabulated, tabulate
from explorer.numerics.quadrature.level_sets import LevelSets
from explorer.numerics.quadrature.sinh_grid import USUAL, Accuracy, Axis, NotConverged, adapt
from explorer.numerics.sampling.quasi_random import quasi_random_points

_TOO_LONG = "it is decided by a tail of the posterior too long to sum"
_QUARTILES = np.array([0.25, 0.5, 0.75])
_FIRST_LEVELS, _CELLS = 80, 768
# Level sets converge as a power of the step, where sums converge exponentially. Above one
# dimension, more digits in a table would need a very large grid.
_MOST_TABLE_DIGITS = 6
_LARGEST_RIPPLE, _MANY_POINTS = 0.02, 2**17
# Up to this many e-folds above the peak's value, moments need not be summed in logs.
_SAFE_LOG = 100.0
_OTHERS = ~np.eye(5, dtype=bool)
# The shares of the spare probability that an HPD interval may leave below it, as logits.
_HPD_LOGITS = 2 * np.sinh(np.linspace(-3.2, 3.2, 81))


class GridMarginal(Tabulated):
    """Moments are sums over the nodes, and the density is a table from the level sets.

    The table's coordinate is u = asinh((q - centre)/spread), which reaches long tails.
    """

    def __init__(self, grid: Grid, quantity: Quantity, accuracy: Accuracy, digits: int) -> None:
        self._grid, self._quantity, self._transform = grid, quantity, quantity.transform
        digits = digits if len(grid.axes) == 1 else min(digits, _MOST_TABLE_DIGITS)
        self._accuracy, self._tolerance = accuracy, 10.0**-digits
        self._values = self._on(grid)

    @cached_property
    def _scale(self) -> tuple[float, float, tuple[float, float]]:
        """The centre and the spread that define u, and the range of u."""
        nodes, _, masses = self._grid.heavy
        values = self._values.ravel()[nodes]
        order = np.argsort(values)
        values, totals = values[order], np.cumsum(masses[order])
        first, centre, third = np.interp(_QUARTILES, totals, values).tolist()
        spread = max(3 * min(centre - first, third - centre), 1e-300)
        least = self._accuracy.tail / 1000
        ends = np.minimum(totals.searchsorted([least, totals[-1] - least]), values.size - 1)
        low, high = np.arcsinh((values[ends] - centre) / spread).tolist()
        # Just inside, or rounding would decide whether the level sets reach the last nodes.
        margin = 1e-9 * (high - low)
        return centre, spread, (low + margin, high - margin)

    @property
    def _centre(self) -> float:
        return self._scale[0]

    @property
    def _spread(self) -> float:
        return self._scale[1]

    def _at(self, points: Array) -> Array:
        with np.errstate(all="ignore"):
            values = self._quantity.coordinate(points)
        if not np.isfinite(values).all():
            values = np.nan_to_num(values, nan=0.0, posinf=1e100, neginf=-1e100)
        return values

    def _on(self, grid: Grid) -> Array:
        return self._at(grid.points).reshape(grid.shape)

    def _tabulate(self) -> GridDensity:
        grid, values, parts = self._grid, self._values, 1
        u, missing = np.linspace(*self._scale[2], _FIRST_LEVELS), math.inf
        while True:
            sets = LevelSets(*_collapsed(grid.log_masses, values))
            first, second = self._densities(sets, u)
            # A ripple in the density all but cancels in the cdf.
            ripple = np.abs(first - second).sum() / max(first.sum(), 1e-300)
            table, before, missing = None, missing, math.inf
            if ripple < 10 * self._tolerance and first.any():
                # Both partitions share an error of interpolation, but it shows in the mass.
                table, missing = self._table_from(sets, u, first)
                stalled = before / 2 < missing < 100 * self._tolerance
                # In one dimension a finer grid costs next to nothing.
                if missing < (3 if values.ndim > 1 else 0.5) * self._tolerance or stalled:
                    return table
            parts *= 2
            try:
                grid = self._grid.finer([parts] * values.ndim)
            except NotConverged:
                break
            values = self._on(grid)
        if table is None and ripple < _LARGEST_RIPPLE and first.any():
            table, missing = self._table_from(sets, u, first)
        return (
            table if table is not None and missing < _LARGEST_RIPPLE / 10 else self._from_points()
        )

    def _table_from(self, sets: LevelSets, u: Array, known: Array) -> tuple[GridDensity, float]:
        """The table that starts from the densities at u, and how far its mass was from 1."""

        def log_density(u: Array) -> Array:
            return safe_log(self._densities(sets, u)[0])

        # Simpson's error falls with the fourth power of the number of cells.
        cells = round(_CELLS * max(1e-5 / self._tolerance, 1) ** 0.25)
        table = tabulate(
            log_density, *self._scale[2], self._tolerance / 10, (u, safe_log(known)), cells
        )
        peak = np.argmax(known, keepdims=True)
        return table, float(abs(known[peak] * self._spread / table._pdf(u[peak]) - 1)[0])

    def _from_points(self) -> GridDensity:
        """For a quantity that no grid resolves: its histogram over quasi-random points."""
        points = self._grid.quantiles(quasi_random_points(_MANY_POINTS, len(self._grid.axes)))
        u = np.arcsinh((self._at(points) - self._centre) / self._spread)
        edges = np.unique(np.quantile(u, ndtr(np.linspace(-4, 4, 161))))
        heights = (np.histogram(u, edges)[0] + 0.5) / np.diff(edges)
        # Four knots to a bin keep the spline from ringing.
        knots = np.interp(np.arange(4 * edges.size - 3) / 4, np.arange(edges.size), edges)
        return GridDensity(knots, np.interp(knots, (edges[1:] + edges[:-1]) / 2, np.log(heights)))

    def _densities(self, sets: LevelSets, u: Array) -> Array:
        return sets.densities(self._centre + self._spread * np.sinh(u)) * np.cosh(u)

    def _value(self, u: Array) -> Array:
        return self._transform.value(self._centre + self._spread * np.sinh(u))

    def _coordinate(self, x: Array) -> tuple[Array, Array]:
        z = np.minimum(np.maximum(self._transform.coordinate(x), -1e100), 1e100)
        offset = z - self._centre
        log_stretch = self._transform.log_stretch(z) + np.log(np.hypot(self._spread, offset))
        return np.arcsinh(offset / self._spread), log_stretch

    def hpd(self, confidence: float = 0.95) -> tuple[float, float]:
        # The table gives the densities at many intervals' ends at once, so one pass will do.
        below = (1 - probability(confidence, "confidence")) * expit(_HPD_LOGITS)
        u = self._table._ppf(np.concatenate([below, below + confidence]))
        z = self._centre + self._spread * np.sinh(u)
        with np.errstate(all="ignore"):
            logs = np.log(self._table._pdf(u) / np.cosh(u)) - self._transform.log_stretch(z)
            gaps, x = logs[: below.size] - logs[below.size :], self._transform.value(z)
            best = int(np.argmin(x[below.size :] - x[: below.size]))
        near = slice(max(best - 2, 0), best + 3)
        gap = gaps[near]
        if not (gap.size == 5 and gap[0] < 0 < gap[-1] and (gap[1:] > gap[:-1]).all()):
            return super().hpd(confidence)
        # Lagrange's polynomial for the logit, as a function of the gap, at 0.
        weights = np.where(_OTHERS, gap / (gap - gap[:, None] + ~_OTHERS), 1).prod(axis=1)
        share = (1 - confidence) * expit(weights @ _HPD_LOGITS[near])
        low, high = self._value(self._table._ppf(np.array([share, share + confidence]))).tolist()
        return low, high

    @cached_property
    def _moments(self) -> tuple[float, float]:
        """The mean and the sd, from a grid that also holds the tail which they weigh."""
        for order in (2, 1):
            if order < self._quantity.moments_below:
                try:
                    grid = self._grid if self._transform.is_bounded else self._covering(order)
                except NotConverged:
                    continue
                values = self._values if grid is self._grid else self._on(grid)
                mean, sd = self._summed(grid.log_masses.ravel(), values.ravel())
                return mean, sd if order == 2 else math.inf
        return math.inf, math.inf

    def _covering(self, order: int) -> Grid:
        peak = self._values.flat[self._grid.log_masses.argmax()]

        def evaluate(axes: list[Axis]) -> Integrands:
            grid = self._grid.with_axes(axes)
            offsets = (self._values if grid is self._grid else self._on(grid)) - peak
            if self._transform.is_identity:
                growth = np.log(np.hypot(offsets, self._spread))
            else:
                growth = np.maximum(offsets, 0) + np.log1p(np.exp(-np.abs(offsets)))
            return Integrands(grid, np.array([grid.log_masses, _tilted(grid, order * growth)]))

        try:
            return adapt(evaluate, list(self._grid.axes), accuracy=self._accuracy).grid
        except NotConverged:
            if self._accuracy.ripple > USUAL.ripple / 4:
                raise
        # Fewer digits than were asked for are better than no moment.
        return adapt(evaluate, list(self._grid.axes)).grid

    def _summed(self, logs: Array, values: Array) -> tuple[float, float]:
        transform, live = self._transform, logs > FLOOR
        logs, values = logs[live], values[live]
        if transform.is_identity or transform.is_bounded:
            masses, x = np.exp(logs), transform.value(values)
            mean = float(masses @ x)
            return mean, math.sqrt(masses @ (x - mean) ** 2)
        peak = values[logs.argmax()]
        if values.max() - peak < _SAFE_LOG:
            masses, x = np.exp(logs), np.expm1(values - peak)
            excess, size = float(masses @ x), float(safe_exp(peak))
            if excess > -0.9 and 0 < size < math.inf:
                sd = size * math.sqrt(masses @ (x - excess) ** 2)
                return transform.low + size * (1 + excess), sd
        log_mean = log_sum_exp(logs + values)
        gaps = values - log_mean
        log_gaps = np.maximum(gaps, 0) + safe_log(-np.expm1(-np.abs(gaps)))
        log_sd = log_mean + log_sum_exp(logs + 2 * log_gaps) / 2
        return transform.low + float(safe_exp(log_mean)), float(safe_exp(log_sd))

    @property
    def moment_note(self) -> str:  # type: ignore[override]
        if self._quantity.moments_below <= 2:
            return self._quantity.moment_note
        return _TOO_LONG if self.std() == math.inf else ""

    def mean(self) -> float:
        return self._moments[0]

    def std(self) -> float:
        return self._moments[1]

    def var(self) -> float:
        return self.std() * self.std()


def _collapsed(log_masses: Array, values: Array) -> tuple[Array, Array]:
    """With the axes along which the quantity does not change summed out."""
    for axis in reversed(range(values.ndim)):
        if values.ndim > 1 and (values == values.take([0], axis)).all():
            log_masses, values = log_sum_exp(log_masses, axis), values.take(0, axis)
    return log_masses, values


def _tilted(grid: Grid, log_factors: Array) -> Array:
    """Nodes at the floor have no mass, however large the factor is there."""
    return grid.log_masses + np.where(grid.log_masses > FLOOR, log_factors, 0)
