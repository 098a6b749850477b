"""The law of the j-th failure in a fleet at given (α, η), and its average over nodes."""

import math

import numpy as np

from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel


@kernel
def _one_less_exp(z: float) -> float:
    """1 - exp(-z); `expm1` is slower, and needed only for small z."""
    return 1 - math.exp(-z) if z > 0.01 else -math.expm1(-z)


@kernel
def _binomial(
    p: float, q: float, units: float, rank: int, log_ways: float
) -> tuple[float, float, float]:
    """P(N ≥ rank), P(N < rank) and (units - rank + 1) P(N = rank - 1), for a binomial N."""
    if p <= 0 or q <= 0:
        return (0.0, 1.0, units if rank == 1 else 0.0) if p <= 0 else (1.0, 0.0, 0.0)
    rest = units - rank + 1
    logs = rest * (math.log(q) if p > 0.01 else math.log1p(-p))
    if rank == 1:
        none = math.exp(logs)
        return 1 - none if logs < -0.01 else -math.expm1(logs), none, units * none
    logs += log_ways + (rank - 1) * (math.log(p) if q > 0.01 else math.log1p(-q))
    edge = math.exp(logs) if logs > -700 else 0.0
    # Sum the smaller tail outwards from its largest term.
    upper = p * (units + 1) < rank
    ahead, behind, odds = (rest - 1, rank + 1.0, p / q) if upper else (rank - 1.0, rest + 1, q / p)
    term = total = edge * odds / rank if upper else edge / rest
    while term > 1e-13 * total and ahead > 0:
        term *= odds * ahead / behind
        total += term
        ahead, behind = ahead - 1, behind + 1
    return (total, 1 - total, edge) if upper else (1 - total, total, edge)


@kernel
def _add_group(state: Array, p: float, q: float, units: float, hazard: float) -> None:
    """Add binomial failures to the rows P(N = i) and E[total hazard of the rest; N = i].

    Row 2 is scratch space for the group's own probabilities.
    """
    rank = state.shape[1]
    most = int(min(units, rank - 1))
    if units == 1:
        state[2, 0], state[2, 1] = q, p
    else:
        log_q = math.log(max(q, 1e-300)) if p > 0.01 else math.log1p(-p)
        logs, log_odds = units * log_q, math.log(max(p, 1e-300)) - log_q
        for i in range(most + 1):
            state[2, i] = math.exp(logs)
            logs += log_odds + math.log((units - i) / (i + 1))
    for total in range(rank - 1, -1, -1):
        chance = rate = 0.0
        for i in range(min(most, total) + 1):
            before = state[0, total - i]
            chance += state[2, i] * before
            rate += state[2, i] * (state[1, total - i] + before * (units - i) * hazard)
        state[0, total], state[1, total] = chance, rate


@kernel
def average_waiting(
    log_waits: Array,
    log_ages: Array,
    counts: Array,
    rank: int,
    log_ways: float,
    shapes: Array,
    starts: Array,
    eta: Array,
    weights: Array,
) -> Array:
    """The cdf, the sf and the density of the log wait; then two measures of the error of each.

    These are the same sums with alternating signs: along the rows, added in absolute value, and
    across them.
    """
    groups, size = counts.size, log_waits.size
    out = np.zeros((9, size))
    table = np.empty((5, groups, size))
    log_ends, growth, share, decay, lost = table[0], table[1], table[2], table[3], table[4]
    for g in range(groups):
        for i in range(size):
            ratio = log_waits[i] - log_ages[g]
            small = math.log1p(math.exp(-abs(ratio)))
            log_ends[g, i] = max(log_waits[i], log_ages[g]) + small
            growth[g, i] = max(ratio, 0.0) + small
            share[g, i] = math.exp(log_waits[i] - log_ends[g, i])
    now, alive = np.empty(groups), np.empty(groups)
    state, along = np.zeros((3, rank if groups > 1 else 1)), np.zeros((3, size))
    for row in range(shapes.size):
        if starts[row] == starts[row + 1]:
            continue
        shape, across = shapes[row], 1.0 - 2 * (row % 2)
        for g in range(groups):
            for i in range(size):
                decay[g, i] = math.exp(-shape * growth[g, i])
                lost[g, i] = _one_less_exp(shape * growth[g, i])
        for node in range(starts[row], starts[row + 1]):
            weight, sign = weights[node], 1.0 - 2 * (node % 2)
            for g in range(groups):
                # z = λ t^-α now. Below e^-200 the life is a pure power law, whatever z is.
                now[g] = math.exp(min(max(eta[node] - shape * log_ages[g], -200.0), 700.0))
                alive[g] = _one_less_exp(now[g])
            for i in range(size):
                cdf = sf = density = log_none = 0.0
                if groups > 1 and rank > 1:
                    for k in range(rank):
                        state[0, k] = state[1, k] = 0.0
                    state[0, 0] = 1.0
                for g in range(groups):
                    z, drop = now[g] * decay[g, i], now[g] * lost[g, i]
                    if now[g] > 1e300:
                        z = math.exp(min(eta[node] - shape * log_ends[g, i], 700.0))
                    failed = math.exp(-z) if z < 700 else 0.0
                    running = 1 - failed if z > 0.01 else -math.expm1(-z)
                    q = running / alive[g]
                    p = failed / alive[g] * (_one_less_exp(drop) if drop < 37 else 1.0)
                    hazard = shape * share[g, i] * (z * failed / running if z > 0 else 1.0)
                    if groups == 1:
                        cdf, sf, density = _binomial(p, q, counts[0], rank, log_ways)
                        density *= hazard
                    elif rank == 1:
                        log_none += counts[g] * (math.log(q) if p > 0.01 else math.log1p(-p))
                        density += counts[g] * hazard
                    else:
                        _add_group(state, p, q, counts[g], hazard)
                if groups > 1 and rank == 1:
                    cdf, sf = -math.expm1(log_none), math.exp(log_none)
                    density *= sf
                elif groups > 1:
                    for k in range(rank):
                        sf += state[0, k]
                    cdf, density = max(1 - sf, 0.0), state[1, rank - 1]
                for k, value in enumerate((weight * cdf, weight * sf, weight * density)):
                    out[k, i] += value
                    out[6 + k, i] += across * value
                    along[k, i] += sign * value
        for k in range(3):
            for i in range(size):
                out[3 + k, i] += abs(along[k, i])
                along[k, i] = 0.0
    return out
