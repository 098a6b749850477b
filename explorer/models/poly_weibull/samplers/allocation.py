"""The Gibbs step that allocates each failure to a cause: Berger and Sun (1992), equation (40)."""

import math
from typing import NamedTuple

import numpy as np

from explorer.numerics.arrays import Array
from explorer.numerics.jit import inlined, kernel, kernel_part

# The rows of a allocated table: each cause's failures, and the sum of their log times.
FAILURES, LOG_TIME_SUM = range(2)


class Failures(NamedTuple):
    """Rows of exact failures. `log_times` and `possible` have the shape (rows, causes)."""

    log_times: Array
    counts: Array
    possible: Array


@kernel_part
def weigh_causes(shares: Array, shapes: Array, log_scales: Array, failures: Failures) -> float:
    """Put (40) in the rows of `shares`, whose spare last row is scratch. Return Σ log(t h(t))."""
    log_times, counts, possible = failures
    rows, causes = possible.shape
    for j in range(causes):
        shares[rows, j] = math.log(shapes[j]) - shapes[j] * log_scales[j]
    log_sum, product = 0.0, 1.0
    for i in range(rows):
        if causes == 2:
            # The usual case, kept in registers, is twice as fast.
            first = shares[rows, 0] + shapes[0] * log_times[i, 0] if possible[i, 0] else -np.inf
            second = shares[rows, 1] + shapes[1] * log_times[i, 1] if possible[i, 1] else -np.inf
            top, total = max(first, second), 1 + math.exp(-abs(first - second))
            share = 1 / total if first > second else 1 - 1 / total
            shares[i, 0], shares[i, 1] = share, 1 - share
        else:
            for j in range(causes):
                log_odds = shares[rows, j] + shapes[j] * log_times[i, j]
                shares[i, j] = log_odds if possible[i, j] else -np.inf
            top, total = normalise(shares[i])
        log_sum += counts[i] * top
        # Totals lie between 1 and the number of causes, so many can share one logarithm.
        if counts[i] > 1:
            log_sum += counts[i] * math.log(total)
        elif product < 1e300:
            product *= total
        else:
            log_sum, product = log_sum + math.log(product), total
    return log_sum + math.log(product)


@kernel_part
def draw_labels(
    allocated: Array, shares: Array, failures: Failures, rng: np.random.Generator
) -> None:
    """Draw a cause for every failure, and total them by cause in `allocated`."""
    for j in range(allocated.shape[1]):
        allocated[FAILURES, j] = allocated[LOG_TIME_SUM, j] = 0.0
    for i in range(failures.counts.size):
        for _ in range(failures.counts[i]):
            j = pick(shares[i], rng.random())
            allocated[FAILURES, j] += 1
            allocated[LOG_TIME_SUM, j] += failures.log_times[i, j]


@inlined
def pick(shares: Array, level: float) -> int:
    """The index in whose share a uniform `level` falls, with no branch to mispredict."""
    index = 0
    for j in range(shares.size - 1):
        level -= shares[j]
        index += level >= 0
    return index


@kernel_part
def normalise(logs: Array) -> tuple[float, float]:
    """Replace logs by shares. Return the largest log, and the sum relative to it."""
    top, total = -np.inf, 0.0
    for j in range(logs.size):
        top = max(top, logs[j])
    for j in range(logs.size):
        logs[j] = 1.0 if logs[j] == top else math.exp(logs[j] - top)
        total += logs[j]
    for j in range(logs.size):
        logs[j] /= total
    return top, total


@kernel
def add_shares(
    sums: Array, shares: Array, shapes: Array, log_scales: Array, failures: Failures
) -> None:
    """Add (40) at each of some draws, of shape (sweeps, causes), to `sums`."""
    for k in range(shapes.shape[0]):
        weigh_causes(shares, shapes[k], log_scales[k], failures)
        for i in range(sums.shape[0]):
            for j in range(sums.shape[1]):
                sums[i, j] += shares[i, j]
