"""The orders from which the scales and a new unit's life have no moments.

No finite sum can show these. They follow from how fast the posterior falls as rates near 0, where
each failure is a factor λ, and each truncated row divides by the sum of the rates.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from explorer.data.life import LifeData
from explorer.models.poly_weibull.priors.cause import Cause
from explorer.models.poly_weibull.time_scales import OwnTimeScale
from explorer.numerics.arrays import Array

_SURE = 1 - 1e-12


@dataclass(frozen=True)
class MomentLimits:
    """`counts` and `possible` are those of the data's failed rows."""

    causes: Sequence[Cause]
    data: LifeData
    counts: Array
    possible: Array

    @cached_property
    def _truncated(self) -> float:
        """How many of the failures are right-truncated."""
        if self.data.truncation is None:
            return 0.0
        return float(self.counts @ (self.data.truncation[~self.data.is_suspension] < np.inf))

    @cached_property
    def _a(self) -> Array:
        # A log-normal B-life leaves a rate near 0 less likely than any power does.
        return np.array([1e6 if cause.b_life else cause.a for cause in self.causes])

    @cached_property
    def _least(self) -> Array:
        return np.array([cause.least_shape for cause in self.causes])

    @cached_property
    def _together(self) -> float:
        """The power of the density as all the rates near 0 together."""
        return float(self._a.sum() + (self.counts.sum() - self._truncated))

    @cached_property
    def scales(self) -> Array:
        """E θ^k is finite only for k below (a + the fewest possible failures) × the least β."""
        certain = self.possible.sum(axis=1) == 1
        alone = self.counts[certain] @ self.possible[certain] + self._a
        return np.minimum(alone, self._together) * self._least

    def of_scale(self, cause: int) -> tuple[float, str]:
        """The order, and the reason if it leaves no mean or no sd."""
        limit = self.scales[cause] * _SURE
        rule = "(a + its certain failures) × β"
        if self._truncated and self.scales[cause] == self._together * self._least[cause]:
            rule = "(every a + the failures without truncation) × β"
        note = f"a scale has moments only below the order {rule}, here {limit:.3g}"
        return limit, note if limit <= 2 else ""

    def has_product(self, orders: Array) -> bool:
        """Whether E Π θ_j^orders[j] is finite."""
        rising, falling = orders > 0, orders < 0
        if (orders >= self.scales)[rising].any():
            return False
        # θ^-k is a gamma variable to the power k/β, whose mean outgrows any prior as β nears 0.
        if (self.scales[falling] == 0).any():
            return False
        greatest = np.array([cause.shape_range[1] for cause in self.causes])
        powers = orders / np.where(rising, self._least, greatest)
        # Any set of causes may near 0 together, but only the whole set meets the truncation.
        return bool(powers.sum() < self._together * _SURE) or not self._truncated

    def of_life(self) -> tuple[float, str]:
        """As `of_scale`. A unit outlives t if each rate is below t^-β."""
        growths = self._least * [cause.family.growth_order for cause in self.causes]

        def order_at(powers: Array) -> float:
            # Some cause takes each failure, so the one with the least power takes all it can.
            taken = np.where(self.possible, powers, np.inf).min(axis=1)
            order = self.counts @ taken + self._a @ powers
            return float(order - self._truncated * powers.min() if order < np.inf else order)

        # Under truncation it can be likelier still that the slow causes are as rare as the fast.
        order = min(order_at(np.maximum(growths, floor)) for floor in set(growths.tolist()))
        if order > 2:
            return order, ""
        if any(isinstance(cause.family, OwnTimeScale) for cause in self.causes):
            return order, "a cumulative hazard of your own does not say which moments exist"
        return order, (
            f"the predictive reliability falls only like t^-{order:.3g}, "
            "because the prior allows very long lives"
        )
