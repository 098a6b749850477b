"""Root searches that solve an elicited statement for a and log b, or find the nearest solvable.

For any a, one equation of a statement gives log b. What is left of the other is the `gap`, which
is positive where the prior is narrower than stated.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np

from explorer.models.poly_weibull.priors import implied
from explorer.models.poly_weibull.priors.cause import Cause
from explorer.numerics.arrays import Array
from explorer.numerics.roots import solve_increasing

LEAST_A, MOST_A = 0.05, 1e6
# With moments, a must exceed 2/c; this is the least relative margin.
_LEAST_MARGIN = 1e-6
_USUAL_LOG_A = 1.5
_CLOSE_ENOUGH = 1e-8
_NUDGE = 1e-4


class Statement(ABC):
    """About the cause `blank`, whose a and b are still open. a is `floor` + exp(u)."""

    blank: Cause
    floor = 0.0
    least_u = math.log(LEAST_A)

    @abstractmethod
    def gap(self, u: Array) -> Array: ...

    @abstractmethod
    def log_b(self, u: float) -> float: ...

    @cached_property
    def _scan(self) -> tuple[Array, Array]:
        low, high = self.least_u, math.log(MOST_A)
        points = np.array([low, max(_USUAL_LOG_A, (low + high) / 2 - 4), high])
        gaps = self.gap(points)
        # With an uncertain shape the gap need not be monotone, so look between the ends.
        for _ in range(3):
            if gaps.min() * gaps.max() <= 0:
                break
            points = np.linspace(low, high, 9)
            gaps = self.gap(points)
            best = np.argmin(np.abs(gaps))
            if best in (0, points.size - 1):
                break
            low, high = points[best - 1], points[best + 1]
        return points, gaps

    @property
    def closest(self) -> tuple[float, float]:
        """The u with the least gap among those tried, and that gap."""
        points, gaps = self._scan
        best = np.argmin(np.abs(gaps))
        return float(points[best]), float(gaps[best])

    @property
    def solvable(self) -> bool:
        gaps = self._scan[1]
        return bool(gaps.min() < _CLOSE_ENOUGH and gaps.max() > -_CLOSE_ENOUGH)

    def solution(self) -> tuple[float, float]:
        """a and log b, for a statement that is solvable."""
        points, gaps = self._scan
        u, crossings = self.closest[0], np.flatnonzero(gaps[:-1] * gaps[1:] < 0)
        if crossings.size:
            i = crossings[0]
            ends, sign = points[i : i + 2], np.sign(gaps[i + 1])
            # Clipped, the gap is flat beyond the bracket and has no other root to find.
            start = np.clip([_USUAL_LOG_A], ends[0], ends[1] - _NUDGE)
            u = np.clip(_roots(lambda u: sign * self.gap(np.clip(u, *ends)), start)[0], *ends)
        return self.floor + math.exp(u), self.log_b(u)


class Moments(Statement):
    """The gap is in log log(1 + (sd/mean)²), which is nearly a line in log a."""

    def __init__(self, blank: Cause, mean: float, sd: float) -> None:
        self.blank, self.floor = blank, 2 / blank.least_shape
        self.least_u = min(math.log(_LEAST_MARGIN * self.floor), 0)
        self._log_mean, self._x = math.log(mean), math.log(mean) - blank.log_reference
        log_ratio = np.logaddexp(0, 2 * (math.log(sd) - math.log(mean)))
        self._target = math.log(max(log_ratio, 1e-300))

    def gap(self, u: Array) -> Array:
        shape, a = self.blank.shape, self.floor + np.exp(u)
        log_b = implied.log_b_for_mean(shape, a, self._x)
        first, second = (implied.log_moment(shape, a, log_b, order) for order in (1, 2))
        return self._target - np.log(np.maximum(second - 2 * first, 1e-300))

    def log_b(self, u: float) -> float:
        a = self.floor + np.exp([u])
        return float(implied.log_b_for_mean(self.blank.shape, a, self._x)[0])

    def log_sds(self, u: Array) -> Array:
        """For each u, the log sd that closes the gap."""
        log_ratio = np.exp(self._target - self.gap(u))
        return self._log_mean + (log_ratio + np.log(-np.expm1(-log_ratio))) / 2


class Quantiles(Statement):
    """The gap is between the log b that each of the two quantiles asks for."""

    def __init__(self, blank: Cause, spread: implied.Spread, levels: Array, times: Array) -> None:
        self.blank, self._spread, self._levels = blank, spread, levels
        self._x = np.log(times) - blank.log_reference
        # The last search's places, and its corrections to the rough log b, start the next one.
        self._last = np.zeros(1), np.zeros(1), np.zeros((1, 2))

    def _log_bs(self, u: Array, widening: Array | float = 0.0) -> Array:
        u, widening = np.broadcast_arrays(u, widening)
        x = (self._x + widening[:, None] * [-1, 1]).ravel()
        a, q = np.repeat(np.exp(u), 2), np.tile(self._levels, u.size)
        asked = self._spread, self.blank.shape, a, x, q
        rough, (last_u, last_widening, corrections) = implied.rough_log_b(*asked), self._last
        nearest = np.hypot(u[:, None] - last_u, widening[:, None] - last_widening).argmin(axis=1)
        found = implied.log_b_for_quantiles(*asked, rough + corrections[nearest].ravel())
        self._last = u, widening, np.where(np.isfinite(found), found - rough, 0).reshape(-1, 2)
        return found.reshape(-1, 2)

    def gap(self, u: Array) -> Array:
        return np.diff(self._log_bs(u))[:, 0]

    def log_b(self, u: float) -> float:
        return float(self._log_bs(np.array([u])).mean())

    def widenings(self, u: Array) -> Array:
        """For each u, how far each log quantile must move away from the other to close the gap."""
        twice = np.tile(u, 2)
        return _roots(lambda moves: np.diff(self._log_bs(twice, moves))[:, 0], np.zeros(u.size))


def _roots(gap: Callable[[Array], Array], start: Array) -> Array:
    """`gap` gets the points and then the nudged points, in one array."""

    def with_slopes(u: Array) -> tuple[Array, Array]:
        values, nudged = gap(np.concatenate([u, u + _NUDGE])).reshape(2, -1)
        return np.where(np.abs(values) < _CLOSE_ENOUGH / 10, 0, values), (nudged - values) / _NUDGE

    return solve_increasing(with_slopes, start, 2.0, bound=1e4)
