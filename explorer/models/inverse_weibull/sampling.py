"""The paper's Algorithms 1 and 2. Both propose from the posterior that ignores the survivors."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from explorer.data.life import LifeData
from explorer.errors import InputError, whole
from explorer.models.engine import Integral, Quantity
from explorer.models.engine.importance import SampledIntegral
from explorer.models.engine.routes import guarded
from explorer.models.inverse_weibull.devroye import devroye
from explorer.models.inverse_weibull.log_posterior import LogPosterior
from explorer.models.inverse_weibull.posterior import InverseWeibullPosterior
from explorer.models.inverse_weibull.propriety import check_proper
from explorer.models.inverse_weibull.signed_mixture import has_signed_mixture, lost_digits
from explorer.models.inverse_weibull.target import Coordinates, integrate_posterior
from explorer.models.posterior import generator
from explorer.numerics.arrays import Array, frozen, log_sum_exp, safe_exp
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.incomplete_gamma import log_gamma_draws
from explorer.numerics.distributions.sample import Sample
from explorer.numerics.modes import find_modes
from explorer.numerics.progress import report
from explorer.numerics.sampling.diagnostics import FEWEST_EFFECTIVE_DRAWS
from explorer.numerics.sampling.importance import WeightedPoints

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


def health(density: LogPosterior, shape: float | None) -> AlgorithmHealth:
    return _health(density, shape, _proposal(density, shape))


def _proposal(density: LogPosterior, shape: float | None) -> Integral:
    proposal = density.with_survivors(0)
    try:
        check_proper(proposal, shape is not None)
    except InputError:
        raise InputError(
            "The paper's samplers propose from the failures alone, and these give no proper "
            "posterior here. Use method='auto'.",
            "method",
        ) from None
    return integrate_posterior(proposal, shape)[1]


def _health(density: LogPosterior, shape: float | None, proposal: Integral) -> AlgorithmHealth:
    if not density.counts.size:
        once = twice = proposal.log_integral
    else:
        once, twice = (
            integrate_posterior(density.with_survivors(power), shape)[1].log_integral
            for power in (1, 2)
        )
    return AlgorithmHealth(
        min(math.exp(once - proposal.log_integral), 1.0),
        min(math.exp(2 * once - proposal.log_integral - twice), 1.0),
        lost_digits(density, shape, once) if shape and has_signed_mixture(density) else None,
    )


def _propose_rates(
    density: LogPosterior, shapes: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """η from g1 of equation (16) at each shape, and log h of equation (18) there."""
    eta = log_gamma_draws(np.full(shapes.size, density.rate_order), rng) - density.log_exposure(
        shapes
    )
    return eta, density.log_h(shapes, eta)


class _SampledPosterior(InverseWeibullPosterior):
    #: The share of proposals that were kept.
    acceptance_rate: float
    #: The normalised weights of equation (29), in the order drawn.
    weights: Array

    def __init__(
        self,
        model: "InverseWeibull",
        data: LifeData,
        density: LogPosterior,
        shapes: Array,
        eta: Array,
        log_weights: Array,
    ) -> None:
        self.weights = frozen(np.exp(log_weights - log_sum_exp(log_weights)))
        #: The draws before weighting, by name.
        self.proposals = {
            "alpha": frozen(shapes),
            "lambda": frozen(safe_exp(eta + shapes * density.centre)),
        }
        # Sorted, so that evenly spread points are evenly spread in α.
        order = np.lexsort((eta, shapes))
        points = np.array([eta] if model.known_shape else [np.log(shapes), eta])[:, order]
        effective = float(1 / (self.weights @ self.weights))
        drawn = WeightedPoints(points, self.weights[order], math.nan, effective, 0.0)
        integral = SampledIntegral(drawn, [])
        super().__init__(model, data, density, integral, Coordinates(model.known_shape))
        # Each algorithm words its own warnings, and neither gives the evidence.
        self.log_evidence, self._cautions = None, ()

    def _marginal(self, name: str) -> Distribution:
        """The paper's weighted means and quantiles, however few draws hold the weight."""
        quantity = self._quantity(name)
        if not isinstance(quantity, Quantity):
            return super()._marginal(name)
        below, note = quantity.moments_below, quantity.moment_note
        return Sample(self.proposals[name], self.weights, moments_below=below, moment_note=note)


