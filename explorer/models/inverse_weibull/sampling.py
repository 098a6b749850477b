"""The paper's Algorithms 1 and 2. Both propose from the posterior that ignores the survivors."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from explorer.data.life import LifeData
from explorer.errors import InputError, whole
from explorer.models.inverse_weibull.devroye import devroye
from explorer.models.inverse_weibull.log_posterior import LogPosterior
from explorer.models.inverse_weibull.marginals import rate_moments
from explorer.models.inverse_weibull.mode import best_log_shape
from explorer.models.inverse_weibull.points import DrawnPoints
from explorer.models.inverse_weibull.posterior import InverseWeibullPosterior
from explorer.models.inverse_weibull.propriety import check_proper
from explorer.models.inverse_weibull.quadrature import Surface, integrate_grid, log_integrands
from explorer.models.inverse_weibull.signed_mixture import has_signed_mixture, lost_digits
from explorer.models.posterior import generator
from explorer.models.priors import Discrete
from explorer.numerics.arrays import Array, frozen, log_sum_exp, safe_exp
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.incomplete_gamma import log_gamma_draws
from explorer.numerics.distributions.sample import Sample
from explorer.numerics.progress import report
from explorer.numerics.sampling.diagnostics import FEWEST_EFFECTIVE_DRAWS

if TYPE_CHECKING:
    from explorer.models.inverse_weibull.model import InverseWeibull

MOST_DRAWS = 10**6
#: The most proposals × censored times that a sampler may be expected to need.
MOST_WORK = 2 * 10**8
_WORK_AT_ONCE = 2**19
_POOR_ACCEPTANCE = 1e-3


@dataclass(frozen=True)
class AlgorithmHealth:
    """How the paper's methods would fare on some data, by quadrature and without running them."""

    #: E h under the proposal: for a known shape, the acceptance rate of Algorithm 1.
    acceptance_rate: float
    #: (E h)² / E h²: the effective share of Algorithm 2's draws, in a very long run.
    effective_share: float
    #: The digits that the signed mixture cancels; None where it does not apply.
    lost_digits: float | None


def health(terms: LogPosterior, shape: float | None) -> AlgorithmHealth:
    return _health(terms, shape, _proposal(terms, shape))


def _proposal(terms: LogPosterior, shape: float | None) -> Surface:
    proposal = terms.with_survivors(0)
    try:
        check_proper(proposal, shape is not None)
    except InputError:
        raise InputError(
            "The paper's samplers propose from the failures alone, and these give no proper "
            "posterior here. Use method='auto'.",
            "method",
        ) from None
    return integrate_grid(proposal, shape)


def _health(terms: LogPosterior, shape: float | None, proposal: Surface) -> AlgorithmHealth:
    once, twice = integrate_grid(terms, shape), integrate_grid(terms.with_survivors(2), shape)
    return AlgorithmHealth(
        min(math.exp(once.log_total - proposal.log_total), 1.0),
        min(math.exp(2 * once.log_total - proposal.log_total - twice.log_total), 1.0),
        lost_digits(once) if shape is not None and has_signed_mixture(terms) else None,
    )


