"""The product-limit estimate of reliability."""

import numpy as np

from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.numerics.arrays import Array


def kaplan_meier(data: LifeData) -> tuple[Array, Array]:
    """The distinct times in right-censored data, and the reliability just after each."""
    if data.n_left or data.n_interval:
        raise InputError("Kaplan-Meier needs exact failures and suspensions only.", "data")
    times, group = np.unique(data.lower, return_inverse=True)
    leaving = np.bincount(group, data.count)
    failing = np.bincount(group, data.count * data.is_failure)
    at_risk = np.cumsum(leaving[::-1])[::-1]
    return times, np.cumprod(1 - failing / at_risk)
