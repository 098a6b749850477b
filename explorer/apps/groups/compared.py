"""The tabs for a few groups: the comparison, and their shapes."""

from functools import lru_cache

import numpy as np

from explorer.analyses.groups import GroupComparison
from explorer.apps._paper import Level, level_plot
from explorer.apps._sentences import LEVEL, chance, listed, with_interval
from explorer.apps.groups import sentences
from explorer.apps.groups.limits import least_b_life
from explorer.apps.groups.regions import region
from explorer.apps.groups.scene import Scene
from explorer.apps.groups.sentences import has_failed, name_of, ratio_of, ratio_words
from explorer.charts.chart import Axis, Band, Chart, Line, Mark, Rule
from explorer.charts.standard import density_grid, density_line
from explorer.charts.view import Table, View
from explorer.charts.words import number, titled
from explorer.data.life import LifeData
from explorer.decisions import b_life
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.base import Distribution

_SHARES = np.array([0.1, 0.2, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30, 40, 50, 60, 70, 80, 90]) / 100


@lru_cache(maxsize=16)
def warnings_of(fit: GroupComparison) -> tuple[str, ...]:
    return fit.warnings


@lru_cache(maxsize=32)
def _rows(fit: GroupComparison, label: str) -> LifeData:
    return fit.data_of(label)


def _beyond_data(scene: Scene, lives: dict[str, Distribution]) -> list[str]:
    fit = scene.comparison
    late = [g for g in fit if has_failed(fit, g) and lives[g].median() > _rows(fit, g).times.max()]
    if not late:
        return []
    return [
        f"No unit of {listed([name_of(scene, g) for g in late])} has reached the {scene.b_name} "
        "life, so that figure rests on the family's form. Ask for a smaller share."
    ]


def _method(scene: Scene, fit: GroupComparison) -> str:
    shapes = "a common shape" if fit.shapes == "common" else "separate shapes"
    parts = [scene.family, *[shapes] * (fit.family != "exponential")]
    parts += [f"each {scene.lots} partially pooled"] * bool(scene.lots)
    return f"{', '.join(parts)}; the same weak prior for every group"


@lru_cache(maxsize=4)
def _paper(fit: GroupComparison, colors: tuple[str, ...]) -> Chart:
    levels = [
        Level(label, _rows(fit, label), fit[label].predictive.lives(1024), color, len(colors) < 4)
        for label, color in zip(fit, colors, strict=True)
    ]
    title = "Each group's data and fit" + ", with 90% bands" * (len(colors) < 4)
    return level_plot("paper", title, levels, fit.family, fit.data.unit)


def _ratio_chart(scene: Scene) -> Chart:
    marks: list[Mark] = []
    for label in scene.others:
        ratio, style = ratio_of(scene, label), {"label": label, "color": scene.color(label)}
        marks.append(density_line(ratio, density_grid(ratio, True), True, fill=True, **style))
    base = name_of(scene, scene.settings.reference)
    return Chart(
        "ratio",
        f"How many times as long as {base}?"
        + " The prior decides" * (not scene.comparison.failures.all()),
        Axis(f"ratio of {scene.b_name} lives", "log"),
        Axis("density per log unit", low=0),
        [*marks, Rule(1.0, label="no difference", color="data")],
    )


def comparison_tab(scene: Scene) -> View:
    fit, reference = scene.comparison, scene.settings.reference
    lives: dict[str, Distribution] = {label: b_life(fit[label], scene.share) for label in fit}
    best, rows = fit.probability_best(scene.share), []
    for label, units, failed in zip(fit, fit.units, fit.failures, strict=True):
        life = with_interval(lives[label])
        if not failed:
            life = f"at least {number(least_b_life(fit, label, scene.share, LEVEL), 2)}"
        ratio = "1" if label == reference else ratio_words(scene, label)
        rows.append([label, f"{failed:,} of {units:,}", life, ratio])
        # The prior alone would decide whether a group without failures is the best.
        rows[-1].append(chance(best[label]) if fit.failures.all() else "unknown")
    header = [fit.column, "failed", titled(scene.b_name, scene.unit), "ratio", "chance to be best"]
    colors = tuple(map(scene.color, fit))
    return View(
        sentences.headline(scene),
        [_paper(fit, colors), _ratio_chart(scene)],
        [Table("groups", "Medians, with 90% intervals", header, rows, colors=colors)],
        findings=sentences.findings(scene),
        warnings=[*warnings_of(fit), *_beyond_data(scene, lives)][:3],
        data=scene.source,
        method=_method(scene, fit),
    )


