"""The rows from which a default prior may take its scale of time.

A row that tells nothing leaves the likelihood as it was, so it must not move the prior either.
"""

import numpy as np

from explorer.data.life import LifeData
from explorer.numerics.arrays import Array

#: A unit found failed at this many times the oldest age that any unit reached was sure to be.
FAR = 4.0
# A unit watched for this share of the usual time was sure to be still running.
_BRIEF = 1e-3


def telling_rows(data: LifeData) -> Array:
    """Which rows say something of the ages at which units fail; all, if none does.

    Left out are a survivor that was hardly watched, a unit found failed long after any was seen
    to work, and one known only to have failed between its entry and its truncation age.
    """
    (lower, upper), entry = data.failure_window, data.entry_ages
    running = upper == np.inf
    found = (lower == entry) & (lower < upper) & ~running
    telling = ~(found & (upper == data.truncation_ages))
    if not telling.any():
        return ~telling
    watched = np.where(running, lower, upper) - entry
    if (running & (watched < _BRIEF * watched.max())).any():
        usual = _usual_watch(
            watched[telling], data.count[telling], running[telling], found[telling]
        )
        telling &= ~(running & (watched < _BRIEF * usual))
    reached = lower[telling & ~found].max(initial=0) or upper[telling].min()
    return telling & ~(found & (upper > FAR * reached))


def _usual_watch(watched: Array, count: Array, running: Array, found: Array) -> float:
    """The median over timed failures; else over survivors as old as the failed; else over all."""
    rows = ~running & ~found
    if not rows.any():
        rows = running & (FAR * watched >= watched[found].min(initial=watched.max()))
    if not rows.any():
        rows = ~rows
    return float(np.quantile(watched[rows], 0.5, weights=count[rows], method="inverted_cdf"))


def telling(data: LifeData) -> LifeData:
    """The data without the rows that tell nothing."""
    rows = telling_rows(data)
    return data if rows.all() else data.take(rows)


def oldest_age(data: LifeData) -> float:
    """The oldest age that a unit is known to have reached; without one, the first inspection."""
    lower, upper = data.failure_window
    seen = (lower > data.entry_ages) | (lower == upper)
    return float(lower[seen].max() if seen.any() else upper.min())
