"""The recursion over cause counts: Berger and Sun (1992), equations (16) and (18)-(19).

    W(k; N) = Σ_j W(k-1; N - e_j) h_kj,    h_kj = β_j t_k^(β_j - 1)

The counts (N_2..N_m) are listed by rising total, so the counts possible after k failures are a
prefix of the list, and N_1 is the remainder. Nothing here can underflow, so the result does not
depend on the order of the failures.
"""

import math
from functools import lru_cache

import numpy as np

from explorer.numerics import progress
from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel

# The two-cause form multiplies two ratios, which must stay inside float64.
_WIDEST_LOG_RATIO = 600.0
_RATIO_SPEED_UP = 40
_CELLS_PER_REPORT = 4_000_000


def count_states(failures: int, causes: int) -> int:
    """In how many ways the failures can be shared among the causes."""
    return math.comb(failures + causes - 1, causes - 1)


def cost(log_hazards: Array, counts: Array) -> int:
    """The work of `log_coefficients`, in log-space terms of about 8 ns each."""
    causes = log_hazards.shape[1]
    terms = causes * count_states(int(counts.sum()), causes + 1)
    return terms // _RATIO_SPEED_UP if _fits_ratios(log_hazards) else terms


def cause_counts(failures: int, causes: int) -> Array:
    """Every N that sums to `failures`, in the recursion's order, of shape (states, causes)."""
    rest = lattice(failures, causes)[0]
    return np.column_stack([failures - rest.sum(axis=1), rest])


def log_coefficients(log_hazards: Array) -> Array:
    """log W(n; N) for every N, from log h of shape (failures, causes)."""
    if not _fits_ratios(log_hazards):
        return extend(np.zeros(1), 0, log_hazards)
    odds, centre = _centred_odds(log_hazards)
    steps = np.log(_ratios(odds)) + centre
    return log_hazards[:, 0].sum() + np.concatenate([[0], np.cumsum(steps)])


