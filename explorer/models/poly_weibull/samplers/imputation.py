"""Data augmentation: the time and the cause of a failure that is left- or interval-censored."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from explorer.data.life import LifeData
from explorer.models.poly_weibull.observations import possible_causes
from explorer.models.poly_weibull.priors.cause import Cause
from explorer.models.poly_weibull.samplers.allocation import FAILURES, LOG_TIME_SUM, normalise, pick
from explorer.numerics.arrays import Array, safe_log
from explorer.numerics.jit import bare_kernel, kernel_part

# With every cause possible, the chance of running out of tries is below exp(-40).
_TRIES_PER_CAUSE = 40
# Below this log, 1 - exp(-x) is x to double precision.
_LOG_TINY = -37.0


class Found(NamedTuple):
    """Rows of units found failed within `spans` of log time, and each unit's imputed values."""

    spans: Array
    counts: Array
    possible: Array
    log_references: Array
    times: Array
    labels: Array
    #: The largest of `times`, as an array of one.
    latest: Array
    scratch: Array


def found_failed(data: LifeData, causes: Sequence[Cause], rng: np.random.Generator) -> Found:
    """The left- and interval-censored rows, with each unit started at the middle of its span."""
    rows = data.is_left | data.is_interval
    spans = safe_log(np.column_stack([data.lower[rows], data.upper[rows]]))
    counts, possible = data.count[rows], possible_causes(data, causes)[rows]
    times = np.repeat(np.logaddexp(spans[:, 0], spans[:, 1]) - math.log(2), counts)
    labels = np.repeat((possible * (1 + rng.random(possible.shape))).argmax(axis=1), counts)
    log_references, scratch = np.log([c.reference for c in causes]), np.empty((3, len(causes)))
    return Found(spans, counts, possible, log_references, times, labels, np.zeros(1), scratch)


@kernel_part
def found_log_likelihood(shapes: Array, log_scales: Array, found: Found) -> float:
    """Σ log(R(lower) - R(upper)), which is the likelihood if no row rules out a cause."""
    value, starts, gains = 0.0, found.scratch[0], found.scratch[1]
    for row in range(found.counts.size):
        _span_loads(row, shapes, log_scales, found)
        top, total = normalise(gains)
        value += found.counts[row] * _log_chance(top + math.log(total))
        for j in range(shapes.size):
            value -= found.counts[row] * math.exp(starts[j])
    return value


@bare_kernel
def impute(
    allocated: Array, shapes: Array, log_scales: Array, found: Found, rng: np.random.Generator
) -> None:
    """Redraw each unit's time and cause from h_j(t) R(t) on its span, and add them to `allocated`.

    A cause is proposed by its chance of striking in the span were it alone, with a time from
    its own law; the pair stands if no other cause strikes first. One try in `causes` succeeds
    unless the row rules out a strong cause. A unit that runs out of tries keeps its values,
    which is still exact: the chance of that does not depend on them.
    """
    starts, gains, odds = found.scratch[0], found.scratch[1], found.scratch[2]
    log_references, unit, latest = found.log_references, 0, -np.inf
    for row in range(found.counts.size):
        low, high = found.spans[row, 0], found.spans[row, 1]
        _span_loads(row, shapes, log_scales, found)
        for j in range(shapes.size):
            odds[j] = _log_chance(gains[j]) if found.possible[row, j] else -np.inf
        normalise(odds)
        for _ in range(found.counts[row]):
            for _ in range(_TRIES_PER_CAUSE * shapes.size):
                j, level = pick(odds, rng.random()), 1 - rng.random()
                if gains[j] > _LOG_TINY:
                    step = math.log(-math.log1p(level * math.expm1(-math.exp(gains[j]))))
                else:
                    step = gains[j] + math.log(level)
                log_load = max(step, starts[j]) + math.log1p(math.exp(-abs(step - starts[j])))
                time = log_references[j] + log_scales[j] + log_load / shapes[j]
                time, rivals = min(max(time, low), high), 0.0
                for k in range(shapes.size):
                    if k != j:
                        load = math.exp(shapes[k] * (time - log_references[k] - log_scales[k]))
                        rivals -= load * math.expm1(shapes[k] * (low - time))
                if rivals <= rng.standard_exponential():
                    found.times[unit], found.labels[unit] = time, j
                    break
            time, j = found.times[unit], found.labels[unit]
            allocated[FAILURES, j] += 1
            allocated[LOG_TIME_SUM, j] += time - log_references[j]
            unit, latest = unit + 1, max(latest, time)
    found.latest[0] = latest


@kernel_part
def add_exposure(
    log_exposure: float, shape: float, times: Array, latest: float, log_reference: float
) -> float:
    """log(S(β) + b) with the imputed log times counted in."""
    top = max(log_exposure, shape * (latest - log_reference))
    total, offset = math.exp(log_exposure - top), top + shape * log_reference
    for unit in range(times.size):
        total += math.exp(shape * times[unit] - offset)
    return top + math.log(total)


@kernel_part
def _span_loads(row: int, shapes: Array, log_scales: Array, found: Found) -> None:
    """Into `scratch`: each log cumulative hazard at the span's start, and its log gain."""
    low, high = found.spans[row, 0], found.spans[row, 1]
    for j in range(shapes.size):
        log_scale = log_scales[j] + found.log_references[j]
        part = -math.expm1(shapes[j] * min(low - high, -1e-16))
        found.scratch[0, j] = shapes[j] * (low - log_scale)
        found.scratch[1, j] = shapes[j] * (high - log_scale) + math.log(part)


@kernel_part
def _log_chance(log_load: float) -> float:
    """log(1 - exp(-load))."""
    return log_load if log_load < _LOG_TINY else math.log(-math.expm1(-math.exp(log_load)))
