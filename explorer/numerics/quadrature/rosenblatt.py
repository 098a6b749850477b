"""The inverse Rosenblatt transform: from the unit cube to a density that is given on a grid.

Discrete axes come before smooth ones.
"""

import math

from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel

#: A smooth axis's cdf is tabulated at this many points to a step.
SAMPLING_PARTS = 3


@kernel
def accumulate(heights: Array, smooth: bool, cdfs: Array, sums: Array) -> None:
    """The cdf along each line of heights, and the line's mass."""
    for line in range(heights.shape[0]):
        total = cdfs[line, 0] = 0.0
        for k in range(1, cdfs.shape[1]):
            mass = heights[line, k - 1]
            if smooth:
                # The geometric mean makes up for the trapezoid's excess in the tails.
                mass += heights[line, k] + math.sqrt(mass * heights[line, k])
            total += mass
            cdfs[line, k] = total
        sums[line], scale = total, 1 / total
        for k in range(cdfs.shape[1]):
            cdfs[line, k] *= scale
        cdfs[line, cdfs.shape[1] - 1] = 1.0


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
    """Each point's fractional index along each axis, from the grid lines around it."""
    for point in range(levels.shape[1]):
        corners, lines[0], shares[0] = 1, 0, 1.0
        for axis in range(sizes.size):
            size, level, place = sizes[axis], levels[axis, point], 0.0
            cells = (size - 1) * SAMPLING_PARTS if smooth[axis] else size
            for c in range(corners):
                low = first = starts[axis] + lines[c] * (cells + 1)
                left = cells
                while left > 1:
                    half = left >> 1
                    low += half * (cdfs[low + half] <= level)
                    left -= half
                within = (level - cdfs[low]) / (cdfs[low + 1] - cdfs[low])
                place += shares[c] * (low - first + within)
            if smooth[axis]:
                place /= SAMPLING_PARTS
                below = min(int(place), size - 2)
                for c in range(corners):
                    lines[c] = lines[c] * size + below
                    lines[corners + c] = lines[c] + 1
                    shares[corners + c] = shares[c] * (place - below)
                    shares[c] *= below + 1 - place
                corners *= 2
            else:
                below = min(int(place), size - 1)
                place, lines[0] = below, lines[0] * size + below
            places[axis, point] = place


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
