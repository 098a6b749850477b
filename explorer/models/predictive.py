"""The life of a new unit: at each plausible parameter value, and averaged over them."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.errors import InputError, probability, whole
from explorer.numerics.arrays import Array, elementwise, numbers, safe_exp, safe_log
from explorer.numerics.distributions.base import PositiveDistribution
from explorer.numerics.distributions.tabulated import log_integral
from explorer.numerics.order_statistics import order_statistics
from explorer.numerics.roots import solve_increasing

DEFAULT_POINTS = 16_384
MAX_POINTS = 2**22
_CELLS_AT_ONCE = 2**21


class Lives(ABC):
    """The life distributions at `size` equally likely parameter values.

    Bands and decisions are written against this, so they work for every model. Times have the
    shape (T,), shared by all lives, or (size, T); results have the shape (size, T).
    """

    size: int
    #: A time of the order of these lives, where searches start.
    typical_time: float

    @abstractmethod
    def cumulative_hazard(self, t: Array) -> Array:
        """-log R(t), for t ≥ 0."""

    @abstractmethod
    def hazard(self, t: Array) -> Array:
        """The failure rate at t > 0."""

    def sf(self, t: Array) -> Array:
        return np.exp(-self.cumulative_hazard(t))

    def ppf(self, q: float) -> Array:
        """For each life, the time by which a share q has failed."""
        target = math.log(-math.log1p(-probability(q, "q")))

        def gap(log_t: Array) -> tuple[Array, Array]:
            t = np.exp(log_t)[:, None]
            total = self.cumulative_hazard(t)
            return np.log(total[:, 0]) - target, (t * self.hazard(t) / total)[:, 0]

        with np.errstate(all="ignore"):
            start = np.full(self.size, math.log(self.typical_time))
            return np.exp(solve_increasing(gap, start, stride=4, bound=700))


class ScaledLives(Lives):
    """Lives that are each exp(log_factors) times as long as some others."""

    def __init__(self, lives: Lives, log_factors: Array) -> None:
        self._lives, self._speeds = lives, safe_exp(np.clip(-log_factors, -600, 600))[:, None]
        self.size = lives.size
        self.typical_time = lives.typical_time / float(np.median(self._speeds))

    def cumulative_hazard(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return self._lives.cumulative_hazard(t * self._speeds)

    def hazard(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return self._lives.hazard(t * self._speeds) * self._speeds


class Predictive(PositiveDistribution):
    """The distribution of a new unit's life.

    A model supplies `_lives`. The curves here average over them; a model that knows its curves
    exactly overrides `_tails` and `_hazard`.
    """

    #: The order from which moments of the life are infinite.
    moments_below: float = math.inf

    @abstractmethod
    def _lives(self, points: int) -> Lives:
        """Lives at fixed, evenly spread points of the posterior."""

    @cached_property
    def _lives_by_size(self) -> dict[int, Lives]:
        return {}

    def lives(self, points: int = DEFAULT_POINTS) -> Lives:
        """The life distribution at each of about `points` plausible parameter values."""
        points = whole(points, "points", 16, MAX_POINTS)
        if points not in self._lives_by_size:
            self._lives_by_size[points] = self._lives(points)
        return self._lives_by_size[points]

    def quantile_moments(self, share: float) -> tuple[float, str]:
        """The order from which the B-life at this share has no moments, and the reason.

        Where every life has a light tail it is the predictive's own. A model whose lives are
        heavy tailed themselves says so in `quantile_moments_below`.
        """
        return getattr(self, "quantile_moments_below", self.moments_below), self.moment_note

    def _log_centre(self) -> tuple[float, float]:
        return math.log(self.lives().typical_time), 1.5

    def _tails(self, log_x: Array) -> tuple[Array, Array, Array]:
        lives, parts = self.lives(), []
        for t in _blocks(np.minimum(safe_exp(log_x), 1e308), lives.size):
            total = lives.cumulative_hazard(t)
            alive = np.exp(-total)
            with np.errstate(invalid="ignore", over="ignore"):
                density = np.where(alive > 0, alive * lives.hazard(t), 0).mean(axis=0) * t
            parts.append([-np.expm1(-total).mean(axis=0), alive.mean(axis=0), density])
        cdf, sf, density = np.concatenate(parts, axis=1)
        return cdf, sf, density

    def _hazard(self, t: Array) -> Array:
        lives, parts = self.lives(), []
        for block in _blocks(t, lives.size):
            total = np.minimum(lives.cumulative_hazard(block), 1e300)
            alive = np.exp(total.min(axis=0) - total)
            rates = np.where(alive > 0, lives.hazard(block), 0)
            parts.append((alive * rates).sum(axis=0) / alive.sum(axis=0))
        return np.concatenate(parts)

    def hazard(self, t: ArrayLike) -> Any:
        """The failure rate of a new unit that has survived to t: pdf/sf."""
        return elementwise(self._hazard, checked_ages(t), "t")

    def hpd(self, confidence: float = 0.95) -> tuple[float, float]:
        confidence = probability(confidence, "confidence")
        if self.moments_below == 0 and self.cdf(1e308) < confidence:
            # Every such interval reaches infinity; the one that starts last lies inside the others.
            return self.ppf(1 - confidence), math.inf
        return super().hpd(confidence)

    def band(
        self, t: ArrayLike, level: float = 0.9, *, points: int = DEFAULT_POINTS
    ) -> tuple[Any, Any]:
        """The lower and upper credible limits of the reliability at each t."""
        times = np.maximum(numbers(t, "t"), 0)
        least, most = _limits(self.lives(points), "cumulative_hazard", times, level)
        return _plain(np.exp(-most)), _plain(np.exp(-least))

    def hazard_band(
        self, t: ArrayLike, level: float = 0.9, *, points: int = DEFAULT_POINTS
    ) -> tuple[Any, Any]:
        """The lower and upper credible limits of the true failure rate at each t."""
        return _limits(self.lives(points), "hazard", checked_ages(t), level)

    def _moment(self, order: int) -> float:
        """E T^order = order ∫ t^order R(t) d log t, with the nodes where R bends."""
        if order >= self.moments_below:
            return math.inf
        low, middle, high = np.clip(safe_log(self._ppf(np.array([0.1, 0.5, 0.9]))), -690, np.inf)
        if high > 690:
            return math.inf
        width = max((high - low) / 2, 0.1)

        def log_integrand(u: Array) -> Array:
            log_t = middle + width * np.sinh(u)
            return order * log_t + safe_log(self._tails(log_t)[1]) + np.log(np.cosh(u))

        ends = math.asinh((low - middle - 40) / width), math.asinh((700 - middle) / width)
        return float(order * width * safe_exp(log_integral(log_integrand, *ends)))

    def mean(self) -> float:
        return self._moment(1)

    def var(self) -> float:
        second = self._moment(2)
        return second if second == math.inf else second - self.mean() ** 2


def checked_ages(t: ArrayLike) -> Array:
    """Times at which a hazard is defined."""
    times = numbers(t, "t")
    if ((times <= 0) | (times == np.inf)).any():
        raise InputError("A hazard needs finite times greater than 0.", "t")
    return times


def _blocks(t: Array, size: int) -> list[Array]:
    step = max(1, _CELLS_AT_ONCE // size)
    return [t[start : start + step] for start in range(0, max(t.size, 1), step)]


def _limits(lives: Lives, curve: str, t: Array, level: float) -> tuple[Any, Any]:
    tail = (1 - probability(level, "level")) / 2
    places = [min(max(q * lives.size - 0.5, 0), lives.size - 1.001) for q in (tail, 1 - tail)]
    ranks = sorted({int(place) + step for place in places for step in (0, 1)})
    blocks = (getattr(lives, curve)(block).T for block in _blocks(t.ravel(), lives.size))
    found = np.concatenate([order_statistics(block, ranks) for block in blocks], axis=1)

    def between(place: float) -> Array:
        row, share = ranks.index(int(place)), place % 1
        return (1 - share) * found[row] + (share * found[row + 1] if share else 0)

    low, high = map(between, places)
    return _plain(low.reshape(t.shape)), _plain(high.reshape(t.shape))


def _plain(values: Array) -> Any:
    return values if values.ndim else float(values)
