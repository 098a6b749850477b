"""The inverse Weibull posterior as the engine takes it: coordinates that follow its ridge."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from explorer.errors import InputError
from explorer.models.engine import Integral, integrate_condensed
from explorer.models.inverse_weibull.log_posterior import LogPosterior
from explorer.numerics.arrays import Array

# Up to here, condensing and checking cost more than they save.
_FEW_FAILED, _FEW_OUTLIVED = 600, 60
_FINENESSES = (2, 8, 32, 0)
# Where a start is sought: the values of log α, and then the offsets from the best of them.
_COARSE, _FINE = np.arange(-16.0, 38, 1.5), np.linspace(-1.5, 1.5, 25)
# Further starts for truncated data, as changes in log α and falls in η.
_OTHER_SHAPES, _LOWER_ETA = np.arange(-6.0, 7, 1.5), np.array([0.0, 1, 3, 8])
# The rule usually beats its digits by two or more, but not on a density as skewed as a prior.
_DIGITS, _MORE_DIGITS = 7, 9
# What a posterior gets if no grid gives it more.
_FEWEST_DIGITS = 5


@dataclass(frozen=True)
class Coordinates:
    """A point is (log α, η - ridge(α)), or η alone if the shape is known.

    The likeliest η given α levels off as α grows, since the earliest failure then rules b(α). The
    ridge is a curve of that kind. It has the `slope` at `shape`, and then `rise` still to go.
    """

    known_shape: float | None
    shape: float = 1.0
    slope: float = 0.0
    rise: float = 1.0

    def ridge(self, shapes: Array) -> Array:
        share = -math.expm1(-self.rise)
        fall = math.log(share) - abs(self.slope) / share * (shapes - self.shape)
        # The log of a sum of two exponentials, from functions that vectorise.
        total = np.maximum(fall, -self.rise) + np.log1p(np.exp(-np.abs(fall + self.rise)))
        return -np.sign(self.slope) * total

    def parameters(self, points: Array) -> tuple[Array, Array]:
        """α and η."""
        if self.known_shape is not None:
            return np.full(points.shape[1], self.known_shape), points[0]
        shapes = np.exp(points[0])
        return shapes, points[1] + self.ridge(shapes)


@dataclass(frozen=True, eq=False)
class InverseWeibullTarget:
    log_posterior: LogPosterior
    coordinates: Coordinates
    start: Array
    spreads: Array

    @classmethod
    def of(cls, log_posterior: LogPosterior, shape: float | None) -> "InverseWeibullTarget":
        """`shape` is α where that is known."""
        known = log_posterior.rate_order + log_posterior.failed_weights.sum()
        spread = (1 + known / 2) ** -0.5
        if shape is not None:
            eta = log_posterior.likeliest_eta(np.array([shape]))
            return cls(log_posterior, Coordinates(shape), eta, np.array([spread]))
        _, far_eta, best = _profile(log_posterior, _COARSE)
        log_shapes = _COARSE[best] + _FINE
        heights, eta, k = _profile(log_posterior, log_shapes)
        # Parabolas through the best three give the start, and the ridge there.
        step, near = _FINE[1] - _FINE[0], slice(k - 1, k + 2)
        (h0, h1, h2), (e0, e1, e2) = heights[near].tolist(), eta[near].tolist()
        bend = max(2 * h1 - h0 - h2, step * step / 4)
        move = min(max((h2 - h0) / (2 * bend), -1), 1)
        lean, turn = (e2 - e0) / 2, e0 - 2 * e1 + e2
        start = np.array([log_shapes[k] + move * step, e1 + move * (lean + move * turn / 2)])
        shape, lean = math.exp(start[0]), (lean + move * turn) / step
        rise = (far_eta[min(best + 5, _COARSE.size - 1)] - start[1]) * np.sign(lean)
        coordinates = Coordinates(None, shape, lean / shape, max(abs(lean) / 2 + 1e-9, rise))
        return cls(log_posterior, coordinates, start, np.array([step / math.sqrt(bend), spread]))

    def on(self, log_posterior: LogPosterior) -> "InverseWeibullTarget":
        """The same coordinates for the same data, condensed to another fineness."""
        return InverseWeibullTarget(log_posterior, self.coordinates, self.start, self.spreads)

    def log_density(self, points: Array) -> Array:
        shapes, eta = self.coordinates.parameters(points)
        return self.log_posterior.log_density(points[0] if len(points) > 1 else np.log(shapes), eta)

    def starts(self) -> tuple[Array, Array]:
        if not self.log_posterior.is_truncated:
            return self.start[:, None], self.spreads
        # Truncation ends the log-concavity. Units that entered late and ran on, say, are explained
        # as well by a small α as by a large one with most lives far ahead.
        if self.coordinates.known_shape is not None:
            return self.start - _LOWER_ETA[None], self.spreads
        log_shapes = self.start[0] + _OTHER_SHAPES
        shapes = np.exp(log_shapes)
        offsets = self.log_posterior.likeliest_eta(shapes) - self.coordinates.ridge(shapes)
        lower = (offsets - _LOWER_ETA[::2, None]).ravel()
        return np.array([np.resize(log_shapes, lower.size), lower]), self.spreads


def _profile(log_posterior: LogPosterior, log_shapes: Array) -> tuple[Array, Array, int]:
    """The log density at the likeliest η for each α; those η; and the highest, off the ends."""
    eta = log_posterior.likeliest_eta(np.exp(log_shapes))
    heights = log_posterior.log_density(log_shapes, eta)
    heights = np.where(np.isfinite(heights), heights, -1e300)
    return heights, eta, 1 + int(heights[1:-1].argmax())


def condensed(log_posterior: LogPosterior, fineness: int = _FINENESSES[0]) -> LogPosterior:
    """Condensed if that saves enough, and otherwise itself."""
    if log_posterior.failed_y.size <= _FEW_FAILED and log_posterior.counts.size <= _FEW_OUTLIVED:
        return log_posterior
    shorter = log_posterior.condensed(fineness)
    return shorter if shorter.size < 0.8 * log_posterior.size else log_posterior


def integrate_posterior(
    log_posterior: LogPosterior, shape: float | None
) -> tuple[InverseWeibullTarget, Integral]:
    """The quadrature of a proper posterior; `shape` is α where that is known."""
    first = InverseWeibullTarget.of(condensed(log_posterior), shape)

    def targets_at(fineness: int) -> list[InverseWeibullTarget] | None:
        if not fineness:
            return [first.on(log_posterior)]
        is_first = fineness == _FINENESSES[0]
        target = first if is_first else first.on(condensed(log_posterior, fineness))
        return None if target.log_posterior is log_posterior else [target]

    # With very many units, rounding in the log density leaves fewer digits to be had.
    units = 1 + log_posterior.shape_order + log_posterior.rate_order
    units += log_posterior.counts[log_posterior.gaps < np.inf].clip(0).sum()
    wanted = _DIGITS if shape is None and units > 3 else _MORE_DIGITS
    digits = min(wanted, max(15 - round(math.log10(units)), 3))
    for asked in sorted({digits, min(digits, _FEWEST_DIGITS)}, reverse=True):
        with suppress(InputError):
            return integrate_condensed(targets_at, "quadrature", _FINENESSES, digits=asked)
    raise InputError(
        "The posterior of the shape is too diffuse to integrate. Give the shape a firmer prior, "
        "such as that of InverseWeibull.default(data).",
        "shape",
    )
