"""How long a unit lasts, and how likely it is to last long enough."""

import numpy as np

from explorer.decisions.source import Source, hazard_between, predictive_of
from explorer.decisions.uptime import mean_lives
from explorer.errors import positive, probability
from explorer.models.predictive import DEFAULT_POINTS, Predictive
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.sample import Sample


def b_life(post: Source, share: float = 0.10, *, points: int = DEFAULT_POINTS) -> Sample:
    """The distribution of the age by which `share` of all units fail: B10 for 0.10."""
    predictive = predictive_of(post)
    ages = predictive.lives(points).ppf(probability(share, "share"))
    return _ages(ages, _quantile_moments(predictive), predictive)


def mean_life(post: Source, *, points: int = DEFAULT_POINTS) -> Sample:
    """The distribution of the mean time to failure, ∫ R dt.

    It is inf at parameter values whose life has no mean. Its own mean is that of
    `post.predictive`, and often does not exist where its median and interval do.
    """
    predictive = predictive_of(post)
    has_mean = predictive.moments_below > 1
    order = _quantile_moments(predictive) if has_mean else predictive.moments_below
    return _ages(mean_lives(predictive.lives(points)), order, predictive)


def mission_reliability(
    post: Source, time: float, age: float = 0.0, *, points: int = DEFAULT_POINTS
) -> Sample:
    """The distribution of R(age + time)/R(age): the share of units of that age that last `time`.

    Its mean is the chance for one unit. That the unit has reached `age` is not counted as new
    evidence: if it is news, put it in the data as a suspension.
    """
    time, age = positive(time, "time", or_zero=True), positive(age, "age", or_zero=True)
    lives = predictive_of(post).lives(points)
    return Sample(np.exp(-hazard_between(lives, np.array([age]), np.array([age + time]))))


def requirement_probability(
    post: Source, time: float, reliability: float = 0.90, *, points: int = DEFAULT_POINTS
) -> float:
    """The probability that R(time) ≥ `reliability`. "B10 above 8,000" is (8000, 0.90)."""
    needed = probability(reliability, "reliability")
    reached = mission_reliability(post, positive(time, "time"), points=points).values
    return float(np.mean(reached >= needed))


def _quantile_moments(predictive: Predictive) -> float:
    """The order from which a B-life has no moments.

    Where every life has a light tail it is the predictive's own. A model whose lives are heavy
    tailed themselves says so in `quantile_moments_below`.
    """
    return getattr(predictive, "quantile_moments_below", predictive.moments_below)


def _ages(values: Array, order: float, predictive: Predictive) -> Sample:
    note = ""
    if order <= 2 or np.isinf(values).any():
        note = predictive.moment_note or "the posterior allows lives too long to average"
    return Sample(values, moments_below=order, moment_note=note)
