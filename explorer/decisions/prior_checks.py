"""Whether the prior decides the answer, and whether the data contradicts it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import ndtr, ndtri

from explorer.data.life import LifeData
from explorer.decisions.likelihood import (
    LEAST_LOG,
    acceleration_factors,
    life_data_of,
    likelihood_factors,
    log_cause_shares,
    row_blocks,
    row_log_likelihoods,
    with_effects_only,
)
from explorer.decisions.source import CURVE_POINTS, lasting_shares
from explorer.errors import InputError, positive, probability
from explorer.models.posterior import Posterior
from explorer.models.predictive import Lives, ScaledLives
from explorer.models.prior_parts import PriorPart
from explorer.numerics.arrays import Array, frozen, safe_log

LEAST_DATA_SHARE = 0.5
LARGEST_PULL = 0.75
CONFLICT_LEVEL = 0.01
_known_likelihoods: WeakKeyDictionary[Lives, Array] = WeakKeyDictionary()


@dataclass(frozen=True)
class PriorSensitivity:
    """How much of one figure comes from the prior."""

    figure: str
    #: The data's part of the posterior precision: 1 when the prior adds nothing.
    data_share: float
    #: How far the prior holds the figure above what the data says, in posterior deviations.
    pull: float

    @property
    def warning(self) -> str:
        if self.data_share < LEAST_DATA_SHARE:
            reason = f"the data supplies only about {self.data_share:.0%} of what is known of it"
        elif abs(self.pull) > LARGEST_PULL:
            reason = f"the data alone would put it {'lower' if self.pull > 0 else 'higher'}"
        else:
            return ""
        return f"The prior decides {self.figure}: {reason}."


@dataclass(frozen=True)
class PriorConflict:
    """How surprising the data is to the prior. A z above 0 means more than the prior expected."""

    #: For the share that has failed by the middle of the failures.
    level_z: float
    #: For how fast the hazard grows with age: overall or at the end, whichever surprises more.
    trend_z: float

    @property
    def p_value(self) -> float:
        """The chance, under the prior, of data that is as surprising in any of the three ways."""
        return min(1.0, 6 * float(ndtr(-max(abs(self.level_z), abs(self.trend_z)))))

    @property
    def warning(self) -> str:
        if self.p_value >= CONFLICT_LEVEL:
            return ""
        if abs(self.level_z) >= abs(self.trend_z):
            finding = f"units fail {'sooner' if self.level_z > 0 else 'later'}"
        else:
            finding = f"the hazard {'rises' if self.trend_z > 0 else 'falls'} more with age"
        return f"The prior and the data conflict: {finding} than the prior expects."


def prior_sensitivity(
    post: Posterior,
    *,
    share: float | None = None,
    time: float | None = None,
    points: int = CURVE_POINTS,
) -> PriorSensitivity:
    """The prior's part in the B-life at `share` (by default B10), or the reliability at `time`.

    Raise the likelihood L to a power near 1, and let z be the figure's normal score. Its mean
    then moves at the rate Cov(z, log L) and its variance at Cov(z², log L). Where prior and
    likelihood are normal, those are minus the pull and minus the data's share of the precision.
    """
    data = life_data_of(post)
    if share is not None and time is not None:
        raise InputError("Give share for a B-life or time for a reliability, not both.", "time")
    lives = post.predictive.lives(points)
    if time is None:
        share = probability(0.1 if share is None else share, "share")
        figure, values = f"B{100 * share:.3g}", b_life_order(lives, share)
    else:
        values = reliability_order(lives, positive(time, "time"))
        figure = f"the reliability at {time:,.6g} {data.unit}".strip()
    return sensitivity_of(figure, values, total_log_likelihood(post, lives))


def b_life_order(lives: Lives, share: float) -> Array:
    """Numbers in the order of the B-lives; infinite ones go by how many units never fail.

    Left as ties, they would pass for certainty, even where only the prior makes them infinite.
    """
    ages = lives.ppf(share)
    if (never := ages == np.inf).any():
        return np.where(never, 1000 + np.round(lasting_shares(lives), 10), safe_log(ages))
    return ages


def reliability_order(lives: Lives, time: float) -> Array:
    """Numbers in the order of the reliabilities; those of 1 go by when failures begin."""
    hazards = lives.cumulative_hazard(np.array([time]))[:, 0]
    return -hazards if hazards.all() else np.where(hazards > 0, -hazards, lives.ppf(1e-9))


def total_log_likelihood(post: Posterior, lives: Lives) -> Array:
    """At each life, less its median. It is kept, since every figure needs it."""
    if lives in _known_likelihoods:
        return _known_likelihoods[lives]
    total, possible = np.zeros(lives.size), np.ones(lives.size, bool)
    for power, rows in likelihood_factors(with_effects_only(post.data, post)):
        for block, own in row_blocks(post, lives, rows, "Weighing the prior"):
            logs = row_log_likelihoods(own, rows, block)
            logs += log_cause_shares(post, lives, rows, block)
            total += power * (rows.count[block] @ logs)
            possible &= logs.min(axis=0) > LEAST_LOG
    total[~possible] = LEAST_LOG
    # A stray life that the data all but rules out must not rule a covariance.
    _known_likelihoods[lives] = frozen(np.maximum(total - np.median(total), -30))
    return _known_likelihoods[lives]


def sensitivity_of(figure: str, values: Array, log_likelihood: Array) -> PriorSensitivity:
    z = _normal_scores(values, values)
    if z.std() < 0.5:
        # Most lives agree to the last digit, on a reliability of 0 say, so nothing is in doubt.
        return PriorSensitivity(figure, 1.0, 0.0)
    z, centred = (z - z.mean()) / z.std(), log_likelihood - log_likelihood.mean()
    data_share = float(np.clip(-np.mean(z * z * centred), 0, 1))
    return PriorSensitivity(figure, data_share + 0.0, float(-np.mean(z * centred)))


def sensitivity_by_parts(
    figure: str, values: Array, parts: Sequence[PriorPart]
) -> PriorSensitivity:
    """As `prior_sensitivity`, but by raising the prior to a power and not the likelihood.

    The two agree where both are normal. This one takes any model that gives its `prior_parts`,
    and costs the same for any amount of data.
    """
    z = _normal_scores(values, values)
    if not parts or z.std() < 0.5:
        return PriorSensitivity(figure, 1.0, 0.0)
    logs = np.sum([part.log_density for part in parts], axis=0)
    z, centred = (z - z.mean()) / z.std(), logs - np.median(logs)
    # A stray point that the prior all but rules out must not rule a covariance.
    centred = np.maximum(centred, 5 * np.quantile(centred, 0.1) - 10)
    centred -= centred.mean()
    data_share = float(np.clip(1 + np.mean(z * z * centred), 0, 1))
    return PriorSensitivity(figure, data_share + 0.0, float(np.mean(z * centred)))


def conflicting_part(parts: Sequence[PriorPart]) -> tuple[str, float] | None:
    """The part of the prior that the data contradicts most, with its z; None if none does.

    z is that of `prior_conflict`, above 0 where the data asks for more than the prior expects.
    Data that only tilts a prior leaves its variance near 1, which must not pass for a conflict.
    """
    found = [
        (part.name, float(part.scores.mean() / math.sqrt(max(1 - part.scores.var(), 0.25))))
        for part in parts
        if part.scores is not None
    ]
    name, z = max(found, key=lambda each: abs(each[1]), default=("", 0.0))
    return (name, z) if found and 2 * len(found) * ndtr(-abs(z)) < CONFLICT_LEVEL else None


def prior_of(post: Posterior) -> Posterior:
    """The same model fitted to no data, under the same conditions."""
    prior = post.model.fit(LifeData(unit=post.data.unit))
    return prior.at(conditions) if (conditions := getattr(post, "conditions", None)) else prior


def prior_conflict(post: Posterior, *, points: int = CURVE_POINTS) -> PriorConflict:
    """Check the data against the prior, in the level of the hazard and in its trend with age.

    On the scale where the prior is standard normal, a posterior mean m and variance v give
    z = m / √(1 - v): for a normal likelihood, the data's own estimate over its prior predictive
    standard deviation. A failure to conflict says little when the prior far outweighs the data.
    """
    data = life_data_of(post)
    if not data.n_units:
        return PriorConflict(0.0, 0.0)
    try:
        prior = prior_of(post)
        before = prior.predictive.lives(points)
    except InputError:
        # An improper prior expects nothing, so nothing can contradict it.
        return PriorConflict(0.0, 0.0)
    failed = ~data.is_suspension if data.n_suspensions < data.n_units else data.is_suspension
    times, after = data.times, post.predictive.lives(points)
    if (factors := acceleration_factors(post, data)) is not None:
        # Judge under the conditions of a middling failure, wherever the posterior is looked at.
        usual = np.quantile(factors[failed], 0.5, weights=data.count[failed], method="inverted_cdf")
        row = data.take(np.flatnonzero(failed & (factors == usual))[:1])
        times = times * (factors / usual)
        after, before = _under(row, post, after), _under(row, prior, before)
    early, middle = np.quantile(
        times[failed], [0.1, 0.5], weights=data.count[failed], method="inverted_cdf"
    )
    last = times.max()
    ages = np.array([middle, min(early, last / 2), 0.8 * last, last])
    scores = map(_normal_scores, _features(after, ages), _features(before, ages))
    level, *trends = (float(z.mean() / math.sqrt(max(1 - z.var(), 0.02))) for z in scores)
    return PriorConflict(level, max(trends, key=abs))


def _under(row: LifeData, post: Posterior, lives: Lives) -> Lives:
    factors = post.log_life_factors(lives, row)
    return lives if factors is None else ScaledLives(lives, factors[:, 0])


def _features(lives: Lives, ages: Array) -> Array:
    """The height of the probability plot, its rise overall, and its rise at the end."""
    middle, early, late, last = np.clip(safe_log(lives.cumulative_hazard(ages)), -745, 710).T
    # Rounded, so that a known shape is one value and not a spread of rounding errors.
    return np.round([middle, last - early, last - late], 8)


def _normal_scores(values: Array, among: Array) -> Array:
    ordered, order, ranks = np.sort(among), np.argsort(values), np.empty(values.size)
    # Searching is several times quicker for values that are in order.
    ranks[order] = sum(np.searchsorted(ordered, values[order], end) for end in ("left", "right"))
    return ndtri(np.clip(ranks, 0.5, 2 * among.size - 0.5) / (2 * among.size))
