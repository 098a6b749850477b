"""Probability plots: the data's points, and a line for each level on a family's paper."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr

from explorer.apps._bounds import USUAL, Bounds
from explorer.charts.chart import Axis, Band, Chart, Line, Mark, Points, Scale
from explorer.charts.words import titled
from explorer.data.columns import data_cache
from explorer.data.kaplan_meier import kaplan_meier, life_table
from explorer.data.life import LifeData
from explorer.data.risk_set import risk_set
from explorer.data.turnbull import turnbull
from explorer.decisions.grouping import pooled_rows
from explorer.decisions.likelihood import with_effects_only
from explorer.models.life import FAMILIES
from explorer.models.predictive import Lives
from explorer.numerics.arrays import Array
from explorer.widgets.controls import Choice

_MOST_POINTS = 200
# The paper on which each family is a straight line, and its name. The others get Weibull paper.
_PAPERS: dict[str, tuple[Scale, str]] = {
    "lognormal": ("probit", "lognormal"),
    "loglogistic": ("logit", "loglogistic"),
    "frechet": ("frechet", "Fréchet"),
}


def family_choice(default: str = "weibull", automatic: str = "", **more: Any) -> Choice:
    """The setting `family`. With `automatic`, which says what that does, it also offers "auto"."""
    options = {"auto": "automatic"} if automatic else {}
    options |= {name: family.title for name, family in FAMILIES.items()}
    more.setdefault("help", automatic)
    return Choice("family", "family", default, options, **more)


def paper_of(family: str | None) -> tuple[Scale, str]:
    """The scale of the family's probability paper, and its name."""
    return _PAPERS.get(family or "", ("weibull", "Weibull"))


def requirement_mark(age: float, share: float) -> Points:
    return Points([age], [share], label="required", color="bad", symbol="diamond", size=6)


def is_conditional(data: LifeData) -> bool:
    """Whether the data says nothing of the units that fail first, or of those that fail last."""
    return bool(data.entry_ages.min() > 0 or data.truncation_ages.max() < np.inf)


@data_cache(maxsize=32)
def _estimate(data: LifeData) -> tuple[str, Array, Array, Array]:
    """A nonparametric estimate's name, the spans in which it falls, and its value after each."""
    if data.n_left or data.n_interval or data.truncation is not None:
        return "Turnbull", *turnbull(pooled_rows(with_effects_only(data)))
    if data.entry is None:
        ages, alive = kaplan_meier(data)
        return "Kaplan-Meier", ages, ages, alive
    # Kaplan-Meier would fall to 0 for good if the few at risk early on all failed.
    ages, failing, at_risk = life_table(data)
    return "Nelson-Aalen", ages, ages, np.exp(-np.cumsum(failing / at_risk))


def _median_hazard(lives: Lives, ages: Array) -> Array:
    hazards = lives.cumulative_hazard(np.minimum(ages, 1e300))
    return np.minimum(np.median(hazards, axis=0), 700)


def _unwatched_hazard(data: LifeData, lives: Lives, ages: Array) -> Array:
    """The fit's cumulative hazard up to these ages, over the spans in which no unit was watched."""
    edges, watched = risk_set(data.entry_ages, data.lower, data.count)
    gaps = np.flatnonzero(np.r_[0, watched[: edges.size - 1]] == 0)
    starts, ends = np.r_[0, edges][gaps], edges[gaps]
    totals = np.cumsum(_median_hazard(lives, ends) - _median_hazard(lives, starts))
    return np.r_[0, totals][np.searchsorted(ends, ages, "right")]


