"""A simulated accelerated test."""

from functools import cache

import numpy as np

from explorer.data.life import LifeData

#: The truth behind the simulation: a Weibull shape, its scale at 125 °C, and the energy in eV.
SHAPE, SCALE, ENERGY = 2.0, 1500.0, 0.75
_UNITS = {85.0: 60, 105.0: 45, 125.0: 30, 145.0: 30, 175.0: 20}
_HOURS = 3000.0


@cache
def capacitor_test(overstressed: bool = False) -> LifeData:
    """A simulated test of 165 capacitors at four temperatures, stopped at 3,000 hours.

    Parameters
    ----------
    overstressed : bool
        Add 20 units at 175 °C, where another mechanism makes life six times shorter.

    Returns
    -------
    LifeData
        With the covariate "Celsius".
    """
    celsius = np.repeat(list(_UNITS), list(_UNITS.values()))
    scales = SCALE * np.exp(ENERGY * 11604.518 * (1 / (celsius + 273.15) - 1 / 398.15))
    hazards = -np.log1p(-np.random.default_rng(0).random(celsius.size))
    lives = np.ceil(scales * hazards ** (1 / SHAPE) / np.where(celsius > 150, 6, 1))
    upper = np.where(lives <= _HOURS, lives, np.inf)
    data = LifeData.from_rows(
        np.minimum(lives, _HOURS), upper, covariates={"Celsius": celsius}, unit="hours"
    )
    return data.take(np.flatnonzero(overstressed | (celsius < 150))).merged()
