"""Phrases that the tabs share."""

from collections.abc import Sequence

import numpy as np

from explorer.analyses.warranty import WarrantyForecast
from explorer.analyses.warranty.doubts import family_name, rounded, whole_range
from explorer.apps._sentences import LEVEL
from explorer.charts.chart import Axis
from explorer.charts.words import between, number
from explorer.data.examples.warranty import warranty_returns

_CONVENTIONS = {
    "interval": "interval ages (a return in the k-th {0} failed between k − 1 and k)",
    "exact": "exact ages (a return in the k-th {0} failed at k)",
}


def period_word(forecast: WarrantyForecast) -> str:
    return forecast.fit.data.unit.removesuffix("s") or "period"


def periods(forecast: WarrantyForecast, count: int) -> str:
    """'12 months'."""
    return f"{count} {period_word(forecast) if count == 1 else forecast.fit.data.unit or 'periods'}"


def when(forecast: WarrantyForecast) -> str:
    """'from Oct 2025 to Sep 2026', or 'in the next 12 months'."""
    if forecast.fit.records.calendar is None:
        return f"in the next {periods(forecast, forecast.periods).removeprefix('1 ')}"
    first, last = forecast.name(1), forecast.name(forecast.periods)
    return f"in {first}" if first == last else f"from {first} to {last}"


def limits(forecast: WarrantyForecast) -> str:
    return whole_range(*forecast.total.interval(LEVEL))


def estimate(mean: float, low: float, high: float, cost: float = 1) -> str:
    """'1,200 (1,050 to 1,360)', for a count or for its cost."""
    if (cost == 1 or cost * high >= 100) and cost * high < 1e15:
        return (
            f"{rounded(cost * mean, cost * (high - low))} ({whole_range(cost * low, cost * high)})"
        )
    return f"{number(cost * mean)} ({between((cost * low, cost * high))})"


def total(forecast: WarrantyForecast, cost: float = 1) -> str:
    return estimate(forecast.total.mean(), *forecast.total.interval(LEVEL), cost)


def expected(forecast: WarrantyForecast) -> str:
    low, high = forecast.total.interval(LEVEL)
    return rounded(forecast.total.mean(), high - low)


def method(forecast: WarrantyForecast) -> str:
    fit = forecast.fit
    ages = _CONVENTIONS[fit.ages].format(period_word(forecast))
    if not fit.convention_matters:
        ages = "the age convention plays no part for this data"
    parts = [f"{family_name(fit.family)} life under the default prior", ages]
    parts += [f"fitted up to age {fit.oldest}"] * (fit.oldest < fit.records.oldest)
    return "; ".join(parts)


def described(forecast: WarrantyForecast) -> str:
    data, labels = forecast.fit.data, forecast.fit.records.labels
    cohorts = f" in {len(labels)} cohorts" if len(labels) > 1 else ""
    units = "simulated heat pumps" if data is warranty_returns() else "units"
    return f"{data.n_units:,} {units}{cohorts}, {data.n_units - data.n_suspensions:,} returned"


def named_axis(label: str, places: Sequence[int], names: Sequence[str], most: int = 3) -> Axis:
    """An axis with a few of its places named."""
    step = int(np.ceil(len(places) / most))
    ticks = tuple((float(places[i]), names[i][:18]) for i in range(0, len(places), step))
    return Axis(label, low=min(places) - 0.7, high=max(places) + 0.7, ticks=ticks)
