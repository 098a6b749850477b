"""Hybrid and progressive censoring. Types I and II are `LifeData.stopped_at(_failure)`."""

import numpy as np
from numpy.typing import ArrayLike

from explorer.data.life import LifeData
from explorer.data.support import supported_life_data
from explorer.errors import InputError, positive, whole
from explorer.models.posterior import MAX_DRAWS, generator
from explorer.numerics.arrays import numbers


def censor_hybrid(data: LifeData, r: int, time: float, *, whichever: str = "first") -> LifeData:
    """The data had the test ended at the r-th failure or at `time`, whichever is first or last."""
    if whichever not in ("first", "last"):
        raise InputError(f"whichever must be 'first' or 'last', not {whichever!r}.", "whichever")
    by_time = supported_life_data(data, "Hybrid censoring").stopped_at(positive(time, "time"))
    failure_first = by_time.n_failures >= whole(r, "r", 1, data.n_units)
    return data.stopped_at_failure(r) if failure_first == (whichever == "first") else by_time


def censor_progressive(data: LifeData, removals: ArrayLike, *, seed: int | None = None) -> LifeData:
    """The data had `removals[i]` survivors, picked at random, been withdrawn at failure i + 1.

    `data` is a complete sample, and the failures and removals must add up to its size.
    """
    data = supported_life_data(data, "Progressive censoring")
    if data.n_failures != data.n_units or data.n_units > MAX_DRAWS:
        raise InputError(
            f"Progressive censoring needs a complete sample of at most {MAX_DRAWS:,}.", "data"
        )
    plan = [whole(count, "removals") for count in np.ravel(numbers(removals, "removals"))]
    if not plan or len(plan) + sum(plan) != data.n_units:
        raise InputError(
            f"{len(plan):,} failures and {sum(plan):,} removals do not add up to the "
            f"{data.n_units:,} units; change the last removal.",
            "removals",
        )
    rows = np.repeat(np.arange(data.lower.size), data.count)
    rows = rows[np.argsort(data.lower[rows], kind="stable")]
    lives = data.lower[rows]
    # Withdrawing in the order of one shuffle picks evenly among those that are left.
    shuffled = iter(generator(seed).permutation(lives.size).tolist())
    gone, by_life, seen = [False] * lives.size, iter(range(lives.size)), []
    left: list[int] = []
    for count in plan:
        seen.append(next(unit for unit in by_life if not gone[unit]))
        gone[seen[-1]] = True
        for _ in range(count):
            left.append(next(unit for unit in shuffled if not gone[unit]))
            gone[left[-1]] = True
    times = lives[seen]
    if data.covariates:
        ends = {"lower": np.repeat(times, plan), "upper": np.full(len(left), np.inf)}
        units = data.take(rows[seen], count=None), data.take(rows[left], count=None, **ends)
        return units[0] + units[1]
    withdrawn = LifeData.from_rows(times, np.full(times.size, np.inf), plan, unit=data.unit)
    return LifeData(times, unit=data.unit) + withdrawn
