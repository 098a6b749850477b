"""Do all cohorts return alike, as the model assumes? And all calendar periods?

Each is set against the others at the same ages, by the log-rank test (Mantel 1966). That needs no
family and no age convention, so a poor family cannot put the blame on a cohort.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, chdtrc, ndtri

from explorer.numerics.arrays import Array

#: The chance that any cohort is called unusual when all are alike.
FALSE_ALARM = 0.05
#: The same for calendar periods, and for the test that the remaining cohorts differ.
_STRICT = 0.01


@dataclass(frozen=True, eq=False)
class CohortCheck:
    """Each cohort's returns against those of the usual cohorts at the same ages.

    Attributes
    ----------
    labels : tuple of str
        The cohorts, the oldest first. The arrays follow this order.
    shipped, observed, expected : ndarray
        The last two count only the ages at which another usual cohort was seen, and no unusual
        calendar period.
    p_values : ndarray
        Two-sided, and multiplied by the number of cohorts tested (Holm 1979).
    high, low : tuple of str
        The cohorts that return more, or fewer, than chance allows.
    allowed : ndarray
        Of shape (2, cohorts): the fewest and the most returns that would raise no alarm.
    spread : float
        The relative standard deviation of the other cohorts' rates; 0 unless it is clear.
    periods : tuple of (int, float, float)
        Unusual calendar periods: how many periods before the last, returns seen, and expected.
    """

    labels: tuple[str, ...]
    shipped: Array
    observed: Array
    expected: Array
    p_values: Array
    high: tuple[str, ...]
    low: tuple[str, ...]
    allowed: Array
    spread: float
    periods: tuple[tuple[int, float, float], ...]

    @property
    def unusual(self) -> tuple[str, ...]:
        return self.high + self.low

    def ratio(self, label: str) -> float:
        """A cohort's returns over those expected."""
        i = self.labels.index(label)
        return float(self.observed[i] / self.expected[i]) if self.expected[i] else math.inf


def check_cohorts(
    names: tuple[str, ...], returns: Array, at_risk: Array, ages_today: Array
) -> CohortCheck:
    """`returns` and `at_risk` have the shape (cohorts, ages)."""
    cohorts = np.broadcast_to(np.arange(len(returns))[:, None], returns.shape)
    ago = np.maximum(ages_today[:, None] - np.arange(1, returns.shape[1] + 1), 0)
    test = _step_down(returns, at_risk, cohorts, FALSE_ALARM)
    dates = _step_down(returns, at_risk, ago, _STRICT)
    # An odd period makes cohorts look odd, and the reverse: the stronger signal explains the other.
    if dates_first := not dates.usual.all() and dates.strength > test.strength:
        kept = dates.usual[ago]
        test = _step_down(returns * kept, at_risk * kept, cohorts, FALSE_ALARM)
    elif not test.usual.all():
        kept = test.usual[cohorts]
        dates = _step_down(returns * kept, at_risk * kept, ago, _STRICT)
    usual, labels = test.usual, np.array(names, object)
    more, spread = test.observed > test.expected, test.spread()
    odd = np.flatnonzero(~dates.usual & (dates_first or not spread))
    return CohortCheck(
        names,
        at_risk[:, 0],
        test.observed,
        test.expected,
        test.p_values,
        tuple(labels[~usual & more]),
        tuple(labels[~usual & ~more]),
        test.allowed(FALSE_ALARM),
        spread,
        tuple((int(i), float(dates.observed[i]), float(dates.expected[i])) for i in odd),
    )


