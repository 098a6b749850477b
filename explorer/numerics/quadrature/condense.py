"""Long weighted sums of a smooth function, condensed by Gauss quadrature for discrete measures."""

import math

import numpy as np

from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel

FEWEST_TO_CONDENSE = 96
_NODES, _NODES_IN_EVEN_BIN = 6, 14


def condense(x: Array, weights: Array, top: float, fineness: int = 1) -> tuple[Array, Array]:
    """Gauss rules for the sorted, distinct points x ≤ top, in bins that narrow towards `top`.

    A bin's width is in proportion to its distance from the top, which suits exp(βx) for every
    β > 0 at once. Each rule is exact for polynomials up to degree 11.
    """
    if x.size <= FEWEST_TO_CONDENSE * fineness:
        return x, weights
    nearest = min((top - x[x.size // 2]) / 30, 0.004) / fineness
    growth = math.log(1.5) / fineness
    steps = np.arange(math.log((top - x[0]) / nearest) // growth + 1)
    cuts = np.searchsorted(x, top - nearest * np.exp(growth * steps))
    return _gauss_rules(x, weights, np.unique(np.r_[0, cuts, x.size]), _NODES)


def condense_evenly(x: Array, weights: Array, bins: int) -> tuple[Array, Array]:
    """Gauss rules for the sorted, distinct points x, in bins of equal width.

    The first and the last point are kept, since they rule a sum at extreme parameters.
    """
    if x.size <= 2 * _NODES_IN_EVEN_BIN * bins:
        return x, weights
    cuts = np.searchsorted(x, x[0] + (x[-1] - x[0]) / bins * np.arange(1, bins))
    edges = np.array(sorted({0, 1, *cuts.tolist(), x.size - 1, x.size}))
    return _gauss_rules(x, weights, edges, _NODES_IN_EVEN_BIN)


def _gauss_rules(x: Array, weights: Array, edges: Array, size: int) -> tuple[Array, Array]:
    """A rule of `size` nodes for each crowded bin, by the method of Golub and Welsch (1969)."""
    sizes = edges[1:] - edges[:-1]
    crowded = sizes > size
    starts, ends = edges[:-1][crowded], edges[1:][crowded]
    jacobi = np.zeros((starts.size, size, size))
    _fill_jacobi(x, weights, starts, ends, jacobi)
    roots, vectors = np.linalg.eigh(jacobi)
    low, high = x[starts, None], x[ends - 1, None]
    nodes = np.clip((low + high) / 2 + (high - low) / 2 * roots, low, high)
    mass = np.add.reduceat(weights, edges[:-1])[crowded, None] * vectors[:, 0] ** 2
    alone = np.repeat(~crowded, sizes)
    real = mass > 0
    return np.concatenate([x[alone], nodes[real]]), np.concatenate([weights[alone], mass[real]])


@kernel
def _fill_jacobi(x: Array, weights: Array, starts: Array, ends: Array, jacobi: Array) -> None:
    """Stieltjes's recurrence for each bin's orthogonal polynomials, with the bin on (-1, 1)."""
    now, before = np.ones(x.size), np.zeros(x.size)
    for row in range(starts.size):
        start, end = starts[row], ends[row]
        middle, scale = (x[start] + x[end - 1]) / 2, 2 / (x[end - 1] - x[start])
        alpha, beta, last = 0.0, 0.0, 1.0
        for k in range(jacobi.shape[1]):
            norm, moment = 0.0, 0.0
            for i in range(start, end):
                u = (x[i] - middle) * scale
                if k:
                    now[i], before[i] = (u - alpha) * now[i] - beta * before[i], now[i]
                norm += weights[i] * now[i] * now[i]
                moment += weights[i] * now[i] * now[i] * u
            if norm < 1e-16 * last:
                break  # The points form fewer clusters than there are nodes.
            alpha, beta, last = moment / norm, norm / last, norm
            jacobi[row, k, k] = alpha
            if k:
                jacobi[row, k, k - 1] = math.sqrt(beta)
