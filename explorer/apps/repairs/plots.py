"""The charts of repairs against age."""

from functools import lru_cache

import numpy as np

from explorer.analyses.repairs import RepairFit
from explorer.analyses.repairs.mean_function import mean_function_of
from explorer.apps._sentences import LEVEL
from explorer.apps.repairs.words import COLORS, NAMES
from explorer.charts import Axis, Band, Chart, Line, Steps
from explorer.charts.chart import Mark
from explorer.charts.words import titled
from explorer.numerics.arrays import Array

_MOST_STEPS = 400


def age_axis(fit: RepairFit) -> Axis:
    return Axis(titled("age", fit.histories.unit), low=float(fit.histories.starts.min()))


@lru_cache(maxsize=4)
def fitted_mean(fit: RepairFit) -> tuple[Array, Array]:
    """Ages, and the expected repairs from the first of them: (ages, parameter values)."""
    seen, costly = fit.histories, fit.process == "renewal"
    first, last = seen.starts.min(), seen.ends.max()
    ages = first + (last - first) * np.linspace(0, 1, 20 if costly else 80) ** 1.5
    means = fit.mean_function(ages, points=32 if costly else 256)
    return ages, np.minimum(means - means[0], 1e100)


@lru_cache(maxsize=4)
def mean_chart(fit: RepairFit, other: RepairFit | None) -> Chart:
    """Nelson's estimate with its limits, under the fitted curves."""
    seen = fit.histories
    found = mean_function_of(seen, LEVEL)
    rows = np.unique(np.linspace(0, found.ages.size - 1, _MOST_STEPS).round().astype(int))
    ages = np.r_[found.start, found.ages[rows], seen.ends.max()]
    mean, low, high = (np.r_[0, y[rows], y[-1]] for y in (found.mean, found.lower, found.upper))
    marks: list[Mark] = [Steps(ages, mean, label="seen", color="data")]
    if seen.n_machines > 1:
        corners = np.repeat(ages, 2)[1:], np.repeat(low, 2)[:-1], np.repeat(high, 2)[:-1]
        marks.insert(0, Band(*corners, label="90% limits", color="data"))
    for each in filter(None, [other, fit]):
        x, means = fitted_mean(each)
        marks.append(
            Line(
                x,
                np.median(means, axis=1),
                label=NAMES[each.process],
                color=COLORS[each.process],
                dash="solid" if each is fit else "dashed",
            )
        )
    return Chart(
        "mean_cumulative",
        "Mean cumulative function",
        age_axis(fit),
        Axis("repairs per machine" if seen.n_machines > 1 else "repairs", low=0),
        marks,
        alt="A curve that bends upward means that repairs come ever faster.",
    )
