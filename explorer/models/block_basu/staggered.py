"""The total rate's integral when components left the test at different times.

Their factors are not of gamma form. At each node a Gauss-Laguerre rule, centred on the mode,
gives the integral and the gamma law with the right mean and variance.
"""

import math
from collections.abc import Sequence

import numpy as np

from explorer.models.block_basu.likelihood import Staggered
from explorer.models.pairs.shares import COMMON, OWN, Shares
from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel
from explorer.numerics.progress import report

_LAGUERRE_POINTS = 8
# A factor is smooth in the log gap, so this many stand in for any number of one kind.
_GAP_POINTS = 10


def correct_for(staggered: Sequence[Staggered], shares: Shares, tables: Array) -> None:
    """Bring the staggered pairs' factors into the tables of a `RateGrid`."""
    k = np.arange(_LAGUERRE_POINTS)
    degree = float(tables[2].flat[0])
    rule = np.array(_gauss_rule(2 * k + degree, np.sqrt(k[1:] * (k[1:] + degree - 1))))
    plane = np.zeros(tables.shape[2:])
    logs = []
    for rows in staggered:
        base = shares.log((1 - rows.lost,) if rows.other_failed else OWN)
        logs.append([shares.log((rows.lost,)) + plane, shares.log(COMMON) - base + plane])
    kinds = np.exp(np.minimum(logs, 600)).reshape(len(staggered), 2, -1)
    for i, power in enumerate(shares.exponent.ravel()):
        report(i / shares.exponent.size, "Integrating")
        gaps = [_few_gaps(np.log(rows.gaps) + power * rows.log_stresses) for rows in staggered]
        kind = np.repeat(np.arange(len(gaps)), [g.shape[1] for g in gaps])
        layer = tables[:, i].reshape(3, -1).copy()
        _integrate(kinds, kind, np.hstack(gaps), rule, layer)
        tables[:, i] = layer.reshape(3, *plane.shape)


def _gauss_rule(diagonal: Array, beside: Array) -> tuple[Array, Array]:
    """Nodes, and weights that sum to one, from a three-term recurrence (Golub and Welsch)."""
    nodes, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(beside, -1))
    return nodes, vectors[0] ** 2


def _few_gaps(log_gaps: Array) -> Array:
    """Gaps and counts: the distinct ones, or the Gauss rule of their logs by Lanczos' method."""
    points, counts = np.unique(log_gaps.round(12), return_counts=True)
    if points.size > _GAP_POINTS:
        basis, diagonal, beside = [np.sqrt(counts / log_gaps.size)], [], []
        for _ in range(_GAP_POINTS):
            vector = points * basis[-1]
            diagonal.append(vector @ basis[-1])
            for earlier in basis * 2:
                vector -= (vector @ earlier) * earlier
            beside.append(math.sqrt(vector @ vector))
            basis.append(vector / max(beside[-1], 1e-300))
        points, weights = _gauss_rule(np.array(diagonal), np.array(beside[:-1]))
        counts = weights * log_gaps.size
    return np.array([np.exp(points), counts])


@kernel
def _integrate(kinds: Array, kind: Array, gaps: Array, rule: Array, layer: Array) -> None:
    logs = np.empty(rule.shape[1])
    for node in range(layer.shape[1]):
        # The total rate is measured in units of its mean without the factors.
        degree, unit, mode = layer[2, node], math.exp(layer[1, node]), 1.0
        for _ in range(50):
            slope, bend = degree / mode - degree, degree / mode**2
            for k in range(kind.size):
                rate, ratio = kinds[kind[k], 0, node] * gaps[0, k] * unit, kinds[kind[k], 1, node]
                gone = -math.expm1(-rate * mode)
                gain = rate * (1 - gone) * ratio / (1 + ratio * gone)
                slope += gaps[1, k] * gain
                bend += gaps[1, k] * gain * (gain + rate)
            mode += slope / bend
            if not slope * slope > 0.01 * bend:
                break
        top = -np.inf
        for j in range(logs.size):
            total = mode * rule[0, j] / degree
            logs[j] = rule[0, j] * (1 - mode)
            for k in range(kind.size):
                gone = -math.expm1(-kinds[kind[k], 0, node] * gaps[0, k] * unit * total)
                logs[j] += gaps[1, k] * math.log(1 + kinds[kind[k], 1, node] * gone)
            top = max(top, logs[j])
        mass = first = second = 0.0
        for j in range(logs.size):
            weight, offset = rule[1, j] * math.exp(logs[j] - top), rule[0, j] / degree - 1
            mass += weight
            first += weight * offset
            second += weight * offset * offset
        first, second = first / mass, second / mass
        layer[0, node] += top + math.log(mass) + degree * math.log(mode)
        layer[1, node] += math.log(mode * (1 + first))
        layer[2, node] = (1 + first) ** 2 / (second - first * first)
