"""A life model fitted to shipments and returns."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv

from explorer.analyses.warranty.cohorts import CohortCheck
from explorer.analyses.warranty.forecast import WarrantyForecast
from explorer.analyses.warranty.records import Records, within_limit
from explorer.data.life import LifeData
from explorer.data.warranty import MAX_AGE, convention_of, first_period_of, with_convention
from explorer.decisions.fit_checks import PredictiveCheck, predictive_check
from explorer.decisions.source import CURVE_POINTS
from explorer.errors import InputError, whole
from explorer.models.life import LifeModel
from explorer.numerics.arrays import Array

#: The families that every forecast is compared with.
RIVALS = ("weibull", "lognormal", "loglogistic", "gamma")
# Log evidence that a family may lose and still fit alike. The part per return stands for rates
# that differ by 6%, which real records cannot be trusted to tell apart, however many they are.
_ALIKE, _ALIKE_PER_RETURN = 3.0, 0.002
_MOST_KEPT = 64


def fit_warranty(
    data: LifeData,
    family: Any = "weibull",
    *,
    ages: str | None = None,
    limit: int | None = None,
    apart: Iterable[str] = (),
) -> "WarrantyFit":
    """Fit one life distribution to all cohorts, under the default prior.

    Parameters
    ----------
    data : LifeData
        From `warranty_data` or `read_life_data`, with ages in whole periods.
    family : str
        As for `LifeModel`.
    ages : {"interval", "exact"}, optional
        Whether a return in a cohort's k-th period failed in (k - 1, k] or at exactly k. By
        default, as the data has it.
    limit : int, optional
        The length of the warranty, in periods. Later ages do not enter the fit.
    apart : iterable of str
        Cohorts that each get their own rate: a multiple of the other cohorts' hazard.

    Returns
    -------
    WarrantyFit
    """
    records = Records(data)
    names = [apart] if isinstance(apart, str) or not isinstance(apart, Iterable) else list(apart)
    if strangers := [name for name in names if name not in records.labels]:
        raise InputError(f"The data has no cohort {strangers[0]!r:.60}.", "apart")
    chosen = tuple(label for label in records.labels if label in names)
    if chosen and (chosen == records.labels or not records.by_period):
        raise InputError(
            "To set cohorts apart, leave at least one, and give the returns by period.", "apart"
        )
    ages = convention_of(data) if ages is None else ages
    return WarrantyFit(records, family, ages, _checked_limit(limit), chosen)


class WarrantyFit:
    """What `fit_warranty` returns.

    Attributes
    ----------
    posterior : Posterior
        Of the life of a unit from a cohort that is not set apart.
    data, family, ages, limit, apart
        As given; `ages` is the convention in use.
    oldest : int
        The highest age that entered the fit.
    """

    def __init__(
        self, records: Records, family: Any, ages: str, limit: int | None, apart: tuple[str, ...]
    ) -> None:
        self.records, self.data = records, records.data
        self.family, self.ages, self.limit, self.apart = family, ages, limit, apart
        rows = with_convention(records.pooled(apart), ages)
        rows = within_limit(rows, min(limit or MAX_AGE, records.watched))
        self.oldest = int(rows.times.max())
        if self.oldest == 1:
            # Exact failures at the only age seen would drive the shape to infinity.
            rows = with_convention(rows, "interval")
        self.posterior = LifeModel.default(rows, family).fit(rows)
        self._variants: dict[tuple[Any, ...], WarrantyFit] = {}

    def forecast(
        self,
        periods: int,
        *,
        limit: int | None = None,
        shipments: ArrayLike = 0,
        cost: float | None = None,
        first_period: str | None = None,
        points: int = CURVE_POINTS,
    ) -> WarrantyForecast:
        """The returns, and their cost, in each of the coming periods.

        Parameters
        ----------
        periods : int
            How many periods to forecast.
        limit : int, optional
            The last age at which a return is covered; by default that of the fit. Later ages
            are also left out of the fit, since the records may not hold their returns.
        shipments : int or array_like
            New units that enter service at the start of each period: one number, or one for each.
        cost : float, optional
            The cost of one return.
        first_period : {"next", "same"}, optional
            Whether a cohort's first period follows the one in its label, or is that one. It
            changes only the calendar names. By default, as the file was read, or else "next".
        points : int
            The points of the posterior that are averaged.

        Returns
        -------
        WarrantyForecast
        """
        limit = _checked_limit(limit) or self.limit
        shorter = limit is not None and limit < min(self.oldest, self.limit or MAX_AGE)
        fit = self.variant(limit=limit) if shorter else self
        first_period = first_period_of(self.data) if first_period is None else first_period
        return WarrantyForecast(fit, periods, limit, shipments, cost, first_period, points)

    def variant(self, **changes: Any) -> "WarrantyFit":
        """The same records under another `family`, `ages`, `limit` or `apart`."""
        own = {"family": self.family, "ages": self.ages, "limit": self.limit, "apart": self.apart}
        if (wanted := own | changes) == own:
            return self
        if (found := self._variants.get(key := tuple(wanted.values()))) is None:
            if len(self._variants) >= _MOST_KEPT:
                self._variants.clear()
            found = self._variants[key] = WarrantyFit(self.records, **wanted)
        return found

    @property
    def cohorts(self) -> CohortCheck | None:
        """Which cohorts are unusual; None without cohort labels and returns by period."""
        return self.records.cohort_check

    @cached_property
    def age_check(self) -> PredictiveCheck:
        """Whether the family follows the returns by age. Those are intervals in any convention."""
        return predictive_check(self.variant(ages="interval").posterior, points=512)

    @cached_property
    def evidence(self) -> dict[Any, float]:
        """This and the rival families' log evidence, less that of the best; the best first."""
        fits = {family: self.variant(family=family) for family in (self.family, *RIVALS)}
        logs = {family: fit.posterior.log_evidence or 0.0 for family, fit in fits.items()}
        return {f: logs[f] - max(logs.values()) for f in sorted(logs, key=lambda f: -logs[f])}

    @property
    def alike(self) -> tuple[Any, ...]:
        """The families that fit about as well as the best."""
        rows = self.posterior.data
        slack = _ALIKE + _ALIKE_PER_RETURN * (rows.n_units - rows.n_suspensions)
        return tuple(family for family, log in self.evidence.items() if log >= -slack)

    @property
    def convention_matters(self) -> bool:
        """Whether there are several ages and any return is known to its period."""
        return self.oldest > 1 and bool((self.data.upper - self.data.lower <= 1).any())

    def cumulative_hazards(self, last: int, points: int) -> Array:
        """At the ages 0 to `last`, of shape (ages, lives)."""
        lives = self.posterior.predictive.lives(points)
        return np.minimum(lives.cumulative_hazard(np.arange(last + 1.0)).T, 1e300)

    def rate_factors(self, label: str, points: int) -> Array:
        """At each life, a draw of the multiple of the hazard in a cohort that is set apart.

        Under Jeffreys' prior it is Gamma(returns + 1/2, the hazard that its units met).
        """
        i, ages = self.records.labels.index(label), min(self.limit or MAX_AGE, self.records.watched)
        returns, at_risk = (table[i, :ages] for table in self.records.triangle)
        exposed = at_risk - returns / 2 * (self.ages == "interval" or ages == 1)
        met = exposed @ np.diff(self.cumulative_hazards(ages, points), axis=0)
        shares = (np.random.default_rng(i).permutation(points) + 0.5) / points
        return gammaincinv(returns.sum() + 0.5, shares) / np.maximum(met, 1e-100)

    def residuals(self) -> Array:
        """The triangle's misfit, of shape (cohorts, ages), in standard deviations.

        These are Anscombe's residuals against the median hazard of the fit by intervals. A cell
        that was not seen, or lies past the limit, has 0. It needs cohort labels.
        """
        if self.cohorts is None:
            raise InputError("The triangle needs cohort labels, and returns by period.", "data")
        returns, at_risk = (table[:, : self.oldest] for table in self.records.triangle)
        totals = self.variant(ages="interval").cumulative_hazards(self.oldest, 256)
        chances = np.clip(-np.expm1(-np.median(np.diff(totals, axis=0), axis=1)), 1e-12, 1 - 1e-12)
        roots = np.sqrt(returns + 3 / 8) - np.sqrt(at_risk * chances + 3 / 8)
        return 2 * roots / np.sqrt(1 - chances)

    def __repr__(self) -> str:
        return f"<WarrantyFit: {self.family}, {self.ages} ages; {self.data.describe()}>"


def _checked_limit(limit: int | None) -> int | None:
    return None if limit is None else whole(limit, "limit", 1, MAX_AGE)
