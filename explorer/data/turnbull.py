"""The nonparametric estimate of reliability under any censoring: Turnbull (1976)."""

import numpy as np

from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.numerics import progress
from explorer.numerics.arrays import Array

_TOLERANCE = 1e-9
_MOST_ROUNDS = 2000


def turnbull(data: LifeData) -> tuple[Array, Array, Array]:
    """The spans (lower, upper] in which the estimate falls, and the reliability after each.

    Within a span the data cannot say where it falls. For exact failures and suspensions the
    spans are single times and this is the Kaplan-Meier estimate.
    """
    if not data.n_units:
        return np.empty(0), np.empty(0), np.empty(0)
    lower, upper, first, end = _innermost_spans(data)
    pairs, group = np.unique(first * (lower.size + 1) + end, return_inverse=True)
    first, end = np.divmod(pairs, lower.size + 1)
    failed = _most_likely(first, end, np.bincount(group, data.count) / data.n_units, lower.size)
    keep = (np.diff(failed) > 1e-3 / data.n_units) & (upper < np.inf)
    return lower[keep], upper[keep], 1 - failed[1:][keep]


def _innermost_spans(data: LifeData) -> tuple[Array, Array, Array, Array]:
    """Where a row's start is next followed by a row's end; and the spans that each row covers."""
    rows = data.lower.size
    times = np.r_[data.lower, data.upper]
    # At one time: an exact failure opens, then rows close, then rows that exclude it open.
    kinds = np.r_[np.where(data.is_failure, 0, 2), np.ones(rows)]
    order = np.lexsort((kinds, times))
    closes = kinds[order] == 1
    opens = np.flatnonzero(~closes[:-1] & closes[1:])
    place = np.empty(2 * rows, dtype=np.int64)
    place[order] = np.arange(2 * rows)
    covered = np.searchsorted(opens, place)
    return times[order][opens], times[order][opens + 1], covered[:rows], covered[rows:]


def _most_likely(first: Array, end: Array, weights: Array, spans: int) -> Array:
    """The cdf F at the spans' ends that maximises Σ weights × log(F[end] - F[first]).

    Turnbull's self-consistency step alone can take a million rounds, so each is followed by an
    iterative convex minorant step, as in Wellner and Zhan (1997).
    """
    from scipy.optimize import isotonic_regression

    def totals(index: Array, values: Array) -> Array:
        return np.bincount(index, values, spans + 1)

    def score(cdf: Array) -> float:
        with np.errstate(divide="ignore"):
            return float(weights @ np.log(np.maximum(cdf[end] - cdf[first], 0)))

    cdf = np.linspace(0, 1, spans + 1)
    for round_ in range(_MOST_ROUNDS):
        progress.report(round_ / _MOST_ROUNDS, "Estimating the reliability")
        pull = weights / (cdf[end] - cdf[first])
        growth = np.cumsum(totals(first, pull) - totals(end, pull))[:-1]
        # The likelihood is concave, so the largest growth bounds what is left to gain.
        if growth.max() - 1 < _TOLERANCE:
            return cdf
        before = cdf
        cdf = np.r_[0, np.cumsum(np.diff(cdf) * growth)]
        cdf /= cdf[-1]

        chance = cdf[end] - cdf[first]
        slope = (totals(end, weights / chance) - totals(first, weights / chance))[1:-1]
        bend = (totals(end, weights / chance**2) + totals(first, weights / chance**2))[1:-1]
        target = isotonic_regression(cdf[1:-1] + slope / bend, weights=bend).x
        step, reached = np.r_[0, np.clip(target, 0, 1), 1] - cdf, score(cdf)
        for length in 0.5 ** np.arange(12):
            if score(cdf + length * step) >= reached:
                cdf = cdf + length * step
                break
        # With counts in the billions, rounding ends the climb before the bound can.
        if np.abs(cdf - before).max() < 1e-12:
            return cdf
    raise InputError("Turnbull's estimate did not settle. Round the times and try again.", "data")
