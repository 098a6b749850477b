"""Summaries of where the data lies in time, for default priors and for starting values.

They rest only on ages that units are known to have reached. The upper end of a row that was found
failed is not one, so a row that carries no information moves none of them.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from explorer.data.life import LifeData
from explorer.numerics.arrays import Array


@dataclass(frozen=True)
class Ages:
    """`shifts` is each row's log life beyond that of the conditions to which ages are brought."""

    data: LifeData
    shifts: Array | float = 0.0

    @cached_property
    def _ends(self) -> tuple[Array, Array]:
        lower, upper = self.data.failure_window
        factors = np.exp(-np.clip(self.shifts, -300, 300))
        return lower * factors, upper * factors

    @cached_property
    def failed(self) -> float:
        return float(self.data.count[self._ends[1] < np.inf].sum())

    @cached_property
    def weights(self) -> Array:
        """Each row's say in `typical`: a failure's by how well it is timed, or else exposure."""
        (lower, upper), count = self._ends, self.data.count
        timed = count * (lower / upper)
        if timed.sum() > 0.01:
            return timed
        return count * (lower / lower.max()) if lower.any() else count * (upper.min() / upper)

    @cached_property
    def logs(self) -> Array:
        """The log of each row's lower end; without any, of its upper end."""
        lower, upper = self._ends
        ages = lower if lower.any() else upper
        return np.log(np.where(ages > 0, ages, 1))

    @cached_property
    def log_typical(self) -> float:
        return float(self.weights @ self.logs / self.weights.sum())

    @property
    def typical(self) -> float:
        """The geometric mean of the failure times, or what stands in for it."""
        return math.exp(self.log_typical)

    @cached_property
    def log_sd(self) -> float | None:
        """The sd of the log failure times; None where they show none."""
        offsets = self.logs - self.log_typical
        sd = math.sqrt(self.weights @ (offsets * offsets) / self.weights.sum())
        return sd if sd > 1e-9 and self.failed > 1 else None

    @cached_property
    def first(self) -> float:
        """The earliest age by which some unit had failed; without one, the typical age."""
        earliest = float(self._ends[1].min())
        return earliest if earliest < math.inf else self.typical

    @property
    def oldest(self) -> float:
        return max(float(self._ends[0].max()), self.typical)

    def past_first(self, age: float) -> float:
        """This age, or if a threshold could reach it, one that no threshold can."""
        if age > self.first * (1 + 1e-9):
            return age
        later = self._ends[0][self._ends[0] > self.first * (1 + 1e-9)]
        return float(later.min()) if later.size else 2 * self.first

    @cached_property
    def log_pivot(self) -> float:
        """The log age at which a Weibull's cumulative hazard is uncorrelated with its shape."""
        if not (reached := self._ends[0] > 0).any():
            return self.log_typical
        logs, count = self.logs[reached], self.data.count[reached]
        exposure = count * np.exp((logs - logs.max()) / (self.log_sd or 1))
        return float(exposure @ logs / exposure.sum())

    def hazard_by(self, age: float) -> float:
        """A rough cumulative hazard at an age inside the data."""
        (lower, upper), count = self._ends, self.data.count
        failed = count @ np.where(upper <= age, 1, 0.5 * ((lower < age) & (upper < np.inf)))
        return math.log1p((failed + 0.5) / (count @ (lower >= age * (1 - 1e-9)) + 0.5))

    def quantiles(self, levels: Array) -> Array:
        """The logs of the ages that share `weights` out at these levels."""
        order = np.argsort(self.logs)
        order = order[self.weights[order] > 0]
        totals = np.cumsum(self.weights[order])
        return np.interp(levels * totals[-1], totals - self.weights[order] / 2, self.logs[order])
