"""The log posterior where some cause's prior is on a B-life, independent of its shape.

With the reference time at that prior's median, log λ = log(-log(1 - share)) - β log(B/reference),
which is normal given β.
"""

import math
from collections.abc import Mapping

import numpy as np
from scipy.special import digamma, polygamma, wrightomega

from explorer.models.poly_weibull.likelihood import Likelihood
from explorer.models.poly_weibull.log_posterior import LogPosterior
from explorer.numerics.arrays import Array

# With more failures of open cause, the data fixes the total rate far better than each cause's.
_FEW_OPEN = 10
# Past this shape, the terms of the log likelihood cancel to rounding error, with false peaks.
_STEEPEST = 1e7


def target_of(seen: Likelihood, held: Mapping[int, float] | None = None) -> LogPosterior:
    """The log posterior, in the coordinates that suit the priors and the data."""
    if not any(cause.b_life for cause in seen.causes):
        return LogPosterior(seen, held)
    counts, possible = seen.failed
    hidden = counts @ (possible.sum(axis=1) > 1) > _FEW_OPEN
    return (_WithBLives if hidden else _ByCause)(seen, held)


class _WithBLives(LogPosterior):
    """In the usual coordinates, with a normal law in place of each such cause's gamma law."""

    def _normal(self, j: int, shapes: Array) -> tuple[float, Array]:
        """The prior mean and sd of a cause's log rate."""
        stated = self.likelihood.causes[j].b_life
        assert stated is not None
        return math.log(-math.log1p(-stated[0])), stated[1].sigma * shapes[j]

    def _log_rest(self, shapes: Array, log_rates: Array) -> Array:
        total = super()._log_rest(shapes, log_rates)
        for j, cause in enumerate(self.likelihood.causes):
            if cause.b_life:
                mean, sd = self._normal(j, shapes)
                total -= cause.a * (log_rates[j] + math.log(cause.b)) - math.lgamma(cause.a)
                total -= ((log_rates[j] - mean) / sd) ** 2 / 2 + np.log(sd * math.sqrt(math.tau))
        return np.where(shapes.max(axis=0) < _STEEPEST, total, -np.inf)


class _ByCause(_WithBLives):
    """After the shapes, a coordinate for each cause: log λT, or under a B-life's prior the score
    of log λ about its mode given the shape. That stays near normal however firm the prior is.
    """

    def __init__(self, likelihood: Likelihood, held: Mapping[int, float] | None = None) -> None:
        super().__init__(likelihood, held)
        counts, possible = likelihood.failed
        # A right-truncated failure says little of the rate.
        telling = max(1 - likelihood.truncated.counts.sum() / max(counts.sum(), 1e-300), 0)
        self._failures = telling * counts @ (possible / possible.sum(axis=1, keepdims=True))

    def cover(self) -> tuple[Array, Array]:
        seen, size = self.likelihood, len(self.transforms)
        centres, spreads = (each[:size] for each in super().cover())
        stated, a = [bool(cause.b_life) for cause in seen.causes], seen.a + self._failures
        return (
            np.r_[centres, np.where(stated, 0, digamma(a))],
            np.r_[spreads, np.where(stated, 1.5, 1.3 * polygamma(1, a) ** 0.5)],
        )

    def _at(self, points: Array) -> tuple[Array, Array, Array]:
        """The shapes, the log rates, and the log of the prior of z × exp(-Σ λT) × the Jacobian."""
        size = len(self.transforms)
        shapes, log_exposures, total = self.shapes_at(points[:size])
        log_rates = points[size:] - log_exposures
        for j, cause in enumerate(self.likelihood.causes):
            if cause.b_life:
                if self.likelihood.is_empty:
                    # Even the token b would cut off the prior's far tail.
                    log_exposures[j] = -np.inf
                mean, sd = self._normal(j, shapes)
                # At the mode, w = sd² λT solves w + log w = free + log(sd² T).
                free = mean + self._failures[j] * sd * sd
                log_factor = 2 * np.log(sd) + log_exposures[j]
                w = wrightomega(free + log_factor)
                mode = np.where(w > 1, np.log(np.maximum(w, 1)) - log_factor, free - w)
                spread = sd / np.sqrt(1 + w)
                log_rates[j] = mode + spread * points[size + j]
                total += np.log(spread)
        total -= np.exp(np.minimum(log_rates + log_exposures, 600)).sum(axis=0)
        return shapes, log_rates, total

    def _log_density(self, points: Array) -> Array:
        shapes, log_rates, total = self._at(points)
        return total + self._log_rest(shapes, log_rates)

    def parameters(self, points: Array) -> tuple[Array, Array]:
        shapes, log_rates, _ = self._at(points)
        return shapes, log_rates - shapes * self.likelihood.log_references[:, None]
