"""Time scales: causes with R(t) = exp(-H(t)/Q) for a known H. Berger and Sun (1992), section 4.2.

Such a cause is a Weibull cause of shape 1 and scale Q on the time scale H(t), which is how every
route treats it. A Weibull cause's time scale is the age itself. A clock is an age read on a time
scale, and is kept as a log.
"""

import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from explorer.errors import InputError, positive
from explorer.numerics.arrays import Array

if TYPE_CHECKING:
    from explorer.models.life.own_families import Family
    from explorer.models.life.values import Values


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


@dataclass(frozen=True)
class OwnTimeScale:
    """The user's own H, as a `Family` without parameters."""

    law: "Family"
    #: H may grow as slowly as it likes, or stop.
    growth_order: ClassVar[float] = 0.0

    @classmethod
    def of(cls, given: object) -> Self:
        """From a function of t, or a `Family`."""
        # The life models load only for those who use them.
        from explorer.models.life.own_families import Family

        if not isinstance(given, Family) and not callable(given):
            raise InputError("cumulative_hazard must be a function of t.", "cumulative_hazard")
        # A wrapper lets NumPy's own functions, and arguments with defaults, through.
        law = given if isinstance(given, Family) else Family(_OfAge(given))
        if unknown := list(law.parameters) or _required(given)[1:]:
            raise InputError(
                f"H must be a function of t alone. Fix {', '.join(unknown)} in it, or give "
                "them priors in ex.LifeModel.",
                "cumulative_hazard",
            )
        return cls(law)

    @cached_property
    def _none(self) -> "Values":
        from explorer.models.life.values import Values

        return Values()

    def log_clock(self, log_t: Array) -> Array:
        with np.errstate(all="ignore"):
            total = self.law.cumulative_hazard(log_t, self._none)
        # A formula may overflow, or have no value past the end of the life's range.
        total = np.where(np.isnan(total), np.where(log_t < _FAR_BACK, 0, np.inf), total)
        return np.log(np.clip(total, _LEAST_H, 1 / _LEAST_H))

    def slope(self, log_t: Array) -> Array:
        with np.errstate(all="ignore"):
            slopes = np.exp(self.law.log_hazard(log_t, self._none) - self.log_clock(log_t))
        return np.clip(np.nan_to_num(slopes, nan=_FLAT), _FLAT, 1 / _FLAT)

    def log_time(self, log_clock: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.law.log_time(np.ravel(log_clock), self._none).reshape(log_clock.shape)

    def age_of_unit_hazard(self) -> float:
        """The age at which H reaches 1."""
        log_t = self.log_time(np.zeros(1))
        if not (np.isfinite(log_t).all() and abs(self.log_clock(log_t)[0]) < 1e-6):
            self.check(np.linspace(-20, 20, 41))
            raise InputError("H never passes through 1, so give a reference age.", "reference")
        return math.exp(log_t[0])

    def check_around(self, age: float) -> None:
        """As `check`, on the way to an age at which H must be above 0, and finite."""
        self.check(math.log(age) + np.linspace(-5, 0, 41))
        if abs(self.log_clock(np.log([age]))[0]) > -math.log(_LEAST_H) - 1:
            raise InputError("H must be above 0, and finite, at the reference age.", "reference")

    def check(self, log_t: Array) -> None:
        """Refuse a function that is no cumulative hazard over these rising log ages."""
        if log_t.size:
            self.law.check(log_t, self._none)

    def can_fail(self, log_lower: Array, log_upper: Array) -> Array:
        """Whether H rises between two ages, or at one if they are equal."""
        before, after = self.log_clock(log_lower), self.log_clock(log_upper)
        return np.where(log_lower < log_upper, after > before, self.slope(log_upper) > _FLAT)


@dataclass(frozen=True)
class _OfAge:
    function: Callable[..., Any]

    def __call__(self, t: Array) -> Any:
        return self.function(t)


def _required(function: Any) -> list[str]:
    """The arguments without defaults, where the function tells them."""
    try:
        arguments = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [a.name for a in arguments if a.default is a.empty and a.kind is a.POSITIONAL_OR_KEYWORD]


TimeScale = Weibull | Pareto | Gompertz | OwnTimeScale
WEIBULL = Weibull()
# exp(exp(230)) is as good as infinite, and its log leaves room for sums.
_LARGEST_LOG = 230.0
# These stand for an H of 0, for a slope of 0, and for a log age that is as good as 0.
_LEAST_H, _FLAT, _FAR_BACK = 1e-300, 1e-100, -30.0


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
