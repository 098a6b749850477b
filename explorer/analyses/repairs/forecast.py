"""The repairs that come in a horizon, for the fleet and for each machine."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from explorer.analyses.repairs.power_law import MachineRates, RepairCount
from explorer.decisions.fleet import FleetForecast, fleet_forecast
from explorer.decisions.grouping import bin_numbers, group_numbers, pooled
from explorer.errors import InputError, probability
from explorer.numerics.arrays import Array

if TYPE_CHECKING:
    import pandas as pd

    from explorer.analyses.repairs.fit import RepairFit

Count = RepairCount | FleetForecast

#: Units of calendar time, and how many of each make a year. Hours are usually hours of running.
_A_YEAR = {"day": 365.0, "week": 52.0, "month": 12.0, "quarter": 4.0, "year": 1.0}
# A forecast is warned of once it goes this share of the watched ages beyond them.
_FAR = 0.5
_RENEWAL_AGES, _RENEWAL_POINTS = 64, 128


def a_year(unit: str) -> float | None:
    """A year in this unit; None unless it is calendar time."""
    return _A_YEAR.get(unit.strip().lower().removesuffix("s"))


class RepairForecast:
    """Every machine runs for `horizon` more from the age at which it was last seen.

    `total` is the distribution of the fleet's repairs, and `machine(name)` that of one machine's.
    """

    def __init__(self, fit: "RepairFit", horizon: float, points: int) -> None:
        self.fit, self.horizon, self._points, seen = fit, horizon, points, fit.histories
        self._laws: dict[int, Count] = {}
        self._rates: MachineRates | None = None
        self.total: Count
        if fit.process == "power-law":
            self._rates = fit.machine_rates(points)
            self.total, self._means = self._rates.forecast(horizon)
            self._kinds = self._rates.kinds
        else:
            self.total = self._renewals(seen.since_repair, seen.copies, points)
            self._kinds = group_numbers([bin_numbers(seen.since_repair, _RENEWAL_AGES)])

    def _renewals(self, ages: Array, counts: Array | None, points: int) -> FleetForecast:
        post = self.fit.posterior
        return fleet_forecast(post, ages, self.horizon, counts, replacements=True, points=points)

    def law_of(self, place: int) -> Count:
        """The distribution for the machine at this place in `fit.histories.names`."""
        kind, seen = int(self._kinds[place]), self.fit.histories
        if seen.n_machines == 1:
            return self.total
        if kind not in self._laws:
            if self._rates:
                self._laws[kind] = self._rates.forecast_of(place, self.horizon)
            else:
                age = pooled(seen.since_repair, seen.copies, self._kinds)[[kind]]
                self._laws[kind] = self._renewals(age, None, min(self._points, _RENEWAL_POINTS))
        return self._laws[kind]

    def machine(self, name: object) -> Count:
        """The distribution of the repairs of the machine with this name."""
        places = np.flatnonzero(self.fit.histories.names == str(name))
        if not places.size:
            some = ", ".join(map(repr, self.fit.histories.names[:5]))
            raise InputError(f"There is no machine {name!r:.60}. Names look like {some}.", "name")
        return self.law_of(int(places[0]))

    @cached_property
    def ranking(self) -> Array:
        """The machines' places, from the one that expects the most repairs."""
        if self._rates:
            return np.argsort(-self._means, kind="stable")
        # With a rising hazard, the machine longest without a repair is due first.
        sign = 1 if self.fit.shape.median() > 1 else -1
        return np.argsort(-sign * self.fit.histories.since_repair, kind="stable")

    def outlook(self, places: Array, level: float) -> Array:
        """The means, the lower and the upper limits for the machines at these places."""
        ends = np.array([1 - level, 1 + level]) / 2
        if self._rates:
            limits = self._rates.quantiles(places, self.horizon, ends)
            return np.vstack([self._means[places], limits.T])
        _, first, kind = np.unique(self._kinds[places], return_index=True, return_inverse=True)
        laws = [self.law_of(place) for place in places[first]]
        return np.array([[law.mean(), *law.ppf(ends)] for law in laws])[kind].T

    def summary(self, level: float = 0.9) -> "pd.DataFrame":
        """By machine: its age and repairs so far, and the mean and interval of those to come."""
        import pandas as pd

        seen = self.fit.histories
        mean, lower, upper = self.outlook(np.arange(seen.names.size), probability(level, "level"))
        columns = {"age": seen.ends, "repairs": seen.counts.astype(int), "mean": mean}
        columns |= {"lower": lower.astype(int), "upper": upper.astype(int)}
        return pd.DataFrame(columns, pd.Index(seen.names, name="machine"))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of the fit, and one if the horizon goes far beyond the ages that were watched."""
        seen = self.fit.histories
        oldest = seen.ends.max()
        if self.fit.process == "renewal" or self.horizon <= _FAR * (oldest - seen.starts.min()):
            return self.fit.warnings
        far = (
            f"The forecast runs to the age {self.fit.in_words(oldest + self.horizon)}, and the "
            f"data ends at {self.fit.in_words(oldest)}. It rests on the trend going on unchanged; "
            "a shorter horizon is safer."
        )
        return (*self.fit.warnings, far)

    def __repr__(self) -> str:
        low, median, high = self.total.ppf([0.05, 0.5, 0.95])
        return (
            f"<Repairs in the next {self.fit.in_words(self.horizon)}: median {median:,.0f}, "
            f"90% interval {low:,.0f} to {high:,.0f}>"
        )
