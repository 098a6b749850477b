"""The lives of a component or a system, at many parameter values.

The first failure comes at the total rate λ. It is of component m with the probability λm/λ12,
and the survivor then lives on at the rate λ - λm. A life is told by the first failures that it
outlasts: none for a series system, the other's for a component, both for a parallel system.
"""

import math

import numpy as np

from explorer.errors import probability
from explorer.models.pairs.shares import OWN, Shares
from explorer.models.predictive import Lives
from explorer.numerics.arrays import Array, safe_exp, safe_log

Outlasts = tuple[int, ...]
SERIES: Outlasts = ()
PARALLEL: Outlasts = (0, 1)
COMPONENTS: tuple[Outlasts, Outlasts] = ((1,), (0,))


def branches(shares: Shares, outlasts: Outlasts) -> list[tuple[Array, Array]]:
    """For each first failure outlasted: its log probability, and the log share of the survivor."""
    own = shares.log(OWN)
    return [(shares.log((m,)) - own, shares.log((1 - m, 2))) for m in outlasts]


def log_moment_factor(shares: Shares, outlasts: Outlasts, order: int) -> Array:
    """log E (λT)^order: order! (1 + Σ probability × Σ_k survivor's share^-k)."""
    logs = np.zeros_like(shares.common)
    for chance, survivor in branches(shares, outlasts):
        for k in range(1, order + 1):
            logs = np.logaddexp(logs, chance - k * survivor)
    return logs + math.lgamma(order + 1)


class PairLives(Lives):
    """R(t) = e^-λt (1 + λ/λ12 Σ (e^(λm t) - 1)): Achcar and Leandro (1998), (2.8), rearranged."""

    def __init__(self, shares: Shares, log_total: Array, outlasts: Outlasts) -> None:
        self.size, self._log_total = log_total.size, log_total[:, None]
        self.typical_time = math.exp(np.clip(-np.median(log_total), -700, 700))
        own = shares.log(OWN)
        ending = [np.exp(shares.log((m,)) - own) for m in OWN if m not in outlasts]
        self._ending = sum(ending, np.zeros(self.size))[:, None]
        # By branch: its probability, the share lost at the first failure, and the share left.
        self._branches = [
            np.exp(np.maximum([chance, chance + own, survivor], -300))[:, :, None]
            for chance, survivor in branches(shares, outlasts)
        ]
        self._slowest = np.min([np.ones((self.size, 1))] + [b[2] for b in self._branches], axis=0)

    def _exposure(self, t: Array) -> Array:
        return np.exp(np.minimum(self._log_total + safe_log(t), 690))

    def _states(self, z: Array) -> tuple[Array, list[Array]]:
        """The chances that both work and that only each survivor does, times e^(slowest z)."""

        def scaled(rate: Array | float) -> Array:
            return np.exp(np.maximum((self._slowest - rate) * z, -300))

        return scaled(1.0), [
            scaled(left) * np.expm1(-lost * z) * (-chance / lost)
            for chance, lost, left in self._branches
        ]

    def cumulative_hazard(self, t: Array) -> Array:
        z = self._exposure(t)
        if not self._branches:
            return z
        both, alone = self._states(z)
        total = self._slowest * z - np.log(sum(alone, both))
        early = z < 1e-5
        if early.any():
            second = sum(chance * left for chance, _, left in self._branches)
            bend = (second - self._ending * (1 - self._ending)) / 2
            total[early] = (np.minimum(z, 1) * (self._ending + np.minimum(z, 1) * bend))[early]
        return np.maximum(total, 0)

    def hazard(self, t: Array) -> Array:
        both, alone = self._states(self._exposure(t))
        flow = sum((b[2] * state for b, state in zip(self._branches, alone, strict=True)), 0.0)
        return safe_exp(self._log_total) * (self._ending * both + flow) / sum(alone, both)

    def ppf(self, q: float) -> Array:
        if self._branches:
            return super().ppf(q)
        return -math.log1p(-probability(q, "q")) * safe_exp(-self._log_total[:, 0])
