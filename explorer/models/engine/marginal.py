"""The marginal distribution of any smooth quantity, from a quadrature grid."""

import math
from functools import cached_property

import numpy as np

from explorer.models.engine.grid import FLOOR, Grid, Integrands
from explorer.models.engine.integral import Quantity
from explorer.numerics.arrays import Array, log_sum_exp, safe_exp, safe_log
from explorer.numerics.distributions.grid_density import GridDensity
from explorer.numerics.distributions.tabulated import Tabulated, tabulate
from explorer.numerics.quadrature.level_sets import LevelSets
from explorer.numerics.quadrature.sinh_grid import Accuracy, Axis, NotConverged, adapt

_TOO_LONG = "it is decided by a tail of the posterior too long to sum"
_QUARTILES = np.array([0.25, 0.5, 0.75])
_FIRST_LEVELS = 80


class GridMarginal(Tabulated):
    """Moments are sums over the nodes, and the density is a table from the level sets.

    The table's coordinate is u = asinh((q - centre)/spread), which reaches long tails.
    """

    def __init__(self, grid: Grid, quantity: Quantity, accuracy: Accuracy, digits: int) -> None:
        self._grid, self._quantity, self._transform = grid, quantity, quantity.transform
        self._accuracy, self._tolerance = accuracy, 10.0**-digits
        self._values = self._on(grid)
        nodes, _, masses = grid.heavy
        values = self._values.ravel()[nodes]
        order = np.argsort(values)
        values, totals = values[order], np.cumsum(masses[order])
        first, centre, third = np.interp(_QUARTILES, totals, values).tolist()
        self._centre, self._spread = centre, max(3 * min(centre - first, third - centre), 1e-300)
        least = accuracy.tail / 1000
        ends = np.minimum(totals.searchsorted([least, totals[-1] - least]), values.size - 1)
        self._ends = np.arcsinh((values[ends] - centre) / self._spread)

    def _on(self, grid: Grid) -> Array:
        with np.errstate(all="ignore"):
            values = self._quantity.coordinate(grid.points)
        if not np.isfinite(values).all():
            values = np.nan_to_num(values, nan=0.0, posinf=1e100, neginf=-1e100)
        return values.reshape(grid.shape)

    def _tabulate(self) -> GridDensity:
        grid, values = self._grid, self._values
        u = np.linspace(*self._ends, _FIRST_LEVELS)
        while True:
            sets = LevelSets(grid.log_masses, values)
            first, second = self._densities(sets, u)
            # A ripple in the density all but cancels in the cdf.
            if np.abs(first - second).sum() < 10 * self._tolerance * first.sum():
                break
            try:
                grid = grid.finer([2] * values.ndim)
            except NotConverged:
                break
            values = self._on(grid)
        known = u, safe_log(first)
        return tabulate(
            lambda u: safe_log(self._densities(sets, u)[0]),
            *self._ends,
            self._tolerance / 10,
            known,
        )

    def _densities(self, sets: LevelSets, u: Array) -> Array:
        return sets.densities(self._centre + self._spread * np.sinh(u)) * np.cosh(u)

    def _value(self, u: Array) -> Array:
        return self._transform.value(self._centre + self._spread * np.sinh(u))

    def _coordinate(self, x: Array) -> tuple[Array, Array]:
        z = np.minimum(np.maximum(self._transform.coordinate(x), -1e100), 1e100)
        offset = z - self._centre
        log_stretch = self._transform.log_stretch(z) + np.log(np.hypot(self._spread, offset))
        return np.arcsinh(offset / self._spread), log_stretch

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
        def evaluate(axes: list[Axis]) -> Integrands:
            grid = self._grid.with_axes(axes)
            offsets = (self._values if grid is self._grid else self._on(grid)) - self._centre
            if self._transform.is_identity:
                growth = np.log(np.hypot(offsets, self._spread))
            else:
                growth = np.maximum(offsets, 0) + np.log1p(np.exp(-np.abs(offsets)))
            return Integrands(grid, np.array([grid.log_masses, _tilted(grid, order * growth)]))

        return adapt(evaluate, list(self._grid.axes), accuracy=self._accuracy).grid

    def _summed(self, logs: Array, values: Array) -> tuple[float, float]:
        transform, live = self._transform, logs > FLOOR
        logs, values = logs[live], values[live]
        if transform.is_identity or transform.is_bounded:
            masses, x = np.exp(logs), transform.value(values)
            mean = float(masses @ x)
            return mean, math.sqrt(masses @ (x - mean) ** 2)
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


def _tilted(grid: Grid, log_factors: Array) -> Array:
    """Nodes at the floor have no mass, however large the factor is there."""
    return grid.log_masses + np.where(grid.log_masses > FLOOR, log_factors, 0)
