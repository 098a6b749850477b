"""The posterior as a mixture of independent gamma rates: Berger and Sun (1992), (21)-(22)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from explorer.numerics.arrays import Array, log_sum_exp
from explorer.numerics.even_points import even_normals, even_points, pick
from explorer.numerics.gamma import log_gamma_draws, log_gamma_quantiles
from explorer.numerics.jit import kernel


@dataclass(frozen=True)
class RateMixture:
    """In component k, cause j has the shape `shapes[k, j]` and the rate θ^-β ~ Gamma(a, T).

    The log weights are normalised. The other arrays have the shape (components, causes).
    """

    log_weights: Array
    shapes: Array
    a: Array
    log_exposures: Array

    @classmethod
    def of(cls, log_weights: Array, shapes: Array, a: Array, log_exposures: Array) -> "RateMixture":
        """Broadcast the columns, normalise the weights and drop impossible components."""
        keep = log_weights > -np.inf
        columns = [
            np.ascontiguousarray(column[keep], dtype=float)
            for column in np.broadcast_arrays(shapes, a, log_exposures)
        ]
        return cls(log_weights[keep] - log_sum_exp(log_weights), *columns)

    @cached_property
    def weights(self) -> Array:
        return np.exp(self.log_weights)

    def marginal(self, causes: list[int]) -> "RateMixture":
        """The mixture of some causes alone, with equal components merged."""
        table = np.hstack([c[:, causes] for c in (self.a, self.log_exposures, self.shapes)])
        order = np.lexsort(table.T)
        table, logs = table[order], self.log_weights[order]
        starts = np.flatnonzero(np.r_[True, (table[1:] != table[:-1]).any(axis=1)])
        a, log_exposures, shapes = np.hsplit(table[starts], 3)
        return RateMixture.of(np.logaddexp.reduceat(logs, starts), shapes, a, log_exposures)

    def log_scale_moment(self, orders: Array) -> float:
        """log E Π θ_j^orders[j], equations (26)-(28); inf where it does not exist."""
        shift = orders / self.shapes
        if (self.a - shift <= 1e-12 * self.a).any():
            return math.inf
        terms = shift * self.log_exposures + gammaln(self.a - shift) - gammaln(self.a)
        return float(log_sum_exp(self.log_weights + terms.sum(axis=1)))

    def log_scale_factors(self, cause: int, log_scales: Array, components: Array) -> Array:
        """Some components' log densities of one log θ, of shape (components, points)."""
        a, shape, log_exposure = (
            column[components, cause, None] for column in (self.a, self.shapes, self.log_exposures)
        )
        log_g = log_exposure - shape * log_scales
        return a * log_g - np.exp(np.minimum(log_g, 700)) + (np.log(shape) - gammaln(a))

    def draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Independent draws of the shapes and log rates, each of shape (size, causes)."""
        chosen = pick(self.weights, rng.random(size))
        log_rates = log_gamma_draws(self.a[chosen], rng) - self.log_exposures[chosen]
        return self.shapes[chosen], log_rates

    def spread(self, size: int) -> tuple[Array, Array]:
        """As `draw`, but at fixed and evenly spread points."""
        causes = self.a.shape[1]
        levels, normals = even_points(size, causes + 1), even_normals(size, causes + 1)
        chosen = pick(self.weights, levels[0])
        logs = log_gamma_quantiles(
            self.a[chosen].ravel(), levels[1:].T.flatten(), normals[1:].T.flatten()
        )
        return self.shapes[chosen], logs.reshape(size, causes) - self.log_exposures[chosen]

    def curves(self, log_t: Array) -> tuple[Array, Array, Array]:
        """The predictive cdf, sf, and t × hazard by cause (of shape (causes, T)): Theorem 2.3.

        `log_t` has the shape (T,), or (causes, T) where the causes have their own clocks.
        """
        clocks = np.empty((self.a.shape[1], log_t.shape[-1]))
        clocks[:] = log_t
        out = _curves(self.log_weights, self.weights, self.shapes, self.a, self.log_exposures,
                      self._run_starts, clocks)  # fmt: skip
        return out[0], out[1], out[2:]

    def log_centre(self) -> tuple[Array, Array]:
        """Typical log scales and shapes."""
        k = np.argmax(self.log_weights)
        return (self.log_exposures[k] - np.log(self.a[k])) / self.shapes[k], self.shapes[k]

    @cached_property
    def _run_starts(self) -> Array:
        """Where the shapes or exposures change, and so need new powers of t."""
        fixed = np.hstack([self.shapes, self.log_exposures])
        return np.flatnonzero(np.r_[True, (fixed[1:] != fixed[:-1]).any(axis=1), True])


@kernel
def _curves(
    log_weights: Array,
    weights: Array,
    shapes: Array,
    a: Array,
    log_exposures: Array,
    run_starts: Array,
    log_t: Array,
) -> Array:
    causes = a.shape[1]
    out = np.zeros((2 + causes, log_t.shape[1]))
    loads, slopes, rates = np.empty(causes), np.empty(causes), np.empty(causes)
    heaviest = np.argmax(log_weights)
    for i in range(log_t.shape[1]):
        # Survivors' weights are kept relative to the largest so far, so far tails stay exact.
        top = log_weights[heaviest]
        for j in range(causes):
            x = shapes[heaviest, j] * log_t[j, i] - log_exposures[heaviest, j]
            top -= a[heaviest, j] * (max(x, 0.0) + math.log1p(math.exp(-abs(x))))
            rates[j] = 0.0
        alive, failed, scale = 0.0, 0.0, math.exp(top)
        for run in range(run_starts.size - 1):
            first = run_starts[run]
            for j in range(causes):
                x = shapes[first, j] * log_t[j, i] - log_exposures[first, j]
                small = math.exp(-abs(x))
                loads[j] = max(x, 0.0) + math.log1p(small)
                slopes[j] = shapes[first, j] * (1.0 if x > 0 else small) / (1 + small)
            for k in range(first, run_starts[run + 1]):
                if log_weights[k] < top - 42:
                    continue
                load = 0.0
                for j in range(causes):
                    load += a[k, j] * loads[j]
                gap = log_weights[k] - load - top
                if gap > 0:
                    shrink = math.exp(-gap)
                    alive *= shrink
                    for j in range(causes):
                        rates[j] *= shrink
                    top, gap = top + gap, 0.0
                    scale = math.exp(top)
                share = math.exp(gap) if gap > -42 else 0.0
                alive += share
                for j in range(causes):
                    rates[j] += share * a[k, j] * slopes[j]
                if load < 1e-3:
                    failed += weights[k] * load * (1 - load / 2 * (1 - load / 3 * (1 - load / 4)))
                else:
                    failed += weights[k] - share * scale
        total = failed + alive * scale
        out[0, i], out[1, i] = failed / total, alive * scale / total
        for j in range(causes):
            out[2 + j, i] = rates[j] / alive
    return out
