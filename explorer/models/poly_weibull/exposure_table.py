"""The exposure T(β) = S(β) + b of Berger and Sun (1992), (14), at a cost free of the data's size.

log T is smooth in log β, so its value and two derivatives at close nodes give it to about
twelve digits. A node is computed when a chain first comes near it.
"""

import math

import numpy as np

from explorer.numerics.arrays import Array
from explorer.numerics.bare_jit import bare_kernel

_NODES_PER_UNIT = 64
_LEAST_LOG_SHAPE, _GREATEST_LOG_SHAPE = -12, 10
_NODES = (_GREATEST_LOG_SHAPE - _LEAST_LOG_SHAPE) * _NODES_PER_UNIT


def empty_table(causes: int) -> Array:
    return np.full((causes, _NODES, 3), np.nan)


@bare_kernel
def log_exposure(shape: float, log_times: Array, weights: Array) -> float:
    """log Σ w t^β, summed directly."""
    return _log_exposure_and_slopes(shape, log_times, weights)[0]


@bare_kernel
def tabulated_log_exposure(
    log_shape: float, j: int, table: Array, log_times: Array, weights: Array
) -> float:
    """log T of cause j, by quintic Hermite interpolation in log β."""
    place = (log_shape - _LEAST_LOG_SHAPE) * _NODES_PER_UNIT
    if not 0 <= place < _NODES - 1:
        return log_exposure(math.exp(log_shape), log_times[j], weights[j])
    k = int(place)
    for node in range(k, k + 2):
        if math.isnan(table[j, node, 0]):
            shape = math.exp(_LEAST_LOG_SHAPE + node / _NODES_PER_UNIT)
            value, slope, curve = _log_exposure_and_slopes(shape, log_times[j], weights[j])
            table[j, node, 0] = value
            table[j, node, 1] = shape * slope / _NODES_PER_UNIT
            table[j, node, 2] = shape * (slope + shape * curve) / (2 * _NODES_PER_UNIT**2)
    s = place - k
    value, slope, bend = table[j, k, 0], table[j, k, 1], table[j, k, 2]
    # What the left node's parabola misses of the right node's value, slope and bend.
    miss = table[j, k + 1, 0] - value - slope - bend
    tilt = table[j, k + 1, 1] - slope - 2 * bend
    twist = table[j, k + 1, 2] - bend
    rest = 10 * miss - 4 * tilt + twist
    rest += s * (7 * tilt - 15 * miss - 2 * twist + s * (6 * miss - 3 * tilt + twist))
    return value + s * (slope + s * (bend + s * rest))


@bare_kernel
def _log_exposure_and_slopes(
    shape: float, log_times: Array, weights: Array
) -> tuple[float, float, float]:
    top = -np.inf
    for i in range(log_times.size):
        top = max(top, log_times[i])
    total = first = second = 0.0
    for i in range(log_times.size):
        gap = log_times[i] - top
        term = weights[i] * math.exp(shape * gap)
        total += term
        first += term * gap
        second += term * gap * gap
    mean = first / total
    return shape * top + math.log(total), top + mean, second / total - mean * mean
