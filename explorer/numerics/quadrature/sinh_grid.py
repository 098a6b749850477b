"""Integrals over the whole line, plane or space, by the adaptive sinh-trapezoid rule.

Nodes are even in x, where z = centre + scale × sinh x, so they are dense at the peak and still
reach long tails. The rule's error is the integrand's content at the grid's own frequency. That
cannot be seen, but the content at just under half of it can, and is far larger.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Protocol, TypeVar

import numpy as np

from explorer.numerics import simd
from explorer.numerics.arrays import Array, log_sum_exp
from explorer.numerics.jit import vector_kernel

#: The largest content at 0.45 of the grid's frequency. The error is at most about its square.
TOLERANCE = 2e-3
_FREQUENCY = 0.9 * math.pi
_UNRESOLVED, _SLIGHT_CUT = 0.25, 1e-3
# A new axis's spacing at the peak, and its scale, in standard deviations.
_SPACING, _SCALE = 0.55, 3.5
_MOST_PASSES = 60
_STENCIL = 8
_SIGNS = np.array([(-1) ** k * math.comb(_STENCIL - 1, k) for k in range(_STENCIL)])


class NotConverged(ArithmeticError):
    """The grid did not settle."""


@dataclass(frozen=True)
class Axis:
    """The nodes x = step × (first .. last)."""

    centre: float
    scale: float
    step: float
    first: int
    last: int

    @classmethod
    def covering(cls, centre: float, scale: float, step: float, low: float, high: float) -> "Axis":
        first = math.floor(math.asinh((low - centre) / scale) / step + 1e-9)
        last = math.ceil(math.asinh((high - centre) / scale) / step - 1e-9)
        return cls(centre, scale, step, first, max(last, first + _STENCIL))

    @classmethod
    def around(cls, centre: float, spread: float) -> "Axis":
        """A first grid, out to nine spreads on each side."""
        return cls(centre, 2 * spread, 0.22, -10, 10)

    @property
    def size(self) -> int:
        return self.last - self.first + 1

    def at(self, index: Array) -> Array:
        """z at a position among the nodes, which need not be whole."""
        return self.centre + self.scale * np.sinh(self.step * (self.first + index))

    def move_to_z(self, index: Array) -> None:
        """`at` in place, and quicker for many positions."""
        _stretch(index, float(self.centre), float(self.scale), float(self.step), self.first)

    def place(self, z: Array) -> Array:
        """The inverse of `at`."""
        return np.arcsinh((z - self.centre) / self.scale) / self.step - self.first

    def log_width(self, z: Array) -> Array:
        """log of the spacing of the nodes about z."""
        return np.log(self.step * np.hypot(self.scale, z - self.centre))

    @cached_property
    def z(self) -> Array:
        return self.at(np.arange(self.size))

    @cached_property
    def log_widths(self) -> Array:
        return self.log_width(self.z)

    def finer(self, parts: int) -> "Axis":
        """The same range, with each step cut into parts."""
        return replace(
            self, step=self.step / parts, first=self.first * parts, last=self.last * parts
        )


@vector_kernel
def _stretch(index: Array, centre: float, scale: float, step: float, first: int) -> None:
    for i in range(index.size):
        grown = simd.exp(step * (first + index[i]))
        index[i] = centre + scale * (grown - 1 / grown) / 2


class Integrands(Protocol):
    """What is known of the integrands on one grid."""

    @property
    def log_cells(self) -> Array:
        """Logs of integrand × cell, of shape (integrands, *nodes). The first places the nodes."""

    @property
    def roughness(self) -> Sequence[float]:
        """For each axis, any other reason to refine it, on the scale of TOLERANCE."""


IntegrandsType = TypeVar("IntegrandsType", bound=Integrands)


@dataclass(frozen=True)
class Accuracy:
    """What a grid may leave unresolved: content near half its frequency, and mass on an end."""

    ripple: float = TOLERANCE
    tail: float = 1e-7
    #: Where nodes are dear, an open end moves first, and only as far as its fall calls for.
    sparing: bool = False


USUAL = Accuracy()


def adapt(
    evaluate: Callable[[list[Axis]], IntegrandsType],
    axes: list[Axis],
    *,
    twins: bool = False,
    accuracy: Accuracy = USUAL,
) -> IntegrandsType:
    """Move, extend and refine the axes until every integrand is resolved. Twins stay equal."""
    for done in range(_MOST_PASSES):
        integrands = evaluate(axes)
        logs = integrands.log_cells
        flat = logs.reshape(len(logs), -1)
        mass = np.exp(flat - flat.max(axis=1, keepdims=True))
        better = []
        for k, axis in enumerate(axes):
            lines = mass.reshape(len(logs), math.prod(logs.shape[1 : k + 1]), axis.size, -1)
            error, reach = _content_and_reach(lines, waves(axis.size))
            if accuracy.sparing and error * error < max(reach[0], reach[-1]) < _SLIGHT_CUT:
                # An end that cuts the density off shows as content too. Move that end first.
                error = 0.0
            if error > _UNRESOLVED or (done == 0 and error > max(accuracy.ripple, TOLERANCE)):
                profile = log_sum_exp(logs[0].swapaxes(k, -1).reshape(-1, axis.size), axis=0)
                better.append(_recentred(axis, profile, reach, error, accuracy))
            else:
                better.append(_refined(axis, reach, max(error, integrands.roughness[k]), accuracy))
        if all(new is old for new, old in zip(better, axes, strict=True)):
            return integrands
        axes = [better[0]] * len(axes) if twins else better
    raise NotConverged


@lru_cache(maxsize=128)
def waves(size: int) -> Array:
    """The cosine and the sine, by node, that measure the content near half the frequency."""
    phases = _FREQUENCY * np.arange(size)
    return np.column_stack([np.cos(phases), np.sin(phases)])


@vector_kernel
def _content_and_reach(mass: Array, waves: Array) -> tuple[float, Array]:
    """Along the third axis of (integrands, lines, nodes, lines), for the worst integrand: the
    content near half the frequency, and each node's share of the mass.

    The content is taken line by line, so that a narrow ridge or a faint rough line cannot hide.
    """
    integrands, blocks, size, lines = mass.shape
    worst, reach, shares = 0.0, np.zeros(size), np.empty(size)
    for i in range(integrands):
        content = total = 0.0
        for node in range(size):
            shares[node] = 0.0
        for block in range(blocks):
            for line in range(lines):
                plain = cosine = sine = 0.0
                for node in range(size):
                    value = mass[i, block, node, line]
                    shares[node] += value
                    plain += value
                    cosine, sine = cosine + value * waves[node, 0], sine + value * waves[node, 1]
                content += (cosine * cosine + sine * sine) / (plain + 1e-300)
                total += plain
        if not content / total <= worst and worst == worst:
            worst = content / total  # NaN is passed on.
        for node in range(size):
            reach[node] = max(reach[node], shares[node] / total)
    return math.sqrt(worst), reach


def _ends(axis: Axis, reach: Array, least: float, accuracy: Accuracy) -> tuple[float, float]:
    """The range that holds the mass; an end that still has some goes up to twice as far out."""
    heavy, tail, end = (reach > least).nonzero()[0], accuracy.tail, axis.size - 1

    def further(outer: float, inner: float) -> float:
        if accuracy.sparing and inner > 2 * outer:
            return min(math.log(10 * outer / tail) / math.log(inner / outer), 0.7 / axis.step)
        return 0.7 / axis.step

    first = -further(reach[0], reach[1]) if reach[0] > tail else max(heavy[0] - 1, 0)
    last = end + further(reach[-1], reach[-2]) if reach[-1] > tail else min(heavy[-1] + 1, end)
    low, high = axis.at(np.array([first, last])).tolist()
    return low, high


def _refined(axis: Axis, reach: Array, error: float, accuracy: Accuracy) -> Axis:
    ripple, tail = accuracy.ripple, accuracy.tail
    if error <= ripple and max(reach[0], reach[-1]) <= tail:
        return axis
    shrink = 1.0
    if error > ripple:
        shrink = min(max((math.log(min(error, 0.5)) / math.log(ripple / 3)) ** 0.8, 0.4), 0.85)
    low, high = _ends(axis, reach, tail / 3, accuracy)
    return Axis.covering(axis.centre, axis.scale, axis.step * shrink, low, high)


def _recentred(axis: Axis, profile: Array, reach: Array, error: float, accuracy: Accuracy) -> Axis:
    """A new axis about the parabola through the highest nodes."""
    heights = profile - axis.log_widths
    peak = int(np.argmax(heights))
    # A coarse grid can pass far below a narrow second mode, so it trims with care.
    low, high = _ends(axis, reach, 1e-25 if error > _UNRESOLVED else accuracy.tail / 3, accuracy)
    if peak in (0, axis.size - 1):
        return Axis.covering(axis.centre, axis.scale, axis.step, low, high)
    near = slice(peak - 1, peak + 2)
    (z0, z1, z2), (h0, h1, h2) = axis.z[near].tolist(), heights[near].tolist()
    rise, fall, width = (h1 - h0) / (z1 - z0), (h1 - h2) / (z2 - z1), (z2 - z0) / 2
    curvature = min(max((rise + fall) / width, 0.25 / width**2), 1e6 / width**2)
    centre = min(max((z0 + z1) / 2 + rise / curvature, z0), z2)
    spread = curvature**-0.5
    spacing = min(_SPACING * spread, (0.5 if error > _UNRESOLVED else 0.7) * width)
    scale = max(_SCALE * spread, 0.1 * min(centre - low, high - centre))
    return Axis.covering(centre, scale, spacing / scale, low, high)


def refine(logs: Array, parts: int) -> Array:
    """Smooth logs, given at an axis's nodes along their first axis, at those of `finer(parts)`."""
    return logs if parts == 1 else interpolate(logs, np.arange((len(logs) - 1) * parts + 1) / parts)


