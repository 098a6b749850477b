"""The posterior as a mixture of independent gamma rates: Berger and Sun (1992), (21)-(22)."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.special import gammaln

from explorer.models.poly_weibull.curves import Table, deep_curves, scale_densities, wide_curves
from explorer.numerics.arrays import Array, log_sum_exp, safe_exp
from explorer.numerics.distributions.incomplete_gamma import log_gamma_draws, log_gamma_quantiles
from explorer.numerics.sampling.quasi_random import pick, quasi_random_normals, quasi_random_points

_FEWEST_WIDE = 1000


class Rates(Protocol):
    """What a posterior needs of a joint law of the shapes and the rates. See `RateMixture`."""

    @property
    def weights(self) -> Array: ...

    @property
    def shapes(self) -> Array: ...

    def joint_pdf(self, causes: list[int], log_scales: Array) -> Array: ...

    def log_scale_grid(self, first: int, log_x: Array, second: int, log_y: Array) -> Array: ...

    def log_scale_moment(self, orders: Array) -> float: ...

    def draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]: ...

    def spread(self, size: int) -> tuple[Array, Array]: ...

    def curves(self, log_t: Array) -> tuple[Array, Array, Array]: ...

    def log_centre(self) -> tuple[Array, Array]: ...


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
        table = np.empty((3, *np.broadcast(shapes, a, log_exposures).shape))
        table[0], table[1], table[2] = shapes, a, log_exposures
        columns = table if keep.all() else [column[keep] for column in table]
        return cls(log_weights[keep] - log_sum_exp(log_weights), *columns)

    @cached_property
    def weights(self) -> Array:
        return np.exp(self.log_weights)

    def marginal(self, causes: list[int]) -> "RateMixture":
        """The mixture of some causes alone, with equal components merged."""
        if len(causes) == 1 and self.runs == 1:
            # With one or two causes the counts are distinct already, and only need to rise.
            steps = self.a[1:, causes[0]] - self.a[:-1, causes[0]]
            for direction in (1, -1):
                if (direction * steps > 0).all():
                    columns = self.shapes, self.a, self.log_exposures
                    own = (column[::direction, causes] for column in columns)
                    return RateMixture(self.log_weights[::direction].copy(), *own)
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

    def joint_pdf(self, causes: list[int], log_scales: Array) -> Array:
        """The joint density of some scales, at the columns of their logs."""
        return self.marginal(causes).density(log_scales)

    def density(self, log_scales: Array) -> Array:
        """`joint_pdf` of all the scales."""
        heavy, size = np.flatnonzero(self.log_weights > -60), log_scales.shape[1]
        density = np.zeros(size)
        for block in np.array_split(np.arange(size), 1 + size * heavy.size // 2**21):
            terms = self.log_weights[heavy, None] - log_scales[:, block].sum(axis=0)
            for j, row in enumerate(log_scales[:, block]):
                terms += self._log_scale_factors(j, row, heavy)
            density[block] = safe_exp(log_sum_exp(terms, axis=0))
        return density

    def _log_scale_factors(self, cause: int, log_scales: Array, components: Array) -> Array:
        """Some components' log densities of one log θ, of shape (components, points)."""
        a, shape, log_exposure = (
            column[components, cause, None] for column in (self.a, self.shapes, self.log_exposures)
        )
        log_g = log_exposure - shape * log_scales
        return a * log_g - np.exp(np.minimum(log_g, 700)) + (np.log(shape) - gammaln(a))

    def log_scale_grid(self, first: int, log_x: Array, second: int, log_y: Array) -> Array:
        """The joint density of two log scales on a grid, of shape (y, x)."""
        own = self.marginal([first, second]) if self.runs == 1 and self.a.shape[1] > 2 else self
        first, second = (first, second) if own is self else (0, 1)
        heavy = own.log_weights > -25
        across, up = (
            scale_densities(own.shapes[heavy, j], own.a[heavy, j], own.log_exposures[heavy, j], at)
            for j, at in ((first, log_x), (second, log_y))
        )
        up *= own.weights[heavy, None]
        return up.T @ across

    def draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Independent draws of the shapes and log rates, each of shape (size, causes)."""
        chosen = pick(self.weights, rng.random(size))
        log_rates = log_gamma_draws(self.a[chosen], rng) - self.log_exposures[chosen]
        return self.shapes[chosen], log_rates

    def spread(self, size: int) -> tuple[Array, Array]:
        """As `draw`, but at fixed and evenly spread points."""
        causes = self.a.shape[1]
        levels, normals = (
            quasi_random_points(size, causes + 1),
            quasi_random_normals(size, causes + 1),
        )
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
        if clocks.shape[1] <= 2 or (self.runs == 1 and len(self.a) * len(clocks) < _FEWEST_WIDE):
            out = deep_curves(*self._columns, clocks)
        else:
            out = wide_curves(self._heavy._columns, clocks)
            # Far out, the survivors are those of the components that were left out.
            if self._heavy is not self and (far := out[1] < 1e-9).any():
                out[:, far] = deep_curves(*self._columns, np.ascontiguousarray(clocks[:, far]))
        return out[0], out[1], out[2:]

    @property
    def _columns(self) -> Table:
        columns = self.log_weights, self.weights, self.shapes, self.a, self.log_exposures
        return *columns, self._run_starts

    @cached_property
    def _heavy(self) -> "RateMixture":
        keep = self.log_weights > -42
        columns = self.log_weights, self.shapes, self.a, self.log_exposures
        return self if keep.all() else RateMixture(*(column[keep] for column in columns))

    @property
    def runs(self) -> int:
        """How many stretches of components share their shapes and exposures."""
        return self._run_starts.size - 1

    def log_centre(self) -> tuple[Array, Array]:
        """Typical log scales and shapes."""
        k = np.argmax(self.log_weights)
        return (self.log_exposures[k] - np.log(self.a[k])) / self.shapes[k], self.shapes[k]

    @cached_property
    def _run_starts(self) -> Array:
        """Where the shapes or exposures change, and so need new powers of t."""
        starts = np.ones(len(self.a) + 1, dtype=np.bool_)
        shapes, exposures = self.shapes, self.log_exposures
        ((shapes[1:] != shapes[:-1]) | (exposures[1:] != exposures[:-1])).any(1, out=starts[1:-1])
        return starts.nonzero()[0]
