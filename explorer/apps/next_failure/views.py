"""What each tab shows."""

import math
from dataclasses import replace

import numpy as np

from explorer.apps import _prior_doubts as doubts
from explorer.apps.next_failure import controls
from explorer.apps.next_failure.algorithms import algorithms_tab
from explorer.apps.next_failure.checks import checks_view, misfit_warnings
from explorer.apps.next_failure.choices import decisions_tab
from explorer.apps.next_failure.plots import joint_contours, prediction_charts
from explorer.apps.next_failure.scene import Scene, drawable
from explorer.charts import Axis, Chart, Points, Rule, Table, View
from explorer.charts.chart import Mark
from explorer.charts.standard import density_chart, moment_notes, reliability_chart, summary_table
from explorer.charts.words import between, moment, number, titled
from explorer.data.life import LifeData
from explorer.models.priors import Gamma
from explorer.numerics.arrays import Array, safe_log
from explorer.widgets.controls import Settings

TABS = {
    "predict": "Predictions",
    "posterior": "Posterior",
    "algorithms": "The paper's algorithms",
    "fit": "Does it fit?",
    "decisions": "Decisions",
    "numbers": "Numbers",
}
_SYMBOLS = {"alpha": "α", "lambda": "λ"}
_LATER_COLOR, _NEW_COLOR = "posterior", "cause1"
_BEST = "maximum likelihood"


def view(settings: Settings, data: LifeData | None) -> View:
    if settings.tab == "fit":
        shown = checks_view(controls.full_data(data), settings.simulations)
    else:
        scene = Scene.of(settings, data)
        shown = _TAB_VIEWS[settings.tab](scene)
        misfit = () if data is None else misfit_warnings(data)
        shown = replace(
            shown,
            warnings=[*scene.warnings, *misfit, *shown.warnings],
            data=scene.post.data.describe(),
            method=shown.method or "quadrature",
        )
        shown = doubts.with_prior_doubts(shown, scene.post, *_figures(scene))
    credit = "; guinea pigs given tubercle bacilli, from Bjerkedal (1960)"
    return replace(shown, data=shown.data + credit * (data is None))


def _figures(scene: Scene) -> list[doubts.Figure]:
    """What the headline rests on: a prediction for running units, on their failure rate."""
    life, data, tab = scene.post.predictive, scene.post.data, scene.settings.tab
    if tab == "algorithms":
        return []
    if tab == "posterior":
        # The spread of the log lives goes as 1/α.
        def shapes(points: int) -> Array:
            early, late = (safe_log(drawable(life.lives(points).ppf(q))) for q in (0.4, 0.6))
            return early - late

        unknown = [doubts.Figure("the shape α", shapes)] * ("alpha" in scene.post.names)
        return [*unknown, doubts.b_life(life, "the scale of the lives", math.exp(-1))]
    if data.n_suspensions:
        age = np.array([np.median(data.lower[data.is_suspension])])
        name = "the running units' failure rate"
        return [doubts.Figure(name, lambda points: life.lives(points).hazard(age)[:, 0])]
    if tab == "decisions":
        return [doubts.b_life(life)]
    share = scene.settings.order / (scene.settings.m + 1)
    return [doubts.b_life(life, "this prediction", share)]


def _predict(scene: Scene) -> View:
    later, new = scene.later, scene.new
    charts = prediction_charts(new, "new", scene.unit, _NEW_COLOR)
    if later is None:
        ended = "Every unit of this test has failed. Lower r to predict its later failures."
        return View(scene.sentence(new), charts, findings=[ended])
    charts = prediction_charts(later, "later", scene.unit, _LATER_COLOR) + charts
    mixed = "The running units differ in age, so time is counted from now, with all running on."
    return View(
        scene.sentence(later),
        charts,
        findings=[scene.sentence(new)],
        notes=[mixed] * (later.quantity != "age"),
    )


def _posterior(scene: Scene) -> View:
    post, best, charts = scene.rescaled, scene.best, []
    layout = {
        "alpha": ("Shape α: larger means less scatter", "α", post.model.shape),
        "lambda": ("Rate λ: larger means longer lives", scene.rate_label, post.model.rate),
    }
    for name in post:
        title, label, prior = layout[name]
        rules = []
        if best:
            value = best.alpha if name == "alpha" else best.rate
            rules.append(Rule(value, label=_BEST, color="data", fit=False))
        shown = prior if isinstance(prior, Gamma) and prior.proper else None
        log = name == "lambda"
        charts.append(density_chart(name, title, label, post[name], shown, log=log, extra=rules))
    if len(charts) > 1:
        marks: list[Mark] = [joint_contours(post)]
        if best:
            marks.append(
                Points(best.alpha, best.rate, label=_BEST, color="data", symbol="cross", size=5)
            )
        title = "Both: 50, 80 and 95% regions"
        charts.append(Chart("joint", title, Axis("α"), Axis("λ", "log"), marks))
    life = reliability_chart(scene.post.predictive, scene.end, scene.unit, data=scene.post.data)
    return View(_parameter_sentence(scene), [*charts, life])


def _parameter_sentence(scene: Scene) -> str:
    parts = []
    for name in scene.rescaled:
        low, median, high = scene.rescaled[name].ppf([0.025, 0.5, 0.975])
        parts.append(f"{_SYMBOLS[name]} is about {number(median)} ({between((low, high))})")
    return f"{' and '.join(parts)}, with 95% interval{'s' * (len(parts) > 1)}."


def _numbers(scene: Scene) -> View:
    post, best = scene.rescaled, scene.best
    laws = {_SYMBOLS[name]: post[name] for name in post}
    table = summary_table(laws, title=f"Posterior ({scene.rate_label})")
    estimates = {"α": best.alpha, "λ": best.rate} if best else {}
    rows = [[*row, number(estimates[row[0]], 4) if best else "none"] for row in table.rows]
    table = replace(table, header=[*table.header, _BEST], rows=rows)
    predictions = [p for p in (scene.later, scene.new) if p is not None]
    rows = [
        [
            p.name + ", from now" * (p.quantity != "age"),
            *(number(value, 4) for value in p.quantiles[1:4]),
            moment(p.law.mean(), 4),
        ]
        for p in predictions
    ]
    header, title = ["", "2.5%", "median", "97.5%", "mean"], titled("Predictions", scene.unit)
    colors = [_LATER_COLOR, _NEW_COLOR][-len(rows) :]
    reasons = {p.law.moment_note: 0 for p in predictions if p.law.mean() == math.inf}
    return View(
        scene.sentence(predictions[0]),
        tables=[table, Table("predictions", title, header, rows, colors=colors)],
        notes=moment_notes(laws) + [f"A predicted mean does not exist: {why}." for why in reasons],
    )


_TAB_VIEWS = {
    "predict": _predict,
    "posterior": _posterior,
    "algorithms": algorithms_tab,
    "decisions": decisions_tab,
    "numbers": _numbers,
}
