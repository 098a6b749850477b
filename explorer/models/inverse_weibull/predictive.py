"""The life of a new inverse Weibull unit: the posterior predictive distribution."""

import math

import numpy as np

from explorer.models.engine import EnginePredictive
from explorer.models.inverse_weibull.waiting import ParameterIntegral, WaitingTime
from explorer.models.life.families import Frechet
from explorer.models.life.lives import PopulationLives
from explorer.models.life.populations import Single
from explorer.models.life.values import Parameters, Values
from explorer.models.predictive import Lives
from explorer.numerics.arrays import Array
from explorer.numerics.transform import POSITIVE


def inverse_weibull_lives(shapes: Array, log_rates: Array) -> Lives:
    """F(t) = exp(-λ t^-α) at many (α, λ): the Fréchet family, with the scale λ^(1/α)."""
    values = Values()
    values.set("shape", np.log(shapes), POSITIVE)
    values.set("scale", log_rates / shapes, POSITIVE)
    parameters = Parameters([values], Values(), np.empty((0, shapes.size)))
    return PopulationLives(Single(Frechet()), parameters, np.empty(0))


class InverseWeibullPredictive(EnginePredictive):
    """The first failure in a sample of one, whose moments allow for the power-law tail."""

    def __init__(self, posterior: ParameterIntegral) -> None:
        def lives_at(points: Array) -> Lives:
            shapes, eta = posterior.coordinates.parameters(points)
            return inverse_weibull_lives(shapes, eta + shapes * posterior.centre)

        super().__init__(posterior.integral, lives_at)
        self._life = WaitingTime(posterior, np.zeros(1), np.ones(1), 1)
        self.moments_below, self.moment_note = self._life.moments_below, self._life.moment_note
        # A quantile is (λ / -log q)^(1/α), which is heavy tailed only through small shapes.
        self.quantile_moments_below = 0.0 if posterior.coordinates.known_shape is None else math.inf

    def _log_centre(self) -> tuple[float, float]:
        return self._life._log_centre()

    def _tails(self, log_x: Array) -> tuple[Array, Array, Array]:
        return self._life._tails(log_x)

    def mean(self) -> float:
        return self._life.mean()

    def var(self) -> float:
        return self._life.var()
