"""Controls and sentences that several pages have in common."""

from collections.abc import Callable
from typing import Any

import numpy as np

from explorer.apps._answers import earned_digits
from explorer.charts.standard import LIVE_POINTS
from explorer.charts.words import amount, between
from explorer.data.columns import data_cache
from explorer.data.life import LifeData
from explorer.decisions.life import b_life
from explorer.models.predictive import Predictive
from explorer.widgets.controls import Choice, Group, Settings, Slider, Span

#: Gives the data before censoring, from the settings and the user's data (None for the example).
Source = Callable[[Settings, Any], LifeData]

LEAST_TIME, MOST_TIME = 1e-300, 1e300


def longest_time(data: LifeData) -> float:
    return float(data.times.max()) if data.n_units else 1.0


def rounded(value: float, digits: int = 3) -> float:
    """To a few significant digits, for a slider's start or the ends of its travel."""
    return float(f"{value:.{digits - 1}e}")


@data_cache(maxsize=2)
def _stop_time_span(data: LifeData) -> Span:
    longest = longest_time(data)
    middle = float(np.median(data.times)) if data.n_units else longest
    low = min(longest / 200, middle / 5)
    return Span(rounded(low), rounded(1.01 * longest), rounded(middle, 2), unit=data.unit)


def censoring_group(source: Source, **shown: Any) -> Group:
    """Type I and Type II censoring, as the settings `censoring`, `stop_time` and `stop_failure`."""

    def time_span(settings: Settings, data: Any) -> Span:
        return _stop_time_span(source(settings, data))

    def failure_span(settings: Settings, data: Any) -> Span:
        failures = max(source(settings, data).n_failures, 1)
        return Span(1, failures, (failures + 1) // 2, clamp=True)

    ways = {
        "none": "none",
        "time": "stop at a time",
        "failure": "stop at the r-th failure",
    }
    controls = [
        Choice(
            "censoring",
            "censoring",
            "none",
            ways,
            help="Units that outlive the test count as still running.",
        ),
        Slider(
            "stop_time",
            "stop at",
            None,
            LEAST_TIME,
            MOST_TIME,
            log=True,
            span=time_span,
            when=lambda s: s.censoring == "time",
            help="Type I censoring.",
        ),
        Slider(
            "stop_failure",
            "stop at failure r",
            None,
            1,
            10**12,
            integer=True,
            span=failure_span,
            when=lambda s: s.censoring == "failure",
            help="Type II censoring.",
        ),
    ]
    return Group("The test", controls, **shown)


def censored(settings: Settings, data: LifeData) -> LifeData:
    """The data as `censoring_group` leaves it. A test with no failure never reaches its r-th."""
    if settings.censoring == "time":
        return data.stopped_at(settings.stop_time)
    if settings.censoring == "failure" and data.n_failures:
        return data.stopped_at_failure(settings.stop_failure)
    return data


def first_failures(data: LifeData, seen: int) -> LifeData:
    """A share of the units that holds `seen` of the failures, growing as `seen` does.

    Rows arrive in a fixed, well-mixed order: the first rows of a sorted file would be biased.
    """
    failed = ~data.is_suspension
    total = int(data.count[failed].sum())
    if seen >= total:
        return data
    mixing = (np.arange(failed.size) * (np.sqrt(5) - 1) / 2) % 1
    share = data.count * (seen / total)
    count = np.floor(share + mixing) * (seen > 0)
    # Failed rows get their whole shares, and the remainder goes to those that are due first.
    count[failed] = np.floor(share[failed])
    rows = np.flatnonzero(failed)
    due = np.argsort((count[rows] + mixing[rows]) / data.count[rows])
    count[rows[due[: seen - int(count[rows].sum())]]] += 1
    return data.replace(count=count)


def b_life_sentence(life: Predictive, unit: str, share: float = 0.1, what: str = "units") -> str:
    """'10% of units fail by 1,200 hours; 90% interval 810 to 1,800 hours.'"""
    low, median, high = b_life(life, share, points=LIVE_POINTS).ppf([0.05, 0.5, 0.95])
    digits = earned_digits(low, high)
    return (
        f"{share:.0%} of {what} fail by {amount(median, unit, digits)}; "
        f"90% interval {between((low, high), unit, digits)}."
    )