def plotting_positions(data: LifeData, lives: Lives) -> tuple[str, Array, Array]:
    """The estimate's name, and ages with the share failed. At an exact time, half of the jump."""
    name, lower, ages, alive = _estimate(data)
    before = np.r_[1, alive[:-1]]
    failed = 1 - np.where(lower == ages, (before + alive) / 2, alive)
    if name == "Nelson-Aalen":
        failed = 1 - (1 - failed) * np.exp(-_unwatched_hazard(data, lives, ages))
    elif is_conditional(data):
        window = np.array([data.entry_ages.min(), data.truncation_ages.max()])
        first, last = np.where(window < np.inf, -np.expm1(-_median_hazard(lives, window)), 1)
        failed = first + failed * (last - first)
    name += ", joined to the fit" * is_conditional(data)
    shown = np.flatnonzero((alive < before) & (failed > 0) & (failed < 1 - 1e-12))
    if shown.size > _MOST_POINTS:
        # Evenly up the paper, which keeps every point of the sparse tails.
        height = np.log(-np.log1p(-failed[shown]))
        steps = np.floor((height - height[0]) / np.ptp(height) * _MOST_POINTS)
        shown = shown[np.unique(steps, return_index=True)[1]]
    return name, ages[shown], failed[shown]


@dataclass(frozen=True)
class Level:
    """The units at one stress or of one group, and the fitted lives there. Either may be None."""

    label: str
    data: LifeData | None
    lives: Lives | None
    color: str
    band: bool = False


def level_plot(
    key: str,
    title: str,
    levels: Sequence[Level],
    family: str,
    unit: str,
    share: float = 0.1,
    over: Sequence[Mark] = (),
    bounds: Bounds = USUAL,
    reach: float | None = None,
) -> Chart:
    """Points and a line for each level.

    The plot holds every line's B-life at `share`, and the age `reach`.
    """
    points: list[Mark] = []
    ages, shares = [reach] if reach else [], [share]
    for level in levels:
        if level.lives is not None:
            ages.append(float(np.median(level.lives.ppf(share))))
        if level.data is None or level.data.n_units == level.data.n_suspensions:
            continue
        if level.lives is None and level.data.entry is not None:
            continue  # Its points would have to be joined to a fit.
        _, at, failed = plotting_positions(level.data, level.lives)  # type: ignore[arg-type]
        if at.size:
            label = level.label * (level.lives is None)
            points.append(Points(at, failed, label=label, color=level.color, size=2.8))
            ages += [at[0], at[-1]]
            shares += [failed[0], failed[-1]]
    ends = np.clip([age for age in ages if age < np.inf] or [1.0], 1e-300, 1e300)
    t = np.geomspace(ends.min() / 1.6, ends.max() * 2.5, 56)
    curves: list[Mark] = []
    for level in levels:
        if level.lives is not None:
            hazards = bounds.on_failures.spread(level.lives.cumulative_hazard(t).T)
            low, middle, high = -np.expm1(-np.clip(hazards, 1e-200, 30))
            if level.band:
                curves.insert(0, Band(t, low, high, color=level.color))
            curves.append(Line(t, middle, label=level.label, color=level.color, width=2))
    scale, name = paper_of(family)
    top = 1 - max((1 - max(*shares, 0.5)) ** 1.5, 1e-12)
    return Chart(
        key,
        title,
        Axis(titled("age", unit), "log", t[0], t[-1]),
        Axis(f"share failed, on {name} paper", scale, min(*shares, 0.02) / 2, top),
        [*curves, *points, *over],
    )


def region_outline(shapes: Array, scales: Array, level: float) -> tuple[Array, Array]:
    """The scales and shapes along a closed line that holds about this share of the points.

    Under censoring the posterior is a bent ridge. The shape is nearly independent of the log
    hazard at an age inside the data, so the line is a circle in the normal scores of those two.
    """
    heights, centred = shapes * np.log(np.clip(scales, 1e-300, 1e300)), shapes - shapes.mean()
    log_age = centred @ heights / (centred @ centred)
    angles, radius = np.linspace(0, 2 * np.pi, 73), np.sqrt(-2 * np.log1p(-level))
    places = (np.arange(shapes.size) + 0.5) / shapes.size
    around = np.interp(ndtr(radius * np.cos(angles)), places, np.sort(shapes))
    rests = np.interp(ndtr(radius * np.sin(angles)), places, np.sort(heights - log_age * shapes))
    return np.exp(np.clip(log_age + rests / around, -600, 600)), around
