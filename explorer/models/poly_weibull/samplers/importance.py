"""The route for any data and up to five causes: adaptive importance sampling."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import digamma, gammaln, ndtri, polygamma

from explorer.data.life import LifeData
from explorer.errors import InputError, whole
from explorer.models.poly_weibull.cause_probabilities import mean_shares
from explorer.models.poly_weibull.likelihood import Likelihood
from explorer.models.poly_weibull.points import RatePoints
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior
from explorer.models.poly_weibull.priors.defaults import MAX_CAUSES
from explorer.models.poly_weibull.priors.shape_transform import shape_transform
from explorer.models.posterior import generator
from explorer.models.priors import Discrete, Prior
from explorer.numerics.arrays import Array, log_sum_exp
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.kernel_density import SmoothSample
from explorer.numerics.sampling.diagnostics import FEWEST_EFFECTIVE_DRAWS
from explorer.numerics.sampling.importance import importance_sample
from explorer.numerics.sampling.quasi_random import pick

if TYPE_CHECKING:
    from explorer.models.poly_weibull.model import PolyWeibull

#: The most exponentials for one parameter value; see `Likelihood.cost`.
MAX_COST = 10**6
_TERMS_PER_REPORT = 5 * 10**7
_LARGEST_CONDENSING_ERROR = 2e-3


class Coordinates:
    """The posterior density in coordinates where it is nearly normal.

    With λ_j T_j = s u_j, they are log s, a score for the share that each cause takes of what
    those before it left, and a z for each unknown shape. s is about the number of failures
    whatever the rest. Exchangeable causes out of their order by shape have no density.
    """

    def __init__(self, likelihood: Likelihood) -> None:
        self.likelihood, causes = likelihood, likelihood.causes
        self._scales = {
            j: shape_transform(c.shape) for j, c in enumerate(causes) if isinstance(c.shape, Prior)
        }
        self.log_constant = likelihood.constant + float(
            likelihood.a @ likelihood.log_b
            - gammaln(likelihood.a).sum()
            + sum(math.lgamma(len(group) + 1) for group in likelihood.groups)
        )

    def start(self) -> tuple[Array, Array]:
        """A centre and spreads that cover the posterior."""
        seen = self.likelihood
        a, total = seen.a + seen.certain_counts, seen.a.sum() + seen.failed[0].sum()
        guesses = [(digamma(total), 1.5 if seen.spans.counts.size else polygamma(1, total) ** 0.5)]
        for j in range(a.size - 1):
            logit = math.log((a[j] + 1) / (a[j + 1 :] + 1).sum())
            guesses.append((math.copysign(math.sqrt(math.hypot(3, logit) - 3), logit), 1.0))
        for j, (_, centre, spread) in self._scales.items():
            group = next((group for group in seen.groups if j in group), [j])
            score = ndtri((group.index(j) + 0.5) / len(group))
            guesses.append((centre + score * spread, 1.3 * spread / math.sqrt(len(group))))
        centres, spreads = np.array(guesses, dtype=float).T
        return centres, spreads

    def parameters(self, points: Array) -> tuple[Array, Array, Array]:
        """The shapes, the log rates, and the log density without the failures' own terms."""
        seen, m = self.likelihood, len(self.likelihood.causes)
        shapes, total = np.empty((m, points.shape[1])), np.zeros(points.shape[1])
        zs = dict(zip(self._scales, points[m:], strict=True))
        for j, cause in enumerate(seen.causes):
            if j in zs:
                shapes[j] = self._scales[j][0].value(zs[j])
                total += self._scales[j][0].log_prior(zs[j])
            else:
                shapes[j] = cause.least_shape
        log_rates, log_left = np.empty_like(shapes), points[0]
        for j, score in enumerate(points[1:m]):
            # A logit that grows like the score squared turns a share's long tails normal.
            root = np.sqrt(score * score + 6)
            logit = score * root
            log_share = np.minimum(logit, 0) - np.log1p(np.exp(-np.abs(logit)))
            log_rates[j], log_left = log_left + log_share, log_left + log_share - logit
            total += np.log(2 * root - 6 / root)
        log_rates[m - 1] = log_left
        for j in range(m):
            log_rates[j] -= seen.log_exposure(j, shapes[j] if j in zs else shapes[j, :1])
        return shapes, log_rates, total + seen.a @ log_rates - np.exp(np.minimum(points[0], 600))

    def log_density(self, points: Array) -> Array:
        """Less `log_constant`."""
        m, rows = len(self.likelihood.causes), list(self._scales)
        ordered, logs = np.ones(points.shape[1], bool), np.full(points.shape[1], -np.inf)
        for group in self.likelihood.groups:
            ordered &= (np.diff(points[[m + rows.index(j) for j in group]], axis=0) > 0).all(axis=0)
        shapes, log_rates, total = self.parameters(np.compress(ordered, points, axis=1))
        logs[ordered] = total + self.likelihood.log_failures(shapes, log_rates)
        return logs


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
        for fineness in (1, 4, 16):
            space = Coordinates(Likelihood(model.causes, data, fineness))
            check_cost(space.likelihood)
            block = min(_TERMS_PER_REPORT // space.likelihood.cost + 64, 8192)
            rng = generator(seed)
            sample = importance_sample(space.log_density, *space.start(), effective, rng, block)
            probes = sample.points[:, pick(sample.weights, (np.arange(8) + 0.5) / 8)]
            if (error := _condensing_error(space, data, probes)) < _LARGEST_CONDENSING_ERROR:
                break
        else:
            self._cautions += (
                f"With so many distinct times, the log likelihood is good only to {error:.2g}.",
            )
        self.log_evidence = sample.log_integral + space.log_constant
        self.effective_size = sample.effective_size
        self.log_evidence_error = sample.log_integral_error

        self._spans = space.likelihood.spans.counts.size
        keep = sample.weights > 1e-13
        shapes, log_rates, _ = space.parameters(sample.points[:, keep])
        log_rates -= shapes * space.likelihood.log_references[:, None]
        self._all = RatePoints(sample.weights[keep], shapes.T, log_rates.T)
        super().__init__(model, data, self._all.thinned(max(16_384, 3 * effective)))
        self._cautions += self._sampling_cautions()

    def _sampling_cautions(self) -> tuple[str, ...]:
        if self.effective_size < FEWEST_EFFECTIVE_DRAWS:
            return (
                f"The weighted points are worth only {self.effective_size:,.0f} draws (at least "
                f"{FEWEST_EFFECTIVE_DRAWS} is good), so every figure is rough. Fit fewer causes, "
                "or use method='importance' with a larger `effective`.",
            )
        rough = []
        for j, limit in enumerate(self._moment_limits):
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


def check_cost(likelihood: Likelihood) -> None:
    """Refuse data whose censored failures, which cannot be condensed, would take too long."""
    if likelihood.cost > MAX_COST:
        raise InputError(
            f"The data has {likelihood.spans.counts.size:,} different inspection intervals, too "
            "many for this model. Round their ends, so that more units share an interval.",
            "data",
        )


def _condensing_error(space: Coordinates, data: LifeData, probes: Array) -> float:
    """How far the log density moves, at a few likely points, when every row is used."""
    if not space.likelihood.condensed:
        return 0.0
    whole_data = Coordinates(Likelihood(space.likelihood.causes, data, fineness=0))
    exact = whole_data.log_density(probes)
    return float((np.abs(exact - space.log_density(probes)) - 1e-13 * np.abs(exact)).max())
