"""What a column's values suggest, whatever its heading. These are signs: they lead to questions.

All of them take the rows of `Column.glance`, so their cost does not grow with the file.
"""

import re

import numpy as np

from explorer.data.reading.table import Column
from explorer.data.reading.vocabulary import describes
from explorer.numerics.arrays import Array


def is_open(column: Column) -> bool:
    """Whether it holds numbers, and its heading does not say that they describe the units."""
    return column.holds_numbers and not describes(column.name) and not column.counts_rows


def is_whole(values: Array) -> bool:
    known = values[~np.isnan(values)]
    return bool(known.size and np.isfinite(known).all() and ((known >= 0) & (known % 1 == 0)).all())


def are_levels(values: Array) -> bool:
    """Whether a few values each come back about as often, as the levels of a test do."""
    uses = np.unique(values[~np.isnan(values)], return_counts=True)[1]
    return bool(1 < uses.size <= 12 and uses.min() >= max(2, 0.2 * uses.max()))


def is_schedule(times: Array) -> bool:
    """Whether the times look planned, as those of inspections do, and not like failures."""
    planned = np.unique(times[np.isfinite(times)])
    if planned.size < 3:
        return False
    steps = np.unique(np.round(np.diff(planned) / planned[-1], 9), return_counts=True)[1]
    if steps.max() >= max(2, 0.6 * (planned.size - 1)):
        return True
    if not is_whole(planned) or planned[-1] > 1e15:
        return False
    step = np.gcd.reduce(planned.astype(np.int64))
    return bool(step >= 6 and planned[-1] <= 8 * step * planned.size)


def chance_of_order(low: Array, high: Array) -> float:
    """The chance that no row has `low` above `high`, were the two columns paired at random."""
    ahead = np.arange(low.size)
    places = high.size - np.searchsorted(np.sort(high), np.sort(low)[::-1]) - ahead
    return float(np.prod(np.maximum(places, 0) / (low.size - ahead)))


def trend(x: Array, y: Array) -> float:
    """The correlation of the ranks; 0 where either is constant."""
    known = np.isfinite(x) & np.isfinite(y)
    ranks = [np.unique(values[known], return_inverse=True)[1] for values in (x, y)]
    return float(np.corrcoef(ranks[0], ranks[1])[0, 1]) if all(r.any() for r in ranks) else 0.0


def are_labels(column: Column) -> bool:
    """Whether its words only tell things apart: A and B, I and II, Mk1 and Mk2."""
    cells = {cell.lower() for cell in column.sample}
    if len(cells) < 2 or "" in column.distinct:
        return False
    if cells <= set("abcde") and {"a", "b"} <= cells:
        return True
    if cells <= {"i", "ii", "iii", "iv"} or cells in ({"x", "y"}, {"x", "y", "z"}):
        return True
    stems = {re.sub(r"[ _-]?\d+$|[ _-][a-z]$", "#", cell) for cell in cells}
    return column.holds_words and all(stem.endswith("#") for stem in stems)


def level_ids(column: Column) -> Array:
    """A number for each different cell."""
    ids: dict[str, int] = {}
    return np.array([ids.setdefault(column.cells[at], len(ids)) for at in column.glance.tolist()])
