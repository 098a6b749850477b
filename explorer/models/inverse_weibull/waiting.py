"""The further time until the j-th failure in a fleet, averaged over the posterior.

Both of the paper's predictions are this: its survivors are a fleet of one age, (21)-(28), and its
second sample is a fleet of age 0, (32)-(36).
"""

import math
from functools import cached_property

import numpy as np
from scipy.special import betaln, ndtr

from explorer.errors import InputError
from explorer.models.inverse_weibull.log_posterior import condense
from explorer.models.inverse_weibull.points import Nodes, Points
from explorer.models.inverse_weibull.quadrature import WIDEST_BIN
from explorer.models.inverse_weibull.waiting_kernels import averages, conditional_laws
from explorer.numerics.arrays import Array, safe_exp, safe_log
from explorer.numerics.distributions.base import Distribution, PositiveDistribution
from explorer.numerics.progress import report

#: The most failures between the one asked about and the nearer end of its sample.
MAX_RANK = 10**6
# Work is counted in multiplications per node and time.
_MOST_MIXED_WORK = 300_000
_WORK_AT_ONCE = 10**7
# A rule whose every second node is this close has about the square of the error.
_HALF_RULE_ERROR, _NEGLIGIBLE = 1e-3, 1e-9


class WaitingTime(PositiveDistribution):
    """The time until `rank` of some units have failed; `counts[i]` of them have run `ages[i]`."""

    def __init__(
        self, points: Points, ages: Array, counts: Array, rank: int, shape: float | None
    ) -> None:
        units = int(counts.sum())
        if min(rank, units - rank + 1) > MAX_RANK:
            raise InputError(
                f"Only the first and the last {MAX_RANK:,} failures of a sample can be predicted. "
                "So many fail at a quantile of the life: use decisions.b_life.",
                "k",
            )
        self._points, self._rank, self._units = points, rank, units
        self._log_ages, self._counts = safe_log(ages) - points.centre, counts.astype(float)
        if rank == 1 and ages.size > 1:
            nodes = points.nodes()
            # The hazard of young units changes faster with age than the likelihood does.
            width = WIDEST_BIN / 2 / nodes.shapes[nodes.weights > 1e-9].max()
            self._log_ages, self._counts = condense(self._log_ages, self._counts, width)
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

    def _average(self, nodes: Nodes, log_waits: Array) -> Array:
        size = max(1, int(_WORK_AT_ONCE / (self._work * nodes.eta.size)))
        fleet, parts = (self._log_ages, self._counts, self._rank, self._log_ways), []
        for start in range(0, max(log_waits.size, 1), size):
            if start:
                report(start / log_waits.size, "Predicting")
            laws = conditional_laws(
                log_waits[start : start + size], *fleet, nodes.shapes, nodes.eta
            )
            parts.append(averages(laws, nodes.weights, nodes.starts))
        return np.concatenate(parts, axis=2)

    def _refined(self, log_waits: Array, shape_halvings: int, rate_halvings: int) -> Array:
        """The three curves, each point from the first rule that is fine enough for it."""
        nodes = self._points.nodes(shape_halvings, rate_halvings)
        curves, along, across = self._average(nodes, log_waits)
        if self._points.refines:
            allowed = _HALF_RULE_ERROR * curves + _NEGLIGIBLE
            in_rate = (along > allowed).any(axis=0)
            in_shape = (across > allowed).any(axis=0) & ~in_rate & (nodes.starts.size > 2)
            for rough, more in ((in_rate, (0, 1)), (in_shape, (1, 0))):
                if rough.any():
                    finer = shape_halvings + more[0], rate_halvings + more[1]
                    curves[:, rough] = self._refined(log_waits[rough], *finer)
        return curves

    def _tails(self, log_x: Array) -> tuple[Array, Array, Array]:
        # A chart asks for the density and then the survival curve, at the same times.
        key, curves = self._last
        if key != log_x.tobytes():
            curves = self._refined(log_x - self._points.centre, 0, 0)
            self._last = log_x.tobytes(), curves
        cdf, sf, density = curves
        return cdf / (cdf + sf), sf / (cdf + sf), density.copy()

    @cached_property
    def _typical(self) -> tuple[float, float]:
        """The wait at the heaviest node had all units the average age, and its rough spread."""
        nodes = self._points.nodes()
        best = int(nodes.weights.argmax())
        shape = nodes.shapes[best]
        age = float(self._counts @ self._log_ages / self._counts.sum())
        alive = max(-math.expm1(-math.exp(min(nodes.eta[best] - shape * age, 700))), 1e-300)
        shares = self._rank / (self._units + 1) * np.array([1, 1 - 0.5 / math.sqrt(self._rank)])
        ends = (nodes.eta[best] - np.log(-np.log1p(-alive * (1 - shares) * (1 - 1e-16)))) / shape
        waits = ends + np.log(np.maximum(-np.expm1(np.minimum(age - ends, 0)), 1e-16))
        spread = np.clip(2 * (waits[0] - waits[1]), 0.1 / shape, 1 + 1.5 / shape)
        return float(waits[0]) + self._points.centre, float(spread)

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
