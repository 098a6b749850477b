"""The distribution of a quantity, from the gamma laws that it has at the nodes of a grid."""

import math
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np
from scipy.special import gammaln

from explorer.numerics.arrays import Array, safe_exp
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.grid_density import GridDensity
from explorer.numerics.jit import kernel

# Each law counts until its weighted density has fallen by this much, in logs.
_DEPTH = 28.0
_MOST_POINTS = 100_000


class Marginal(Distribution):
    """A positive quantity whose curve, and whose log E X^order, are each found on demand."""

    def __init__(
        self,
        curve: Callable[[], Distribution],
        log_moment: Callable[[int], float],
        moment_note: str,
    ) -> None:
        self._make_curve, self._log_moment, self._note = curve, cache(log_moment), moment_note

    @property
    def moment_note(self) -> str:  # type: ignore[override]
        if self._log_moment(2) < math.inf:
            return ""
        return self._note or "it is decided by a tail of the posterior too long to sum"

    @cached_property
    def _curve(self) -> Distribution:
        return self._make_curve()

    def _pdf(self, x: Array) -> Array:
        return self._curve.pdf(x)

    def _cdf(self, x: Array) -> Array:
        return self._curve.cdf(x)

    def _ppf(self, q: Array) -> Array:
        return np.where(q == 0, 0, np.where(q == 1, np.inf, self._curve.ppf(q)))

    def hpd(self, confidence: float = 0.95) -> tuple[float, float]:
        low, high = super().hpd(confidence)
        # The curve is cut off far to the left, which hides a mode at 0.
        at_zero = self.cdf(low) < 1e-5 * (1 - confidence) and low < 1e-3 * high
        return (0.0, self.ppf(confidence)) if at_zero else (low, high)

    def mean(self) -> float:
        return float(safe_exp(self._log_moment(1)))

    def std(self) -> float:
        second = self._log_moment(2)
        if second == math.inf:
            return math.inf
        spread = max(-math.expm1(2 * self._log_moment(1) - second), 0.0)
        return float(safe_exp(second / 2)) * math.sqrt(spread)

    def var(self) -> float:
        return self.std() * self.std()


def mixture_curve(weights: Array, shapes: Array, log_means: Array, powers: Array) -> GridDensity:
    """The distribution of G^power, for a mixture of very many gamma laws G."""
    drop = np.maximum(_DEPTH + np.log(weights / weights.sum()), 1) / shapes
    ends = powers * (log_means + np.array([-np.sqrt(2 * drop) - drop, np.sqrt(2 * drop)]))
    heights = np.log(weights / np.abs(powers)) + shapes * (np.log(shapes) - 1) - gammaln(shapes)
    steps = np.abs(powers) * np.minimum(0.5 / np.sqrt(shapes), 0.15)
    laws = np.array([*np.sort(ends, axis=0), steps, heights, shapes, log_means, 1 / powers])
    table = np.empty((2, _MOST_POINTS))
    start, stop = ends.min(), ends.max()
    count = _tabulate(laws.T.copy(), start, stop, 2 * (stop - start) / _MOST_POINTS, table)
    z, density = table[:, :count]
    logs = np.log(np.maximum(density / density.max(), 1e-14))
    first, last = np.flatnonzero(logs > -_DEPTH + 2)[[0, -1]]
    return GridDensity(z[first : last + 1], logs[first : last + 1], in_logs=True)


@kernel
def _tabulate(laws: Array, z: float, stop: float, least_step: float, table: Array) -> int:
    """The density of log X, at points as close as the narrowest law near each needs."""
    count = 0
    while z < stop:
        density, step = 0.0, stop - z + least_step
        for k in range(laws.shape[0]):
            if z <= laws[k, 1]:
                step = min(step, max(laws[k, 2], laws[k, 0] - z))
                if z >= laws[k, 0]:
                    gap = z * laws[k, 6] - laws[k, 5]
                    density += math.exp(laws[k, 3] + laws[k, 4] * (gap + 1 - math.exp(gap)))
        table[0, count], table[1, count] = z, density
        z += max(step, least_step)
        count += 1
    return count
