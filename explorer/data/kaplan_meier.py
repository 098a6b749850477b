"""The product-limit estimate of reliability, with late entry (left truncation)."""

import numpy as np

from explorer.data.life import LifeData
from explorer.data.risk_set import risk_set
from explorer.data.support import supported_life_data
from explorer.errors import InputError, positive
from explorer.numerics.arrays import Array


def kaplan_meier(data: LifeData, after: float = 0.0) -> tuple[Array, Array]:
    """The distinct times in right-censored data, and the reliability just after each.

    A unit is at risk only after its entry, so the estimate is for units that reached the first
    entry age, or the age `after`. It stays level where no unit is at risk. If all those at risk
    fail before others enter, it falls to 0 for good: start it at `starting_age(data)`.
    """
    times, failing, at_risk = life_table(data)
    later = times > positive(after, "after", or_zero=True)
    return times[later], np.cumprod(1 - failing[later] / at_risk[later])


def starting_age(data: LifeData) -> float:
    """The age to pass as `after`: 0, or the last at which all at risk failed yet others follow."""
    times, failing, at_risk = life_table(data)
    return float(times[:-1][(failing == at_risk)[:-1]].max(initial=0))


def life_table(data: LifeData) -> tuple[Array, Array, Array]:
    """The distinct times, the failures at each, and the units at risk then."""
    advice = "Use Turnbull's estimate, or ex.LifeModel."
    supported_life_data(data, "Kaplan-Meier", entry=True, advice=advice)
    if data.n_left or data.n_interval:
        raise InputError("Kaplan-Meier needs exact failures and suspensions only.", "data")
    times, group = np.unique(data.lower, return_inverse=True)
    failing = np.bincount(group, data.count * data.is_failure)
    if data.entry is None:
        return times, failing, np.cumsum(np.bincount(group, data.count)[::-1])[::-1]
    ages, watched = risk_set(data.entry, data.lower, data.count)
    # A unit that fails at its own entry age is at risk then.
    on_entry = np.bincount(group, data.count * (data.lower == data.entry))
    return times, failing, np.r_[0, watched][np.searchsorted(ages, times)] + on_entry
