"""What the power-law process says of each machine, at evenly spread points of its posterior."""

from collections.abc import Callable

import numpy as np
from scipy.special import betainc, gammaincinv, pdtr

from explorer.analyses.repairs.process import ProcessPosterior, gamma_order, growth
from explorer.errors import InputError, probability
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.sample import Sample

_CELLS_AT_ONCE = 2**17
_MOST_REPAIRS = 2.0**50
_MOST_STEPS = 100


class RepairCount(Distribution):
    """A count that is negative binomial at each point, with the variance mean + extra."""

    def __init__(self, means: Array, extra: Array) -> None:
        self._means = np.minimum(means, _MOST_REPAIRS)
        self._extra = np.minimum(extra, _MOST_REPAIRS**2)
        self._poisson = self._extra <= 1e-7 * self._means

    def _cdf(self, x: Array) -> Array:
        k = np.floor(np.clip(x, 0, 2 * _MOST_REPAIRS))[:, None]
        means, extra = self._means[~self._poisson], self._extra[~self._poisson]
        total = betainc(means**2 / extra, k + 1, means / (means + extra)).sum(axis=1)
        total += pdtr(k, self._means[self._poisson]).sum(axis=1)
        return np.where(x < 0, 0.0, np.where(x < np.inf, total / self._means.size, 1.0))

    def _pdf(self, x: Array) -> Array:
        return np.where(x == np.floor(x), self._cdf(x) - self._cdf(x - 1), 0.0)

    def _ppf(self, q: Array) -> Array:
        # Cantelli's inequality bounds each point's quantile.
        sds = np.sqrt(self._means + self._extra)
        reach = (self._means + sds / np.sqrt(1 - q[q < 1].max(initial=0))).max()
        below, above = np.full(q.size, -1.0), np.full(q.size, min(np.ceil(reach), _MOST_REPAIRS))
        while (rows := np.flatnonzero(above - below > 1)).size:
            middle = np.floor((below[rows] + above[rows]) / 2)
            enough = self._cdf(middle) >= q[rows]
            above[rows[enough]], below[rows[~enough]] = middle[enough], middle[~enough]
        return np.where(q < 1, np.abs(above), np.inf)

    def hpd(self, confidence: float = 0.95) -> tuple[float, float]:
        confidence = probability(confidence, "confidence")
        low = np.unique(self._ppf(np.linspace(0, 1 - confidence, 41)))
        high = self._ppf(np.minimum(self._cdf(low - 1) + confidence, 1))
        best = np.argmin(high - low)
        return float(low[best]), float(high[best])

    def mean(self) -> float:
        return float(self._means.mean())

    def var(self) -> float:
        return float((self._means + self._extra).mean() + self._means.var())

    def spares(self, service_level: float = 0.95) -> int:
        """The fewest spares that cover every repair with this probability."""
        return int(self.ppf(probability(service_level, "service_level")))


