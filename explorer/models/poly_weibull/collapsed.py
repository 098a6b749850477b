"""A Gibbs sampler that integrates the scale out of the shape step.

Given the causes of the failures, a shape has the log density

    h(β) = log prior(β) + N log β + β Σ log t_i - (a + N) log(S(β) + b)

with the sum over its own N failures and times in units of the reference time. The scale then
follows from equation (36) of Berger and Sun (1992), so the pair moves as one block.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from explorer.data.life import LifeData
from explorer.models.poly_weibull import free_shape
from explorer.models.poly_weibull.exposure_table import empty_table, tabulated_log_exposure
from explorer.models.poly_weibull.free_shape import KIND, LISTED, shape_at
from explorer.models.poly_weibull.imputation import impute
from explorer.models.poly_weibull.labels import (
    BLAME_ROWS,
    FAILURES,
    LOG_TIME_SUM,
    draw_labels,
    exponentiate,
    pick_cause,
)
from explorer.models.poly_weibull.observations import Observations, possible_causes
from explorer.models.poly_weibull.sampling import (
    COUNT,
    LINEAR_TERM,
    LOG_EXPOSURE,
    LOG_SCALE,
    SHAPE,
    SHAPE_IN,
    TERMS_PER_REPORT,
    Chain,
    SampledPosterior,
    exposure_rows,
    log_gamma_draw,
)
from explorer.models.poly_weibull.shape_step import ACCEPTED, REJECTED
from explorer.models.priors import Discrete, Prior
from explorer.numerics import progress
from explorer.numerics.arrays import Array, safe_log
from explorer.numerics.bare_jit import bare_kernel

if TYPE_CHECKING:
    from explorer.models.poly_weibull.model import PolyWeibull

# The slice starts this many standard deviations wide. Too wide costs only a logarithm.
_SLICE_WIDTH = 10.0
_FEWEST_SWEEPS_TO_TUNE = 50
_MOST_SHRINKS = 200


class CollapsedPosterior(SampledPosterior):
    """Takes any shape prior, and units found failed, whose times it imputes.

    A continuous shape moves by slice sampling (Neal, 2003), a discrete one by enumeration.
    """

    method = "collapsed"
    _takes_found_failed = True

    def _start(
        self, model: "PolyWeibull", data: LifeData, seen: Observations, rng: np.random.Generator
    ) -> Chain:
        return _CollapsedChain(model, data, seen, rng)

    def cause_probabilities(self) -> Array:
        """The mean of (40); for units found failed, the share of imputations by cause."""
        failed = ~self.data.is_suspension
        exact = self.data.is_failure[failed]
        shares = np.zeros((exact.size, len(self.model.causes)))
        shares[exact] = super().cause_probabilities()
        if not exact.all():
            shares[~exact] = self._imputed_shares()
        return shares

    def _imputed_shares(self) -> Array:
        spans, counts, possible = _found_failed(self.model, self.data)
        rows, one_each = np.arange(counts.size), np.ones_like(counts)
        times, labels = np.empty(rows.size), possible.argmax(axis=1)
        shapes, log_scales = self._thinned(10 * rows.size)
        step, rng = max(1, len(shapes) // 8000), np.random.default_rng(0)
        tally, scratch = np.zeros(possible.shape), np.empty((3, possible.shape[1]))
        for k in range(0, len(shapes), step):
            progress.report(k / len(shapes), "Tracing each failure's cause")
            impute(times, labels, spans, one_each, possible, shapes[k], log_scales[k], scratch, rng)
            tally[rows, labels] += 1
        return tally / tally.sum(axis=1, keepdims=True)


def _found_failed(model: "PolyWeibull", data: LifeData) -> tuple[Array, Array, Array]:
    """The spans of log times, the counts and the possible causes of the rows to impute."""
    rows = data.is_left | data.is_interval
    spans = safe_log(np.column_stack([data.lower[rows], data.upper[rows]]))
    return spans, data.count[rows], possible_causes(data, model.causes)[rows]


class _CollapsedChain(Chain):
    def __init__(
        self, model: "PolyWeibull", data: LifeData, seen: Observations, rng: np.random.Generator
    ) -> None:
        super().__init__(model, seen, rng)
        self.priors = np.array([free_shape.prior_row(cause.shape) for cause in model.causes])
        self.listed = _listed_shapes(model)
        self.continuous = np.flatnonzero(self.priors[:, KIND] != LISTED)
        self.positions, self.widths = np.zeros((2, self.a.size))
        for j in self.continuous:
            self.positions[j] = free_shape.position(self.priors[j], self.shapes[j])
            self.widths[j] = _SLICE_WIDTH * free_shape.prior_spread(self.priors[j])
        self.exposure = (empty_table(self.a.size), *exposure_rows(model, seen))

        self.found = spans, counts, possible = _found_failed(model, data)
        middles = np.logaddexp(spans[:, 0], spans[:, 1]) - math.log(2)
        self.times = np.repeat(middles, counts)
        self.labels = np.repeat((possible * (1 + rng.random(possible.shape))).argmax(1), counts)
        self.scratch = (*np.empty((2, BLAME_ROWS, self.a.size)), np.empty(self.listed.shape[2]))
        tries = max(6, self.listed.shape[2])
        self.work = self.a.size * (seen.failure_counts.sum() + tries * (4 + 2 * self.times.size))
        # The first sweeps fill the table of exposures, at a pass over the data for each node.
        self.work += min(seen.log_times.size / 100, TERMS_PER_REPORT)

    def tune(self, record: Array) -> None:
        if len(record) >= _FEWEST_SWEEPS_TO_TUNE:
            for j in self.continuous:
                spread = free_shape.position(self.priors[j], record[:, SHAPE, j]).std()
                self.widths[j] = max(_SLICE_WIDTH * spread, self.widths[j] / 10)

    def advance(self, record: Array) -> None:
        _sweep(record, self.shapes, self.log_scales, self.log_failures, self.seen.failure_counts,
               self.seen.possible, self.a, self.log_references, self.priors, self.listed,
               self.positions, self.widths, *self.exposure, self.times, self.labels, *self.found,
               *self.scratch, self.tally, self.rng)  # fmt: skip


def _listed_shapes(model: "PolyWeibull") -> Array:
    """Known and discrete shapes over their log weights, of shape (causes, 2, longest list)."""
    laws = [c.shape if isinstance(c.shape, Prior) else Discrete([c.shape]) for c in model.causes]
    lists = {j: law for j, law in enumerate(laws) if isinstance(law, Discrete)}
    listed = np.full(
        (len(laws), 2, max([1, *(len(law.values) for law in lists.values())])), -np.inf
    )
    for j, law in lists.items():
        listed[j, :, : len(law.values)] = law.values, np.log(law.weights)
    return listed


@bare_kernel
def _sweep(
    record: Array,
    shapes: Array,
    log_scales: Array,
    log_failures: Array,
    failure_counts: Array,
    possible: Array,
    a: Array,
    log_references: Array,
    priors: Array,
    listed: Array,
    positions: Array,
    widths: Array,
    table: Array,
    log_times: Array,
    weights: Array,
    times: Array,
    labels: Array,
    spans: Array,
    span_counts: Array,
    span_possible: Array,
    blame: Array,
    scratch: Array,
    odds: Array,
    tally: Array,
    rng: np.random.Generator,
) -> None:
    plain_log_scales, latest = scratch[3], -np.inf

    def likelihood(shape: float, j: int) -> tuple[float, float]:
        """h without the prior, and the log exposure."""
        log_shape = math.log(shape)
        log_total = tabulated_log_exposure(log_shape, j, table, log_times, weights)
        if times.size:
            top = max(log_total, shape * (latest - log_references[j]))
            total, offset = math.exp(log_total - top), top + shape * log_references[j]
            for unit in range(times.size):
                total += math.exp(shape * times[unit] - offset)
            log_total = top + math.log(total)
        count = blame[FAILURES, j]
        value = count * log_shape + shape * blame[LOG_TIME_SUM, j] - (a[j] + count) * log_total
        return value, log_total

    for sweep in range(record.shape[0]):
        draw_labels(blame, shapes, log_scales, log_failures, failure_counts, possible, rng)
        if times.size:
            for j in range(a.size):
                plain_log_scales[j] = log_scales[j] + log_references[j]
            impute(times, labels, spans, span_counts, span_possible, shapes, plain_log_scales,
                   scratch, rng)  # fmt: skip
            latest = -np.inf
            for unit in range(times.size):
                blame[FAILURES, labels[unit]] += 1
                blame[LOG_TIME_SUM, labels[unit]] += times[unit] - log_references[labels[unit]]
                latest = max(latest, times[unit])
        for j in range(a.size):
            if priors[j, KIND] == LISTED:
                for k in range(odds.size):
                    odds[k] = listed[j, 1, k]
                    if -np.inf < odds[k] < 0:
                        odds[k] += likelihood(listed[j, 0, k], j)[0]
                total = exponentiate(odds)
                shape = listed[j, 0, pick_cause(odds, rng.random() * total)]
                log_total = likelihood(shape, j)[1]
            else:
                here = positions[j]
                shape, log_prior = shape_at(here, priors, j)
                value, log_total = likelihood(shape, j)
                level = log_prior + value + math.log(1 - rng.random())
                left = here - widths[j] * rng.random()
                right = left + widths[j]
                for _ in range(_MOST_SHRINKS):
                    z = left + (right - left) * rng.random()
                    proposal, log_prior = shape_at(z, priors, j)
                    value, log_exposure = likelihood(proposal, j)
                    if log_prior + value >= level and 1e-280 < proposal < 1e280:
                        positions[j], shape, log_total = z, proposal, log_exposure
                        tally[ACCEPTED] += 1
                        break
                    left, right = (z, right) if z < here else (left, z)
                    tally[REJECTED] += 1
            count = blame[FAILURES, j]
            shapes[j] = shape
            log_scales[j] = (log_total - log_gamma_draw(a[j] + count, rng)) / shape
            record[sweep, COUNT, j] = count
            record[sweep, SHAPE_IN, j] = record[sweep, SHAPE, j] = shape
            record[sweep, LOG_EXPOSURE, j] = log_total
            record[sweep, LOG_SCALE, j] = log_scales[j]
            record[sweep, LINEAR_TERM, j] = blame[LOG_TIME_SUM, j]
