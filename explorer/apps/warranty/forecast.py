"""The first tab: returns and their cost by period."""

from typing import Any

import numpy as np

from explorer.analyses.warranty import WarrantyForecast
from explorer.analyses.warranty.doubts import doubts, family_name
from explorer.apps._json import estimate, plain
from explorer.apps._sentences import LEVEL, listed
from explorer.apps.warranty import words
from explorer.apps.warranty.fitting import forecast_for
from explorer.charts.chart import Axis, Band, Bars, Chart, Line, Mark, Points
from explorer.charts.view import Table, View
from explorer.data.life import LifeData
from explorer.numerics.arrays import Array
from explorer.widgets.controls import Settings

_MOST_WARNINGS = 3
Limits = tuple[Array, Array]


def forecast_tab(forecast: WarrantyForecast) -> View:
    each, so_far = forecast.interval(LEVEL), forecast.interval(LEVEL, cumulated=True)
    found = doubts(forecast)
    # The headline already gives the rival.
    warnings = [text for subject, text in found.items() if subject != "rival"]
    return View(
        _headline(forecast, "rival" in found),
        [_by_period(forecast, each), _cumulated(forecast, so_far)],
        [_table(forecast, each, so_far)],
        findings=_findings(forecast),
        warnings=warnings[:_MOST_WARNINGS],
        notes=[*warnings[_MOST_WARNINGS:], *_notes(forecast)],
        data=words.described(forecast),
        method=words.method(forecast),
    )


def _headline(forecast: WarrantyForecast, both: bool) -> str:
    if not forecast.units:
        return f"No unit is still under warranty, so none comes back {words.when(forecast)}."
    start = f"Expect {words.expected(forecast)} returns {words.when(forecast)}"
    if not both or (rival := forecast.rival) is None:
        return f"{start}; 90% interval {words.limits(forecast)}."
    return (
        f"{start} under the {family_name(forecast.fit.family)} (90% interval "
        f"{words.limits(forecast)}), but {words.total(rival)} under the "
        f"{family_name(rival.fit.family)}, which fits about as well."
    )


def _findings(forecast: WarrantyForecast) -> list[str]:
    if not forecast.units:
        return []
    fit, planned = forecast.fit, int(forecast.shipments.sum())
    cover = f"This counts {forecast.units - planned:,} units in the field"
    cover += f" and {planned:,} still to be shipped" * bool(planned)
    if forecast.limit is None:
        cover += ", at any age: give the warranty limit to count only covered returns."
    else:
        cover += f", up to the age of {words.periods(forecast, forecast.limit)}."
    if forecast.cost is None:
        cover += " Give the cost of a return to see what they will cost."
    else:
        each = f"{forecast.cost:,.6g}" if forecast.cost < 1e6 else f"{forecast.cost:,.0f}"
        cost = f"At {each} each they cost {words.total(forecast, forecast.cost)}"
        if (rival := forecast.rival) is not None:
            name = family_name(rival.fit.family)
            cost += f", or {words.total(rival, forecast.cost)} under the {name}"
        cover = f"{cost}. {cover}"
    found = [cover]
    if fit.apart:
        names = listed(fit.apart) if len(fit.apart) <= 4 else f"{len(fit.apart)} cohorts"
        found.append(f"Set apart: {names}. New units are taken to be like the other cohorts.")
    other = forecast.other_convention
    if other is not None and fit.ages == "interval" and forecast.differs_from(other):
        found.append(
            f"This uses {fit.ages} ages. Exact ages, which put each return at the very end of its "
            f"{words.period_word(forecast)}, would give {words.total(other)}."
        )
    return found


def _notes(forecast: WarrantyForecast) -> list[str]:
    records = forecast.fit.records
    notes = [
        "The intervals allow for luck and for doubt about the parameters. A unit comes back at "
        "most once: returns of replacements are not counted."
    ]
    if forecast.fit.cohorts is None:
        notes.append(
            "Without returns by cohort and period, it cannot be checked whether some cohorts are "
            "worse than others. If they are, the interval is too narrow."
        )
    if records.watched < records.oldest:
        notes.append(
            f"Returns stop abruptly after age {records.watched}, so later ages are taken as not "
            "watched, and not as free of failures."
        )
    return notes


