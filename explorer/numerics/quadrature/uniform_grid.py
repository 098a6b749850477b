"""The integral of a density by the trapezoid rule, on an adaptive uniform grid.

For a smooth density that dies away, the rule's error falls exponentially with the number of
points, and the density's own spectrum says when there are enough.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from explorer.numerics.arrays import Array, log_sum_exp
from explorer.numerics.progress import report
from explorer.numerics.quadrature.rosenblatt import SAMPLING_PARTS, accumulate, interpolate, locate

MAX_NODES = 3 * 10**6
_SEARCH_POINTS = 13
_MOST_ROUNDS = 60
_STENCIL = 8
_BLOCK_CELLS, _BLOCK_POINTS = 48, 64
# The spectrum is read a little below the Nyquist frequency, where no phase can hide it.
_FREQUENCY = 0.8 * math.pi

Tables = Callable[[Sequence[Array]], Array]


class GridTooLarge(ArithmeticError):
    """The density does not fit on a grid of MAX_NODES points."""


@dataclass(frozen=True)
class Axis:
    """Where to start looking along one coordinate; or, as `values`, all that it can be."""

    low: float = 0.0
    high: float = 0.0
    widest_step: float = math.inf
    values: Array | None = None


@dataclass(frozen=True, eq=False)
class UniformGrid:
    """Tables on a grid: first a log density, then any smooth companions."""

    points: tuple[Array, ...]
    #: Which axes are continuous; along the others the density is summed.
    smooth: tuple[bool, ...]
    tables: Array

    @cached_property
    def log_sum(self) -> float:
        return float(log_sum_exp(self.tables[0]))

    @property
    def log_integral(self) -> float:
        steps = (z[1] - z[0] for z, smooth in zip(self.points, self.smooth, strict=True) if smooth)
        return self.log_sum + sum(map(math.log, steps))

    def log_marginal(self, axis: int) -> Array:
        """The log of the share of the mass at each point of one axis."""
        profile = _profile(self.tables[0], axis)
        weights = np.exp(np.maximum(_around(self.tables[0], axis) - profile[:, None], -200))
        return np.log(weights.sum(axis=(0, 2))) + profile - self.log_sum

    def log_ratio(self, logs: Array, highest_edge: float) -> float | None:
        """log Σ exp(logs) over the density's own sum; None if the faces stand too high for that."""
        top = logs.max()
        for axis, smooth in enumerate(self.smooth):
            if (
                smooth
                and _around(logs, axis)[:, :: logs.shape[axis] - 1].max() > top + highest_edge
            ):
                return None
        return float(top + math.log(np.exp(logs - top).sum()) - self.log_sum)

    def refined(self, parts: Sequence[int]) -> "UniformGrid":
        """Each cell cut into so many parts along each axis, by interpolation."""
        points, tables = list(self.points), self.tables
        for axis in reversed(range(len(parts))):
            if parts[axis] > 1:
                tables = subdivide(tables, axis + 1, parts[axis])
                z = points[axis]
                points[axis] = np.linspace(z[0], z[-1], tables.shape[axis + 1])
        return self if tables is self.tables else UniformGrid(tuple(points), self.smooth, tables)

    def quantiles(self, levels: Array) -> tuple[Array, Array]:
        """Turn points of the unit cube into points of the density, one axis after another.

        Returns their coordinates and the companion tables there. The conditional quantiles of
        neighbouring grid lines are nearly linear in the earlier coordinates, so are interpolated.
        """
        places, values = self.places(levels), np.empty((len(self.tables) - 1, levels.shape[1]))
        sizes, smooth = np.array(self.tables.shape[1:]), np.array(self.smooth)
        companions = self.tables[1:].reshape(len(values), math.prod(sizes))
        work = np.empty(4**sizes.size, np.int64), np.empty(4**sizes.size)
        interpolate(np.ascontiguousarray(companions), sizes, smooth, places, *work, values)
        where = [
            np.interp(p, np.arange(z.size), z) for p, z in zip(places, self.points, strict=True)
        ]
        return np.array(where), values

    def places(self, levels: Array) -> Array:
        """Those points as fractional indices along each axis."""
        places, cdfs = np.empty(levels.shape), self._conditional_cdfs
        starts = np.cumsum([0, *(cdf.size for cdf in cdfs)])
        sizes, smooth = np.array(self.tables.shape[1:]), np.array(self.smooth)
        flat = np.concatenate([cdf.ravel() for cdf in cdfs])
        block = 2 ** (sizes.size - 1) + 1, _BLOCK_POINTS
        work = np.empty(block, np.int64), np.empty(block)
        locate(flat, starts, sizes, smooth, np.array(levels, order="C"), *work, places)
        return places

    @cached_property
    def _conditional_cdfs(self) -> list[Array]:
        """For each axis, the cdf along every line of the axes before it. Discrete axes lead."""
        logs, cdfs = self.tables[0], []
        for smooth in reversed(self.smooth):
            lines = np.require(logs.reshape(-1, logs.shape[-1]), float, ["C", "W"])
            fine = subdivide(lines, 1, SAMPLING_PARTS) if smooth else lines.copy()
            totals = np.empty((len(lines), fine.shape[1] + (not smooth)))
            log_sums = np.empty(len(lines))
            accumulate(lines, fine, smooth, totals, log_sums)
            cdfs.append(totals)
            logs = log_sums.reshape(logs.shape[:-1])
        return cdfs[::-1]


