"""The three rates as a total and its shares, and the quantities that follow from them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from explorer.numerics.arrays import Array
from explorer.numerics.transform import log_expit

#: A sum of rates, by their numbers from 0. A number may repeat.
RateSum = tuple[int, ...]
ONLY_1, ONLY_2, COMMON, FIRST, SECOND, OWN, TOTAL = SUMS = (
    (0,),
    (1,),
    (2,),
    (0, 2),
    (1, 2),
    (0, 1),
    (0, 1, 2),
)
RATES = {"lambda1": ONLY_1, "lambda2": ONLY_2, "lambda3": COMMON}


def log_add(a: Array, b: Array) -> Array:
    """np.logaddexp for finite values, from functions that vectorise."""
    return a - log_expit(a - b)


@dataclass(frozen=True, eq=False)
class Shares:
    """Places in the space of all but the total rate. The arrays broadcast together."""

    exponent: Array
    #: log λ3/(λ1 + λ2)
    common: Array
    #: log λ1/λ2
    split: Array

    @cached_property
    def _logs(self) -> tuple[Array, Array, Array]:
        own, first = log_expit(-self.common), log_expit(self.split)
        return own + first, own + (first - self.split), own + self.common

    def log(self, rates: RateSum) -> Array:
        """The log of a sum of rates' share of the total."""
        if rates == TOTAL:
            return np.zeros_like(self.common)
        logs = self._logs[rates[0]]
        for m in rates[1:]:
            logs = log_add(logs, self._logs[m])
        return logs


@dataclass(frozen=True)
class Quantity:
    """(total rate × factor)^power, where the factor and the power depend on the shares."""

    log_factor: Callable[[Shares], Array]
    power: Callable[[Shares], Any] = lambda shares: 1.0
    moments_below: float = math.inf
    moment_note: str = ""

    def at(self, shares: Shares, log_total: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.exp(self.power(shares) * (log_total + self.log_factor(shares)))
