"""The posterior as weighted parameter values, with the methods of `RateMixture`."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import digamma

from explorer.models.poly_weibull.mixture import RateMixture
from explorer.numerics import simd
from explorer.numerics.arrays import Array, log_sum_exp
from explorer.numerics.distributions.kernel_density import bandwidths, kernel_grid
from explorer.numerics.jit import vector_kernel
from explorer.numerics.sampling.quasi_random import pick

# A gamma law of this shape is near enough to normal in logs to serve as a smoothing kernel.
_KERNEL_SHAPE = 400.0


@dataclass(frozen=True)
class RatePoints:
    """At point k, cause j has the shape `shapes[k, j]` and the rate θ^-β = exp(log_rates[k, j]).

    The weights are positive and sum to one.
    """

    weights: Array
    shapes: Array
    log_rates: Array

    @cached_property
    def log_scales(self) -> Array:
        return -self.log_rates / self.shapes

    @cached_property
    def by_cause(self) -> tuple[Array, Array]:
        """The shapes and log rates, of shape (causes, points)."""
        return np.ascontiguousarray(self.shapes.T), np.ascontiguousarray(self.log_rates.T)

    def thinned(self, size: int) -> "RatePoints":
        """At most `size` points: the heavy ones as they are, and an even pick of the light."""
        if self.weights.size <= size:
            return self
        light, keep = self.weights < 1 / size, self.weights.copy()
        total = keep[light].sum()
        picks = max(1, min(size - int((~light).sum()), int(light.sum())))
        chosen = pick(keep[light], (np.arange(picks) + 0.5) / picks)
        keep[light] = np.bincount(chosen, minlength=light.sum()) * total / picks
        return RatePoints(keep[keep > 0], self.shapes[keep > 0], self.log_rates[keep > 0])

    def joint_pdf(self, causes: list[int], log_scales: Array) -> Array:
        """A kernel estimate of some scales' joint density, with gamma laws as the kernels."""
        own = self.log_scales[:, causes]
        shapes = 1 / (bandwidths(own, self.weights) * math.sqrt(_KERNEL_SHAPE))
        log_exposures = shapes * own + digamma(_KERNEL_SHAPE)
        kernels = RateMixture.of(
            np.log(self.weights), shapes, np.array(_KERNEL_SHAPE), log_exposures
        )
        return kernels.density(log_scales)

    def log_scale_grid(self, first: int, log_x: Array, second: int, log_y: Array) -> Array:
        """A kernel estimate of two log scales' joint density, of shape (y, x)."""
        return kernel_grid(self.log_scales[:, [first, second]], self.weights, log_x, log_y)

    def log_scale_moment(self, orders: Array) -> float:
        """log E Π θ_j^orders[j]."""
        return float(log_sum_exp(np.log(self.weights) + self.log_scales @ orders))

    def draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Draws of the shapes and log rates from among the points, of shape (size, causes)."""
        chosen = pick(self.weights, rng.random(size))
        return self.shapes[chosen], self.log_rates[chosen]

    def spread(self, size: int) -> tuple[Array, Array]:
        """As `draw`, but at even steps through the weights."""
        chosen = pick(self.weights, (np.arange(size) + 0.5) / size)
        return self.shapes[chosen], self.log_rates[chosen]

    def curves(self, log_t: Array) -> tuple[Array, Array, Array]:
        """The predictive cdf, sf, and t × hazard by cause, as `RateMixture.curves`."""
        clocks = np.empty((self.shapes.shape[1], log_t.shape[-1]))
        clocks[:] = log_t
        out = _curves(self.weights, *self.by_cause, clocks)
        return out[0], out[1], out[2:]

    def log_centre(self) -> tuple[Array, Array]:
        """Typical log scales and shapes."""
        shapes, log_rates = self.spread(33)
        return np.median(-log_rates / shapes, axis=0), np.median(shapes, axis=0)


@vector_kernel
def _curves(weights: Array, shapes: Array, log_rates: Array, clocks: Array) -> Array:
    causes, size = shapes.shape
    out = np.empty((2 + causes, clocks.shape[1]))
    parts, loads = np.empty((causes, size)), np.empty(size)
    for i in range(clocks.shape[1]):
        for p in range(size):
            loads[p] = 0.0
        for j in range(causes):
            clock = clocks[j, i]
            for p in range(size):
                parts[j, p] = simd.exp(min(log_rates[j, p] + shapes[j, p] * clock, 600.0))
                loads[p] += parts[j, p]
        # Survivors are weighed against the best of them, so the hazard holds far in the tail.
        least = loads[0]
        for p in range(0, size, 64):
            least = min(least, loads[p])
        if least > 200:
            for p in range(size):
                least = min(least, loads[p])
        alive, failed, scale = 0.0, 0.0, math.exp(-least)
        for p in range(size):
            share = simd.exp(least - loads[p])
            failed += weights[p] * simd.one_minus_exp(loads[p], share * scale)
            loads[p] = weights[p] * share
            alive += loads[p]
        total = failed + alive * scale
        out[0, i], out[1, i] = failed / total, alive * scale / total
        for j in range(causes):
            rate = 0.0
            for p in range(size):
                rate += loads[p] * parts[j, p] * shapes[j, p]
            out[2 + j, i] = rate / alive
    return out


@vector_kernel
def curves_by_point(shapes: Array, log_rates: Array, clocks: Array) -> Array:
    """The cdf, the sf and each cause's sf × t × hazard, of shape (2 + causes, times, points)."""
    causes, size = shapes.shape
    out, loads = np.empty((2 + causes, clocks.shape[1], size)), np.empty(size)
    for i in range(clocks.shape[1]):
        failed, alive = out[0, i], out[1, i]
        for p in range(size):
            loads[p] = 0.0
        for j in range(causes):
            clock, part = clocks[j, i], out[2 + j, i]
            for p in range(size):
                part[p] = simd.exp(min(log_rates[j, p] + shapes[j, p] * clock, 600.0))
                loads[p] += part[p]
        for p in range(size):
            # Products of smaller values would be slow denormals.
            alive[p] = simd.exp(-loads[p]) if loads[p] < 600 else 0.0
            failed[p] = simd.one_minus_exp(loads[p], alive[p])
        for j in range(causes):
            part = out[2 + j, i]
            for p in range(size):
                part[p] *= alive[p] * shapes[j, p]
    return out
