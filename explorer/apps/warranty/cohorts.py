"""The tab that asks whether some cohorts return more than the others."""

import numpy as np

from explorer.analyses.warranty import CohortCheck, WarrantyForecast
from explorer.analyses.warranty.cohorts import FALSE_ALARM
from explorer.analyses.warranty.doubts import doubts, family_name, rounded
from explorer.apps._sentences import chance, listed
from explorer.apps.warranty import words
from explorer.apps.warranty.families import age_chart
from explorer.charts.chart import Axis, Bars, Chart, Mark, Points, Rule
from explorer.charts.view import Table, View
from explorer.charts.words import number

_MOST_ROWS = 60
# From and to how many standard deviations, the symbol, its size, its colour and its label.
_CELLS = (
    (-2, 2, "dot", 0.45, "prior", ""),
    (2, 3, "dot", 0.8, "bad", "more than fitted"),
    (3, np.inf, "dot", 1.3, "bad", ""),
    (-3, -2, "ring", 0.8, "cause1", "fewer"),
    (-np.inf, -3, "ring", 1.3, "cause1", ""),
)


def cohorts_tab(forecast: WarrantyForecast) -> View:
    if (check := forecast.fit.cohorts) is None:
        return View(
            "Cohorts cannot be checked: the data does not give the returns by shipment and period.",
            [age_chart(forecast)],
            findings=[
                "Load a triangle, with a row for each shipment and a column for each period."
            ],
            data=words.described(forecast),
            method=words.method(forecast),
        )
    found = doubts(forecast)
    return View(
        _headline(check),
        [_ratios(check), _triangle(forecast, check)],
        [_table(check)],
        warnings=[found[subject] for subject in ("cohorts", "periods") if subject in found],
        notes=[
            "Each cohort is set against the usual ones at the same ages. If all are alike, the "
            f"chance that any is called unusual is under {FALSE_ALARM:.0%}. In the triangle, a "
            "marked cell is over 2 (if large, 3) standard deviations from the fit; chance marks "
            "up to 1 in 20. A row of marks points to a cohort, a column to the family, and a "
            "diagonal to a date."
        ],
        data=words.described(forecast),
        method=words.method(forecast),
    )


def _headline(check: CohortCheck) -> str:
    tested = len(check.labels)
    if not check.unusual:
        if check.spread:
            return f"The {tested} cohorts differ more than chance allows, but none stands out."
        if not check.observed.any():
            return f"The {tested} cohorts have no returns yet at ages that they share."
        return f"None of the {tested} cohorts returns more than chance allows."
    if len(check.unusual) == 1:
        label = check.unusual[0]
        i, side = check.labels.index(label), "more" if check.high else "fewer"
        return (
            f"Cohort {label} has {check.observed[i]:,.0f} returns where the others suggest "
            f"{rounded(check.expected[i])}: {side} than chance allows among {tested} cohorts."
        )
    high, low = _named(check.high), _named(check.low)
    if high:
        rest = f", and fewer from {low}" * bool(low)
        return f"Among {tested} cohorts, more returns than chance allows come from {high}{rest}."
    return f"Among {tested} cohorts, fewer returns than chance allows come from {low}."


def _named(labels: tuple[str, ...]) -> str:
    if not 0 < len(labels) <= 4:
        return f"{len(labels)} of them" * bool(labels)
    return f"cohort{'s' * (len(labels) > 1)} {listed(labels)}"


def _ratios(check: CohortCheck) -> Chart:
    places, known = np.arange(len(check.labels)), check.expected > 0
    ratios, low, high = np.array([check.observed, *check.allowed]) / np.where(
        known, check.expected, 1
    )
    unusual = np.isin(check.labels, check.unusual)
    top = 1.15 * max(ratios[known].max(initial=0), 1.4)
    ranges = np.minimum(high, top)[known] - np.minimum(low, top)[known]
    marks: list[Mark] = [
        Bars(places[known], ranges, base=low[known], color="prior", label="chance allows"),
        Rule(1, "y", color="data"),
        Points(places[known & ~unusual], ratios[known & ~unusual], color="data", label="cohort"),
    ]
    if (odd := known & unusual).any():
        marks.append(
            Points(places[odd], ratios[odd], color="bad", symbol="diamond", size=5, label="unusual")
        )
    x = words.named_axis("cohort", places.tolist(), check.labels)
    return Chart(
        "cohorts",
        "Each cohort against the others",
        x,
        Axis("returns over those expected", low=0, high=top),
        marks,
    )


def _triangle(forecast: WarrantyForecast, check: CohortCheck) -> Chart:
    fit = forecast.fit
    residuals = fit.residuals()
    seen = fit.records.triangle[1][:, : residuals.shape[1]] > 0
    scale = float(np.clip(70 / max(residuals.shape), 1, 5))
    marks: list[Mark] = []
    for low, high, symbol, size, color, label in _CELLS:
        rows, ages = np.nonzero(seen & (low <= residuals) & (residuals < high))
        # The quiet cells of a huge triangle would only be ink.
        if (rows.size or label) and (size > 0.5 or rows.size <= 4000):
            marks.append(
                Points(ages + 1, -rows, symbol=symbol, size=size * scale, color=color, label=label)  # type: ignore[arg-type]
            )
    return Chart(
        "triangle",
        f"The triangle against the {family_name(fit.family)}",
        Axis(
            f"{words.period_word(forecast)} of life", low=0.3, high=fit.oldest + 0.7, integer=True
        ),
        words.named_axis("cohort", [-i for i in range(len(check.labels))], check.labels, 7),
        marks,
    )


def _table(check: CohortCheck) -> Table:
    """The least likely cohorts first."""
    order = np.argsort(check.p_values, kind="stable")[:_MOST_ROWS]
    verdicts = dict.fromkeys(check.high, "returns more") | dict.fromkeys(check.low, "returns less")
    rows = [
        [
            check.labels[i],
            f"{check.shipped[i]:,.0f}",
            f"{check.observed[i]:,.0f}",
            rounded(check.expected[i]),
            number(check.ratio(check.labels[i]), 2) if check.expected[i] else "–",
            chance(check.p_values[i]) if check.p_values[i] < 0.5 else "over 50%",
            verdicts.get(check.labels[i], ""),
        ]
        for i in order
    ]
    header = ["cohort", "shipped", "returns", "expected", "ratio", "adjusted p-value", "verdict"]
    title = "Returns at ages shared with other cohorts"
    if len(check.labels) > _MOST_ROWS:
        title += f": the {_MOST_ROWS} least likely cohorts"
    return Table("cohorts", title, header, rows)
