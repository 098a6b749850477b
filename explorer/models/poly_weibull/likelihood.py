"""The likelihood of any life data at many parameter values at once.

Each cause's clock is measured against its reference time, so a rate here is the cumulative
hazard at that time. Shapes and log rates have the shape (causes, points). Rows are sorted and
merged, so their order in the data cannot matter.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from explorer.data.life import LifeData
from explorer.models.poly_weibull.cause_probabilities import interval_shares
from explorer.models.poly_weibull.exposure import LateExposure, log_power_sums, watched_from_new
from explorer.models.poly_weibull.observations import exchangeable_groups, possible_causes
from explorer.models.poly_weibull.priors.cause import Cause
from explorer.models.poly_weibull.time_scales import WEIBULL, log_clocks, slopes
from explorer.numerics import simd
from explorer.numerics.arrays import Array, log_sum_exp, safe_log
from explorer.numerics.jit import vector_kernel
from explorer.numerics.quadrature.condense import FEWEST_TO_CONDENSE, condense, condense_evenly

_BLOCK = 256


@dataclass(frozen=True)
class Rows:
    """Distinct rows: log times (a column per end), counts, and the causes each could have."""

    log_times: Array
    counts: Array
    possible: Array
    #: For each of the rows that were merged, its place among these.
    places: Array

    @classmethod
    def merged(cls, times: Array, counts: Array, possible: Array) -> "Rows":
        if not counts.size:
            return cls(times, np.zeros(0), possible, counts)
        keys = np.column_stack([times, possible])
        order = np.lexsort(keys.T[::-1])
        keys = keys[order]
        firsts = np.concatenate([[True], (keys[1:] != keys[:-1]).any(axis=1)])
        starts, places = np.flatnonzero(firsts), np.empty_like(order)
        places[order] = np.cumsum(firsts) - 1
        totals = np.add.reduceat(counts[order], starts).astype(float)
        return cls(safe_log(times[order[starts]]), totals, possible[order[starts]], places)


class Likelihood:
    """Equation (5) of Berger and Sun (1992), with censoring, known causes and truncation.

    With `fineness` above 0, long lists of times are replaced by Gauss rules, after which the
    cost no longer depends on the size of the data.
    """

    def __init__(self, causes: Sequence[Cause], data: LifeData, fineness: int = 1) -> None:
        self.causes, self._fineness, self.is_empty = causes, fineness, not data.lower.size
        self.time_scales = tuple(cause.family for cause in causes)
        self.log_references = np.array([cause.log_reference for cause in causes])
        self.a = np.array([cause.a for cause in causes])
        self.log_b = np.log([cause.b for cause in causes])
        failed, possible = ~data.is_suspension, possible_causes(data, causes)
        self.failed = data.count[failed], possible[failed]
        self.groups = exchangeable_groups(causes, self.failed[1])
        # A suspension with a truncation age is known to fail by then, of any cause.
        possible[~failed], cut = True, data.truncation_ages < np.inf
        ends = np.column_stack([data.entry_ages[cut], data.truncation_ages[cut]])
        #: The ages between which the right-truncated units had to fail.
        self.truncated = Rows.merged(ends, data.count[cut], np.ones((len(ends), 1), dtype=bool))
        lower, upper = (end[failed | cut] for end in data.failure_window)
        counts, possible = data.count[failed | cut], possible[failed | cut]
        exact = lower == upper
        certain = exact & (possible.sum(axis=1) == 1)
        unsure, spans = exact & ~certain, ~exact
        #: Exact failures with several possible causes, and failures between two times.
        self.open = Rows.merged(lower[unsure], counts[unsure], possible[unsure])
        ends = np.column_stack([lower[spans], upper[spans]])
        self.spans = Rows.merged(ends, counts[spans], possible[spans])

        # Failures of certain cause enter only through their number and their sum of logs.
        self.certain_counts, self.certain_sums = np.zeros((2, len(causes)))
        #: The part of the log likelihood that no parameter touches.
        self.constant = -float(self.open.counts @ self.open.log_times)
        for j in np.flatnonzero(certain @ possible):
            own, time_scale = certain & possible[:, j], self.time_scales[j]
            log_t, units = _tally(lower[own], counts[own])
            self.certain_counts[j] = units.sum()
            self.certain_sums[j] = units @ (time_scale.log_clock(log_t) - self.log_references[j])
            self.constant += float(units @ (np.log(time_scale.slope(log_t)) - log_t))

        survived = watched_from_new(data)
        self._survived = _tally(data.lower[survived], data.count[survived])
        self._top = float(np.log(data.lower.max(initial=0) or 1.0))
        self._late = LateExposure.of(data, fineness)

    def condensed(self, fineness: int) -> "Likelihood | None":
        """The same rows at this fineness; None if no list of times is long enough to replace."""
        late = self._late
        sizes = (
            self._survived[0],
            self.open.counts,
            self.truncated.counts,
            late.at_risk if late else (),
        )
        if max(map(len, sizes)) <= FEWEST_TO_CONDENSE * fineness:
            return None
        other = copy(self)
        other._fineness, other._late = fineness, late and replace(late, fineness=fineness)
        for name in ("_exposure_rows", "_open_table", "_span_table", "cost"):
            other.__dict__.pop(name, None)
        return other

    @cached_property
    def _exposure_rows(self) -> list[tuple[Array, Array]]:
        return [self._exposure_of(j, *self._survived) for j in range(len(self.causes))]

    def _exposure_of(self, cause: int, log_t: Array, units: Array) -> tuple[Array, Array]:
        """The clocks and counts whose sum of powers is a cause's exposure."""
        time_scale = self.time_scales[cause]
        if log_t.size and time_scale != WEIBULL:
            # The shape is 1, so one row will do, however H may bend.
            total = log_sum_exp(time_scale.log_clock(log_t) + np.log(units))
            log_t, units = np.array([total]), np.ones(1)
        elif log_t.size and self._fineness:
            log_t, units = condense(log_t, units, log_t[-1], self._fineness)
        # The prior's b is one more row, at the reference time.
        clocks = np.append(log_t - self.log_references[cause], 0.0)
        return clocks, np.append(units, self.causes[cause].b)

    def _rule(self, log_t: Array, counts: Array) -> tuple[Array, Array]:
        if not self._fineness:
            return log_t, counts
        return condense(log_t, counts, self._top, self._fineness)

    def clocks(self, log_t: Array) -> Array:
        """log H(t)/H(reference), of shape (causes, times)."""
        return log_clocks(self.time_scales, log_t) - self.log_references[:, None]

    def offsets(self, log_t: Array, possible: Array) -> Array:
        """What log(t × hazard) holds besides log(λβ) and β × clock; -inf for a cause ruled out."""
        return np.ascontiguousarray(
            np.where(possible.T, np.log(slopes(self.time_scales, log_t)), -np.inf)
        )

    def log_exposure(self, cause: int, shapes: Array) -> Array:
        """log T = log(S(β) + b), equation (14), with each unit counted to its last sign of life."""
        clocks, counts = self._exposure_rows[cause]
        top = clocks.max()
        logs = top * shapes + log_power_sums(shapes.copy(), clocks - top, counts)
        if self._late is None:
            return logs
        late = self._late.log_at(self.time_scales[cause], shapes, self.log_references[cause])
        return np.logaddexp(logs, late)

    @cached_property
    def _open_table(self) -> tuple[Array, Array, Array]:
        rows, parts = self.open, []
        left = np.ones(rows.counts.size, dtype=bool)
        while left.any():
            possible = rows.possible[np.argmax(left)]
            own = (rows.possible == possible).all(axis=1)
            left &= ~own
            log_t, counts = self._rule(rows.log_times[own], rows.counts[own])
            parts.append((self.clocks(log_t), self.offsets(log_t, possible[None]), counts))
        clocks, offsets, counts = (np.hstack(part) for part in zip(*parts, strict=True))
        return clocks, offsets, counts

    @cached_property
    def _span_table(self) -> tuple[Array, Array, Array]:
        """The intervals' upper clocks, the gaps down to their lower ones, and counts.

        A truncated row divides by the chance of its interval, so that has a negative count.
        """
        ends, counts = self.truncated.log_times, self.truncated.counts
        if self._fineness and (new := ends[:, 0] == -np.inf).any():
            log_t, units = condense_evenly(ends[new, 1], counts[new], 4 * self._fineness)
            ends = np.vstack([np.column_stack([np.full(log_t.size, -np.inf), log_t]), ends[~new]])
            counts = np.concatenate([units, counts[~new]])
        lower, upper = (self.clocks(end) for end in np.vstack([self.spans.log_times, ends]).T)
        return upper, np.maximum(upper - lower, 1e-17), np.concatenate([self.spans.counts, -counts])

    @property
    def interval_count(self) -> int:
        """How many different intervals the likelihood sums over."""
        return (
            self._span_table[2].size if self.spans.counts.size + self.truncated.counts.size else 0
        )

    @cached_property
    def _named_spans(self) -> list[tuple[Array, Array, Array]]:
        """The ends, counts and possible causes of the censored failures that rule a cause out."""
        rows = np.flatnonzero(~self.spans.possible.all(axis=1))
        ends, counts, possible = self.spans.log_times, self.spans.counts, self.spans.possible
        changes = np.flatnonzero((ends[rows[1:]] != ends[rows[:-1]]).any(axis=1)) + 1
        return [(ends[r[0]], counts[r], possible[r]) for r in np.split(rows, changes) if r.size]

    @cached_property
    def cost(self) -> int:
        """About how many exponentials one point takes."""
        rows = max(clocks.size for clocks, _ in self._exposure_rows) + 3 * self.interval_count
        rows += self._late.cost if self._late else 0
        rows += 2 * self._open_table[2].size if self.open.counts.size else 0
        return len(self.causes) * (rows + 150 * len(self._named_spans))

    def log_failures(self, shapes: Array, log_rates: Array) -> Array:
        """The log likelihood, less `constant` and the term -Σ λ S(β)."""
        log_heights = log_rates + np.log(shapes)
        total = self.certain_counts @ log_heights + self.certain_sums @ shapes
        if self.open.counts.size:
            _add_exact(total, shapes, log_heights, *self._open_table)
        if self.interval_count:
            _add_spans(total, shapes, log_rates, *self._span_table)
        if self._named_spans:
            absolute = log_rates - shapes * self.log_references[:, None]
            for ends, counts, possible in self._named_spans:
                shares = interval_shares(self.time_scales, shapes, absolute, *ends)
                total += counts @ np.log(possible @ shares + 1e-300)
        return total


