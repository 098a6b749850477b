"""Prior distributions. Gamma laws are (shape, rate)."""

import math
from abc import abstractmethod
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from explorer import errors
from explorer.errors import InputError, finite, positive, probability
from explorer.numerics.arrays import Array, elementwise, numbers, safe_exp, safe_log
from explorer.numerics.distributions.base import Distribution

_LOG_ROOT_TAU = 0.5 * math.log(2 * math.pi)


class Prior(Distribution):
    """A named distribution: immutable, hashable, with a repr that rebuilds it."""

    @abstractmethod
    def _logpdf(self, x: Array) -> Array: ...

    def logpdf(self, x: ArrayLike) -> Any:
        return elementwise(self._logpdf, x, "x")

    def _pdf(self, x: Array) -> Array:
        return safe_exp(self._logpdf(x))

    @abstractmethod
    def support(self) -> tuple[float, float]:
        """The least and the greatest possible value."""


@dataclass(frozen=True)
class Gamma(Prior):
    """shift + Gamma(shape a, rate b). With a or b zero it is improper; few models take that."""

    a: float
    b: float
    shift: float = 0.0

    def __post_init__(self) -> None:
        for name in ("a", "b", "shift"):
            self.__dict__[name] = positive(getattr(self, name), name, or_zero=True)

    @property
    def proper(self) -> bool:
        return self.a > 0 and self.b > 0

    def _parameters(self) -> tuple[float, float]:
        if not self.proper:
            raise InputError(f"{self} is improper: it has no probabilities or moments.")
        return self.a, self.b

    def support(self) -> tuple[float, float]:
        return self.shift, math.inf

    def _logpdf(self, x: Array) -> Array:
        a, b = self._parameters()
        inside = (x >= self.shift) & (x < np.inf)
        y = np.where(inside, x - self.shift, 1)
        logs = special.xlogy(a - 1, y) - b * y + a * math.log(b) - math.lgamma(a)
        return np.where(inside, logs, -np.inf)

    def _cdf(self, x: Array) -> Array:
        a, b = self._parameters()
        return special.gammainc(a, b * np.maximum(x - self.shift, 0))

    def _sf(self, x: Array) -> Array:
        a, b = self._parameters()
        return special.gammaincc(a, b * np.maximum(x - self.shift, 0))

    def _ppf(self, q: Array) -> Array:
        a, b = self._parameters()
        return self.shift + special.gammaincinv(a, q) / b

    def mean(self) -> float:
        a, b = self._parameters()
        return self.shift + a / b

    def var(self) -> float:
        a, b = self._parameters()
        return a / b / b


@dataclass(frozen=True)
class Beta(Prior):
    """Beta(p, q) stretched onto (low, high)."""

    p: float
    q: float
    low: float = 0.0
    high: float = 1.0

    def __post_init__(self) -> None:
        self.__dict__.update(p=positive(self.p, "p"), q=positive(self.q, "q"))
        self.__dict__.update(low=finite(self.low, "low"), high=finite(self.high, "high"))
        if self.low >= self.high:
            raise InputError(f"low ({self.low:g}) must be below high ({self.high:g}).", "low")

    def support(self) -> tuple[float, float]:
        return self.low, self.high

    def _share(self, x: Array) -> Array:
        return np.clip((x - self.low) / (self.high - self.low), 0, 1)

    def _logpdf(self, x: Array) -> Array:
        u = self._share(x)
        logs = special.xlogy(self.p - 1, u) + special.xlog1py(self.q - 1, -u)
        logs -= special.betaln(self.p, self.q) + math.log(self.high - self.low)
        return np.where((x >= self.low) & (x <= self.high), logs, -np.inf)

    def _cdf(self, x: Array) -> Array:
        return special.betainc(self.p, self.q, self._share(x))

    def _ppf(self, q: Array) -> Array:
        return self.low + (self.high - self.low) * special.betaincinv(self.p, self.q, q)

    def mean(self) -> float:
        return self.low + (self.high - self.low) * self.p / (self.p + self.q)

    def var(self) -> float:
        p, q, low, high = astuple(self)
        return (high - low) ** 2 * p * q / ((p + q) ** 2 * (p + q + 1))


@dataclass(frozen=True, init=False, repr=False)
class LogNormal(Prior):
    """shift + a log-normal variable with this median (kept as `scale`) and log-sd sigma."""

    scale: float
    sigma: float
    shift: float

    def __init__(self, median: float, sigma: float, shift: float = 0.0) -> None:
        self.__dict__.update(scale=positive(median, "median"), sigma=positive(sigma, "sigma"))
        self.__dict__.update(shift=positive(shift, "shift", or_zero=True))

    def __repr__(self) -> str:
        return f"LogNormal(median={self.scale}, sigma={self.sigma}, shift={self.shift})"

    def support(self) -> tuple[float, float]:
        return self.shift, math.inf

    def _score(self, x: Array) -> Array:
        return safe_log((x - self.shift) / self.scale) / self.sigma

    def _logpdf(self, x: Array) -> Array:
        z = self._score(x)
        return -z * (z / 2 + self.sigma) - math.log(self.scale * self.sigma) - _LOG_ROOT_TAU

    def _cdf(self, x: Array) -> Array:
        return special.ndtr(self._score(x))

    def _sf(self, x: Array) -> Array:
        return special.ndtr(-self._score(x))

    def _ppf(self, q: Array) -> Array:
        return self.shift + self.scale * np.exp(self.sigma * special.ndtri(q))

    def mean(self) -> float:
        return self.shift + self.scale * math.exp(self.sigma**2 / 2)

    def var(self) -> float:
        return (self.mean() - self.shift) ** 2 * math.expm1(self.sigma**2)


