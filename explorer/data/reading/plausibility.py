"""Whether a meaning of the status codes gives data that looks like a real test."""

import numpy as np

from explorer.data.life import LifeData
from explorer.data.reading.vocabulary import FALSE, STATES, TRUE
from explorer.numerics.arrays import Array


def argues_against(lower: Array, upper: Array, count: Array) -> bool:
    """Whether the failures look like survivors, and the survivors like failures.

    Survivors leave last and together, when a test ends. Failures come earlier, and one by one.
    """
    failed, running = (lower == upper) & (count > 0), (upper == np.inf) & (count > 0)
    if not failed.any() or not running.any():
        return False
    ties = []
    for rows in (failed, running):
        ages, ids = np.unique(lower[rows], return_inverse=True)
        units = np.bincount(ids, count[rows])
        ties.append((ages, units, units[units >= 3].sum() / units.sum()))
    (ages, units, tied), (other_ages, other_units, other_tied) = ties
    singly = np.median(other_units) <= max(3, units.max() / 20)
    if ages[-1] <= other_ages[-1] or other_ages.size < 3 or not singly:
        return False
    if ages[0] > other_ages[-1] and (units.max() >= 3 or min(ages.size, other_ages.size) >= 5):
        return True
    heaped = units[-1] >= max(3, 3 * other_units.max(), 3 * np.median(units[:-1].tolist() or [0]))
    later = np.average(ages, weights=units) > np.average(other_ages, weights=other_units)
    crowded = tied > 0.6 and other_tied < 0.2 and units.max() >= 2 * other_units.max()
    return bool(later and (heaped or crowded))


def oddness(written: str, data: LifeData) -> tuple[bool, bool]:
    """A key that sorts the meanings of the codes, the likeliest first."""
    codes = {entry.rpartition("=")[0] for entry in written.split(",")}
    failed, running = data.is_failure, data.is_suspension
    unusual = len(codes) >= 2 and not codes & (TRUE | FALSE | STATES.keys()) - {"1"}
    younger = bool(unusual and failed.any() and running.any()) and (
        np.average(data.lower[running], weights=data.count[running])
        < np.average(data.lower[failed], weights=data.count[failed])
    )
    return argues_against(data.lower, data.upper, data.count), bool(younger)