def _propose_rates(
    terms: LogPosterior, shapes: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """η from g1 of equation (16) at each shape, and log h of equation (18) there."""
    eta = log_gamma_draws(np.full(shapes.size, terms.rate_order), rng) - terms.log_exposure(shapes)
    no_exposure, rows = np.full(shapes.size, -np.inf), np.arange(shapes.size)
    return eta, log_integrands(
        0.0, no_exposure, terms.log_outlived(shapes), terms.counts, rows, eta
    )


class _SampledPosterior(InverseWeibullPosterior):
    #: The share of proposals that were kept.
    acceptance_rate: float
    #: 1 / Σ w²: how many independent, equally weighted draws these are worth.
    effective_size: float
    #: The normalised weights of equation (29), in the order drawn.
    weights: Array

    def _keep(self, shapes: Array, eta: Array, log_weights: Array) -> None:
        self.weights = frozen(np.exp(log_weights - log_sum_exp(log_weights)))
        self.effective_size = float(1 / (self.weights @ self.weights))
        #: The draws before weighting, by name.
        self.proposals = {
            "alpha": frozen(shapes),
            "lambda": frozen(safe_exp(eta + shapes * self._terms.centre)),
        }
        self._points = DrawnPoints(shapes, eta, self.weights, self._terms.centre)

    def _marginal(self, name: str) -> Distribution:
        if name == "alpha" and self._shape is not None:
            return Discrete([self._shape])
        order, note = rate_moments(self._terms, name == "alpha" or self._shape is not None)
        return Sample(self.proposals[name], self.weights, moments_below=order, moment_note=note)


class RejectionPosterior(_SampledPosterior):
    """Algorithm 1: draw λ from Gamma(m, d + T1), and keep it with probability h."""

    method = "rejection"

    def __init__(
        self,
        model: "InverseWeibull",
        data: LifeData,
        terms: LogPosterior,
        draws: int,
        seed: int | None,
    ) -> None:
        super().__init__(model, data, terms)
        if self._shape is None:
            raise InputError("Algorithm 1 needs a known shape. Use method='auto'.", "method")
        draws, rng = whole(draws, "draws", 100, MOST_DRAWS), generator(seed)
        rate, width = health(terms, self._shape).acceptance_rate, max(terms.counts.size, 1)
        if draws * width > MOST_WORK * rate:
            raise InputError(
                f"Algorithm 1 would accept a share {rate:.2g} of its proposals, too few to reach "
                f"{draws:,} draws. Use method='auto'.",
                "method",
            )
        shapes = np.array([self._shape])
        log_b, log_times = terms.log_exposure(shapes)[0], terms.log_outlived(shapes)
        kept, accepted, proposed = [], 0, 0
        while accepted < draws:
            if proposed * rate > 3 * draws:
                raise ArithmeticError("Algorithm 1 accepts far less often than it should.")
            report(accepted / draws, "Rejecting proposals")
            batch = math.ceil(min(1.1 * (draws - accepted) / rate, _WORK_AT_ONCE / width))
            eta = log_gamma_draws(np.full(batch, terms.rate_order), rng) - log_b
            row = np.zeros(batch, dtype=np.intp)
            log_h = log_integrands(0.0, np.array([-np.inf]), log_times, terms.counts, row, eta)
            kept.append(eta[-rng.exponential(size=batch) <= log_h])
            accepted, proposed = accepted + kept[-1].size, proposed + batch
        self.acceptance_rate = accepted / proposed
        self._keep(np.full(draws, self._shape), np.concatenate(kept)[:draws], np.zeros(draws))
        if self.acceptance_rate < _POOR_ACCEPTANCE:
            self._cautions += (
                f"Algorithm 1 kept 1 proposal in {proposed / accepted:,.0f}. Its draws are right, "
                "but a few more survivors will put it out of reach. Use method='auto'.",
            )
        if draws < FEWEST_EFFECTIVE_DRAWS:
            self._cautions += (f"{draws} draws are few; take at least {FEWEST_EFFECTIVE_DRAWS}.",)


class ImportancePosterior(_SampledPosterior):
    """Algorithm 2: α from g2 by Devroye's method, λ from g1, and the weight h."""

    method = "importance"

    def __init__(
        self,
        model: "InverseWeibull",
        data: LifeData,
        terms: LogPosterior,
        draws: int,
        seed: int | None,
    ) -> None:
        super().__init__(model, data, terms)
        draws, rng = whole(draws, "draws", 100, MOST_DRAWS), generator(seed)
        proposal = _proposal(terms, self._shape)
        width = terms.counts.size + terms.failed_y.size // 8 + 1
        if draws * width > MOST_WORK:
            raise InputError(
                f"{draws:,} draws on so many distinct times are too much work. Take at most "
                f"{MOST_WORK // width:,}, or use method='auto'.",
                "draws",
            )
        if self._shape is None:
            shapes, self.acceptance_rate = _draw_shapes(proposal, draws, rng)
        else:
            shapes, self.acceptance_rate = np.full(draws, self._shape), 1.0
        blocks, parts = np.array_split(shapes, min(1 + draws * width // _WORK_AT_ONCE, draws)), []
        for done, block in enumerate(blocks):
            report(done / len(blocks), "Weighting")
            parts.append(_propose_rates(terms, block, rng))
        eta, log_weights = np.concatenate(parts, axis=1)
        self._keep(shapes, eta, log_weights)
        self.health = _health(terms, self._shape, proposal)
        #: What `effective_size` would be had the run met its share of the rare, large weights.
        self.limiting_effective_size = draws * self.health.effective_share
        if min(self.effective_size, self.limiting_effective_size) < FEWEST_EFFECTIVE_DRAWS:
            self._cautions += (
                f"Algorithm 2 cannot be trusted here: its {draws:,} draws have an effective sample "
                f"size of {self.effective_size:.3g}, and of {self.limiting_effective_size:.2g} "
                f"counting the large weights not yet drawn (at least {FEWEST_EFFECTIVE_DRAWS} is "
                "good). Use method='auto'.",
            )


def _draw_shapes(proposal: Surface, size: int, rng: np.random.Generator) -> tuple[Array, float]:
    """Draws from g2 of equation (17), which Theorem 1 shows to be log-concave."""
    terms = proposal.terms
    if terms.shape_order < 1:
        raise InputError(
            "Devroye's sampler needs a + r of at least 1, or g2 is not log-concave. Use "
            "method='auto'.",
            "method",
        )
    in_shape = replace(terms, shape_order=terms.shape_order - 1)
    scaling = math.lgamma(terms.rate_order) - proposal.log_total

    def log_g2(x: Array) -> Array:
        shapes = np.maximum(x, 1e-300)
        logs = in_shape.log_shape_factor(np.log(shapes))
        logs += scaling - terms.rate_order * terms.log_exposure(shapes)
        return np.where(x > 0, logs, -np.inf)

    return devroye(log_g2, max(math.exp(best_log_shape(in_shape)), 1e-300), size, rng)
