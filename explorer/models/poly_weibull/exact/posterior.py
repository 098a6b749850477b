"""The exact posterior for known shapes: Berger and Sun (1992), section 2."""

import math
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import gammaln

from explorer.data.life import LifeData, checked_life_data
from explorer.errors import InputError
from explorer.models.poly_weibull.exact import recursion
from explorer.models.poly_weibull.mixture import RateMixture
from explorer.models.poly_weibull.observations import Observations, check_time_scales, is_conjugate
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior
from explorer.numerics.arrays import Array, log_sum_exp

if TYPE_CHECKING:
    from explorer.models.poly_weibull.model import PolyWeibull

MAX_COST = 2 * 10**9
MAX_STATES = 3 * 10**6


def exact_cost(model: "PolyWeibull", data: LifeData) -> float:
    """The recursion's work in terms of about 8 ns; inf where it would not fit in memory."""
    seen = Observations.of(data, model.causes)
    return _cost(seen, seen.log_hazards(model.known_shapes()))


def _cost(seen: Observations, log_hazards: Array) -> float:
    open_rows = seen.possible.sum(axis=1) > 1
    counts = seen.failure_counts[open_rows]
    if recursion.count_states(int(counts.sum()), log_hazards.shape[1]) > MAX_STATES:
        return math.inf
    return recursion.cost(log_hazards[open_rows], counts)


class ExactPosterior(PolyWeibullPosterior):
    """The mixture (20)-(22) over the numbers of failures by cause, with the evidence (33).

    Failures of known cause only shift the counts, so the recursion runs over the others.
    """

    method = "exact"

    def __init__(
        self, model: "PolyWeibull", data: LifeData, earlier: "ExactPosterior | None" = None
    ) -> None:
        shapes, seen = model.known_shapes(), Observations.of(data, model.causes)
        log_hazards = seen.log_hazards(shapes)
        self._seen, self._open = seen, seen.possible.sum(axis=1) > 1
        if _cost(seen, log_hazards) > MAX_COST:
            raise InputError(
                f"The exact sum over {shapes.size} causes for {data.n_failures:,} failures is too "
                "large. Use method='auto'.",
                "method",
            )
        self._steps: Array = np.repeat(log_hazards[self._open], seen.failure_counts[self._open], 0)
        if earlier is None:
            self._log_w: Array = recursion.log_coefficients(self._steps)
        else:
            done = len(earlier._steps)
            self._log_w = recursion.extend(earlier._log_w, done, self._steps[done:])

        prior_a = np.array([cause.a for cause in model.causes])
        log_b = [cause.log_b(shape) for cause, shape in zip(model.causes, shapes, strict=True)]
        a = prior_a + seen.least_counts + recursion.cause_counts(len(self._steps), shapes.size)
        log_exposures = seen.log_exposures(shapes, model.causes)
        log_terms = self._log_w + (gammaln(a) - a * log_exposures).sum(axis=1)
        log_total = log_sum_exp(log_terms)
        self._count_weights = np.exp(log_terms - log_total)
        certain = seen.failure_counts[~self._open] @ log_hazards[~self._open].max(axis=1)
        self.log_evidence = float(log_total + certain + prior_a @ log_b - gammaln(prior_a).sum())
        super().__init__(model, data, RateMixture.of(log_terms, shapes, a, log_exposures))

    def cause_probabilities(self) -> Array:
        shares = self._seen.possible.astype(float)
        counts = self._seen.failure_counts[self._open]
        if counts.size:
            by_unit = recursion.cause_shares(self._steps, self._count_weights)
            shares[self._open] = by_unit[np.cumsum(counts) - 1]
        return shares

    def update(self, data: LifeData) -> PolyWeibullPosterior:
        """The posterior after further observations, at one step of the recursion per failure."""
        data = checked_life_data(data)
        joined = self.data + data
        if not is_conjugate(data) or exact_cost(self.model, joined) > MAX_COST:
            return self.model.fit(joined)
        check_time_scales(self.model.causes, data)
        few = 50 * data.n_failures <= self.data.n_failures or data.n_failures == 1
        return ExactPosterior(self.model, joined, self if few else None)
