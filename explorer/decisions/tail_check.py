"""A check of fit with its power among the earliest failures, where B-lives lie."""

from dataclasses import dataclass

import numpy as np

from explorer.data.life import LifeData
from explorer.decisions.grouping import pooled_rows
from explorer.decisions.likelihood import life_data_of, row_blocks, with_effects_only
from explorer.decisions.span_counts import counts_up_to
from explorer.models.posterior import Posterior, generator
from explorer.models.predictive import Lives
from explorer.numerics.arrays import Array

_SPANS, _REPLICATES = 24, 2000


@dataclass(frozen=True, eq=False)
class TailCheck:
    """The failures up to each of some ages, against the number that the model expects by then."""

    #: The chance that data from the model itself would miss by as much, over all the ages.
    p_value: float
    ages: Array
    observed: Array
    expected: Array
    #: The same chance at each age alone.
    p_values: Array


def lower_tail_check(post: Posterior, *, points: int = 512, seed: int = 0) -> TailCheck:
    """An Anderson-Darling check that weighs the lower tail, for any censoring and truncation.

    The statistic sums (O - E)²/E, of the failures seen and expected up to each age, over the
    square root of E (compare Sinclair, Spurr and Ahmad 1990). Its law is that of Poisson counts,
    less the part that fitting absorbs, which the posterior's covariance of the counts gives.

    Parameters
    ----------
    post : Posterior
        Of a model fitted to `LifeData`.
    points : int
        The number of parameter values.
    seed : int
        For the simulated counts.

    Returns
    -------
    TailCheck
        With `p_value`; and by each of `ages`, the failures `observed` and `expected`.
    """
    data = with_effects_only(life_data_of(post), post)
    if data.n_units == data.n_suspensions:
        return TailCheck(1.0, data.times.max(initial=0)[None], np.zeros(1), np.zeros(1), np.ones(1))
    lives = post.predictive.lives(points)
    edges = _edges(data, lives)
    rows = pooled_rows(data, cuts=tuple(edges.tolist()))
    failures, exposure = np.zeros((2, edges.size, lives.size))
    for block, own in row_blocks(post, lives, rows, "Checking the earliest failures"):
        seen, met = counts_up_to(own, edges, rows.take(block))
        failures += seen
        exposure += met
    misses = np.diff(failures - exposure, axis=0)
    expected = np.clip(np.diff(exposure, axis=0).mean(axis=1), 1e-9, 1e15)
    # The part of each direction's variance that the parameters take up is at most all of it.
    root = np.sqrt(expected)
    taken, directions = np.linalg.eigh(np.atleast_2d(np.cov(misses / root[:, None])))
    left = (directions * (1 - np.clip(taken, 0, 1))) @ directions.T
    drawn = generator(seed).poisson(expected, (_REPLICATES, expected.size)) - expected
    sums = np.cumsum(np.vstack([misses.mean(axis=1), (drawn / root) @ left * root]), axis=1)
    totals = np.cumsum(expected)
    terms = sums**2 / (totals + 0.5)
    statistics = terms @ np.diff(np.sqrt(totals), prepend=0)
    p_value = float(np.mean(statistics >= statistics[0] - 1e-9))
    # Where the fit takes up all the variance, both sides are rounding errors.
    p_values = np.mean(np.abs(sums) >= np.abs(sums[0]) - 0.25, axis=0)
    return TailCheck(p_value, edges[1:], failures[1:].mean(axis=1), totals, p_values)


def _edges(data: LifeData, lives: Lives) -> Array:
    """Ages from 0 to the last, closest where the model expects the first failures."""
    last, failed = float(data.times.max()), ~data.is_suspension
    times = np.unique(data.upper[failed])
    if times.size <= (data.n_units - data.n_suspensions) / 2:
        # Inspected or rounded times tell nothing of the ages between them.
        halfway = np.r_[times[0], times[:-1] + times[1:]] / 2
        inner = halfway if data.n_failures > data.n_left + data.n_interval else times
        places = np.linspace(0, 1, _SPANS) ** 2 * (inner.size - 1)
        inner = inner[np.round(places).astype(int)] if inner.size > _SPANS else inner
    else:
        ages = np.geomspace(times[0] / 1000, last, 200)
        ages = np.union1d(ages, np.linspace(times[0] / 2, last, 100))
        shares = -np.expm1(-np.median(lives.cumulative_hazard(ages), axis=0))
        wanted = shares[-1] * (np.arange(1, _SPANS) / _SPANS) ** 2
        inner = np.interp(wanted, np.maximum.accumulate(shares), ages)
    return np.unique(np.r_[0, inner[inner < last], last])
