"""The probability plot and the hazard by cause. Their curves are drawn once for each fit."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.analyses.accelerated.modes import data_by_mode, why_inseparable
from explorer.apps._bounds import USUAL, Bounds
from explorer.apps._decisions import SOME_POINTS
from explorer.apps._paper import paper_of, plotting_positions, requirement_mark
from explorer.apps.your_data.answers import Answers
from explorer.apps.your_data.fitting import Fit
from explorer.apps.your_data.parameters import maxima, parameters, posterior_cells
from explorer.charts.chart import Axis, Band, Chart, Label, Line, Mark, Points
from explorer.charts.palette import cause_color
from explorer.charts.scales import backward, forward
from explorer.charts.standard import age_grid
from explorer.charts.words import number, percent, titled
from explorer.data.columns import data_cache
from explorer.data.life import LifeData
from explorer.decisions.what_if import StretchedLives
from explorer.models.posterior import Posterior
from explorer.numerics.arrays import Array

# The lines of text that fit on the plot, and their spacing as a share of its height.
_MOST_LINES, _LINE_HEIGHT = 8, 0.062
JOINED_NOTE = (
    "The data cannot show how many units fail outside the ages that were watched. The points "
    "take that from the fit, so they test only its course within those ages."
)


def _positions(post: Posterior) -> tuple[str, Array, Array]:
    return plotting_positions(post.data, post.predictive.lives(256))


def paper_ages(data: LifeData) -> Array:
    """From before the first failure to past the last unit, in finer steps where the data is."""
    last = data.times.max()
    first = data.upper[~data.is_suspension].min(initial=last / 7) / 1.5
    return np.union1d(np.geomspace(first, 2 * last, 48), last * np.linspace(0.5, 1.25, 31))


def _failed(hazards: Array) -> Array:
    return -np.expm1(-np.clip(hazards, 1e-200, 30))


def failed_shares(
    post: Posterior, bounds: Bounds = USUAL, before: int = 0, after: int = 0
) -> tuple[Array, Array]:
    """Ages, and the band and median of the share failed, of shape (3, ages).

    The ages reach so many doublings `before` and `after` the usual ones.
    """
    t = paper_ages(post.data)
    early = np.log2(t[0]) - np.linspace(before, 0, min(4 * before, 24), endpoint=False)
    late = np.log2(t[-1]) + np.linspace(after, 0, min(4 * after, 24), endpoint=False)[::-1]
    t = np.r_[2 ** np.maximum(early, -1000), t, 2 ** np.minimum(late, 1000)]
    hazards = post.predictive.lives(SOME_POINTS).cumulative_hazard(t).T
    return t, _failed(bounds.on_failures.spread(hazards))


def _share_limits(failed: Array, curves: Array, shown: float) -> tuple[float, float]:
    _, middle, high = curves
    least = failed.min() / 2 if failed.size else max(min(middle[-1], 0.1) / 100, 1e-12)
    most = max(failed.max(initial=0), min(high[-1], 0.99), shown)
    return min(least, shown / 2), 1 - max((1 - most) ** 1.5, 1e-12)


def paper(
    fit: Fit, key: str, title: str, marks: Sequence[Mark], shown: float, over: Sequence[Mark] = ()
) -> Chart:
    """Weibull paper with the data's points over `marks`. It always reaches the share `shown`."""
    t, curves = fit.ask(failed_shares)
    name, ages, failed = fit.ask(_positions)
    points = [Points(ages, failed, label=name, color="data", size=2.6)] if ages.size else []
    return Chart(
        key,
        title,
        Axis(titled("age", fit.unit), "log", t[0], t[-1]),
        Axis("share failed", "weibull", *_share_limits(failed, curves, shown)),
        [*marks, *points, *over],
        alt=f"The fit reaches {percent(curves[1, -1])} at {number(t[-1])} {fit.unit}",
    )


@data_cache(maxsize=2)
def _modes_apart(data: LifeData) -> dict[str, LifeData]:
    return {} if not data.causes or why_inseparable(data) else data_by_mode(data)