def _axis(forecast: WarrantyForecast, first: int) -> Axis:
    if forecast.fit.records.calendar is None:
        unit = forecast.fit.data.unit or "periods"
        return Axis(f"{unit} from now", low=first - 0.7, high=forecast.periods + 0.7, integer=True)
    places = range(first, forecast.periods + 1)
    return words.named_axis(words.period_word(forecast), places, [*map(forecast.name, places)], 4)


def _past(forecast: WarrantyForecast) -> tuple[Array, Array]:
    """The covered returns in the last periods on record; 0 is the last."""
    records = forecast.fit.records
    if forecast.fit.cohorts is None:
        return np.zeros(0), np.zeros(0)
    returns = records.triangle[0][:, : forecast.limit]
    dates = records.shipped_in[:, None] + np.arange(1, returns.shape[1] + 1)
    counts = np.bincount(dates.ravel(), returns.ravel(), records.today + 1)[1 : records.today + 1]
    counts = counts[-max(forecast.periods, 12) :]
    return np.arange(1 - counts.size, 1), counts


def _expected(forecast: WarrantyForecast, ends: Limits, cumulated: bool) -> list[Mark]:
    x, rival = np.arange(1, forecast.periods + 1), forecast.rival
    marks: list[Mark] = [Band(x, *ends, label="90% interval")]
    if forecast.periods == 1:
        marks = [Bars(x, ends[1] - ends[0], base=ends[0], thickness=0.05, label="90% interval")]
    for each, color in ((forecast, "posterior"), (rival, "other")):
        if each is not None:
            y = each.cumulated if cumulated else each.expected
            label = family_name(each.fit.family) if rival else "expected"
            mark = Points if forecast.periods == 1 else Line
            marks.append(mark(x, y, label=label, color=color))
    return marks


def _by_period(forecast: WarrantyForecast, ends: Limits) -> Chart:
    dates, counts = _past(forecast)
    past = [Bars(dates, counts, label="on record", color="prior")] * bool(dates.size)
    return Chart(
        "returns",
        f"Returns in each {words.period_word(forecast)}",
        _axis(forecast, int(dates.min(initial=1))),
        Axis("returns", low=0),
        [*past, *_expected(forecast, ends, False)],
    )


def _cumulated(forecast: WarrantyForecast, ends: Limits) -> Chart:
    marks = _expected(forecast, ends, True)
    return Chart(
        "cumulated", "Returns from now on", _axis(forecast, 1), Axis("returns", low=0), marks
    )


def _table(forecast: WarrantyForecast, each: Limits, so_far: Limits) -> Table:
    counts = (forecast.expected, *each), (forecast.cumulated, *so_far)
    parts = {"returns": (counts[0], 1.0), "returns so far": (counts[1], 1.0)}
    if forecast.cost is not None:
        parts |= {"cost": (counts[0], forecast.cost), "cost so far": (counts[1], forecast.cost)}
    columns = [
        [words.estimate(mean, low, high, cost) for mean, low, high in zip(*part, strict=True)]
        for part, cost in parts.values()
    ]
    rows = list(zip(forecast.names, *columns, strict=True))
    header = [words.period_word(forecast), *parts]
    return Table("forecast", "Expected, with 90% intervals", header, rows)


def figures(settings: Settings, data: LifeData | None) -> dict[str, Any]:
    """The page's numbers, for `explorer fit --json`."""
    forecast = forecast_for(settings, data)
    fit, check, other = forecast.fit, forecast.fit.cohorts, forecast.other_convention

    def total(each: WarrantyForecast) -> dict[str, float]:
        return {"mean": each.total.mean(), **estimate(each.total)}

    cost, returns = forecast.cost, total(forecast)
    found = {
        "family": fit.family,
        "convention": fit.ages,
        "parameters": {name: estimate(fit.posterior[name]) for name in fit.posterior.names},
        "limit": forecast.limit,
        "shipments": forecast.shipments,
        "returns": returns,
        "cost": None if cost is None else {name: cost * x for name, x in returns.items()},
        "periods": forecast.summary(LEVEL).reset_index().to_dict("records"),
        "families": {
            name: {
                "log_evidence": fit.evidence[name],
                "fits_well": name in fit.alike,
                **total(each),
            }
            for name, each in forecast.by_family.items()
        },
        "other_convention": other and {"convention": other.fit.ages, **total(other)},
        "cohorts": check
        and {"high": check.high, "low": check.low, "spread": check.spread, "apart": fit.apart},
    }
    return plain(found)
