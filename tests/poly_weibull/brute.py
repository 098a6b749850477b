"""The posterior on a plain grid, from the model's formulas alone."""

import math

import numpy as np
from scipy import stats


def log_likelihood(data, load, hazards, names=()):
    """`load(t)` is the cumulative hazard and `hazards(t)` lists each cause's, over the grid."""
    total = 0.0
    columns = data.lower, data.upper, data.entry_ages, data.truncation_ages, data.count
    for row, (lower, upper, entry, end, count) in enumerate(zip(*columns, strict=True)):
        named = data.causes[row] if data.causes else None
        if lower == upper:
            rates = hazards(lower)
            own = sum(h for j, h in enumerate(rates) if named is None or names[j] in named)
            seen = np.log(own) - load(lower)
        else:
            seen = _log_between(load, max(lower, entry), min(upper, end))
        total = total + count * (seen - _log_between(load, entry, end))
    return total


def _log_between(load, lower, upper):
    before = load(lower) if lower else 0.0
    return -before + (0 if upper == math.inf else np.log(-np.expm1(before - load(upper))))


def log_gamma_prior(log_rate, a, b):
    return stats.gamma.logpdf(np.exp(log_rate), a, scale=1 / b) + log_rate


def normalised(log_density, *axes):
    """The mass at each node of even axes, and the log of the integral."""
    mass = np.exp(log_density - log_density.max())
    cell = math.prod(np.ptp(axis) / (axis.size - 1) for axis in axes)
    return mass / mass.sum(), float(log_density.max() + math.log(mass.sum() * cell))
