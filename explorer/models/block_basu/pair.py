"""The Block-Basu bivariate exponential distribution at known parameters."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.data.paired import PairedData
from explorer.errors import InputError, finite, positive
from explorer.models.block_basu.lives import PARALLEL, SERIES, Outlasts, PairLives
from explorer.models.pairs.checks import ages, sample_size
from explorer.models.pairs.shares import FIRST, ONLY_1, OWN, SECOND, Shares
from explorer.models.posterior import generator
from explorer.numerics.arrays import Array, elementwise, numbers, safe_exp


def correlation(shares: Shares) -> Array:
    """Achcar and Leandro (1998), equation (1.4), with each life scaled by its survivor's rate."""
    p = np.exp(shares.log(ONLY_1) - shares.log(OWN))
    first, second = np.exp(shares.log(FIRST)), np.exp(shares.log(SECOND))
    variances = (first**2 + (1 - p) * (1 + p)) * (second**2 + p * (2 - p))
    return np.maximum(first * second - p * (1 - p), 0) / np.sqrt(variances)


@dataclass(frozen=True)
class BlockBasuPair:
    """Two components that never fail together, but of which the survivor fails faster.

    It is the Marshall-Olkin bivariate exponential, given that X ≠ Y; lambda3 = 0 is independence.
    At stress V every rate is multiplied by V^power.
    """

    lambda1: float
    lambda2: float
    lambda3: float
    power: float = 0.0

    def __post_init__(self) -> None:
        for name in ("lambda1", "lambda2", "lambda3"):
            self.__dict__[name] = positive(getattr(self, name), name, or_zero=name == "lambda3")
        self.__dict__["power"] = finite(self.power, "power")

    def at(self, stress: float) -> "BlockBasuPair":
        """The distribution at another stress: equation (3.1)."""
        factor = float(safe_exp(self.power * math.log(positive(stress, "stress"))))
        return BlockBasuPair(self.lambda1 * factor, self.lambda2 * factor, self.lambda3 * factor)

    @property
    def _parts(self) -> tuple[float, float, float, float]:
        """λ, λ13, λ23 and P(X < Y)."""
        l1, l2, l3 = self.lambda1, self.lambda2, self.lambda3
        return l1 + l2 + l3, l1 + l3, l2 + l3, l1 / (l1 + l2)

    @property
    def _shares(self) -> Shares:
        common = max(self.lambda3 / (self.lambda1 + self.lambda2), 1e-300)
        return Shares(np.zeros(1), np.log([common]), np.log([self.lambda1 / self.lambda2]))

    def pdf(self, x: ArrayLike, y: ArrayLike) -> Any:
        """Equation (1.1)."""
        (x, y), (total, first, second, p) = ages(x, y), self._parts
        lost = self.lambda1 * x + self.lambda2 * y + self.lambda3 * np.maximum(x, y)
        return (total * np.where(x < y, p * second, (1 - p) * first) * np.exp(-lost))[()]

    def sf(self, x: ArrayLike, y: ArrayLike) -> Any:
        """P(X > x, Y > y)."""
        x, y = ages(x, y)
        lost = self.lambda1 * x + self.lambda2 * y + self.lambda3 * np.maximum(x, y)
        unseen = -np.expm1(-np.where(x < y, self.lambda1, self.lambda2) * np.abs(x - y))
        return (np.exp(-lost) * (1 + self.lambda3 * unseen / (self.lambda1 + self.lambda2)))[()]

    def mean(self) -> tuple[float, float]:
        """E X and E Y: equation (1.3)."""
        total, first, second, p = self._parts
        return 1 / total + (1 - p) / first, 1 / total + p / second

    def var(self) -> tuple[float, float]:
        total, first, second, p = self._parts
        return total**-2 + (1 - p * p) / first**2, total**-2 + p * (2 - p) / second**2

    def correlation(self) -> float:
        """Equation (1.4); it lies from 0 to about 0.707."""
        return float(correlation(self._shares)[0]) if self.lambda3 else 0.0

    def mgf(self, s: float, t: float) -> float:
        """E exp(sX + tY), equation (1.2); inf where it does not exist."""
        (total, first, second, p), s, t = self._parts, finite(s, "s"), finite(t, "t")
        if s >= first or t >= second or s + t >= total:
            return math.inf
        return total / (total - s - t) * (p * second / (second - t) + (1 - p) * first / (first - s))

    def _system_sf(self, t: ArrayLike, outlasts: Outlasts) -> Any:
        lives = PairLives(self._shares, np.log([self._parts[0]]), outlasts)
        return elementwise(lambda times: lives.sf(times)[0], t, "t")

    def series_sf(self, t: ArrayLike) -> Any:
        """The chance that both components outlive t: equation (2.8)."""
        return self._system_sf(t, SERIES)

    def parallel_sf(self, t: ArrayLike) -> Any:
        """The chance that at least one outlives t: equation (2.8)."""
        return self._system_sf(t, PARALLEL)

    def simulate(
        self,
        size: int,
        seed: int | None = None,
        *,
        stress: ArrayLike | None = None,
        end: float | None = None,
        unit: str = "",
    ) -> PairedData:
        """`size` simulated pairs at each stress, from a test that stops at `end`."""
        levels = np.ones(1) if stress is None else np.ravel(numbers(stress, "stress"))
        if ((levels <= 0) | (levels == np.inf)).any():
            raise InputError("stress must be finite and above 0.", "stress")
        sample_size(sample_size(size) * levels.size)
        levels, rng = np.repeat(levels, sample_size(size)), generator(seed)
        total, first, second, p = self._parts
        start, gap = rng.exponential(size=(2, levels.size)) / levels**self.power
        x_first = rng.random(levels.size) < p
        x, y = start / total + ~x_first * gap / first, start / total + x_first * gap / second
        data = PairedData(x, y, stress=None if stress is None else levels, unit=unit)
        return data if end is None else data.stopped_at(positive(end, "end"))
