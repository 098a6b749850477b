"""The generalized gamma distribution of Gåsemyr and Natvig, section 1."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import xlogy

from explorer.data.life import MAX_UNITS, LifeData
from explorer.data.support import supported_life_data
from explorer.errors import InputError, finite, positive, whole
from explorer.models.exponential.family import GammaFamily
from explorer.models.exponential.mixture import FamilyMixture
from explorer.models.exponential.predictive import ExponentialPredictive
from explorer.models.posterior import MAX_DRAWS, generator
from explorer.models.priors import Gamma, Prior
from explorer.numerics.arrays import Array, frozen, numbers, safe_exp
from explorer.numerics.quadrature.gamma_integral import log_integrand_at

MAX_TIMES = 100_000
MAX_ALTERNATING_TERMS = 2**20
_WIDEST_RATIO = 1e100


@dataclass(frozen=True, init=False, eq=False, repr=False)
class GeneralizedGamma(Prior):
    """The density ∝ θ^(a-1) exp(-bθ) Π (1 - exp(-θ t_i)), equations (1.1) and (1.3).

    It is the law of a constant failure rate θ after `a` failures in a time on test `b`, and after
    units were found failed at `times`, `counts` of them at each. It is not Stacy's distribution.
    """

    a: float
    b: float
    times: Array
    counts: Array

    def __init__(
        self, a: float, b: float, times: ArrayLike = (), counts: ArrayLike | None = None
    ) -> None:
        a, b = positive(a, "a", or_zero=True), positive(b, "b")
        listed = np.ravel(numbers(times, "times"))
        units = np.ones(listed.size) if counts is None else np.ravel(numbers(counts, "counts"))
        if ((listed <= 0) | (listed == np.inf)).any():
            raise InputError("times must be finite and greater than 0.", "times")
        if units.size != listed.size or ((units < 0) | (units != np.floor(units))).any():
            raise InputError("counts needs one whole number, 0 or more, per time.", "counts")
        if a + units.sum() > 2 * MAX_UNITS:
            raise InputError(f"a and the counts add up to more than {2 * MAX_UNITS:,}.", "a")
        if a + units.sum() == 0:
            raise InputError("With a = 0 the density needs at least one time to be proper.", "a")
        distinct, group = np.unique(listed[units > 0], return_inverse=True)
        if distinct.size > MAX_TIMES:
            raise InputError(
                f"There are {distinct.size:,} distinct inspection times or interval lengths and "
                f"the limit is {MAX_TIMES:,}. Round them.",
                "times",
            )
        if distinct.size and distinct[-1] > _WIDEST_RATIO * b:
            raise InputError(f"A time is over {_WIDEST_RATIO:g} times b; check their units.", "b")
        totals = np.bincount(group, units[units > 0])
        self.__dict__.update(a=a, b=b, times=frozen(distinct), counts=frozen(totals, np.int64))

    @cached_property
    def _family(self) -> GammaFamily:
        return GammaFamily([self.a], [self.b], self.times, self.counts[None].astype(float))

    @cached_property
    def _law(self) -> FamilyMixture:
        return FamilyMixture(self._family, np.ones(1))

    @property
    def log_integral(self) -> float:
        """log I(a, b, t), equation (1.2). The paper's constant γ is 1/I."""
        return float(self._family.log_totals[0])

    @cached_property
    def predictive(self) -> ExponentialPredictive:
        """The life of a unit whose failure rate has this distribution, equation (1.5)."""
        return ExponentialPredictive(self._family)

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def _logpdf(self, x: Array) -> Array:
        family, inside = self._family, (x > 0) & (x < np.inf)
        u, counts = np.log(x[inside]), family.counts[0]
        logs = np.full(x.size, -np.inf)
        logs[inside] = log_integrand_at(u, self.a - 1, family.log_b[0], family.log_times, counts)
        logs[x == 0] = xlogy(self.a + counts.sum() - 1, 0) + counts @ family.log_times
        return logs - self.log_integral

    def _cdf(self, x: Array) -> Array:
        return self._law._cdf(x)

    def _sf(self, x: Array) -> Array:
        return self._law._sf(x)

    def _ppf(self, q: Array) -> Array:
        return self._law._ppf(q)

    def mean(self) -> float:
        return self._law.mean()

    def std(self) -> float:
        return self._law.std()

    def var(self) -> float:
        return self._law.var()

    def moment(self, order: float) -> float:
        """E θ^order, equation (1.4); inf at and below the order -(a + the units found failed)."""
        return self._law.moment(finite(order, "order"))

    def rvs(self, size: int = 1, seed: int | None = None) -> Array:
        """Independent draws."""
        return self._draw(whole(size, "size", 1, MAX_DRAWS), generator(seed))

    def _draw(self, size: int, rng: np.random.Generator) -> Array:
        return safe_exp(self._family.log_draws(np.zeros(size, dtype=int), rng))

    def matched_gamma(self) -> Gamma:
        """The gamma law with the same mean and variance."""
        shape = 1 / float(self._family.spreads[0])
        return Gamma(shape, shape / self.mean())

    def alternating_sum(self) -> float:
        """I by the printed sum (1.2) in double precision, to show how it cancels. Do not use it."""
        if np.log2(self.counts + 1.0).sum() > math.log2(MAX_ALTERNATING_TERMS):
            raise InputError(f"The sum has more than {MAX_ALTERNATING_TERMS:,} terms.", "times")
        rates, signed = np.array([self.b]), np.ones(1)
        with np.errstate(all="ignore"):
            for time, count in zip(self.times, self.counts, strict=True):
                taken = np.arange(count + 1)
                ways = np.cumprod(np.r_[1.0, (taken[:-1] - count) / taken[1:]]).round()
                rates = np.add.outer(rates, taken * time).ravel()
                signed = np.outer(signed, ways).ravel()
            if self.a == 0:
                total = -(signed * np.log(rates)).sum()
            else:
                front = np.exp(math.lgamma(self.a) - self.a * math.log(self.b))
                total = front * (signed * (rates / self.b) ** -self.a).sum()
        return math.inf if np.isnan(total) else float(total)

    def _identity(self) -> tuple[object, ...]:
        return self.a, self.b, self.times.tobytes(), self.counts.tobytes()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, GeneralizedGamma) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        counts = f", counts={self.counts.tolist()}" * bool((self.counts > 1).any())
        return f"GeneralizedGamma(a={self.a}, b={self.b}, times={self.times.tolist()}{counts})"


def updated(prior: Gamma | GeneralizedGamma, data: LifeData) -> GeneralizedGamma:
    """The conjugate update. A failure between u and v adds u to b, and v - u to the times.

    A constant rate has no memory, so a unit that entered late counts its ages from its entry.
    """
    lower, upper = supported_life_data(data, "The exponential model", entry=True).failure_window
    rows = data.is_left | data.is_interval
    times, counts = (upper - lower)[rows], data.count[rows]
    if isinstance(prior, GeneralizedGamma):
        times, counts = np.r_[prior.times, times], np.r_[prior.counts, counts]
    a, b = prior.a + data.n_failures, prior.b + float(data.count @ (lower - data.entry_ages))
    if b == 0:
        raise InputError(
            "The posterior is improper: no unit is known to have run for any time, so nothing "
            "bounds the failure rate from above. Give the prior a b greater than 0.",
            "b",
        )
    if a + counts.sum() == 0:
        raise InputError(
            "The posterior is improper: no unit has failed, so nothing keeps the failure rate "
            "from 0. Give the prior an a greater than 0.",
            "a",
        )
    return GeneralizedGamma(a, b, times, counts)
