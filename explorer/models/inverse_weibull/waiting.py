"""The further time until the j-th failure in a fleet, averaged over the posterior.

Both of the paper's predictions are this: its survivors are a fleet of one age, (21)-(28), and its
second sample is a fleet of age 0, (32)-(36).
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import betaln, ndtr

from explorer.errors import InputError
from explorer.models.engine import Integral
from explorer.models.inverse_weibull.target import Coordinates
from explorer.models.inverse_weibull.waiting_kernels import conditional_laws
from explorer.numerics.arrays import Array, safe_exp, safe_log
from explorer.numerics.distributions.base import Distribution, PositiveDistribution
from explorer.numerics.progress import report
from explorer.numerics.quadrature.condense import condense_evenly
from explorer.numerics.quadrature.sinh_grid import NotConverged

#: The most failures between the one asked about and the nearer end of its sample.
MAX_RANK = 10**6
# Work is counted in multiplications per node and time.
_MOST_MIXED_WORK = 300_000
_WORK_AT_ONCE = 10**7
# The widest bin of log ages that one Gauss rule sums to about 1e-9, times α if that is above 1.
_WIDEST_BIN = 3.0


@dataclass(frozen=True, eq=False)
class ParameterIntegral:
    """A posterior's integral, and how to read α and η = log λ - α centre from its points."""

    integral: Integral
    coordinates: Coordinates
    centre: float

    @cached_property
    def nodes(self) -> tuple[Array, Array, Array]:
        """α, η and the weight of each of its points."""
        points, weights = self.integral.weighted_points
        return *self.coordinates.parameters(points), weights


