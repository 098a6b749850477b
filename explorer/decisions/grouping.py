"""Pooling nearly equal times, so that a file of a million rows costs what a small one does."""

from functools import lru_cache

import numpy as np

from explorer.data.life import LifeData
from explorer.numerics.arrays import Array


def bin_numbers(times: Array, bins: int) -> Array:
    """Number each time by a bin that is narrow both in time and in its logarithm.

    Zero and infinity get bins of their own. Up to `bins` distinct times are all kept apart.
    """
    inside = times[(times > 0) & (times < np.inf)]
    edges = np.unique(inside)
    if edges.size > bins:
        even = np.linspace(edges[0], edges[-1], bins * 2 // 3)
        edges = np.union1d(even, np.geomspace(edges[0], edges[-1], bins // 3))
    return np.searchsorted(np.r_[edges, np.inf], times, "right")


def pooled(values: Array, counts: Array, group: Array) -> Array:
    """Each group's mean, which leaves an error of the second order in the bin's width."""
    return np.bincount(group, values * counts) / np.bincount(group, counts)


@lru_cache(maxsize=2)
def pooled_rows(data: LifeData, bins: int = 2048) -> LifeData:
    """The data with equal rows merged, and nearly equal ones too if there are many."""
    data = data.merged()
    if data.lower.size <= bins:
        return data
    lower, upper = bin_numbers(data.lower, bins), bin_numbers(data.upper, bins)
    # A narrow interval is placed by its upper end. A wide one has two ends, in coarser bins.
    narrow = data.is_interval & (data.lower > 0.95 * data.upper)
    spans = data.is_interval & ~narrow
    lower[narrow] = 2 * bins
    lower[spans] = -1 - bin_numbers(data.lower[spans], bins // 16)
    upper[spans] = -1 - bin_numbers(data.upper[spans], bins // 16)
    code = {names: i for i, names in enumerate(dict.fromkeys(data.causes or ()))}
    causes = np.array([code[names] for names in data.causes]) if data.causes else 0
    keys = (causes * 4 * bins + lower) * 4 * bins + upper
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    return data.replace(
        lower=pooled(data.lower, data.count, group),
        upper=pooled(data.upper, data.count, group),
        count=np.bincount(group, data.count),
        causes=data.causes and [data.causes[row] for row in first],
    )
