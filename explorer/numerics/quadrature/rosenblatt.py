"""The inverse Rosenblatt transform: from the unit cube to a density that is given on a grid.

Discrete axes come before smooth ones.
"""

import math

import numpy as np

from explorer.numerics import simd
from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel, vector_kernel

#: A smooth axis's cdf is tabulated at this many points to a step.
SAMPLING_PARTS = 3


@vector_kernel
def accumulate(lines: Array, fine: Array, smooth: bool, cdfs: Array, log_sums: Array) -> None:
    """The cdf along each line of log densities, and the log of the line's mass.

    `fine` holds the lines at the points of their cdfs, and is overwritten.
    """
    for line in range(len(lines)):
        logs, cdf, top = fine[line], cdfs[line], -math.inf
        if smooth:
            for cell in range(lines.shape[1] - 1):
                # Beside a cliff, the interpolation would invent mass.
                ceiling = max(lines[line, cell], lines[line, cell + 1]) + 0.5
                for k in range(cell * SAMPLING_PARTS, (cell + 1) * SAMPLING_PARTS):
                    logs[np.uint64(k)] = min(logs[np.uint64(k)], ceiling)
        for k in range(logs.size):
            top = max(top, logs[k])
        for k in range(logs.size):
            logs[k] = simd.exp(max(logs[k] - top, -200.0) / 2)
        total = cdf[0] = 0.0
        for k in range(cdf.size - 1):
            root = logs[k]
            # The geometric mean makes up for the trapezoid's excess in the tails.
            cdf[k + 1] = root * root + (logs[k + 1] * (logs[k + 1] + root) if smooth else 0.0)
        for k in range(cdf.size):
            total += cdf[k]
            cdf[k] = total
        log_sums[line], scale = math.log(total) + top, 1 / total
        for k in range(cdf.size):
            cdf[k] *= scale
        cdf[cdf.size - 1] = 1.0


@kernel
def locate(
    cdfs: Array,
    starts: Array,
    sizes: Array,
    smooth: Array,
    levels: Array,
    lines: Array,
    shares: Array,
    places: Array,
) -> None:
    """Each point's fractional index along each axis, from the grid lines around it.

    `lines` and `shares` have a row for each of those lines and one more, and a column for each
    point of a block. A block's searches go in step, so that none waits for its own last look-up.
    """
    lows = lines[len(lines) - 1]
    for start in range(0, levels.shape[1], lines.shape[1]):
        corners, count = 1, min(lines.shape[1], levels.shape[1] - start)
        for i in range(count):
            lines[0, i], shares[0, i] = 0, 1.0
        for axis in range(sizes.size):
            size, level, place = sizes[axis], levels[axis][start:], places[axis][start:]
            cells = (size - 1) * SAMPLING_PARTS if smooth[axis] else size
            for i in range(count):
                place[i] = 0.0
            for c in range(corners):
                first, left = starts[axis], cells
                for i in range(count):
                    lows[i] = first + lines[c, i] * (cells + 1)
                while left > 1:
                    half = left >> 1
                    for i in range(count):
                        lows[i] += half * (cdfs[np.uint64(lows[i] + half)] <= level[i])
                    left -= half
                for i in range(count):
                    under, over = cdfs[np.uint64(lows[i])], cdfs[np.uint64(lows[i] + 1)]
                    cell = lows[i] - first - lines[c, i] * (cells + 1)
                    place[i] += shares[c, i] * (cell + (level[i] - under) / (over - under))
            if not smooth[axis]:
                for i in range(count):
                    below = min(int(place[i]), size - 1)
                    place[i], lines[0, i] = below, lines[0, i] * size + below
                continue
            for i in range(count):
                place[i] /= SAMPLING_PARTS
            for c in range(corners if axis + 1 < sizes.size else 0):
                for i in range(count):
                    below = min(int(place[i]), size - 2)
                    lines[c, i] = lines[c, i] * size + below
                    lines[corners + c, i] = lines[c, i] + 1
                    shares[corners + c, i] = shares[c, i] * (place[i] - below)
                    shares[c, i] *= below + 1 - place[i]
            corners *= 2


@kernel
def interpolate(
    tables: Array,
    sizes: Array,
    smooth: Array,
    places: Array,
    nodes: Array,
    weights: Array,
    values: Array,
) -> None:
    """Flat tables at fractional indices, by cubics along each smooth axis."""
    for point in range(places.shape[1]):
        count, nodes[0], weights[0] = 1, 0, 1.0
        for axis in range(sizes.size):
            size, place = sizes[axis], places[axis, point]
            if not smooth[axis]:
                nodes[0] = nodes[0] * size + int(place)
                continue
            first = min(max(int(place) - 1, 0), size - 4)
            a = place - first
            b, c, d = a - 1, a - 2, a - 3
            shares = -b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6
            for k in range(count):
                node, weight = nodes[k] * size + first, weights[k]
                for j in range(4):
                    nodes[j * count + k], weights[j * count + k] = node + j, weight * shares[j]
            count *= 4
        for table in range(tables.shape[0]):
            total = 0.0
            for k in range(count):
                total += weights[k] * tables[table, nodes[k]]
            values[table, point] = total
