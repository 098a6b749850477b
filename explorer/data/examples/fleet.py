"""A simulated fleet in service."""

from functools import cache

import numpy as np

from explorer.data.life import LifeData

#: The Weibull causes behind the simulation: faults of assembly, and wear.
SHAPES, SCALES = (0.55, 4.0), (600_000.0, 17_000.0)


@cache
def pump_fleet() -> LifeData:
    """A simulated fleet of 360 pumps, ten a month for three years, each run 500 hours a month.

    A pump fails at the first of two Weibull causes, which is not recorded.
    """
    ages = np.repeat(500.0 * np.arange(1, 37), 10)
    hazards = -np.log1p(-np.random.default_rng(0).random((ages.size, 2)))
    lives = np.ceil((hazards ** (1 / np.array(SHAPES)) * SCALES).min(axis=1))
    upper = np.where(lives <= ages, lives, np.inf)
    return LifeData.from_rows(np.minimum(lives, ages), upper, unit="hours").merged()
