"""The exact mixture for a shape with a few values: Lu (1991), section 5, corrected."""

from functools import cached_property

import numpy as np

from explorer.models.marshall_olkin.likelihood import count_terms, expand
from explorer.models.marshall_olkin.posterior import MarshallOlkinPosterior
from explorer.models.marshall_olkin.sums import GridSums
from explorer.models.pairs.gamma_sums import GammaSums
from explorer.models.pairs.grid import RateGrid
from explorer.models.pairs.kernel import RateKernel
from explorer.models.pairs.shares import RATES, Shares
from explorer.models.priors import Discrete
from explorer.numerics.arrays import Array, log_sum_exp, safe_log
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.gamma_mixture import GammaMixture
from explorer.numerics.distributions.incomplete_gamma import log_gamma_draws, log_gamma_quantiles
from explorer.numerics.sampling.quasi_random import pick, quasi_random_normals, quasi_random_points

MAX_TERMS = 5 * 10**6
_NEGLIGIBLE_LOG_WEIGHT = -40.0


def exact_terms(kernel: RateKernel) -> float:
    """The size of the mixture; inf where there is none."""
    prior = kernel.exponent.prior
    return count_terms(kernel.powers) * len(prior.values) if isinstance(prior, Discrete) else np.inf


class ExactSums(GridSums):
    """The terms of the mixture, in place of the nodes of a grid."""

    @cached_property
    def mixture(self) -> tuple[Array, Array, Array, Array]:
        """The values of β, log U (β, 3), the shapes S (3, K) and the log terms (β, K)."""
        kernel = self.kernel
        betas = kernel.exponent.axis().values
        assert betas is not None
        logs, shapes = expand(kernel.powers)
        log_exposures = kernel.exposures.log(betas)
        front = kernel.log_front(betas) + kernel.exponent.log_prior(betas)
        return betas, log_exposures, shapes, front[:, None] + logs - log_exposures @ shapes

    @cached_property
    def log_evidence(self) -> float:
        return float(log_sum_exp(self.mixture[3]))

    @cached_property
    def log_weights(self) -> Array:
        return self.mixture[3] - self.log_evidence

    @cached_property
    def grid(self) -> RateGrid:
        return RateGrid(self.kernel, depth=25, ripple=2e-4)

    @cached_property
    def gamma_sums(self) -> GammaSums:
        betas, log_exposures, shapes, _ = self.mixture
        j, k = np.nonzero(self.log_weights > _NEGLIGIBLE_LOG_WEIGHT)
        loads = np.eye(3)[:, :, None] * np.exp(np.minimum(-log_exposures[j].T, 300))
        return GammaSums(np.exp(self.log_weights[j, k]), betas[j], shapes[:, k], loads)

    def points(self, size: int, rng: np.random.Generator | None = None) -> tuple[Shares, Array]:
        betas, log_exposures, shapes, _ = self.mixture
        levels = quasi_random_points(size, 4)[0] if rng is None else rng.random(size)
        j, k = np.divmod(pick(np.exp(self.log_weights).ravel(), levels), shapes.shape[1])
        if rng is None:
            spread = (
                table(size, 4)[1:].flatten()
                for table in (quasi_random_points, quasi_random_normals)
            )
            logs = log_gamma_quantiles(shapes[:, k].ravel(), *spread).reshape(3, -1)
        else:
            logs = log_gamma_draws(shapes[:, k], rng)
        first, second, common = logs - log_exposures[j].T
        own = np.logaddexp(first, second)
        return Shares(betas[j], common - own, first - second), np.logaddexp(own, common)


class ExactPosterior(MarshallOlkinPosterior):
    """Given β and the shocks to blame, the rates are three independent gamma variables (5.3).

    The scales and the common-cause probability have no such form, and come from a fine grid.
    """

    method = "exact"
    _route = ExactSums
    _sums: ExactSums

    def _marginal(self, name: str) -> Distribution:
        if name == "beta":
            return Discrete(
                self._sums.mixture[0], np.exp(log_sum_exp(self._sums.log_weights, axis=1))
            )
        return super()._marginal(name)

    def _shocks(self, name: str, time: float) -> Distribution:
        betas, log_exposures, shapes, _ = self._sums.mixture
        (m,) = RATES[name]
        least, tops = shapes[m].min(), self._sums.log_weights.max(axis=1, keepdims=True)
        gains = np.rint(shapes[m] - least).astype(int)
        sums = np.array([np.bincount(gains, row) for row in np.exp(self._sums.log_weights - tops)])
        log_rates = log_exposures[:, m] + betas * (self._log_unit - np.log(time))
        return GammaMixture(
            safe_log(sums) + tops, least + np.arange(sums.shape[1]), log_rates[:, None]
        )
