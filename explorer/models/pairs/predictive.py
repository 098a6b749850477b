"""The life of a system or a component, with curves that are sums of Lomax terms."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from explorer.models.pairs.gamma_sums import LomaxSum
from explorer.models.predictive import Lives, Predictive
from explorer.numerics.arrays import Array, log_sum_exp, safe_exp, safe_log


class DrawnPredictive(Predictive):
    """Curves that average over the lives."""

    def __init__(self, lives: Callable[[int], Lives], moments_below: float) -> None:
        self._make_lives, self.moments_below = lives, moments_below
        if moments_below <= 2:
            self.moment_note = (
                f"the predictive reliability falls only like t^-{moments_below:.3g}, "
                "because the prior allows very long lives"
            )

    def _lives(self, points: int) -> Lives:
        return self._make_lives(points)


class SummedPredictive(DrawnPredictive):
    """`curve` takes times in units of exp(log_unit); `log_moment` gives log E T^order."""

    def __init__(
        self,
        lives: Callable[[int], Lives],
        moments_below: float,
        curve: Callable[[], LomaxSum],
        log_moment: Callable[[int], float],
        log_unit: float = 0.0,
    ) -> None:
        super().__init__(lives, moments_below)
        self._make_curve, self._log_moment, self._log_unit = curve, log_moment, log_unit

    @cached_property
    def _curve(self) -> LomaxSum:
        return self._make_curve()

    def _log_centre(self) -> tuple[float, float]:
        curve = self._curve
        k = np.argmax(curve.weights)
        log_rate = log_sum_exp(safe_log(curve.shapes[:, k]) + curve.log_scales[:, k])
        return self._log_unit - log_rate / curve.powers[k], 1.3 / curve.powers[k]

    def _tails(self, log_x: Array) -> tuple[Array, Array, Array]:
        cdf, sf, slope = self._curve.curves(log_x - self._log_unit)
        return cdf, sf, sf * slope

    def _hazard(self, t: Array) -> Array:
        return self._curve.curves(np.log(t) - self._log_unit)[2] / t

    def _moment(self, order: int) -> float:
        if order >= self.moments_below:
            return math.inf
        value = float(safe_exp(self._log_moment(order) + order * self._log_unit))
        if value == math.inf:
            self.moment_note = self.moment_note or "it is decided by a tail too long to sum"
        return value
