"""What the data alone says of a group without failures.

Even the posterior's lower limit is then mostly the prior's. The classical limit takes the life at
which the hazard met by the survivors is a standard exponential variable (Nelson 1985, Weibull
analysis with few or no failures). Here it is averaged over the posterior of the shape.
"""

from functools import lru_cache

import numpy as np

from explorer.analyses.groups import GroupComparison
from explorer.decisions.grouping import pooled_rows
from explorer.numerics.arrays import Array
from explorer.numerics.roots import solve_increasing

_POINTS = 2048


@lru_cache(maxsize=16)
def _log_shortening(fit: GroupComparison, label: str) -> Array:
    """By how much each of the posterior's lives must shrink to meet its share of that law."""
    rows, lives = pooled_rows(fit.data_of(label), 32), fit[label].predictive.lives(_POINTS)
    shares = (np.random.default_rng(0).permutation(_POINTS) + 0.5) / _POINTS
    start = lives.log_ppf(0.1) - np.log(rows.lower.max())

    def gap(moves: Array) -> tuple[Array, Array]:
        speeds = np.exp(np.clip(start + moves, -600, 600))[:, None]
        late, early = (lives.cumulative_hazard(t * speeds) for t in (rows.lower, rows.entry_ages))
        met = np.where(late < np.inf, late - early, np.inf) @ rows.count
        return met + np.log(shares), np.full(_POINTS, np.nan)

    with np.errstate(all="ignore"):
        return start + np.clip(solve_increasing(gap, np.zeros(_POINTS)), -600, 600)


def log_b_lives(fit: GroupComparison, label: str, share: float) -> Array:
    """A group's log B-lives; without failures, the least that the data allows."""
    logs = fit[label].predictive.lives(_POINTS).log_ppf(share)
    if not fit.failures[fit.groups.index(label)]:
        return logs - _log_shortening(fit, label)
    return logs


def least_b_life(fit: GroupComparison, label: str, share: float, level: float) -> float:
    return float(np.exp(np.quantile(log_b_lives(fit, label, share), 1 - level)))


def least_log_ratios(fit: GroupComparison, quiet: str, other: str, share: float) -> Array:
    """Of the group without failures to one that has some."""
    theirs = log_b_lives(fit, other, share)
    if fit.shapes == "separate":
        theirs = np.random.default_rng(1).permutation(theirs)
    return log_b_lives(fit, quiet, share) - theirs
