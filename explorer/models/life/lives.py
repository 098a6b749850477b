"""The life distribution at many parameter values of a life model."""

import math
from functools import cached_property

import numpy as np

from explorer.errors import probability
from explorer.models.life.populations import Single
from explorer.models.life.priors import LOG_MEDIAN_HAZARD
from explorer.models.life.values import Parameters
from explorer.models.predictive import Lives
from explorer.numerics.arrays import Array


class PopulationLives(Lives):
    """`design` gives the conditions, measured from those at which the parameters hold."""

    def __init__(self, law: Single, parameters: Parameters, design: Array) -> None:
        self._law, self._parameters = law, parameters
        self.size, self._shifts = parameters.coefficients.shape[1], design @ parameters.coefficients

    @cached_property
    def typical_time(self) -> float:  # type: ignore[override]
        with np.errstate(all="ignore"):
            place = np.full(self.size, LOG_MEDIAN_HAZARD)
            logs = self._law.family.log_time(place, self._parameters.parts[0]) + self._shifts
        return math.exp(np.median(np.clip(np.nan_to_num(logs), -700, 700)))

    def log_factors(self, design: Array) -> Array:
        """log of how many times longer each life is after each column's change of conditions."""
        return self._parameters.coefficients.T @ design

    def _log_ages(self, t: Array) -> Array:
        return (np.log(t)[:, None] if t.ndim == 1 else np.log(t).T) - self._shifts

    def cumulative_hazard(self, t: Array) -> Array:
        with np.errstate(all="ignore"):
            total = self._law.cumulative_hazard(self._log_ages(t), self._parameters).T
        if np.isnan(total).any():
            # A formula fails only far out: near age 0, or where nothing is left alive.
            total = np.where(total == total, total, np.where(t > self.typical_time, np.inf, 0))
        return total

    def hazard(self, t: Array) -> Array:
        with np.errstate(all="ignore"):
            x = self._log_ages(t)
            rates = np.exp(self._law.log_hazard(x, self._parameters) - x - self._shifts).T
        if np.isnan(rates).any():
            rates = np.where(rates == rates, rates, np.where(self.sf(t) > 0, 0, np.inf))
        return rates

    def log_ppf(self, q: float) -> Array:
        """The log of `ppf`, which may itself lie beyond the floats."""
        place = np.full(self.size, math.log(-math.log1p(-probability(q, "q"))))
        with np.errstate(all="ignore"):
            logs = self._law.log_time(place, self._parameters)
            if logs is None or np.isnan(logs).any():
                return np.log(super().ppf(q))
        return logs + self._shifts

    def ppf(self, q: float) -> Array:
        with np.errstate(over="ignore"):
            return np.exp(self.log_ppf(q))
