"""Integrals of reliability over age, for every life at once."""

from weakref import WeakKeyDictionary

import numpy as np

from explorer.decisions.source import quantiles
from explorer.models.predictive import Lives
from explorer.numerics import progress
from explorer.numerics.arrays import Array, frozen, safe_log

# Panels end where each life's cumulative hazard reaches these, so a cliff falls at a panel's end.
_PANEL_HAZARDS = np.array([1e-4, 0.01, 0.1, 0.5, 1.5, 4, 11, 30])
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
# On (0, 1), measured back from a panel's end and crowded there.
_NODES, _WEIGHTS = ((1 + _NODES) / 2) ** 3, 1.5 * _WEIGHTS * ((1 + _NODES) / 2) ** 2
_LARGEST_LOG = 700.0
# A slider for costs asks for the same means again and again.
_known_means: WeakKeyDictionary[Lives, Array] = WeakKeyDictionary()


def mean_lives(lives: Lives) -> Array:
    """∫ R dt for each life, to about four digits; inf where its tail is too heavy."""
    if lives not in _known_means:
        _known_means[lives] = frozen(_integrate(lives))
    return _known_means[lives]


def _integrate(lives: Lives) -> Array:
    ages = quantiles(lives, -np.expm1(-_PANEL_HAZARDS))
    ends = list(np.clip(safe_log(ages), -_LARGEST_LOG, _LARGEST_LOG))
    # With a shape near 0.05 the mean comes from ages that one unit in e^30 reaches.
    ends += [np.minimum(ends[-1] + k * (ends[-1] - ends[-2]), _LARGEST_LOG) for k in (1, 2)]
    total = np.exp(ends[0]) * (1 - _PANEL_HAZARDS[0] / 2)
    for panel in range(len(ends) - 1):
        progress.report(panel / len(ends), "Integrating the lives")
        left, right = ends[panel], ends[panel + 1]
        t = np.exp(right - (right - left) * _NODES[:, None])
        part = (right - left) * (_WEIGHTS @ (t * lives.sf(t.T).T))
        if panel < 4:
            # R is nearly level here but the panel may span decades, so get ∫ dt itself right.
            width = (right - left) * (_WEIGHTS @ t)
            part *= (np.exp(right) - np.exp(left)) / np.where(width > 0, width, 1)
        total += part
    # The rest is exact for a tail like t^-slope, and negligible for a lighter one.
    last = np.exp(ends[-1])[:, None]
    with np.errstate(all="ignore"):
        alive, slope = (last * lives.sf(last))[:, 0], (last * lives.hazard(last))[:, 0]
        return total + np.where(
            alive > 0, np.where(slope > 1 + 1e-9, alive / (slope - 1), np.inf), 0
        )


def uptimes(lives: Lives, ages: Array) -> tuple[Array, Array]:
    """The cumulative hazard at rising ages, and ∫ R dt from the first, each of shape (ages, size).

    Simpson's rule on each step, so the ages must be close enough to follow R.
    """
    hazards = lives.cumulative_hazard(ages).T
    alive, between = np.exp(-hazards), lives.sf(ages[:-1] / 2 + ages[1:] / 2).T
    served = np.zeros(hazards.shape)
    between *= 4
    between += alive[:-1]
    between += alive[1:]
    between *= (np.diff(ages) / 6)[:, None]
    np.cumsum(between, axis=0, out=served[1:])
    return hazards, served
