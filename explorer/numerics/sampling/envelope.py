"""Rejection sampling of exp(h) for a concave h, with a tangent envelope and a chord squeeze.

Berger and Sun (1992), appendix A2. A hull is an array whose rows are the abscissae s1, s2, s3;
h there; h' there; the left and right ends of each tangent's piece; and the log of each piece's
mass under exp(envelope).
"""

import math

import numpy as np

from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel

POINT, VALUE, SLOPE, LEFT, RIGHT, LOG_MASS = range(6)
HULL_SHAPE = (6, 3)


@kernel
def crossing(hull: Array, i: int, j: int) -> float:
    """Where tangents i and j cross; halfway between their points if they are parallel."""
    left, right = hull[POINT, i], hull[POINT, j]
    turn = hull[SLOPE, i] - hull[SLOPE, j]
    offset = (hull[VALUE, j] - hull[VALUE, i] - hull[SLOPE, j] * (right - left)) / turn
    return left + offset if 0 < offset < right - left else 0.5 * (left + right)


@kernel
def close_hull(hull: Array, low: float, high: float) -> None:
    """Fill in the pieces and their masses, given the three tangents and the support."""
    hull[LEFT, 0], hull[RIGHT, 2] = low, high
    for i in range(2):
        hull[RIGHT, i] = hull[LEFT, i + 1] = crossing(hull, i, i + 1)
    for i in range(3):
        slope, width = hull[SLOPE, i], hull[RIGHT, i] - hull[LEFT, i]
        peak = hull[RIGHT, i] if slope > 0 else hull[LEFT, i]
        span = -math.expm1(-abs(slope) * width) / abs(slope) if slope != 0 else width
        hull[LOG_MASS, i] = hull[VALUE, i] + slope * (peak - hull[POINT, i]) + math.log(span)


@kernel
def envelope(hull: Array, x: float) -> float:
    """The lowest tangent at x, equation (45)."""
    i = 0 if x <= hull[RIGHT, 0] else 1 if x <= hull[RIGHT, 1] else 2
    return hull[VALUE, i] + hull[SLOPE, i] * (x - hull[POINT, i])


@kernel
def squeeze(hull: Array, x: float) -> float:
    """The chord under x, equation (46); -inf outside [s1, s3]."""
    if not hull[POINT, 0] <= x <= hull[POINT, 2]:
        return -np.inf
    i = 0 if x <= hull[POINT, 1] else 1
    share = (x - hull[POINT, i]) / (hull[POINT, i + 1] - hull[POINT, i])
    return hull[VALUE, i] + share * (hull[VALUE, i + 1] - hull[VALUE, i])


@kernel
def propose(hull: Array, which: float, where: float) -> float:
    """Turn two uniforms into a draw from the piecewise exponential density (44)."""
    top = max(hull[LOG_MASS, 0], hull[LOG_MASS, 1], hull[LOG_MASS, 2])
    first = math.exp(hull[LOG_MASS, 0] - top)
    second = first + math.exp(hull[LOG_MASS, 1] - top)
    level = which * (second + math.exp(hull[LOG_MASS, 2] - top))
    i = 0 if level < first else 1 if level < second else 2
    slope, width = hull[SLOPE, i], hull[RIGHT, i] - hull[LEFT, i]
    if slope == 0:
        return hull[LEFT, i] + where * width
    peak = hull[RIGHT, i] if slope > 0 else hull[LEFT, i]
    return peak + math.log1p(where * math.expm1(-abs(slope) * width)) / slope
