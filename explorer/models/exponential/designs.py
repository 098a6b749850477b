"""The two test designs of Gåsemyr and Natvig, and the information that each keeps."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import lambertw

from explorer.data.life import LifeData
from explorer.errors import InputError, positive
from explorer.models.anchors import telling
from explorer.numerics.arrays import Array, numbers


def inspected_once(lives: Array, inspections: ArrayLike, unit: str = "") -> LifeData:
    """Example 1: the units take the inspection times in turn, and are found failed or working."""
    times = np.ravel(numbers(inspections, "inspections"))
    if not times.size or ((times <= 0) | (times == np.inf)).any():
        raise InputError("inspections needs finite times greater than 0.", "inspections")
    times = np.resize(times, lives.size)
    return LifeData(left=times[lives <= times], suspensions=times[lives > times], unit=unit)


def monitored(lives: Array, start: float, end: float, unit: str = "") -> LifeData:
    """Example 2: only failures between `start` and `end` are seen as they happen."""
    start, end = positive(start, "start", or_zero=True), positive(end, "end")
    if end < start:
        raise InputError(f"The window ends ({end:g}) before it starts ({start:g}).", "end")
    early, late = lives <= start, lives > end
    return LifeData(
        lives[~early & ~late], np.full(late.sum(), end), np.full(early.sum(), start), unit=unit
    )


def information(start: ArrayLike, end: ArrayLike) -> Array:
    """A unit's Fisher information on log θ, as a share of that in its exact failure time.

    The window's ends are in mean lives. One inspection is a window of no length.
    """
    first, last = np.clip(start, 1e-300, 700), np.asarray(end, dtype=float)
    return first * first / np.expm1(first) + np.exp(-first) - np.exp(-last)


def best_inspection() -> float:
    """The age, in mean lives, at which one inspection tells most: the root of z = 2 - 2 exp(-z)."""
    return 2 + float(lambertw(-2 * np.exp(-2)).real)


def rough_mean_life(data: LifeData) -> float:
    """The time on test per failure, with each untimed failure halfway through its interval.

    No wait within an interval averages more than the mean life, so longer ones count as that.
    """
    data = telling(data)
    (lower, upper), count = data.failure_window, data.count
    untimed = (lower < upper) & (upper < np.inf)
    order = np.argsort((upper - lower)[untimed])
    waits, units = (upper - lower)[untimed][order] / 2, count[untimed][order]
    on_test = count @ (lower - data.entry_ages) + np.r_[0, np.cumsum(units * waits)]
    means = on_test / np.maximum(data.n_failures + np.r_[0, np.cumsum(units)], 1)
    # Units that all failed as they entered were on test for no time, so their ages must serve.
    return float(means[means > 0].min() if means.any() else count @ lower / data.n_units)
