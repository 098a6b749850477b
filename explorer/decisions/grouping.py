"""Pooling nearly equal times, so that a file of a million rows costs what a small one does."""

from collections.abc import Iterable

import numpy as np

from explorer.data.columns import data_cache
from explorer.data.covariates import level_codes
from explorer.data.life import LifeData
from explorer.numerics.arrays import Array

_FEWEST_BINS = 8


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


def group_numbers(keys: Iterable[Array]) -> Array:
    """Number the rows from 0 so that those equal in every key, of whole numbers, share a number."""
    group = np.zeros(1, np.int64)
    for key in keys:
        low, size = key.min(initial=0), int(key.max(initial=0)) - int(key.min(initial=0)) + 1
        if int(group.max(initial=0)) * size > 2**61:
            group = np.unique(group, return_inverse=True)[1]
        group = group * size + (key.astype(np.int64) - low)
    return np.unique(group, return_inverse=True)[1]


@data_cache(maxsize=4)
def pooled_rows(data: LifeData, bins: int = 2048, cuts: tuple[float, ...] = ()) -> LifeData:
    """The data with equal rows merged, and nearly equal ones too if there are many.

    Rows that differ in cause or in a covariate are never pooled. With entry or truncation ages,
    the bins widen until about 4 × `bins` rows are left, and none straddles one of the `cuts`.
    """
    data = data.merged()
    if data.lower.size <= bins:
        return data
    code = {names: i for i, names in enumerate(dict.fromkeys(data.causes or ()))}
    kinds = [np.array([code[names] for names in data.causes])] if data.causes else []
    kinds += [level_codes(column) for column in data.covariates.values()]
    if data.entry is None and data.truncation is None:
        group = group_numbers([*kinds, *_end_bins(data, bins)])
    else:
        group = _truncated_groups(data, bins, cuts, kinds)
    columns = {name: getattr(data, name) for name in ("lower", "upper", "entry", "truncation")}
    means = {name: pooled(x, data.count, group) for name, x in columns.items() if x is not None}
    first = np.unique(group, return_index=True)[1]
    return data.take(first, count=np.bincount(group, data.count), **means)


def _end_bins(data: LifeData, bins: int) -> tuple[Array, Array]:
    lower, upper = bin_numbers(data.lower, bins), bin_numbers(data.upper, bins)
    # A narrow interval is placed by its upper end. A wide one has two ends, in coarser bins.
    narrow = data.is_interval & (data.lower > 0.95 * data.upper)
    spans = data.is_interval & ~narrow
    lower[narrow] = 2 * bins
    lower[spans] = -1 - bin_numbers(data.lower[spans], bins // 16)
    upper[spans] = -1 - bin_numbers(data.upper[spans], bins // 16)
    return lower, upper


def _truncated_groups(
    data: LifeData, bins: int, cuts: tuple[float, ...], kinds: list[Array]
) -> Array:
    lower, upper = data.failure_window
    entry, truncation = data.entry_ages, data.truncation_ages
    upper = np.where(data.is_failure | data.is_suspension, np.inf, upper)
    ages = [lower, upper, *(x for x in (data.entry, data.truncation) if x is not None)]
    kinds = [*kinds, data.is_failure, data.is_suspension, data.lower <= entry]
    kinds += [np.searchsorted(cuts, x) for x in ages if cuts]
    if data.truncation is not None:
        # The conditional law changes ever faster as the truncation age nears.
        left = np.clip(1 - lower / truncation, 1e-6, 1 / 16)
        kinds += [np.floor(np.log2(left)).astype(np.int64), data.upper >= truncation]
    kind = group_numbers(kinds)
    most = 4 * bins + kind.max()
    while True:
        group = group_numbers([kind, *(bin_numbers(x, bins) for x in ages)])
        if group.max() < most or bins <= _FEWEST_BINS:
            return group
        bins = max(int(bins / min(max((group.max() / most) ** 0.7, 1.3), 4)), _FEWEST_BINS)
