"""The expected Fisher information of a unit on test, at points of a life model's posterior.

A unit that runs until τ gives ∫ s s' h R dt over (0, τ), where s is the gradient of the log hazard
(Efron and Johnstone, 1990). Among competing modes, R is the chance to survive them all.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from explorer.models.life.effects import design_at
from explorer.models.life.posterior import LifePosterior
from explorer.models.life.values import Parameters
from explorer.numerics.arrays import Array

_NUDGE = 1e-5
# Past this cumulative hazard of any mode, no unit is left to tell of the others.
_LOG_LAST_HAZARD = math.log(12.0)
# Gauss's rule over the share failed, crowded at both ends, where the scores grow like logs.
_U, _W = np.polynomial.legendre.leggauss(14)
_SHARES = np.sin(np.pi * (_U + 1) / 4) ** 2
_WEIGHTS = _W * np.pi / 4 * np.cos(np.pi * _U / 2)


class Linearised:
    """One posterior at some of its points, and at a nudge from them along each direction.

    The directions are those in which the posterior's covariance is the identity. Log ages have
    the points on their last axis. Floating-point warnings must be off.
    """

    def __init__(self, post: LifePosterior, order: Array) -> None:
        integral, quantities = post._integral, post._quantities
        self._effects, self._origin = quantities.effects, quantities.origin
        self.size = order.size
        # At an unknown threshold the score has no bound, though a test's few units cannot tell
        # so much. Earlier failures count as if they came at this share.
        self.least_share = 0.05 if quantities.target.problem.has_threshold else 1e-100
        nodes, weights = integral.weighted_points
        centred = nodes - (nodes @ weights)[:, None]
        root = np.linalg.cholesky((centred * weights) @ centred.T)
        self._points, self._target = integral.spread(order.size)[:, order], quantities.target
        self._law, self._p = self._target.problem.law, self._target.parameters(self._points)
        self._steps = _NUDGE * root.T[:, :, None]

    @cached_property
    def _nudged(self) -> list[Parameters]:
        return [self._target.parameters(self._points + step) for step in self._steps]

    def design(self, levels: Sequence[Mapping[str, Any]]) -> Array:
        """A row for each set of conditions."""
        rows = np.array([design_at(self._effects, level) for level in levels])
        return rows - design_at(self._effects, self._origin)

    def cumulative_hazard(self, x: Array, design: Array) -> Array:
        total = self._law.cumulative_hazard(x - design @ self._p.coefficients, self._p)
        return np.where(total == total, total, np.inf)

    def log_hazard(self, x: Array, design: Array) -> Array:
        """log(t h(t))."""
        return self._law.log_hazard(x - design @ self._p.coefficients, self._p)

    def log_time(self, log_total: Array, design: Array) -> Array:
        return self._law.family.log_time(log_total, self._p.parts[0]) + (
            design @ self._p.coefficients
        )

    def gradient(self, formula: str, x: Array, design: Array) -> Array:
        """That of "log_hazard" or "cumulative_hazard", with the directions on a first axis."""
        here, *moved = (
            getattr(self._law, formula)(x - design @ p.coefficients, p)
            for p in (self._p, *self._nudged)
        )
        slopes = (np.array(moved) - here) / _NUDGE
        return np.where(np.isfinite(slopes), slopes, 0.0)


def unit_information(
    modes: Sequence[Linearised], levels: Sequence[Mapping[str, Any]], end: float
) -> tuple[list[Array], Array]:
    """Each mode's information, and each level's chance of a failure by `end`.

    The information has the shape (levels, directions, directions, points).
    """
    designs = [mode.design(levels) for mode in modes]
    pairs = list(zip(modes, designs, strict=True))
    ends = np.full((len(levels), modes[0].size), math.log(end))
    failed = -np.expm1(-sum(mode.cumulative_hazard(ends, design) for mode, design in pairs))
    if len(modes) > 1:
        for mode, design in pairs:
            ends = np.fmin(ends, mode.log_time(np.full(ends.shape, _LOG_LAST_HAZARD), design))
    found = []
    for mode, design in pairs:
        own = -np.expm1(-mode.cumulative_hazard(ends, design))
        totals = -np.log1p(-np.maximum(own * _SHARES[:, None, None], mode.least_share))
        x, weights = mode.log_time(np.log(totals), design), own * _WEIGHTS[:, None, None]
        for other, its_design in pairs:
            if other is not mode:
                weights *= np.exp(-other.cumulative_hazard(x, its_design))
        scores = mode.gradient("log_hazard", x, design) * np.sqrt(weights)
        found.append(np.einsum("inlp,jnlp->lijp", scores, scores, order="C"))
    return found, failed.mean(axis=1)