@data_cache(maxsize=16)
def _failure_rows(data: LifeData, mode: str | None) -> tuple[Array, Array]:
    """The ages by which units failed, in order, and their rows in the file."""
    failed = ~data.is_suspension
    if mode is not None and data.causes:
        failed &= np.array([causes == {mode} for causes in data.causes])
    ages, first = np.unique(data.failure_window[1][failed], return_index=True)
    return ages, data.row_numbers[failed][first]


def _rows_at(data: LifeData | None, mode: str | None, ages: Array) -> Array | None:
    if data is None or not (found := _failure_rows(data, mode))[0].size:
        return None
    return found[1][np.minimum(np.searchsorted(found[0], ages), found[0].size - 1)]


def _estimates(post: Posterior, fit: Fit) -> list[tuple[str | None, Points]]:
    """The points of each recorded mode, for which the others are suspensions; else of all units."""
    apart = _modes_apart(fit.data) if fit.kind == "named" else {}
    if not apart or not apart.keys() <= set(fit.cause_labels):
        name, ages, failed = fit.ask(_positions)
        return [(None, Points(ages, failed, label=name, color="data"))] * bool(ages.size)
    lives, found = post.predictive.lives(256), []
    for mode, own in apart.items():
        j = fit.cause_labels.index(mode)
        alone = StretchedLives(lives, np.where(np.arange(len(fit.causes)) == j, 1, np.inf))
        _, ages, failed = plotting_positions(own, alone)
        found += [(mode, Points(ages, failed, color=cause_color(j)))] * bool(ages.size)
    return list(found)


def _curves(
    post: Posterior, fit: Fit, bounds: Bounds, before: int, after: int
) -> tuple[Array, Array, list[Mark]]:
    t, curves = failed_shares(post, bounds, before, after)
    several = len(fit.causes) > 1
    marks: list[Mark] = [
        Band(t, curves[0], curves[2], label=bounds.band),
        Line(t, curves[1], label="all causes" if several else "fit"),
    ]
    if several:
        lives: Any = post.predictive.lives(256)
        medians = _failed(USUAL.spread(lives.cumulative_hazard_by_cause(t).transpose(0, 2, 1))[1])
        marks += [
            Line(t, medians[j], label=label, color=cause_color(j), dash="dashed", width=1.8)
            for j, label in enumerate(fit.cause_labels)
        ]
    return t, curves, marks


def _legend(_: Posterior, fit: Fit, bounds: Bounds) -> list[tuple[str, str]]:
    """The parameters as lines of text, with their colours."""
    found, several = maxima(fit)[0], len(fit.causes) > 1
    lines: list[tuple[str, str]] = []
    listed = list(zip(parameters(fit), posterior_cells(fit, bounds), strict=True))
    for each, cell in listed:
        name = each.label.split()[-1] if fit.causes else each.label.partition(" = ")[0]
        color, whose = "data", ""
        if several:
            color, whose = cause_color(each.cause), f"{fit.cause_labels[each.cause]:.16}: "
        if len(listed) > _MOST_LINES:
            cell = f"{name} = {number(each.law.median(), 2)}"
            lines.append(
                (whose + cell if each.name == "shape" else f"{lines.pop()[0]}, {cell}", color)
            )
            continue
        best = f"; ML {number(found[each.cause][each.name], 4)}" if each.cause in found else ""
        lines.append((f"{whose}{name} = {cell}{best}", color))
    return lines


def _doublings(ratio: float) -> int:
    """In steps of two, so that most moves of a slider need no new curve."""
    return 2 * math.ceil(math.log2(min(max(ratio, 1), 1e300)) / 2)


def _usual_ends(post: Posterior) -> list[float]:
    return paper_ages(post.data)[[0, -1]].tolist()


