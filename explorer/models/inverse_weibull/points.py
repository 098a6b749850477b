"""Points that stand for the posterior: weighted nodes to average over, and equally likely ones."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.special import ndtr, ndtri

from explorer.errors import InputError
from explorer.models.inverse_weibull.quadrature import HIGH, LOG_SHAPE, LOW, STEP, Surface
from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel
from explorer.numerics.sampling.quasi_random import pick, quasi_random_points

MOST_NODES = 2**21
_LIGHTEST_LOG_WEIGHT = -27.0
_SCORES = np.linspace(-6, 6, 385)
_LEVELS = ndtr(_SCORES)
_PARTS = 8


@dataclass(frozen=True, eq=False)
class Nodes:
    """Weighted (α, η). Row i of a rule holds the entries `starts[i]:starts[i + 1]`."""

    shapes: Array
    starts: Array
    eta: Array
    weights: Array


class Points(Protocol):
    """A posterior of (α, η), where η = log λ - α centre."""

    centre: float
    #: Whether `nodes` is a trapezoid rule, which can check and refine itself.
    refines: bool

    def nodes(self, shape_halvings: int = 0, rate_halvings: int = 0) -> Nodes: ...

    def at(self, levels: Array) -> tuple[Array, Array]:
        """α and η at points of the unit square, of shape (2, size)."""
        ...


def spread(points: Points, size: int) -> tuple[Array, Array]:
    """α and η at fixed, evenly spread, equally likely points."""
    return points.at(quasi_random_points(size, 2))


class DrawnPoints:
    """Weighted draws."""

    refines = False

    def __init__(self, shapes: Array, eta: Array, weights: Array, centre: float) -> None:
        order = np.lexsort((eta, shapes))
        order = order[weights[order] > 0]
        starts = np.array([0, order.size])
        self._nodes = Nodes(shapes[order], starts, eta[order], weights[order] / weights.sum())
        self.centre = centre

    def nodes(self, shape_halvings: int = 0, rate_halvings: int = 0) -> Nodes:
        return self._nodes

    def at(self, levels: Array) -> tuple[Array, Array]:
        chosen = pick(self._nodes.weights, levels[0])
        return self._nodes.shapes[chosen], self._nodes.eta[chosen]


class SurfacePoints:
    """The nodes of the trapezoid rule at any fineness, and its conditional quantiles."""

    refines = True

    def __init__(self, surface: Surface) -> None:
        self.centre = surface.terms.centre
        self._surfaces = [surface]
        self._nodes: dict[tuple[int, int], Nodes] = {}

    def _surface(self, halvings: int) -> Surface:
        while len(self._surfaces) <= halvings:
            self._surfaces = [*self._surfaces, self._surfaces[-1].halved()]
        return self._surfaces[halvings]

    def nodes(self, shape_halvings: int = 0, rate_halvings: int = 0) -> Nodes:
        key = shape_halvings, rate_halvings
        if key not in self._nodes:
            self._nodes[key] = _nodes(self._surface(shape_halvings), rate_halvings)
        return self._nodes[key]

    @cached_property
    def _quantiles(self) -> tuple[Array, Array]:
        """The quantiles at `_SCORES`: of α in units of rows, and of η in each row."""
        surface = self._surfaces[0]
        rows = surface.rows
        sizes = np.maximum(2 * np.ceil((rows[HIGH] - rows[LOW]) / rows[STEP]), 32).astype(int) + 1
        steps = (rows[HIGH] - rows[LOW]) / (sizes - 1)
        logs = surface.log_density(rows[LOG_SHAPE], *_lattice(rows[LOW], steps, sizes))
        table = rows[LOW, :, None] + steps[:, None] * _places(logs, sizes, _LEVELS)
        if surface.shape_known:
            return np.zeros((1, _LEVELS.size)), table
        return _places(surface.log_weights, np.array([sizes.size]), _LEVELS), table

    def at(self, levels: Array) -> tuple[Array, Array]:
        surface, (row_places, table) = self._surfaces[0], self._quantiles
        scores = ndtri(np.clip(levels, 1e-9, 1 - 1e-9))
        if surface.shape_known:
            return np.full(levels.shape[1], surface.shapes[0]), _read(table, 0, scores[0])
        place = _read(row_places, 0, scores[0])
        first = np.clip(place.astype(np.intp) - 1, 0, len(table) - 4)
        eta = sum(
            weight * _read(table, first + i, scores[1])
            for i, weight in enumerate(_cubic_weights(place - first))
        )
        return np.exp(surface.rows[LOG_SHAPE, 0] + surface.step * place), np.asarray(eta)


def _lattice(lows: Array, steps: Array, sizes: Array) -> tuple[Array, Array]:
    """The row and the value of every node of some evenly spaced rows."""
    if sizes.sum() > 4 * MOST_NODES:
        raise _too_fine()
    row = np.repeat(np.arange(sizes.size), sizes)
    return row, lows[row] + steps[row] * (np.arange(row.size) - (sizes.cumsum() - sizes)[row])


def _too_fine() -> InputError:
    return InputError(
        "This prediction needs too fine a grid, because the posterior is very wide beside the "
        "scatter of the failure asked about. Use fewer units, a firmer prior or more data."
    )


def _nodes(surface: Surface, halvings: int) -> Nodes:
    rows = surface.rows
    steps = rows[STEP] / 2**halvings
    sizes = np.ceil((rows[HIGH] - rows[LOW]) / steps).astype(int) + 1
    row, eta = _lattice(rows[LOW], steps, sizes)
    logs = surface.log_density(rows[LOG_SHAPE], row, eta) + np.log(steps * surface.step)[row]
    # The same region at every fineness, so that refining changes only the rule.
    lightest = _LIGHTEST_LOG_WEIGHT - 8 * surface.shape_known - np.log(sizes.sum() / 1000)
    keep = logs > lightest
    if keep.sum() > MOST_NODES:
        raise _too_fine()
    weights = np.exp(logs[keep])
    starts = np.searchsorted(row[keep], np.arange(sizes.size + 1))
    return Nodes(surface.shapes[row[keep]], starts, eta[keep], weights / weights.sum())


def _cubic_weights(x: Array) -> list[Array]:
    """Lagrange's weights for values at 0, 1, 2 and 3."""
    near, far = x * (x - 1), (x - 2) * (x - 3)
    return [(1 - x) * far / 6, x * far / 2, near * (3 - x) / 2, near * (x - 2) / 6]


