"""The cause of each failure, given the parameters: Berger and Sun (1992), equation (40)."""

import math

import numpy as np

from explorer.numerics.arrays import Array
from explorer.numerics.bare_jit import bare_kernel
from explorer.numerics.jit import kernel

# The rows of a blame table: each cause's failures, the sum of their log times, and scratch.
FAILURES, LOG_TIME_SUM, _OFFSET, _ODDS = range(4)
BLAME_ROWS = 4


@bare_kernel
def draw_labels(
    blame: Array,
    shapes: Array,
    log_scales: Array,
    log_failures: Array,
    failure_counts: Array,
    possible: Array,
    rng: np.random.Generator,
) -> None:
    """Draw a cause for every failure, and total them by cause in `blame`."""
    causes = shapes.size
    for j in range(causes):
        blame[FAILURES, j] = blame[LOG_TIME_SUM, j] = 0.0
        blame[_OFFSET, j] = math.log(shapes[j]) - shapes[j] * log_scales[j]
    if causes == 2:
        _draw_from_two(blame, shapes, log_failures, failure_counts, possible, rng)
        return
    odds = blame[_ODDS]
    for i in range(failure_counts.size):
        for j in range(causes):
            log_odds = blame[_OFFSET, j] + shapes[j] * log_failures[i, j]
            odds[j] = log_odds if possible[i, j] else -np.inf
        total = exponentiate(odds)
        for _ in range(failure_counts[i]):
            j = pick_cause(odds, rng.random() * total)
            blame[FAILURES, j] += 1
            blame[LOG_TIME_SUM, j] += log_failures[i, j]


@bare_kernel
def _draw_from_two(
    blame: Array,
    shapes: Array,
    log_failures: Array,
    failure_counts: Array,
    possible: Array,
    rng: np.random.Generator,
) -> None:
    """The usual case, with its totals in registers: twice as fast as the general loop."""
    offset, early, late = blame[_OFFSET, 1] - blame[_OFFSET, 0], shapes[0], shapes[1]
    firsts = seconds = 0
    first_sum = second_sum = 0.0
    for i in range(failure_counts.size):
        count = failure_counts[i]
        second = count * possible[i, 1]
        if possible[i, 0] and possible[i, 1]:
            total = 1 + math.exp(offset + late * log_failures[i, 1] - early * log_failures[i, 0])
            for _ in range(count):
                second -= rng.random() * total < 1
        firsts += count - second
        seconds += second
        first_sum += (count - second) * log_failures[i, 0]
        second_sum += second * log_failures[i, 1]
    blame[FAILURES, 0], blame[LOG_TIME_SUM, 0] = firsts, first_sum
    blame[FAILURES, 1], blame[LOG_TIME_SUM, 1] = seconds, second_sum


@bare_kernel
def pick_cause(odds: Array, level: float) -> int:
    """The cause in whose share of the summed odds `level` falls; no branch to mispredict."""
    cause = 0
    for j in range(odds.size - 1):
        level -= odds[j]
        cause += level >= 0
    return cause


@bare_kernel
def exponentiate(logs: Array) -> float:
    """Replace logs by proportional weights, and return their sum."""
    top, total = -np.inf, 0.0
    for j in range(logs.size):
        top = max(top, logs[j])
    for j in range(logs.size):
        logs[j] = 1.0 if logs[j] == top else math.exp(logs[j] - top)
        total += logs[j]
    return total


@kernel
def mean_shares(log_failures: Array, possible: Array, shapes: Array, log_scales: Array) -> Array:
    """(40) for each failure, averaged over draws of shape (sweeps, causes)."""
    sweeps, causes = shapes.shape
    shares, odds, offsets = np.zeros(possible.shape), np.empty(causes), np.empty(causes)
    for k in range(sweeps):
        for j in range(causes):
            offsets[j] = math.log(shapes[k, j]) - shapes[k, j] * log_scales[k, j]
        for i in range(log_failures.size):
            for j in range(causes):
                odds[j] = offsets[j] + shapes[k, j] * log_failures[i] if possible[i, j] else -np.inf
            total = exponentiate(odds)
            for j in range(causes):
                shares[i, j] += odds[j] / (total * sweeps)
    return shares
