"""The tab that varies a shape's lower bound c: Berger and Sun (1992), section 2.6.2."""

import numpy as np

from explorer.apps._shape_prior import LEAST_BOUND, greatest_bound, shape_prior
from explorer.apps.unknown_shapes.scene import SYMBOLS, Scene
from explorer.charts import Axis, Band, Chart, Line, Points, Rule, Table, View
from explorer.charts.chart import Mark
from explorer.charts.palette import cause_color
from explorer.charts.words import between, moment, number, subscript, titled
from explorer.data.columns import data_cache
from explorer.data.life import LifeData
from explorer.models.poly_weibull import Cause, PolyWeibull
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior
from explorer.numerics import progress
from explorer.numerics.arrays import Array

_BOUNDS = 7
# The columns of `_figures`.
_SHAPE, _SCALE, _MEAN, _SD, _TENTH = slice(0, 3), slice(3, 6), 6, 7, 8


def _figures(post: PolyWeibullPosterior, j: str) -> list[float]:
    shape, scale, levels = post["beta" + j], post["theta" + j], [0.05, 0.5, 0.95]
    tenth = post.predictive.ppf(0.1)
    return [*shape.ppf(levels), *scale.ppf(levels), scale.mean(), scale.std(), tenth]


@data_cache(maxsize=2)
def _sweep(models: tuple[PolyWeibull, ...], data: LifeData, j: str) -> tuple[Array, list[str]]:
    rows: list[list[float]] = []
    warnings: list[str] = []
    for done, model in enumerate(models):
        progress.report(done / len(models), "Varying the lower bound")
        post = model.fit(data)
        rows.append(_figures(post, j))
        warnings += post.warnings
    return np.array(rows), warnings[:1]


def _with_bound(scene: Scene, j: str, bound: float) -> PolyWeibull:
    causes, own = list(scene.model.causes), scene.model.causes[int(j) - 1]
    shape = shape_prior(scene.changed(**{"low" + j: bound}).settings, j)
    causes[int(j) - 1] = Cause(shape, own.a, own.b, None, own.reference)
    return PolyWeibull(causes)


def bound_view(scene: Scene) -> View:
    j, unit = scene.settings.vary, scene.data.unit
    shape, scale, c = SYMBOLS["beta" + j], SYMBOLS["theta" + j], "c" + subscript(int(j))
    now = np.array(_figures(scene.post, j))
    if int(j) - 1 not in scene.unknown:
        row = [scale, number(now[_SCALE][1]), moment(now[_MEAN]), moment(now[_SD])]
        summary = Table("scale", titled("The scale", unit), ["", "median", "mean", "sd"], [row])
        return View(f"{shape} is known, so it has no bound to vary.", tables=[summary])
    bounds = np.linspace(LEAST_BOUND, greatest_bound(scene.settings["beta" + j]), _BOUNDS)
    swept, warnings = _sweep(tuple(_with_bound(scene, j, low) for low in bounds), scene.data, j)
    here, color = scene.settings["low" + j], cause_color(int(j) - 1)
    place = np.searchsorted(bounds, here)
    x, table = np.insert(bounds, place, here), np.insert(swept, place, now, axis=0)
    across, marker = Axis(f"lower bound {c}", low=0), Rule(here, label="present", color="prior")

    def interval(columns: slice) -> list[Mark]:
        low, median, high = table[:, columns].clip(1e-300, 1e300).T
        band = Band(x, low, high, label="90% interval", color=color)
        return [band, Line(x, median, label="median", color=color), marker]

    moments: list[Mark] = [
        Line(x, table[:, _SCALE][:, 1].clip(1e-300, 1e300), label="median", color=color)
    ]
    for label, column, role in (("mean", _MEAN, "posterior"), ("sd", _SD, "other")):
        exists = np.isfinite(table[:, column])
        if exists.any():
            values = x[exists], table[exists, column]
            moments += [Line(*values, label=label, color=role), Points(*values, color=role)]
    tenth = table[:, _TENTH].clip(1e-300, 1e300)
    times = Axis(titled(scale, unit), "log")
    charts = [
        Chart("bound-shape", f"Posterior of {shape}", across, Axis(shape), interval(_SHAPE)),
        Chart("bound-scale", f"Posterior of {scale}", across, times, interval(_SCALE)),
        Chart("bound-moments", f"Moments of {scale}, where they exist", across, times,
              [*moments, marker]),
        Chart("bound-life", "Age by which a new unit has a 10% chance to fail", across,
              Axis(titled("age", unit), low=0), [Line(x, tenth, label="predictive"), marker]),
    ]  # fmt: skip
    medians, sds, a = swept[:, _SCALE][:, 1], swept[:, _SD], scene.settings["a" + j]
    spread = "its sd never exists"
    if np.isfinite(sds).any():
        widest = "infinity" if np.isinf(sds).any() else number(sds.max())
        spread = f"its sd from {number(sds.min())} to {widest}"
    return View(
        f"For {c} from {between((bounds[0], bounds[-1]), digits=2)}, the median of {scale} runs "
        f"from {between((medians.min(), medians.max()), unit)}, and {spread}.",
        charts,
        warnings=[
            f"At some bounds: {text}" for text in warnings if text not in scene.post.warnings
        ],
        notes=[
            f"The most likely shape and the firmness are held. The mean of {scale} needs "
            f"{c} > 1/a = {number(1 / a, 2)}, and its sd {c} > 2/a = {number(2 / a, 2)}."
        ],
    )
