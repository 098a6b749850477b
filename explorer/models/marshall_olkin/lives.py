"""The lives of a component or a system, at many parameter values."""

import math

import numpy as np

from explorer.errors import probability
from explorer.models.predictive import Lives
from explorer.numerics.arrays import Array, safe_exp, safe_log

_LOG_LARGEST = 300.0


class ShockLives(Lives):
    """A life that ends at one fatal shock, or once each of two further shocks has come.

    The rates are those of t^β with t in units of exp(log_unit). Without `log_both` it is Weibull.
    """

    def __init__(
        self,
        shapes: Array,
        log_unit: float,
        log_fatal: Array,
        log_both: tuple[Array, Array] | None = None,
    ) -> None:
        self.size, self._shapes, self._log_unit = shapes.size, shapes[:, None], log_unit
        # Time is scaled by the rate that holds in the long run; the rest are shares of it.
        self._log_rate, self._shares = log_fatal[:, None], None
        if log_both is not None:
            slower, faster = np.minimum(*log_both), np.maximum(*log_both)
            log_rate = np.logaddexp(log_fatal, slower)
            logs = np.array([log_fatal, slower, faster]) - log_rate
            self._log_rate = log_rate[:, None]
            self._shares = np.exp(np.minimum(logs, _LOG_LARGEST))[:, :, None]
        log_scale = log_unit - np.median(self._log_rate / self._shapes)
        self.typical_time = math.exp(np.clip(log_scale, -700, 700))

    def _log_exposure(self, t: Array) -> Array:
        logs = self._shapes * (safe_log(t) - self._log_unit)
        logs += self._log_rate
        return logs

    def cumulative_hazard(self, t: Array) -> Array:
        if self._shares is None:
            return safe_exp(self._log_exposure(t))
        z = np.exp(np.minimum(self._log_exposure(t), _LOG_LARGEST))
        fatal, slower, faster = self._shares
        # R = e^-z (1 + e^-(faster - slower)z F), with F the chance that the slower has come.
        spare = np.exp(np.maximum((slower - faster) * z, -600)) * -np.expm1(-slower * z)
        total = z - np.log1p(spare)
        early = faster * z < 1e-6
        if early.any():
            total[early] = (z * (fatal + slower * z * faster))[early]
        return total

    def hazard(self, t: Array) -> Array:
        logs = self._log_exposure(t)
        with np.errstate(over="ignore"):
            rate = self._shapes * np.exp(logs - np.log(t))
            if self._shares is None:
                return rate
            z = np.exp(np.minimum(logs, _LOG_LARGEST))
            fatal, slower, faster = self._shares
            spare = np.exp(np.maximum((slower - faster) * z, -600)) * -np.expm1(-slower * z)
            return rate * (fatal + (faster * spare - slower * np.expm1(-faster * z)) / (1 + spare))

    def ppf(self, q: float) -> Array:
        if self._shares is not None:
            return super().ppf(q)
        target = math.log(-math.log1p(-probability(q, "q")))
        return safe_exp(self._log_unit + (target - self._log_rate) / self._shapes)[:, 0]
