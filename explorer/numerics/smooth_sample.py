"""Weighted draws of a positive quantity that may span hundreds of decades."""

import math
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from explorer.numerics.arrays import Array, safe_log
from explorer.numerics.sample import Sample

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
