"""The scaled total-time-on-test plot: Aarset (1987), How to identify a bathtub hazard rate."""

from collections.abc import Sequence

import numpy as np

from explorer.charts.chart import Axis, Chart, Line, Mark, Points
from explorer.data.kaplan_meier import kaplan_meier, starting_age
from explorer.data.life import LifeData
from explorer.data.support import supported_life_data
from explorer.data.turnbull import turnbull
from explorer.numerics.arrays import Array

_MOST_POINTS, _MOST_DOTS = 300, 80


def scaled_total_time(data: LifeData) -> tuple[Array, Array]:
    """F and ∫ R dt at each failure, as shares of their values at the last; both start at 0.

    For a complete sample these are k/n and (t_1 + ... + t_k + (n - k) t_k) / Σ t. Censored data
    uses the Kaplan-Meier or Turnbull estimate of R, so a constant hazard still gives the diagonal.
    With late entry, the time on test counts from where that estimate starts.
    """
    data = supported_life_data(data, "The total-time-on-test plot", entry=True)
    start = 0.0
    if data.n_left or data.n_interval:
        lower, upper, after = turnbull(data)
    else:
        start = starting_age(data)
        upper, after = kaplan_meier(data, start)
        falls = np.diff(after, prepend=1) < 0
        lower, upper, after = upper[falls], upper[falls], after[falls]
    start = max(start, data.entry_ages.min(initial=np.inf))
    if not after.size or upper[-1] <= start:
        return np.zeros(1), np.zeros(1)
    before = np.concatenate([[1], after[:-1]])
    # R is level between the spans and falls evenly within each.
    lower, upper = (lower - start) / (upper[-1] - start), (upper - start) / (upper[-1] - start)
    served = np.cumsum(before * np.diff(upper, prepend=0) - (before - after) * (upper - lower) / 2)
    return np.r_[0, (1 - after) / (1 - after[-1])], np.r_[0, served / served[-1]]


def total_time_chart(data: LifeData, extra: Sequence[Mark] = ()) -> Chart:
    """The hazard rises where the curve bends down, and falls where it bends up."""
    x, y = scaled_total_time(data)
    shown = np.unique(np.linspace(0, x.size - 1, min(x.size, _MOST_POINTS)).astype(int))
    marks: list[Mark] = [
        Line([0, 1], [0, 1], label="constant hazard", color="prior", dash="dashed", width=1.6),
        Line(x[shown], y[shown], label="data", color="data", width=1.8),
    ]
    if x.size <= _MOST_DOTS:
        marks.append(Points(x[1:], y[1:], color="data", size=2.2))
    return Chart(
        "total-time",
        "Total time on test: it bends down where the hazard rises",
        Axis("share of the failures", low=0, high=1, percent=True),
        Axis("share of the time on test", low=0, high=1, percent=True),
        [*marks, *extra],
        alt="The hazard rises where the curve bends down, and falls where it bends up",
    )