@kernel
def _places(logs: Array, sizes: Array, levels: Array) -> Array:
    """The quantiles of evenly sampled log densities, laid end to end, in units of their spacing."""
    out, start = np.empty((sizes.size, levels.size)), 0
    for row in range(sizes.size):
        size, top = sizes[row], -np.inf
        for k in range(size):
            top = max(top, logs[start + k])
        totals = np.zeros(_PARTS * (size - 1) + 1)
        for cell in range(totals.size - 1):
            first = min(max(cell // _PARTS - 1, 0), size - 4)
            x = (cell + 0.5) / _PARTS - first
            a, b = max(logs[start + first] - top, -200), max(logs[start + first + 1] - top, -200)
            c, d = (
                max(logs[start + first + 2] - top, -200),
                max(logs[start + first + 3] - top, -200),
            )
            bend = c - 2 * b + a + (x - 2) / 3 * (d - 3 * c + 3 * b - a)
            totals[cell + 1] = totals[cell] + np.exp(a + x * (b - a + (x - 1) / 2 * bend))
        cell = 0
        for k in range(levels.size):
            target = levels[k] * totals[-1]
            while totals[cell + 1] < target:
                cell += 1
            share = (target - totals[cell]) / (totals[cell + 1] - totals[cell])
            out[row, k] = (cell + share) / _PARTS
        start += size
    return out


def _read(table: Array, row: Array | int, scores: Array) -> Array:
    place = (scores - _SCORES[0]) / (_SCORES[1] - _SCORES[0])
    column = np.clip(place.astype(np.intp), 0, _SCORES.size - 2)
    flat, index = table.ravel(), row * _SCORES.size + column
    below = flat[index]
    return below + (place - column) * (flat[index + 1] - below)
