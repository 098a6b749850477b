"""The posterior of up to three unknown parameters, for any data, by the engine's quadrature."""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import expit

from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.engine import Quantity, integrate_condensed
from explorer.models.poly_weibull.b_life_target import target_of
from explorer.models.poly_weibull.cause_probabilities import mean_shares
from explorer.models.poly_weibull.likelihood import Likelihood
from explorer.models.poly_weibull.log_posterior import LogPosterior, likelihoods
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior
from explorer.models.poly_weibull.quadrature.integrated_rates import IntegratedRates, Part
from explorer.models.poly_weibull.quadrature.posterior import OutOfReach
from explorer.models.priors import Discrete
from explorer.numerics import progress
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.transform import Transform

if TYPE_CHECKING:
    from explorer.models.poly_weibull.model import PolyWeibull

#: The most combinations of discrete shapes, by the number of continuous parameters.
MOST_PARTS = {1: 10_000, 2: 64, 3: 8}


def engine_takes(model: "PolyWeibull") -> bool:
    """Whether the model is small enough for this route."""
    size = sum(1 + cause.has_continuous_shape for cause in model.causes)
    counts = [len(c.shape.values) for c in model.causes if isinstance(c.shape, Discrete)]
    return math.prod(counts) <= MOST_PARTS.get(size, 0)


class EngineQuadraturePosterior(PolyWeibullPosterior):
    """One grid over the rates and a continuous shape, for each value of the discrete shapes."""

    method = "quadrature"
    _mixture: IntegratedRates

    def __init__(self, model: "PolyWeibull", data: LifeData) -> None:
        self.model = model
        if not engine_takes(model):
            raise OutOfReach(
                "takes truncation, or units that were found failed, only with up to three unknown "
                "parameters and few values of any discrete shape"
            )
        seen = Likelihood(model.causes, data, fineness=0)
        at, parts = likelihoods(seen), []
        self._failed, self._held = seen.failed, list(_discrete_shapes(seen))
        for done, held in enumerate(self._held):
            progress.report(done / len(self._held), "Summing over the shapes")
            try:
                parts.append(_integrated(at, held))
            except InputError as error:
                if error.field != "method":
                    raise
                raise OutOfReach("did not converge") from None
        rates = IntegratedRates(parts)
        self.log_evidence, self._intervals = rates.log_evidence, seen.spans.counts.size
        super().__init__(model, data, rates)

    def _scale_marginal(self, cause: int, moments_below: float, note: str) -> Distribution:
        return self._mixture.scale_marginal(cause, moments_below, note)

    def _shape_marginal(self, cause: int) -> Distribution:
        rates = self._mixture
        if cause not in self._continuous:
            return Discrete([held[cause] for held in self._held], rates.shares)
        transform = rates.parts[0].target.transforms[cause]
        if transform.high == transform.prior.support()[1]:
            quantity = Quantity(lambda points: points[0], transform)
        else:
            quantity = Quantity(lambda p: transform.log_excess(p[0]), Transform(transform.low))
        return rates.mixed([part.integral.marginal(quantity) for part in rates.parts])

    def _continuous_mode(self) -> Array:
        """Close in on the peak with ever smaller grids."""
        law = self[self._shape_names[self._continuous[0]]]
        shapes = law.ppf(expit(np.linspace(-16, 16, 257)))
        for _ in range(6):
            best = int(np.argmax(law.pdf(shapes)))
            shapes = np.linspace(
                shapes[max(best - 1, 0)], shapes[min(best + 1, shapes.size - 1)], 21
            )
        return shapes[10:11]

    @cached_property
    def _shares(self) -> Array:
        # Each inspection interval costs an integral at every point.
        points = self._mixture.points.thinned(max(1_000_000 // (self._intervals + 30), 1024))
        scales = [cause.family for cause in self.model.causes]
        return mean_shares(scales, self.data, self._failed[1], points.weights, *points.by_cause)

    def cause_probabilities(self) -> Array:
        return self._shares.copy()


def _integrated(at: Callable[[int], Likelihood | None], held: dict[int, float]) -> Part:
    def targets_at(fineness: int) -> list[LogPosterior] | None:
        seen = at(fineness)
        return [target_of(seen, held)] if seen else None

    return Part(*integrate_condensed(targets_at, "quadrature"))


def _discrete_shapes(seen: Likelihood) -> Iterator[dict[int, float]]:
    """Each combination of their values, with exchangeable causes in order of shape."""
    values = {j: c.shape.values for j, c in enumerate(seen.causes) if isinstance(c.shape, Discrete)}
    pairs = [pair for group in seen.groups for pair in itertools.pairwise(group)]
    for chosen in itertools.product(*values.values()):
        held = dict(zip(values, chosen, strict=True))
        if all(held[first] <= held[second] for first, second in pairs):
            yield held
