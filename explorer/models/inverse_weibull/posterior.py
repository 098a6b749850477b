"""What every inverse Weibull route returns, and the default route."""

import math
from functools import cached_property
from operator import itemgetter
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.data.life import LifeData, checked_life_data
from explorer.errors import InputError, positive, whole
from explorer.models.engine import EnginePosterior, Integral, Quantity
from explorer.models.inverse_weibull.log_posterior import LogPosterior
from explorer.models.inverse_weibull.predictive import InverseWeibullPredictive
from explorer.models.inverse_weibull.propriety import rate_moments
from explorer.models.inverse_weibull.target import Coordinates, integrate_posterior
from explorer.models.inverse_weibull.waiting import FailureAge, ParameterIntegral, WaitingTime
from explorer.models.prior_parts import PriorPart, prior_part
from explorer.numerics.arrays import Array, numbers, safe_exp
from explorer.numerics.distributions.base import Distribution

if TYPE_CHECKING:
    from explorer.models.inverse_weibull.model import InverseWeibull

MAX_SAMPLE = 10**12


class InverseWeibullPosterior(EnginePosterior):
    """The shape "alpha" and the rate "lambda"; a known shape is a single point."""

    model: "InverseWeibull"
    data: LifeData

    def __init__(
        self,
        model: "InverseWeibull",
        data: LifeData,
        log_posterior: LogPosterior,
        integral: Integral,
        coordinates: Coordinates,
    ) -> None:
        super().__init__(integral)
        self.model, self.data, self._log_posterior = model, data, log_posterior
        self._parameters = ParameterIntegral(integral, coordinates, log_posterior.centre)
        self._shape, self.method = model.known_shape, type(self).method
        self.names = ("alpha", "lambda") if self._shape is None else ("lambda",)

    def _known_names(self) -> tuple[str, ...]:
        return "alpha", "lambda"

    def _log_rates(self, points: Array) -> Array:
        shapes, eta = self._parameters.coordinates.parameters(points)
        return eta + shapes * self._parameters.centre

    def _quantity(self, name: str) -> Quantity | float:
        if name == "alpha":
            return self._shape or Quantity(itemgetter(0))
        below, note = rate_moments(self._log_posterior, self._shape is not None)
        return Quantity(self._log_rates, moments_below=below, moment_note=note)

    @cached_property
    def predictive(self) -> InverseWeibullPredictive:
        return InverseWeibullPredictive(self._parameters)

    def prior_parts(self, points: int) -> list[PriorPart]:
        model, found = self.model, self._parameters
        shapes, eta = found.coordinates.parameters(found.integral.spread(points))
        rates = safe_exp(eta + shapes * (found.centre - np.log(model.reference)))
        return [
            *prior_part("the shape α", model.shape, shapes),
            *prior_part("the rate λ", model.rate, rates),
        ]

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
        if (self.data.truncation_ages[running] < np.inf).any():
            raise InputError(
                "The failures of running units cannot be predicted under right truncation (the "
                "data's column 'truncation'). For new units use order_statistic(k, m).",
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
        wait = WaitingTime(self._parameters, ages, counts, rank)
        return FailureAge(wait, float(ages[0]))

    def waiting_time(self, j: int = 1) -> Distribution:
        """The further time until j more failures, if all running units run on from their ages."""
        ages, counts = self._running
        rank = whole(j, "j", 1, self.data.n_suspensions)
        return WaitingTime(self._parameters, ages, counts, rank)

    def order_statistic(self, k: int, m: int) -> Distribution:
        """The time of the k-th failure among m new units: equations (32)-(36)."""
        units = whole(m, "m", 1, MAX_SAMPLE)
        rank = whole(k, "k", 1, units)
        return WaitingTime(self._parameters, np.zeros(1), np.array([units]), rank)

    def update(self, data: LifeData) -> "InverseWeibullPosterior":
        """The posterior after observing further units."""
        return self.model.fit(self.data + checked_life_data(data))


class QuadraturePosterior(InverseWeibullPosterior):
    """The posterior by the engine's quadrature."""

    method = "quadrature"

    def __init__(
        self, model: "InverseWeibull", data: LifeData, log_posterior: LogPosterior
    ) -> None:
        self._target, integral = integrate_posterior(log_posterior, model.known_shape)
        super().__init__(model, data, log_posterior, integral, self._target.coordinates)
        if not model.proper:
            self.log_evidence = None

    @property
    def warnings(self) -> tuple[str, ...]:
        shapes, eta, weights = self._parameters.nodes
        log_rates = (eta + shapes * self._parameters.centre)[weights > 1e-4 * weights.max()]
        past_the_floats = (
            "In this time unit λ can pass the range of floating-point numbers, and then shows as "
            "0 or infinity. Predictions are not affected. To read λ, divide the times by a "
            "typical life.",
        )
        return past_the_floats * bool(abs(log_rates).max() > 700) + super().warnings

    def joint_pdf(self, alpha: ArrayLike, rate: ArrayLike) -> Any:
        """The joint density of α and λ, equation (15). The arguments broadcast."""
        if self._shape is not None:
            raise InputError("The shape is known, so use post['lambda'].pdf.", "alpha")
        shapes, rates = np.broadcast_arrays(numbers(alpha, "alpha"), numbers(rate, "rate"))
        inside = (shapes > 0) & (shapes < 1e100) & (rates > 0) & (rates < math.inf)
        log_shapes, log_rates = np.log(shapes[inside]), np.log(rates[inside])
        eta = log_rates - shapes[inside] * self._parameters.centre
        logs = self._target.log_posterior.log_density(log_shapes, eta) - self._integral.log_integral
        density = np.zeros(shapes.shape)
        density[inside] = safe_exp(logs - log_shapes - log_rates)
        return density[()]
