"""The known-shape posterior at every node of a grid of shapes: Berger and Sun (1992), (33)-(35)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from scipy.special import gammaln

from explorer.models.poly_weibull.curves import scale_densities
from explorer.models.poly_weibull.likelihood import Likelihood
from explorer.models.poly_weibull.marginals import (
    Description,
    curve_roughness,
    describe_scale,
    parts_for_scale,
)
from explorer.models.poly_weibull.mixture import RateMixture
from explorer.models.poly_weibull.priors.cause import Cause
from explorer.models.poly_weibull.priors.shape_transform import shape_transform
from explorer.models.poly_weibull.quadrature.grid_recursion import GridRecursion
from explorer.models.priors import Discrete, Prior
from explorer.numerics.arrays import Array, log_sum_exp, safe_log
from explorer.numerics.distributions.incomplete_gamma import log_gamma_draws, log_gamma_quantiles
from explorer.numerics.quadrature.sinh_grid import Axis, refine, scatter
from explorer.numerics.sampling.quasi_random import pick, quasi_random_normals, quasi_random_points

# Gregory's end weights, which keep the trapezoid rule accurate up to the edge β1 = β2.
_EDGE_WEIGHTS = np.array([0, 95 / 288, 317 / 240, 23 / 30, 793 / 720, 157 / 160, 1])
_NEGLIGIBLE = 1e-13
_MOST_COMPONENTS = 400_000


@dataclass(frozen=True)
class Nodes:
    """One cause's shapes, their log prior masses, and the axis if the prior is continuous."""

    shapes: Array
    log_masses: Array
    axis: Axis | None = None

    @classmethod
    def of(cls, cause: Cause, axis: Axis | None) -> "Nodes":
        prior = cause.shape
        if isinstance(prior, Discrete):
            return cls(np.array(prior.values), np.log(prior.weights))
        if not isinstance(prior, Prior):
            return cls(np.array([prior]), np.zeros(1))
        assert axis is not None
        return _continuous_nodes(prior, axis)


@lru_cache(maxsize=16)
def _continuous_nodes(prior: Prior, axis: Axis) -> Nodes:
    # Every fit under a prior starts from the same axis.
    scale = shape_transform(prior)[0]
    return Nodes(scale.value(axis.z), scale.log_prior(axis.z) + axis.log_widths, axis)


