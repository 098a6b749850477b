"""The engine's route for any number of parameters: adaptive importance sampling."""

import math
from functools import cached_property

import numpy as np

from explorer.models.engine.integral import Curves, Integral, Quantity, weighted_sums
from explorer.numerics.arrays import Array, normalised
from explorer.numerics.distributions.sample import Sample
from explorer.numerics.modes import LogDensity, Mode
from explorer.numerics.sampling.diagnostics import FEWEST_EFFECTIVE_DRAWS
from explorer.numerics.sampling.importance import (
    WeightedPoints,
    sample_by_annealing,
    sample_near_mode,
)
from explorer.numerics.sampling.quasi_random import pick
from explorer.numerics.sampling.sequential_monte_carlo import Target
from explorer.numerics.sampling.t_mixture import TMixture

_BLOCK = 8192
_MOST_AVERAGED = 16_384
# A moment of which one point supplies more than this share has not been sampled.
_LARGEST_TERM = 0.05


class SampledIntegral(Integral):
    """Weighted points, worth `effective_size` independent draws."""

    method = "importance"

    def __init__(self, sample: WeightedPoints, modes: list[Mode]) -> None:
        kept = sample.weights > 1e-15
        self._points, self._weights = sample.points[:, kept], sample.weights[kept]
        self.modes, self.log_integral = modes, sample.log_integral
        self.effective_size = sample.effective_size
        self.log_integral_error = sample.log_integral_error
        if self.effective_size < FEWEST_EFFECTIVE_DRAWS:
            self.warnings = (
                f"The weighted points are worth only {self.effective_size:,.0f} draws (at least "
                f"{FEWEST_EFFECTIVE_DRAWS} is good), so every figure is rough. Fit a simpler "
                "model, or use method='importance' with a larger `effective`.",
            )

    @classmethod
    def of(
        cls,
        log_density: LogDensity,
        modes: list[Mode],
        cover: TMixture | None,
        effective: int,
        rng: np.random.Generator,
    ) -> "SampledIntegral":
        """Start from the modes' Laplace approximations, and from `cover` if more may hide."""
        shares = np.maximum(normalised(np.array([mode.log_mass for mode in modes])), 0.02)
        laplace = [(s, mode.point, mode.cholesky) for s, mode in zip(shares, modes, strict=True)]
        if cover is None:
            laplace.append((0.1, modes[0].point, 2.5 * laplace[0][2]))
        else:
            laplace += zip(cover.weights, cover.centres, cover.factors, strict=True)
        weights, centres, factors = map(np.array, zip(*laplace, strict=True))
        start = TMixture(weights / weights.sum(), centres, factors)
        route = sample_near_mode if cover is None and len(modes) == 1 else sample_by_annealing
        return cls(route(Target(log_density, _BLOCK), start, effective, rng), modes)

    @property
    def weighted_points(self) -> tuple[Array, Array]:
        return self._points, self._weights

    def marginal(self, quantity: Quantity) -> Sample:
        values, below, note = quantity.at(self._points), quantity.moments_below, ""
        if below <= 2:
            note = quantity.moment_note
        with np.errstate(all="ignore"):
            sizes = np.abs(values - np.median(values))
            for order in (2, 1):
                terms = self._weights * sizes**order
                if order < below and not terms.max() <= _LARGEST_TERM * terms.sum() < math.inf:
                    below, note = order, "it is decided by a tail too long to sample"
        return Sample(values, self._weights, moments_below=below, moment_note=note)

    @cached_property
    def _thinned(self) -> tuple[Array, Array]:
        if self._weights.size <= _MOST_AVERAGED:
            return self.weighted_points
        chosen, counts = np.unique(self._systematic(_MOST_AVERAGED), return_counts=True)
        return self._points[:, chosen], counts / _MOST_AVERAGED

    def average(self, curves: Curves, cases: int) -> Array:
        return weighted_sums(curves, *self._thinned, np.arange(cases))

    def _systematic(self, size: int) -> Array:
        return pick(self._weights, (np.arange(size) + 0.5) / size)

    def spread(self, size: int) -> Array:
        return self._points[:, self._systematic(size)]

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        return self._points[:, pick(self._weights, rng.random(size))]


class KnownPoint(SampledIntegral):
    """The integral over no parameters at all: every one of them is fixed."""

    method = "exact"

    def __init__(self, log_density: float) -> None:
        super().__init__(WeightedPoints(np.empty((0, 1)), np.ones(1), log_density, math.inf, 0), [])
