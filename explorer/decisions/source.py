"""What a decision is asked of: a posterior, or one of its predictive lives."""

import math
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from scipy.special import exprel

from explorer.errors import InputError
from explorer.models.posterior import Posterior
from explorer.models.predictive import Lives, Predictive
from explorer.numerics.arrays import Array
from explorer.numerics.roots import solve_increasing

Source: TypeAlias = Posterior | Predictive

#: Decisions that follow every life over many ages use fewer lives by default.
CURVE_POINTS = 4096
#: Up to this many lives, a call to NumPy costs more than its arithmetic.
FEW_LIVES = 128
# A difference below this share of its terms has lost half its digits.
_CANCELLED = 1e-9
_STEPS = np.r_[0, np.geomspace(1e-4, 1, 23)]


def predictive_of(source: Source) -> Predictive:
    if isinstance(source, Posterior):
        return source.predictive
    if not isinstance(source, Predictive):
        raise InputError(
            "A decision needs a posterior, such as model.fit(data), or a predictive, such as "
            f"post.series; not {type(source).__name__}.",
            "post",
        )
    return source


def quantiles(lives: Lives, shares: Array) -> Array:
    """`lives.ppf` at each share, of shape (shares, size). A few lives share one search."""
    if lives.size > FEW_LIVES:
        return np.array([lives.ppf(share) for share in shares])
    targets = np.log(-np.log1p(-shares))

    def gap(log_t: Array) -> tuple[Array, Array]:
        t = np.exp(log_t).reshape(lives.size, -1)
        total = lives.cumulative_hazard(t)
        return (np.log(total) - targets).ravel(), (t * lives.hazard(t) / total).ravel()

    with np.errstate(all="ignore"):
        start = np.full(lives.size * shares.size, math.log(lives.typical_time))
        return np.exp(solve_increasing(gap, start, stride=4, bound=700)).reshape(lives.size, -1).T


def lasting_shares(lives: Lives) -> Array:
    """For each life, the share of units that never fail."""
    with np.errstate(all="ignore"):
        return np.nan_to_num(lives.sf(np.array([np.inf]))[:, 0])


def hazard_between(lives: Lives, start: Array, end: Array) -> Array:
    """-log of the chance to reach `end` from `start`; inf where `start` itself is out of reach."""
    before = lives.cumulative_hazard(start)
    with np.errstate(invalid="ignore"):
        return np.where(
            before < np.inf, np.maximum(lives.cumulative_hazard(end) - before, 0), np.inf
        )


def without_cancellation(
    lives: Lives, start: Array, end: Array, before: Array, within: Array
) -> Array:
    """`within`, the hazard from `start` to `end`, integrated afresh where it is lost in `before`.

    Once the defective units are gone the cumulative hazard is level to the last digit, yet a unit
    that is known to fail has a law that is a ratio of such differences. Shapes are (size, T).
    """
    lost = (within < _CANCELLED * before) & (before < 700) & (start < end) & (end < np.inf)
    columns = np.flatnonzero(lost.any(axis=0))
    if not columns.size:
        return within
    first, last = np.log(start[columns]), np.log(end[columns])
    ages = np.exp(first + (last - first) * _STEPS[:, None])
    with np.errstate(over="ignore"):
        heights = (np.clip(t * lives.hazard(t), 1e-305, 1e300) for t in ages)
        total = np.zeros((lives.size, columns.size))
        for step, (left, right) in zip(np.diff(_STEPS), pairwise(heights), strict=True):
            # Exact where the hazard is a power of age.
            total += step * np.maximum(left, right) * exprel(-np.abs(np.log(right) - np.log(left)))
    mended = within.copy()
    mended[:, columns] = np.where(lost[:, columns], total * (last - first), within[:, columns])
    return mended
