"""The recursion (16) of Berger and Sun (1992) at many shapes at once.

It runs on the posterior weights of the counts, a block of shapes side by side:

    w(k; N) ∝ Σ_j w(k-1; N - e_j) (a_j + N_j - 1) β_j t_k^β_j / T_j

That needs no logs, so it vectorises. Failures are taken in a scattered order, so that each stage
is a fair preview of the last and the counts that matter in the end do not underflow on the way.
"""

import math
from dataclasses import dataclass

import numpy as np

from explorer.models.poly_weibull.exact.recursion import cause_counts, count_states, lattice
from explorer.models.poly_weibull.likelihood import Likelihood
from explorer.numerics import progress, simd
from explorer.numerics.arrays import Array
from explorer.numerics.jit import vector_kernel

_BLOCK = 64
_STEPS_PER_RESCALE = 4
_TERMS_PER_REPORT = 2 * 10**8
_MOST_STORED = 2**23
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class GridRecursion:
    """The steps for the failures whose cause is open. Node arrays are (causes, nodes)."""

    #: Each step's row among the likelihood's open rows.
    rows: Array
    clocks: Array
    offsets: Array
    #: The prior's a plus the failures of certain cause.
    a: Array
    #: Every way to share out the open failures, of shape (states, causes).
    counts: Array
    parents: Array
    sizes: Array

    @classmethod
    def of(cls, seen: Likelihood) -> "GridRecursion":
        rows = np.repeat(np.arange(seen.open.counts.size), seen.open.counts.astype(int))
        rows = rows[np.argsort(np.arange(rows.size) * _GOLDEN % 1)]
        log_t, n, m = seen.open.log_times[rows], rows.size, len(seen.causes)
        return cls(
            rows,
            seen.clocks(log_t),
            seen.offsets(log_t, seen.open.possible[rows]),
            seen.a + seen.certain_counts,
            cause_counts(n, m),
            lattice(n, m)[1],
            np.array([count_states(k, m) for k in range(n + 1)]),
        )

    def weights(self, shapes: Array, log_heights: Array) -> tuple[Array, Array]:
        """The weights of the counts, (states, nodes), and the log of what they summed to.

        `log_heights` is log(β/T).
        """
        nodes = shapes.shape[1]
        if not self.rows.size:
            return np.ones((1, nodes)), np.zeros(nodes)
        weights, log_totals = np.empty((len(self.counts), nodes)), np.empty(nodes)
        stride = _BLOCK * max(1, _TERMS_PER_REPORT // (_BLOCK * int(self.sizes.sum())))
        for start in range(0, nodes, stride):
            if start:
                progress.report(start / nodes, "Summing over the shapes")
            _forward(weights, log_totals, start, min(start + stride, nodes), shapes, log_heights,
                     self.clocks, self.offsets, self.a, self.counts, self.parents,
                     self.sizes)  # fmt: skip
        return weights, log_totals

    def mean_ratios(self, weights: Array, shapes: Array, orders: Array) -> Array:
        """For each row of orders, Σ_N w Π_j r_j(N_j)/r_j(0), r(N) = Γ(a + N - order/β)/Γ(a + N)."""
        return _mean_ratios(weights, shapes, orders, self.a, self.counts)

    def shares(self, mass: Array, shapes: Array, log_heights: Array) -> Array:
        """Each open row's probability of each cause, for nodes with this posterior mass."""
        stored = int(self.sizes.sum())
        width = int(np.clip(_MOST_STORED // stored, 1, 32))
        stages, shares = np.empty((stored, width)), np.zeros(self.clocks.shape)
        for start in range(0, mass.size, width):
            progress.report(start / mass.size, "Tracing each failure's cause")
            _backward(shares, stages, mass, start, shapes, log_heights, self.clocks, self.offsets,
                      self.a, self.counts, self.parents, self.sizes)  # fmt: skip
        by_row = np.array([np.bincount(self.rows, share) for share in shares])
        return (by_row / by_row.sum(axis=0)).T


@vector_kernel
def _odds(
    odds: Array,
    log_scale: Array,
    start: int,
    width: int,
    shapes: Array,
    log_heights: Array,
    clocks: Array,
    offsets: Array,
    k: int,
    divisor: float,
) -> None:
    """Step k's β t^β/T by cause, scaled to at most 1/divisor; the scale joins `log_scale`."""
    causes, log_divisor = len(shapes), math.log(divisor)
    for b in range(width):
        odds[causes, b] = -np.inf
    for j in range(causes):
        own, height = shapes[j, start:], log_heights[j, start:]
        clock, offset = clocks[j, k], offsets[j, k]
        for b in range(width):
            odds[j, b] = height[b] + own[b] * clock + offset
            odds[causes, b] = max(odds[causes, b], odds[j, b] + log_divisor)
    for j in range(causes):
        for b in range(width):
            # Odds too small to matter are dropped, as their products would be slow denormals.
            gap = odds[j, b] - odds[causes, b]
            odds[j, b] = simd.exp(gap) if gap > -230 else 0.0
    for b in range(width):
        log_scale[b] += odds[causes, b]


@vector_kernel
def _step(
    w: Array, odds: Array, k: int, size: int, a: Array, counts: Array, parents: Array
) -> None:
    """From k failures to k + 1, in place: parents come no later than their child."""
    width, remaining = w.shape[1], counts[0, 0] - k
    for state in range(size - 1, -1, -1):
        first = a[0] + max(counts[state, 0] - remaining, 0)
        parent = parents[state, 1]
        if parent < 0:
            for b in range(width):
                w[state, b] *= first * odds[0, b]
        else:
            second = a[1] + (counts[state, 1] - 1)
            for b in range(width):
                w[state, b] = first * odds[0, b] * w[state, b] + second * odds[1, b] * w[parent, b]
        for j in range(2, a.size):
            parent, factor = parents[state, j], a[j] + (counts[state, j] - 1)
            if parent >= 0:
                for b in range(width):
                    w[state, b] += factor * odds[j, b] * w[parent, b]


@vector_kernel
def _rescale(w: Array, size: int, totals: Array, log_scale: Array) -> None:
    for b in range(w.shape[1]):
        totals[b] = 1e-300
    for state in range(size):
        for b in range(w.shape[1]):
            totals[b] += w[state, b]
    for b in range(w.shape[1]):
        log_scale[b] += simd.log(totals[b])
        totals[b] = 1 / totals[b]
    for state in range(size):
        for b in range(w.shape[1]):
            value = w[state, b] * totals[b]
            w[state, b] = value if value > 1e-150 else 0.0


@vector_kernel
def _forward(
    weights: Array,
    log_totals: Array,
    first: int,
    last: int,
    shapes: Array,
    log_heights: Array,
    clocks: Array,
    offsets: Array,
    a: Array,
    counts: Array,
    parents: Array,
    sizes: Array,
) -> None:
    n, odds, totals = sizes.size - 1, np.zeros((a.size + 1, _BLOCK)), np.zeros(_BLOCK)
    for start in range(first, last, _BLOCK):
        width = min(_BLOCK, last - start)
        w, log_scale = np.zeros((len(counts), _BLOCK)), np.zeros(_BLOCK)
        for b in range(width):
            w[0, b] = 1.0
        for k in range(n):
            _odds(odds, log_scale, start, width, shapes, log_heights, clocks, offsets, k, k + 1.0)
            _step(w, odds, k, sizes[k + 1], a, counts, parents)
            if (n - 1 - k) % _STEPS_PER_RESCALE == 0:
                _rescale(w, sizes[k + 1], totals, log_scale)
        for b in range(width):
            log_totals[start + b] = log_scale[b]
        for state in range(len(counts)):
            row = weights[state, start:]
            for b in range(width):
                row[b] = w[state, b]


@vector_kernel
def _mean_ratios(weights: Array, shapes: Array, orders: Array, a: Array, counts: Array) -> Array:
    nodes, n = weights.shape[1], counts[0, 0]
    out, terms = np.zeros((len(orders), nodes)), np.zeros(_BLOCK)
    ratios = np.zeros((a.size * (n + 1), _BLOCK))
    for k in range(len(orders)):
        for start in range(0, nodes, _BLOCK):
            total = out[k, start : start + _BLOCK]
            for j in range(a.size):
                if orders[k, j]:
                    row = j * (n + 1)
                    for b in range(total.size):
                        ratios[row, b], terms[b] = 1.0, orders[k, j] / shapes[j, start + b]
                    for count in range(n):
                        inverse = 1 / (a[j] + count)
                        for b in range(_BLOCK):
                            ratios[row + 1, b] = ratios[row, b] * (1 - terms[b] * inverse)
                        row += 1
            for state in range(len(counts)):
                own = weights[state, start:]
                for b in range(total.size):
                    terms[b] = own[b]
                for j in range(a.size):
                    if orders[k, j]:
                        row = j * (n + 1) + counts[state, j]
                        for b in range(_BLOCK):
                            terms[b] *= ratios[row, b]
                for b in range(total.size):
                    total[b] += terms[b]
    return out


@vector_kernel
def _backward(
    shares: Array,
    stages: Array,
    mass: Array,
    start: int,
    shapes: Array,
    log_heights: Array,
    clocks: Array,
    offsets: Array,
    a: Array,
    counts: Array,
    parents: Array,
    sizes: Array,
) -> None:
    """Run forward keeping every stage, then pass the last stage's mass back along the steps."""
    n, width = sizes.size - 1, min(stages.shape[1], mass.size - start)
    odds, totals, log_scale = np.zeros((a.size + 1, width)), np.zeros(width), np.zeros(width)
    w, sums, place = np.zeros((len(counts), width)), np.zeros((len(counts), width)), 0
    for b in range(width):
        w[0, b] = 1.0
    for k in range(n):
        for state in range(sizes[k]):
            for b in range(width):
                stages[place + state, b] = w[state, b]
        place += sizes[k]
        _odds(odds, log_scale, start, width, shapes, log_heights, clocks, offsets, k, k + 1.0)
        _step(w, odds, k, sizes[k + 1], a, counts, parents)
        _rescale(w, sizes[k + 1], totals, log_scale)
    for state in range(len(counts)):
        for b in range(width):
            w[state, b] *= mass[start + b]
    for k in range(n - 1, -1, -1):
        place -= sizes[k]
        _odds(odds, log_scale, start, width, shapes, log_heights, clocks, offsets, k, k + 1.0)
        for state in range(sizes[k + 1]):
            for b in range(width):
                sums[state, b] = stages[place + state, b] if state < sizes[k] else 0.0
        _step(sums, odds, k, sizes[k + 1], a, counts, parents)
        for state in range(sizes[k + 1]):
            for b in range(width):
                totals[b] = w[state, b] / (sums[state, b] + 1e-300)
                w[state, b] = 0.0
            for j in range(a.size):
                parent = parents[state, j]
                if 0 <= parent < sizes[k]:
                    factor, total = a[j] + (counts[state, j] - (n - k if j == 0 else 1)), 0.0
                    for b in range(width):
                        flow = totals[b] * (factor * odds[j, b] * stages[place + parent, b])
                        w[parent, b] += flow
                        total += flow
                    shares[j, k] += total
