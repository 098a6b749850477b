"""The interface of a density that has been integrated, by quadrature or by sampling."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from explorer.numerics.arrays import Array
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.modes import Mode
from explorer.numerics.transform import POSITIVE, Transform

#: From points, and the indices of some cases, to values of shape (curves, cases, points).
Curves = Callable[[Array, Array], Array]

CELLS_AT_ONCE = 2**18


@dataclass(frozen=True)
class Quantity:
    """A smooth function of the parameters: `transform.value(coordinate(points))`."""

    coordinate: Callable[[Array], Array]
    transform: Transform = POSITIVE
    #: The order from which it has no moments, which no finite sum could show, and the reason.
    moments_below: float = math.inf
    moment_note: str = ""

    def at(self, points: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.transform.value(self.coordinate(points))


class Integral(ABC):
    """A normalised density on R^d. Points are columns."""

    method: str
    #: The local maxima that were found, the highest first.
    modes: list[Mode]
    log_integral: float
    #: The standard error of `log_integral`, and how many independent draws the points are worth.
    #: For quadrature they are 0 and inf.
    log_integral_error: float = 0.0
    effective_size: float = math.inf
    warnings: tuple[str, ...] = ()

    @property
    @abstractmethod
    def weighted_points(self) -> tuple[Array, Array]:
        """Points, and weights that sum to one."""

    @abstractmethod
    def marginal(self, quantity: Quantity) -> Distribution:
        """The distribution of a quantity."""

    @abstractmethod
    def average(self, curves: Curves, cases: int) -> Array:
        """The means of curves that are not negative, of shape (curves, cases)."""

    def converged_average(self, curves: Curves, cases: int) -> Array:
        """`average` at any cost. Quadrature raises NotConverged if no grid is fine enough."""
        return self.average(curves, cases)

    @abstractmethod
    def spread(self, size: int) -> Array:
        """Equally likely points, fixed and evenly spread."""

    @abstractmethod
    def draw(self, size: int, rng: np.random.Generator) -> Array:
        """Independent draws."""


def weighted_sums(curves: Curves, points: Array, weights: Array, cases: Array) -> Array:
    """`curves @ weights`, a few cases at a time. `weights` may have several columns."""
    step = max(1, CELLS_AT_ONCE // points.shape[1])
    blocks = (cases[start : start + step] for start in range(0, max(cases.size, 1), step))
    return np.concatenate([curves(points, block) @ weights for block in blocks], axis=1)
