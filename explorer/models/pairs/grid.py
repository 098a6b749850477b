"""The posterior by quadrature over the exponent and the two ratios of rates.

The total rate integrates out, so the cost hardly depends on the amount of data.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import gammaln

from explorer.errors import InputError
from explorer.models.pairs.exponent import WIDEST_STEP, Exponent
from explorer.models.pairs.gamma_sums import GammaSums, merge_gammas
from explorer.models.pairs.kernel import RateKernel
from explorer.models.pairs.marginal import Marginal, mixture_curve
from explorer.models.pairs.shares import COMMON, ONLY_1, ONLY_2, Quantity, Shares
from explorer.models.priors import Beta
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.incomplete_gamma import log_gamma_draws, log_gamma_quantiles
from explorer.numerics.distributions.sample import Sample
from explorer.numerics.quadrature.uniform_grid import (
    MAX_NODES,
    Axis,
    GridTooLarge,
    UniformGrid,
    adaptive_grid,
)
from explorer.numerics.sampling.quasi_random import quasi_random_normals, quasi_random_points

# Log weights, against the heaviest node: those that set the steps, and those that are summed.
_HEAVY, _NEGLIGIBLE = -8.0, -18.0
# A mean whose integrand stands higher than this on the faces gets a grid of its own.
_HIGHEST_EDGE = -12.0
# A curve that needs more nodes than this is read from evenly spread points instead.
_MOST_CURVE_NODES, _CURVE_POINTS = 10**6, 2**15

OnShares = Callable[[Shares], Any]


class RateGrid:
    """At each node: a log weight, and the log mean of the total rate's gamma law."""

    def __init__(self, kernel: RateKernel, depth: float = 18, ripple: float = 1e-2) -> None:
        self.kernel = kernel
        first, second = kernel.powers[ONLY_1], kernel.powers[ONLY_2]
        split = math.log(first / second)
        axes = [
            kernel.exponent.axis(),
            Axis(-_reach(kernel.powers[COMMON]) - 2, 5, WIDEST_STEP),
            Axis(split - _reach(first), split + _reach(second), WIDEST_STEP),
        ]
        try:
            self.uniform = adaptive_grid(self._tables, axes, depth, ripple)
        except GridTooLarge:
            raise InputError(
                "The posterior is too long and thin to integrate. Give the rate priors shapes of "
                "0.1 or more, or the shape or power a prior with fewer values.",
                "rates",
            ) from None

    def _shares(self, points: Sequence[Array]) -> Shares:
        z, common, split = points
        exponent = self.kernel.exponent.value(z)
        return Shares(exponent[:, None, None], common[None, :, None], split[None, None, :])

    def _tables(self, points: Sequence[Array]) -> Array:
        kernel, shares, degree = self.kernel, self._shares(points), self.kernel.degree
        x = shares.exponent.ravel()
        tables = np.empty((3 if kernel.correct else 2, *(z.size for z in points)))
        log_exposures = kernel.exposures.log(x)
        top = log_exposures.max(axis=1)
        each = np.exp(np.broadcast_arrays(*(shares.log((m,)) for m in range(3)))).reshape(3, -1)
        log_rate = np.log(np.exp(log_exposures - top[:, None]) @ each).reshape(tables.shape[1:])
        log_rate += top[:, None, None]
        front = kernel.log_front(x) + kernel.exponent.log_prior(points[0]) + math.lgamma(degree)
        np.multiply(log_rate, -degree, out=tables[0])
        tables[0] += front[:, None, None]
        tables[0] += sum(k * shares.log(rates) for rates, k in kernel.powers.items() if k)
        np.subtract(math.log(degree), log_rate, out=tables[1])
        if kernel.correct is not None:
            tables[2] = degree
            kernel.correct(shares, tables)
        return tables

    def _shapes(self, tables: Array, nodes: Any = ...) -> Any:
        """One number, unless a correction makes the shape differ from node to node."""
        return tables[-1][nodes] if self.kernel.correct else self.kernel.degree

    @cached_property
    def shares(self) -> Shares:
        return self._shares(self.uniform.points)

    def exponent_marginal(self) -> Distribution:
        return self.kernel.exponent.marginal(self.uniform.points[0], self.uniform.log_marginal(0))

    def common_share(self) -> Distribution:
        """λ3/(λ1 + λ2 + λ3), whose logit is an axis."""
        return Exponent(Beta(1, 1)).marginal(self.uniform.points[1], self.uniform.log_marginal(1))

    def log_mean(self, log_factor: OnShares, order: OnShares) -> float:
        """log E[factor × total^order]; inf if no grid holds the integrand."""

        def tilted(shares: Shares, tables: Array) -> Array:
            k, shapes = order(shares), self._shapes(tables)
            ratio = gammaln(shapes + k) - gammaln(shapes) - k * np.log(shapes)
            return tables[0] + k * tables[1] + (log_factor(shares) + ratio)

        grid = self.uniform
        if (found := grid.log_ratio(tilted(self.shares, grid.tables), _HIGHEST_EDGE)) is not None:
            return found
        axes = [
            Axis(z[0], z[-1], 1.5 * (z[1] - z[0])) if smooth else Axis(values=z)
            for z, smooth in zip(grid.points, grid.smooth, strict=True)
        ]
        try:
            own = adaptive_grid(
                lambda z: tilted(self._shares(z), self._tables(z))[None], axes, 15, 1e-2
            )
        except GridTooLarge:
            return math.inf
        return own.log_integral - grid.log_integral

    def marginal(self, quantity: Quantity) -> Distribution:
        def log_moment(order: int) -> float:
            if order >= quantity.moments_below:
                return math.inf
            return self.log_mean(
                lambda shares: order * quantity.power(shares) * quantity.log_factor(shares),
                lambda shares: order * quantity.power(shares),
            )

        return Marginal(lambda: self._curve(quantity), log_moment, quantity.moment_note)

    def _curve(self, quantity: Quantity) -> Distribution:
        """The mixture of the quantity's gamma laws, at nodes so close that it has no ripple."""
        width = min(float(np.max(self._shapes(self.uniform.tables))) ** -0.5, 0.6)
        grid = self._resolved(quantity, min(1.5 * width, 0.7), _MOST_CURVE_NODES)
        if grid is None:
            return Sample(quantity.at(*self._many_points))
        shares, logs = self._shares(grid.points), grid.tables[0] - grid.tables[0].max()
        live = logs > _NEGLIGIBLE
        log_means = (grid.tables[1] + quantity.log_factor(shares))[live]
        powers = np.ravel(quantity.power(shares))
        groups = np.repeat(np.arange(powers.size), live.reshape(powers.size, -1).sum(axis=1))
        # Each power has bins of its own, so then they are wider.
        bin_width = width / (6 if powers.size == 1 else 3)
        weights, shapes, log_means, groups = merge_gammas(
            np.exp(logs[live]), self._shapes(grid.tables, live), log_means, bin_width, groups
        )
        return mixture_curve(weights, shapes, log_means, powers[groups])

    @cached_property
    def _many_points(self) -> tuple[Shares, Array]:
        return self.points(_CURVE_POINTS)

    def _resolved(self, quantity: Quantity, width: float, most: int) -> UniformGrid | None:
        """The grid, cut until a step moves the quantity by `width` at most; None if too large."""
        grid, shares = self.uniform, self.shares
        heavy = grid.tables[0] > grid.tables[0].max() + _HEAVY
        power = np.abs(quantity.power(shares))
        centres = power * (grid.tables[1] + quantity.log_factor(shares))
        moves = np.zeros(3)
        for axis in np.flatnonzero(grid.smooth):
            later = (slice(None),) * axis + (slice(1, None),)
            scale = power if np.ndim(power) == 0 or axis else power[1:]
            moves[axis] = (np.abs(np.diff(centres, axis=axis)) / scale)[heavy[later]].max(initial=0)
        # A resolved exponent smooths the other axes over about one of its own typical steps.
        smoothing = moves[0] / 3 if np.ndim(power) == 0 else 0
        parts = np.ceil(np.maximum(moves / [width, *[max(width, smoothing)] * 2], 1))
        if parts.prod() * heavy.size > max(most, heavy.size):
            return None
        return grid.refined(parts.astype(int).tolist())

    def nodes(self, log_factor: OnShares) -> tuple[Array, Shares, Array, Array]:
        """Flat weights, shares, shapes and log means of total × factor, for averaging lives."""
        grid = self._resolved(Quantity(log_factor), 0.9, 2 * MAX_NODES)
        if grid is None:
            raise InputError(
                "The life is uncertain by too many orders of magnitude to sum. Stay nearer to the "
                "stresses tested, or narrow the prior of the power or shape."
            )
        logs = grid.tables[0]
        live = logs > logs.max() + _NEGLIGIBLE
        z, common, split = (p[i] for p, i in zip(grid.points, np.nonzero(live), strict=True))
        shares = Shares(self.kernel.exponent.value(z), common, split)
        weights = np.exp(logs[live] - logs.max())
        log_means = grid.tables[1][live] + log_factor(shares)
        shapes = np.broadcast_to(self._shapes(grid.tables, live), weights.shape)
        return weights / weights.sum(), shares, shapes, log_means

    def gamma_sums(self) -> GammaSums:
        weights, shares, shapes, log_means = self.nodes(lambda shares: 0.0)
        loads = np.exp([shares.log((m,)) + log_means for m in range(3)]) / shapes
        return GammaSums(weights, shares.exponent, shapes[None], loads[None])

    def points(self, size: int, rng: np.random.Generator | None = None) -> tuple[Shares, Array]:
        """Shares and log total rates: random draws, or without `rng` evenly spread points."""
        levels = quasi_random_points(size, 4) if rng is None else rng.random((4, size))
        # The total rate matters most to a life, so it takes the most even coordinate.
        (z, common, split), tables = self.uniform.quantiles(levels[1:])
        log_means, shapes = tables[0], np.full(size, self._shapes(tables))
        if rng is None:
            logs = log_gamma_quantiles(
                shapes, levels[0].copy(), quasi_random_normals(size, 4)[0].copy()
            )
        else:
            logs = log_gamma_draws(shapes, rng)
        shares = Shares(self.kernel.exponent.value(z), common, split)
        return shares, log_means + logs - np.log(shapes)


def _reach(power: float) -> float:
    """About how far a log gamma variable of this shape reaches to the left."""
    return 20 / power + 7 / math.sqrt(power)
