"""Long weighted sums over points in several dimensions, condensed by Carathéodory recombination.

In each cell of a k-d tree, a few of the points get new positive weights that keep every moment
up to some degree (Litterer and Lyons 2012). It is the counterpart of a Gauss rule on the line.
"""

import heapq
from itertools import product

import numpy as np

from explorer.numerics import progress
from explorer.numerics.arrays import Array

#: The degree kept, by the number of dimensions.
DEGREES = {1: 11, 2: 7, 3: 5, 4: 4}


def recombine(points: Array, weights: Array, cells: int) -> tuple[Array, Array]:
    """The indices of the points to keep, and their weights. Points are columns."""
    widths = np.ptp(points, axis=1)
    points = points[widths > 0] / widths[widths > 0, None]
    degree = DEGREES.get(len(points), 0)
    powers = [p for p in product(range(degree + 1), repeat=len(points)) if sum(p) <= degree]
    if not degree or weights.size <= 2 * cells * len(powers):
        return np.arange(weights.size), weights
    kept = []
    for done, rows in enumerate(_cells(points, weights, cells)):
        progress.report(done / cells, "Condensing the data")
        own = points[:, rows]
        scaled = 2 * (own.T - own.min(axis=1)) / (np.ptp(own, axis=1) + 1e-300) - 1
        factors = np.polynomial.chebyshev.chebvander(scaled.T, degree)
        moments = np.ones((rows.size, len(powers)))
        for factor, orders in zip(factors, np.transpose(powers), strict=True):
            moments *= factor[:, orders]
        chosen, mass = _reduce(moments, weights[rows])
        kept.append((rows[chosen], mass))
    indices, masses = zip(*kept, strict=True)
    return np.concatenate(indices), np.concatenate(masses)


def _cells(points: Array, weights: Array, count: int) -> list[Array]:
    """Halve, again and again, the cell whose weight and width promise the largest error."""

    def entry(rows: Array) -> tuple[float, int, Array]:
        width = np.ptp(points[:, rows], axis=1).max()
        return -weights[rows].sum() * width**6, int(rows[0]), rows

    heap = [entry(np.arange(weights.size))]
    while len(heap) < count and heap[0][0] < -1e-40:
        rows = heapq.heappop(heap)[2]
        along = points[np.argmax(np.ptp(points[:, rows], axis=1)), rows]
        lower = along <= (along.min() + along.max()) / 2
        heapq.heappush(heap, entry(rows[lower]))
        heapq.heappush(heap, entry(rows[~lower]))
    return [rows for _, _, rows in heap]


def _reduce(moments: Array, weights: Array) -> tuple[Array, Array]:
    """Each round shares the points among some groups, and keeps as many as there are moments."""
    from scipy.optimize import nnls

    size, rows = moments.shape[1], np.arange(weights.size)
    while rows.size > size:
        starts = np.unique(np.arange(4 * size) * rows.size // (4 * size))
        sums = np.add.reduceat(moments[rows] * weights[:, None], starts) / weights.sum()
        try:
            factors, miss = nnls(sums.T, sums.sum(axis=0), maxiter=100 * size)
        except RuntimeError:
            break
        if miss > 1e-10 or factors.all():
            break
        weights = weights * np.repeat(factors, np.diff(starts, append=rows.size))
        rows, weights = rows[weights > 0], weights[weights > 0]
    return rows, weights
