"""The exposure: Σ t^β for new units, and Σ (t^β - entry^β) after late entry (left truncation).

The second is summed as ∫ (units at risk) d(t^β). Every term of that is positive, so nothing
cancels at any shape, and its Gauss rules have positive weights.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from explorer.data.life import LifeData
from explorer.data.risk_set import risk_set
from explorer.errors import InputError
from explorer.models.poly_weibull.priors.cause import Cause
from explorer.models.poly_weibull.time_scales import WEIBULL, TimeScale
from explorer.numerics import simd
from explorer.numerics.arrays import Array, safe_log
from explorer.numerics.jit import vector_kernel
from explorer.numerics.quadrature.condense import FEWEST_TO_CONDENSE, condense

# Pieces 2% as long as their distance from the last age, with two Gauss-Legendre nodes each,
# give the integral to nine digits at any shape.
_DISTANCES = 1e-6 * 1.02 ** np.arange(1100)
_NODES = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
_BLOCK = 256


@dataclass(frozen=True, eq=False)
class LateExposure:
    """The log ages at which the late units' risk set changes, and its size after each."""

    log_ages: Array
    at_risk: Array
    #: As for `Likelihood`: above 0, a long list of ages is replaced by Gauss rules.
    fineness: int = 0

    @classmethod
    def of(cls, data: LifeData, fineness: int = 0) -> Self | None:
        """None if no unit is known to have run on after a late entry."""
        if data.entry is None:
            return None
        late = (data.entry > 0) & (data.lower > data.entry)
        ends = np.log(data.entry[late]), np.log(data.lower[late])
        log_ages, at_risk = risk_set(*ends, data.count[late])
        return cls(log_ages, at_risk[:-1].astype(float), fineness) if at_risk.any() else None

    @property
    def condensed(self) -> bool:
        return self.at_risk.size > FEWEST_TO_CONDENSE * self.fineness > 0

    @property
    def cost(self) -> int:
        """About how many exponentials one shape takes."""
        return self._rule[0].size if self.condensed else 2 * self.at_risk.size

    def log_at(self, time_scale: TimeScale, shapes: Array, log_reference: float = 0.0) -> Array:
        """The log exposure at each shape, on a time scale and in units of its reference."""
        if self.condensed and time_scale == WEIBULL:
            clocks, weights = self._rule
            top = clocks.max()
            logs = np.log(shapes) + log_power_sums(shapes.copy(), clocks - top, weights)
        else:
            clocks, watched = time_scale.log_clock(self.log_ages), self.at_risk > 0
            ends, gaps = clocks[1:][watched], np.maximum(np.diff(clocks)[watched], 0)
            top = ends[-1]
            logs = safe_log(_rises(shapes.copy(), ends - top, gaps, self.at_risk[watched]))
        return (top - log_reference) * shapes + logs

    @cached_property
    def _rule(self) -> tuple[Array, Array]:
        """Nodes x and weights w with Σ w β exp(βx) the exposure."""
        top = self.log_ages[np.flatnonzero(self.at_risk)[-1] + 1]
        cuts = top - _DISTANCES[top - self.log_ages[0] > _DISTANCES][::-1]
        places = np.searchsorted(self.log_ages, cuts, "right")
        edges = np.insert(self.log_ages, places, cuts)
        widths = np.diff(edges)
        mass = widths * np.insert(self.at_risk, places, self.at_risk[places - 1])
        kept = mass > 0
        nodes = (edges[:-1][kept, None] + widths[kept, None] * _NODES).ravel()
        return condense(nodes, np.repeat(mass[kept] / 2, 2), top, self.fineness)


def watched_from_new(data: LifeData) -> Array:
    """The rows whose exposure is plainly t^β."""
    return (data.lower > 0) & (data.entry_ages == 0)


def check_shapes_bounded(causes: Sequence[Cause], data: LifeData, possible: Array) -> None:
    """Refuse a likelihood that grows exponentially with a shape that has no upper limit.

    That takes a failure at its own entry age, later than the reference time and all exposure.
    """
    watched = data.lower[data.lower > data.entry_ages].max(initial=0)
    if not (data.lower[data.is_failure] > watched).any():
        return
    for j, cause in enumerate(causes):
        if cause.has_continuous_shape and cause.shape_range[1] == np.inf:
            top = np.log(max(watched, cause.reference))
            rows = possible[:, j] & ~data.is_suspension
            certain = possible[rows].sum(axis=1) == 1
            # Right truncation measures a lone cause's failure against its own truncation age.
            tops = np.minimum(np.log(data.truncation_ages[rows]), top) if len(causes) == 1 else top
            gains = np.log(data.upper[rows]) - tops
            gains = np.where(data.is_failure[rows], gains, np.minimum(gains, 0))
            growth = data.count[rows] @ np.where(certain, gains, np.maximum(gains, 0))
            if growth > cause.a * (top - cause.log_reference) + 1e-9:
                raise InputError(
                    "A unit failed at its own entry age, beyond every age at which a unit was "
                    f"seen running, so an ever larger beta{j + 1} fits ever better. Give it an "
                    "earlier entry, or give the shape a prior with an upper limit.",
                    "data",
                )


@vector_kernel
def log_power_sums(shapes: Array, clocks: Array, counts: Array) -> Array:
    """log Σ count × exp(β × clock) at each β, for clocks of 0 or less."""
    out = np.zeros(shapes.size)
    for start in range(0, shapes.size, _BLOCK):
        own, total = shapes[start : start + _BLOCK], out[start : start + _BLOCK]
        for i in range(counts.size):
            clock, count = clocks[i], counts[i]
            for p in range(own.size):
                total[p] += count * simd.exp(own[p] * clock)
        for p in range(own.size):
            total[p] = simd.log(total[p])
    return out


@vector_kernel
def _rises(shapes: Array, ends: Array, gaps: Array, counts: Array) -> Array:
    out = np.zeros(shapes.size)
    for start in range(0, shapes.size, _BLOCK):
        own, total = shapes[start : start + _BLOCK], out[start : start + _BLOCK]
        for i in range(counts.size):
            end, gap, count = ends[i], gaps[i], counts[i]
            for p in range(own.size):
                part = simd.one_minus_exp(own[p] * gap, simd.exp(-own[p] * gap))
                total[p] += count * part * simd.exp(own[p] * end)
    return out
