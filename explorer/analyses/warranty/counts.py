"""Predictive laws of counts of returns, for many periods at once.

At one life, a count is a sum of binomials. It is taken as the one binomial with the same mean and
variance (Ehm 1991), and then averaged over the lives. `decisions.FleetForecast` convolves the
binomials instead, which is too slow to repeat for every period while a slider moves.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from explorer.errors import probability
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.base import Distribution

_TINY = 1e-100


class Counts:
    """Several counts. `means` holds Σnp and `squares` Σnp², each of shape (counts, lives)."""

    def __init__(self, means: Array, squares: Array, units: int) -> None:
        self.means, self.squares, self.units = means, squares, units
        self._chances = np.clip(squares / np.maximum(means, _TINY), 1e-15, 1 - 1e-12)
        self._trials = np.maximum(means, _TINY) / self._chances
        self.variances = means * (1 - self._chances)
        self._intervals: dict[float, Array] = {}

    def cdf(self, k: Array, rows: Array) -> Array:
        """P(count ≤ k[i]) for the count rows[i], by Peizer and Pratt's (1968) approximation."""
        n, p = self._trials[rows], self._chances[rows]
        whole = np.floor(np.clip(k, -1, self.units))
        s, q = np.maximum(whole, 0)[:, None] + 0.5, 1 - p
        t = np.maximum(n - s, 1e-3)
        gap = s - n * p
        with np.errstate(all="ignore"):
            deviance = s * np.log1p(gap / (n * p)) + t * np.log1p(np.maximum(-gap / (n * q), -1))
            # The deviance over its quadratic term, which is lost in rounding near the mean.
            ratio = np.where(gap**2 > 1e-8 * n * p * q, 2 * deviance * n * p * q / gap**2, 1)
            d = gap + (q - p) / 6 + 0.02 * (q / (s + 0.5) - p / (t + 0.5) + (q - 0.5) / (n + 1))
            each = np.where(n > s, ndtr(d * np.sqrt(ratio / ((n + 1 / 6) * p * q))), 1.0)
        # No return and a full house are known exactly.
        none = whole == 0
        each[none] = np.exp(n[none] * np.log1p(-p[none]))
        if (last := (n > s) & (n <= s + 1) & ~none[:, None]).any():
            each[last] = 1 - p[last] ** n[last]
        return np.where(whole < 0, 0.0, np.where(whole < self.units, each.mean(axis=1), 1.0))

    def ppf(self, q: Array, rows: Array) -> Array:
        """The quantile q[i] of the count rows[i], to the unit or to 1/250 of its sd."""
        reach = 9 * np.sqrt(self.variances) + 9
        below = np.maximum(np.floor((self.means - reach).min(axis=1)), -1)[rows]
        above = np.minimum(np.ceil((self.means + reach).max(axis=1)), self.units)[rows]
        sd = np.sqrt(self.variances.mean(axis=1) + self.means.var(axis=1))[rows]
        guess, stride = self._guess(q, rows), np.ceil(sd / 70 + 1e-9)
        while (open_ := np.flatnonzero(above - below > np.maximum(sd / 250, 1))).size:
            low, high, k = below[open_], above[open_], guess[open_]
            k = np.where((low < k) & (k < high), k, np.floor((low + high) / 2))
            enough = self.cdf(k, rows[open_]) >= q[open_]
            below[open_], above[open_] = np.where(enough, low, k), np.where(enough, k, high)
            guess[open_] = k + np.where(enough, -1, 1) * stride[open_]
            stride *= 3
        return np.where(q > 0, np.where(q < 1, np.abs(above), self.units), 0.0)

    def _guess(self, q: Array, rows: Array) -> Array:
        """The quantile of the lives' means, stretched to the count's whole variance."""
        means, doubt = np.sort(self.means, axis=1), self.means.var(axis=1)
        picked = means[rows, (q * (means.shape[1] - 1)).astype(np.intp)]
        stretch = np.sqrt(1 + self.variances.mean(axis=1) / np.maximum(doubt, _TINY))[rows]
        centre = means.mean(axis=1)[rows]
        return np.round(centre + (picked - centre) * stretch)

    def interval(self, confidence: float) -> tuple[Array, Array]:
        """Each count's equal-tail interval."""
        tail, rows = (1 - probability(confidence, "confidence")) / 2, np.arange(len(self.means))
        if tail not in self._intervals:
            ends = [self.ppf(np.full(rows.size, q), rows) for q in (tail, 1 - tail)]
            self._intervals = {tail: np.array(ends)}
        low, high = self._intervals[tail].copy()
        return low, high

    def law(self, row: int) -> "ReturnCount":
        return ReturnCount(Counts(self.means[[row]], self.squares[[row]], self.units))


class ReturnCount(Distribution):
    """A number of returns: the luck of each unit and the doubt about the parameters together."""

    def __init__(self, count: Counts) -> None:
        self._count = count
        self._quantiles: dict[bytes, Array] = {}

    def _cdf(self, x: Array) -> Array:
        return np.concatenate([self._count.cdf(*block) for block in _blocks(x)])

    def _pdf(self, x: Array) -> Array:
        return np.where(x == np.floor(x), np.maximum(self._cdf(x) - self._cdf(x - 1), 0), 0.0)

    def _ppf(self, q: Array) -> Array:
        if (found := self._quantiles.get(q.tobytes())) is None:
            found = np.concatenate([self._count.ppf(*block) for block in _blocks(q)])
            # A page asks for the same median and interval many times.
            if q.size <= 3 and len(self._quantiles) < 16:
                self._quantiles[q.tobytes()] = found
        return found.copy()

    def mean(self) -> float:
        return float(self._count.means.mean())

    def var(self) -> float:
        return float(self._count.variances.mean() + self._count.means.var())

    def hpd(self, confidence: float = 0.95) -> tuple[float, float]:
        confidence = probability(confidence, "confidence")
        low = np.unique(self._ppf(np.linspace(0, 1 - confidence, 101)))
        high = self._ppf(np.minimum(self._cdf(low - 1) + confidence, 1))
        best = np.argmin(high - low)
        return float(low[best]), float(high[best])


def _blocks(values: ArrayLike) -> list[tuple[Array, Array]]:
    """Few enough at a time that their table against the lives stays small."""
    blocks = np.array_split(values, 1 + np.size(values) // 128)
    return [(block, np.zeros(block.size, np.intp)) for block in blocks]
