"""The probability plot and the hazard by cause. Their curves are drawn once for each fit."""

from collections.abc import Sequence

import numpy as np

from explorer.apps._decisions import SOME_POINTS
from explorer.apps._paper import plotting_positions, spread
from explorer.apps.your_data.fitting import Fit
from explorer.charts.chart import Axis, Band, Chart, Line, Mark, Points
from explorer.charts.palette import cause_color
from explorer.charts.standard import age_grid
from explorer.charts.words import number, percent, titled
from explorer.data.life import LifeData
from explorer.models.posterior import Posterior
from explorer.numerics.arrays import Array

BAND = "90% credible band"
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
    name, ages, failed = fit.ask(_positions)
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