@dataclass(frozen=True, init=False, repr=False)
class Normal(Prior):
    """The normal distribution with this mean (kept as `centre`) and standard deviation."""

    centre: float
    sd: float

    def __init__(self, mean: float, sd: float) -> None:
        self.__dict__.update(centre=finite(mean, "mean"), sd=positive(sd, "sd"))

    def __repr__(self) -> str:
        return f"Normal(mean={self.centre}, sd={self.sd})"

    def support(self) -> tuple[float, float]:
        return -math.inf, math.inf

    def _logpdf(self, x: Array) -> Array:
        return -(((x - self.centre) / self.sd) ** 2) / 2 - math.log(self.sd) - _LOG_ROOT_TAU

    def _cdf(self, x: Array) -> Array:
        return special.ndtr((x - self.centre) / self.sd)

    def _sf(self, x: Array) -> Array:
        return special.ndtr((self.centre - x) / self.sd)

    def _ppf(self, q: Array) -> Array:
        return self.centre + self.sd * special.ndtri(q)

    def mean(self) -> float:
        return self.centre

    def var(self) -> float:
        return self.sd**2


@dataclass(frozen=True, init=False)
class Discrete(Prior):
    """A few possible values, kept sorted, with weights that are scaled to sum to one."""

    values: tuple[float, ...]
    weights: tuple[float, ...]

    def __init__(self, values: ArrayLike, weights: ArrayLike | None = None) -> None:
        points = np.ravel(numbers(values, "values"))
        mass = np.ones(points.size) if weights is None else np.ravel(numbers(weights, "weights"))
        if not points.size or not np.isfinite(points).all():
            raise InputError("values must hold at least one number, all finite.", "values")
        if mass.size != points.size or (mass < 0).any() or not 0 < mass.sum() < np.inf:
            raise InputError(
                "weights needs one number per value, none negative and not all 0.", "weights"
            )
        points, group = np.unique(points[mass > 0], return_inverse=True)
        mass = np.bincount(group, mass[mass > 0]) / mass.sum()
        self.__dict__.update(values=tuple(points.tolist()), weights=tuple(mass.tolist()))

    def support(self) -> tuple[float, float]:
        return self.values[0], self.values[-1]

    def _totals(self) -> Array:
        totals = np.cumsum([0, *self.weights])
        return totals / totals[-1]

    def _logpdf(self, x: Array) -> Array:
        index = np.minimum(np.searchsorted(self.values, x), len(self.values) - 1)
        return safe_log(np.take(self.weights, index) * (np.take(self.values, index) == x))

    def _cdf(self, x: Array) -> Array:
        return self._totals()[np.searchsorted(self.values, x, "right")]

    def _ppf(self, q: Array) -> Array:
        return np.take(self.values, np.searchsorted(self._totals()[1:], q - 1e-14))

    def hpd(self, confidence: float = 0.95) -> tuple[float, float]:
        totals, values = self._totals(), np.array(self.values)
        needed = totals[:-1] + probability(confidence, "confidence") - 1e-14
        last = np.searchsorted(totals[1:], needed)
        first = np.flatnonzero(last < values.size)
        best = first[np.argmin(values[last[first]] - values[first])]
        return self.values[best], self.values[last[best]]

    def mean(self) -> float:
        return float(np.dot(self.weights, self.values))

    def var(self) -> float:
        return float(np.dot(self.weights, (np.array(self.values) - self.mean()) ** 2))


def between(low: float, high: float, probability: float = 0.9) -> LogNormal:
    """The log-normal prior with a given range.

    Parameters
    ----------
    low, high : float
        The ends of the range, above 0.
    probability : float
        How much of the prior lies in it. The rest is split evenly between the tails.

    Returns
    -------
    LogNormal

    Examples
    --------
    >>> shape = ex.between(1.5, 3)
    """
    low, high = positive(low, "low"), positive(high, "high")
    if low >= high:
        raise InputError(
            f"low ({low:g}) must be below high ({high:g}). A plain number fixes a parameter.", "low"
        )
    score = special.ndtri((1 + errors.probability(probability, "probability")) / 2)
    width = math.log(high) - math.log(low)
    return LogNormal(math.sqrt(low) * math.sqrt(high), width / (2 * float(score)))
