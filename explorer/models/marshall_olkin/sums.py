"""The tables behind a Marshall-Olkin posterior, each made once."""

from functools import cached_property

import numpy as np

from explorer.models.pairs.gamma_sums import GammaSums, LomaxSum
from explorer.models.pairs.grid import RateGrid
from explorer.models.pairs.kernel import RateKernel
from explorer.models.pairs.shares import RateSum, Shares
from explorer.numerics.arrays import Array


class GridSums:
    """A posterior's lives refer to this and not to the posterior.

    A cycle would keep megabytes for each move of a slider, until Python's next full collection.
    """

    def __init__(self, kernel: RateKernel) -> None:
        self.kernel = kernel
        self._points: dict[int, tuple[Shares, Array]] = {}
        self._curves: dict[RateSum, LomaxSum] = {}

    @cached_property
    def grid(self) -> RateGrid:
        return RateGrid(self.kernel)

    @cached_property
    def log_evidence(self) -> float:
        return self.grid.uniform.log_integral

    @cached_property
    def gamma_sums(self) -> GammaSums:
        return self.grid.gamma_sums()

    def points(self, size: int, rng: np.random.Generator | None = None) -> tuple[Shares, Array]:
        return self.grid.points(size, rng)

    def fixed_points(self, size: int) -> tuple[Shares, Array]:
        if size not in self._points:
            self._points[size] = self.points(size)
        return self._points[size]

    def weibull(self, rates: RateSum) -> LomaxSum:
        if rates not in self._curves:
            self._curves[rates] = self.gamma_sums.weibull(rates)
        return self._curves[rates]
