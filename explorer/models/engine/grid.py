"""A product grid for the sinh-trapezoid rule, sheared along the density's correlations."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from explorer.numerics import progress
from explorer.numerics.arrays import Array, log_sum_exp
from explorer.numerics.modes import LogDensity
from explorer.numerics.quadrature.sinh_grid import Axis, NotConverged, waves
from explorer.numerics.quadrature.uniform_grid import UniformGrid, subdivide_logs

#: The most nodes by dimension: for a grid that is still quick, and for any grid.
QUICK_NODES = {1: 1_000, 2: 20_000, 3: 250_000}
MOST_NODES = {1: 5_000, 2: 500_000, 3: 1_500_000}
#: A density of 0 is held this far below the peak, so that differences of logs stay numbers.
FLOOR = -1e6
_LIGHTEST_LOG_MASS = -34.0
_POINTS_PER_REPORT = 2**14
# A grid this small is quicker to evaluate whole than to piece together.
_FEW_NODES = 3000


@dataclass(frozen=True, eq=False)
class Grid:
    """The nodes centre + factor @ (a node of each axis). `factor` is lower triangular."""

    log_density: LogDensity
    centre: Array
    factor: Array
    axes: tuple[Axis, ...]
    #: The axes and the log densities of an earlier grid, whose nodes this one may share.
    known: tuple[tuple[Axis, ...], Array] | None = None

    def with_axes(self, axes: Sequence[Axis], most_nodes: int | None = None) -> "Grid":
        if tuple(axes) == self.axes:
            return self
        if math.prod(axis.size for axis in axes) > (most_nodes or MOST_NODES[len(axes)]):
            raise NotConverged
        return replace(self, axes=tuple(axes), known=self.evaluated)

    def finer(self, parts: Sequence[int], most_nodes: int | None = None) -> "Grid":
        """With each step cut into so many parts, by axis. It raises NotConverged if too large."""
        axes = [axis.finer(k) for axis, k in zip(self.axes, parts, strict=True)]
        grid = self.with_axes(axes, most_nodes)
        return grid if grid is self else self._finer.setdefault(tuple(parts), grid)

    @cached_property
    def _finer(self) -> dict[tuple[int, ...], "Grid"]:
        """Every marginal and every average asks for the same few."""
        return {}

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.axes)

    def _along(self, axis: int, values: Array) -> Array:
        return values.reshape(-1, *[1] * (len(self.axes) - axis - 1))

    @cached_property
    def points(self) -> Array:
        """Of shape (dimensions, nodes), with the last axis running fastest."""
        points = np.empty((len(self.axes), *self.shape))
        for k, row in enumerate(self.factor):
            *earlier, own = (self._along(j, row[j] * self.axes[j].z) for j in range(k + 1))
            np.add(sum(earlier, self.centre[k]), own, out=points[k])
        return points.reshape(len(self.axes), -1)

    @cached_property
    def evaluated(self) -> tuple[tuple[Axis, ...], Array]:
        """The axes, and the log density at each node."""
        overlap = (
            self.known and math.prod(self.shape) > _FEW_NODES and _overlap(self.known[0], self.axes)
        )
        if not (self.known and overlap):
            return self.axes, self._log_densities(self.points).reshape(self.shape)
        logs, new = np.empty(self.shape), np.ones(self.shape, dtype=bool)
        there, here = overlap
        logs[here], new[here] = self.known[1][there], False
        if new.any():
            logs[new] = self._log_densities(self.points.compress(new.ravel(), axis=1))
        return self.axes, logs

    def _log_densities(self, points: Array) -> Array:
        parts, size = [], points.shape[1]
        for start in range(0, size, _POINTS_PER_REPORT):
            progress.report(start / size, "Integrating")
            # A target may keep what it found at these very points, for the marginals.
            whole = size <= _POINTS_PER_REPORT
            block = points if whole else points[:, start : start + _POINTS_PER_REPORT]
            parts.append(self.log_density(block))
        return np.concatenate(parts)

    @cached_property
    def _sums(self) -> tuple[Array, float]:
        logs = self.evaluated[1]
        top = float(logs.max())
        if not math.isfinite(top):
            raise NotConverged
        logs = logs - top
        logs += sum(self._along(k, axis.log_widths) for k, axis in enumerate(self.axes))
        total = float(log_sum_exp(logs))
        volume = float(np.log(self.factor.diagonal()).sum())
        logs -= total
        return np.maximum(logs, FLOOR, out=logs), top + total + volume

    @property
    def log_masses(self) -> Array:
        """The log of each node's share of the integral, in the grid's shape."""
        return self._sums[0]

    @property
    def log_integral(self) -> float:
        return self._sums[1]

    @cached_property
    def heavy(self) -> tuple[Array, Array, Array]:
        """The flat indices, the points and the masses of the nodes that count."""
        logs = self.log_masses.ravel()
        nodes = np.flatnonzero(logs > _LIGHTEST_LOG_MASS)
        return nodes, self.points[:, nodes], np.exp(logs[nodes])

    @property
    def wall_mass(self) -> float:
        """The mass of the nodes next to one of density 0. A jump there can misplace half of it."""
        total = 0.0
        if self.log_masses.min() <= FLOOR:
            for axis in range(len(self.axes)):
                logs = self.log_masses.swapaxes(0, axis)
                walls = np.diff(logs <= FLOOR, axis=0)
                total += np.exp(np.maximum(logs[1:][walls], logs[:-1][walls])).sum()
        return float(total)

    @cached_property
    def test_weights(self) -> Array:
        """Columns: the heavy masses, and these times a cosine and a sine along each axis.

        A sum with the waves is an integrand's content near half the grid's frequency.
        """
        nodes, _, masses = self.heavy
        places = np.unravel_index(nodes, self.shape)
        columns = [waves(size)[place] for size, place in zip(self.shape, places, strict=True)]
        return masses[:, None] * np.column_stack([np.ones(nodes.size), *columns])

    @cached_property
    def _by_index(self) -> UniformGrid:
        # Each line is floored below its own peak, lest interpolation ring at a cliff.
        logs = np.maximum(self.log_masses, -200)
        logs = np.maximum(logs, logs.max(axis=-1, keepdims=True) - 60)
        parts = min(round((3000 / logs.size) ** (1 / logs.ndim)), 16)
        indices = [np.arange(float(size)) for size in self.shape]
        for axis in range(logs.ndim if parts > 1 else 0):
            logs = subdivide_logs(logs, axis, parts)
            indices[axis] = np.arange(logs.shape[axis]) / parts
        return UniformGrid(tuple(indices), (True,) * logs.ndim, logs[None])

    def quantiles(self, levels: Array) -> Array:
        """Points of the unit cube as points of the density: the inverse Rosenblatt transform."""
        places = self._by_index.places(levels)
        for axis, place, indices in zip(self.axes, places, self._by_index.points, strict=True):
            place *= indices[1]
            axis.move_to_z(place)
        return self.centre[:, None] + self.factor @ places


def _overlap(
    old: Sequence[Axis], new: Sequence[Axis]
) -> tuple[tuple[slice, ...], tuple[slice, ...]] | None:
    """Where the shared nodes lie in each grid, if only the ends of the axes have moved."""
    there, here = [], []
    for a, b in zip(old, new, strict=True):
        first, end = max(a.first, b.first), min(a.last, b.last) + 1
        if (a.centre, a.scale, a.step) != (b.centre, b.scale, b.step) or end <= first:
            return None
        there.append(slice(first - a.first, end - a.first))
        here.append(slice(first - b.first, end - b.first))
    return tuple(there), tuple(here)


@dataclass(frozen=True, eq=False)
class Integrands:
    """A grid as `adapt` reads it: the log masses, and perhaps those of a moment."""

    grid: Grid
    log_cells: Array
    roughness: Sequence[float] = (0.0, 0.0, 0.0)
