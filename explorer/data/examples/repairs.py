"""Simulated repair histories."""

from functools import cache

import numpy as np

from explorer.data.life import LifeData
from explorer.data.repairs import repair_data

#: The power-law process behind the simulation, and the sd of the trucks' own multiples of its rate.
SHAPE, SCALE, SPREAD = 1.5, 400.0, 0.5


@cache
def truck_repairs() -> LifeData:
    """Simulated repairs of 30 trucks, now from two to six years old, in days.

    Repairs come faster with age, and some trucks need more of them than others.
    """
    rng = np.random.default_rng(0)
    rows = []
    for number, end in enumerate(np.linspace(2190, 740, 30).round(), 1):
        factor = rng.gamma(SPREAD**-2, SPREAD**2)
        shares = np.sort(rng.random(rng.poisson(factor * (end / SCALE) ** SHAPE)))
        ages = np.ceil(end * shares ** (1 / SHAPE))
        rows += [(f"T{number:02}", age, i < ages.size) for i, age in enumerate([*ages, end])]
    trucks, days, repaired = zip(*rows, strict=True)
    return repair_data(trucks, days, repaired, unit="days", column="truck")
