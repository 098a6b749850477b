"""The posterior of a constant failure rate: exact, or by importance sampling."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from explorer.data.life import LifeData, checked_life_data
from explorer.errors import whole
from explorer.models.exponential.generalized_gamma import GeneralizedGamma, updated
from explorer.models.exponential.predictive import WeightedPredictive
from explorer.models.posterior import MAX_DRAWS, Posterior, generator
from explorer.models.predictive import Predictive
from explorer.models.prior_parts import PriorPart, prior_part
from explorer.models.priors import Gamma
from explorer.numerics import progress
from explorer.numerics.arrays import Array, log_sum_exp, safe_exp
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.incomplete_gamma import log_gamma_draws
from explorer.numerics.distributions.sample import Sample
from explorer.numerics.quadrature.gamma_integral import log_integrand_at, peak
from explorer.numerics.sampling.diagnostics import FEWEST_EFFECTIVE_DRAWS
from explorer.numerics.sampling.quasi_random import pick

if TYPE_CHECKING:
    from explorer.models.exponential.model import Exponential

_TERMS_PER_REPORT = 2 * 10**6


class ExponentialPosterior(Posterior):
    """The failure rate `theta`, whose marginal is a GeneralizedGamma."""

    model: "Exponential"
    data: LifeData
    names = ("theta",)
    method = "exact"

    def __init__(self, model: "Exponential", data: LifeData) -> None:
        self.model, self.data = model, data
        self._law = updated(model.prior, data)
        if data.all_found_failed:
            self._cautions = (
                "Every unit was found failed, so only the prior bounds the failure rate from "
                "above. Inspect some units earlier.",
            )
        self._set_evidence()

    def _log_integral(self) -> float:
        return self._law.log_integral

    def _set_evidence(self) -> None:
        prior = self.model.prior
        if isinstance(prior, GeneralizedGamma):
            self.log_evidence = self._log_integral() - prior.log_integral
        elif prior.proper:
            log_constant = math.lgamma(prior.a) - prior.a * math.log(prior.b)
            self.log_evidence = self._log_integral() - log_constant

    def _marginal(self, name: str) -> Distribution:
        return self._law

    def _draw(self, size: int, rng: np.random.Generator) -> dict[str, Array]:
        return {"theta": self._law._draw(size, rng)}

    @property
    def predictive(self) -> Predictive:
        return self._law.predictive

    def prior_parts(self, points: int) -> list[PriorPart]:
        if not isinstance(prior := self.model.prior, Gamma):
            return []
        rates = self.predictive.lives(points).hazard(np.ones(1))[:, 0]
        return prior_part("the failure rate", prior, rates)

    def update(self, data: LifeData) -> "ExponentialPosterior":
        """The posterior after further observations."""
        return self.model.fit(self.data + checked_life_data(data))


class ImportancePosterior(ExponentialPosterior):
    """Weighted draws, as Gåsemyr and Natvig suggest in section 3; see `effective_size`.

    The paper names no proposal. This one is the gamma law with the posterior's b and the same
    mode of log θ. Its shape lies between a and a + m, so the weights are bounded.
    """

    method = "importance"

    def __init__(self, model: "Exponential", data: LifeData, draws: int, seed: int | None) -> None:
        self._size, self._rng = whole(draws, "draws", 100, MAX_DRAWS), generator(seed)
        super().__init__(model, data)
        self._rates, log_weights = self._weighted_draws
        self._weights = np.exp(log_weights - log_sum_exp(log_weights))
        self.effective_size = float(1 / (self._weights @ self._weights))
        if self.effective_size < FEWEST_EFFECTIVE_DRAWS:
            self._cautions += (
                f"The effective sample size is only {self.effective_size:,.0f} (at least "
                f"{FEWEST_EFFECTIVE_DRAWS} is good). Take more draws, or use method='exact'.",
            )

    @cached_property
    def _weighted_draws(self) -> tuple[Array, Array]:
        law = self._law
        log_b, log_times, counts = math.log(law.b), np.log(law.times), law.counts.astype(float)
        shape = math.exp(peak(law.a, log_b, log_times, counts)[0] + log_b)
        u = np.sort(log_gamma_draws(np.full(self._size, shape), self._rng)) - log_b
        blocks, logs = np.array_split(u, 1 + u.size * counts.size // _TERMS_PER_REPORT), []
        for done, block in enumerate(blocks):
            progress.report(done / len(blocks), "Weighting")
            # The factor exp(-bθ) is common to the target and the proposal.
            logs.append(log_integrand_at(block, law.a - shape, -np.inf, log_times, counts))
        return safe_exp(u), np.concatenate(logs) + math.lgamma(shape) - shape * log_b

    def _log_integral(self) -> float:
        return float(log_sum_exp(self._weighted_draws[1])) - math.log(self._size)

    def _marginal(self, name: str) -> Distribution:
        return Sample(self._rates, self._weights)

    def _draw(self, size: int, rng: np.random.Generator) -> dict[str, Array]:
        return {"theta": self._rates[pick(self._weights, rng.random(size))]}

    @cached_property
    def predictive(self) -> Predictive:
        order = self._law.a + float(self._law.counts.sum())
        return WeightedPredictive(self._rates, self._weights, order)
