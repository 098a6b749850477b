"""How many of the units now running will fail in a coming period."""

import math
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from explorer.data.life import MAX_UNITS
from explorer.decisions.grouping import bin_numbers, group_numbers, pooled, pooled_rows
from explorer.decisions.likelihood import life_data_of, row_blocks, with_effects_only
from explorer.decisions.renewal import Counts, renewal_counts
from explorer.decisions.renewal_kernel import LARGE_VARIANCE
from explorer.decisions.source import (
    CURVE_POINTS,
    Source,
    hazard_between,
    predictive_of,
    without_cancellation,
)
from explorer.errors import InputError, positive, probability
from explorer.models.posterior import Posterior
from explorer.models.predictive import Lives
from explorer.numerics import progress
from explorer.numerics.arrays import Array, numbers
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.jit import vector_kernel

_AGE_BINS = 512
# What follows a first failure changes slowly with age, so fewer bins serve.
_RENEWAL_BINS = 24
# Room for all of a count with less than LARGE_VARIANCE, down to _NEGLIGIBLE.
_WIDTH = 160
_NEGLIGIBLE = 1e-12
_CELLS_AT_ONCE = 2**21


class FleetForecast(Distribution):
    """The number of failures: the luck of each unit and the doubt about the parameters together.

    `units` is the size of the fleet. `most` is the largest possible count: `units`, or inf where a
    unit's place can see several failures.
    """

    def __init__(self, chances: Array, counts: Array) -> None:
        """`chances` has the shape (lives, groups); group g holds `counts[g]` units."""
        spread = chances * (1 - chances)
        terms = chances, spread, spread * (1 - 2 * chances), spread * (1 - 6 * spread)
        cumulants = np.array([term @ counts for term in terms])
        large = cumulants[1] >= LARGE_VARIANCE
        small = np.ascontiguousarray(chances[~large])
        mass, least = np.zeros((len(small), _WIDTH)), np.zeros(len(small))
        rows = max(1, _CELLS_AT_ONCE // (16 * max(counts.size, 1)))
        for start in range(0, len(small), rows):
            progress.report(start / len(small), "Counting failures")
            block = slice(start, start + rows)
            _convolve(small[block], counts, mass[block], least[block])
        self._fill(Counts(cumulants, large, least, mass), int(counts.sum()), counts.sum())

    @classmethod
    def unbounded(cls, counts: Counts, units: int) -> Self:
        """The forecast for `units` that can each fail again and again."""
        forecast = cls.__new__(cls)
        forecast._fill(counts, units, math.inf)
        return forecast

    def _fill(self, counts: Counts, units: int, most: float) -> None:
        cumulants, large, least, mass = counts
        self.units, self.most, self._size = units, float(most), large.size
        self._means, self._variances = cumulants[:2]
        self._centres, self._sds = self._means[large], np.sqrt(self._variances[large])
        # Within these bounds the series rises with z.
        skew = np.clip(cumulants[2, large] / self._sds**3, -2, 2)
        excess = np.clip(cumulants[3, large] / self._sds**4, -1, 0.05 + 1.6 * skew**2)
        # The normal score as a cubic in z; 1/24 is Sheppard's correction for whole numbers.
        linear = 1 + excess / 8 - 7 * skew**2 / 36 + 1 / (24 * self._sds**2)
        self._series = skew / 6, linear, -skew / 6, skew**2 / 9 - excess / 24

        # Most lives' counts start at one of a few values, so add those up before sorting.
        least, start_of = np.unique(least, return_inverse=True)
        width = mass.shape[1]
        cells = start_of[:, None] * width + np.arange(width)
        summed = np.bincount(cells.ravel(), mass.ravel()).reshape(-1, width)
        row, step = np.nonzero(summed)
        self._values, group = np.unique(least[row] + step, return_inverse=True)
        self._totals = np.r_[0.0, np.cumsum(np.bincount(group, summed[row, step]))]
        reach = np.ceil(np.r_[self._values, self._centres + 9 * self._sds].max())
        self._top = self.most if most < math.inf else min(reach, 2.0**52)

    def _cdf(self, x: Array) -> Array:
        k = np.floor(np.clip(x, -1, self._top))
        total = self._totals[np.searchsorted(self._values, k, "right")]
        if self._centres.size:
            c0, c1, c2, c3 = self._series
            for block in np.array_split(np.arange(k.size), 1 + k.size * self._size // 2**21):
                z = np.clip((k[block, None] + 0.5 - self._centres) / self._sds, -9, 9)
                total[block] += ndtr(c0 + z * (c1 + z * (c2 + z * c3))).sum(axis=1)
        return np.where(k < 0, 0.0, np.where(k < self._top, np.minimum(total / self._size, 1), 1))

    def _pdf(self, x: Array) -> Array:
        return np.where(x == np.floor(x), self._cdf(x) - self._cdf(x - 1), 0.0)

    def _ppf(self, q: Array) -> Array:
        if not self._centres.size:
            place = np.searchsorted(self._totals[1:-1], q * self._size)
            return np.where(q > 0, np.where(q < 1, self._values[place], self.most), 0.0)
        below, above = np.full(q.size, -1.0), np.full(q.size, self._top)
        while (open_ := above - below > 1).any():
            middle = np.floor((below + above) / 2)
            enough = (self._cdf(middle) >= q) & (q < 1)
            above = np.where(open_ & enough, middle, above)
            below = np.where(open_ & ~enough, middle, below)
        return np.where(q < 1, above, self.most)

    def hpd(self, confidence: float = 0.95) -> tuple[float, float]:
        confidence = probability(confidence, "confidence")
        low = np.unique(self._ppf(np.linspace(0, 1 - confidence, 101)))
        high = self._ppf(np.minimum(self._cdf(low - 1) + confidence, 1))
        best = np.argmin(high - low)
        return float(low[best]), float(high[best])

    def mean(self) -> float:
        return float(self._means.mean())

    def var(self) -> float:
        return float(self._variances.mean() + self._means.var())

    def spares(self, service_level: float = 0.95) -> int:
        """The fewest spares that cover every failure with this probability."""
        return int(self.ppf(probability(service_level, "service_level")))


def fleet_forecast(
    post: Source,
    ages: ArrayLike,
    horizon: float,
    counts: ArrayLike | None = None,
    *,
    truncation: ArrayLike | None = None,
    replacements: bool = False,
    points: int = CURVE_POINTS,
) -> FleetForecast:
    """The distribution of the failures among units of these ages within `horizon` more of use.

    Parameters
    ----------
    post : Posterior or Predictive
    ages : array_like
        The units' ages now; 0 for a new one.
    horizon : float
    counts : array_like, optional
        The units at each age.
    truncation : array_like, optional
        Ages by which the units are known to fail; inf where there is none.
    replacements : bool
        If true, a failed unit is replaced at once by a new one, whose failures count too.
        Otherwise each unit is counted at most once.
    points : int
        The number of parameter values.

    Returns
    -------
    FleetForecast
        A distribution. `.spares(0.95)` is the stock for a service level.
    """
    horizon = positive(horizon, "horizon", or_zero=True)
    fleet = _checked_fleet(ages, counts, truncation)
    lives = predictive_of(post).lives(points)
    if replacements and horizon and fleet[0].size:
        return _with_replacements(lives, *fleet, horizon)
    return FleetForecast(*_chances(lives, *fleet, horizon))


def _with_replacements(
    lives: Lives, now: Array, last: Array, units: Array, horizon: float
) -> FleetForecast:
    now, left, units = _grouped(now, last, units, horizon)
    chances = _first_failure(lives, now, left, horizon)
    likely = np.floor(8 * chances.mean(axis=0))
    soon = bin_numbers(np.where(left < horizon, left, np.inf), _RENEWAL_BINS // 4)
    # Bins of rank keep the bulk of the fleet apart even if a few units are far older.
    rank = np.searchsorted(np.sort(now), now) * (_RENEWAL_BINS // 4) // now.size
    group = group_numbers([bin_numbers(now, _RENEWAL_BINS), rank, likely, soon])
    sizes = np.bincount(group, units)
    shares = (group[:, None] == np.arange(sizes.size)) * units[:, None] / sizes
    now, left = pooled(now, units, group), pooled(left, units, group)
    counts = renewal_counts(lives, now, left, np.minimum(chances @ shares, 1), sizes, horizon)
    return FleetForecast.unbounded(counts, int(units.sum()))


def _checked_fleet(
    ages: ArrayLike, counts: ArrayLike | None, truncation: ArrayLike | None
) -> tuple[Array, Array, Array]:
    now = np.ravel(numbers(ages, "ages"))
    if ((now < 0) | (now == np.inf)).any():
        raise InputError("ages must be finite and not negative; a new unit has age 0.", "ages")
    units = np.ones(now.size) if counts is None else np.ravel(numbers(counts, "counts"))
    if units.size != now.size or (units < 0).any() or (units != np.floor(units)).any():
        raise InputError("counts needs one whole number, 0 or more, for each age.", "counts")
    if units.sum() > MAX_UNITS:
        raise InputError(f"The counts add up to more than {MAX_UNITS:,} units.", "counts")
    last = now + np.inf if truncation is None else np.ravel(numbers(truncation, "truncation"))
    if last.size != now.size or (last <= now).any():
        raise InputError("truncation needs one later age, or inf, for each age.", "truncation")
    return now[units > 0], last[units > 0], units[units > 0]


def _chances(
    lives: Lives, now: Array, last: Array, units: Array, horizon: float
) -> tuple[Array, Array]:
    """For groups of like units: the chance of failing, of shape (lives, groups), and the sizes."""
    now, left, units = _grouped(now, last, units, horizon)
    return _first_failure(lives, now, left, horizon), units


def _grouped(now: Array, last: Array, units: Array, horizon: float) -> tuple[Array, Array, Array]:
    """For groups of like units: the age, the time within which they must fail, and the size."""
    ages_bin, left = bin_numbers(now, _AGE_BINS), last - now
    bounded = left < np.inf
    ages_bin[bounded] = bin_numbers(now[bounded], _AGE_BINS // 8)
    group = group_numbers([ages_bin, bin_numbers(left, _AGE_BINS // 8), left <= horizon])
    sizes = np.bincount(group, units).astype(float)
    return pooled(now, units, group), pooled(left, units, group), sizes


def _first_failure(lives: Lives, now: Array, left: Array, horizon: float) -> Array:
    chances = -np.expm1(-hazard_between(lives, now, now + horizon))
    if (bounded := left < np.inf).any():
        start = now[bounded]
        soon, at_all = (_chance(lives, start, start + time) for time in (horizon, left[bounded]))
        given = np.minimum(soon / np.maximum(at_all, 1e-300), 1)
        chances[:, bounded] = np.where(left[bounded] <= horizon, 1, given)
    return chances


def _chance(lives: Lives, start: Array, end: Array) -> Array:
    """Of failing by `end`, to several digits however small it is."""
    before, within = lives.cumulative_hazard(start), hazard_between(lives, start, end)
    return -np.expm1(-without_cancellation(lives, start, end, before, within))


def survivors_forecast(
    post: Posterior, horizon: float, new_units: int = 0, *, points: int = CURVE_POINTS
) -> FleetForecast:
    """`fleet_forecast` for the running units of the fitted data, and some new ones.

    Each running unit stays under its own conditions; new ones run under those of `post`.
    """
    data = life_data_of(post)
    running = data.is_suspension
    if getattr(post.model, "effects", {}) and running.any():
        horizon = positive(horizon, "horizon", or_zero=True)
        rows = pooled_rows(with_effects_only(data, post).take(running))
        lives = post.predictive.lives(points)
        parts = [_chances(lives, *_checked_fleet([0], [new_units], None), horizon)]
        for block, own in row_blocks(post, lives, rows, "Forecasting"):
            fleet = rows.lower[block], rows.truncation_ages[block], rows.count[block]
            parts.append(_chances(own, *fleet, horizon))
        return FleetForecast(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))
    ages, counts = np.r_[data.lower[running], 0], np.r_[data.count[running], new_units]
    truncation = np.r_[data.truncation_ages[running], np.inf]
    return fleet_forecast(post, ages, horizon, counts, truncation=truncation, points=points)


@vector_kernel
def _convolve(chances: Array, counts: Array, mass: Array, least: Array) -> None:
    """For each life, the sum of its groups' binomials: mass[i, k] is P(least[i] + k)."""
    binomial, so_far, joined = np.empty(2 * _WIDTH), np.empty(_WIDTH), np.empty(3 * _WIDTH)
    for i in range(chances.shape[0]):
        so_far[0], width = 1.0, 1
        for g in range(counts.size):
            # Count whichever of failures and survivors is rarer, which keeps the series short.
            n, mirrored = counts[g], chances[i, g] > 0.5
            p = 1 - chances[i, g] if mirrored else chances[i, g]
            binomial[0], terms = 1 - p if n == 1 else math.exp(n * math.log1p(-p)), 1
            while terms <= n and (terms <= n * p + 1 or binomial[terms - 1] > _NEGLIGIBLE):
                binomial[terms] = binomial[terms - 1] * ((n - terms + 1) * p / (terms * (1 - p)))
                terms += 1
            last = width + terms - 2
            for k in range(last + 1):
                joined[k] = 0.0
            # Unsigned indices cannot wrap round, which lets these loops vectorise.
            for j in range(terms):
                factor = binomial[terms - 1 - j if mirrored else j]
                for k in range(width):
                    joined[np.uint64(j + k)] += factor * so_far[k]
            first = 0
            while joined[first] < _NEGLIGIBLE:
                first += 1
            while joined[last] < _NEGLIGIBLE:
                last -= 1
            least[i] += first + (n - terms + 1 if mirrored else 0)
            width = min(last - first + 1, _WIDTH)
            for k in range(width):
                so_far[k] = joined[np.uint64(first + k)]
        for k in range(width):
            mass[i, k] = so_far[k]
