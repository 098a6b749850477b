"""The tab that shows the rate of repairs against age, and whether the process follows it."""

import numpy as np

from explorer.analyses.repairs import RepairFit
from explorer.analyses.repairs.checks import poisson_limits
from explorer.apps._sentences import LEVEL, with_interval
from explorer.apps.repairs import words
from explorer.apps.repairs.fitting import fit_for
from explorer.apps.repairs.plots import age_axis
from explorer.charts import Axis, Band, Chart, Line, Rule, Steps, Table, View
from explorer.charts.words import between, number, titled
from explorer.data.life import LifeData
from explorer.widgets.controls import Settings


def trend_tab(settings: Settings, data: LifeData | None) -> View:
    fit = fit_for(settings, data)
    if fit.process == "renewal":
        headline = f"Renewal assumes no trend; its gaps have the shape {with_interval(fit.shape)}."
    else:
        low, high = fit.shape.interval(LEVEL)
        headline = (
            f"{words.trend(fit)}: the shape is {number(fit.shape.median())}; 90% interval "
            f"{between((low, high))}."
        )
    return View(
        headline,
        [_rate_chart(fit), _shape_chart(fit)],
        [_spans(fit)],
        findings=[f"{_verdict(fit)} {words.support(fit)}"],
        warnings=fit.warnings[: words.MOST_WARNINGS],
        notes=["The expected rate is that of the very machines that were watched at those ages."]
        * (fit.rates == "own"),
        **words.provenance(fit, settings.after, data),
    )


def _verdict(fit: RepairFit) -> str:
    check, p = fit.check, fit.check.p_value
    if p is None:
        return "There are too few repairs, or too few distinct ages, to check the fit."
    name = "Renewal" if fit.process == "renewal" else "The power law"
    shown = "p < 0.001" if p < 0.001 else f"p = {number(p, 2)}"
    if check.missed:
        return f"{name} does not follow the repairs from one span of age to the next ({shown})."
    return f"{name} follows the repairs from one span of age to the next ({shown})."


def _rate_chart(fit: RepairFit) -> Chart:
    check, color = fit.check, words.COLORS[fit.process]
    counts = check.observed, check.expected, *poisson_limits(check.expected, LEVEL)
    seen, expected, low, high = (np.repeat(x / check.watched, 2) for x in counts)
    corners = np.repeat(check.edges, 2)[1:-1]
    return Chart(
        "rate",
        "The rate of repairs, by span of age",
        age_axis(fit),
        Axis(f"repairs per {check.unit.removesuffix('s') or 'unit of age'}", low=0),
        [
            Band(corners, low, high, label="90% by luck", color=color),
            Line(corners, expected, label=words.NAMES[fit.process], color=color),
            Steps(corners, seen, label="seen", color="data", width=2),
        ],
        alt="The rate is per machine. Steps outside the band show where the process misses.",
    )


def _shape_chart(fit: RepairFit) -> Chart:
    low, high = fit.shape.ppf([0.0005, 0.999])
    shapes = np.linspace(low, high, 120)
    margin = 0.05 * (max(high, 1) - min(low, 1))
    level = "no trend" if fit.process == "power-law" else "constant risk"
    return Chart(
        "shape",
        "The shape",
        Axis("shape", low=max(min(low, 1) - margin, 0), high=max(high, 1) + margin),
        Axis("density", low=0),
        [
            Line(
                shapes,
                fit.shape.pdf(shapes),
                label="posterior",
                color=words.COLORS[fit.process],
                fill=True,
            ),
            Rule(1, label=level, color="data"),
        ],
    )


def _spans(fit: RepairFit) -> Table:
    check = fit.check
    ends = [number(edge, 3, trim=True) for edge in check.edges[1:]]
    return Table(
        "spans",
        "Repairs in each span",
        [titled("up to the age", check.unit), *ends],
        [
            ["seen", *(f"{x:,.0f}" for x in check.observed)],
            ["expected", *(f"{x:,.1f}" for x in check.expected)],
        ],
    )
