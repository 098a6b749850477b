"""The prior times the likelihood, in the form that every route reads.

Given α, x = t^-α is exponential with rate λ, and a unit that outlives t has failed by x. So λ has
a generalized gamma posterior for any censoring. With y = log t - centre and η = log λ - α centre,
the density of (log α, η) is

    exp(constant + shape_order log α - shape_rate α + rate_order η - e^η b(α))
        × Π (1 - exp(-e^η x_i(α)))^count_i

which for Type II data is (15) of Kundu and Howlader (2010). It is log-concave in (α, η), apart
from the power of α.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from explorer.data.life import LifeData
from explorer.models.priors import Gamma
from explorer.numerics.arrays import Array, safe_log

_CELLS_AT_ONCE = 2**20
# Fewer rows than this are not worth condensing.
_FEW_ROWS = 200


@dataclass(frozen=True, eq=False)
class LogPosterior:
    centre: float
    constant: float
    shape_order: float
    shape_rate: float
    rate_order: float
    #: b(α) = Σ weight exp(-α y): the paper's d + T1, with each failed unit at its upper time.
    failed_y: Array
    failed_weights: Array
    #: Units known to outlive y, and to fail within `gaps` more in log time (inf if running).
    outlived_y: Array
    gaps: Array
    counts: Array

    @property
    def small_shape_order(self) -> float:
        """The power of α with which the density of log α vanishes at α = 0."""
        return self.shape_order + float(self.counts[self.gaps < np.inf].sum())

    @property
    def small_rate_order(self) -> float:
        """The power of λ with which the density of log λ vanishes at λ = 0."""
        return self.rate_order + float(self.counts.sum())

    def falls_at_large_shape(self, power: float = 0.0) -> bool:
        """Whether λ^power times the density dies out as α grows.

        The ridge that falls slowest puts all lives just at the earliest failed time.
        """
        earliest = self.failed_y.min()
        lost = self.counts @ np.maximum(self.outlived_y - earliest, 0)
        parts = [self.rate_order * earliest, power * (earliest + self.centre), -self.shape_rate]
        return sum(parts) - lost < -1e-12 * (sum(map(abs, parts)) + self.rate_order + lost)

    def log_exposure(self, shapes: Array) -> Array:
        """log b(α)."""
        earliest = self.failed_y.min()
        blocks = 1 + shapes.size * self.failed_y.size // _CELLS_AT_ONCE
        sums = [
            np.exp(np.outer(block, earliest - self.failed_y)) @ self.failed_weights
            for block in (np.array_split(shapes, blocks) if blocks > 1 else [shapes])
        ]
        return np.log(np.concatenate(sums)) - shapes * earliest

    def log_outlived(self, shapes: Array) -> Array:
        """log x_i(α), of shape (shapes, censored rows): T2, or lower^-α - upper^-α."""
        logs = np.outer(shapes, -self.outlived_y)
        closed = np.flatnonzero(self.gaps < np.inf)
        if closed.size:
            logs[:, closed] += safe_log(-np.expm1(np.outer(shapes, -self.gaps[closed])))
        return logs

    def log_shape_factor(self, log_shapes: Array) -> Array:
        """The part of the log density that is free of η."""
        return self.constant + self.shape_order * log_shapes - self.shape_rate * np.exp(log_shapes)

    def with_survivors(self, times: int) -> "LogPosterior":
        """With h of (18) raised to a power; 0 gives the proposal of Algorithms 1 and 2."""
        keep = slice(None if times else 0)
        return replace(
            self,
            outlived_y=self.outlived_y[keep],
            gaps=self.gaps[keep],
            counts=times * self.counts[keep],
        )

    def condensed(self, width: float) -> "LogPosterior":
        """With many failure or running times replaced by two per `width` of log time."""
        running = self.gaps == np.inf
        if max(self.failed_y.size, running.sum()) <= _FEW_ROWS:
            return self
        failed_y, weights = condense(self.failed_y, self.failed_weights, width)
        running_y, counts = condense(self.outlived_y[running], self.counts[running], width)
        return replace(
            self,
            failed_y=failed_y,
            failed_weights=weights,
            outlived_y=np.concatenate([running_y, self.outlived_y[~running]]),
            gaps=np.concatenate([np.full(running_y.size, np.inf), self.gaps[~running]]),
            counts=np.concatenate([counts, self.counts[~running]]),
        )


def log_posterior_of(data: LifeData, shape: Gamma, rate: Gamma, reference: float) -> LogPosterior:
    """The terms for these priors, where `rate` is the prior of λ reference^-α."""
    failed, exact, count = ~data.is_suspension, data.is_failure, data.count.astype(float)
    logs = np.log(data.times)
    typical = failed if failed.any() else ~failed
    centre = math.log(reference)
    if logs.size:
        centre = float(count[typical] @ logs[typical] / count[typical].sum())
    y, reference_y = logs - centre, math.log(reference) - centre
    failed_y, weights = y[failed], count[failed]
    if rate.b > 0:
        failed_y, weights = np.append(failed_y, reference_y), np.append(weights, rate.b)

    # Complex numbers sort as pairs, which merges equal rows in one pass.
    outlived = ~exact & (data.lower > 0)
    pairs = np.empty(outlived.sum(), dtype=complex)
    pairs.real, pairs.imag = data.lower[outlived], data.upper[outlived]
    pairs, group = np.unique(pairs, return_inverse=True)
    with np.errstate(over="ignore"):
        gaps = np.log1p((pairs.imag - pairs.real) / pairs.real)
    gaps = np.where(gaps < np.inf, gaps, np.log(pairs.imag) - np.log(pairs.real))

    r = float(count[exact].sum())
    scaling = sum(p.a * math.log(p.b) - math.lgamma(p.a) for p in (shape, rate) if p.proper)
    return LogPosterior(
        centre=centre,
        constant=scaling - float(count[exact] @ logs[exact]),
        shape_order=shape.a + r,
        shape_rate=shape.b + float(count[exact] @ y[exact]) + rate.a * reference_y,
        rate_order=rate.a + r,
        failed_y=failed_y,
        failed_weights=weights,
        outlived_y=np.log(pairs.real) - centre,
        gaps=gaps,
        counts=np.bincount(group, count[outlived], pairs.size).astype(float),
    )


def condense(points: Array, weights: Array, width: float) -> tuple[Array, Array]:
    """Two weighted points per bin that keep its first four moments: Gauss's rule for the bin.

    A sum of f(α point) changes by about (α width)^4 / 4320 of the fourth derivative of f.
    """
    if points.size <= _FEW_ROWS:
        return points, weights
    place = (points - points.min()) / width
    if not place.max() < points.size / 2:
        return points, weights
    index = place.astype(np.intp)
    mass = np.bincount(index, weights)
    used = mass > 0
    mass = np.where(used, mass, 1)
    mean = np.bincount(index, weights * points) / mass
    offset = points - mean[index]
    squares = weights * offset * offset
    variance = np.maximum(np.bincount(index, squares) / mass, 1e-60)
    lean = np.bincount(index, squares * offset) / mass / variance / 2
    # The offsets are the roots of s² - 2 lean s - variance, found without cancelling.
    far = lean + np.copysign(np.sqrt(lean * lean + variance), lean)
    near = -variance / far
    nodes = np.array([mean + near, mean + far])[:, used].ravel()
    shares = (np.array([far, -near]) * mass / (far - near))[:, used].ravel()
    real = shares > 1e-30
    return nodes[real], shares[real]
