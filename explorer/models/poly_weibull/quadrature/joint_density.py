"""The joint density of log scales, from a posterior of at most three parameters.

With two scales given, at most one parameter is left: a shape, or the third cause's rate. The
sinh-trapezoid rule sums over it, about its regression on the two scales.
"""

from collections.abc import Callable

import numpy as np

from explorer.models.engine import Integral
from explorer.models.poly_weibull.log_posterior import LogPosterior
from explorer.numerics import progress
from explorer.numerics.arrays import Array

# In standard deviations about the regression: nodes 0.6 apart at first, out to 80 on each side.
_SCALE, _STEP, _NODES_EACH_SIDE, _MOST_HALVINGS = 3.0, 0.2, 20, 6
_POINTS_AT_ONCE = 2**16


def log_scale_density(
    target: LogPosterior, integral: Integral, causes: list[int], log_scales: Array
) -> Array:
    """At the columns of `log_scales`, which has a row for each of the causes."""
    seen, (nodes, weights) = target.likelihood, integral.weighted_points
    others = [j for j in range(len(seen.causes)) if j not in causes]

    def density(at: Array, rest: Array) -> Array:
        z = rest[: len(target.transforms)]
        shapes = target.shapes_at(z)[0][causes]
        log_rates = np.empty((len(seen.causes), at.shape[1]))
        log_rates[causes] = shapes * (seen.log_references[causes, None] - at)
        log_rates[others] = rest[: len(others)]
        with np.errstate(all="ignore"):
            logs = target.log_density_of_rates(z, log_rates) - integral.log_integral
            return np.where(logs < np.inf, np.exp(logs) * shapes.prod(axis=0), 0)

    if len(nodes) == len(causes):
        return density(log_scales, log_scales[:0])
    shapes, log_rates = target.parameters(nodes)
    given = (-log_rates / shapes)[causes]
    left = (log_rates + shapes * seen.log_references[:, None])[others[0]] if others else nodes[0]
    low, high = given.min(axis=1, keepdims=True), given.max(axis=1, keepdims=True)
    inside = ((log_scales >= low) & (log_scales <= high)).all(axis=0)
    out, at = np.zeros(inside.size), log_scales[:, inside]
    centres, spread, usual = _regression(left, given, weights, at)

    def summed(columns: Array, u: Array) -> Array:
        sums, step = np.empty(columns.size), max(1, _POINTS_AT_ONCE // u.size)
        for start in range(0, columns.size, step):
            progress.report(start / columns.size, "Mapping the joint density")
            own = columns[start : start + step]
            rest = (centres[own, None] + _SCALE * spread * np.sinh(u)).reshape(1, -1)
            values = density(np.repeat(at[:, own], u.size, axis=1), rest).reshape(own.size, -1)
            sums[start : start + step] = values @ (_SCALE * spread * np.cosh(u))
        return sums

    out[inside] = _trapezoid(summed, centres.size, usual)
    return out


def _regression(left: Array, given: Array, weights: Array, at: Array) -> tuple[Array, float, float]:
    """Where `left` lies at each column of `at`, its residual sd, and a usual density of `given`."""
    # A log scale has very long tails where the shape nears 0, and those must not steer the fit.
    ends = np.quantile(
        given, [1e-4, 0.25, 0.75, 1 - 1e-4], 1, weights=weights, method="inverted_cdf"
    )
    least, first, third, most = ends[:, :, None]
    width = np.maximum(third - first, 1e-300)
    low, high = np.maximum(least, first - 4 * width), np.minimum(most, third + 4 * width)

    def design(x: Array) -> Array:
        return np.vstack([np.ones(x.shape[1]), (np.clip(x, low, high) - first) / width])

    known = design(given)
    slopes = np.linalg.lstsq((known * weights) @ known.T, known @ (weights * left))[0]
    spread = float(weights @ (left - slopes @ known) ** 2) ** 0.5
    return slopes @ design(at), spread, float(0.3 / width.prod())


def _trapezoid(summed: Callable[[Array, Array], Array], size: int, usual: float) -> Array:
    """Halve the step for each column until its sum settles."""
    columns, step, side = np.arange(size), 2 * _STEP, _NODES_EACH_SIDE // 2
    totals = step * summed(columns, step * np.arange(-side, side + 1))
    for _ in range(_MOST_HALVINGS):
        between = step * summed(columns, step * (np.arange(-side, side) + 0.5))
        gaps = np.abs(between - totals[columns])
        totals[columns] = (totals[columns] + between) / 2
        # The finer sum's error is about the square of this gap.
        columns, step, side = columns[gaps > 1e-3 * between + 1e-8 * usual], step / 2, 2 * side
    return totals