class RejectionPosterior(_SampledPosterior):
    """Algorithm 1: draw λ from Gamma(m, d + T1), and keep it with probability h."""

    method = "rejection"

    def __init__(
        self,
        model: "InverseWeibull",
        data: LifeData,
        density: LogPosterior,
        draws: int,
        seed: int | None,
    ) -> None:
        if (shape := model.known_shape) is None:
            raise InputError("Algorithm 1 needs a known shape. Use method='auto'.", "method")
        draws, rng = whole(draws, "draws", 100, MOST_DRAWS), generator(seed)
        rate, width = health(density, shape).acceptance_rate, max(density.counts.size, 1)
        if draws * width > MOST_WORK * rate:
            raise InputError(
                f"Algorithm 1 would accept a share {rate:.2g} of its proposals, too few to reach "
                f"{draws:,} draws. Use method='auto'.",
                "method",
            )
        kept, accepted, proposed = [], 0, 0
        while accepted < draws:
            if proposed * rate > 3 * draws:
                raise ArithmeticError("Algorithm 1 accepts far less often than it should.")
            report(accepted / draws, "Rejecting proposals")
            batch = math.ceil(min(1.1 * (draws - accepted) / rate, _WORK_AT_ONCE / width))
            eta, log_h = _propose_rates(density, np.full(batch, shape), rng)
            kept.append(eta[-rng.exponential(size=batch) <= log_h])
            accepted, proposed = accepted + kept[-1].size, proposed + batch
        self.acceptance_rate = accepted / proposed
        eta = np.concatenate(kept)[:draws]
        super().__init__(model, data, density, np.full(draws, shape), eta, np.zeros(draws))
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
        density: LogPosterior,
        draws: int,
        seed: int | None,
    ) -> None:
        shape = model.known_shape
        draws, rng = whole(draws, "draws", 100, MOST_DRAWS), generator(seed)
        proposal = _proposal(density, shape)
        width = density.counts.size + density.failed_y.size // 8 + 1
        if draws * width > MOST_WORK:
            raise InputError(
                f"{draws:,} draws on so many distinct times are too much work. Take at most "
                f"{MOST_WORK // width:,}, or use method='auto'.",
                "draws",
            )
        if shape is None:
            shapes, self.acceptance_rate = _draw_shapes(density, proposal, draws, rng)
        else:
            shapes, self.acceptance_rate = np.full(draws, shape), 1.0
        blocks, parts = np.array_split(shapes, min(1 + draws * width // _WORK_AT_ONCE, draws)), []
        for done, block in enumerate(blocks):
            report(done / len(blocks), "Weighting")
            parts.append(_propose_rates(density, block, rng))
        eta, log_weights = np.concatenate(parts, axis=1)
        super().__init__(model, data, density, shapes, eta, log_weights)
        self.health = _health(density, shape, proposal)
        #: What `effective_size` would be had the run met its share of the rare, large weights.
        self.limiting_effective_size = draws * self.health.effective_share
        if min(self.effective_size, self.limiting_effective_size) < FEWEST_EFFECTIVE_DRAWS:
            self._cautions += (
                f"Algorithm 2 cannot be trusted here: its {draws:,} draws have an effective sample "
                f"size of {self.effective_size:.3g}, and of {self.limiting_effective_size:.2g} "
                f"counting the large weights not yet drawn (at least {FEWEST_EFFECTIVE_DRAWS} is "
                "good). Use method='auto'.",
            )


def _draw_shapes(
    density: LogPosterior, proposal: Integral, size: int, rng: np.random.Generator
) -> tuple[Array, float]:
    """Draws from g2 of equation (17), which Theorem 1 shows to be log-concave."""
    if density.shape_order < 1:
        raise InputError(
            "Devroye's sampler needs a + r of at least 1, or g2 is not log-concave. Use "
            "method='auto'.",
            "method",
        )
    in_shape = replace(density, shape_order=density.shape_order - 1)
    scaling = math.lgamma(density.rate_order) - proposal.log_integral

    def log_g2(x: Array) -> Array:
        shapes = np.maximum(x, 1e-300)
        logs = in_shape.log_shape_factor(np.log(shapes))
        logs += scaling - density.rate_order * density.log_exposure(shapes)
        return np.where(x > 0, logs, -np.inf)

    start = proposal.modes[0]
    spread = np.linalg.norm(start.factor[:1], axis=1)
    (mode,) = find_modes(
        guarded(lambda z: log_g2(np.exp(z[0]))), start.point[:1, None], spread, 1e-10
    )
    return devroye(log_g2, max(math.exp(mode.point[0]), 1e-300), size, rng)
