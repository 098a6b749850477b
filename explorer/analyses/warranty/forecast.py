"""Returns and their cost in the coming periods (Escobar and Meeker 1999)."""

from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from explorer.analyses.warranty.counts import Counts, ReturnCount
from explorer.analyses.warranty.doubts import forecast_warnings
from explorer.data.life import MAX_UNITS
from explorer.errors import InputError, positive, whole
from explorer.models.life import LifeModel
from explorer.numerics import progress
from explorer.numerics.arrays import Array, numbers

if TYPE_CHECKING:
    import pandas as pd

    from explorer.analyses.warranty.fit import WarrantyFit

MAX_PERIODS = 240
MAX_POINTS = 2**14


class WarrantyForecast:
    """What `WarrantyFit.forecast` returns. A unit comes back at most once.

    Attributes
    ----------
    total : Distribution
        The returns in all periods together.
    expected, cumulated : ndarray
        The mean returns in each period, and up to its end.
    fit : WarrantyFit
        The fit behind it, which ends at the limit.
    periods, limit, shipments, cost
        As given; `shipments` has one number per period.
    """

    def __init__(
        self,
        fit: "WarrantyFit",
        periods: int,
        limit: int | None,
        shipments: ArrayLike,
        cost: float | None,
        first_period: str,
        points: int,
    ) -> None:
        if first_period not in ("next", "same"):
            raise InputError(
                f"first_period must be 'next' or 'same', not {first_period!r:.60}.", "first_period"
            )
        self.fit, self.limit, self.first_period = fit, limit, first_period
        self.periods = whole(periods, "periods", 1, MAX_PERIODS)
        self.shipments = _checked_shipments(shipments, self.periods)
        self.cost = _checked_cost(cost)
        self._others: dict[tuple[Any, ...], WarrantyForecast] = {}
        self._points = whole(points, "points", 16, MAX_POINTS)

        # A planned shipment is a group whose age today is 0 or less.
        planned = np.flatnonzero(self.shipments)
        new = 0 * planned - 1, 0 * planned, -planned, self.shipments[planned]
        groups = [np.r_[a, b] for a, b in zip(fit.records.in_field, new, strict=True)]
        covered = groups[2] < (limit or np.inf)
        self._cohorts, self._seen, self._today, self._sizes = (x[covered] for x in groups)
        #: The units that can still come back, planned ones included.
        self.units = int(self._sizes.sum())
        #: The highest age that the forecast reaches.
        self.reach = int(min((self._today + self.periods).max(initial=0), limit or np.inf))

        moments = self._moments(fit.cumulative_hazards(self.reach, self._points))
        self._each = Counts(moments[0], moments[1], self.units)
        self._so_far = Counts(np.cumsum(moments[0], axis=0), moments[2], self.units)
        self.expected, self.cumulated = moments[0].mean(axis=1), self._so_far.means.mean(axis=1)
        self.total = self._so_far.law(-1)
        #: The share of the expected returns that falls at ages past those fitted.
        self.share_beyond = float(moments[3].mean(axis=1).sum() / max(self.cumulated[-1], 1e-300))

    def _moments(self, hazards: Array) -> Array:
        """`_sums` over the usual cohorts, and over each that is set apart."""
        fit, groups = self.fit, np.array([self._seen, self._today, self._sizes], np.int64)
        apart = [fit.records.labels.index(label) for label in fit.apart]
        usual = ~np.isin(self._cohorts, apart)
        total = _sums(hazards, groups[:, usual], self.periods, fit.oldest)
        for i, label in zip(apart, fit.apart, strict=True):
            own = np.minimum(hazards, 1e100) * fit.rate_factors(label, self._points)
            total += _sums(own, groups[:, self._cohorts == i], self.periods, fit.oldest)
        return total

    def at_cost(self, cost: float | None) -> "WarrantyForecast":
        """The same forecast at another cost of a return."""
        priced = copy(self)
        priced.cost = _checked_cost(cost)
        for name in ("by_family", "rival", "other_convention", "unusual_apart"):
            vars(priced).pop(name, None)
        return priced

    def name(self, period: int) -> str:
        """The name of a period: 1 is the first one forecast, and 0 the last on record."""
        records = self.fit.records
        if records.calendar is None:
            return f"{period:+}"
        return records.calendar.name(records.today + period - (self.first_period == "same"))

    @property
    def names(self) -> tuple[str, ...]:
        """Calendar names where the cohorts' labels allow; otherwise "+1", "+2" and so on."""
        return tuple(map(self.name, range(1, self.periods + 1)))

    def returns(self, period: int, *, cumulated: bool = False) -> ReturnCount:
        """The distribution of the returns in one period, counted from 1, or up to its end."""
        row = whole(period, "period", 1, self.periods) - 1
        return (self._so_far if cumulated else self._each).law(row)

    def interval(self, confidence: float = 0.9, *, cumulated: bool = False) -> tuple[Array, Array]:
        """The lower and the upper predictive limits of the returns, for every period."""
        return (self._so_far if cumulated else self._each).interval(confidence)

    def summary(self, level: float = 0.9) -> "pd.DataFrame":
        """One row per period: returns and cumulated returns with their limits, and any costs."""
        import pandas as pd

        each = self.expected, *self.interval(level)
        so_far = self.cumulated, *self.interval(level, cumulated=True)
        parts = {"returns": each, "cumulated": so_far}
        if self.cost is not None:
            for name, counts in (("cost", each), ("cumulated_cost", so_far)):
                parts[name] = self.cost * counts[0], self.cost * counts[1], self.cost * counts[2]
        columns = {
            name + end: values
            for name, part in parts.items()
            for end, values in zip(("", "_lower", "_upper"), part, strict=True)
        }
        return pd.DataFrame(columns, pd.Index(self.names, name="period"))

    def at_maximum_likelihood(self) -> Array:
        """The cumulated returns expected at the maximum likelihood, as other programs print."""
        if self.fit.apart:
            raise InputError("Maximum likelihood takes no cohorts set apart.", "apart")
        post = self.fit.posterior
        estimates = post.model.maximum_likelihood(post.data).estimates
        lives = LifeModel(self.fit.family, estimates).fit(post.data).predictive.lives(16)
        hazards = lives.cumulative_hazard(np.arange(self.reach + 1.0)).T[:, :1]
        return np.cumsum(self._moments(hazards)[0, :, 0])

    def _under(self, **changes: Any) -> "WarrantyForecast":
        if (fit := self.fit.variant(**changes)) is self.fit:
            return self
        if (key := tuple(changes.items())) not in self._others:
            plan = self.periods, self.limit, self.shipments, None, self.first_period
            self._others[key] = WarrantyForecast(fit, *plan, self._points)
        return self._others[key].at_cost(self.cost)

    @cached_property
    def by_family(self) -> dict[Any, "WarrantyForecast"]:
        """The same forecast under this and each rival family, the best fit first."""
        return {family: self._under(family=family) for family in self.fit.evidence}

    @cached_property
    def rival(self) -> "WarrantyForecast | None":
        """Of the families that fit well, the forecast furthest from this, if it differs."""
        others = [self.by_family[family] for family in self.fit.alike]
        furthest = max(others, key=lambda other: abs(other.total.mean() - self.total.mean()))
        return furthest if self.differs_from(furthest) else None

    @cached_property
    def other_convention(self) -> "WarrantyForecast | None":
        """The forecast under the other age convention; None if no return is known to its period."""
        other = "exact" if self.fit.ages == "interval" else "interval"
        return self._under(ages=other) if self.fit.convention_matters else None

    @cached_property
    def unusual_apart(self) -> "WarrantyForecast | None":
        """The forecast with each unusual cohort at its own rate; None if there is no more."""
        check, fit = self.fit.cohorts, self.fit
        if check is None or set(check.unusual) <= set(fit.apart):
            return None
        apart = tuple(label for label in check.labels if label in check.unusual + fit.apart)
        return self._under(apart=apart) if apart != check.labels else None

    def differs_from(self, other: "WarrantyForecast") -> bool:
        """Whether the other's median total is 5% away and outside the middle 60% of this one, or
        1% away and outside the middle 99%.
        """
        centre, middle = other.total.median(), self.total.median()
        if (gap := abs(centre - middle) - 1) <= 0.01 * middle:
            return False
        return bool(abs(self.total.cdf(centre) - 0.5) > (0.3 if gap > 0.05 * middle else 0.495))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the forecast, the gravest first."""
        return forecast_warnings(self)

    def __repr__(self) -> str:
        low, high = self.total.interval(0.9)
        return (
            f"<WarrantyForecast: {self.total.mean():,.1f} returns in {self.periods} periods, 90% "
            f"interval {low:,.0f} to {high:,.0f}; {self.fit.family}, {self.fit.ages} ages>"
        )


def _sums(hazards: Array, groups: Array, periods: int, oldest: int) -> Array:
    """Σnp and Σnp² in each period, Σnp² so far, and Σnp past the age `oldest`; by period and life.

    A unit last seen at age s comes back at age k with the chance (R(k - 1) - R(k))/R(s), so each
    sum is a sliding product of weights by age with a curve. `hazards` ends at the limit, if any.
    """
    seen, today, sizes = groups
    if not sizes.size:
        return np.zeros((4, periods, hazards.shape[1]))
    progress.report(0.5, "Forecasting")
    hazards = np.minimum(hazards, 300)
    ages = np.arange(today.min(), today.max() + periods + 1)
    totals = hazards[np.clip(ages, 0, len(hazards) - 1)]
    alive = np.exp(-totals)
    falls = -alive[:-1] * np.expm1(np.minimum(totals[:-1] - totals[1:], 0))
    once, twice = np.zeros((2, ages.size - periods, hazards.shape[1]))
    inverse = np.exp(hazards[seen])
    np.add.at(once, today - ages[0], sizes[:, None] * inverse)
    np.add.at(twice, today - ages[0], sizes[:, None] * inverse**2)

    def slide(weights: Array, curve: Array) -> Array:
        return np.einsum("al,pla->pl", weights, sliding_window_view(curve, len(weights), axis=0))

    now, later = alive[: len(twice)], alive[1:]
    so_far = (twice * now**2).sum(axis=0) - 2 * slide(twice * now, later) + slide(twice, later**2)
    beyond = slide(once, falls * (ages[1:, None] > oldest))
    return np.array([slide(once, falls), slide(twice, falls**2), np.maximum(so_far, 0), beyond])


def _checked_cost(cost: float | None) -> float | None:
    if cost is not None and positive(cost, "cost", or_zero=True) > 1e15:
        raise InputError("cost must be at most 1e15; use a larger unit of money.", "cost")
    return None if cost is None else float(cost)


def _checked_shipments(shipments: ArrayLike, periods: int) -> Array:
    plan = numbers(shipments, "shipments")
    if plan.shape not in ((), (periods,)):
        raise InputError(
            f"shipments needs one number, or one for each of the {periods} periods.", "shipments"
        )
    plan = np.full(periods, plan, float)
    if (wrong := (plan < 0) | (plan != np.floor(plan)) | (plan > MAX_UNITS / periods)).any():
        raise InputError(
            f"shipments must be whole numbers from 0 to {MAX_UNITS // periods:,}; period "
            f"{np.argmax(wrong) + 1} has {plan[wrong][0]:g}.",
            "shipments",
        )
    return plan
