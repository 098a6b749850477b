"""Simulated shipments and their returns."""

from functools import cache

import numpy as np

from explorer.data.life import LifeData
from explorer.data.warranty import warranty_data

#: The Weibull life behind the simulation, in months.
SHAPE, SCALE = 1.5, 130.0
#: One cohort has this multiple of the others' hazard.
BAD_COHORT, BAD_FACTOR = "Mar 2025", 3.0

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


@cache
def warranty_returns() -> LifeData:
    """Simulated returns of heat pumps, shipped from January 2024 to August 2025.

    Returns are counted from the month after shipment to September 2025. Lives are Weibull, and
    the cohort of March 2025 has three times the hazard of the others.
    """
    rng, shipped = np.random.default_rng(0), 1500 + 100 * np.arange(20)
    labels = [f"{_MONTHS[month % 12]} {2024 + month // 12}" for month in range(20)]
    returns = []
    for i, (label, size) in enumerate(zip(labels, shipped, strict=True)):
        factor = BAD_FACTOR if label == BAD_COHORT else 1.0
        periods = np.ceil(SCALE * (rng.exponential(size=size) / factor) ** (1 / SHAPE))
        returns.append([int((periods == k).sum()) for k in range(1, shipped.size - i + 1)])
    return warranty_data(shipped, returns, cohorts=labels, unit="months")
