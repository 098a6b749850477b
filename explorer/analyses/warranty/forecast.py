"""Returns and their cost in the coming periods (Escobar and Meeker 1999)."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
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
_CELLS_AT_ONCE = 2**16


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
        self.cost = None if cost is None else positive(cost, "cost", or_zero=True)
        self._points = whole(points, "points", 16, MAX_POINTS)

        # A planned shipment is a group whose age today is 0 or less.
        planned = np.flatnonzero(self.shipments)
        new = 0 * planned - 1, 0 * planned, -planned, self.shipments[planned]
        groups = [np.r_[a, b] for a, b in zip(fit.records.in_field, new, strict=True)]
        covered = groups[2] < (limit or np.inf)
        self._cohorts, self._seen, self._today, self._sizes = (x[covered] for x in groups)
        #: The units that can still come back, planned ones included.
        self.units = int(self._sizes.sum())
        ends = self._today[:, None] + np.arange(self.periods + 1)
        self._ages = np.clip(ends, 0, limit).astype(np.intp)
        #: The highest age that the forecast reaches.
        self.reach = int(self._ages.max(initial=0))

        moments, beyond = self._moments(fit.cumulative_hazards(self.reach, points), points)
        self._each = Counts(moments[0], moments[1], self.units)
        self._so_far = Counts(np.cumsum(moments[0], axis=0), moments[2], self.units)
        self.expected, self.cumulated = moments[0].mean(axis=1), self._so_far.means.mean(axis=1)
        self.total = self._so_far.law(-1)
        #: The share of the expected returns that falls at ages past those fitted.
        self.share_beyond = beyond / self.cumulated[-1] if beyond else 0.0

    def _moments(self, hazards: Array, points: int | None) -> tuple[Array, float]:
        """Σnp and Σnp² in each period, and Σnp² so far, by life; and the mean past the data."""
        fit, lives = self.fit, hazards.shape[1]
        moments, beyond = np.zeros((3, self.periods, lives)), 0.0
        factors = np.ones((self._sizes.size, 1, lives if fit.apart else 1))
        for label in fit.apart:
            assert points is not None
            factors[self._cohorts == fit.records.labels.index(label)] = fit.rate_factors(
                label, points
            )
        step = max(1, _CELLS_AT_ONCE // (lives * self.periods))
        for start in range(0, self._sizes.size, step):
            progress.report(start / self._sizes.size, "Forecasting")
            rows = slice(start, start + step)
            ages, sizes = self._ages[rows], self._sizes[rows]
            # A unit is known to run only as of the age at which it was last seen.
            met = np.maximum(hazards[ages] - hazards[self._seen[rows], None], 0)
            failed = -np.expm1(-np.minimum(met, 1e200) * factors[rows])
            each, so_far = np.maximum(np.diff(failed, axis=1), 0), failed[:, 1:] - failed[:, :1]
            for total, term in zip(moments, (each, each**2, so_far**2), strict=True):
                total += np.tensordot(sizes, term, 1)
            beyond += float(sizes @ (each.mean(axis=2) * (ages[:, 1:] > fit.oldest)).sum(axis=1))
        return moments, beyond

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
        return np.cumsum(self._moments(hazards, None)[0][0, :, 0])

    def _under(self, **changes: Any) -> "WarrantyForecast":
        if (fit := self.fit.variant(**changes)) is self.fit:
            return self
        plan = self.periods, self.limit, self.shipments, self.cost
        return WarrantyForecast(fit, *plan, self.first_period, self._points)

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
        """Whether the totals differ by 5%, and the other's median is in an outer fifth of this."""
        low, middle, high = self._middle
        centre = other.total.median()
        return bool(not low <= centre <= high and abs(centre - middle) > 0.05 * middle + 1)

    @cached_property
    def _middle(self) -> Array:
        return self.total.ppf([0.2, 0.5, 0.8])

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
