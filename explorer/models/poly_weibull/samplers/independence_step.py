"""A Metropolis-Hastings independence step in all parameters, with the causes summed out.

Labels hold the parameters near where they have just been, and the more failures the more
firmly. A proposal from a Student t fitted to the burn-in ignores where the chain is, so one
that is accepted is a fresh start. The coordinates are each cause's log G = log((S(β) + b)/θ^β),
which the labels make independent of β, and then each continuous shape's position z.
"""

import math
from typing import NamedTuple

import numpy as np

from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel_part

_HALF_DEGREES = 4
_DRAWS_PER_COORDINATE = 10


class Proposal(NamedTuple):
    """A multivariate t: its centre, a Cholesky factor and that factor's inverse."""

    centre: Array
    factor: Array
    inverse: Array


def no_proposal() -> Proposal:
    return Proposal(np.empty(0), np.empty((0, 0)), np.empty((0, 0)))


def fitted_proposal(points: Array) -> Proposal:
    """The proposal for a chain that visited these points, of shape (coordinates, sweeps)."""
    size, sweeps = points.shape
    if sweeps < _DRAWS_PER_COORDINATE * size:
        return no_proposal()
    try:
        factor = np.linalg.cholesky(np.atleast_2d(np.cov(points)))
    except np.linalg.LinAlgError:
        return no_proposal()
    return Proposal(points.mean(axis=1), factor.copy(), np.linalg.inv(factor).copy())


@kernel_part
def propose(there: Array, here: Array, proposal: Proposal, rng: np.random.Generator) -> float:
    """Fill `there` with a proposal, and return log q(here)/q(there)."""
    size, half_chi_square, near, far = proposal.centre.size, 0.0, 0.0, 0.0
    for _ in range(_HALF_DEGREES):
        half_chi_square += rng.standard_exponential()
    stretch = math.sqrt(_HALF_DEGREES / half_chi_square)
    for k in range(size):
        there[k] = proposal.centre[k]
    for k in range(size):
        step, score = stretch * rng.standard_normal(), 0.0
        for i in range(k, size):
            there[i] += proposal.factor[i, k] * step
        for i in range(k + 1):
            score += proposal.inverse[k, i] * (here[i] - proposal.centre[i])
        near += score * score
        far += step * step
    degrees = 2 * _HALF_DEGREES
    return (degrees + size) / 2 * math.log((degrees + far) / (degrees + near))
