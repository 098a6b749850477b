"""The inverse Weibull model, and the choice of route to its posterior."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from explorer.data.life import LifeData, checked_life_data
from explorer.data.support import supported_life_data
from explorer.errors import InputError, positive, whole
from explorer.models.anchors import FAR, oldest_age, telling
from explorer.models.inverse_weibull.log_posterior import LogPosterior
from explorer.models.inverse_weibull.maximum_likelihood import MaximumLikelihood, maximise
from explorer.models.inverse_weibull.posterior import InverseWeibullPosterior, QuadraturePosterior
from explorer.models.inverse_weibull.propriety import check_proper
from explorer.models.inverse_weibull.sampling import (
    AlgorithmHealth,
    ImportancePosterior,
    RejectionPosterior,
    health,
)
from explorer.models.inverse_weibull.signed_mixture import SignedMixturePosterior
from explorer.models.posterior import MAX_DRAWS, check_method, generator
from explorer.models.priors import Gamma, Prior
from explorer.numerics.arrays import safe_exp
from explorer.numerics.distributions.incomplete_gamma import log_gamma_draws

NON_INFORMATIVE = Gamma(0, 0)
METHODS = ("auto", "quadrature", "signed-mixture", "rejection", "importance")
#: The range of a known shape, and the largest shape of a Gamma prior.
SHAPE_RANGE, MAX_PRIOR_SHAPE = (1e-6, 1e6), 1e9


@dataclass(frozen=True)
class InverseWeibull:
    """F(t) = exp(-λ t^-α): Kundu and Howlader (2010), equation (3).

    The failure rate rises to a peak and then falls. `shape` is α: a number if known, else its
    Gamma prior. `rate` is the Gamma prior of λ reference^-α = -log F(reference), which with the
    paper's reference of 1 is λ itself. Gamma(0, 0) is the non-informative prior.
    """

    shape: float | Gamma = NON_INFORMATIVE
    rate: Gamma = NON_INFORMATIVE
    reference: float = 1.0

    def __post_init__(self) -> None:
        priors = {"rate": self.rate}
        if isinstance(self.shape, Prior):
            priors["shape"] = self.shape
        else:
            self.__dict__["shape"] = shape = positive(self.shape, "shape")
            low, high = SHAPE_RANGE
            if not low <= shape <= high:
                raise InputError(
                    f"shape must lie from {low:g} to {high:g}, not {shape:g}.", "shape"
                )
        for name, prior in priors.items():
            if not isinstance(prior, Gamma) or prior.shift or prior.a > MAX_PRIOR_SHAPE:
                raise InputError(
                    f"The prior of the {name} must be a Gamma(a, b) without a shift and with a at "
                    f"most {MAX_PRIOR_SHAPE:g}, not {prior!r:.60}.",
                    name,
                )
        self.__dict__["reference"] = positive(self.reference, "reference")

    @classmethod
    def default(cls, data: LifeData) -> Self:
        """A weak, proper prior that gives the same answers in any time unit.

        α has 90% of its mass from 0.04 to 38. λ is worth about half a survivor and a quarter of a
        failure at the geometric mean of the failed times (of all times, if none has failed).
        """
        data = checked_life_data(data)
        if not data.n_units:
            raise InputError("A default prior takes its time scale from data; add some.", "data")
        data = telling(data)
        rows = data.is_suspension if data.is_suspension.all() else ~data.is_suspension
        times = np.minimum(data.times[rows], FAR * oldest_age(data))
        centre = float(np.average(np.log(times), weights=data.count[rows]))
        return cls(Gamma(0.5, 0.05), Gamma(0.5, 0.25), math.exp(centre))

    @property
    def known_shape(self) -> float | None:
        return None if isinstance(self.shape, Gamma) else self.shape

    @property
    def proper(self) -> bool:
        """Whether the prior is a probability distribution."""
        return self.rate.proper and (not isinstance(self.shape, Gamma) or self.shape.proper)

    def _log_posterior(self, data: LifeData) -> LogPosterior:
        shape = self.shape if isinstance(self.shape, Gamma) else NON_INFORMATIVE
        density = LogPosterior.of(checked_life_data(data), shape, self.rate, self.reference)
        check_proper(density, self.known_shape is not None)
        return density

    def fit(
        self, data: LifeData, method: str = "auto", *, seed: int | None = 0, draws: int = 10_000
    ) -> InverseWeibullPosterior:
        """The posterior, by "quadrature" (also "auto") or by one of the paper's methods.

        Those are "signed-mixture" and "rejection" (Algorithm 1), for a known shape, and
        "importance" (Algorithm 2). They fail as censoring grows, and say so. They refuse late
        entry and right truncation.
        """
        check_method(method, METHODS)
        if method not in ("auto", "quadrature"):
            _check_untruncated(data)
        density = self._log_posterior(data)
        if method == "signed-mixture":
            return SignedMixturePosterior(self, data, density)
        if method == "rejection":
            return RejectionPosterior(self, data, density, draws, seed)
        if method == "importance":
            return ImportancePosterior(self, data, density, draws, seed)
        return QuadraturePosterior(self, data, density)

    def maximum_likelihood(self, data: LifeData) -> MaximumLikelihood:
        """The estimate that ignores the priors. A known shape stays fixed."""
        flat = LogPosterior.of(checked_life_data(data), NON_INFORMATIVE, NON_INFORMATIVE, 1.0)
        return maximise(flat, self.known_shape)

    def algorithm_health(self, data: LifeData) -> AlgorithmHealth:
        """The lost digits, acceptance rate and effective share that the paper's methods face."""
        _check_untruncated(data)
        return health(self._log_posterior(data), self.known_shape)

    def simulate(
        self,
        size: int,
        alpha: float | None = None,
        rate: float | None = None,
        *,
        seed: int | None = None,
        unit: str = "",
    ) -> LifeData:
        """A complete simulated sample at α and λ (`rate`). Either left out comes from its prior."""
        size, rng = whole(size, "size", 1, MAX_DRAWS), generator(seed)
        if alpha is not None:
            alpha = positive(alpha, "alpha")
        else:
            alpha = self.known_shape or max(math.exp(_log_draw(self.shape, "alpha", rng)), 1e-300)
        if rate is not None:
            log_rate = math.log(positive(rate, "rate"))
        else:
            log_rate = _log_draw(self.rate, "rate", rng) + alpha * math.log(self.reference)
        with np.errstate(over="ignore"):
            lives = safe_exp((log_rate + rng.gumbel(size=size)) / alpha)
        if not ((lives > 0) & (lives < np.inf)).all():
            raise InputError(
                f"At the shape {alpha:.3g} the lives pass the range of floating-point numbers. "
                "Use a larger shape.",
                "alpha",
            )
        return LifeData(lives, unit=unit)


def _check_untruncated(data: LifeData) -> None:
    advice = "Use method='auto' or ex.LifeModel, which take every column."
    supported_life_data(data, "The methods of Kundu and Howlader", advice=advice)


def _log_draw(prior: object, name: str, rng: np.random.Generator) -> float:
    if not (isinstance(prior, Gamma) and prior.proper):
        raise InputError(f"An improper prior has no draws; give {name}.", name)
    return float(log_gamma_draws(np.array([prior.a]), rng)[0]) - math.log(prior.b)
