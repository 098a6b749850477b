"""The interface of a family of life distributions, and the log-location-scale families' part.

Formulas take x = log t, of shape (times, points), and the parameters at each point. They run with
floating-point warnings off.
"""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from explorer.models.life.values import Values
from explorer.models.priors import LogNormal, Prior
from explorer.numerics.arrays import Array
from explorer.numerics.roots import solve_increasing
from explorer.numerics.transform import POSITIVE, Transform

if TYPE_CHECKING:
    from explorer.models.life.ages import Ages

_MOST_NEWTON_STEPS = 40


@dataclass(frozen=True)
class Tails:
    """What a family says of its tails, which decides the moments that exist."""

    #: The parameter whose approach to 0 spreads log life without limit.
    spread: str | None = None
    #: Whether F(t) near 0, and R(t) far out, go like a power of t: that parameter, or else 1.
    power_at_zero: bool = False
    power_at_infinity: bool = False
    #: The cumulative hazard up to which a quantile stays below a multiple of the scale.
    hazard_at_scale: float = math.inf


class LifeFamily(ABC):
    """A subclass gives `log_pdf` and `cumulative_hazard`. Everything else has a default."""

    #: The word that `LifeModel` takes, and how a sentence names it.
    name: str
    title: str
    #: Each parameter's range.
    parameters: Mapping[str, Transform]
    #: The parameter that sets how long lives are, which a prior on a B-life can replace.
    level: str | None = "scale"
    #: The parameters that are times, and so grow with the conditions.
    times: tuple[str, ...] = ("scale",)
    #: None where the family does not say.
    tails: Tails | None = None
    #: Whether one start is enough to find its mode.
    unimodal: bool = True

    @abstractmethod
    def log_pdf(self, x: Array, p: Values) -> Array:
        """The log density of log T."""

    @abstractmethod
    def cumulative_hazard(self, x: Array, p: Values) -> Array:
        """-log R(t), accurate in both tails."""

    def log_hazard(self, x: Array, p: Values) -> Array:
        """log(t h(t))."""
        return self.log_pdf(x, p) + self.cumulative_hazard(x, p)

    def log_hazards(self, x: Array, p: Values) -> tuple[Array, Array]:
        """The log of the cumulative hazard, and `log_hazard`; some families share their work."""
        return np.log(self.cumulative_hazard(x, p)), self.log_hazard(x, p)

    def log_time(self, log_total: Array, p: Values) -> Array:
        """The log age at which the cumulative hazard reaches exp(log_total)."""

        def gap(x: Array) -> tuple[Array, Array]:
            total = self.cumulative_hazard(x, p)
            # Past the end of the life's range, a formula may have no value.
            logs = np.where(total >= 0, np.log(total), np.copysign(np.inf, x))
            # Far out, rounding can spoil the slope. Without one, the search bisects.
            slope = np.full(logs.shape, np.nan)
            if next(calls) < _MOST_NEWTON_STEPS:
                slope = np.exp(self.log_hazard(x, p)) / total
            return np.where(finite, logs - log_total, 0), slope

        finite, calls = np.isfinite(log_total), itertools.count()
        roots = solve_increasing(gap, np.zeros(log_total.shape), stride=4, bound=700)
        return np.where(finite, roots, log_total)

    def set_level(self, x: Array, log_total: Array, p: Values) -> None:
        """Set the level so that the cumulative hazard at log age x is exp(log_total)."""
        p.set("scale", np.zeros(log_total.shape), POSITIVE)
        p.set("scale", x - self.log_time(log_total, p), POSITIVE)

    def log_level_slope(self, x: Array, p: Values) -> Array | float:
        """log of how fast the log quantile now at x moves with the level's coordinate."""
        return 0.0

    def default_priors(self, ages: "Ages") -> dict[str, Prior]:
        """Weak priors for all the parameters but the level."""
        return {}

    def guess(self, log_age: float, log_sd: float) -> dict[str, float]:
        """Rough values, from the mean and sd of the log failure times. Any may be left out."""
        return {}


class LogLocationScale(LifeFamily):
    """log T = log scale + Z/shape. A subclass gives the law of Z."""

    parameters: Mapping[str, Transform] = {"scale": POSITIVE, "shape": POSITIVE}
    #: The standard deviation of Z, and the median of the shape's default prior.
    z_sd: ClassVar[float]
    usual_shape: ClassVar[float]

    @abstractmethod
    def z_log_pdf(self, z: Array) -> Array: ...

    @abstractmethod
    def z_cumulative_hazard(self, z: Array) -> Array: ...

    @abstractmethod
    def z_quantile(self, log_total: Array) -> Array:
        """The z at which the cumulative hazard is exp(log_total)."""

    def z(self, x: Array, p: Values) -> Array:
        return (x - p.log("scale")) * p["shape"]

    def log_pdf(self, x: Array, p: Values) -> Array:
        return self.z_log_pdf(self.z(x, p)) + p.log("shape")

    def cumulative_hazard(self, x: Array, p: Values) -> Array:
        return self.z_cumulative_hazard(self.z(x, p))

    def log_time(self, log_total: Array, p: Values) -> Array:
        return p.log("scale") + self.z_quantile(log_total) / p["shape"]

    def default_priors(self, ages: "Ages") -> dict[str, Prior]:
        # With σ = 1, intervals for B10 cover too seldom when the shape is low and failures few.
        return {"shape": LogNormal(self.usual_shape, 1.4)}

    def guess(self, log_age: float, log_sd: float) -> dict[str, float]:
        return {"shape": self.z_sd / log_sd}


def log_failed(log_total: Array) -> Array:
    """log F = log(1 - exp(-H)) from log H, exact in both tails."""
    total = np.exp(log_total)
    logs = np.where(total < 0.7, np.log(-np.expm1(-total)), np.log1p(-np.exp(-total)))
    return np.where(log_total < -37, log_total, logs)
