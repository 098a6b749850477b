"""The page's view, and its tabs on the shapes and on the scales."""

from dataclasses import replace
from typing import Any

import numpy as np

from explorer.apps import _prior_doubts as doubts
from explorer.apps._shared import b_life_sentence
from explorer.apps.unknown_shapes.bound import bound_view
from explorer.apps.unknown_shapes.controls import has_opening_strength
from explorer.apps.unknown_shapes.evidence import evidence_outline, type_ii_view
from explorer.apps.unknown_shapes.samplers import samplers_view
from explorer.apps.unknown_shapes.scene import SYMBOLS, Scene
from explorer.charts import Axis, Chart, Contours, Line, Table, View
from explorer.charts.chart import Mark
from explorer.charts.palette import cause_color
from explorer.charts.standard import (
    age_grid,
    credible_levels,
    density_chart,
    density_grid,
    density_line,
    live_band,
    moment_notes,
    reliability_chart,
)
from explorer.charts.words import between, moment, number, titled
from explorer.data.life import LifeData
from explorer.models.priors import Prior
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.base import Distribution
from explorer.widgets.controls import Settings

_CONTOUR_NODES = 36
_WIDEST_PRIOR_IN_VIEW = 6
_METHODS = {
    "exact": "the exact recursion",
    "quadrature": "adaptive quadrature",
    "importance": "importance sampling",
}


def view(settings: Settings, data: LifeData | None) -> View:
    scene = Scene(settings, data)
    shown, cautions = _TAB_VIEWS[settings.tab](scene), []
    if data is not None and data.causes:
        cautions.append("This page ignores the recorded causes; “Your data” uses them.")
    if data is not None and has_opening_strength(settings):
        cautions.append(
            "These are the paper's firm priors, stretched to your times, and they may outweigh "
            "your data. Set your own, or open “Your data” for a weak one."
        )
    origin = ", simulated by Berger and Sun (1992)" if data is None else ""
    shown = replace(
        shown,
        warnings=[*scene.post.warnings, *cautions, *shown.warnings],
        data=scene.data.describe() + origin,
        method=_METHODS.get(scene.post.method, scene.post.method),
    )
    return doubts.with_prior_doubts(shown, scene.post, *_figures(scene))


def _figures(scene: Scene) -> list[doubts.Figure]:
    """What the headline states. The other tabs' headlines are about methods."""
    life: Any = scene.post.predictive

    def shape(j: int) -> doubts.Figure:
        name = f"the shape {SYMBOLS[f'beta{j + 1}']}"
        return doubts.Figure(name, lambda points: life.lives(points).shapes[j])

    if scene.settings.tab == "shapes" and scene.unknown:
        return [shape(j) for j in scene.unknown]
    return [doubts.b_life(life)] * (scene.settings.tab in ("shapes", "life"))


def _shapes(scene: Scene) -> View:
    if not scene.unknown:
        return replace(
            _life(scene), findings=["Both shapes are known. Give one a prior to see it."]
        )
    charts, parts = [], []
    for j in scene.unknown:
        name, prior = f"beta{j + 1}", scene.model.causes[j].shape
        assert isinstance(prior, Prior)
        law, symbol = scene.post[name], SYMBOLS[name]
        title = f"Shape {symbol} of cause {j + 1}"
        charts.append(density_chart(name, title, symbol, law, prior, color=cause_color(j)))
        ends = law.interval(0.9)
        digits = 2 if ends[1] > 1.5 * ends[0] else 3 if ends[1] > 1.02 * ends[0] else 4
        parts.append(
            f"{symbol} is {number(law.median(), digits)} (90% interval {between(ends, '', digits)})"
        )
    notes = []
    if len(charts) == 2:
        joint, note = _joint_chart(scene)
        charts, notes = [joint, *charts], [note]
    else:
        charts.append(_reliability(scene))
    return View(f"The shape {' and '.join(parts)}.", charts, notes=notes)


def _axis(law: Distribution) -> Array:
    x = density_grid(law, size=2)
    return np.linspace(x[0], x[1], _CONTOUR_NODES)