def adaptive_grid(tables: Tables, axes: Sequence[Axis], depth: float, ripple: float) -> UniformGrid:
    """A grid on which the density `tables(points)[0]` falls by `depth` in logs on every side.

    Steps shrink until the spectrum near the Nyquist frequency is below `ripple`; the error of
    the rule is then between the 2.5th and the 6th power of that.
    """
    smooth = tuple(axis.values is None for axis in axes)
    free = [a for a in range(len(axes)) if smooth[a]]
    points = [
        np.linspace(axis.low, axis.high, _SEARCH_POINTS) if axis.values is None else axis.values
        for axis in axes
    ]
    searching = True
    for done in range(_MOST_ROUNDS):
        if math.prod(z.size for z in points) > MAX_NODES:
            break
        report(done / (done + 3), "Integrating")
        with np.errstate(all="ignore"):
            values = tables(points)
        logs = np.where(values[0] < np.inf, values[0], -np.inf)
        if logs.max() == -np.inf:
            break
        logs -= logs.max()
        profiles = {a: _profile(logs, a) for a in free}
        spans = {a: _span(points[a], profiles[a], depth) for a in free}
        open_axes = [a for a in free if max(profiles[a][0], profiles[a][-1]) > -depth]
        if searching:
            wasteful = any(high - low < 0.4 * np.ptp(points[a]) for a, (low, high) in spans.items())
            # Coarse grids can chase each other for ever; the fixed steps below cannot.
            searching = (wasteful or bool(open_axes)) and done < _MOST_ROUNDS // 4
            if searching:
                # While one axis is coarse, the others see a slice off the peak: keep them wide.
                slack = min(max(depth, *map(_coarseness, profiles.values())), 1e12)
                for a, (low, high) in spans.items():
                    wide = np.clip(_span(points[a], profiles[a], slack), *points[a][[0, -1]])
                    points[a] = np.linspace(min(low, wide[0]), max(high, wide[1]), _SEARCH_POINTS)
                continue
        weights, changes = np.exp(np.maximum(logs, -200)), {}
        for a, (low, high) in spans.items():
            z, step = points[a], points[a][1] - points[a][0]
            wanted = min(step * _shrink(_ripple(weights, a), ripple), axes[a].widest_step)
            if wanted > 0.999 * step and np.isfinite(values).all():
                if a not in open_axes:
                    continue
                low, high = min(low, z[0]), max(high, z[-1])
            count = min(math.ceil((high - low) / wanted - 1e-6), MAX_NODES)
            changes[a] = low + wanted * np.arange(max(count + 1, _STENCIL))
        if not changes:
            return UniformGrid(tuple(points), smooth, values)
        points = [changes.get(a, z) for a, z in enumerate(points)]
    raise GridTooLarge


def _around(values: Array, axis: int) -> Array:
    """Reshaped to three axes, of which this is the middle one."""
    return values.reshape(math.prod(values.shape[:axis]), values.shape[axis], -1)


def _profile(logs: Array, axis: int) -> Array:
    return _around(logs, axis).max(axis=0).max(axis=1)


