"""The shape's conditional density and its rejection sampler: Berger and Sun (1992), (41), A2.

    h(β) = log prior(β) + (N + 1) log β + C β - Σ_i w_i exp(β x_i),    x_i = log(t_i/θ)

The last sum is (S(β) + b)/θ^β, with b as one more row. `coefficients` holds the prior, in the form
(β - low)^P (high - β)^Q exp(-rate β), and then N + 1 and C.
"""

import math

import numpy as np

from explorer.errors import InputError
from explorer.models.priors import Beta, Gamma, Prior
from explorer.numerics.arrays import Array
from explorer.numerics.jit import bare_kernel
from explorer.numerics.sampling.envelope import (
    POINT,
    SLOPE,
    VALUE,
    close_hull,
    crossing,
    envelope,
    propose,
    squeeze,
)

LOW, HIGH, LOW_POWER, HIGH_POWER, RATE, LOG_POWER, LINEAR = range(7)
SQUEEZED, ACCEPTED, REJECTED = range(3)
# s1 and s3 stand this many standard deviations from the mode, which suits a normal density.
TANGENT_DISTANCE = 1.6
_MOST_PROPOSALS = 10_000


def prior_coefficients(prior: Prior) -> list[float]:
    """The prior's part of `coefficients`, with room for the rest."""
    if isinstance(prior, Gamma) and prior.a >= 1:
        return [prior.shift, math.inf, prior.a - 1, 0, prior.b, 0, 0]
    if isinstance(prior, Beta) and min(prior.p, prior.q) >= 1:
        return [prior.low, prior.high, prior.p - 1, prior.q - 1, 0, 0, 0]
    raise InputError(
        f"The paper's sampler needs a log-concave shape prior (Gamma with a ≥ 1, or Beta with "
        f"p, q ≥ 1), and {prior} is not one. Use method='auto'.",
        "method",
    )


@bare_kernel
def log_density(
    shape: float, coefficients: Array, x: Array, w: Array
) -> tuple[float, float, float]:
    """h, h' and h'' at a shape inside the support."""
    slope = coefficients[LINEAR] - coefficients[RATE]
    value = slope * shape + coefficients[LOG_POWER] * math.log(shape)
    slope += coefficients[LOG_POWER] / shape
    curve = -coefficients[LOG_POWER] / (shape * shape)
    for end, power in (
        (coefficients[LOW], coefficients[LOW_POWER]),
        (coefficients[HIGH], coefficients[HIGH_POWER]),
    ):
        if power > 0:
            gap = shape - end
            value += power * math.log(abs(gap))
            slope += power / gap
            curve -= power / (gap * gap)
    for i in range(x.size):
        load = w[i] * math.exp(min(shape * x[i], 600.0))
        value -= load
        slope -= load * x[i]
        curve -= load * x[i] * x[i]
    return value, slope, curve


@bare_kernel
def find_mode(
    start: float, coefficients: Array, x: Array, w: Array, slack: float
) -> tuple[float, float]:
    """The mode to within `slack` spreads, and the spread. The mode may be an end of the support."""
    low, high, shape, spread = coefficients[LOW], coefficients[HIGH], start, 0.0
    for _ in range(200):
        _, slope, curve = log_density(shape, coefficients, x, w)
        spread = 1 / max(math.sqrt(-curve), abs(slope))
        if slope > 0:
            low = shape
        else:
            high = shape
        step = -slope / curve
        if min(abs(step), high - low) < slack * spread:
            break
        inside = low < shape + step < high
        shape = shape + step if inside else 0.5 * (low + high)
    return shape, spread


@bare_kernel
def build_hull(hull: Array, s1: float, s3: float, coefficients: Array, x: Array, w: Array) -> None:
    """Tangents at s1, s3 and s2, where those two cross."""
    for i in (0, 2, 1):
        hull[POINT, i] = s1 if i == 0 else s3 if i == 2 else crossing(hull, 0, 2)
        hull[VALUE, i], hull[SLOPE, i], _ = log_density(hull[POINT, i], coefficients, x, w)
    close_hull(hull, coefficients[LOW], coefficients[HIGH])


@bare_kernel
def tangent_points(
    mode: float, below: float, above: float, coefficients: Array, x: Array, w: Array
) -> tuple[float, float]:
    """s1 and s3 at these distances from the mode, kept inside the support.

    The paper asks for h'(s1) > 0 > h'(s3), which has no solution when the mode is at an end.
    Only an unbounded side needs its slope to point inwards.
    """
    s1 = max(mode - below, coefficients[LOW] + 0.1 * (mode - coefficients[LOW]))
    if coefficients[HIGH] < np.inf:
        return s1, min(mode + above, coefficients[HIGH] - 0.1 * (coefficients[HIGH] - mode))
    while log_density(mode + above, coefficients, x, w)[1] >= 0:
        above *= 2
    return s1, mode + above


@bare_kernel
def judge(hull: Array, shape: float, log_u: float, coefficients: Array, x: Array, w: Array) -> int:
    """The fate of a proposal. h is evaluated only if the squeeze cannot decide."""
    if not coefficients[LOW] < shape < coefficients[HIGH]:
        return REJECTED
    height = envelope(hull, shape) + log_u
    if height <= squeeze(hull, shape):
        return SQUEEZED
    return ACCEPTED if height <= log_density(shape, coefficients, x, w)[0] else REJECTED


@bare_kernel
def draw_shape(
    current: float,
    coefficients: Array,
    x: Array,
    w: Array,
    hull: Array,
    tally: Array,
    rng: np.random.Generator,
) -> float:
    """One exact draw from exp(h), or NaN if every proposal fails. `tally` counts the fates."""
    mode, spread = find_mode(current, coefficients, x, w, 0.3)
    reach = TANGENT_DISTANCE * spread
    s1, s3 = tangent_points(mode, reach, reach, coefficients, x, w)
    build_hull(hull, s1, s3, coefficients, x, w)
    for _ in range(_MOST_PROPOSALS):
        shape = propose(hull, rng.random(), rng.random())
        fate = judge(hull, shape, math.log(rng.random()), coefficients, x, w)
        tally[fate] += 1
        if fate != REJECTED:
            return shape
    return np.nan