def _joint_chart(scene: Scene) -> tuple[Chart, str]:
    first, second = (cause.shape for cause in scene.model.causes)
    assert isinstance(first, Prior) and isinstance(second, Prior)
    across, up = _axis(first), _axis(second)
    before = np.outer(second.pdf(up), first.pdf(across))
    x, y = _axis(scene.post["beta1"]), _axis(scene.post["beta2"])
    after = scene.post.shape_grid("beta1", x, "beta2", y)
    outline, note = evidence_outline(scene, np.union1d(across, x[::3]), np.union1d(up, y[::3]))
    # A far wider prior would squeeze the posterior to a dot, so it may run off the chart.
    near = bool(max(np.ptp(across) / np.ptp(x), np.ptp(up) / np.ptp(y)) < _WIDEST_PRIOR_IN_VIEW)
    edge = credible_levels(before, [0.95])
    marks: list[Mark] = [
        Contours(across, up, before, edge, label="prior, 95%", color="prior", fit=near),
        *outline,
        Contours(x, y, after, credible_levels(after), label="posterior", fill=True),
    ]
    top = np.unravel_index(after.argmax(), after.shape)
    alt = f"The posterior peaks near ({number(x[top[1]], 2)}, {number(y[top[0]], 2)})"
    title = "Both shapes: 50, 80 and 95% regions"
    return Chart("joint", title, Axis("β₁"), Axis("β₂"), marks, alt=alt, wide=True), note


def _reliability(scene: Scene) -> Chart:
    extra: list[Mark] = []
    if scene.unknown:
        t, known = age_grid(scene.end), scene.known.predictive
        band = live_band(known, t)
        extra = [
            Line(t, known.sf(t), label="shapes known", color="other", dash="dashed", width=2),
            *(Line(t, y, color="other", dash="dotted", width=1.2) for y in (band.low, band.high)),
        ]
    life, unit = scene.post.predictive, scene.data.unit
    return reliability_chart(life, scene.end, unit, data=scene.data, extra=extra)


def _life(scene: Scene) -> View:
    charts, rows, colors, unit = [], [], [], scene.data.unit
    fits = {"unknown": scene.post, "known": scene.known} if scene.unknown else {"known": scene.post}
    for j, name in enumerate(("theta1", "theta2")):
        symbol, extra = SYMBOLS[name], []
        if scene.unknown:
            law = scene.known[name]
            style = {"label": "shapes known", "color": "other", "dash": "dashed", "width": 2}
            extra = [density_line(law, density_grid(law, True), True, **style)]
        title = f"Scale {symbol}: the age by which cause {j + 1} alone kills 63%"
        charts.append(
            density_chart(name, title, titled(symbol, unit), scene.post[name],
                          scene.prior(j)["theta1"], color=cause_color(j), log=True, extra=extra)
        )  # fmt: skip
        for label, post in fits.items():
            law = post[name]
            figures = number(law.median()), between(law.interval(0.9)), moment(law.std())
            rows.append([f"{symbol}, {label}", *figures])
            colors.append("other" if post is not scene.post else cause_color(j))
    header = ["", "median", "90% interval", "sd"]
    title = titled("Scales, with the shapes unknown and known", unit)
    table = Table("scales", title, header, rows, colors=colors, wide=False)
    notes = moment_notes({SYMBOLS[name]: scene.post[name] for name in ("theta1", "theta2")})
    findings = []
    if scene.unknown:
        shapes = " and ".join(number(mode, trim=True) for mode in scene.modes)
        findings = [
            f"With the shapes taken as {shapes}: {b_life_sentence(scene.known.predictive, unit)}"
        ]
    headline = b_life_sentence(scene.post.predictive, unit)
    return View(headline, [*charts, _reliability(scene)], [table], findings=findings, notes=notes)


_TAB_VIEWS = {
    "shapes": _shapes,
    "life": _life,
    "type-ii": type_ii_view,
    "samplers": samplers_view,
    "bound": bound_view,
}
