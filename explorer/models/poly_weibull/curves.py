"""The curves of a gamma mixture: its scales' densities, and its predictive reliability.

Berger and Sun (1992), Theorem 2.3:

    R(t) = Σ_k w_k Π_j (1 + t^β_kj / T_kj)^(-a_kj)

Both forms of it take the mixture's columns, the starts of its runs of equal β and T, and log t for
each cause. Their rows are the cdf, the sf, and each cause's t × hazard.
"""

import math

import numpy as np
from scipy.special import gammaln

from explorer.numerics import simd
from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel, vector_kernel

#: The log weights, weights, shapes, a, log exposures and run starts.
Table = tuple[Array, Array, Array, Array, Array, Array]


def scale_densities(shapes: Array, a: Array, log_exposures: Array, log_scales: Array) -> Array:
    """The densities of log θ where θ^-β ~ Gamma(a, T), of shape (components, points)."""
    return _densities(1.0, shapes, a, log_exposures, log_scales, a.size)


def scale_density(
    weights: Array, shapes: Array, a: Array, log_exposures: Array, log_scales: Array
) -> Array:
    """The weighted sum of `scale_densities`."""
    return _densities(weights, shapes, a, log_exposures, log_scales, 1)[0]


def _densities(
    weights: Array | float, shapes: Array, a: Array, log_exposures: Array, y: Array, rows: int
) -> Array:
    log_a = np.log(a)
    heights = np.log(weights * shapes) + a * log_a - a - gammaln(a)
    out = np.zeros((rows, _whole_vectors(y.size).size))
    centres = (log_exposures - log_a) / shapes
    _add_densities(out, heights, shapes.copy(), a.copy(), centres, y[_whole_vectors(y.size)])
    return out[:, : y.size]


def _whole_vectors(size: int) -> Array:
    """Indices padded to a multiple of eight, since those left over would go one by one."""
    return np.minimum(np.arange(-(-size // 8) * 8), size - 1)


@vector_kernel
def _add_densities(
    out: Array, heights: Array, shapes: Array, a: Array, centres: Array, y: Array
) -> None:
    for k in range(a.size):
        height, shape, count, centre = heights[k], shapes[k], a[k], centres[k]
        row = min(k, len(out) - 1)
        for i in range(y.size):
            x = min(shape * (centre - y[i]), 300.0)
            log_density = height + count * (x + 1 - simd.exp(x))
            # Products of smaller values would be slow denormals.
            out[row, i] += simd.exp(log_density) if log_density > -300 else 0.0


def wide_curves(table: Table, log_t: Array) -> Array:
    """Every component at many times side by side: for many runs, all of some weight."""

    def sums(columns: Array, shifts: Array) -> Array:
        padded = _whole_vectors(columns.size)
        clocks = np.ascontiguousarray(log_t[:, columns[padded]])
        return _sums(*table, clocks, shifts[padded])[:, : columns.size]

    everywhere = np.arange(log_t.shape[1])
    out = sums(everywhere, np.zeros(everywhere.size))
    tops, failed, alive, rates = out[0], out[1], out[2].copy(), out[2:]
    if (far := np.flatnonzero(tops < -600)).size:
        rates[:, far] = sums(far, tops[far])[2:]
    total = failed + alive
    return np.vstack([failed / total, alive / total, rates[1:] / rates[0]])


@vector_kernel
def _sums(
    log_weights: Array,
    weights: Array,
    shapes: Array,
    a: Array,
    log_exposures: Array,
    run_starts: Array,
    log_t: Array,
    shifts: Array,
) -> Array:
    """The largest log term, the failed, and the survivors and their rates over exp(shifts)."""
    causes, size = log_t.shape
    out, load = np.zeros((3 + causes, size)), np.zeros(size)
    loads, slopes = np.zeros((causes, size)), np.zeros((causes, size))
    for i in range(size):
        out[0, i] = -np.inf
    for run in range(run_starts.size - 1):
        first = run_starts[run]
        for j in range(causes):
            shape, log_exposure = shapes[first, j], log_exposures[first, j]
            if (
                run
                and shape == shapes[first - 1, j]
                and log_exposure == log_exposures[first - 1, j]
            ):
                continue
            for i in range(size):
                x = shape * log_t[j, i] - log_exposure
                e = simd.exp(-abs(x))
                log1p = e * (1 - e * (1 / 2 - e * (1 / 3 - e / 4))) if e < 1e-3 else simd.log(1 + e)
                loads[j, i] = max(x, 0.0) + log1p
                slopes[j, i] = shape * (1.0 if x > 0 else e) / (1 + e)
        for k in range(first, run_starts[run + 1]):
            log_weight, weight = log_weights[k], max(weights[k], 1e-300)
            inverse = 1 / weight
            for j in range(causes):
                count = a[k, j]
                for i in range(size):
                    load[i] = count * loads[j, i] + (load[i] if j else 0.0)
            for i in range(size):
                term = log_weight - load[i]
                share = simd.exp(min(term - shifts[i], 0.0))
                out[0, i] = max(out[0, i], term)
                out[1, i] += weight * simd.one_minus_exp(load[i], share * inverse)
                out[2, i] += share
                load[i] = share
            for j in range(causes):
                count = a[k, j]
                for i in range(size):
                    out[3 + j, i] += count * load[i] * slopes[j, i]
    return out


@kernel
def deep_curves(
    log_weights: Array,
    weights: Array,
    shapes: Array,
    a: Array,
    log_exposures: Array,
    run_starts: Array,
    log_t: Array,
) -> Array:
    """One time after another, skipping the components that no longer count at each."""
    causes = a.shape[1]
    out = np.zeros((2 + causes, log_t.shape[1]))
    loads, slopes, rates = np.empty(causes), np.empty(causes), np.empty(causes)
    heaviest = np.argmax(log_weights)
    for i in range(log_t.shape[1]):
        # Survivors' weights are kept relative to the largest so far, so far tails stay exact.
        top = log_weights[heaviest]
        for j in range(causes):
            x = shapes[heaviest, j] * log_t[j, i] - log_exposures[heaviest, j]
            top -= a[heaviest, j] * (max(x, 0.0) + math.log1p(math.exp(-abs(x))))
            rates[j] = 0.0
        alive, failed, scale = 0.0, 0.0, math.exp(top)
        for run in range(run_starts.size - 1):
            first = run_starts[run]
            for j in range(causes):
                x = shapes[first, j] * log_t[j, i] - log_exposures[first, j]
                small = math.exp(-abs(x))
                loads[j] = max(x, 0.0) + math.log1p(small)
                slopes[j] = shapes[first, j] * (1.0 if x > 0 else small) / (1 + small)
            for k in range(first, run_starts[run + 1]):
                if log_weights[k] < top - 42:
                    continue
                load = 0.0
                for j in range(causes):
                    load += a[k, j] * loads[j]
                gap = log_weights[k] - load - top
                if gap > 0:
                    shrink = math.exp(-gap)
                    alive *= shrink
                    for j in range(causes):
                        rates[j] *= shrink
                    top, gap = top + gap, 0.0
                    scale = math.exp(top)
                share = math.exp(gap) if gap > -42 else 0.0
                alive += share
                for j in range(causes):
                    rates[j] += share * a[k, j] * slopes[j]
                if load < 1e-3:
                    failed += weights[k] * load * (1 - load / 2 * (1 - load / 3 * (1 - load / 4)))
                else:
                    failed += weights[k] - share * scale
        total = failed + alive * scale
        out[0, i], out[1, i] = failed / total, alive * scale / total
        for j in range(causes):
            out[2 + j, i] = rates[j] / alive
    return out
