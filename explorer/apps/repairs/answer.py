"""The first tab: the trend, the present rate and the forecast, under both readings."""

import math
from typing import Any

import numpy as np

from explorer.analyses.repairs import RepairForecast
from explorer.apps._json import estimate, plain
from explorer.apps._sentences import chance, with_interval
from explorer.apps.repairs import words
from explorer.apps.repairs.fitting import forecast_for, other_forecast
from explorer.apps.repairs.plots import mean_chart
from explorer.charts import Axis, Bars, Chart, Line, Table, View
from explorer.charts.chart import Mark
from explorer.charts.words import titled
from explorer.data.life import LifeData
from explorer.widgets.controls import Settings

_MOST_BARS = 40


def answer_tab(settings: Settings, data: LifeData | None) -> View:
    forecast, other = forecast_for(settings, data), other_forecast(settings, data)
    fit = forecast.fit
    return View(
        words.headline(forecast),
        [mean_chart(fit, other and other.fit), _count_chart(forecast, other)],
        [_readings([forecast, other] if other else [forecast])],
        findings=[f"{words.mtbf(fit)} {words.shape(fit)}", words.other_reading(forecast, other)],
        warnings=forecast.warnings[: words.MOST_WARNINGS],
        notes=words.assumptions(fit),
        **words.provenance(fit, settings.after, data),
    )


def _count_chart(forecast: RepairForecast, other: RepairForecast | None) -> Chart:
    marks: list[Mark] = []
    for each in filter(None, [forecast, other]):
        low, high = each.total.ppf([0.002, 0.995])
        width = math.ceil((high - low + 1) / _MOST_BARS)
        edges = low - 1 + width * np.arange((high - low) // width + 3)
        centres, chances = edges[1:] - (width - 1) / 2, np.diff(each.total.cdf(edges)) / width
        label, color = words.NAMES[each.fit.process], words.COLORS[each.fit.process]
        if each is forecast:
            marks.append(Bars(centres, chances, thickness=0.85 * width, label=label, color=color))
        else:
            marks.append(Line(centres, chances, label=label, color=color, dash="dashed"))
    return Chart(
        "forecast",
        f"Repairs in {words.period(forecast)}",
        Axis("repairs", integer=True),
        Axis("probability of each count", low=0, percent=True),
        marks,
    )


def _readings(forecasts: list[RepairForecast]) -> Table:
    rows = []
    for each in forecasts:
        fit, renewal = each.fit, each.fit.probability_renewal
        share = None if renewal is None else renewal if fit.process == "renewal" else 1 - renewal
        rows.append(
            [
                words.NAMES[fit.process],
                "not compared" if share is None else chance(share),
                with_interval(fit.shape),
                with_interval(fit.mtbf),
                words.count_with_interval(each.total),
            ]
        )
    between_failures = titled("mean time between failures", forecasts[0].fit.histories.unit)
    return Table(
        "readings",
        "The readings, with 90% intervals",
        ["process", "probability", "shape", between_failures, "repairs to come"],
        rows,
        colors=[words.COLORS[each.fit.process] for each in forecasts],
    )


def figures(settings: Settings, data: LifeData | None) -> dict[str, Any]:
    """The page's numbers, for `explorer fit --json`."""
    forecast, other = forecast_for(settings, data), other_forecast(settings, data)
    fit, seen = forecast.fit, forecast.fit.histories
    table = forecast.summary().reset_index()
    found = {
        "machines": seen.n_machines,
        "repairs": seen.n_repairs,
        "unit": seen.unit,
        "after": settings.after,
        "horizon": forecast.horizon,
        **_reading(forecast),
        "supported": fit.supported,
        "probability_renewal": fit.probability_renewal,
        "other": other and _reading(other),
        "by_machine": table.to_dict("records"),
        "warnings": forecast.warnings,
    }
    return plain(found)


def _reading(forecast: RepairForecast) -> dict[str, Any]:
    fit = forecast.fit
    return {
        "process": fit.process,
        "rates": fit.rates,
        "parameters": {name: estimate(fit.posterior[name]) for name in fit.posterior},
        "probability_worse": fit.probability_worse,
        "probability_machines_differ": fit.probability_machines_differ,
        "mtbf": estimate(fit.mtbf),
        "forecast": {"mean": forecast.total.mean(), **estimate(forecast.total)},
        "check_p_value": fit.check.p_value,
    }
