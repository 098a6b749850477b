"""The life of a new unit under competing Weibull causes."""

import math

import numpy as np
from numpy.typing import ArrayLike

from explorer.errors import probability
from explorer.models.poly_weibull.mixture import Rates
from explorer.models.poly_weibull.time_scales import TimeScale, log_clocks, slopes
from explorer.models.predictive import Lives, Predictive, checked_ages
from explorer.numerics.arrays import Array, safe_exp, safe_log


class PolyWeibullLives(Lives):
    """R(t) = exp(-Σ_j λ_j t^β_j), equation (3) of Berger and Sun (1992), at many (β, λ)."""

    def __init__(self, shapes: Array, log_rates: Array) -> None:
        # By cause and then by life, so that the long axis is contiguous.
        self._shapes = np.ascontiguousarray(shapes.T)
        self._log_rates = np.ascontiguousarray(log_rates.T)
        self.size, self.causes = shapes.shape
        log_scales = (-self._log_rates / self._shapes).min(axis=0)
        self.typical_time = _typical(log_scales)

    @property
    def shapes(self) -> Array:
        """Of shape (causes, size)."""
        return self._shapes

    def _powers(self, t: Array, less: float) -> Array:
        """λ t^(β - less), of shape (causes, T, size)."""
        log_t = safe_log(t)
        log_t = log_t[:, None] if t.ndim == 1 else log_t.T
        logs = (self._shapes - less)[:, None] * log_t
        logs += self._log_rates[:, None]
        with np.errstate(over="ignore"):
            return np.exp(logs, out=logs)

    def cumulative_hazard_by_cause(self, t: Array) -> Array:
        """Of shape (causes, size, T)."""
        return self._powers(t, 0).transpose(0, 2, 1)

    def hazard_by_cause(self, t: Array) -> Array:
        """Of shape (causes, size, T)."""
        with np.errstate(over="ignore"):
            return (self._powers(t, 1) * self._shapes[:, None]).transpose(0, 2, 1)

    def cumulative_hazard(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return self.cumulative_hazard_by_cause(t).sum(axis=0)

    def hazard(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return self.hazard_by_cause(t).sum(axis=0)

    def ppf(self, q: float) -> Array:
        # log H is convex in log t, so Newton falls straight to the root from the earliest
        # time at which one cause alone would reach q.
        log_rates = self._log_rates - math.log(-math.log1p(-probability(q, "q")))
        log_t = (-log_rates / self._shapes).min(axis=0)
        for _ in range(200):
            parts = np.exp(log_rates + self._shapes * log_t)
            total = parts.sum(axis=0)
            step = np.log(total) * total / (parts * self._shapes).sum(axis=0)
            log_t -= step
            if step.max() < 1e-7:
                break
        return safe_exp(log_t)


class MixedScaleLives(PolyWeibullLives):
    """R(t) = exp(-Σ_j λ_j H_j(t)^β_j), where each cause has its own time scale H_j."""

    def __init__(self, shapes: Array, log_rates: Array, time_scales: tuple[TimeScale, ...]) -> None:
        super().__init__(shapes, log_rates)
        self._time_scales = time_scales
        log_scales = _log_times(time_scales, -self._log_rates / self._shapes).min(axis=0)
        self.typical_time = _typical(log_scales)

    def _powers(self, t: Array, less: float) -> Array:
        log_t = safe_log(t)
        log_t = log_t[:, None] if t.ndim == 1 else log_t.T
        logs = (
            self._shapes[:, None] * log_clocks(self._time_scales, log_t) + self._log_rates[:, None]
        )
        if less:
            logs += np.log(slopes(self._time_scales, log_t)) - log_t
        return safe_exp(logs)

    def ppf(self, q: float) -> Array:
        return Lives.ppf(self, q)


def _typical(log_times: Array) -> float:
    middle = np.partition(log_times, log_times.size // 2)[log_times.size // 2]
    return math.exp(min(max(middle, -700), 700))


def _log_times(time_scales: tuple[TimeScale, ...], clocks: Array) -> Array:
    return np.array(
        [time_scale.log_time(x) for time_scale, x in zip(time_scales, clocks, strict=True)]
    )


class PolyWeibullPredictive(Predictive):
    """Predictive curves summed over the posterior: Berger and Sun (1992), Theorem 2.3."""

    def __init__(
        self,
        mixture: Rates,
        moments_below: float,
        moment_note: str,
        time_scales: tuple[TimeScale, ...] = (),
    ) -> None:
        self._mixture, self._time_scales = mixture, time_scales
        self._latest: tuple[bytes, tuple[Array, Array, Array]] | None = None
        self.moments_below, self.moment_note = moments_below, moment_note

    def _lives(self, points: int) -> PolyWeibullLives:
        if self._time_scales:
            return MixedScaleLives(*self._mixture.spread(points), self._time_scales)
        return PolyWeibullLives(*self._mixture.spread(points))

    def _log_centre(self) -> tuple[float, float]:
        centres, shapes = self._mixture.log_centre()
        if self._time_scales:
            centres = _log_times(self._time_scales, centres)
        return float(centres.min()), float(1.3 / shapes[centres.argmin()])

    def _curves(self, log_t: Array) -> tuple[Array, Array, Array]:
        # A page asks for several curves at the same times, and one sum gives them all.
        key, latest = log_t.tobytes(), self._latest
        if latest is None or latest[0] != key:
            clocks = log_clocks(self._time_scales, log_t) if self._time_scales else log_t
            self._latest = latest = key, self._mixture.curves(clocks)
        cdf, sf, rates = latest[1]
        factors = slopes(self._time_scales, log_t) if self._time_scales else 1.0
        return cdf.copy(), sf.copy(), np.minimum(rates, 1e300 / np.maximum(factors, 1)) * factors

    def _tails(self, log_x: Array) -> tuple[Array, Array, Array]:
        cdf, sf, rates = self._curves(log_x)
        return cdf, sf, sf * rates.sum(axis=0)

    def _hazard(self, t: Array) -> Array:
        return self.hazard_by_cause(t).sum(axis=0)

    def hazard_by_cause(self, t: ArrayLike) -> Array:
        """Each cause's part of `hazard`, with the causes along the first axis."""
        times = checked_ages(t)
        rates = self._curves(np.log(times.ravel()))[2]
        return rates.reshape(len(rates), *times.shape) / times
