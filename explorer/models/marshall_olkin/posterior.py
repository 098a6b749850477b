"""The posterior of the Marshall-Olkin model, by quadrature."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from explorer.data.paired import PairedData, checked_pairs
from explorer.errors import InputError, positive, whole
from explorer.models.marshall_olkin.likelihood import log_rate_prior
from explorer.models.marshall_olkin.lives import ShockLives
from explorer.models.marshall_olkin.sums import GridSums
from explorer.models.pairs.assumptions import common_shape_warnings
from explorer.models.pairs.checks import ages, unseen_cautions
from explorer.models.pairs.gamma_sums import LomaxSum
from explorer.models.pairs.kernel import RateKernel
from explorer.models.pairs.predictive import SummedPredictive
from explorer.models.pairs.shares import (
    FIRST,
    RATES,
    SECOND,
    TOTAL,
    Quantity,
    RateSum,
    Shares,
)
from explorer.models.posterior import Posterior
from explorer.models.predictive import Predictive
from explorer.models.prior_parts import PriorPart, prior_part
from explorer.models.priors import Gamma
from explorer.numerics.arrays import Array, safe_exp, safe_log
from explorer.numerics.distributions.base import Distribution

if TYPE_CHECKING:
    from explorer.models.marshall_olkin.model import MarshallOlkin

SCALES = {"theta1": FIRST, "theta2": SECOND}


class MarshallOlkinPosterior(Posterior):
    """The rates lambda1..lambda3 and the shape beta.

    Also, by name: the components' Weibull scales "theta1" and "theta2", and "common_cause", the
    probability that a pair fails together.
    """

    model: "MarshallOlkin"
    data: PairedData
    method = "quadrature"
    _route = GridSums

    def __init__(
        self, model: "MarshallOlkin", data: PairedData, kernel: RateKernel, log_unit: float
    ) -> None:
        self.model, self.data, self._kernel, self._log_unit = model, data, kernel, log_unit
        low, high = model.shape.support()
        self.names = (*RATES, "beta") if low < high else tuple(RATES)
        self._sums = self._route(kernel)
        self._cautions = _cautions(model, data)
        self.log_evidence = self._sums.log_evidence

    @property
    def warnings(self) -> tuple[str, ...]:
        return common_shape_warnings(self.data) + super().warnings

    def _known_names(self) -> tuple[str, ...]:
        return (*RATES, "beta", *SCALES, "common_cause")

    def _moments_below(self, rates: RateSum) -> float:
        """A Weibull life with these rates has moments only below this order."""
        return self._kernel.degree_within(rates) * self.model.shape.support()[0] * (1 - 1e-12)

    def _quantity(self, name: str, time: float = 1.0) -> Quantity:
        rates, log_time = (RATES | SCALES)[name], math.log(time) - self._log_unit

        def log_factor(shares: Shares) -> Array:
            return shares.log(rates) + shares.exponent * log_time

        if name in RATES:
            return Quantity(log_factor)
        limit = self._moments_below(rates)
        note = (
            "a scale has moments only below the order (its failures and their prior) × the "
            f"least possible β, here {limit:.3g}"
        )
        return Quantity(log_factor, lambda shares: -1 / shares.exponent, limit, note)

    def _marginal(self, name: str) -> Distribution:
        if name == "beta":
            return self._sums.grid.exponent_marginal()
        if name == "common_cause":
            return self._sums.grid.common_share()
        if name in RATES:
            return self._shocks(name, 1.0)
        return self._sums.grid.marginal(self._quantity(name))

    def _shocks(self, name: str, time: float) -> Distribution:
        return self._sums.grid.marginal(self._quantity(name, time))

    def expected_shocks(self, shock: int, time: float) -> Distribution:
        """λ time^β for shock 1, 2 or 3: its rate in a form that has no unit."""
        return self._shocks(f"lambda{whole(shock, 'shock', 1, 3)}", positive(time, "time"))

    def _draw(self, size: int, rng: np.random.Generator) -> dict[str, Array]:
        shares, log_total = self._sums.points(size, rng)
        drawn = {name: self._quantity(name).at(shares, log_total) for name in RATES}
        return drawn | {"beta": shares.exponent} if "beta" in self.names else drawn

    def prior_parts(self, points: int) -> list[PriorPart]:
        (shares, log_total), model = self._sums.fixed_points(points), self.model
        parts = prior_part("the shape β", model.shape, shares.exponent)
        if model.tests:
            logs = log_rate_prior(model, shares, log_total, self._log_unit)
            return [*parts, PriorPart("the rates", logs)]
        log_total = log_total + shares.exponent * (math.log(model.reference) - self._log_unit)
        for m, prior in enumerate(model.rates):
            parts += prior_part(f"λ{'₁₂₃'[m]}", prior, safe_exp(log_total + shares.log((m,))))
        return parts

    def common_shares(self, points: int) -> Array:
        """The share of pairs that fail together, at each of the points behind the lives."""
        return np.exp(self._sums.fixed_points(points)[0].log(RATES["lambda3"]))

    def gamma_approximation(self, name: str) -> Gamma:
        """The gamma law with a rate's posterior mean and variance: Lu (1991), equation (5.11)."""
        if name not in RATES:
            raise InputError(f"name must be one of {', '.join(RATES)}, not {name!r}.", "name")
        mean, sd = self[name].mean(), self[name].std()
        if not 0 < sd < math.inf:
            raise InputError(f"{name} has no usable variance in this unit of time.", "name")
        return Gamma((mean / sd) ** 2, mean / sd / sd)

    def _life(
        self, lives: Callable[[Shares, Array], tuple[Any, ...]], *parts: RateSum
    ) -> Predictive:
        """A Weibull life with one sum of rates; or, with three, R = R1 + R2 - R3."""
        sums, log_unit = self._sums, self._log_unit

        def make_lives(points: int) -> ShockLives:
            shares, log_total = sums.fixed_points(points)
            return ShockLives(shares.exponent, log_unit, *lives(shares, log_total))

        def curve() -> LomaxSum:
            first, *others = map(sums.weibull, parts)
            return first + others[0] - others[1] if others else first

        def log_moment(order: int) -> float:
            def log_factor(shares: Shares) -> Array:
                power = order / shares.exponent
                logs, *others = (-power * shares.log(rates) for rates in parts)
                if others:
                    logs = np.logaddexp(logs, others[0])
                    logs = logs + np.log1p(-np.exp(others[1] - logs))
                return logs + gammaln(1 + power)

            return sums.grid.log_mean(log_factor, lambda shares: -order / shares.exponent)

        limit = min(map(self._moments_below, parts))
        return SummedPredictive(make_lives, limit, curve, log_moment, log_unit)

    def _weibull_life(self, rates: RateSum) -> Predictive:
        return self._life(lambda shares, log_total: (log_total + shares.log(rates),), rates)

    @cached_property
    def series(self) -> Predictive:
        """The life of a new pair that needs both components."""
        return self._weibull_life(TOTAL)

    @cached_property
    def parallel(self) -> Predictive:
        """The life of a new pair that needs only one."""

        def lives(shares: Shares, log_total: Array) -> tuple[Any, ...]:
            first, second, common = (log_total + shares.log((m,)) for m in range(3))
            return common, (first, second)

        return self._life(lives, FIRST, SECOND, TOTAL)

    @cached_property
    def parallel_if_independent(self) -> Predictive:
        """What `parallel` would be if the same two components failed independently."""

        def lives(shares: Shares, log_total: Array) -> tuple[Any, ...]:
            both = (log_total + shares.log(FIRST), log_total + shares.log(SECOND))
            return np.full_like(log_total, -np.inf), both

        return self._life(lives, FIRST, SECOND, FIRST + SECOND)

    @cached_property
    def _components(self) -> tuple[Predictive, Predictive]:
        return self._weibull_life(FIRST), self._weibull_life(SECOND)

    def component(self, which: int) -> Predictive:
        """The life of component 1 or 2 of a new pair."""
        return self._components[whole(which, "which", 1, 2) - 1]

    @property
    def predictive(self) -> Predictive:
        """The time to a new pair's first failure: `series`."""
        return self.series

    def _log_times(self, x: Array, y: Array) -> Array:
        return safe_log([x.ravel(), y.ravel(), np.maximum(x, y).ravel()]) - self._log_unit

    def joint_sf(self, x: ArrayLike, y: ArrayLike) -> Any:
        """P(X > x, Y > y) for a new pair."""
        x, y = ages(x, y)
        logs = self._sums.gamma_sums.log_survival(self._log_times(x, y))
        return np.exp(np.minimum(logs, 0)).reshape(x.shape)[()]

    def conditional_sf(self, t: ArrayLike, other_failed_at: ArrayLike, which: int = 1) -> Any:
        """The chance that component `which` outlives t, given when the other one fails.

        Equation (2.2), averaged over the posterior once that failure is known too.
        """
        own = whole(which, "which", 1, 2) - 1
        t, other = ages(t, other_failed_at)
        if (other == 0).any():
            raise InputError("other_failed_at must be above 0.", "other_failed_at")
        at, sums = 1 - own, self._sums.gamma_sums

        def log_density(t: Array, other: Array, failing: RateSum) -> Array:
            pair = (other, t) if own else (t, other)
            return sums.log_survival(self._log_times(*pair), failing, at)

        logs, before = np.empty(t.shape), t < other
        logs[before] = log_density(t[before], other[before], (at, 2))
        logs[~before] = log_density(t[~before], other[~before], (at,))
        distinct, group = np.unique(other, return_inverse=True)
        logs -= log_density(0 * distinct, distinct, (at, 2))[group].reshape(t.shape)
        return np.exp(np.minimum(logs, 0))[()]

    def update(self, data: PairedData) -> "MarshallOlkinPosterior":
        """The posterior after further pairs."""
        return self.model.fit(self.data + checked_pairs(data))


def _cautions(model: "MarshallOlkin", data: PairedData) -> tuple[str, ...]:
    cautions = []
    if len(data.stress_levels) > 1:
        cautions.append(
            f"The pairs ran at {len(data.stress_levels)} stresses, which this model pools. Fit "
            "one stress at a time, or use the Block-Basu power rule."
        )
    times = np.concatenate([data.x[data.x_failed], data.y[data.y_failed & ~data.is_tie]])
    if data.n_ties and np.unique(times).size <= 0.75 * times.size:
        cautions.append(
            "Different pairs fail at the very same times, as if found at inspections. Every tie "
            "within a pair is credited to the common shock, which may overstate it."
        )
    if data.n_pairs and not model.tests:
        cautions += unseen_cautions(data)
    return tuple(cautions)
