"""The number of units at risk at each age, when units may enter late."""

import numpy as np

from explorer.numerics.arrays import Array


def risk_set(entry: Array, exit_: Array, counts: Array) -> tuple[Array, Array]:
    """The distinct ages in order, and the units at risk from each up to the next."""
    ages = np.concatenate([entry, exit_])
    order = np.argsort(ages)
    ages, at_risk = ages[order], np.cumsum(np.concatenate([counts, -counts])[order])
    last_of_tie = np.append(ages[1:] != ages[:-1], True)[: ages.size]
    return ages[last_of_tie], at_risk[last_of_tie]