class _LogRank:
    """Each group of cells against the usual groups. Given an age's returns, those of one cell are
    hypergeometric; their sum is taken as the shifted binomial with the same three cumulants.
    """

    def __init__(self, returns: Array, at_risk: Array, groups: Array, usual: Array) -> None:
        self.usual, inside = usual, usual[groups]
        # An unusual cell joins the usual ones only for its own test.
        d, n = ((x * inside).sum(axis=0) + x * ~inside for x in (returns, at_risk))
        shared = (at_risk > 0) & (n > at_risk)
        share, rate = at_risk / np.maximum(n, 1), d / np.maximum(n, 1)
        variance = d * share * (1 - share) * (n - d) / np.maximum(n - 1, 1)
        third = variance * (1 - 2 * share) * (1 - 2 * rate) * n / np.maximum(n - 2, 1)
        of_others = at_risk * (d - returns) / np.maximum(n - at_risk, 1)
        self.observed, self.expected, self._mean, self._variance, self._third = (
            np.bincount(groups[shared], x[shared], usual.size).astype(float)
            for x in (returns, of_others, d * share, variance, third)
        )
        self.tested = self._variance > 0
        self._variance = np.where(self.tested, self._variance, 1)
        self.above, self.below = self._at_least(self.observed), self._at_most(self.observed)
        smaller = np.where(self.tested, np.minimum(self.above, self.below), 1)
        self.tests = max(int((self.tested & usual).sum()), 1)
        self.p_values = np.minimum(2 * smaller * (self.tests + ~usual), 1)

    def _binomial(self, count: Array) -> tuple[Array, Array, Array]:
        """The chance, and the successes and failures that `count` stands for."""
        p = np.clip((1 - self._third / self._variance) / 2, 1e-9, 1 - 1e-9)
        trials = self._variance / (p * (1 - p))
        successes = np.clip(count - self._mean + trials * p, 0, trials)
        return p, successes, trials - successes

    def _at_least(self, count: Array) -> Array:
        p, successes, failures = self._binomial(count)
        return betainc(np.maximum(successes, 1e-9), failures + 1, p)

    def _at_most(self, count: Array) -> Array:
        p, successes, failures = self._binomial(count)
        return betainc(np.maximum(failures, 1e-9), successes + 1, 1 - p)

    def allowed(self, level: float) -> Array:
        """The counts at which a group's p-value reaches `level`, given each age's returns."""
        tail = level / 2 / (self.tests + ~self.usual)
        ends = []
        for side, chance in ((-1, self._at_most), (1, self._at_least)):
            near, far = self._mean, self._mean + side * (10 * np.sqrt(self._variance) + 10)
            for _ in range(24):
                middle = (near + far) / 2
                usual = chance(middle) >= tail
                near, far = np.where(usual, middle, near), np.where(usual, far, middle)
            ends.append(near)
        return np.where(self.tested, np.maximum(ends, 0), 0)

    def spread(self) -> float:
        """The excess of Σ(O - E)²/E over its degrees of freedom, as a relative spread of rates."""
        rows = self.usual & self.tested
        # Mid-p scores keep a cohort with few returns from inflating the sum.
        middle = np.minimum(self.above + 1 - self.below, self.below + 1 - self.above)[rows] / 2
        plain = (self.observed - self._mean)[rows] ** 2 / self._variance[rows]
        scores = np.where(middle > 1e-12, ndtri(np.clip(middle, 1e-12, 0.5)) ** 2, plain)
        total, free = (scores * self._variance[rows] / self._mean[rows]).sum(), rows.sum() - 1
        if free < 1 or chdtrc(free, total) >= _STRICT:
            return 0.0
        return math.sqrt((total - free) / self._variance[rows].sum())

    @property
    def strength(self) -> float:
        """The largest squared score of any group."""
        return float(((self.observed - self._mean) ** 2 / self._variance).max())

    def worst(self) -> int:
        """Of the usual groups. Where p-values underflow or tie, the largest excess."""
        scores = (self.observed - self._mean) / np.sqrt(self._variance)
        rank = np.round(np.log(np.maximum(self.p_values, 1e-200)), 6)
        order = np.lexsort((-scores, -np.round(np.abs(scores), 6), rank))
        return int(order[self.usual[order]][0])


def _step_down(returns: Array, at_risk: Array, groups: Array, level: float) -> _LogRank:
    """Set the worst group aside and test again, lest it hide another or make the rest look odd.

    At most a third are set aside: beyond that, no group is the usual one.
    """
    usual = np.ones(groups.max() + 1, bool)
    test = _LogRank(returns, at_risk, groups, usual)
    for _ in range(min(max(test.tests // 3, 1), 20)):
        if test.p_values[worst := test.worst()] >= level:
            break
        usual = usual & (np.arange(usual.size) != worst)
        test = _LogRank(returns, at_risk, groups, usual)
    return test
