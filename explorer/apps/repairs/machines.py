"""The tab of single machines: their histories, and which need the most repairs next."""

from functools import lru_cache

import numpy as np

from explorer.analyses.repairs import RepairFit, RepairForecast
from explorer.apps._sentences import LEVEL
from explorer.apps.repairs import words
from explorer.apps.repairs.fitting import POINTS, forecast_for
from explorer.apps.repairs.plots import age_axis
from explorer.charts import Axis, Bars, Chart, Points, Table, View
from explorer.charts.words import number, titled
from explorer.data.life import LifeData
from explorer.numerics.arrays import Array
from explorer.widgets.controls import Settings

_MOST_DRAWN, _MOST_REPAIRS_DRAWN = 20, 2000
_MOST_LISTED = {"power-law": 12, "renewal": 5}


def machines_tab(settings: Settings, data: LifeData | None) -> View:
    forecast = forecast_for(settings, data)
    fit, seen, first = forecast.fit, forecast.fit.histories, forecast.ranking[0]
    law = forecast.law_of(first)
    expects = (
        f"{number(law.mean(), 2)} repairs on average in {words.period(forecast)}; 90% interval "
        f"{words.count_range(law)}."
    )
    several, notes = seen.n_machines > 1, words.assumptions(fit)
    if fit.rates == "own":
        notes.append("A machine's rate is drawn toward the mean, the more so the less was seen.")
    if seen.names.size > _MOST_LISTED[fit.process]:
        notes.append("For every machine, use “Copy as Python”, or explorer fit --json.")
    return View(
        f"Machine {seen.names[first]} has the highest forecast: {expects}"
        if several
        else f"The machine needs {expects}",
        [_histories(fit, forecast.ranking[:_MOST_DRAWN])],
        [_table(forecast)],
        findings=[words.differences(fit)] * several,
        warnings=forecast.warnings[: words.MOST_WARNINGS],
        notes=notes,
        **words.provenance(fit, settings.after, data),
    )


def _histories(fit: RepairFit, drawn: Array) -> Chart:
    seen = fit.histories
    height = np.zeros(seen.names.size)
    height[drawn] = np.arange(drawn.size, 0, -1)
    rows = np.flatnonzero((seen.repairs > 0) & (height[seen.machine] > 0))
    rows = rows[:: 1 + rows.size // _MOST_REPAIRS_DRAWN]
    starts, some = seen.starts[drawn], drawn.size < seen.names.size
    ticks = tuple((float(height[i]), _short(seen.names[i])) for i in drawn)
    return Chart(
        "histories",
        f"The {drawn.size} machines with the highest forecasts" if some else "Every repair",
        age_axis(fit),
        Axis("machine", low=0.3, high=drawn.size + 0.7, ticks=ticks),
        [
            Bars(
                height[drawn],
                seen.ends[drawn] - starts,
                base=starts,
                thickness=0.02 * drawn.size,
                horizontal=True,
                label="watched",
                color="prior",
            ),
            Points(seen.until[rows], height[seen.machine[rows]], label="repair", color="data"),
        ],
    )


def _short(name: str) -> str:
    return name if len(name) <= 14 else f"{name[:6]}…{name[-7:]}"


@lru_cache(maxsize=2)
def _relative_rates(fit: RepairFit) -> Array:
    return fit.machine_rates(POINTS[fit.process]).relative_rates()


def _table(forecast: RepairForecast) -> Table:
    fit, seen, rows = forecast.fit, forecast.fit.histories, []
    listed = forecast.ranking[: _MOST_LISTED[fit.process]]
    for i, mean, low, high in zip(listed, *forecast.outlook(listed, LEVEL), strict=True):
        row = [seen.names[i], number(seen.ends[i], 4, trim=True), f"{seen.counts[i]:,.0f}"]
        if fit.rates == "own":
            row.append(f"{number(_relative_rates(fit)[i], 2)}×")
        rows.append([*row, f"{number(mean, 2)} ({words.count(low)} to {words.count(high)})"])
    header = ["machine", titled("age", seen.unit), "so far", *["rate"] * (fit.rates == "own")]
    title = f"Repairs in {words.period(forecast)}, with 90% intervals"
    return Table("machines", title, [*header, "to come"], rows, wide=False)
