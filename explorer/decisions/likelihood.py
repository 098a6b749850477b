"""The likelihood of each row of life data, at each life."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from explorer.data.covariates import level_codes
from explorer.data.life import LifeData
from explorer.decisions.grouping import group_numbers, pooled_rows
from explorer.decisions.source import without_cancellation
from explorer.errors import InputError
from explorer.models.poly_weibull.observations import possible_causes
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior
from explorer.models.posterior import Posterior
from explorer.models.predictive import Lives, ScaledLives
from explorer.numerics import progress
from explorer.numerics.arrays import Array, safe_log

Rows = slice | Array
# An impossible row gets this rather than -inf, so that sums and differences stay numbers.
LEAST_LOG = -1e100
_CELLS_AT_ONCE = 2**17


def life_data_of(post: Posterior) -> LifeData:
    if not isinstance(post, Posterior) or not isinstance(post.data, LifeData):
        raise InputError("This check needs the posterior of a model fitted to LifeData.", "post")
    return post.data


def with_effects_only(data: LifeData, *posts: Posterior) -> LifeData:
    """The data without the covariates that none of these models uses, so that more rows pool."""
    used = {name for post in posts for name in getattr(post.model, "effects", {})}
    kept = {name: column for name, column in data.covariates.items() if name in used}
    return data if len(kept) == len(data.covariates) else data.replace(covariates=kept)


def row_blocks(
    post: Posterior, lives: Lives, data: LifeData, activity: str
) -> Iterator[tuple[Rows, Lives]]:
    """Rows that share their conditions, few enough to hold at once, with the lives under those."""
    step, size = max(1, _CELLS_AT_ONCE // lives.size), data.lower.size
    columns = [data.covariates[name] for name in getattr(post.model, "effects", {}) if size]
    if not columns:
        for start in range(0, size, step):
            progress.report(start / size, activity)
            yield slice(start, start + step), lives
        return
    group = group_numbers(map(level_codes, columns))
    order = np.argsort(group, kind="stable")
    starts = np.flatnonzero(np.diff(group[order], prepend=-1))
    for first in range(0, starts.size, step):
        factors = post.log_life_factors(lives, data.take(order[starts[first : first + step]]))
        assert factors is not None
        for k, own in enumerate(factors.T, first):
            end = starts[k + 1] if k + 1 < starts.size else size
            for start in range(starts[k], end, step):
                progress.report(start / size, activity)
                yield order[start : min(start + step, end)], ScaledLives(lives, own)


def acceleration_factors(post: Posterior, data: LifeData) -> Array | None:
    """For each row, the time under `post`'s conditions that one unit of its own time is worth.

    These are posterior medians; None for a model without effects.
    """
    if not getattr(post.model, "effects", {}) or not data.lower.size:
        return None
    logs = post.log_life_factors(post.predictive.lives(32), data)
    return None if logs is None else np.exp(np.clip(-np.median(logs, axis=0), -300, 300))


def log_likelihoods(lives: Lives, lower: Array, upper: Array) -> Array:
    """For one unit of each row, log f(t) or log [R(lower) - R(upper)], of shape (rows, size)."""
    before = np.minimum(lives.cumulative_hazard(lower).T, -LEAST_LOG)
    logs = -before
    exact = lower == upper
    logs[exact] += safe_log(np.minimum(lives.hazard(lower[exact]).T, 1e300))
    spans = ~exact & (upper < np.inf)
    within = lives.cumulative_hazard(upper[spans]).T - before[spans]
    within = without_cancellation(lives, lower[spans], upper[spans], before[spans].T, within.T).T
    logs[spans] += safe_log(-np.expm1(-np.maximum(within, 0)))
    return np.maximum(logs, LEAST_LOG)


def row_log_likelihoods(lives: Lives, data: LifeData, rows: Rows) -> Array:
    """`log_likelihoods` of these rows, given that each failed between its entry and truncation."""
    logs = log_likelihoods(lives, *(end[rows] for end in data.failure_window))
    if data.entry is None and data.truncation is None:
        return logs
    recorded = log_likelihoods(lives, data.entry_ages[rows], data.truncation_ages[rows])
    return np.where(logs > LEAST_LOG, logs - np.where(recorded > LEAST_LOG, recorded, 0), logs)


def likelihood_factors(data: LifeData) -> list[tuple[int, LifeData]]:
    """Pooled data without entry or truncation, with the powers that make up the likelihood.

    What was seen and the chance of seeing it pool apart, in far finer bins than whole rows can.
    """
    if data.entry is None and data.truncation is None:
        return [(1, pooled_rows(data))]
    lower, upper = data.failure_window
    bare = {"entry": None, "truncation": None}
    seen = data.replace(lower=lower, upper=upper, **bare)
    recorded = data.replace(lower=data.entry_ages, upper=data.truncation_ages, causes=None, **bare)
    return [(1, pooled_rows(seen)), (-1, pooled_rows(recorded))]


def log_cause_shares(post: Posterior, lives: Any, data: LifeData, rows: Rows) -> Array | float:
    """log P(the cause is among those recorded | the time): the rest of each row's likelihood."""
    if data.causes is None or not isinstance(post, PolyWeibullPosterior):
        return 0.0
    assert isinstance(rows, slice)
    part = LifeData.from_rows(
        data.failure_window[0][rows], data.upper[rows], None, data.causes[rows]
    )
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
    return np.maximum(safe_log(shares), LEAST_LOG)


def _share(by_cause: Array, possible: Array) -> Array:
    """The possible causes' part of (causes, size, rows), of shape (rows, size)."""
    by_cause = np.clip(by_cause, 1e-300, 1e300)
    return ((by_cause * possible.T[:, None]).sum(axis=0) / by_cause.sum(axis=0)).T
