"""Kernels that integrate over one lot's level: its tabulated likelihood times a normal density.

The trapezoid rule walks out from the integrand's peak, in steps that follow its curvature there.
Tables are read by Lagrange's rule on six nodes, and continued as straight lines.
"""

import math

import numpy as np

from explorer.numerics.arrays import Array
from explorer.numerics.jit import inlined, vector_kernel

_DEPTH, _MOST_STEPS = 11.0, 1000
# Drawing needs the shape of the integrand, and so finer steps than its area does.
_DRAWING_STEP = 0.25


@inlined
def _blend(tables: Array, first: int, weights: Array, slack: float, row: Array) -> float:
    """Fill `row` with one lot's table at a shape between the nodes, and return its peak."""
    a, b, c = tables[first], tables[first + 1], tables[first + 2]
    d, e, f = tables[first + 3], tables[first + 4], tables[first + 5]
    u, v, w, x, y, z = weights[0], weights[1], weights[2], weights[3], weights[4], weights[5]
    for k in range(row.size):
        value = u * a[k] + v * b[k] + w * c[k] + x * d[k] + y * e[k] + z * f[k]
        # Where the likelihood falls off a cliff, a polynomial would swing far above it.
        row[k] = min(value, max(c[k], d[k]) + slack)
    k = row.size
    return u * a[k] + v * b[k] + w * c[k] + x * d[k] + y * e[k] + z * f[k]


@inlined
def _read(row: Array, place: float, slack: float) -> float:
    last = row.size - 3
    if place <= 2:
        return row[2] + (2 - place) * min(row[1] - row[2], 0.0)
    if place >= last:
        return row[last] + (place - last) * min(row[last + 1] - row[last], 0.0)
    k = int(place)
    t = place - k
    inner, middle, outer = t * (t - 1), (t + 1) * (t - 2), (t + 2) * (t - 3)
    value = (
        inner * middle * (row[k + 3] * (t + 2) - row[k - 2] * (t - 3)) * (1 / 120)
        + inner * outer * (row[k - 1] * (t - 2) - row[k + 2] * (t + 1)) * (1 / 24)
        + middle * outer * (row[k + 1] * t - row[k] * (t - 1)) * (1 / 12)
    )
    return min(value, max(row[k], row[k + 1]) + slack)


@inlined
def _highest(row: Array, mean: float, precision: float, start: int, stop: int, step: int) -> int:
    best, top = start, -np.inf
    for k in range(start, stop, step):
        value = row[k] - 0.5 * precision * (k - mean) * (k - mean)
        if value > top:
            best, top = k, value
    return best


@inlined
def _start(row: Array, mean: float, sd: float, spacing: float) -> tuple[float, float]:
    """A place near the integrand's peak, and a step. All are counted in nodes of the table."""
    precision = 1 / (sd * sd)
    best = _highest(row, mean, precision, 2, row.size - 2, 6)
    best = _highest(row, mean, precision, max(best - 5, 2), min(best + 6, row.size - 2), 1)
    slope = 0.5 * (row[best + 1] - row[best - 1])
    bend = max(2 * row[best] - row[best + 1] - row[best - 1], 0.0)
    move = (slope + precision * (mean - best)) / (bend + precision)
    if best == 2 and move < 0:
        move = min(max(row[2] - row[1], 0.0) / precision + mean - best, 0.0)
    elif best == row.size - 3 and move > 0:
        move = max(min(row[best + 1] - row[best], 0.0) / precision + mean - best, 0.0)
    else:
        move = min(max(move, -1.0), 1.0)
    # A lot without failures has a flat likelihood that ends in a wall, which steps must resolve.
    return best + move, min(1 / math.sqrt(bend + precision), max(0.7 / spacing, sd / 30))


@vector_kernel
def log_integrals(
    tables: Array,
    firsts: Array,
    weights: Array,
    steps: Array,
    slack: Array,
    parents: Array,
    means: Array,
    sds: Array,
) -> Array:
    """At each point, Σ over the lots of log ∫ likelihood(level) Normal(level; mean, sd) d level."""
    total, row = np.zeros(sds.size), np.empty(tables.shape[2] - 1)
    for lot in range(steps.size):
        own = tables[lot]
        for p in range(sds.size):
            peak = _blend(own, firsts[p], weights[p], slack[lot], row)
            mean = (means[parents[lot], p] - peak) / steps[lot] + row.size // 2
            sd = sds[p] / steps[lot]
            start, step = _start(row, mean, sd, steps[lot])
            half = 0.5 / (sd * sd)
            top, mass = _read(row, start, slack[lot]) - half * (start - mean) ** 2, 1.0
            for move in (-step, step):
                for k in range(1, _MOST_STEPS):
                    place = start + k * move
                    value = _read(row, place, slack[lot]) - half * (place - mean) ** 2
                    if value > top:
                        top, mass = value, 1 + mass * math.exp(top - value)
                    elif value > top - _DEPTH and top > -1e13:
                        mass += math.exp(value - top)
                    else:
                        break
            total[p] += top + math.log(mass * step / sd)
    return total - 0.5 * steps.size * math.log(2 * math.pi)


@vector_kernel
def level_quantiles(
    tables: Array,
    firsts: Array,
    weights: Array,
    spacing: float,
    slack: float,
    means: Array,
    sds: Array,
    shares: Array,
) -> Array:
    """At each point, a quantile of one lot's level, given its data and that point."""
    found, row = np.empty(sds.size), np.empty(tables.shape[1] - 1)
    middle = 4 * _MOST_STEPS
    masses = np.empty(2 * middle + 1)
    for p in range(sds.size):
        peak = _blend(tables, firsts[p], weights[p], slack, row)
        mean, sd = (means[p] - peak) / spacing + row.size // 2, sds[p] / spacing
        start, step = _start(row, mean, sd, spacing)
        step, half = step * _DRAWING_STEP, 0.5 / (sd * sd)
        top = _read(row, start, slack) - half * (start - mean) ** 2
        masses[middle], total, low, high = 1.0, 1.0, 0, 0
        for side in (-1, 1):
            for k in range(side, side * middle, side):
                place = start + k * step
                value = _read(row, place, slack) - half * (place - mean) ** 2 - top
                if value < -_DEPTH:
                    break
                masses[middle + k] = math.exp(min(value, 600.0))
                total += masses[middle + k]
                low, high = min(low, k), max(high, k)
        rest, k = shares[p] * total, low
        while k < high and rest > masses[middle + k]:
            rest -= masses[middle + k]
            k += 1
        place = start + (k - 0.5 + min(rest / masses[middle + k], 1.0)) * step
        found[p] = peak + (place - row.size // 2) * spacing
    return found
