"""Simulated lots of bearings from two suppliers."""

from functools import cache

import numpy as np

from explorer.data.life import LifeData

#: Behind the simulation: the Weibull shape, each supplier's median scale, and the sd of the log
#: scale from lot to lot.
SHAPE, SCALES, SPREAD = 2.0, {"Acme": 2000.0, "Borg": 2900.0}, 0.3
_LOTS_EACH, _END = 12, 2500.0


@cache
def supplier_lots() -> LifeData:
    """Simulated bearings: 12 lots from each of two suppliers, with 4 to 12 tested from each lot.

    The test stops at 2,500 hours. The covariates are "supplier" and "lot".
    """
    rng = np.random.default_rng(0)
    suppliers = np.repeat(list(SCALES), _LOTS_EACH).tolist()
    lots = [(name, f"L{k:02}") for k, name in enumerate(suppliers, 1)]
    scales = [SCALES[name] for name, _ in lots] * np.exp(rng.normal(0, SPREAD, len(lots)))
    rows = np.repeat(np.arange(len(lots)), rng.integers(4, 13, len(lots)))
    lives = np.ceil(scales[rows] * rng.weibull(SHAPE, rows.size))
    columns = {"supplier": [lots[k][0] for k in rows], "lot": [lots[k][1] for k in rows]}
    upper = np.where(lives <= _END, lives, np.inf)
    return LifeData.from_rows(np.minimum(lives, _END), upper, covariates=columns, unit="hours")
