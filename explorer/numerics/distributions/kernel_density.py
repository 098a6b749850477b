"""Kernel density estimates from weighted draws of positive quantities that may span decades."""

import math
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from explorer.numerics.arrays import Array, safe_log
from explorer.numerics.distributions.sample import Sample
from explorer.numerics.sampling.quasi_random import pick

_SCORES, _STEP = np.linspace(-3.8, 3.8, 381, retstep=True)
_BELL = np.exp(-0.5 * np.linspace(-4, 4, 49) ** 2)


class SmoothSample(Sample):
    """A sample given by its logs, whose density comes from its smoothed quantile function.

    Against the normal score the quantiles are nearly a line, so smoothing them hardly biases the
    density, and the width of the smoothing follows the data into long tails.
    """

    def __init__(
        self,
        logs: Array,
        weights: Array,
        *,
        moments_below: float = math.inf,
        moment_note: str = "",
    ) -> None:
        values = np.exp(np.clip(logs, -700, 700))
        super().__init__(values, weights, moments_below=moments_below, moment_note=moment_note)

    @cached_property
    def _curve(self) -> tuple[Array, Array]:
        """Values of log X, and its log density there."""
        logs = np.interp(ndtr(_SCORES), self._levels, np.log(self.values))
        reach = _BELL.size // 2
        padded = np.pad(logs, reach, "reflect", reflect_type="odd")
        logs = np.convolve(padded, _BELL / _BELL.sum(), "valid")
        slopes = np.maximum(np.gradient(logs, _STEP), 1e-300)
        return logs, -(_SCORES**2) / 2 - np.log(slopes * math.sqrt(2 * math.pi))

    def _pdf(self, x: Array) -> Array:
        logs, log_density = self._curve
        density = np.exp(np.interp(safe_log(x), logs, log_density, -np.inf, -np.inf))
        return density / np.where(x > 0, x, 1)


def bandwidths(values: Array, weights: Array) -> Array:
    """Scott's kernel widths for columns of weighted values, from their shortest halves."""
    ordered = np.sort(values[pick(weights, (np.arange(1024) + 0.5) / 1024)], axis=0)
    spreads = (ordered[512:] - ordered[:512]).min(axis=0) / 1.35
    return np.maximum(spreads, 1e-12) * (weights @ weights) ** (1 / (values.shape[1] + 4))


def kernel_grid(pairs: Array, weights: Array, x: Array, y: Array) -> Array:
    """A kernel estimate of the density of weighted pairs on the grid x by y, of shape (y, x)."""
    widths, heavy, bells = bandwidths(pairs, weights), weights > 1e-9, []
    for values, grid, width in zip(pairs[heavy].T, (x, y), widths, strict=True):
        # Single precision is ample for an estimate, and twice as fast.
        centre = values[values.size // 2]
        own, at = (np.clip((v - centre) / width, -1e9, 1e9).astype("f4") for v in (values, grid))
        gaps = np.square(at[:, None] - own)
        bells.append(np.exp(np.minimum(gaps, 60, out=gaps) / -2))
    total = (bells[1] * weights[heavy].astype("f4")) @ bells[0].T
    return np.where(total > 1e-12, total, 0).astype(float) / (2 * math.pi * widths.prod())


def kernel_mode(logs: Array, weights: Array, start: Array) -> Array:
    """Where the density of positive points peaks, by mean shift among their logs."""
    widths = bandwidths(logs, weights)
    scaled = np.ascontiguousarray(((logs - np.log(start)) / widths).T)
    # Dividing by the product of the coordinates turns the density of the logs into their own.
    heights = safe_log(weights) - logs.sum(axis=1) - (scaled**2).sum(axis=0) / 2
    peak = np.zeros(start.size)
    for _ in range(300):
        pull = heights + peak @ scaled
        pull = np.exp(np.maximum(pull - pull.max(), -200))
        peak, before = scaled @ pull / pull.sum(), peak
        if np.abs(peak - before).max() < 3e-3:
            break
    return start * np.exp(peak * widths)
