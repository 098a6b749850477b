"""The interface of every one-dimensional distribution, named as in SciPy."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, ndtri

from explorer.errors import InputError, probability
from explorer.numerics.arrays import Array, elementwise, safe_exp, safe_log
from explorer.numerics.roots import solve_increasing


class Distribution(ABC):
    """A distribution on the line. Subclasses work on flat float arrays."""

    #: Why the mean or the standard deviation is infinite, where one is.
    moment_note: str = ""

    @abstractmethod
    def _pdf(self, x: Array) -> Array: ...

    @abstractmethod
    def _cdf(self, x: Array) -> Array: ...

    @abstractmethod
    def _ppf(self, q: Array) -> Array: ...

    def _sf(self, x: Array) -> Array:
        return 1 - self._cdf(x)

    @abstractmethod
    def mean(self) -> float:
        """The mean; inf where it does not exist."""

    @abstractmethod
    def var(self) -> float:
        """The variance; inf where it does not exist."""

    def pdf(self, x: ArrayLike) -> Any:
        """The density at x; for a discrete distribution, the probability of x."""
        return elementwise(self._pdf, x, "x")

    def cdf(self, x: ArrayLike) -> Any:
        """P(X ≤ x)."""
        return elementwise(self._cdf, x, "x")

    def sf(self, x: ArrayLike) -> Any:
        """P(X > x)."""
        return elementwise(self._sf, x, "x")

    def ppf(self, q: ArrayLike) -> Any:
        """The quantile at probability q."""

        def checked(levels: Array) -> Array:
            if ((levels < 0) | (levels > 1)).any():
                raise InputError("q must lie from 0 to 1 (0.1 for 10%).", "q")
            return self._ppf(levels)

        return elementwise(checked, q, "q")

    def __repr__(self) -> str:
        low, median, high = self._ppf(np.array([0.05, 0.5, 0.95]))
        return f"<Distribution: median {median:.4g}, 90% interval {low:.4g} to {high:.4g}>"

    def std(self) -> float:
        """The standard deviation; inf where it does not exist."""
        return math.sqrt(self.var())

    def median(self) -> float:
        return self.ppf(0.5)

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """The interval that leaves equal probability in each tail."""
        tail = (1 - probability(confidence, "confidence")) / 2
        low, high = self._ppf(np.array([tail, 1 - tail]))
        return float(low), float(high)

    def hpd(self, confidence: float = 0.95) -> tuple[float, float]:
        """The shortest interval with this probability: the HPD interval, given one mode."""
        spare = 1 - probability(confidence, "confidence")

        def ends(logits: Array) -> Array:
            below = spare * expit(logits)
            levels = np.concatenate([below, np.minimum(below + confidence, 1)])
            return self._ppf(levels).reshape(2, -1)

        logits = np.r_[-np.inf, np.linspace(-24, 24, 25), np.inf]
        low, high = ends(logits)
        with np.errstate(invalid="ignore"):
            best = int(np.argmin(np.nan_to_num(high - low, nan=np.inf, posinf=np.inf)))
        if best in (0, logits.size - 1):
            return float(low[best]), float(high[best])
        # The width is flat at its minimum, so refine on equal densities at the two ends.
        left, right = logits[best] - 2, logits[best] + 2
        for _ in range(3):
            logits = np.linspace(left, right, 13)
            bounds = ends(logits)
            gap = self._pdf(bounds[0]) - self._pdf(bounds[1])
            rising = np.flatnonzero((gap[:-1] <= 0) & (gap[1:] > 0))
            if not rising.size:
                low, high = bounds[:, np.argmin(bounds[1] - bounds[0])]
                return float(low), float(high)
            i = rising[0]
            left, right = logits[i], logits[i + 1]
        share = gap[i] / (gap[i] - gap[i + 1])
        low, high = bounds[:, i] + share * (bounds[:, i + 1] - bounds[:, i])
        return float(low), float(high)


class PositiveDistribution(Distribution):
    """A continuous distribution on x > 0, given by its tails as functions of log x."""

    @abstractmethod
    def _tails(self, log_x: Array) -> tuple[Array, Array, Array]:
        """The cdf, the sf and the density of log X, at finite log x."""

    @abstractmethod
    def _log_centre(self) -> tuple[float, float]:
        """A rough centre and spread of log X, where quantile searches start."""

    def _tails_anywhere(self, x: Array) -> tuple[Array, Array, Array]:
        inside = (x > 0) & (x < np.inf)
        if inside.all():
            return self._tails(np.log(x))
        cdf = (x > 0).astype(float)
        sf, density = 1 - cdf, np.zeros_like(x)
        if inside.any():
            cdf[inside], sf[inside], density[inside] = self._tails(np.log(x[inside]))
        return cdf, sf, density

    def _density_at_zero(self) -> float:
        """The limit of the density, read from its slope against log x far to the left."""
        centre, spread = self._log_centre()
        log_x = centre - 40 * max(spread, 1) - np.array([1.0, 0.0])
        log_far, log_near = safe_log(self._tails(log_x)[2]) - log_x
        if log_far == -np.inf or log_far < log_near - 1e-6:
            return 0.0
        return math.inf if log_far > log_near + 1e-6 else float(safe_exp(log_far))

    def _pdf(self, x: Array) -> Array:
        with np.errstate(over="ignore"):
            density = self._tails_anywhere(x)[2] / np.where(x > 0, x, 1)
        if (x == 0).any():
            density[x == 0] = self._density_at_zero()
        return density

    def _cdf(self, x: Array) -> Array:
        return self._tails_anywhere(x)[0]

    def _sf(self, x: Array) -> Array:
        return self._tails_anywhere(x)[1]

    def _ppf(self, q: Array) -> Array:
        inside = (q > 0) & (q < 1)
        target = ndtri(q[inside])

        # On the probit scale the cdf is nearly a line in log x, so Newton needs few steps.
        def probit_gap(log_x: Array) -> tuple[Array, Array]:
            cdf, sf, density = self._tails(log_x)
            probit = np.copysign(ndtri(np.minimum(cdf, sf)), cdf - sf)
            return probit - target, density * np.exp(probit**2 / 2) * math.sqrt(2 * math.pi)

        x = np.where(q > 0, np.inf, 0.0)
        if target.size:
            centre, spread = self._log_centre()
            with np.errstate(all="ignore"):
                x[inside] = np.exp(solve_increasing(probit_gap, centre + spread * target, spread))
        return x
