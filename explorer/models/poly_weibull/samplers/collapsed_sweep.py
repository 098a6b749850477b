"""One collapsed Gibbs sweep: an independence step, the labels, then each shape and its scale.

Given the labels, a shape has the log density

    h(β) = log prior(β) + N log β + β Σ log t_i - (a + N) log(S(β) + b)

with the sum over its own N failures and times in units of the reference time. The scale then
follows from equation (36) of Berger and Sun (1992), so the pair moves as one block.
"""

import math
from typing import NamedTuple

import numpy as np

from explorer.models.poly_weibull.samplers.allocation import (
    FAILURES,
    LOG_TIME_SUM,
    Failures,
    draw_labels,
    normalise,
    pick,
    weigh_causes,
)
from explorer.models.poly_weibull.samplers.chains import (
    COUNT,
    LINEAR_TERM,
    LOG_EXPOSURE,
    LOG_SCALE,
    SHAPE,
    SHAPE_IN,
    log_gamma_draw,
)
from explorer.models.poly_weibull.samplers.exposure_table import Exposures, tabulated_log_exposure
from explorer.models.poly_weibull.samplers.imputation import (
    Found,
    add_exposure,
    found_log_likelihood,
    impute,
)
from explorer.models.poly_weibull.samplers.independence_step import Proposal, propose
from explorer.models.poly_weibull.samplers.shape_prior import KIND, LISTED, shape_at
from explorer.models.poly_weibull.samplers.shape_step import ACCEPTED, REJECTED
from explorer.numerics.arrays import Array
from explorer.numerics.jit import bare_kernel, inlined

# The rows of a state. OWN_EXPOSURE is log(S(β) + b) without the imputed times.
BETA, LOG_THETA, POSITION, LOG_PRIOR, LOG_BETA, OWN_EXPOSURE = range(6)
STATE_ROWS = 6
_MOST_SHRINKS = 200
_WIDEST_LOG_SHAPE = 600.0


class Priors(NamedTuple):
    """The prior, by cause. `listed` holds known and discrete shapes over their log weights."""

    a: Array
    priors: Array
    listed: Array


class Workspace(NamedTuple):
    """Room for a sweep. The first three hold the chain's own, and then a proposal's."""

    states: Array
    points: Array
    shares: Array
    allocated: Array
    odds: Array


@bare_kernel
def sweep(
    record: Array,
    prior: Priors,
    failures: Failures,
    found: Found,
    exposures: Exposures,
    widths: Array,
    proposal: Proposal,
    workspace: Workspace,
    tally: Array,
    rng: np.random.Generator,
) -> None:
    """Fill `record`, of shape (sweeps, 6, causes)."""
    a, priors, listed = prior
    state, other, allocated, odds = (
        workspace.states[0],
        workspace.states[1],
        workspace.allocated,
        workspace.odds,
    )
    for j in range(a.size):
        _place(state, j, state[POSITION, j], priors, exposures)
    for number in range(record.shape[0]):
        side = _independence_step(prior, failures, found, exposures, proposal, workspace, rng)
        draw_labels(allocated, workspace.shares[side], failures, rng)
        if found.times.size:
            impute(allocated, state[BETA], state[LOG_THETA], found, rng)
        for j in range(a.size):
            if priors[j, KIND] != LISTED:
                # Slice sampling by shrinkage: Neal (2003).
                here = state[POSITION, j]
                level = _log_density(state, j, a[j], allocated, found) - rng.standard_exponential()
                left = here - widths[j] * rng.random()
                right = left + widths[j]
                for _ in range(_MOST_SHRINKS):
                    z = left + (right - left) * rng.random()
                    _place(other, j, z, priors, exposures)
                    if _log_density(other, j, a[j], allocated, found) >= level:
                        _copy_cause(state, other, j)
                        tally[ACCEPTED] += 1
                        break
                    left, right = (z, right) if z < here else (left, z)
                    tally[REJECTED] += 1
            elif listed[j, 0, 0] < listed[j, 0, -1]:
                for k in range(odds.size):
                    odds[k] = listed[j, 1, k]
                    if odds[k] > -np.inf:
                        _place(other, j, listed[j, 0, k], priors, exposures)
                        odds[k] += _log_density(other, j, a[j], allocated, found)
                normalise(odds)
                _place(state, j, listed[j, 0, pick(odds, rng.random())], priors, exposures)
            count, shape = allocated[FAILURES, j], state[BETA, j]
            log_exposure = _log_exposure(state, j, found)
            state[LOG_THETA, j] = (log_exposure - log_gamma_draw(a[j] + count, rng)) / shape
            record[number, COUNT, j] = count
            record[number, SHAPE_IN, j] = record[number, SHAPE, j] = shape
            record[number, LOG_EXPOSURE, j] = log_exposure
            record[number, LOG_SCALE, j] = state[LOG_THETA, j]
            record[number, LINEAR_TERM, j] = allocated[LOG_TIME_SUM, j]