def _span(z: Array, profile: Array, depth: float, margin: float = 1.0) -> tuple[float, float]:
    """Where the profile stays above -depth, with a margin; carried on past an open end."""
    step, ends = z[1] - z[0], []
    for along, heights, outwards in ((z, profile, -step), (z[::-1], profile[::-1], step)):
        first = int(np.argmax(heights > -depth - margin))
        if first > 0:
            # The crossing, were the profile a parabola about its peak; not if it is far too coarse.
            outer, inner = np.sqrt(-np.maximum(heights[first - 1 : first + 1], -1e300))
            back = (math.sqrt(depth + margin) - inner) / (outer - inner)
            ends.append(
                along[first]
                + outwards * (min(back + 0.3, 1) if outer < 3 * math.sqrt(depth) else 1)
            )
        else:
            fall = heights[1] - heights[0]
            cells = (heights[0] + depth + 2 * margin) / fall if fall > 0 else math.inf
            ends.append(along[0] + outwards * math.ceil(min(cells, 2 * z.size)))
    return ends[0], ends[1]


def _coarseness(profile: Array) -> float:
    """A generous bound on how far the true peak may stand above the highest point."""
    peak = int(np.argmax(profile))
    return -max(profile[i] for i in (peak - 2, peak + 2) if 0 <= i < profile.size) / 2


def _ripple(weights: Array, axis: int) -> float:
    phase = _FREQUENCY * np.arange(weights.shape[axis])
    lines = _around(weights, axis).swapaxes(0, 1).reshape(phase.size, -1)
    cosine, sine, total = np.array([np.cos(phase), np.sin(phase), np.ones(phase.size)]) @ lines
    return float(np.sqrt(cosine**2 + sine**2).sum() / total.sum())


def _shrink(seen: float, ripple: float) -> float:
    """The factor on the step that would bring a nearly Gaussian spectrum down to `ripple`."""
    if seen <= ripple:
        return 1.0
    return max(0.9 * (math.log(min(seen, 0.999)) / math.log(ripple)) ** 0.6, 0.3)


def subdivide(values: Array, axis: int, parts: int) -> Array:
    """Evenly spaced smooth values at `parts` times as many points, by local polynomials."""
    before, size, after = values.shape[:axis], values.shape[axis], values.shape[axis + 1 :]
    block = _around(values, axis)
    out = np.empty((block.shape[0], (size - 1) * parts + 1, block.shape[2]))
    for fine, coarse, weights in _lagrange_blocks(size, parts):
        if after:
            np.matmul(weights, block[:, coarse], out=out[:, fine])
        else:
            np.matmul(block[:, coarse, 0], weights.T, out=out[:, fine, 0])
    return out.reshape(*before, -1, *after)


def subdivide_logs(logs: Array, axis: int, parts: int) -> Array:
    """`subdivide` for a log density. Beside a cliff, the polynomial would invent mass."""
    block, fine = _around(logs, axis), subdivide(logs, axis, parts)
    ceilings = np.repeat(np.maximum(block[:, :-1], block[:, 1:]) + 0.5, parts, axis=1)
    inner = _around(fine, axis)[:, :-1]
    np.minimum(inner, ceilings, out=inner)
    return fine


@lru_cache(maxsize=64)
def _lagrange_blocks(size: int, parts: int) -> list[tuple[slice, slice, Array]]:
    """The banded interpolation matrix, as dense blocks with their rows and columns."""
    fine, nodes = np.arange((size - 1) * parts + 1), np.arange(_STENCIL)
    first = np.clip(fine // parts - _STENCIL // 2 + 1, 0, size - _STENCIL)
    gaps = (fine / parts - first)[:, None] - nodes
    others = (np.delete(nodes, k) for k in nodes)
    bands = np.array([(gaps[:, o] / (k - o)).prod(axis=1) for k, o in enumerate(others)]).T
    blocks = []
    for start in range(0, fine.size, _BLOCK_CELLS * parts):
        rows = slice(start, start + _BLOCK_CELLS * parts)
        low, high = first[rows][0], first[rows][-1] + _STENCIL
        weights = np.zeros((first[rows].size, high - low))
        np.put_along_axis(weights, first[rows, None] - low + nodes, bands[rows], axis=1)
        blocks.append((rows, slice(low, high), weights))
    return blocks
