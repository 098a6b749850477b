"""A mixture of generalized gamma laws: the marginal of a rate under any conjugate posterior."""

import math
from functools import cached_property

import numpy as np
from numpy.polynomial import laguerre

from explorer.models.exponential.family import NODES, WEIGHTS, GammaFamily
from explorer.numerics.arrays import Array, log_sum_exp, safe_exp, safe_log
from explorer.numerics.distributions.base import PositiveDistribution
from explorer.numerics.distributions.gamma_mixture import GammaMixture

_TAIL_NODES, _TAIL_WEIGHTS = laguerre.laggauss(16)
_CELLS_AT_ONCE = 2**17


class FamilyMixture(PositiveDistribution):
    """The members of a family, with weights that sum to one."""

    def __init__(self, family: GammaFamily, weights: Array) -> None:
        self._family, self._weights = family, weights

    @cached_property
    def _plain(self) -> GammaMixture:
        family, rows = self._family, self._family.plain
        return GammaMixture(safe_log(self._weights[rows]), family.a[rows], family.log_b[rows])

    def _density(self, u: Array) -> Array:
        """The censored members' part of the density of log θ."""
        family = self._family
        blocks = np.array_split(u.ravel(), 1 + u.size * family.censored.size // _CELLS_AT_ONCE)
        weights = self._weights[family.censored]
        parts = [weights @ np.exp(family.log_densities(block)) for block in blocks]
        return np.concatenate(parts).reshape(u.shape)

    def _beyond(self, u: Array, side: Array) -> Array:
        """The mass from u outwards, by the Gauss-Laguerre rule along the log density's slope."""
        nudge = 0.01 * (self._family.edges[1] - self._family.edges[0])
        here, further = np.maximum(self._density(np.array([u, u + side * nudge])), 1e-320)
        reach = nudge / np.maximum(np.log(here / further), 0.1 * nudge)
        values = self._density(u[:, None] + (side * reach)[:, None] * _TAIL_NODES)
        return reach * (values @ (_TAIL_WEIGHTS * np.exp(_TAIL_NODES)))

    @cached_property
    def _panels(self) -> tuple[Array, Array]:
        """The censored members' mass below and above each edge."""
        family = self._family
        mass = (self._weights[family.censored] @ family.grid[1]).reshape(-1, NODES.size).sum(axis=1)
        low, high = self._beyond(family.edges[[0, -1]], np.array([-1, 1]))
        return np.cumsum(np.r_[low, mass]), np.cumsum(np.r_[high, mass[::-1]])[::-1]

    def _censored_tails(self, u: Array) -> Array:
        edges, (below, above) = self._family.edges, self._panels
        inside = np.clip(u, edges[0], edges[-1])
        panel = np.minimum(np.searchsorted(edges, inside, "right") - 1, edges.size - 2)
        # Integrate from the edge on the side of the smaller tail, so that nothing cancels.
        lower = below[panel] < above[panel + 1]
        edge = edges[panel + ~lower]
        values = self._density(np.c_[edge[:, None] + (inside - edge)[:, None] * NODES, u])
        small = np.where(lower, below[panel], above[panel + 1])
        small += np.abs(inside - edge) * (values[:, :-1] @ WEIGHTS)
        if (outside := inside != u).any():
            small[outside] = self._beyond(u[outside], np.sign(u - inside)[outside])
        large = self._weights[self._family.censored].sum() - small
        return np.array([*np.where(lower, [small, large], [large, small]), values[:, -1]])

    def _tails(self, log_x: Array) -> tuple[Array, Array, Array]:
        total = np.zeros((3, log_x.size))
        if self._family.censored.size:
            total += self._censored_tails(log_x)
        if share := self._weights[self._family.plain].sum():
            total += share * np.array(self._plain._tails(log_x))
        return np.minimum(total[0], 1), np.minimum(total[1], 1), total[2]

    def _pdf(self, x: Array) -> Array:
        if not ((x > 0) & (x < np.inf)).all():
            return super()._pdf(x)
        density = self._density(np.log(x)) / x
        if share := self._weights[self._family.plain].sum():
            density += share * self._plain._pdf(x)
        return density

    def _log_centre(self) -> tuple[float, float]:
        spread = math.log1p(self._relative_variance())
        return self._log_mean() - spread / 2, math.sqrt(spread)

    def _log_mean(self) -> float:
        return float(log_sum_exp(safe_log(self._weights) + self._family.log_means))

    def _relative_variance(self) -> float:
        shifts = np.expm1(self._family.log_means - self._log_mean())
        return float(self._weights @ (self._family.spreads * (1 + shifts) ** 2 + shifts**2))

    def moment(self, order: float) -> float:
        """E θ^order, equations (1.4) and (2.10); inf where it does not exist."""
        logs = self._family.log_moments(order)
        if (logs == np.inf).any():
            return math.inf
        return float(safe_exp(log_sum_exp(safe_log(self._weights) + logs)))

    def mean(self) -> float:
        return float(safe_exp(self._log_mean()))

    def std(self) -> float:
        return self.mean() * math.sqrt(self._relative_variance())

    def var(self) -> float:
        return self.std() * self.std()
