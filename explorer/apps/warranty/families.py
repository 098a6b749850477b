"""The tab that asks how much the forecast owes to the family of lives."""

import numpy as np

from explorer.analyses.warranty import WarrantyForecast
from explorer.analyses.warranty.doubts import doubts, family_name
from explorer.apps._sentences import with_interval
from explorer.apps.warranty import words
from explorer.charts.chart import Axis, Bars, Chart, Line, Mark, Points, Rule
from explorer.charts.palette import cause_color
from explorer.charts.view import Table, View
from explorer.charts.words import titled
from explorer.data.columns import data_cache
from explorer.data.life import LifeData
from explorer.data.turnbull import turnbull
from explorer.numerics.arrays import Array

_COLORS = {
    name: cause_color(i) for i, name in enumerate(("weibull", "lognormal", "loglogistic", "gamma"))
}


def families_tab(forecast: WarrantyForecast) -> View:
    found, post = doubts(forecast), forecast.fit.posterior
    parameters = "; ".join(f"{name} {with_interval(post[name])}" for name in post.names)
    return View(
        _headline(forecast),
        [_shares(forecast), age_chart(forecast)],
        [_table(forecast)],
        findings=[f"The {family_name(forecast.fit.family)}, with 90% intervals: {parameters}."],
        warnings=[found[key] for key in ("limit", "prior", "misfit", "reach") if key in found][:3],
        notes=[
            "A family fits well if its log evidence is within 3 of the best, plus 1 for every 500 "
            "returns. With many returns, a slight misfit at the ages seen costs much evidence, "
            "yet says little about later ages."
        ],
        data=words.described(forecast),
        method=words.method(forecast),
    )


def _headline(forecast: WarrantyForecast) -> str:
    good = sorted((forecast.by_family[f] for f in forecast.fit.alike), key=lambda f: f.total.mean())
    least, most = good[0], good[-1]
    if least is most:
        return (
            f"The {family_name(least.fit.family)} fits clearly best, and expects "
            f"{words.expected(least)} returns; 90% interval {words.limits(least)}."
        )
    verdict = "forecast differently" if least.differs_from(most) else "forecast much the same"
    return (
        f"{len(good)} families fit well, and {verdict}: from {words.total(least)} returns "
        f"under the {family_name(least.fit.family)} to {words.total(most)} under the "
        f"{family_name(most.fit.family)}."
    )


@data_cache(maxsize=8)
def _returned(data: LifeData) -> tuple[Array, Array]:
    _, ages, alive = turnbull(data.replace(covariates=None))
    return ages[ages < np.inf], 1 - alive[ages < np.inf]


def _shares(forecast: WarrantyForecast) -> Chart:
    fit = forecast.fit
    ages = np.linspace(0, max(forecast.reach, fit.oldest), 60)
    marks: list[Mark] = [Rule(fit.oldest, color="prior", label="end of the data")]
    for family, each in sorted(forecast.by_family.items()):
        hazards = each.fit.posterior.predictive.lives(64).cumulative_hazard(ages)
        shares, width = -np.expm1(-np.median(hazards, axis=0)), 3 if each is forecast else 1.6
        color = _COLORS.get(family, "posterior")
        marks.append(Line(ages, shares, label=family_name(family), color=color, width=width))
    marks.append(Points(*_returned(fit.posterior.data), color="data", size=2.6))
    x, y = Axis(titled("age", fit.data.unit), low=0), Axis("share returned", low=0, percent=True)
    return Chart("shares", "The share returned by each age", x, y, marks)


def age_chart(forecast: WarrantyForecast) -> Chart:
    fit, check = forecast.fit, forecast.fit.age_check
    middles, widths = (check.edges[1:] + check.edges[:-1]) / 2, np.diff(check.edges)
    seen, low, high = np.array([check.observed, *check.limits]) / np.maximum(check.expected, 1e-9)
    return Chart(
        "ages",
        f"Returns by age, against the {family_name(fit.family)}",
        Axis(titled("age", fit.data.unit), low=0, high=check.edges[-1]),
        Axis("returns over those expected", low=0),
        [
            Bars(
                middles,
                high - low,
                base=low,
                thickness=0.94 * widths,
                color="prior",
                label="90% interval",
            ),
            Rule(1, "y", color="data"),
            Points(middles, seen, color="data", label="on record"),
        ],
    )


def _table(forecast: WarrantyForecast) -> Table:
    fit = forecast.fit
    rows = [
        [
            family_name(family) + " (in use)" * (each is forecast),
            f"{abs(fit.evidence[family]):,.1f}",
            "well" if family in fit.alike else "clearly worse",
            words.total(each),
        ]
        for family, each in forecast.by_family.items()
    ]
    header = ["family", "log evidence below the best", "fits", "returns (90% interval)"]
    colors = [_COLORS.get(family, "posterior") for family in forecast.by_family]
    return Table("families", f"Returns {words.when(forecast)}", header, rows, colors=colors)
