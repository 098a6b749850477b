"""Populations: how one or two parts of a family make up the life of a unit.

Formulas take x = log t, of shape (times, points), and run with floating-point warnings off.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from explorer.models.life.family import LifeFamily
from explorer.models.life.values import Parameters, Values
from explorer.numerics.arrays import Array


@dataclass(frozen=True)
class Single:
    """All units are alike. The other populations override its formulas."""

    family: LifeFamily
    name: ClassVar[str] = "single"
    #: What the names of each part's parameters end in.
    suffixes: ClassVar[tuple[str, ...]] = ("",)
    has_share: ClassVar[bool] = False

    def log_pdf(self, x: Array, p: Parameters) -> Array:
        """The log density of log T."""
        return self.family.log_pdf(x, p.parts[0])

    def cumulative_hazard(self, x: Array, p: Parameters) -> Array:
        return self.family.cumulative_hazard(x, p.parts[0])

    def log_hazard(self, x: Array, p: Parameters) -> Array:
        """log(t h(t))."""
        return self.family.log_hazard(x, p.parts[0])

    def log_between(self, lower: Array, upper: Array, p: Parameters) -> Array:
        """log(F(upper) - F(lower)), from cumulative hazards so that neither tail cancels."""
        return _log_between(self.cumulative_hazard(lower, p), self.cumulative_hazard(upper, p))

    def log_time(self, log_total: Array, p: Parameters) -> Array | None:
        """The log age at which the cumulative hazard is exp(log_total); None without a formula."""
        return self.family.log_time(log_total, p.parts[0])

    def _part_between(self, lower: Array, upper: Array, part: Values) -> Array:
        return _log_between(*(self.family.cumulative_hazard(x, part) for x in (lower, upper)))


@dataclass(frozen=True)
class Defective(Single):
    """F = share × F₁: only a share of the units can fail at all."""

    name, has_share = "defective", True

    def log_pdf(self, x: Array, p: Parameters) -> Array:
        return self.family.log_pdf(x, p.parts[0]) + p.population.log("share")

    def cumulative_hazard(self, x: Array, p: Parameters) -> Array:
        return _mixed_hazard(self.family.cumulative_hazard(x, p.parts[0]), np.zeros(()), p)

    def log_hazard(self, x: Array, p: Parameters) -> Array:
        return Defective.log_pdf(self, x, p) + Defective.cumulative_hazard(self, x, p)

    def log_between(self, lower: Array, upper: Array, p: Parameters) -> Array:
        return self._part_between(lower, upper, p.parts[0]) + p.population.log("share")

    def log_time(self, log_total: Array, p: Parameters) -> Array | None:
        within = -np.expm1(-np.exp(log_total)) / p.shares[0]
        reached = within < 1
        own = np.log(-np.log1p(-np.where(reached, within, 0.5)))
        return np.where(reached, self.family.log_time(own, p.parts[0]), np.inf)


@dataclass(frozen=True)
class Mixture(Single):
    """F = share × F₁ + (1 - share) × F₂, where the first part has the lower median."""

    name, suffixes, has_share = "mixture", ("1", "2"), True

    def log_pdf(self, x: Array, p: Parameters) -> Array:
        return _log_mix([self.family.log_pdf(x, part) for part in p.parts], p)

    def cumulative_hazard(self, x: Array, p: Parameters) -> Array:
        first, second = (self.family.cumulative_hazard(x, part) for part in p.parts)
        return _mixed_hazard(first, second, p)

    def log_hazard(self, x: Array, p: Parameters) -> Array:
        first, second = (self.family.cumulative_hazard(x, part) for part in p.parts)
        share, rest = p.shares
        odds = np.nan_to_num(np.log(share / rest) + (second - first), posinf=1e300, neginf=-1e300)
        own, other = (np.minimum(self.family.log_hazard(x, part), 700) for part in p.parts)
        return np.logaddexp(own - np.logaddexp(0, -odds), other - np.logaddexp(0, odds))

    def log_between(self, lower: Array, upper: Array, p: Parameters) -> Array:
        return _log_mix([self._part_between(lower, upper, part) for part in p.parts], p)

    def log_time(self, log_total: Array, p: Parameters) -> None:
        return None


@dataclass(frozen=True)
class DefectiveAndWearOut(Defective):
    """R = (1 - share × F₁)(1 - F₂), after Chan and Meeker: a few are defective, and all wear."""

    name, suffixes = "defective+wear-out", ("1", "2")

    def log_pdf(self, x: Array, p: Parameters) -> Array:
        return self.log_hazard(x, p) - self.cumulative_hazard(x, p)

    def cumulative_hazard(self, x: Array, p: Parameters) -> Array:
        return super().cumulative_hazard(x, p) + self.family.cumulative_hazard(x, p.parts[1])

    def log_hazard(self, x: Array, p: Parameters) -> Array:
        return np.logaddexp(super().log_hazard(x, p), self.family.log_hazard(x, p.parts[1]))

    log_between = Single.log_between

    def log_time(self, log_total: Array, p: Parameters) -> None:
        return None


POPULATIONS = {kind.name: kind for kind in (Single, Defective, Mixture, DefectiveAndWearOut)}


def _log_between(before: Array, after: Array) -> Array:
    logs = np.log(-np.expm1(np.minimum(before - after, 0))) - before
    return np.where(before < np.inf, logs, -np.inf)


def _mixed_hazard(first: Array, second: Array, p: Parameters) -> Array:
    share, rest = p.shares
    failed = -share * np.expm1(-first) - rest * np.expm1(-second)
    total, late = -np.log1p(-failed), failed > 0.99
    if late.any():
        far = -np.logaddexp(np.log(share) - first, np.log(rest) - second)
        total = np.where(late, far, total)
    return total


def _log_mix(parts: list[Array], p: Parameters) -> Array:
    (first, second), (share, rest) = parts, p.shares
    top = np.maximum(np.maximum(first, second), -1e300)
    return top + np.log(share * np.exp(first - top) + rest * np.exp(second - top))