def probability_plot(a: Answers) -> Chart:
    """On the family's paper. It holds the requirement, and the B-life unless that is far off."""
    fit, required = a.fit, a.settings.required
    first, last = fit.ask(_usual_ends)
    life = min(max(a.b_life.median(), first / 50), 50 * last)
    held = [life if a.b_life.median() < math.inf else last / 2, *[required] * a.has("required")]
    reach = _doublings(1.2 * first / min(held)), _doublings(1.2 * max(held) / last)
    t, curves, marks = fit.ask(_curves, fit, a.bounds, *reach)
    points = [
        replace(each, rows=_rows_at(a.own_data, mode, np.asarray(each.x)))
        for mode, each in fit.ask(_estimates, fit)
    ]
    failed = np.concatenate([(), *(np.asarray(each.y) for each in points)])
    scale, name = paper_of(fit.choice.family)
    x = Axis(titled("age", fit.unit), "log", t[0], t[-1])
    if fit.choice.family == "normal":
        x, scale, name = replace(x, scale="linear"), "probit", "normal"
    y = Axis("share failed", scale, *_share_limits(failed, curves, a.share))
    ends = np.minimum(a.bounds.reach(a.b_life), 1e300)
    marks = [*marks, *points, Line(ends, [a.share] * 2, label=a.b_name, color="other", width=4)]
    marks += [requirement_mark(required, a.share)] if required else []
    # A mixture's five lines would cover its points, and stand in the table below.
    if "share" not in fit.post.names or fit.choice.population == "defective":
        marks += _corner_labels(x, y, fit.ask(_legend, fit, a.bounds))
    title = f"{name[0].upper()}{name[1:]} probability plot"
    alt = f"The fit reaches {percent(curves[1, -1])} at {number(t[-1])} {fit.unit}"
    return Chart("probability", title, x, y, marks, alt=alt, wide=True, tall=True)


def _corner_labels(x: Axis, y: Axis, lines: list[tuple[str, str]]) -> list[Label]:
    """At the top left, which a rising line leaves empty."""
    (left, right), (bottom, top) = (forward(k.scale, np.array([k.low, k.high])) for k in (x, y))
    start = float(backward(x.scale, left + 0.012 * (right - left)))
    heights = backward(y.scale, top - (top - bottom) * _LINE_HEIGHT * (np.arange(len(lines)) + 0.8))
    return [
        Label(start, height, text, anchor="start", color=color)
        for height, (text, color) in zip(heights.tolist(), lines, strict=True)
    ]


def _hazards(post: Posterior, end: float, bounds: Bounds) -> tuple[Array, Array, Array]:
    t, lives = age_grid(end, 64)[2:], post.predictive.lives(SOME_POINTS)
    if not hasattr(lives, "hazard_by_cause"):
        return t, np.clip(bounds.spread(lives.hazard(t).T), 1e-300, 1e300), np.empty((0, t.size))
    by_cause = np.clip(lives.hazard_by_cause(t).transpose(0, 2, 1), 1e-300, 1e300)
    return t, bounds.spread(by_cause.sum(axis=0)), bounds.spread(by_cause)[1]


def hazard_chart(a: Answers) -> Chart:
    fit = a.fit
    t, (low, middle, high), by_cause = fit.ask(_hazards, 1.1 * fit.oldest, a.bounds.on_failures)
    marks: list[Mark] = [Band(t, low, high, label=a.bounds.band)]
    several = len(by_cause) > 1
    marks.append(Line(t, middle, label="all causes" if several else "hazard"))
    for j, label in enumerate(fit.cause_labels if several else ()):
        marks.append(
            Line(t, by_cause[j], label=label, color=cause_color(j), dash="dashed", width=2)
        )
    # A steep cause spans hundreds of decades; show the ones in which units fail.
    typical = middle[t <= fit.oldest]
    top = min(high.max(), 30 * typical.max())
    floor = np.clip(np.median(typical) / 10, typical.max() / 1e9, typical.max() / 1e5)
    bottom = max(min(middle.min() / 5, low[t.size // 2]), floor)
    return Chart(
        "hazard",
        "Hazard by cause" if several else "Hazard",
        Axis(titled("age", fit.unit), low=0, high=t[-1]),
        Axis(titled("failure rate", fit.unit and f"1/{fit.unit}"), "log", bottom, 1.5 * top),
        marks,
        alt=f"It is lowest near {number(t[np.argmin(middle)])} {fit.unit}",
    )