def extend(log_w: Array, done: int, log_hazards: Array) -> Array:
    """Carry log W from `done` failures through further ones, a step each."""
    more, causes = log_hazards.shape
    parents = lattice(done + more, causes)[1]
    out = np.full(len(parents), -np.inf)
    out[: log_w.size] = log_w
    sizes = np.array([count_states(done + k + 1, causes) for k in range(more)], dtype=np.int64)
    block = max(1, _CELLS_PER_REPORT // len(parents))
    for start in range(0, more, block):
        if start:
            progress.report((start / more) ** causes, "Summing over the causes")
        _advance(out, parents, sizes[start : start + block], log_hazards[start : start + block])
    return out


def cause_shares(log_hazards: Array, weights: Array) -> Array:
    """Each failure's probability of each cause, given the posterior weights of the counts."""
    if _fits_ratios(log_hazards):
        odds = _centred_odds(log_hazards)[0]
        second = np.clip(_second_cause_shares(odds, _ratios(odds), weights), 0, 1)
        return np.column_stack([1 - second, second])
    failures, causes = log_hazards.shape
    parents = lattice(failures, causes)[1]
    sizes = np.array([count_states(k + 1, causes) for k in range(failures)], dtype=np.int64)

    def forward(log_w: Array, start: int, end: int) -> Array:
        out = np.full(sizes[end - 1], -np.inf)
        out[: log_w.size] = log_w
        _advance(out, parents, sizes[start:end], log_hazards[start:end])
        return out

    # Walk back through the stages, keeping only every √n-th and recomputing those between.
    block = math.isqrt(failures) + 1
    starts = range(0, failures, block)
    kept = [np.zeros(1)]
    for start in starts[:-1]:
        kept.append(forward(kept[-1], start, start + block))
    shares = np.zeros((failures, causes))
    for start in reversed(starts):
        progress.report(1 - (start / failures) ** causes, "Tracing each failure's cause")
        stages, end = [kept.pop()], min(start + block, failures)
        for k in range(start, end):
            stages.append(forward(stages[-1], k, k + 1))
        for k in reversed(range(start, end)):
            after = stages.pop()
            weights = _retreat(weights, after, stages[-1], parents, log_hazards[k], shares[k])
    return shares


def _fits_ratios(log_hazards: Array) -> bool:
    if log_hazards.shape[1] != 2 or not log_hazards.size:
        return False
    return bool(np.ptp(log_hazards[:, 1] - log_hazards[:, 0]) < _WIDEST_LOG_RATIO)


def _centred_odds(log_hazards: Array) -> tuple[Array, float]:
    log_odds = log_hazards[:, 1] - log_hazards[:, 0]
    centre = (log_odds.max() + log_odds.min()) / 2
    return np.exp(log_odds - centre), centre


@lru_cache(maxsize=3)
def lattice(failures: int, causes: int) -> tuple[Array, Array]:
    """The counts (N_2..N_m), and for each the index of N - e_j (-1 where there is none)."""
    # With tail sums s_d = N_(d+2) + ... + N_m, a state's index is Σ_d C(s_d + r - 1, r) for
    # r = m - 1 - d: the combinatorial number system.
    sums = np.full((1, 1), failures)
    for _ in range(causes - 1):
        options = sums[:, -1] + 1
        following = np.arange(options.sum()) - np.repeat(np.cumsum(options) - options, options)
        sums = np.column_stack([np.repeat(sums, options, axis=0), following])
    sums = sums[:, 1:]
    rest = -np.diff(sums, axis=1, append=0) if causes > 1 else sums
    parents = np.empty((len(sums), causes), dtype=np.int32)
    parents[:, 0] = index = np.arange(len(sums))
    for d in range(causes - 1):
        drop = np.array([0] + [count_states(s, causes - 1 - d) for s in range(failures)])
        index = index - drop[sums[:, d]]
        parents[:, d + 1] = np.where(rest[:, d] > 0, index, -1)
    return rest, parents


@kernel
def _advance(log_w: Array, parents: Array, sizes: Array, log_hazards: Array) -> None:
    for k in range(sizes.size):
        # Parents come no later than their child, so a backward pass works in place.
        for state in range(sizes[k] - 1, -1, -1):
            top, total = log_w[state] + log_hazards[k, 0], 1.0
            for j in range(1, parents.shape[1]):
                if parents[state, j] >= 0:
                    term = log_w[parents[state, j]] + log_hazards[k, j]
                    if term > top:
                        top, total = term, 1 + total * math.exp(top - term)
                    elif term > top - 40:
                        total += math.exp(term - top)
            log_w[state] = top + math.log(total)


@kernel
def _retreat(
    weights: Array, after: Array, before: Array, parents: Array, log_hazards: Array, shares: Array
) -> Array:
    earlier = np.zeros(before.size)
    for state in range(after.size):
        if weights[state] > 1e-30:
            for j in range(parents.shape[1]):
                parent = parents[state, j]
                if 0 <= parent < before.size:
                    flow = weights[state] * math.exp(before[parent] + log_hazards[j] - after[state])
                    earlier[parent] += flow
                    shares[j] += flow
    return earlier


@kernel
def _ratios(odds: Array) -> Array:
    """r_N = W(N + 1)/W(N) for two causes: the recursion without logs, overflow or cancellation."""
    old, new = np.zeros(odds.size), np.zeros(odds.size)
    for k in range(odds.size):
        c = odds[k]
        new[0] = old[0] + c
        for i in range(k):
            new[i + 1] = old[i] * (old[i + 1] + c) / (old[i] + c)
        old, new = new, old
    return old


@kernel
def _second_cause_shares(odds: Array, ratios: Array, weights: Array) -> Array:
    """Given N, a failure's share obeys q_(N+1) = (1 - q_N) odds / r_N, from q_0 = 0 to q_n = 1.

    Errors shrink going up while odds < r_N, and going down otherwise, so each half starts from
    its own end.
    """
    n = odds.size
    shares, q = np.zeros(n), np.zeros(n)
    for count in range(n - 1):
        inverse, weight = 1 / ratios[count], weights[count + 1]
        for i in range(n):
            gain = odds[i] * inverse
            q[i] = (1 - q[i]) * gain if gain < 1 else 0.0
            shares[i] += weight * q[i]
    for i in range(n):
        q[i] = 1.0
        shares[i] += weights[n]
    inverse_odds = 1 / odds
    for count in range(n - 1, 0, -1):
        ratio, inverse, weight = ratios[count], 1 / ratios[count - 1], weights[count]
        for i in range(n):
            q[i] = 0.0 if odds[i] * inverse < 1 else 1 - q[i] * ratio * inverse_odds[i]
            shares[i] += weight * q[i]
    return shares
