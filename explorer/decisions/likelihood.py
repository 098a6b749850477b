"""The likelihood of each row of life data, at each life."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.poly_weibull.observations import possible_causes
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior
from explorer.models.posterior import Posterior
from explorer.models.predictive import Lives
from explorer.numerics import progress
from explorer.numerics.arrays import Array, safe_log

# An impossible row gets this rather than -inf, so that sums and differences stay numbers.
_LEAST_LOG = -1e100
_CELLS_AT_ONCE = 2**19


def life_data_of(post: Posterior) -> LifeData:
    if not isinstance(post, Posterior) or not isinstance(post.data, LifeData):
        raise InputError("This check needs the posterior of a model fitted to LifeData.", "post")
    return post.data


def row_blocks(data: LifeData, size: int, activity: str) -> Iterator[slice]:
    """Slices of the rows, few enough at a time to hold at `size` lives."""
    step = max(1, _CELLS_AT_ONCE // size)
    for start in range(0, data.lower.size, step):
        progress.report(start / data.lower.size, activity)
        yield slice(start, start + step)


def log_likelihoods(lives: Lives, lower: Array, upper: Array) -> Array:
    """For one unit of each row, log f(t) or log [R(lower) - R(upper)], of shape (rows, size)."""
    before = np.minimum(lives.cumulative_hazard(lower).T, -_LEAST_LOG)
    logs = -before
    exact = lower == upper
    logs[exact] += safe_log(np.minimum(lives.hazard(lower[exact]).T, 1e300))
    spans = ~exact & (upper < np.inf)
    within = lives.cumulative_hazard(upper[spans]).T - before[spans]
    logs[spans] += safe_log(-np.expm1(-np.maximum(within, 0)))
    return np.maximum(logs, _LEAST_LOG)


def log_cause_shares(post: Posterior, lives: Any, data: LifeData, rows: slice) -> Array | float:
    """log P(the cause is among those recorded | the time): the rest of each row's likelihood."""
    if data.causes is None or not isinstance(post, PolyWeibullPosterior):
        return 0.0
    part = LifeData.from_rows(data.lower[rows], data.upper[rows], None, data.causes[rows])
    possible = possible_causes(part, post.model.causes)
    shares = np.ones((len(possible), lives.size))
    named = ~possible.all(axis=1)
    exact = named & part.is_failure
    shares[exact] = _share(lives.hazard_by_cause(part.lower[exact]), possible[exact])
    for row in np.flatnonzero(named & ~exact):
        # Over short steps of the interval, the chance of failing times the causes' part in it.
        ages = part.lower[row] + (part.upper[row] - part.lower[row]) * np.linspace(0, 1, 25) ** 3
        totals = np.minimum(lives.cumulative_hazard_by_cause(ages), 1e300)
        steps, overall = np.diff(totals, axis=2), totals.sum(axis=0)
        failing = (np.exp(overall[:, :1] - overall[:, :-1]) * -np.expm1(-steps.sum(axis=0))).T
        blamed = failing * _share(steps, np.tile(possible[row], (24, 1)))
        shares[row] = blamed.sum(axis=0) / np.maximum(failing.sum(axis=0), 1e-300)
    return np.maximum(safe_log(shares), _LEAST_LOG)


def _share(by_cause: Array, possible: Array) -> Array:
    """The possible causes' part of (causes, size, rows), of shape (rows, size)."""
    by_cause = np.clip(by_cause, 1e-300, 1e300)
    return ((by_cause * possible.T[:, None]).sum(axis=0) / by_cause.sum(axis=0)).T