def _tally(times: Array, counts: Array) -> tuple[Array, Array]:
    """The distinct log times in order, and the units at each."""
    order = np.argsort(times)
    log_t = np.log(times[order])
    starts = np.flatnonzero(np.concatenate([[True], log_t[1:] != log_t[:-1]])[: order.size])
    return log_t[starts], np.add.reduceat(counts[order], starts).astype(float)


@vector_kernel
def _add_exact(
    out: Array, shapes: Array, log_heights: Array, clocks: Array, offsets: Array, counts: Array
) -> None:
    top, sums = np.empty(_BLOCK), np.empty(_BLOCK)
    for start in range(0, out.size, _BLOCK):
        total = out[start : start + _BLOCK]
        for i in range(counts.size):
            for p in range(total.size):
                top[p], sums[p] = -np.inf, 0.0
            for j in range(len(shapes)):
                own, height = shapes[j, start:], log_heights[j, start:]
                clock, offset = clocks[j, i], offsets[j, i]
                for p in range(total.size):
                    top[p] = max(top[p], height[p] + own[p] * clock + offset)
            for j in range(len(shapes)):
                own, height = shapes[j, start:], log_heights[j, start:]
                clock, offset = clocks[j, i], offsets[j, i]
                for p in range(total.size):
                    sums[p] += simd.exp(height[p] + own[p] * clock + offset - top[p])
            count = counts[i]
            for p in range(total.size):
                total[p] += count * (top[p] + simd.log(sums[p]))


