"""The engine's route for up to three parameters: the adaptive sinh-trapezoid rule."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from explorer.models.engine.grid import Grid, Integrands
from explorer.models.engine.integral import Curves, Integral, Quantity, weighted_sums
from explorer.models.engine.marginal import GridMarginal
from explorer.numerics.arrays import Array
from explorer.numerics.modes import LogDensity, Mode
from explorer.numerics.quadrature.sinh_grid import Accuracy, Axis, NotConverged, adapt
from explorer.numerics.sampling.quasi_random import quasi_random_points

MOST_DIMENSIONS = 3
# The scale of the first grid's stretch, in standard deviations.
_STRETCH = 4.0
# By dimension, each first axis's spacing at the mode and its nodes on each side. In three, it is
# cheaper to extend an end than to start wide. There the first axis, as a rule an effect's
# coefficient, is the least normal, and the last, the level of life, the most.
_FIRST_AXES = {1: [(0.5, 14)], 2: [(0.5, 14)] * 2, 3: [(0.43, 13), (0.5, 11), (0.6, 10)]}
# An average is refined no further once this many nodes count.
_FINEST_AVERAGE = 100_000
# An average that must converge may have a grid this large.
_MOST_NODES_TO_CONVERGE = 2**22


def accuracy_for(digits: int, dimensions: int = 1) -> Accuracy:
    """The rule's error is at most the ripple squared; interpolation needs a margin on that."""
    return Accuracy(10 ** (-0.8 - digits / 2), 10.0 ** (-3 - digits), sparing=dimensions > 2)


class GridIntegral(Integral):
    """A density on a grid that resolves it. It raises NotConverged past `most_nodes`."""

    method = "quadrature"

    def __init__(
        self,
        log_density: LogDensity,
        modes: list[Mode],
        factor: Array,
        most_nodes: int,
        digits: int = 5,
    ) -> None:
        self.modes, self.digits = modes, digits
        self._accuracy = accuracy_for(digits, len(factor))
        main = _heaviest(modes)
        axes = _first_axes(main, factor, modes, digits)
        known = None

        def evaluate(wanted: list[Axis]) -> Integrands:
            nonlocal known
            if math.prod(axis.size for axis in wanted) > most_nodes:
                raise NotConverged
            grid = Grid(log_density, main.point, factor, tuple(wanted), known)
            known = grid.evaluated
            return Integrands(grid, grid.log_masses[None])

        self.grid = adapt(evaluate, axes, accuracy=self._accuracy).grid
        self.log_integral = self.grid.log_integral
        # At a jump the rule's error falls only as the step does, which the ripple understates.
        if (error := self.grid.wall_mass / 2) > 3 * 10.0**-digits:
            self.warnings = (
                "The posterior ends abruptly, as where the range of a life ends at a failure, so "
                f"its probabilities may be off by up to {error:.1g}.",
            )

    @property
    def weighted_points(self) -> tuple[Array, Array]:
        return self.grid.heavy[1:]

    def refined(self, parts: Sequence[int], most_nodes: int | None = None) -> Grid:
        """The grid with each step cut into so many parts. It raises NotConverged if too large."""
        return self.grid.finer(parts, most_nodes)

    def marginal(self, quantity: Quantity) -> GridMarginal:
        return GridMarginal(self.grid, quantity, self._accuracy, self.digits)

    def average(self, curves: Curves, cases: int) -> Array:
        return self._average(curves, np.arange(cases), (1,) * len(self.grid.axes), strict=False)

    def converged_average(self, curves: Curves, cases: int) -> Array:
        return self._average(curves, np.arange(cases), (1,) * len(self.grid.axes), strict=True)

    def _average(self, curves: Curves, cases: Array, parts: tuple[int, ...], strict: bool) -> Array:
        """Each case comes from the first grid that is fine enough for it."""
        grid = self.refined(parts, _MOST_NODES_TO_CONVERGE if strict else None)
        sums = weighted_sums(curves, grid.heavy[1], grid.test_weights, cases)
        means, ripples = sums[..., 0].copy(), np.hypot(sums[..., 1::2], sums[..., 2::2])
        allowed = 4 * self._accuracy.ripple * means + 10 * self._accuracy.tail
        excess = (ripples / allowed[..., None]).max(axis=0)
        worst = np.where(excess.max(axis=1) > 1, excess.argmax(axis=1), -1)
        if strict or grid.heavy[0].size < _FINEST_AVERAGE:
            for axis in set(worst.tolist()) - {-1}:
                finer = tuple(2 * k if a == axis else k for a, k in enumerate(parts))
                rough = worst == axis
                try:
                    means[:, rough] = self._average(curves, cases[rough], finer, strict)
                except NotConverged:
                    if strict:
                        raise
        return means

    def spread(self, size: int) -> Array:
        # The last coordinate is the level of the life, so it takes the most even sequence.
        return self.grid.quantiles(quasi_random_points(size, len(self.grid.axes))[::-1])

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        return self.grid.quantiles(rng.random((len(self.grid.axes), size)))


def _heaviest(modes: list[Mode]) -> Mode:
    return max(modes, key=lambda mode: mode.log_mass) if len(modes) > 1 else modes[0]


def grid_factors(modes: list[Mode]) -> Iterator[Array]:
    """The ways to lay a grid, the more promising first: plain, and sheared along correlations.

    A shear that suits the mode throws a long tail off the grid's lines, so it needs a reason.
    """
    main = _heaviest(modes)
    sds = main.conditional_sds
    if correlated := (sds < 0.7 * np.sqrt((main.factor**2).sum(axis=1))).any():
        yield main.cholesky
    yield np.diag(sds)
    if not correlated and sds.size > 1:
        yield main.cholesky


def _first_axes(main: Mode, factor: Array, modes: list[Mode], digits: int) -> list[Axis]:
    """Axes about the main mode that reach, and can see, every other."""
    more = max(digits - 5, 0)
    axes = [
        Axis(0.0, _STRETCH, spacing / _STRETCH, -side - more, side + more)
        for spacing, side in _FIRST_AXES[main.point.size]
    ]
    for mode in modes:
        if mode is main:
            continue
        places = np.linalg.solve(factor, mode.point - main.point)
        sds = np.linalg.norm(np.linalg.solve(factor, mode.factor), axis=1)
        for k, (axis, place, sd) in enumerate(zip(axes, places, sds, strict=True)):
            step = min(axis.step, sd / math.hypot(_STRETCH, place))
            ends = axis.at(np.array([0, axis.size - 1]))
            low, high = min(ends[0], place - 7 * sd), max(ends[1], place + 7 * sd)
            axes[k] = Axis.covering(0.0, _STRETCH, step, low, high)
    return axes
