"""Quasi-random (Hammersley) points. They are fixed, so curves made from them do not shimmer."""

from functools import lru_cache
from itertools import count, islice

import numpy as np
from scipy.special import ndtri

from explorer.numerics.arrays import Array, frozen


@lru_cache(maxsize=32)
def quasi_random_points(size: int, dimensions: int) -> Array:
    """A scrambled Hammersley set in the open unit cube, of shape (dimensions, size).

    Every coordinate holds each of the midpoints (i + ½)/size once; the first is in order.
    SciPy's Sobol points would bring in `scipy.stats`, at 47 MiB per visitor.
    """
    rng = np.random.default_rng(0)
    primes = (n for n in count(2) if all(n % d for d in range(2, n)))
    ranks = [np.arange(size)]
    for base in islice(primes, dimensions - 1):
        rest, value, place = np.arange(size), np.zeros(size), 1.0
        while rest.any():
            place /= base
            value += place * rng.permutation(base)[rest % base]
            rest //= base
        ranks.append(np.argsort(np.argsort(value)))
    return frozen((np.array(ranks) + 0.5) / size)


@lru_cache(maxsize=32)
def quasi_random_normals(size: int, dimensions: int) -> Array:
    """The standard normal quantiles of `quasi_random_points`."""
    return frozen(ndtri(quasi_random_points(size, dimensions)))


def pick(weights: Array, levels: Array) -> Array:
    """The index at which the cumulative share of `weights` passes each level."""
    totals = np.cumsum(weights)
    return np.minimum(np.searchsorted(totals, levels * totals[-1], "right"), weights.size - 1)
