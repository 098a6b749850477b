"""The probability plot and the hazard by cause. Their curves are drawn once for each fit."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from explorer.apps.your_data.fitting import SOME_POINTS, Fit
from explorer.charts.chart import Axis, Band, Chart, Line, Mark, Points
from explorer.charts.palette import cause_color
from explorer.charts.standard import age_grid
from explorer.charts.words import number, percent, titled
from explorer.data.kaplan_meier import kaplan_meier, life_table
from explorer.data.life import LifeData
from explorer.data.risk_set import risk_set
from explorer.data.turnbull import turnbull
from explorer.decisions.grouping import pooled_rows
from explorer.decisions.likelihood import with_effects_only
from explorer.models.posterior import Posterior
from explorer.numerics.arrays import Array
from explorer.numerics.order_statistics import row_quantiles

BAND = "90% credible band"
JOINED_NOTE = (
    "The data cannot show how many units fail outside the ages that were watched. The points "
    "take that from the fit, so they test only its course within those ages."
)
_MOST_POINTS = 200


def spread(values: Array) -> Array:
    """The 5%, 50% and 95% points over the lives, which lie along the last axis."""
    return row_quantiles(values, [0.05, 0.5, 0.95])


def is_conditional(data: LifeData) -> bool:
    """Whether the data says nothing of the units that fail first, or of those that fail last."""
    return bool(data.entry_ages.min() > 0 or data.truncation_ages.max() < np.inf)


@lru_cache(maxsize=2)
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


def _median_hazard(post: Posterior, ages: Array) -> Array:
    hazards = post.predictive.lives(256).cumulative_hazard(np.minimum(ages, 1e300))
    return np.minimum(np.median(hazards, axis=0), 700)


def _unwatched_hazard(post: Posterior, ages: Array) -> Array:
    """The fit's cumulative hazard up to these ages, over the spans in which no unit was watched."""
    data = post.data
    edges, watched = risk_set(data.entry_ages, data.lower, data.count)
    gaps = np.flatnonzero(np.r_[0, watched[: edges.size - 1]] == 0)
    starts, ends = np.r_[0, edges][gaps], edges[gaps]
    totals = np.cumsum(_median_hazard(post, ends) - _median_hazard(post, starts))
    return np.r_[0, totals][np.searchsorted(ends, ages, "right")]


def plotting_positions(post: Posterior) -> tuple[str, Array, Array]:
    """The estimate's name, and ages with the share failed. At an exact time, half of the jump."""
    data = post.data
    name, lower, ages, alive = _estimate(data)
    before = np.r_[1, alive[:-1]]
    failed = 1 - np.where(lower == ages, (before + alive) / 2, alive)
    if name == "Nelson-Aalen":
        failed = 1 - (1 - failed) * np.exp(-_unwatched_hazard(post, ages))
    elif is_conditional(data):
        window = np.array([data.entry_ages.min(), data.truncation_ages.max()])
        first, last = np.where(window < np.inf, -np.expm1(-_median_hazard(post, window)), 1)
        failed = first + failed * (last - first)
    name += ", joined to the fit" * is_conditional(data)
    shown = np.flatnonzero((alive < before) & (failed > 0) & (failed < 1 - 1e-12))
    if shown.size > _MOST_POINTS:
        # Evenly up the paper, which keeps every point of the sparse tails.
        height = np.log(-np.log1p(-failed[shown]))
        steps = np.floor((height - height[0]) / np.ptp(height) * _MOST_POINTS)
        shown = shown[np.unique(steps, return_index=True)[1]]
    return name, ages[shown], failed[shown]


def paper_ages(data: LifeData) -> Array:
    """From before the first failure to past the last unit, in finer steps where the data is."""
    last = data.times.max()
    first = data.upper[~data.is_suspension].min(initial=last / 7) / 1.5
    return np.union1d(np.geomspace(first, 2 * last, 48), last * np.linspace(0.5, 1.25, 31))


def failed_shares(post: Posterior) -> tuple[Array, Array]:
    """Ages, and the band and median of the share failed, of shape (3, ages)."""
    t = paper_ages(post.data)
    hazards = spread(post.predictive.lives(SOME_POINTS).cumulative_hazard(t).T)
    return t, -np.expm1(-np.clip(hazards, 1e-200, 30))


def paper(
    fit: Fit, key: str, title: str, marks: Sequence[Mark], shown: float, over: Sequence[Mark] = ()
) -> Chart:
    """Weibull paper with the data's points over `marks`. It always reaches the share `shown`."""
    t, (_, middle, high) = fit.ask(failed_shares)
    name, ages, failed = fit.ask(plotting_positions)
    least = failed[0] / 2 if failed.size else max(min(middle[-1], 0.1) / 100, 1e-12)
    most = max(failed.max(initial=0), min(high[-1], 0.99), shown)
    points = [Points(ages, failed, label=name, color="data", size=2.6)] if ages.size else []
    return Chart(
        key,
        title,
        Axis(titled("age", fit.unit), "log", t[0], t[-1]),
        Axis("share failed", "weibull", min(least, shown / 2), 1 - max((1 - most) ** 1.5, 1e-12)),
        [*marks, *points, *over],
        alt=f"The fit reaches {percent(middle[-1])} at {number(t[-1])} {fit.unit}",
    )


def probability_plot(fit: Fit, share: float, extra: Sequence[Mark]) -> Chart:
    t, (low, middle, high) = fit.ask(failed_shares)
    marks = [Band(t, low, high, label=BAND), Line(t, middle, label="fit")]
    return paper(fit, "probability", "Weibull probability plot", marks, share, extra)


def _hazards(post: Posterior, end: float) -> tuple[Array, Array, Array]:
    t, lives = age_grid(end, 64)[2:], post.predictive.lives(SOME_POINTS)
    if not hasattr(lives, "hazard_by_cause"):
        return t, np.clip(spread(lives.hazard(t).T), 1e-300, 1e300), np.empty((0, t.size))
    by_cause = np.clip(lives.hazard_by_cause(t).transpose(0, 2, 1), 1e-300, 1e300)
    return t, spread(by_cause.sum(axis=0)), spread(by_cause)[1]


def hazard_chart(fit: Fit) -> Chart:
    t, (low, middle, high), by_cause = fit.ask(_hazards, 1.1 * fit.oldest)
    marks: list[Mark] = [Band(t, low, high, label=BAND)]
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