@lru_cache(maxsize=32)
def _ratio_curve(fit: GroupComparison, label: str, reference: str) -> Array:
    ratios = (fit.ratio(label, share, reference=reference, points=4096) for share in _SHARES)
    return np.clip([ratio.ppf([0.05, 0.5, 0.95]) for ratio in ratios], 1e-30, 1e30).T


def _by_share_chart(scene: Scene, fit: GroupComparison) -> Chart:
    marks: list[Mark] = []
    for label in scene.others:
        low, middle, high = _ratio_curve(fit, label, scene.settings.reference)
        if len(scene.others) < 3:
            marks.append(Band(100 * _SHARES, low, high, color=scene.color(label)))
        marks.append(Line(100 * _SHARES, middle, label=label, color=scene.color(label)))
    marks += [Rule(1.0, "y", label="no difference", color="data")]
    marks += [Rule(scene.settings.share, label=scene.b_name, color="prior", dash="dotted")]
    base = name_of(scene, scene.settings.reference)
    title = f"The ratio to {base} at each B-life, with separate shapes"
    axes = Axis("B-life: share failed (%)", "log", 0.1, 90), Axis("ratio of B-lives", "log")
    return Chart("by-share", title, *axes, marks)


def _regions_chart(scene: Scene, fit: GroupComparison) -> Chart:
    shown = [label for label in fit if has_failed(fit, label)] or list(fit)
    lines = {label: region(fit[label]) for label in shown}
    marks = [Line(*line, label=label, color=scene.color(label)) for label, line in lines.items()]
    scales = np.concatenate([line[0] for line in lines.values()])
    ends = scales.min() / 1.1, scales.max() * 1.1
    axes = Axis(titled("scale", scene.unit), "log", *ends), Axis("shape", "log")
    return Chart("regions", "90% regions for shape and scale", *axes, marks)


@lru_cache(maxsize=8)
def _parameters(fit: GroupComparison) -> list[list[str]]:
    return [
        [label, *(with_interval(fit[label][name]) if failed else "unknown" for name in fit[label])]
        for label, failed in zip(fit, fit.failures, strict=True)
    ]


def shapes_tab(scene: Scene) -> View:
    fit, check = scene.common.separate, scene.common.shape_check
    charts, findings = [_by_share_chart(scene, fit)], []
    if fit.family == "exponential":
        headline = "The exponential family has no shape. Choose another family to compare shapes."
    else:
        charts.insert(0, _regions_chart(scene, fit))
        if check.p_value is None:
            headline = "Too few units have failed to compare shapes: two groups need two each."
        elif check.shapes_differ:
            headline = f"The shapes differ ({check.p_text}), so no one ratio holds for all B-lives."
        else:
            headline = f"The data is consistent with a common shape ({check.p_text})."
            findings.append(
                "That is no proof of one. The chart of the ratio shows how much it matters."
            )
    header = [fit.column, *(titled(n, scene.unit * (n == "scale")) for n in fit[fit.reference])]
    colors = tuple(map(scene.color, fit))
    title = "Each group fitted alone: medians, with 90% intervals"
    return View(
        headline,
        charts,
        [Table("parameters", title, header, _parameters(fit), colors=colors)],
        findings=findings,
        warnings=warnings_of(fit)[:3],
        data=scene.source,
        method=_method(scene, fit),
    )
