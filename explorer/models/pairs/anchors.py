"""The pairs from which a default prior takes its scales, and their trend with stress."""

import numpy as np

from explorer.data.paired import PairedData, checked_pairs
from explorer.errors import InputError
from explorer.models.priors import Normal
from explorer.numerics.arrays import Array, log_sum_exp, safe_log
from explorer.numerics.roots import solve_increasing

# A priori, rates may well change a thousandfold between the lowest and the highest stress.
_LOG_ACCELERATION_SD = 8.0


def last_times(data: PairedData) -> Array:
    """When each pair was last seen, of which a default prior needs at least one."""
    last = np.maximum(checked_pairs(data).x, data.y)
    if not last.any():
        raise InputError("The default prior needs at least one pair with a time.", "data")
    return last


def first_failure(data: PairedData) -> float:
    """The earliest failure's time; without one, the longest time on test."""
    failed = np.r_[data.x[data.x_failed], data.y[data.y_failed]]
    return float(failed.min(initial=last_times(data).max()))


def wide_power(data: PairedData) -> Normal:
    """The default prior of the power, for pairs at several stresses."""
    logs = np.log(np.asarray(data.stress))
    tested = logs[last_times(data) > 1e-3 * first_failure(data)]
    return Normal(0, _LOG_ACCELERATION_SD / (np.ptp(tested) or np.ptp(logs)))


def rough_power(data: PairedData, prior: Normal) -> float:
    """The most likely power if failures come at a constant rate ∝ stress^power.

    A survivor adds time on test and no failure. The prior keeps the power finite where only one
    stress has failures.
    """
    logs, log_times = np.log(np.asarray(data.stress)), safe_log(np.maximum(data.x, data.y))
    failures = data.x_failed.astype(int) + data.y_failed
    if not (total := failures.sum()):
        return prior.mean()
    logs = logs - failures @ logs / total

    def falling_score(z: Array) -> tuple[Array, Array]:
        terms = log_times + (prior.mean() + prior.std() * z[0]) * logs
        shares = np.exp(terms - log_sum_exp(terms))
        mean = shares @ logs
        spread = shares @ (logs - mean) ** 2
        return z + total * prior.std() * mean, np.array([1 + total * prior.var() * spread])

    return prior.mean() + prior.std() * float(solve_increasing(falling_score, np.zeros(1))[0])
