"""Time scales: causes with R(t) = exp(-H(t)/Q) for a known H. Berger and Sun (1992), section 4.2.

Such a cause is a Weibull cause of shape 1 and scale Q on the time scale H(t), which is how every
route treats it. A Weibull cause's time scale is the age itself. A clock is an age read on a time
scale, and is kept as a log.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from explorer.errors import positive
from explorer.numerics.arrays import Array


@dataclass(frozen=True)
class Weibull:
    """The time scale H(t) = t."""

    #: H(t) grows like t to this power, far out.
    growth_order: ClassVar[float] = 1.0

    def log_clock(self, log_t: Array) -> Array:
        """log H(t)."""
        return log_t

    def slope(self, log_t: Array) -> Array:
        """d log H / d log t."""
        return np.ones_like(log_t)

    def log_time(self, log_clock: Array) -> Array:
        """The inverse of `log_clock`."""
        return log_clock


@dataclass(frozen=True)
class Pareto:
    """The time scale H(t) = log(1 + t/t0): a hazard that falls like 1/(t0 + t)."""

    t0: float
    growth_order: ClassVar[float] = 0.0

    def __post_init__(self) -> None:
        self.__dict__["t0"] = positive(self.t0, "t0")

    def log_clock(self, log_t: Array) -> Array:
        return _log_log1p(log_t - math.log(self.t0))

    def slope(self, log_t: Array) -> Array:
        x = np.maximum(log_t - math.log(self.t0), -40)
        return np.exp(-np.logaddexp(0, -x) - _log_log1p(x))

    def log_time(self, log_clock: Array) -> Array:
        return _log_expm1(log_clock) + math.log(self.t0)


@dataclass(frozen=True)
class Gompertz:
    """The time scale H(t) = exp(growth × t) - 1: a hazard that rises exponentially."""

    growth: float
    growth_order: ClassVar[float] = math.inf

    def __post_init__(self) -> None:
        self.__dict__["growth"] = positive(self.growth, "growth")

    def log_clock(self, log_t: Array) -> Array:
        return _log_expm1(log_t + math.log(self.growth))

    def slope(self, log_t: Array) -> Array:
        y = np.exp(np.clip(log_t + math.log(self.growth), -40, _LARGEST_LOG))
        return y / -np.expm1(-y)

    def log_time(self, log_clock: Array) -> Array:
        return _log_log1p(log_clock) - math.log(self.growth)


TimeScale = Weibull | Pareto | Gompertz
WEIBULL = Weibull()
# exp(exp(230)) is as good as infinite, and its log leaves room for sums.
_LARGEST_LOG = 230.0


def log_clocks(time_scales: Sequence[TimeScale], log_t: Array) -> Array:
    """log H(t), with the causes along a new first axis."""
    return np.array([time_scale.log_clock(log_t) for time_scale in time_scales])


def slopes(time_scales: Sequence[TimeScale], log_t: Array) -> Array:
    """d log H / d log t, with the causes along a new first axis."""
    return np.array([time_scale.slope(log_t) for time_scale in time_scales])


def _log_log1p(x: Array) -> Array:
    """log log(1 + exp x)."""
    return np.where(x < -36, x, np.log(np.logaddexp(0, np.maximum(x, -36))))


def _log_expm1(x: Array) -> Array:
    """log(exp(exp x) - 1)."""
    y = np.exp(np.clip(x, -36, _LARGEST_LOG))
    return np.where(x < -36, x, y + np.log(-np.expm1(-y)))
