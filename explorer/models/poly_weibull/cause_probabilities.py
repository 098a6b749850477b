"""The probability of each cause of a failure: Berger and Sun (1992), equation (40).

Shapes and log rates have the shape (causes, points).
"""

from collections.abc import Sequence

import numpy as np

from explorer.data.life import LifeData
from explorer.models.poly_weibull.time_scales import TimeScale, log_clocks, slopes
from explorer.numerics import progress, simd
from explorer.numerics.arrays import Array, safe_log
from explorer.numerics.jit import vector_kernel

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
# Where exp(-depth) of the failures is all that is left, an interval is cut short.
_DEPTH = 14.0
_BLOCK = 512
_MOST_DIRECT_TIMES = 400
_TERMS_PER_REPORT = 3 * 10**7


def interval_shares(
    time_scales: Sequence[TimeScale],
    shapes: Array,
    log_rates: Array,
    log_lower: float,
    log_upper: float,
) -> Array:
    """P(cause | failed between two times) ∝ ∫ h_j R dt, of shape (causes, points).

    The Gauss nodes crowd towards the upper end, on the scale of the steepest cause.
    """
    parts = []
    for start in range(0, shapes.shape[1], _BLOCK):
        own, rates = shapes[:, start : start + _BLOCK], log_rates[:, start : start + _BLOCK]
        at_start = rates + own * log_clocks(time_scales, np.array([log_lower]))
        spent = (np.logaddexp(at_start, np.log(_DEPTH)) - rates) / own
        ends = [time_scale.log_time(x) for time_scale, x in zip(time_scales, spent, strict=True)]
        end = np.clip(np.min(ends, axis=0), log_lower, log_upper)
        steepness = own * slopes(time_scales, end)
        near = 3 / steepness.max(axis=0)
        far = np.minimum(end - log_lower, (_DEPTH + 3) / np.minimum(steepness, own).min(axis=0))
        stretched = np.log1p(far / near) * (_NODES[:, None] + 1) / 2
        log_t = end - near * np.expm1(stretched)
        logs = rates[:, None] + own[:, None] * log_clocks(time_scales, log_t)
        logs += stretched - np.exp(np.minimum(logs, 600)).sum(axis=0)
        logs -= logs.max(axis=(0, 1))
        mass = own * (_WEIGHTS @ (np.exp(logs, out=logs) * slopes(time_scales, log_t)))
        parts.append(mass / mass.sum(axis=0))
    return np.hstack(parts)


def mean_shares(
    time_scales: Sequence[TimeScale],
    data: LifeData,
    possible: Array,
    weights: Array,
    shapes: Array,
    log_rates: Array,
) -> Array:
    """Each failed row's probability of each cause, averaged over weighted points."""
    failed = ~data.is_suspension
    lower, upper = (safe_log(end[failed]) for end in data.failure_window)
    shares, unsure = possible.astype(float), possible.sum(axis=1) > 1
    for kind in np.unique(possible[unsure], axis=0):
        own = (possible == kind).all(axis=1)
        rows = np.flatnonzero(own & (lower == upper))
        if rows.size:
            heights = np.where(kind[:, None], log_rates + np.log(shapes), -np.inf)
            shares[rows] = _exact_shares(time_scales, upper[rows], weights, shapes, heights)
        rows = np.flatnonzero(own & (lower < upper))
        spans, which = np.unique([lower[rows], upper[rows]], axis=1, return_inverse=True)
        means = np.empty((spans.shape[1], len(time_scales)))
        for i, ends in enumerate(spans.T):
            progress.report(i / len(means), "Tracing each failure's cause")
            mass = (interval_shares(time_scales, shapes, log_rates, *ends) + 1e-300) * kind[:, None]
            means[i] = (mass / mass.sum(axis=0)) @ weights
        shares[rows] = means[which.ravel()]
    return shares


def _exact_shares(
    time_scales: Sequence[TimeScale],
    log_t: Array,
    weights: Array,
    shapes: Array,
    log_heights: Array,
) -> Array:
    knots = np.unique(log_t)
    if knots.size > _MOST_DIRECT_TIMES:
        # The shares are smooth in time: take knots even in rank and in log time, and join them.
        half = _MOST_DIRECT_TIMES // 2
        ranks = np.linspace(0, knots.size - 1, half).astype(int)
        knots = np.union1d(knots[ranks], np.linspace(knots[0], knots[-1], half))
    parts, step = [], max(1, _TERMS_PER_REPORT // shapes.size)
    for start in range(0, knots.size, step):
        progress.report(start / knots.size, "Tracing each failure's cause")
        block = knots[start : start + step]
        clocks, offsets = log_clocks(time_scales, block), np.log(slopes(time_scales, block))
        parts.append(_average(weights, shapes, log_heights, clocks, offsets))
    return np.column_stack([np.interp(log_t, knots, row) for row in np.hstack(parts)])


@vector_kernel
def _average(
    weights: Array, shapes: Array, log_heights: Array, clocks: Array, offsets: Array
) -> Array:
    causes, size = shapes.shape
    out, odds = np.empty(clocks.shape), np.empty((causes, size))
    top, sums = np.empty(size), np.empty(size)
    for i in range(clocks.shape[1]):
        for p in range(size):
            top[p], sums[p] = -np.inf, 0.0
        for j in range(causes):
            clock, offset = clocks[j, i], offsets[j, i]
            for p in range(size):
                odds[j, p] = log_heights[j, p] + shapes[j, p] * clock + offset
                top[p] = max(top[p], odds[j, p])
        for j in range(causes):
            for p in range(size):
                odds[j, p] = simd.exp(odds[j, p] - top[p])
                sums[p] += odds[j, p]
        for j in range(causes):
            total = 0.0
            for p in range(size):
                total += weights[p] * odds[j, p] / sums[p]
            out[j, i] = total
    return out
