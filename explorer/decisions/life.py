"""How long a unit lasts, and how likely it is to last long enough."""

import warnings

import numpy as np

from explorer.decisions.source import Source, hazard_between, predictive_of
from explorer.decisions.uptime import mean_lives
from explorer.errors import positive, probability
from explorer.models.predictive import DEFAULT_POINTS
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.sample import Sample


def b_life(post: Source, share: float = 0.10, *, points: int = DEFAULT_POINTS) -> Sample:
    """The distribution of the age by which `share` of all units fail: B10 for 0.10.

    It is inf at parameter values where fewer than that ever fail.
    """
    predictive = predictive_of(post)
    share = probability(share, "share")
    return _ages(predictive.lives(points).ppf(share), *predictive.quantile_moments(share))


def mean_life(post: Source, *, points: int = DEFAULT_POINTS) -> Sample:
    """The distribution of the mean time to failure, ∫ R dt.

    It is inf at parameter values whose life has no mean. Its own mean is that of
    `post.predictive`, and often does not exist where its median and interval do.
    """
    predictive = predictive_of(post)
    limit = predictive.moments_below, predictive.moment_note
    if predictive.moments_below > 1:
        limit = predictive.quantile_moments(1 - 1e-12)
    return _ages(mean_lives(predictive.lives(points)), *limit)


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


class _Ages(Sample):
    """Ages, whose mean and sd raise a warning where the points cannot fix them."""

    def mean(self) -> float:
        return self._checked(super().mean(), 1)

    def var(self) -> float:
        return self._checked(super().var(), 2)

    def _checked(self, moment: float, order: int) -> float:
        if doubt := self._doubt(order):
            warnings.warn(f"For this age {doubt}.", stacklevel=3)
        return moment


def _ages(values: Array, order: float, reason: str) -> Sample:
    note = ""
    if order <= 2 or np.isinf(values).any():
        note = reason or "the posterior allows lives too long to average"
    return _Ages(values, moments_below=order, moment_note=note)
