"""Repaired machines: the mean cumulative function, the power-law process, and renewal."""

from explorer.analyses.repairs.fit import RepairFit, fit_repairs
from explorer.analyses.repairs.forecast import RepairForecast
from explorer.analyses.repairs.mean_function import MeanCumulativeFunction, mean_cumulative_function

__all__ = [
    "MeanCumulativeFunction",
    "RepairFit",
    "RepairForecast",
    "fit_repairs",
    "mean_cumulative_function",
]
