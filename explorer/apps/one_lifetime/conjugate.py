"""The one-cause posterior in closed form, for many tests at once.

With r failures and exposure S = Σ (t/τ)^β, the rate (τ/θ)^β is Gamma(a + r, b + S).
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainccinv

from explorer.apps.one_lifetime.controls import REFERENCE
from explorer.numerics.arrays import Array
from explorer.widgets.controls import Settings


def scale_quantile(settings: Settings, failures: Array, exposure: Array, q: float) -> Array:
    """The posterior quantile of θ."""
    rate = gammainccinv(settings.a + np.arange(np.max(failures) + 1), q)[failures]
    return REFERENCE * ((settings.b + exposure) / rate) ** (1 / settings.beta)


def life_quantile(settings: Settings, failures: Array, exposure: Array, q: float) -> Array:
    """The predictive quantile of one new unit's life."""
    load = (settings.b + exposure) * np.expm1(-np.log1p(-q) / (settings.a + failures))
    return REFERENCE * load ** (1 / settings.beta)


def most_likely_scale(settings: Settings, failures: ArrayLike, exposure: ArrayLike) -> Array:
    """The maximum-likelihood θ; inf with no failure."""
    with np.errstate(divide="ignore"):
        return REFERENCE * np.divide(exposure, failures) ** (1 / settings.beta)


def totals(settings: Settings, loads: Array) -> tuple[Array, Array]:
    """Failures and exposure, after censoring, of tests whose (life/τ)^β lie along the last axis."""
    size = loads.shape[-1]
    end: Array | float = np.inf
    if settings.censoring == "time":
        end = (settings.stop_time / REFERENCE) ** settings.beta
    elif settings.censoring == "failure":
        r = min(settings.stop_failure, size)
        end = np.partition(loads, r - 1)[..., r - 1 : r]
    return (loads <= end).sum(axis=-1), np.minimum(loads, end).sum(axis=-1)
