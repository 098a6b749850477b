"""Mixtures in which the rates are sums of independent gamma variables."""

from dataclasses import dataclass

import numpy as np

from explorer.models.pairs.shares import RateSum
from explorer.numerics.arrays import Array, log_sum_exp, safe_log

_CELLS_AT_ONCE = 2**15
# Merging moves a survival probability by about 0.02 bin²/shape.
_BIN = 0.01


def merge_gammas(
    weights: Array, shapes: Array, log_means: Array, width: float, groups: Array | None = None
) -> tuple[Array, Array, Array, Array]:
    """One gamma law with the same mean and variance for all whose log means share a bin.

    Returns the weights, shapes and log means that remain, and their groups.
    """
    bins = np.floor(log_means / width)
    offsets = np.exp(log_means - bins * width)
    least, count = bins.min(), int(np.ptp(bins)) + 1
    keys = (bins - least).astype(np.int64) + (0 if groups is None else groups * count)
    if keys.max() > 8 * keys.size:
        used, keys = np.unique(keys, return_inverse=True)
    else:
        used = np.arange(keys.max() + 1)
    first = weights * offsets
    total, mean = np.bincount(keys, weights), np.bincount(keys, first)
    square = np.bincount(keys, first * offsets * (1 + 1 / shapes))
    full = total > 0
    total, mean, square, used = total[full], mean[full], square[full], used[full]
    centre = mean / total
    log_mean = np.log(centre) + (used % count + least) * width
    return total, 1 / (square / (total * centre**2) - 1), log_mean, used // count


@dataclass(frozen=True, eq=False)
class LomaxSum:
    """R(t) = Σ_k weight_k Π_m (1 + scale_mk t^power_k)^-shape_mk. Weights may be negative."""

    weights: Array
    powers: Array
    shapes: Array
    log_scales: Array

    @classmethod
    def merged(cls, weights: Array, powers: Array, shapes: Array, log_means: Array) -> "LomaxSum":
        """E exp(-G t^power) for a mixture of gamma variables G, with near ones merged."""
        starts = np.r_[True, powers[1:] != powers[:-1]]
        weights, shapes, log_means, groups = merge_gammas(
            weights, shapes, log_means, _BIN, np.cumsum(starts) - 1
        )
        return cls(
            weights, powers[starts][groups], shapes[None], (log_means - np.log(shapes))[None]
        )

    def __add__(self, other: "LomaxSum") -> "LomaxSum":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return LomaxSum(*(np.concatenate(pair, axis=-1) for pair in pairs))

    def __sub__(self, other: "LomaxSum") -> "LomaxSum":
        return self + LomaxSum(-other.weights, other.powers, other.shapes, other.log_scales)

    def curves(self, log_t: Array) -> Array:
        """The cdf, the sf, and t times the hazard."""
        out, rows = np.empty((3, log_t.size)), max(_CELLS_AT_ONCE // self.weights.size, 1)
        for start in range(0, log_t.size, rows):
            block = slice(start, start + rows)
            stretched = np.outer(log_t[block], self.powers)
            lost, slope = np.zeros((2, *stretched.shape))
            for shapes, log_scales in zip(self.shapes, self.log_scales, strict=True):
                z = stretched + log_scales
                capped = np.minimum(z, 600)
                odds = np.exp(capped)
                lost += shapes * (np.log1p(odds) + (z - capped))
                slope += shapes * odds / (1 + odds)
            least = lost.min(axis=1)
            alive = np.exp(np.maximum(least[:, None] - lost, -600))
            scaled = np.maximum(alive @ self.weights, 1e-300)
            out[0, block] = -np.expm1(-lost) @ self.weights
            out[1, block] = scaled * np.exp(-least)
            out[2, block] = (alive * slope) @ (self.weights * self.powers) / scaled
        np.clip(out[:2], 0, 1, out=out[:2])
        return np.maximum(out, 0)


@dataclass(frozen=True, eq=False)
class GammaSums:
    """In term k the rates are Σ_m G_m loads[m, :, k], for independent Gamma(shapes[m, k], 1)."""

    weights: Array
    exponents: Array
    shapes: Array
    loads: Array

    def weibull(self, rates: RateSum) -> LomaxSum:
        """E exp(-(a sum of rates) t^exponent)."""
        log_scales = np.log(np.maximum(self.loads[:, list(rates)].sum(axis=1), 1e-300))
        if len(self.shapes) > 1:
            shapes = self.shapes * self.loads[:, list(rates)].any(axis=1)
            return LomaxSum(self.weights, self.exponents, shapes, log_scales)
        log_means = log_scales[0] + np.log(self.shapes[0])
        return LomaxSum.merged(self.weights, self.exponents, self.shapes[0], log_means)

    def log_survival(self, log_times: Array, failing: RateSum = (), at: int = 0) -> Array:
        """log E exp(-Σ_m λ_m t_m^exponent), for log times of shape (3, T).

        With `failing`, the mean is weighted by the hazard of these rates at the time t_at.
        """
        out, rows = np.empty(log_times.shape[1]), max(4 * _CELLS_AT_ONCE // self.weights.size, 1)
        edges = np.r_[0, np.flatnonzero(np.diff(self.exponents)) + 1, self.exponents.size]
        runs, log_weights = list(map(slice, edges[:-1], edges[1:])), safe_log(self.weights)
        for start in range(0, out.size, rows):
            log_t = log_times[:, start : start + rows, None]
            exposures = np.exp(np.minimum(log_t * self.exponents[edges[:-1]], 300)).T
            logs, hazard = log_weights, 0.0
            for shapes, loads in zip(self.shapes, self.loads, strict=True):
                odds = np.hstack(
                    [e @ loads[:, run] for e, run in zip(exposures, runs, strict=True)]
                )
                logs = logs - shapes * np.log1p(odds)
                if failing:
                    hazard += shapes * loads[list(failing)].sum(axis=0) / (1 + odds)
            if failing:
                logs += safe_log(hazard * self.exponents) + self.exponents * log_t[at]
            out[start : start + rows] = log_sum_exp(logs, axis=1)
        return out
