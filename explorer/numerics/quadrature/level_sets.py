"""The density of a smooth function q of a grid's coordinates, by the coarea formula.

The density at c is the integral of p/|∇q| over the level set q = c. A partition of unity shares
that set among the axes, each taking the part that its grid lines cross steeply, and the trapezoid
rule sums over the lines (after Beale, Ying and Wilson 2016). No quantity need be an axis, and
the result is as smooth as the grid's own integral.
"""

import math
from functools import lru_cache

import numpy as np

from explorer.numerics.arrays import Array
from explorer.numerics.jit import inlined, vector_kernel

_STENCIL = 8
_LOG_MASS, _VALUE, _SLOPES = 0, 1, 2
_NEGLIGIBLE_LOG_MASS = -36.0


class LevelSets:
    """From the log masses of a grid's nodes, which sum to one, and q at each."""

    def __init__(self, log_masses: Array, values: Array) -> None:
        self._shape, values = values.shape, np.minimum(np.maximum(values, -1e100), 1e100)
        tables = np.empty((_SLOPES + values.ndim, *values.shape))
        tables[_LOG_MASS], tables[_VALUE] = log_masses, values
        for axis, size in enumerate(values.shape):
            slopes = values.swapaxes(axis, -1) @ _derivative(size)
            tables[_SLOPES + axis] = slopes.swapaxes(axis, -1)
        self._tables = tables.reshape(len(tables), -1)

    def densities(self, levels: Array) -> Array:
        """Two estimates at rising levels, by different partitions. Their gap shows the error."""
        out, levels = np.zeros((2, levels.size)), np.array(levels)
        for axis, size in enumerate(self._shape):
            stride = math.prod(self._shape[axis + 1 :])
            _add_crossings(out, levels, self._tables, _SLOPES + axis, size, stride)
        return out


@lru_cache(maxsize=64)
def _derivative(size: int) -> Array:
    """The matrix that takes a row of values to its slopes, by local polynomials."""
    width = min(_STENCIL + 1, size)
    nodes = np.arange(width)
    weights = np.array([(-1) ** k * math.comb(width - 1, k) for k in nodes], dtype=float)
    local = weights / weights[:, None] / (nodes[:, None] - nodes + np.eye(width))
    local[nodes, nodes] -= local.sum(axis=1)
    matrix = np.zeros((size, size))
    for node in range(size):
        first = min(max(node - width // 2, 0), size - width)
        matrix[first : first + width, node] = local[node - first]
    return matrix


@inlined
def _fill_weights(weights: Array, x: float) -> None:
    """Lagrange's weights at x, for values at 0 to 7."""
    a, b, c, d, e, f, g, h = x, x - 1, x - 2, x - 3, x - 4, x - 5, x - 6, x - 7
    ab, cd, ef, gh = a * b, c * d, e * f, g * h
    first, second, third, fourth = cd * ef * gh, ab * ef * gh, ab * cd * gh, ab * cd * ef
    weights[0], weights[1] = b * first * (-1 / 5040), a * first * (1 / 720)
    weights[2], weights[3] = d * second * (-1 / 240), c * second * (1 / 144)
    weights[4], weights[5] = f * third * (-1 / 144), e * third * (1 / 240)
    weights[6], weights[7] = h * fourth * (-1 / 720), g * fourth * (1 / 5040)


@inlined
def _read(tables: Array, row: int, first: int, stride: int, weights: Array) -> float:
    total = 0.0
    for k in range(_STENCIL):
        total += weights[k] * tables[row, np.uint64(first + k * stride)]
    return total


@vector_kernel
def _add_crossings(
    out: Array, levels: Array, tables: Array, own: int, size: int, stride: int
) -> None:
    """Add the share of one axis, whose slopes are the row `own`."""
    weights = np.empty(_STENCIL)
    for line in range(tables.shape[1] // size):
        start, k = line // stride * size * stride + line % stride, 0
        for cell in range(size - 1):
            a, b = start + cell * stride, start + (cell + 1) * stride
            if max(tables[_LOG_MASS, a], tables[_LOG_MASS, b]) < _NEGLIGIBLE_LOG_MASS:
                continue
            steepest = 0.0
            for row in range(_SLOPES, len(tables)):
                steepest = max(steepest, min(abs(tables[row, a]), abs(tables[row, b])))
            if max(abs(tables[own, a]), abs(tables[own, b])) < 0.02 * steepest:
                continue
            before, after = tables[_VALUE, a], tables[_VALUE, b]
            while k > 0 and levels[k - 1] >= min(before, after):
                k -= 1
            while k < levels.size and levels[k] < min(before, after):
                k += 1
            offset = min(max(cell - _STENCIL // 2 + 1, 0), size - _STENCIL)
            first = start + offset * stride
            # Starting from a parabola saves one of Newton's steps.
            bend = (tables[own, b] - tables[own, a]) / (2 * (after - before))
            while k < levels.size and levels[k] < max(before, after):
                x, slope = (levels[k] - before) / (after - before), 0.0
                if abs(bend) < 0.3:
                    x += bend * x * (1 - x) / (1 + bend * (2 * x - 1))
                for _ in range(8):
                    _fill_weights(weights, cell - offset + x)
                    slope = _read(tables, own, first, stride, weights)
                    move = (levels[k] - _read(tables, _VALUE, first, stride, weights)) / slope
                    if not abs(move) > 1e-8:
                        break
                    x = min(max(x + move, 0.0), 1.0)
                log_mass = _read(tables, _LOG_MASS, first, stride, weights)
                chord = tables[_LOG_MASS, a] + x * (tables[_LOG_MASS, b] - tables[_LOG_MASS, a])
                if not abs(log_mass - chord) < 1.5:
                    log_mass = chord  # Beside a cliff the polynomial could be anything.
                if slope != 0:
                    sixth = eighth = 1.0
                    for row in range(_SLOPES, len(tables)):
                        if row != own:
                            square = (_read(tables, row, first, stride, weights) / slope) ** 2
                            sixth, eighth = sixth + square**3, eighth + square**4
                    density = math.exp(log_mass) / abs(slope)
                    out[0, k] += density / sixth
                    out[1, k] += density / eighth
                k += 1
