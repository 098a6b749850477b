"""Long weighted sums of a smooth function, condensed by Gauss quadrature for discrete measures."""

import math

import numpy as np

from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel

FEWEST_TO_CONDENSE = 96
_NODES = 6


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
    edges = np.unique(np.r_[0, cuts, x.size])
    crowded = np.diff(edges) > _NODES
    starts, ends = edges[:-1][crowded], edges[1:][crowded]
    jacobi = np.zeros((starts.size, _NODES, _NODES))
    _fill_jacobi(x, weights, starts, ends, jacobi)
    roots, vectors = np.linalg.eigh(jacobi)
    low, high = x[starts, None], x[ends - 1, None]
    nodes = np.clip((low + high) / 2 + (high - low) / 2 * roots, low, high)
    mass = np.add.reduceat(weights, edges[:-1])[crowded, None] * vectors[:, 0] ** 2
    alone = np.repeat(~crowded, np.diff(edges))
    return np.r_[x[alone], nodes[mass > 0]], np.r_[weights[alone], mass[mass > 0]]


@kernel
def _fill_jacobi(x: Array, weights: Array, starts: Array, ends: Array, jacobi: Array) -> None:
    """Stieltjes's recurrence for each bin's orthogonal polynomials, with the bin on (-1, 1)."""
    now, before = np.ones(x.size), np.zeros(x.size)
    for row in range(starts.size):
        start, end = starts[row], ends[row]
        middle, scale = (x[start] + x[end - 1]) / 2, 2 / (x[end - 1] - x[start])
        alpha, beta, last = 0.0, 0.0, 1.0
        for k in range(_NODES):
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
