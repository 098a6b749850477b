"""Distributions from a log density function, by adaptive spline tabulation on first use."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np

from explorer.numerics.arrays import Array, safe_exp, safe_log
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.grid_density import CELLS, GridDensity
from explorer.numerics.jit import kernel

_MOST_POINTS, _MOST_ROUNDS = 1200, 24
_LARGEST_CELL_ERROR = 1e-7
_DEPTH = 50.0


def tabulate(
    log_density: Callable[[Array], Array],
    low: float,
    high: float,
    cell_error: float = _LARGEST_CELL_ERROR,
    known: tuple[Array, Array] | None = None,
    cells: int = CELLS,
) -> GridDensity:
    """The distribution with this log density, up to a constant, from low to high.

    `known` holds points that span that range, and the log density there, to start from.
    """
    u, logs = _knots(log_density, low, high, cell_error, known)
    return GridDensity(u, _floored(logs), cells=cells)


def log_integral(log_function: Callable[[Array], Array], low: float, high: float) -> float:
    """log ∫ exp(log_function), from few values even where it has a sharp bend."""
    u, logs = _knots(log_function, low, high, _LARGEST_CELL_ERROR / 20)
    return float(logs.max()) - math.log(GridDensity(u, _floored(logs)).pdf(u[np.argmax(logs)]))


def _knots(
    log_density: Callable[[Array], Array],
    low: float,
    high: float,
    cell_error: float,
    known: tuple[Array, Array] | None = None,
) -> tuple[Array, Array]:
    """Halve the cells of a grid until a cubic through the log density misplaces no mass."""
    u = np.linspace(low, high, 80) if known is None else known[0]
    logs = log_density(u) if known is None else known[1]
    for _ in range(_MOST_ROUNDS):
        heavy = np.flatnonzero(logs > logs.max() - 0.6 * _DEPTH)
        keep = slice(max(heavy[0] - 3, 0), heavy[-1] + 4)
        u, logs = u[keep], logs[keep]
        rough = np.flatnonzero(_cell_errors(u, _floored(logs)) > cell_error)
        if not rough.size or u.size > _MOST_POINTS:
            break
        middles = (u[rough] + u[rough + 1]) / 2
        u, logs = np.insert(u, rough + 1, middles), np.insert(logs, rough + 1, log_density(middles))
    return u, logs


def _floored(logs: Array) -> Array:
    return np.logaddexp(logs - logs.max(), -_DEPTH)


def _cell_errors(u: Array, logs: Array) -> Array:
    if u.size < 12:
        return np.ones(u.size - 1)
    errors = np.empty(u.size - 1)
    _fill_cell_errors(u, logs, logs.copy(), errors)
    return errors


@kernel
def _fill_cell_errors(u: Array, logs: Array, differences: Array, errors: Array) -> None:
    """Each cell's share of the mass, times the error that the fourth differences suggest."""
    for order in range(1, 5):
        for i in range(u.size - order):
            differences[i] = (differences[i + 1] - differences[i]) / (u[i + order] - u[i])
    total, last = 0.0, u.size - 5
    for i in range(errors.size):
        before, after = min(max(i - 2, 0), last), min(max(i - 1, 0), last)
        size, width = max(abs(differences[before]), abs(differences[after])), u[i + 1] - u[i]
        mass = math.exp(max(logs[i], logs[i + 1])) * width
        errors[i] = mass * math.expm1(min(size * width**4 / 16, _DEPTH))
        total += mass
    for i in range(errors.size):
        errors[i] /= total


class Tabulated(Distribution):
    """X as an increasing function of U, whose density is a table."""

    @abstractmethod
    def _tabulate(self) -> GridDensity: ...

    @abstractmethod
    def _value(self, u: Array) -> Array: ...

    @abstractmethod
    def _coordinate(self, x: Array) -> tuple[Array, Array]:
        """u, which may be infinite, and log dx/du."""

    @cached_property
    def _table(self) -> GridDensity:
        return self._tabulate()

    def _pdf(self, x: Array) -> Array:
        u, log_stretch = self._coordinate(x)
        density = self._table._pdf(u)
        return safe_exp(safe_log(density) - np.where(density > 0, log_stretch, 0))

    def _cdf(self, x: Array) -> Array:
        return self._table._cdf(self._coordinate(x)[0])

    def _ppf(self, q: Array) -> Array:
        if q.size and q.min() > 0 and q.max() < 1:
            return self._value(self._table._ppf(q))
        ends = self._value(np.array([-np.inf, np.inf]))
        return np.where(
            q <= 0, ends[0], np.where(q >= 1, ends[1], self._value(self._table._ppf(q)))
        )


class LogTabulated(Tabulated):
    """A positive X with long tails, where u = asinh((log X - centre)/spread).

    `describe` returns the log density of log X as a function, and the centre, the spread, and
    the least and greatest value of log X. It is not called until more than a moment is needed.
    """

    def __init__(
        self,
        describe: Callable[[], tuple[Callable[[Array], Array], float, float, float, float]],
        log_moment: Callable[[float], float],
        *,
        moments_below: float = math.inf,
        moment_note: str = "",
    ) -> None:
        self._describe, self._log_moment = describe, log_moment
        self._moments_below, self.moment_note = moments_below, moment_note

    @cached_property
    def _description(self) -> tuple[Callable[[Array], Array], float, float, float, float]:
        return self._describe()

    def _tabulate(self) -> GridDensity:
        log_density, centre, spread, low, high = self._description
        return tabulate(
            lambda u: log_density(centre + spread * np.sinh(u)) + np.log(np.cosh(u)),
            math.asinh((low - centre) / spread),
            math.asinh((high - centre) / spread),
        )

    def _value(self, u: Array) -> Array:
        _, centre, spread, *_ = self._description
        return safe_exp(centre + spread * np.sinh(u))

    def _coordinate(self, x: Array) -> tuple[Array, Array]:
        _, centre, spread, *_ = self._description
        log_x = safe_log(x)
        stretch = np.minimum(np.hypot(spread, log_x - centre), 1e300)
        return np.arcsinh((log_x - centre) / spread), log_x + np.log(stretch)

    def mean(self) -> float:
        return float(safe_exp(self._log_moment(1))) if self._moments_below > 1 else math.inf

    def std(self) -> float:
        second = self._log_moment(2) if self._moments_below > 2 else math.inf
        if second == math.inf:
            return math.inf
        spread = max(-math.expm1(2 * self._log_moment(1) - second), 0.0)
        return float(safe_exp(second / 2)) * math.sqrt(spread)

    def var(self) -> float:
        return self.std() * self.std()
