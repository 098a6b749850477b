"""The nonparametric estimate of reliability under any censoring and truncation: Turnbull (1976)."""

import numpy as np

from explorer.data.life import LifeData
from explorer.data.turnbull_truncated import truncated_cdf
from explorer.errors import InputError
from explorer.numerics import progress
from explorer.numerics.arrays import Array

_TOLERANCE = 1e-9
_MOST_ROUNDS = 2000


def turnbull(data: LifeData) -> tuple[Array, Array, Array]:
    """The spans (lower, upper] in which the estimate falls, and the reliability after each.

    Within a span the data cannot say where it falls. For exact failures and suspensions the
    spans are single times and this is the Kaplan-Meier estimate.

    Under truncation it is the estimate for units that fail between the first entry and the last
    truncation age. It falls to 0 at a span that no watched unit is known to have outlived, even
    if others enter later.
    """
    if not data.n_units:
        return np.empty(0), np.empty(0), np.empty(0)
    lower, upper, places = _innermost_spans(data)
    if len(places) > 2:
        failed = truncated_cdf(places[[2, 0, 1, 3]], data.count, lower.size)
    else:
        pairs, group = np.unique(places[0] * (lower.size + 1) + places[1], return_inverse=True)
        first, end = np.divmod(pairs, lower.size + 1)
        failed = _most_likely(first, end, np.bincount(group, data.count) / data.n_units, lower.size)
    # Under truncation a tiny mass may hold every unit of some window.
    least = 1e-9 if len(places) > 2 else 1e-3 / data.n_units
    keep = (np.diff(failed) > least) & (upper < np.inf)
    return lower[keep], upper[keep], 1 - failed[1:][keep]


def _innermost_spans(data: LifeData) -> tuple[Array, Array, Array]:
    """Where a row's start is next followed by a row's end; and the spans before each of these.

    Under truncation an entry age also ends a span and a truncation age starts one, as Frydman
    (1994) showed. Their places follow those of the rows' starts and ends.
    """
    ends = np.ones(data.lower.size)
    # At one time: an exact failure opens, then rows close, then rows that exclude it open.
    times, kinds = [*data.failure_window], [np.where(data.is_failure, 0, 2), ends]
    if data.entry is not None or data.truncation is not None:
        times += [data.entry_ages, data.truncation_ages]
        kinds += [np.where(data.upper == data.entry_ages, -1, 1), 2 * ends]
    ages, kind = np.concatenate(times), np.concatenate(kinds)
    order = np.lexsort((kind, ages))
    closes = np.abs(kind[order]) == 1
    opens = np.flatnonzero(~closes[:-1] & closes[1:])
    place = np.empty(order.size, dtype=np.int64)
    place[order] = np.arange(order.size)
    covered = np.searchsorted(opens, place).reshape(len(times), -1)
    # A span in which no unit can have failed gets no mass.
    changes = np.bincount(covered[0], minlength=opens.size + 1)
    changes -= np.bincount(covered[1], minlength=opens.size + 1)
    possible = np.cumsum(changes)[:-1] > 0
    opens, covered = opens[possible], np.r_[0, np.cumsum(possible)][covered]
    return ages[order][opens], ages[order][opens + 1], covered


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
