"""The law of the j-th failure in a fleet at given (α, η).

Each kernel makes one pass over the nodes, so that its loop vectorises.
"""

import math

import numpy as np

from explorer.numerics import simd
from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel, vector_kernel

# The rows of a group's table: a unit's chances to fail and to last, the log of the latter, and
# its hazard per log wait at the end.
FAILS, LASTS, LOG_LASTS, HAZARD = range(4)
CDF, SF, DENSITY = range(3)
_BLOCK = 128


@vector_kernel
def _log_chance(chance: float, rest: float) -> float:
    """log of a probability, from its complement where that is small."""
    series = -rest * (1 + rest * (1 / 2 + rest * (1 / 3 + rest * (1 / 4 + rest / 5))))
    return series if rest < 2e-3 else simd.log(max(chance, 1e-305))


@vector_kernel
def _fill_group(group: Array, shapes: Array, eta: Array, log_age: float, log_wait: float) -> None:
    """With z = λ t^-α, a unit lasts with the chance (1 - e^-z) at the end over that at its age."""
    excess = math.log1p(math.exp(-abs(log_wait - log_age)))
    log_end, growth = max(log_wait, log_age) + excess, max(log_wait - log_age, 0.0) + excess
    share = math.exp(log_wait - log_end)
    fails, lasts, log_lasts, hazard = group[FAILS], group[LASTS], group[LOG_LASTS], group[HAZARD]
    for k in range(eta.size):
        log_now = eta[k] - shapes[k] * log_age
        # Below z = e^-200 the life is a pure power law, so only the ratio of the two z matters.
        lift = max(-200 - log_now, 0.0)
        now, z = simd.exp(log_now + lift), simd.exp(eta[k] - shapes[k] * log_end + lift)
        drop = now * simd.one_minus_exp(shapes[k] * growth, z / now) if log_now < 700 else now
        failed = simd.exp(-z)
        running, alive = simd.one_minus_exp(z, failed), simd.one_minus_exp(now, simd.exp(-now))
        fails[k] = failed * simd.one_minus_exp(drop, simd.exp(-drop)) / alive
        lasts[k] = running / alive
        hazard[k] = shapes[k] * share * (z * failed / running if z > 0 else 1.0)
    for k in range(eta.size):
        log_lasts[k] = _log_chance(lasts[k], fails[k])


@vector_kernel
def _add_to_first(law: Array, group: Array, units: float, last: bool) -> None:
    """The first failure: sum log chances and hazards, and finish after the `last` group."""
    cdf, sf, density = law[CDF], law[SF], law[DENSITY]
    log_lasts, hazard = group[LOG_LASTS], group[HAZARD]
    for k in range(sf.size):
        sf[k] += units * log_lasts[k]
        density[k] += units * hazard[k]
    for k in range(sf.size if last else 0):
        none = simd.exp(sf[k])
        cdf[k], sf[k] = simd.one_minus_exp(-sf[k], none), none
        density[k] *= none


@vector_kernel
def _binomial(law: Array, group: Array, units: float, rank: int, log_ways: float) -> None:
    """One group: the incomplete beta function of (36), as a binomial tail."""
    fails, lasts, log_lasts, hazard = group[FAILS], group[LASTS], group[LOG_LASTS], group[HAZARD]
    edges, rest = law[DENSITY], units - rank + 1
    for k in range(edges.size):
        logs = log_ways + rest * log_lasts[k] + (rank - 1) * _log_chance(fails[k], lasts[k])
        edges[k] = simd.exp(logs)
    # Sum each node's smaller tail outwards from its largest term, a block of nodes at a time.
    work = np.empty((4, _BLOCK))
    upper, odds, term, total = work[0], work[1], work[2], work[3]
    for start in range(0, edges.size, _BLOCK):
        p, q, edge = fails[start : start + _BLOCK], lasts[start:], edges[start:]
        for k in range(p.size):
            upper[k] = 1.0 if p[k] * (units + 1) < rank else 0.0
            odds[k] = p[k] / q[k] if upper[k] else q[k] / p[k]
            term[k] = total[k] = edge[k] * (odds[k] / rank if upper[k] else 1 / rest)
        for step in range(1, int(max(rank, rest))):
            up, down = max(rest - step, 0) / (rank + step), max(rank - step, 0) / (rest + step)
            growing = 0
            for k in range(p.size):
                # Terms that no longer count are dropped before they turn subnormal, and slow.
                live = term[k] > 1e-12 * total[k] + 1e-250
                term[k] = (term[k] if live else 0.0) * odds[k] * (up if upper[k] else down)
                total[k] += term[k]
                growing += live
            if not growing:
                break
        for k in range(p.size):
            law[CDF, start + k] = total[k] if upper[k] else 1 - total[k]
            law[SF, start + k] = 1 - total[k] if upper[k] else total[k]
            edge[k] *= hazard[start + k]


@vector_kernel
def _convolve(state: Array, group: Array, units: float) -> None:
    """Add a group's failures to P(N = i) and E[hazard of the rest; N = i], for i below the rank.

    `state[2]` is scratch space for the group's own probabilities.
    """
    fails, lasts, log_lasts, hazard = group[FAILS], group[LASTS], group[LOG_LASTS], group[HAZARD]
    rank, log_ways = state.shape[1], 0.0
    most = int(min(units, rank - 1))
    for i in range(most + 1):
        own = state[2, i]
        for k in range(own.size):
            logs = (units - i) * log_lasts[k] + i * _log_chance(fails[k], lasts[k])
            own[k] = simd.exp(log_ways + logs)
        log_ways += math.log(max(units - i, 1) / (i + 1))
    for total in range(rank - 1, -1, -1):
        chance, rate, own = state[0, total], state[1, total], state[2, 0]
        for k in range(own.size):
            rate[k] = own[k] * (rate[k] + chance[k] * units * hazard[k])
            chance[k] *= own[k]
        for i in range(1, min(most, total) + 1):
            own, fewer, their_rate = state[2, i], state[0, total - i], state[1, total - i]
            for k in range(own.size):
                chance[k] += own[k] * fewer[k]
                rate[k] += own[k] * (their_rate[k] + fewer[k] * (units - i) * hazard[k])


@kernel
def conditional_laws(
    log_waits: Array,
    log_ages: Array,
    counts: Array,
    rank: int,
    log_ways: float,
    shapes: Array,
    eta: Array,
) -> Array:
    """The cdf, the sf and the density of the log wait, of shape (waits, 3, nodes)."""
    laws, group = np.zeros((log_waits.size, 3, eta.size)), np.empty((4, eta.size))
    mixed = rank > 1 and counts.size > 1
    for i in range(log_waits.size):
        law, state = laws[i], np.zeros((3, rank if mixed else 0, eta.size))
        for k in range(eta.size if mixed else 0):
            state[0, 0, k] = 1.0
        for g in range(counts.size):
            _fill_group(group, shapes, eta, log_ages[g], log_waits[i])
            if mixed:
                _convolve(state, group, counts[g])
            elif rank == 1:
                _add_to_first(law, group, counts[g], g == counts.size - 1)
            else:
                _binomial(law, group, counts[g], rank, log_ways)
        for k in range(eta.size if mixed else 0):
            for fewer in range(rank):
                law[SF, k] += state[0, fewer, k]
            law[CDF, k], law[DENSITY, k] = max(1 - law[SF, k], 0.0), state[1, rank - 1, k]
    return laws