@inlined
def _place(state: Array, j: int, position: float, priors: Array, exposures: Exposures) -> None:
    """Move cause j's shape to a position z; a listed shape is its own position."""
    shape, log_prior = (
        (position, 0.0) if priors[j, KIND] == LISTED else shape_at(position, priors, j)
    )
    log_shape = math.log(shape)
    state[POSITION, j], state[BETA, j], state[LOG_BETA, j] = position, shape, log_shape
    state[LOG_PRIOR, j] = log_prior if abs(log_shape) < _WIDEST_LOG_SHAPE else -np.inf
    state[OWN_EXPOSURE, j] = tabulated_log_exposure(log_shape, j, exposures)


@inlined
def _copy_cause(state: Array, source: Array, j: int) -> None:
    for row in range(STATE_ROWS):
        state[row, j] = source[row, j]


@inlined
def _log_exposure(state: Array, j: int, found: Found) -> float:
    own = state[OWN_EXPOSURE, j]
    if not found.times.size:
        return own
    return add_exposure(own, state[BETA, j], found.times, found.latest[0], found.log_references[j])


@inlined
def _log_density(state: Array, j: int, a: float, allocated: Array, found: Found) -> float:
    """h, as a density of the position."""
    count = allocated[FAILURES, j]
    value = count * state[LOG_BETA, j] + state[BETA, j] * allocated[LOG_TIME_SUM, j]
    return state[LOG_PRIOR, j] + value - (a + count) * _log_exposure(state, j, found)


@inlined
def _independence_step(
    prior: Priors,
    failures: Failures,
    found: Found,
    exposures: Exposures,
    proposal: Proposal,
    workspace: Workspace,
    rng: np.random.Generator,
) -> int:
    """Try the step. Return which of `workspace.shares` holds (40) at the state afterwards."""
    a, priors, _ = prior
    state, other, here, there = (
        workspace.states[0],
        workspace.states[1],
        workspace.points[0],
        workspace.points[1],
    )
    gain = -weigh_causes(workspace.shares[0], state[BETA], state[LOG_THETA], failures)
    if not proposal.centre.size:
        return 0
    k = a.size
    for j in range(a.size):
        here[j] = state[OWN_EXPOSURE, j] - state[BETA, j] * state[LOG_THETA, j]
        if priors[j, KIND] != LISTED:
            here[k] = state[POSITION, j]
            k += 1
    gain += propose(there, here, proposal, rng)
    k = a.size
    for j in range(a.size):
        _copy_cause(other, state, j)
        if priors[j, KIND] != LISTED:
            _place(other, j, there[k], priors, exposures)
            k += 1
        other[LOG_THETA, j] = (other[OWN_EXPOSURE, j] - there[j]) / other[BETA, j]
        # The gamma prior and the survival of every unit: λ^a exp(-G), with λ = θ^-β.
        gain += other[LOG_PRIOR, j] - state[LOG_PRIOR, j] - math.exp(there[j]) + math.exp(here[j])
        gain += a[j] * (there[j] - other[OWN_EXPOSURE, j] - here[j] + state[OWN_EXPOSURE, j])
    gain += weigh_causes(workspace.shares[1], other[BETA], other[LOG_THETA], failures)
    if found.times.size:
        gain += found_log_likelihood(other[BETA], other[LOG_THETA], found)
        gain -= found_log_likelihood(state[BETA], state[LOG_THETA], found)
    if not gain > -rng.standard_exponential():
        return 0
    for j in range(a.size):
        _copy_cause(state, other, j)
    return 1
