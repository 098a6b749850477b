"""The form that prior times likelihood takes in both models."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from explorer.models.pairs.exponent import Exponent
from explorer.models.pairs.shares import RateSum, Shares
from explorer.numerics.arrays import Array

_CELLS_AT_ONCE = 2**20


@dataclass(frozen=True, eq=False)
class Exposures:
    """U_m(x) = Σ weights[m] base^x, for each of the three rates."""

    log_bases: Array
    weights: Array

    @classmethod
    def of(cls, log_bases: Array, weights: Array) -> "Exposures":
        """With equal bases counted together."""
        keep = (log_bases > -np.inf) & weights.any(axis=0)
        distinct, group = np.unique(log_bases[keep], return_inverse=True)
        return cls(distinct, np.array([np.bincount(group, row[keep]) for row in weights]))

    def __add__(self, other: "Exposures") -> "Exposures":
        bases = np.concatenate([self.log_bases, other.log_bases])
        return Exposures(bases, np.concatenate([self.weights, other.weights], axis=1))

    def log(self, x: Array) -> Array:
        """log U, of shape (x, 3)."""
        top = np.maximum(x * self.log_bases.max(), x * self.log_bases.min())
        sums, rows = np.zeros((x.size, 3)), max(_CELLS_AT_ONCE // x.size, 1)
        for start in range(0, self.log_bases.size, rows):
            block = slice(start, start + rows)
            powers = np.exp(np.maximum(np.outer(x, self.log_bases[block]) - top[:, None], -600))
            sums += powers @ self.weights[:, block].T
        with np.errstate(divide="ignore"):
            return np.log(sums) + top[:, None]


@dataclass(frozen=True, eq=False)
class RateKernel:
    """front(x) Π (a sum of rates)^power exp(-U(x)·λ): a density in the log rates, given x."""

    exponent: Exponent
    powers: Mapping[RateSum, float]
    exposures: Exposures
    log_front: Callable[[Array], Array]
    #: Corrects the tables of `RateGrid` in place, for factors of another form.
    correct: Callable[[Shares, Array], None] | None = None

    @property
    def degree(self) -> float:
        """The shape of the total rate's gamma law."""
        return sum(self.powers.values())

    def degree_within(self, rates: RateSum) -> float:
        """The power with which the density vanishes as these rates do together."""
        return sum(power for part, power in self.powers.items() if set(part) <= set(rates))