class ShapeGrid:
    """Prior mass × evidence for every combination of the causes' nodes, with the counts' weights.

    It gives `adapt` its integrands, and the posterior its `Rates`. `orders` lists
    the moments of the scales that the grid must also resolve, a row for each.
    """

    def __init__(
        self, seen: Likelihood, steps: GridRecursion, nodes: Sequence[Nodes], orders: Array
    ) -> None:
        self.seen, self.steps, self.nodes, self._orders = seen, steps, nodes, orders
        self.dims = dims = tuple(own.shapes.size for own in nodes)
        self._log_exposures = [seen.log_exposure(j, own.shapes) for j, own in enumerate(nodes)]
        self._table = table = np.empty((2, len(nodes), *dims))
        self.log_mass = np.full(dims, seen.constant + seen.a @ seen.log_b)
        self.log_mass += (gammaln(steps.a) - gammaln(seen.a)).sum()
        for j, (own, log_exposure) in enumerate(zip(nodes, self._log_exposures, strict=True)):
            log_shapes = np.log(own.shapes)
            table[0, j] = self._along(j, own.shapes)
            table[1, j] = self._along(j, log_shapes - log_exposure)
            certain = seen.certain_counts[j] * log_shapes + seen.certain_sums[j] * own.shapes
            self.log_mass += self._along(j, own.log_masses + certain - steps.a[j] * log_exposure)
        weights, log_totals = steps.weights(*table.reshape(2, len(nodes), -1))
        #: The weights of the counts given the shapes, of shape (states, *dims).
        self._given_shapes = weights.reshape(-1, *dims)
        self.log_mass += log_totals.reshape(dims)
        self.log_evidence = float(log_sum_exp(self.log_mass))
        self.log_mass -= self.log_evidence

    def _along(self, cause: int, values: Array) -> Array:
        """Lay the last axis of `values` along a cause's axis of the grid."""
        before, after = (1,) * cause, (1,) * (len(self.dims) - cause - 1)
        return values.reshape(*values.shape[:-1], *before, values.shape[-1], *after)

    def _others(self, cause: int, first: int = 0) -> tuple[int, ...]:
        return tuple(first + j for j in range(len(self.dims)) if j != cause)

    def _absolute(self, cause: int, shapes: Array, log_exposures: Array) -> Array:
        """log T in the data's own unit, from log T in units of the reference time."""
        return log_exposures + shapes * self.seen.log_references[cause]

    def _log_moments(self, orders: Array) -> Array:
        """log E(Π θ^order | shapes) at each node, for each row of orders: equations (26)-(28)."""
        given = self._given_shapes.reshape(len(self.steps.counts), -1)
        sums = self.steps.mean_ratios(given, self._table[0].reshape(len(self.dims), -1), orders)
        logs = np.log(sums + 1e-300).reshape(len(orders), *self.dims)
        for j, (own, a) in enumerate(zip(self.nodes, self.steps.a, strict=True)):
            shifts = orders[:, j, None] / own.shapes
            log_exposures = self._absolute(j, own.shapes, self._log_exposures[j])
            logs += self._along(j, gammaln(a - shifts) - gammaln(a) + shifts * log_exposures)
        return logs

    @cached_property
    def _moment_tables(self) -> Array:
        return self._log_moments(self._orders) if len(self._orders) else np.empty((0, *self.dims))

    @cached_property
    def log_cells(self) -> Array:
        """The mass and what its moments sum, over the continuous axes alone."""
        squares = 2 * np.log(self._table[0, self.continuous])
        cells = np.concatenate([np.zeros((1, *self.dims)), self._moment_tables, squares])
        cells += self.log_mass
        for j in reversed(range(len(self.dims))):
            if self.nodes[j].axis is None:
                cells = log_sum_exp(cells, 1 + j) if self.dims[j] > 1 else cells.squeeze(1 + j)
        return cells

    @property
    def continuous(self) -> list[int]:
        return [j for j, own in enumerate(self.nodes) if own.axis is not None]

    @cached_property
    def roughness(self) -> list[float]:
        mass = np.exp(self.log_mass)
        return [
            curve_roughness(own, self.nodes[j].shapes, a, self._log_exposures[j])
            for j in self.continuous
            for own, a in [self._mass_and_mean_a(j, mass)]
        ]

    def _mass_and_mean_a(self, cause: int, mass: Array) -> tuple[Array, Array]:
        counts = self.steps.counts[:, cause].astype(float)
        means = (counts @ self._given_shapes.reshape(counts.size, -1)).reshape(self.dims)
        own = mass.sum(axis=self._others(cause))
        blamed = (mass * means).sum(axis=self._others(cause))
        return own, self.steps.a[cause] + blamed / (own + 1e-300)

    @cached_property
    def mass(self) -> Array:
        """The nodes' posterior mass, with exchangeable causes in order of shape."""
        mass = np.exp(self.log_mass)
        for group in self.seen.groups:
            places = [self._along(j, np.arange(self.dims[j])) for j in group]
            if self.nodes[group[0]].axis is not None:
                mass = mass * _EDGE_WEIGHTS[np.clip(places[1] - places[0] + 1, 0, 6)]
                continue
            ties = np.ones(self.dims)
            for before, after in pairwise(places):
                ties = np.where(after == before, ties + 1, 1)
                mass = mass * (after >= before) / ties
        return mass / mass.sum()

    def shape_mass(self, cause: int) -> Array:
        return self.mass.sum(axis=self._others(cause))

    @property
    def weights(self) -> Array:
        return self.mass.ravel()

    @property
    def shapes(self) -> Array:
        return self._table[0].reshape(len(self.dims), -1).T

    def log_scale_moment(self, orders: Array) -> float:
        """log E Π θ_j^orders[j], for orders that exist."""
        known = self._log_scale_moments.get(tuple(orders.tolist()))
        return self._summed(self._log_moments(orders[None]))[0] if known is None else known

    @cached_property
    def _log_scale_moments(self) -> dict[tuple[float, ...], float]:
        keys = map(tuple, self._orders.tolist())
        return dict(zip(keys, self._summed(self._moment_tables), strict=True))

    def _summed(self, tables: Array) -> list[float]:
        logs = tables + (safe_log(self.mass) if self.seen.groups else self.log_mass)
        return log_sum_exp(logs.reshape(len(logs), self.log_mass.size), axis=1).tolist()

    def _own_weights(self, cause: int) -> Array:
        """The weights of one cause's shape and count, of shape (nodes, counts)."""
        by_state = (self._given_shapes * self.mass).sum(axis=self._others(cause, 1))
        table = np.zeros((self.steps.sizes.size, self.dims[cause]))
        np.add.at(table, self.steps.counts[:, cause], by_state)
        return table.T

    def own_mixture(self, cause: int, parts: int = 1) -> RateMixture:
        """One cause's mixture, with the steps between its shapes cut into `parts`."""
        own, logs = self.nodes[cause], safe_log(self._own_weights(cause))
        if own.axis is not None:
            own = Nodes.of(self.seen.causes[cause], own.axis.finer(parts))
            logs = refine(logs, parts)
            logs[logs < -40] = -np.inf
        log_exposures = self._absolute(cause, own.shapes, self.seen.log_exposure(cause, own.shapes))
        node, count = np.nonzero(logs > -np.inf)
        columns = own.shapes[node], self.steps.a[cause] + count, log_exposures[node]
        return RateMixture.of(logs[node, count], *(column[:, None] for column in columns))

    def _parts(self, cause: int, most: int) -> int:
        if self.nodes[cause].axis is None:
            return 1
        shapes, (mass, a) = self.nodes[cause].shapes, self._mass_and_mean_a(cause, self.mass)
        log_rates = np.log(a) - self._log_exposures[cause]
        return parts_for_scale(mass, shapes, log_rates, 1 / np.sqrt(a + 2), max(most, 1))

    def describe_scale(self, cause: int) -> Description:
        most = _MOST_COMPONENTS // (self.dims[cause] * self.steps.sizes.size)
        return describe_scale(self.own_mixture(cause, self._parts(cause, most)))

    @cached_property
    def _blended(self) -> "ShapeGrid":
        """A grid fine enough for joint densities of the scales to be smooth."""
        room = (_MOST_COMPONENTS / self._given_shapes.size) ** (1 / max(len(self.continuous), 1))
        parts = [self._parts(j, int(room)) for j in range(len(self.dims))]
        if max(parts) == 1:
            return self
        if self.continuous in self.seen.groups:
            parts = [max(parts)] * len(parts)
        nodes = [
            Nodes.of(cause, own.axis and own.axis.finer(count))
            for cause, own, count in zip(self.seen.causes, self.nodes, parts, strict=True)
        ]
        return ShapeGrid(self.seen, self.steps, nodes, self._orders[:0])

    def log_scale_grid(self, first: int, log_x: Array, second: int, log_y: Array) -> Array:
        """The joint density of two log scales on a grid, of shape (y, x)."""
        grid, factors = self._blended, []
        weights = np.moveaxis(grid._given_shapes * grid.mass, (1 + second, 1 + first), (1, 2))
        weights = weights.reshape(*weights.shape[:3], -1).sum(axis=3)
        heavy = weights.sum(axis=(1, 2)) > 1e-9
        for j, at in ((first, log_x), (second, log_y)):
            counts, which = np.unique(self.steps.counts[heavy, j], return_inverse=True)
            shapes = grid.nodes[j].shapes
            log_exposures = self._absolute(j, shapes, grid._log_exposures[j])
            columns = np.broadcast_arrays(shapes, self.steps.a[j] + counts[:, None], log_exposures)
            table = scale_densities(columns[0].ravel(), columns[1].ravel(), columns[2].ravel(), at)
            factors.append(table.reshape(counts.size, shapes.size, at.size)[which])
        across = (weights[heavy] @ factors[0]).reshape(-1, log_x.size)
        return factors[1].reshape(-1, log_y.size).T @ across

    @cached_property
    def _flat(self) -> RateMixture:
        """Every node and count that has weight, as one mixture."""
        weights = (self._given_shapes * self.mass).reshape(len(self.steps.counts), -1).T
        node, state = np.nonzero(weights > _NEGLIGIBLE)
        places = np.unravel_index(node, self.dims)
        log_exposures = [
            self._absolute(j, own.shapes, self._log_exposures[j])[places[j]]
            for j, own in enumerate(self.nodes)
        ]
        kept = weights[node, state]
        return RateMixture(
            np.log(kept / kept.sum()),
            self.shapes[node],
            self.steps.a + self.steps.counts[state],
            np.column_stack(log_exposures),
        )

    def curves(self, log_t: Array) -> tuple[Array, Array, Array]:
        return self._flat.curves(log_t)

    def log_centre(self) -> tuple[Array, Array]:
        return self._flat.log_centre()

    def joint_pdf(self, causes: list[int], log_scales: Array) -> Array:
        flat = self._blended._flat
        columns = (column[:, causes] for column in (flat.shapes, flat.a, flat.log_exposures))
        return RateMixture(flat.log_weights, *columns).density(log_scales)

    def _place(self, levels: Array) -> tuple[Array, Array, Array]:
        """Shapes between the nodes, a and log T, from a row of levels and one more per axis."""
        cells = np.moveaxis(self._given_shapes * np.exp(self.log_mass), 0, -1)
        *index, state = np.unravel_index(pick(cells.ravel(), levels[0]), cells.shape)
        shapes, log_exposures = np.empty((2, levels.shape[1], len(self.dims)))
        rows = iter(levels[1:])
        for j, own in enumerate(self.nodes):
            if own.axis is None:
                chosen, log_exposure = own.shapes[index[j]], self._log_exposures[j][index[j]]
            else:
                z = own.axis.at(scatter(cells, (*index, state), j, next(rows)))
                chosen = shape_transform(self.seen.causes[j].shape)[0].value(z)
                log_exposure = self.seen.log_exposure(j, chosen)
            shapes[:, j], log_exposures[:, j] = chosen, self._absolute(j, chosen, log_exposure)
        columns = np.array([shapes, self.steps.a + self.steps.counts[state], log_exposures])
        for group in self.seen.groups:
            order = np.argsort(shapes[:, group], axis=1, kind="stable")
            columns[:, :, group] = np.take_along_axis(columns[:, :, group], order[None], axis=2)
        return columns[0], columns[1], columns[2]

    def draw(self, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Independent draws of the shapes and log rates, each of shape (size, causes)."""
        shapes, a, log_exposures = self._place(rng.random((1 + len(self.continuous), size)))
        return shapes, log_gamma_draws(a, rng) - log_exposures

    def spread(self, size: int) -> tuple[Array, Array]:
        """As `draw`, but at fixed and evenly spread points."""
        m, axes = len(self.dims), len(self.continuous)
        levels, normals = (
            quasi_random_points(size, 1 + m + axes),
            quasi_random_normals(size, 1 + m + axes),
        )
        shapes, a, log_exposures = self._place(levels[[0, *range(1 + m, 1 + m + axes)]])
        own = slice(1, 1 + m)
        logs = log_gamma_quantiles(a.ravel(), levels[own].T.flatten(), normals[own].T.flatten())
        return shapes, logs.reshape(size, m) - log_exposures

    def open_shares(self) -> Array:
        """The probability of each cause for the likelihood's open rows."""
        heavy = self.weights > 1e-11
        shapes, log_heights = self._table.reshape(2, len(self.dims), -1)
        columns = (np.ascontiguousarray(column[:, heavy]) for column in (shapes, log_heights))
        return self.steps.shares(self.weights[heavy], *columns)
