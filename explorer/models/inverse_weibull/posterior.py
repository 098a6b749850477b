"""What every inverse Weibull route returns, and the default route."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.data.life import LifeData, checked_life_data
from explorer.errors import InputError, positive, whole
from explorer.models.inverse_weibull.log_posterior import LogPosterior
from explorer.models.inverse_weibull.marginals import RateMarginal, ShapeMarginal, rate_moments
from explorer.models.inverse_weibull.points import Points, SurfacePoints
from explorer.models.inverse_weibull.predictive import InverseWeibullPredictive
from explorer.models.inverse_weibull.quadrature import integrate_grid
from explorer.models.inverse_weibull.waiting import FailureAge, WaitingTime
from explorer.models.posterior import Posterior
from explorer.models.priors import Discrete
from explorer.numerics.arrays import Array, numbers, safe_exp
from explorer.numerics.distributions.base import Distribution

if TYPE_CHECKING:
    from explorer.models.inverse_weibull.model import InverseWeibull

MAX_SAMPLE = 10**12


class InverseWeibullPosterior(Posterior):
    """The shape "alpha" and the rate "lambda"; a known shape is a single point."""

    model: "InverseWeibull"
    data: LifeData
    _points: Points

    def __init__(self, model: "InverseWeibull", data: LifeData, terms: LogPosterior) -> None:
        self.model, self.data, self._terms = model, data, terms
        self._shape = model.known_shape
        self.names = ("alpha", "lambda") if self._shape is None else ("lambda",)

    def _known_names(self) -> tuple[str, ...]:
        return "alpha", "lambda"

    def _draw(self, size: int, rng: np.random.Generator) -> dict[str, Array]:
        shapes, eta = self._points.at(rng.random((2, size)))
        drawn = {"alpha": shapes, "lambda": safe_exp(eta + shapes * self._terms.centre)}
        return {name: drawn[name] for name in self.names}

    @cached_property
    def predictive(self) -> InverseWeibullPredictive:
        return InverseWeibullPredictive(self._points, self._shape)

    @cached_property
    def _running(self) -> tuple[Array, Array]:
        """The distinct ages of the running units, and how many have each."""
        running = self.data.is_suspension
        if not running.any():
            raise InputError(
                "Every unit has failed, so no failure is left to predict. For new units use "
                "order_statistic(k, m).",
                "data",
            )
        ages, group = np.unique(self.data.lower[running], return_inverse=True)
        return ages, np.bincount(group, self.data.count[running])

    def future_failure(self, k: int | None = None, *, age: float | None = None) -> Distribution:
        """The age at the k-th failure of the test, r < k ≤ n; by default the next one.

        Equations (21)-(28), for any k. Where the running units differ in age, as after
        progressive censoring, `age` picks one group, whose failures are numbered from r + 1.
        """
        ages, counts = self._running
        if age is not None:
            chosen = np.flatnonzero(np.isclose(ages, positive(age, "age"), rtol=1e-12, atol=0))
            ages, counts = ages[chosen[:1]], counts[chosen[:1]]
        if ages.size != 1:
            known = self._running[0]
            listed = ", ".join(map(repr, known[-5:].tolist())) + " and others" * (known.size > 5)
            raise InputError(
                f"The running units have the ages {listed}. Pick one group with age=, or use "
                "waiting_time(j) for the further time until j of them all have failed.",
                "age",
            )
        r = self.data.n_units - self.data.n_suspensions
        rank = 1 if k is None else whole(k, "k", r + 1, r + int(counts[0])) - r
        wait = WaitingTime(self._points, ages, counts, rank, self._shape)
        return FailureAge(wait, float(ages[0]))

    def waiting_time(self, j: int = 1) -> Distribution:
        """The further time until j more failures, if all running units run on from their ages."""
        ages, counts = self._running
        rank = whole(j, "j", 1, self.data.n_suspensions)
        return WaitingTime(self._points, ages, counts, rank, self._shape)

    def order_statistic(self, k: int, m: int) -> Distribution:
        """The time of the k-th failure among m new units: equations (32)-(36)."""
        units = whole(m, "m", 1, MAX_SAMPLE)
        rank = whole(k, "k", 1, units)
        return WaitingTime(self._points, np.zeros(1), np.array([units]), rank, self._shape)

    def update(self, data: LifeData) -> "InverseWeibullPosterior":
        """The posterior after observing further units."""
        return self.model.fit(self.data + checked_life_data(data))


class QuadraturePosterior(InverseWeibullPosterior):
    """The posterior by the trapezoid rule in log α and log λ."""

    method = "quadrature"

    def __init__(self, model: "InverseWeibull", data: LifeData, terms: LogPosterior) -> None:
        super().__init__(model, data, terms)
        self._surface = surface = integrate_grid(terms, self._shape)
        self._points = SurfacePoints(surface)
        if model.proper:
            self.log_evidence = surface.log_total
        if abs(surface.log_rate_means()[surface.log_weights > -9]).max() > 700:
            self._cautions = (
                "In this time unit λ can pass the range of floating-point numbers, and then shows "
                "as 0 or infinity. Predictions are not affected. To read λ, divide the times by a "
                "typical life.",
            )

    def _marginal(self, name: str) -> Distribution:
        if name == "lambda":
            return RateMarginal(self._surface, *rate_moments(self._terms, self._shape is not None))
        return ShapeMarginal(self._surface) if self._shape is None else Discrete([self._shape])

    def joint_pdf(self, alpha: ArrayLike, rate: ArrayLike) -> Any:
        """The joint density of α and λ, equation (15). The arguments broadcast."""
        if self._shape is not None:
            raise InputError("The shape is known, so use post['lambda'].pdf.", "alpha")
        shapes, rates = np.broadcast_arrays(numbers(alpha, "alpha"), numbers(rate, "rate"))
        inside = (shapes > 0) & (shapes < 1e100) & (rates > 0) & (rates < math.inf)
        log_shapes, log_rates = np.log(shapes[inside]), np.log(rates[inside])
        eta = log_rates - shapes[inside] * self._terms.centre
        fresh = np.diff(log_shapes, prepend=np.inf) != 0
        logs = self._surface.log_density(log_shapes[fresh], np.cumsum(fresh) - 1, eta)
        density = np.zeros(shapes.shape)
        density[inside] = safe_exp(logs - log_shapes - log_rates)
        return density[()]
