"""When, and of what, a unit failed that was only found failed."""

import math

import numpy as np

from explorer.models.poly_weibull.labels import exponentiate, pick_cause
from explorer.numerics.arrays import Array
from explorer.numerics.bare_jit import bare_kernel

_MOST_TRIES = 40
# Below this log, 1 - exp(-x) is x to double precision.
_LOG_TINY = -37.0


@bare_kernel
def impute(
    times: Array,
    labels: Array,
    spans: Array,
    counts: Array,
    possible: Array,
    shapes: Array,
    log_scales: Array,
    scratch: Array,
    rng: np.random.Generator,
) -> None:
    """Redraw each unit's log time and cause from h_j(t) R(t) on its row's span of log times.

    A cause is proposed by its chance of striking in the span were it alone, with a time from
    its own law; the pair stands if no other cause strikes first. One try in `causes` succeeds
    unless the row rules out a strong cause. A unit that runs out of tries keeps its values,
    which is still exact: the chance of that does not depend on them. `scratch` has three rows.
    """
    causes = shapes.size
    odds, starts, gains = scratch[0], scratch[1], scratch[2]
    unit = 0
    for row in range(counts.size):
        low, high = spans[row, 0], spans[row, 1]
        for j in range(causes):
            # The logs of the cumulative hazard at the span's start, and of its gain over the span.
            starts[j] = shapes[j] * (low - log_scales[j])
            part = -math.expm1(shapes[j] * (low - high))
            gains[j] = shapes[j] * (high - log_scales[j]) + math.log(part)
            strike = gains[j]
            if strike > _LOG_TINY:
                strike = math.log(-math.expm1(-math.exp(strike)))
            odds[j] = strike if possible[row, j] else -np.inf
        total = exponentiate(odds)
        for _ in range(counts[row]):
            for _ in range(_MOST_TRIES):
                j, level = pick_cause(odds, rng.random() * total), 1 - rng.random()
                if gains[j] > _LOG_TINY:
                    step = math.log(-math.log1p(level * math.expm1(-math.exp(gains[j]))))
                else:
                    step = gains[j] + math.log(level)
                log_load = max(step, starts[j]) + math.log1p(math.exp(-abs(step - starts[j])))
                time = min(max(log_scales[j] + log_load / shapes[j], low), high)
                rivals = 0.0
                for k in range(causes):
                    if k != j:
                        part = -math.expm1(shapes[k] * (low - time))
                        rivals += math.exp(shapes[k] * (time - log_scales[k])) * part
                if rng.random() < math.exp(-rivals):
                    times[unit], labels[unit] = time, j
                    break
            unit += 1