@vector_kernel
def _add_spans(
    out: Array, shapes: Array, log_rates: Array, clocks: Array, gaps: Array, counts: Array
) -> None:
    """log(1 - exp(-ΔH)), where ΔH is the cumulative hazard between a row's two ends."""
    top, sums = np.empty(_BLOCK), np.empty(_BLOCK)
    for start in range(0, out.size, _BLOCK):
        total = out[start : start + _BLOCK]
        for i in range(counts.size):
            for p in range(total.size):
                top[p], sums[p] = -np.inf, 1e-280
            for j in range(len(shapes)):
                own, rate, clock = shapes[j, start:], log_rates[j, start:], clocks[j, i]
                for p in range(total.size):
                    top[p] = max(top[p], rate[p] + own[p] * clock)
            for j in range(len(shapes)):
                own, rate = shapes[j, start:], log_rates[j, start:]
                clock, gap = clocks[j, i], gaps[j, i]
                for p in range(total.size):
                    part = simd.one_minus_exp(own[p] * gap, simd.exp(-own[p] * gap))
                    sums[p] += part * simd.exp(rate[p] + own[p] * clock - top[p])
            count = counts[i]
            for p in range(total.size):
                # Below exp(-40) the probability is ΔH itself, so the rest stays in logs.
                rise = sums[p] * simd.exp(max(top[p], -40.0))
                chance = simd.one_minus_exp(rise, simd.exp(-rise))
                total[p] += count * (simd.log(chance) + min(top[p] + 40, 0.0))
