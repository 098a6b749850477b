"""The Marshall-Olkin bivariate Weibull distribution at known parameters."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import xlogy

from explorer.data.paired import PairedData
from explorer.errors import InputError, positive
from explorer.models.pairs.checks import ages, sample_size
from explorer.models.posterior import generator
from explorer.numerics.arrays import Array, safe_exp, safe_log


@dataclass(frozen=True)
class MarshallOlkinPair:
    """Shocks 1 and 2 each kill their own component and shock 3 kills both.

    Shock m arrives at a Weibull time with the survival exp(-lambda_m t^beta).
    """

    lambda1: float
    lambda2: float
    lambda3: float
    beta: float = 1.0

    def __post_init__(self) -> None:
        for name in ("lambda1", "lambda2", "lambda3", "beta"):
            self.__dict__[name] = positive(getattr(self, name), name, or_zero=name != "beta")
        if min(self.lambda1, self.lambda2) + self.lambda3 == 0:
            raise InputError("Each component needs a shock with a rate above 0.", "lambda3")

    @property
    def common_cause(self) -> float:
        """P(X = Y)."""
        return self.lambda3 / (self.lambda1 + self.lambda2 + self.lambda3)

    def _exposure(self, t: Array) -> Array:
        return np.minimum(safe_exp(self.beta * safe_log(t)), 1e300)

    def sf(self, x: ArrayLike, y: ArrayLike) -> Any:
        """P(X > x, Y > y): Lu (1991), equation (1.1)."""
        first, second = map(self._exposure, ages(x, y))
        last = np.maximum(first, second)
        return np.exp(-self.lambda1 * first - self.lambda2 * second - self.lambda3 * last)[()]

    def pdf(self, x: ArrayLike, y: ArrayLike) -> Any:
        """Equation (2.1). Where x = y it is a density along that line."""
        x, y = ages(x, y, above_zero=True)
        l1, l2, l3, beta = self.lambda1, self.lambda2, self.lambda3, self.beta
        apart = np.where(x < y, l1 * (l2 + l3), l2 * (l1 + l3)) * beta * np.exp(xlogy(beta - 1, y))
        first = beta * safe_exp(xlogy(beta - 1, x) + safe_log(self.sf(x, y)))
        return (np.where(x == y, l3, apart) * first)[()]

    def conditional_sf(self, x: ArrayLike, y: ArrayLike) -> Any:
        """P(X > x | Y = y): equation (2.2)."""
        x, y = ages(x, y)
        first, second = self._exposure(x), self._exposure(y)
        spared = np.where(x < y, 1, self.lambda2 / (self.lambda2 + self.lambda3))
        lost = self.lambda1 * first + self.lambda3 * np.maximum(first - second, 0)
        return (spared * np.exp(-lost))[()]

    def simulate(
        self, size: int, seed: int | None = None, *, end: float | None = None, unit: str = ""
    ) -> PairedData:
        """Simulated pairs, from a test that stops at `end`."""
        rates = np.array([[self.lambda1], [self.lambda2], [self.lambda3]])
        waits = generator(seed).exponential(size=(3, sample_size(size)))
        shocks = np.exp(np.clip((np.log(waits) - safe_log(rates)) / self.beta, -700, 700))
        data = PairedData(*np.minimum(shocks[:2], shocks[2]), unit=unit)
        return data if end is None else data.stopped_at(positive(end, "end"))