class WaitingTime(PositiveDistribution):
    """The time until `rank` of some units have failed; `counts[i]` of them have run `ages[i]`."""

    def __init__(self, posterior: ParameterIntegral, ages: Array, counts: Array, rank: int) -> None:
        shape = posterior.coordinates.known_shape
        units = int(counts.sum())
        if min(rank, units - rank + 1) > MAX_RANK:
            raise InputError(
                f"Only the first and the last {MAX_RANK:,} failures of a sample can be predicted. "
                "So many fail at a quantile of the life: use decisions.b_life.",
                "k",
            )
        self._posterior, self._rank, self._units = posterior, rank, units
        self._log_ages, self._counts = safe_log(ages) - posterior.centre, counts.astype(float)
        if rank == 1 and ages.size > 1 and ages[0] > 0:
            shapes, _, weights = posterior.nodes
            span = np.ptp(self._log_ages) * max(shapes[weights > 1e-9].max(), 1)
            bins = max(math.ceil(span / _WIDEST_BIN), 1)
            self._log_ages, self._counts = condense_evenly(self._log_ages, self._counts, bins)
        mixed = rank > 1 and ages.size > 1
        self._work = 60.0 * self._counts.size + mixed * rank * np.minimum(counts + 1, rank).sum()
        if mixed and self._work > _MOST_MIXED_WORK:
            raise InputError(
                f"Failure {rank:,} among {ages.size:,} different ages is too much work. Round "
                "the ages, ask for an earlier failure, or use decisions.fleet_forecast.",
                "j",
            )
        self._last = b"", np.empty((3, 0))
        self._log_ways = -float(betaln(rank, units - rank + 1))
        # The last units - rank + 1 must all outlive t, each with a chance like t^-α.
        self.moments_below = (shape or 0.0) * (units - rank + 1)
        if shape is None:
            self.moment_note = (
                "the posterior allows shapes near 0, whose lives have no mean; use the median"
            )
        elif self.moments_below <= 2:
            self.moment_note = (
                f"the chance of lasting to t falls only like t^-{self.moments_below:g}"
            )

    def _laws(self, points: Array, log_waits: Array) -> Array:
        """The cdf, the sf and the density of the log wait, of shape (3, waits, points)."""
        shapes, eta = self._posterior.coordinates.parameters(points)
        size = max(1, int(_WORK_AT_ONCE / (self._work * eta.size)))
        fleet, parts = (self._log_ages, self._counts, self._rank, self._log_ways), []
        for start in range(0, max(log_waits.size, 1), size):
            if start:
                report(start / log_waits.size, "Predicting")
            parts.append(conditional_laws(log_waits[start : start + size], *fleet, shapes, eta))
        return (np.concatenate(parts) if len(parts) > 1 else parts[0]).swapaxes(0, 1)

    def _average(self, log_waits: Array) -> Array:
        try:
            return self._posterior.integral.converged_average(
                lambda points, cases: self._laws(points, log_waits[cases]), log_waits.size
            )
        except NotConverged:
            raise InputError(
                "This prediction needs too fine a grid, because the posterior is very wide beside "
                "the scatter of the failure asked about. Use fewer units, a firmer prior or more "
                "data."
            ) from None

    def _tails(self, log_x: Array) -> tuple[Array, Array, Array]:
        # A chart asks for the density and then the survival curve, at the same times.
        key, curves = self._last
        if key != log_x.tobytes():
            curves = self._average(log_x - self._posterior.centre)
            self._last = log_x.tobytes(), curves
        cdf, sf, density = curves
        return cdf / (cdf + sf), sf / (cdf + sf), density.copy()

    @cached_property
    def _typical(self) -> tuple[float, float]:
        """The wait at the heaviest node had all units the average age, and its rough spread."""
        shapes, etas, weights = self._posterior.nodes
        shape, eta = shapes[weights.argmax()], etas[weights.argmax()]
        age = float(self._counts @ self._log_ages / self._counts.sum())
        alive = max(-math.expm1(-math.exp(min(eta - shape * age, 700))), 1e-300)
        shares = self._rank / (self._units + 1) * np.array([1, 1 - 0.5 / math.sqrt(self._rank)])
        ends = (eta - np.log(-np.log1p(-alive * (1 - shares) * (1 - 1e-16)))) / shape
        waits = ends + np.log(np.maximum(-np.expm1(np.minimum(age - ends, 0)), 1e-16))
        spread = np.clip(2 * (waits[0] - waits[1]), 0.1 / shape, 1 + 1.5 / shape)
        return float(waits[0]) + self._posterior.centre, float(spread)

    def _log_centre(self) -> tuple[float, float]:
        return self._typical

    @cached_property
    def _moment_rule(self) -> tuple[Array, Array, float, float]:
        """Gauss's rule in log t with its log weights, and the log t and log sf where it ends."""
        edges = list(np.log(np.clip(self._ppf(ndtr(np.arange(-7.0, 7))), 1e-300, 1e300)))
        width = max(edges[-1] - edges[-2], 1e-3)
        while (beyond := self._tails(np.array(edges[-1:]))[1][0]) > 1e-60:
            edges.append(edges[-1] + width)
            width = min(1.5 * width, max(width, 8 / self.moments_below))
        x, weights = np.polynomial.legendre.leggauss(12)
        half = np.diff(edges)[:, None] / 2
        log_t = (np.array(edges[:-1])[:, None] + half * (1 + x)).ravel()
        logs = safe_log((half * weights).ravel() * self._tails(log_t)[2])
        return log_t, logs, edges[-1], float(safe_log(beyond))

    def _moment(self, order: int, about: float = 0.0) -> float:
        if order >= self.moments_below or about == math.inf:
            return math.inf
        log_t, logs, end, log_beyond = self._moment_rule
        log_about = safe_log(about)
        distance = np.maximum(log_t, log_about) + safe_log(-np.expm1(-abs(log_t - log_about)))
        # Past the rule the tail is a pure power, which holds most of a moment that barely exists.
        tail = safe_exp(order * end + log_beyond) / (1 - order / self.moments_below)
        return float(safe_exp(order * distance + logs).sum() + tail)

    def mean(self) -> float:
        return self._moment(1)

    def var(self) -> float:
        return self._moment(2, self.mean())


class FailureAge(Distribution):
    """The age at a failure among units that have all run for `age`."""

    def __init__(self, wait: WaitingTime, age: float) -> None:
        self._wait, self._age, self.moment_note = wait, age, wait.moment_note

    def _pdf(self, x: Array) -> Array:
        return self._wait._pdf(x - self._age)

    def _cdf(self, x: Array) -> Array:
        return self._wait._cdf(x - self._age)

    def _sf(self, x: Array) -> Array:
        return self._wait._sf(x - self._age)

    def _ppf(self, q: Array) -> Array:
        return self._age + self._wait._ppf(q)

    def mean(self) -> float:
        return self._age + self._wait.mean()

    def var(self) -> float:
        return self._wait.var()