def interpolate(logs: Array, places: Array) -> Array:
    """Smooth logs at positions among the nodes of their first axis, from 0 to the last."""
    size, logs = len(logs), np.maximum(logs, logs.max() - 600)
    cells = np.minimum(places.astype(int), size - 2)
    starts = np.clip(cells - _STENCIL // 2 + 1, 0, size - _STENCIL)
    # Lagrange's polynomial through the nearest nodes, in barycentric form.
    terms = _SIGNS / ((places - starts)[:, None] - np.arange(_STENCIL) + 1e-100)
    matrix = np.zeros((places.size, size))
    np.put_along_axis(matrix, starts[:, None] + np.arange(_STENCIL), terms, axis=1)
    fine = (matrix / terms.sum(axis=1, keepdims=True)) @ logs
    # Beside a cliff the polynomial could overshoot by any amount.
    return np.minimum(fine, np.maximum(logs[cells], logs[cells + 1]) + 0.5)


def scatter(cells: Array, index: tuple[Array, ...], axis: int, levels: Array) -> Array:
    """Positions along an axis for points that were picked by cell, from levels in (0, 1).

    Points lean within their cell by the log density's slope. The trapezoid weights are not quite
    the cells' masses, and a shift by 1/24 of that slope makes up the difference.
    """
    sides = []
    for shift in (-1, 1):
        moved = np.clip(index[axis] + shift, 0, cells.shape[axis] - 1)
        sides.append(cells[(*index[:axis], moved, *index[axis + 1 :])] + 1e-300)
    slope = np.clip((np.log(sides[1]) - np.log(sides[0])) / 2, -2, 2)
    return index[axis] + (levels - 0.5) + slope * (levels * (1 - levels) / 2 - 1 / 24)
