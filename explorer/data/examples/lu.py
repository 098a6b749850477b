"""The data of Lu (1991)."""

from functools import cache

import numpy as np

from explorer.data.examples.table import example_columns
from explorer.data.life import LifeData
from explorer.data.paired import PairedData


@cache
def motors(first: str = "phase", second: str = "ground") -> PairedData:
    """Two of the "turn", "phase" and "ground" insulations of ten motors run at 220 °C.

    From Nelson's Class H insulation test, as Lu (1991), section 2, gives it: in weeks of 120 hours.
    """
    table = {
        name: np.array(column, float) for name, column in example_columns("motor_systems").items()
    }
    times = table[f"{first}_time"], table[f"{second}_time"]
    failed = table[f"{first}_failed"], table[f"{second}_failed"]
    return PairedData(*times, *failed, unit="weeks", labels=(first, second))


@cache
def motor_components() -> tuple[LifeData, LifeData]:
    """Simulated separate tests of ten phase and nine ground insulations: Lu (1991), section 2."""
    table = example_columns("motor_components")
    times = np.array(table["time"], float)
    upper = np.where(np.array(table["failed"]) == "1", times, np.inf)
    phase = np.array(table["component"]) == "phase"
    return (
        LifeData.from_rows(times[phase], upper[phase], unit="weeks"),
        LifeData.from_rows(times[~phase], upper[~phase], unit="weeks"),
    )