class MachineRates:
    """Machines with the same ages and repairs are one kind.

    Given the parameters, a machine's z is Gamma(order + its repairs, order + those expected).
    """

    def __init__(self, posterior: ProcessPosterior, size: int) -> None:
        self._target, points = posterior.target, posterior.points(size)
        self.shapes, self._rates = np.exp(points[0]), np.exp(self._target.log_rates(points))
        self._order = gamma_order(points) if self._target.own_rates else None
        spans = self._target.spans
        self.kinds, self._ends = (
            spans.place,
            (spans.starts + spans.lengths) / self._target.time_unit,
        )

    def _blocks(self, kinds: Array) -> list[Array]:
        return np.array_split(kinds, 1 + kinds.size * self.shapes.size // _CELLS_AT_ONCE)

    def _factors(self, kinds: Array) -> tuple[Array, Array]:
        """The mean of z, and its variance over its mean squared: (kinds, points)."""
        if self._order is None:
            return np.ones((kinds.size, 1)), np.zeros((kinds.size, 1))
        shapes = self._order + self._target.counts[kinds, None]
        expected = self._rates * self._target.exposures(self.shapes, kinds)
        return shapes / (self._order + expected), 1 / shapes

    def _over_fleet(self, usual: Callable[[Array], Array]) -> tuple[Array, Array, Array]:
        """The mean and variance of Σ z × usual(kinds) at each point, and each kind's mean."""
        mean, variance, each = np.zeros(self.shapes.size), np.zeros(self.shapes.size), []
        for kinds in self._blocks(np.arange(self._ends.size)):
            factors, spread = self._factors(kinds)
            own, copies = factors * usual(kinds), self._target.copies[kinds]
            mean += copies @ own
            variance += copies @ (own**2 * spread)
            each.append(own.mean(axis=1))
        return mean, variance, np.concatenate(each)

    def _coming(self, kinds: Array, horizon: float) -> Array:
        lengths = np.full(kinds.size, horizon / self._target.time_unit)
        with np.errstate(over="ignore"):
            return np.minimum(self._rates * growth(self._ends[kinds], lengths, self.shapes), 1e30)

    def forecast(self, horizon: float) -> tuple[RepairCount, Array]:
        """The fleet's count, matched in two moments at each point, and each machine's mean."""
        mean, extra, each = self._over_fleet(lambda kinds: self._coming(kinds, horizon))
        if np.median(mean) > 1e12:
            raise InputError(
                "By the power law, over 10¹² repairs would come. Choose a shorter horizon, in the "
                "unit of the data.",
                "horizon",
            )
        return RepairCount(mean, extra), each[self.kinds]

    def forecast_of(self, machine: int, horizon: float) -> RepairCount:
        kind = self.kinds[[machine]]
        factors, spread = self._factors(kind)
        means = factors * self._coming(kind, horizon)
        return RepairCount(means[0], (means**2 * spread)[0])

    def quantiles(self, machines: Array, horizon: float, levels: Array) -> Array:
        """Of these machines' counts, of shape (machines, levels)."""
        found = np.zeros((self._ends.size, levels.size))
        for kinds in self._blocks(np.unique(self.kinds[machines])):
            factors, spread = self._factors(kinds)
            means = factors * self._coming(kinds, horizon)
            odds = np.maximum(means * spread, 1e-300)
            # Small counts, the usual case, go up one at a time for all kinds at once.
            mass, total = np.exp(-means * (np.log1p(odds) / odds)), np.zeros(kinds.size)
            for k in range(_MOST_STEPS):
                total += mass.mean(axis=1)
                found[kinds] += total[:, None] < levels
                if total.min() >= levels.max():
                    break
                mass *= (means + k * odds) / ((k + 1) * (1 + odds))
            for i in np.flatnonzero(total < levels.max()):
                found[kinds[i]] = RepairCount(means[i], means[i] * odds[i]).ppf(levels)
        return found[self.kinds[machines]]

    def relative_rates(self) -> Array:
        """Each machine's posterior mean of z."""
        return self._over_fleet(lambda kinds: np.ones(self.shapes.size))[2][self.kinds]

    def mean_time_between(self) -> Sample:
        """The number of machines over the sum of their present rates."""

        def rates(kinds: Array) -> Array:
            powers = np.log(self._ends[kinds, None]) * (self.shapes - 1)
            return self._rates * self.shapes * np.exp(powers)

        mean, variance, _ = self._over_fleet(rates)
        if self._order is not None:
            order = mean**2 / variance
            mean = mean * gammaincinv(order, _even_shares(mean.size)) / order
        with np.errstate(divide="ignore", over="ignore"):
            return Sample(self._target.time_unit * self._target.copies.sum() / mean)

    def mean_function(self, ages: Array) -> Array:
        """The expected repairs up to each age, of shape (ages, points)."""
        with np.errstate(over="ignore"):
            return self._rates * (ages[:, None] / self._target.time_unit) ** self.shapes


def _even_shares(size: int) -> Array:
    """In an order that has nothing to do with that of the points."""
    return (np.random.default_rng(0).permutation(size) + 0.5) / size
