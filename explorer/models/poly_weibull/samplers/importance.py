"""The route for any data and up to five causes: adaptive importance sampling."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from explorer.data.life import LifeData
from explorer.errors import InputError, whole
from explorer.models.engine.importance import SampledIntegral
from explorer.models.poly_weibull.b_life_target import target_of
from explorer.models.poly_weibull.cause_probabilities import mean_shares
from explorer.models.poly_weibull.likelihood import Likelihood
from explorer.models.poly_weibull.log_posterior import LogPosterior, likelihoods
from explorer.models.poly_weibull.points import RatePoints
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior
from explorer.models.poly_weibull.priors.defaults import MAX_CAUSES
from explorer.models.posterior import generator
from explorer.models.priors import Discrete
from explorer.numerics.arrays import Array, log_sum_exp
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.kernel_density import SmoothSample
from explorer.numerics.sampling.importance import importance_sample
from explorer.numerics.sampling.quasi_random import pick

if TYPE_CHECKING:
    from explorer.models.poly_weibull.model import PolyWeibull

_LARGEST_CONDENSING_ERROR = 2e-3


class ImportancePosterior(PolyWeibullPosterior):
    """Weighted parameter values, worth `effective_size` independent draws or more.

    `log_evidence_error` is the standard error of `log_evidence`.
    """

    method = "importance"
    _mixture: RatePoints

    def __init__(
        self, model: "PolyWeibull", data: LifeData, *, effective: int = 5000, seed: int | None = 0
    ) -> None:
        effective = whole(effective, "effective", 1000, 200_000)
        if len(model.causes) > MAX_CAUSES:
            raise InputError(
                f"For data like this, at most {MAX_CAUSES} causes can be fitted, not "
                f"{len(model.causes)}. Merge the rarest.",
                "causes",
            )
        every_row = Likelihood(model.causes, data, fineness=0)
        at, exact = likelihoods(every_row), target_of(every_row)
        for fineness in (1, 4, 16):
            target = target_of(at(fineness) or every_row)
            # The engine's own start, from the modes, seldom has exchangeable causes in order.
            sample = importance_sample(
                target.log_density, *target.cover(), effective, generator(seed)
            )
            probes = sample.points[:, pick(sample.weights, (np.arange(8) + 0.5) / 8)]
            if (error := _condensing_error(target, exact, probes)) < _LARGEST_CONDENSING_ERROR:
                break
        else:
            self._cautions += (
                f"With so many distinct times, the log likelihood is good only to {error:.2g}.",
            )
        integral = SampledIntegral(sample, [])
        self.log_evidence = integral.log_integral
        self.effective_size = integral.effective_size
        self.log_evidence_error = integral.log_integral_error

        self._spans = target.likelihood.spans.counts.size
        points, weights = integral.weighted_points
        shapes, log_rates = target.parameters(points[:, weights > 1e-13])
        self._all = RatePoints(weights[weights > 1e-13], shapes.T, log_rates.T)
        super().__init__(model, data, self._all.thinned(max(16_384, 3 * effective)))
        self._cautions += integral.warnings or self._tail_cautions()

    def _tail_cautions(self) -> tuple[str, ...]:
        rough = []
        for j, limit in enumerate(self._limits.scales):
            if limit > 1:
                terms = np.log(self._all.weights) + (1 + (limit > 2)) * self._all.log_scales[:, j]
                if terms.max() - log_sum_exp(terms) > math.log(0.03):
                    rough.append(self._scale_names[j])
        if not rough:
            return ()
        return (
            f"The mean or sd of {' and '.join(rough)} rests on a far tail, and is rough. The "
            "median and the intervals are not affected.",
        )

    def _scale_marginal(self, cause: int, moments_below: float, note: str) -> Distribution:
        logs, weights = self._all.log_scales[:, cause], self._all.weights
        return SmoothSample(logs, weights, moments_below=moments_below, moment_note=note)

    def _shape_marginal(self, cause: int) -> Distribution:
        shapes, weights = self._all.shapes[:, cause], self._all.weights
        if isinstance(self.model.causes[cause].shape, Discrete):
            return Discrete(shapes, weights)
        return SmoothSample(np.log(shapes), weights)

    @cached_property
    def _shares(self) -> Array:
        # Each inspection interval costs an integral at every point.
        size = 4096 if self._failed[0].size > 200 else 16_384
        points = self._mixture.thinned(max(min(size, 200_000 // (self._spans + 1)), 256))
        time_scales = [cause.family for cause in self.model.causes]
        return mean_shares(
            time_scales, self.data, self._failed[1], points.weights, *points.by_cause
        )

    def cause_probabilities(self) -> Array:
        return self._shares.copy()


def _condensing_error(target: LogPosterior, exact: LogPosterior, probes: Array) -> float:
    """How far the log density moves, at a few likely points, when every row is used."""
    if target.likelihood is exact.likelihood:
        return 0.0
    right = exact.log_density(probes)
    return float((np.abs(right - target.log_density(probes)) - 1e-13 * np.abs(right)).max())
