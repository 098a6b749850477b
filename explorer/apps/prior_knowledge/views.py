"""What each tab shows."""

import math
from dataclasses import replace

import numpy as np

from explorer.apps._shape_prior import SHAPE_SETTINGS
from explorer.apps._shared import rounded
from explorer.apps.prior_knowledge import carry
from explorer.apps.prior_knowledge.controls import WAYS
from explorer.apps.prior_knowledge.statement import FIELDS, Answer, answer, in_range, stated
from explorer.charts import Axis, Chart, Line, Points, Rule, Table, View
from explorer.charts.chart import Mark
from explorer.charts.standard import age_grid, density_grid, density_line, live_band
from explorer.charts.view import Link
from explorer.charts.words import moment, number, percent, titled
from explorer.models.poly_weibull.priors import implied
from explorer.models.poly_weibull.priors.statements import Moments, Quantiles
from explorer.models.priors import Prior
from explorer.numerics.arrays import safe_exp
from explorer.numerics.distributions.base import Distribution
from explorer.widgets.controls import Settings

_CURVES = 16
_FIRM = 50
_STRENGTHS = 19


def view(settings: Settings, _: None) -> View:
    found = answer(settings)
    cause, shown = found.cause, _TAB_VIEWS[settings.tab](settings, found)
    links, notes = carry.links(settings, found)
    worth = (
        f"worth a = {number(cause.a)} failures among b = {number(cause.b)} units run to "
        f"{number(cause.reference, trim=True)} {settings.unit}."
    )
    headline, findings = f"What you know is {worth}", []
    if found.objection:
        headline = f"No prior says that. The nearest, shown here, is {worth}"
        findings = [found.objection.split(". ", 1)[1]]
        if cause.a > _FIRM and settings.way == "life":
            findings[0] += " That takes the scale as all but known, so a wider pair is safer."
        if in_range(*found.met):
            kept = ("tab", "way", "unit", "early_share", "late_share", "reference", "tau")
            nearest = {name: settings[name] for name in (*kept, *SHAPE_SETTINGS)}
            nearest |= dict(zip(FIELDS[settings.way], found.met, strict=True))
            links = [Link("Say the nearest instead", "prior-knowledge", nearest), *links]
    return replace(
        shown, headline=headline, findings=findings, links=links, notes=[*shown.notes, *notes]
    )


def _prior_chart(
    key: str, title: str, label: str, law: Distribution, log: bool, *extra: Mark
) -> Chart:
    x = density_grid(law, log)
    curve = density_line(law, x, log, label="prior", fill=True)
    height = Axis("density per log unit" if log else "density", low=0)
    alt = f"It peaks near {number(x[np.argmax(curve.y)])}"
    return Chart(
        key, title, Axis(label, "log" if log else "linear"), height, [curve, *extra], alt=alt
    )


def _implied(settings: Settings, found: Answer) -> View:
    scale, said = found.prior["theta1"], []
    if settings.way != "life":
        figures = stated(settings)[: 1 if settings.way == "moments" else 2]
        label = "your mean" if settings.way == "moments" else "you said"
        said = [Rule(x, label=label * (not i), color="data") for i, x in enumerate(figures)]
    title = "Scale θ: the age by which 63% fail"
    charts = [
        _curves(settings, found),
        _prior_chart("scale", title, titled("θ", settings.unit), scale, True, *said),
    ]
    if isinstance(shape := found.cause.shape, Prior):
        charts.append(_prior_chart("shape", "Shape β", "β", shape, False))
    return View("", charts)


def _curves(settings: Settings, found: Answer) -> Chart:
    life = found.prior.predictive
    late = found.met[1] if settings.way == "life" else life.ppf(0.9)
    end = rounded(min(max(1.3 * late, 1e-290), 1e290), 2)
    t = age_grid(end)
    # The same few plausible worlds at every setting, so that they glide as a slider moves.
    worlds = life.lives(_CURVES).sf(t)
    marks: list[Mark] = [live_band(life, t)]
    marks += [
        Line(t, y, label="plausible curves" * (not i), color="prior", width=0.9)
        for i, y in enumerate(worlds)
    ]
    marks.append(Line(np.r_[0, t], np.r_[1, life.sf(t)], label="a new unit", width=3))
    if settings.way == "life":
        alive = 1 - np.array(found.levels)
        marks.append(Points(stated(settings), alive, label="you said", color="data", size=5))
        if found.objection:
            marks.append(
                Points(found.met, alive, label="nearest", color="bad", symbol="ring", size=6)
            )
    ages = Axis(titled("age", settings.unit), low=0, high=end)
    height = Axis("reliability", low=0, high=1, percent=True)
    return Chart(
        "curves", "Reliability curves that this prior allows", ages, height, marks, wide=True
    )


def _limits(settings: Settings, found: Answer) -> View:
    early, late = (percent(level, 3) for level in found.levels)
    rows = []
    for way, words in WAYS.items():
        first, second = found.restated(way)
        text = {
            "life": f"{early} fail by {number(first)}, and {late} by {number(second)}",
            "scale": f"θ is below {number(first)} with chance {early}, and below "
            f"{number(second)} with {late}",
            "moments": f"mean {moment(first)}, sd {moment(second)}",
        }[way]
        rows.append([words, text])
    table = Table(
        "restated", titled("The same prior, said three ways", settings.unit), ["", ""], rows
    )
    scale = found.prior["theta1"]
    order = number(found.cause.a * found.cause.least_shape)
    note = (
        f"θ has a mean if a × the least shape exceeds 1, and an sd if it exceeds 2; it is {order}."
    )
    notes = [note] * bool(scale.moment_note)
    return View("", [_spread_chart(settings, found)], [table], notes=notes)


def _spread_chart(settings: Settings, found: Answer) -> Chart:
    """The spread that each a gives, with the statement's centre and the reference time held."""
    cause, way = found.cause, settings.way
    # The curve bends most at small a.
    u = math.log(0.3) + math.log(max(1e4, 2 * cause.a) / 0.3) * np.linspace(0, 1, _STRENGTHS) ** 2
    if way == "moments":
        moments = Moments(cause, *found.met)
        floor, u = moments.floor, np.r_[u[0] - np.arange(4, 0, -1), u]
        spreads, label = safe_exp(moments.log_sds(u) - math.log(found.met[0])), "sd ÷ mean of θ"
    else:
        law = implied.LifeSpread() if way == "life" else implied.ScaleSpread()
        moves = Quantiles(cause, law, np.array(found.levels), np.array(found.met)).widenings(u)
        floor, spreads = 0, safe_exp(2 * moves) * (found.met[1] / found.met[0])
        label = f"later ÷ earlier quantile of {'life' if way == 'life' else 'θ'}"
    first, second = stated(settings)
    marks = [
        Line(floor + np.exp(u), spreads.clip(1e-300, 1e300), label="what each a can say"),
        Rule(second / first, "y", label="you said", color="data"),
        Points(cause.a, found.met[1] / found.met[0], label="this prior", size=6,
               color="bad" if found.objection else "posterior"),
    ]  # fmt: skip
    across = Axis("prior failures a", "log")
    title = "A firmer prior narrows the statement, but only so far"
    if way != "life" and not cause.has_continuous_shape:
        title = "With the shape known, a firmer prior narrows the scale without limit"
    return Chart("spread", title, across, Axis(label, "log"), marks, wide=True)


_TAB_VIEWS = {"implied": _implied, "limits": _limits}
