"""The exposure T(β) = S(β) + b of Berger and Sun (1992), (14), at a cost free of the data's size.

log T is smooth in log β, so its value and two derivatives at close nodes give it to about
ten digits. A node is computed when a chain first comes near it.
"""

import math
from typing import NamedTuple

import numpy as np

from explorer.numerics.arrays import Array
from explorer.numerics.jit import bare_kernel, inlined, kernel_part

_NODES_PER_UNIT = 64
_LEAST_LOG_SHAPE, _GREATEST_LOG_SHAPE = -12, 10
_NODES = (_GREATEST_LOG_SHAPE - _LEAST_LOG_SHAPE) * _NODES_PER_UNIT


class Exposures(NamedTuple):
    """By cause: the rows of T(β) = Σ w t^β, and the nodes so far."""

    log_times: Array
    weights: Array
    table: Array


def tabulate(log_times: Array, weights: Array) -> Exposures:
    return Exposures(log_times, weights, np.full((len(weights), _NODES, 3), np.nan))


def tabulated_log_exposures(shapes: Array, exposures: Exposures) -> Array:
    """log T at shapes of the shape (causes, points)."""
    logs = np.log(shapes)
    _replace_by_log_exposures(logs, exposures)
    return logs


@bare_kernel
def _replace_by_log_exposures(logs: Array, exposures: Exposures) -> None:
    for j in range(logs.shape[0]):
        for k in range(logs.shape[1]):
            logs[j, k] = tabulated_log_exposure(logs[j, k], j, exposures)


@inlined
def log_exposure(shape: float, log_times: Array, weights: Array) -> float:
    """log Σ w t^β, summed directly."""
    return _log_exposure_and_slopes(shape, log_times, weights)[0]


@inlined
def tabulated_log_exposure(log_shape: float, j: int, exposures: Exposures) -> float:
    """log T of cause j, by quintic Hermite interpolation in log β."""
    log_times, weights, table = exposures
    place = (log_shape - _LEAST_LOG_SHAPE) * _NODES_PER_UNIT
    if not 0 <= place < _NODES - 1 or math.isnan(
        table[j, int(place), 0] + table[j, int(place) + 1, 0]
    ):
        return _off_the_table(log_shape, place, log_times[j], weights[j], table[j])
    return _interpolate(place, table[j])


@kernel_part
def _off_the_table(
    log_shape: float, place: float, log_times: Array, weights: Array, table: Array
) -> float:
    if not 0 <= place < _NODES - 1:
        return log_exposure(math.exp(log_shape), log_times, weights)
    for node in range(int(place), int(place) + 2):
        if math.isnan(table[node, 0]):
            shape = math.exp(_LEAST_LOG_SHAPE + node / _NODES_PER_UNIT)
            value, slope, curve = _log_exposure_and_slopes(shape, log_times, weights)
            table[node, 0] = value
            table[node, 1] = shape * slope / _NODES_PER_UNIT
            table[node, 2] = shape * (slope + shape * curve) / (2 * _NODES_PER_UNIT**2)
    return _interpolate(place, table)


@inlined
def _interpolate(place: float, table: Array) -> float:
    k = int(place)
    s = place - k
    value, slope, bend = table[k, 0], table[k, 1], table[k, 2]
    # What the left node's parabola misses of the right node's value, slope and bend.
    miss = table[k + 1, 0] - value - slope - bend
    tilt = table[k + 1, 1] - slope - 2 * bend
    twist = table[k + 1, 2] - bend
    rest = 10 * miss - 4 * tilt + twist
    rest += s * (7 * tilt - 15 * miss - 2 * twist + s * (6 * miss - 3 * tilt + twist))
    return value + s * (slope + s * (bend + s * rest))


@kernel_part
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
