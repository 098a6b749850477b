"""The fully Bayesian posterior by adaptive quadrature: Berger and Sun (1992), (34)-(35)."""

import math
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.poly_weibull.exact.recursion import count_states
from explorer.models.poly_weibull.likelihood import Likelihood
from explorer.models.poly_weibull.marginals import ShapeMarginal
from explorer.models.poly_weibull.observations import exchangeable_groups
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior
from explorer.models.poly_weibull.priors.shape_transform import shape_transform
from explorer.models.poly_weibull.quadrature.grid_recursion import GridRecursion
from explorer.models.poly_weibull.quadrature.shape_grid import Nodes, ShapeGrid
from explorer.models.priors import Discrete
from explorer.numerics import progress
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.tabulated import LogTabulated
from explorer.numerics.quadrature.sinh_grid import Axis, NotConverged, adapt, interpolate

if TYPE_CHECKING:
    from explorer.models.poly_weibull.model import PolyWeibull

#: The most (node, count) pairs, and the most steps of the recursion, on one grid.
LIMITS = 12 * 10**6, 6 * 10**9
_USUAL_NODES = 36


class OutOfReach(InputError):
    """The quadrature cannot do this problem, or not within its limits."""

    def __init__(self, reason: str) -> None:
        super().__init__(f"The quadrature {reason}. Use method='auto'.", "method")


class ShapeGridPosterior(PolyWeibullPosterior):
    """The known-shape posterior averaged over the shapes, for failures and suspensions."""

    method = "quadrature"
    _mixture: ShapeGrid

    def __init__(
        self, model: "PolyWeibull", data: LifeData, limits: tuple[int, int] = LIMITS
    ) -> None:
        self.model, self.data, m = model, data, len(model.causes)
        if len(self._continuous) > 2:
            raise OutOfReach("takes at most two shapes with continuous priors")
        counts, possible = self._failed
        self._open_count = int(counts @ (possible.sum(axis=1) > 1))
        self._twins = self._continuous in exchangeable_groups(model.causes, possible)
        self._check_size(((1 + self._twins) * _USUAL_NODES) ** len(self._continuous), limits)
        self._seen = Likelihood(model.causes, data, fineness=2)
        below, units = self._limits.scales, np.eye(m)
        orders = [k * unit for unit in units for k in (1, 2) if k < unit @ below * (1 - 1e-12)]
        grid = self._solve(np.reshape(orders, (-1, m)), limits)
        self.log_evidence = grid.log_evidence
        super().__init__(model, data, grid)

    def _solve(self, orders: Array, limits: tuple[int, int]) -> ShapeGrid:
        seen, causes, done = self._seen, self._seen.causes, 0
        axes = [Axis.around(*shape_transform(causes[j].shape)[1:]) for j in self._continuous]
        steps, twins = GridRecursion.of(seen), self._twins

        def evaluate(axes: list[Axis]) -> ShapeGrid:
            nonlocal done
            progress.report(done / (done + 2), "Summing over the shapes")
            done += 1
            self._check_size(math.prod(axis.size for axis in axes), limits)
            own = dict(zip(self._continuous, axes, strict=True))
            nodes = [Nodes.of(cause, own.get(j)) for j, cause in enumerate(causes)]
            return ShapeGrid(seen, steps, nodes, orders)

        try:
            grid = adapt(evaluate, axes, twins=twins)
        except NotConverged:
            raise OutOfReach("did not converge") from None
        axis = grid.nodes[self._continuous[0]].axis if twins else None
        # Cutting the grid along β1 = β2 costs accuracy, which a finer one wins back.
        return evaluate([axis.finer(2)] * 2) if axis else grid

    def _check_size(self, nodes: int, limits: tuple[int, int]) -> None:
        causes, m, n = self.model.causes, len(self.model.causes), self._open_count
        nodes *= math.prod(len(c.shape.values) for c in causes if isinstance(c.shape, Discrete))
        steps = (m - 1) * count_states(n, m + 1)
        if nodes * (count_states(n, m) + 2 * m) > limits[0] or max(nodes, 64) * steps > limits[1]:
            raise OutOfReach("would be too large for this data and model")

    def _scale_marginal(self, cause: int, moments_below: float, note: str) -> Distribution:
        grid, unit = self._mixture, np.eye(len(self.model.causes))[cause]
        if cause not in self._continuous:
            return self._gamma_marginal(grid.own_mixture(cause), moments_below, note)
        return LogTabulated(
            partial(grid.describe_scale, cause),
            lambda order: grid.log_scale_moment(order * unit),
            moments_below=moments_below,
            moment_note=note,
        )

    def _shape_marginal(self, cause: int) -> Distribution:
        own, mass = self._mixture.nodes[cause], self._mixture.shape_mass(cause)
        if own.axis is None:
            return Discrete(own.shapes, mass)
        return ShapeMarginal(shape_transform(self.model.causes[cause].shape)[0], own.axis, mass)

    def _log_moment(self, orders: Array) -> float:
        # The grid reaches the tails of the first two moments; others need their own.
        covered = orders.min() >= 0 and orders.sum() <= 2 < self._limits.scales[orders > 0].min(
            initial=np.inf
        )
        grid = self._mixture if covered else self._solve(orders[None], LIMITS)
        return grid.log_scale_moment(orders)

    @cached_property
    def _shares(self) -> Array:
        shares = self._failed[1].astype(float)
        if self._seen.open.counts.size:
            shares[shares.sum(axis=1) > 1] = self._mixture.open_shares()[self._seen.open.places]
        return shares

    def cause_probabilities(self) -> Array:
        return self._shares.copy()

    def _shape_density(self, shapes: list[Array]) -> Array:
        """The joint density of the continuous shapes on a grid, with an axis for each."""
        grid = self._mixture
        logs = grid.log_cells[0]
        log_widths = np.zeros(())
        for j, values in zip(self._continuous, shapes, strict=True):
            scale, axis = shape_transform(self.model.causes[j].shape)[0], grid.nodes[j].axis
            assert axis is not None
            z = scale.coordinate(values)
            inside = np.clip(z, axis.z[0], axis.z[-1])
            logs = interpolate(logs, np.maximum(axis.place(inside), 0)).T
            own = np.where(z == inside, axis.log_width(inside) + scale.log_stretch(inside), np.inf)
            log_widths = np.add.outer(log_widths, own)
        density = np.exp(logs - log_widths)
        if self._twins:
            return 2 * density * np.less_equal.outer(*shapes)
        return density

    def _shape_grid(self, first: int, x: Array, second: int, y: Array) -> Array:
        return self._shape_density([x, y]).T if first < second else self._shape_density([y, x])

    def _continuous_mode(self) -> Array:
        """Close in on the peak with ever smaller grids."""
        scales = [shape_transform(self.model.causes[j].shape)[0] for j in self._continuous]
        axes = [axis for own in self._mixture.nodes if (axis := own.axis)]
        places = [np.arange(axis.size, dtype=float) for axis in axes]
        for step in 0.1 ** np.arange(1, 8):
            shapes = [s.value(x.at(at)) for s, x, at in zip(scales, axes, places, strict=True)]
            density = self._shape_density(shapes)
            best = np.unravel_index(np.argmax(density), density.shape)
            places = [at[i] + step * np.arange(-20, 21) for at, i in zip(places, best, strict=True)]
        return np.array([own[i] for own, i in zip(shapes, best, strict=True)])
