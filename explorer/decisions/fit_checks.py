"""Whether the model misses the data, and whether a figure lies beyond it."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import kl_div

from explorer.data.life import LifeData
from explorer.decisions.grouping import pooled_rows
from explorer.decisions.likelihood import (
    acceleration_factors,
    life_data_of,
    row_blocks,
    with_effects_only,
)
from explorer.decisions.source import hazard_between
from explorer.decisions.span_counts import counts_up_to
from explorer.errors import InputError, positive
from explorer.models.posterior import Posterior, generator
from explorer.numerics.arrays import Array, numbers

MISFIT_LEVEL = 0.05
_MOST_SPANS = 8
_FAILURES_PER_SPAN = 4
_LARGEST_UNWATCHED_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class PredictiveCheck:
    """Failures seen against failures predicted, in spans of age."""

    #: The chance that data from the model itself would miss by as much.
    p_value: float
    #: The ends of the spans, from 0 to the last time in the data.
    edges: Array
    #: By span. A failure known only to an interval is shared among the spans it may be in.
    observed: Array
    expected: Array
    #: The 90% limits of the predicted count, of shape (2, spans).
    limits: Array
    unit: str

    @property
    def warning(self) -> str:
        if self.p_value >= MISFIT_LEVEL:
            return ""
        i = int(np.argmax(kl_div(self.observed, np.maximum(self.expected, 1e-300))))
        span = f"from {_rounded(self.edges[i])} to {_rounded(self.edges[i + 1])} {self.unit}"
        return (
            f"The model misses the data: {span.strip()} it expects {self.expected[i]:,.1f} "
            f"failures, and there were {self.observed[i]:,.0f}."
        )


@dataclass(frozen=True)
class Extrapolation:
    """Where an age stands against the ages that the data covers."""

    figure: str
    age: float
    oldest: float
    unit: str
    #: The first entry age, and the part of the figure's cumulative hazard that lies below it.
    youngest: float = 0.0
    unwatched_share: float = 0.0
    #: The last truncation age; finite only if every unit had to fail to be recorded.
    truncation: float = math.inf
    #: Whether `youngest` or `oldest` is an age under other conditions, converted to these.
    converted: bool = False

    @property
    def warning(self) -> str:
        youngest, oldest, truncation = (
            f"{_rounded(age)} {self.unit}".strip()
            for age in (self.youngest, self.oldest, self.truncation)
        )
        rests, found = f"{self.figure} rests on the model's form", []
        if self.converted:
            youngest, oldest = (f"the equivalent of {age}" for age in (youngest, oldest))
        if self.unwatched_share > _LARGEST_UNWATCHED_SHARE:
            found.append(f"No unit was watched before {youngest}; {rests} below that age.")
        if self.truncation < math.inf:
            found.append(
                f"Only units that failed by {truncation} are in the data; {rests} for how many "
                "last longer."
            )
        elif self.age > self.oldest:
            found.append(f"The data ends at {oldest}; {rests} beyond it.")
        return " ".join(found)


def predictive_check(post: Posterior, *, points: int = 2048, seed: int = 0) -> PredictiveCheck:
    """A posterior predictive check of the failures in each span of age.

    At each life, a span expects the cumulative hazard that units met in it while they were
    watched. Censoring only shortens the watch, so no censoring law need be assumed. The Poisson
    deviance of the counts seen is set against that of counts drawn afresh. A right-truncated unit
    meets the hazard of a life that is known to end by its truncation age.
    """
    rows, edges = _rows_and_edges(with_effects_only(life_data_of(post), post))
    lives = post.predictive.lives(points)
    failures, exposure = np.zeros((2, edges.size, lives.size))
    for block, own in row_blocks(post, lives, rows, "Checking the fit"):
        seen, met = counts_up_to(own, edges, rows.take(block))
        failures += seen
        exposure += met
    observed = np.maximum(np.diff(failures, axis=0), 0)
    expected = np.clip(np.diff(exposure, axis=0), 1e-300, 1e15)
    drawn = generator(seed).poisson(expected)
    gap = kl_div(drawn, expected).sum(axis=0) - kl_div(observed, expected).sum(axis=0)
    return PredictiveCheck(
        p_value=float(np.mean(gap >= -1e-9)),
        edges=edges,
        observed=observed.mean(axis=1),
        expected=np.median(expected, axis=1),
        limits=np.quantile(drawn, [0.05, 0.95], axis=1, method="inverted_cdf"),
        unit=rows.unit,
    )


def extrapolation(
    post: Posterior, age: float, figure: str = "this figure", *, start: float = 0.0
) -> Extrapolation:
    """Check the ages that a figure depends on: up to `age`, such as a B-life or a mission's end.

    `start` is the age that the unit is known to have reached; 0 for a new one.
    """
    data, ages = life_data_of(post), numbers(age, "age")
    if ages.ndim or ages < 0:
        raise InputError("age must be one number, 0 or more.", "age")
    start, end = positive(start, "start", or_zero=True), float(ages)
    oldest = float(data.times.max(initial=0))
    youngest, share = float(data.entry_ages.min(initial=oldest)), 0.0
    covered = youngest, oldest
    if (factors := acceleration_factors(post, data)) is not None:
        # Long running under mild conditions vouches for little under harsh ones.
        youngest = max(youngest, float((data.entry_ages * factors).min()))
        oldest = min(oldest, float((data.times * factors).max()))
    if start < min(youngest, end):
        ends = np.array([min(youngest, end), min(end, 1e300)])
        hazards = hazard_between(post.predictive.lives(256), np.array([start]), ends)
        below, whole = np.minimum(hazards, 1e300).T
        share = 1.0 if end <= youngest else float(np.mean(below / np.maximum(whole, 1e-300)))
    truncation = math.inf if data.truncation is None else float(data.truncation.max())
    converted = (youngest, oldest) != covered
    return Extrapolation(figure, end, oldest, data.unit, youngest, share, truncation, converted)


def _rows_and_edges(data: LifeData) -> tuple[LifeData, Array]:
    if data.entry is None and data.truncation is None:
        rows = pooled_rows(data)
        return rows, _edges(rows)
    lower, upper = data.failure_window
    # A failure at its very truncation age would meet an infinite hazard; such a time is rounded.
    if (at_end := lower == data.truncation_ages).any():
        earlier = np.unique(np.r_[0, lower])
        before = np.maximum(earlier[np.searchsorted(earlier, lower) - 1], data.entry_ages)
        lower = np.where(at_end, before, lower)
    data = data.replace(lower=lower, upper=np.where(data.is_suspension, np.inf, upper))
    # These rows pool in wide bins, which must not carry failures across an edge.
    edges = _edges(data)
    return pooled_rows(data, cuts=tuple(edges.tolist())), edges


def _edges(rows: LifeData) -> Array:
    """Spans with about equal numbers of failures, and one for the quiet after the last."""
    failed, last = ~rows.is_suspension, rows.times.max(initial=0)
    times, group = np.unique(rows.upper[failed], return_inverse=True)
    totals = np.cumsum(np.bincount(group, rows.count[failed]))
    if not times.size:
        return np.array([0, last])
    spans = int(np.clip(totals[-1] // _FAILURES_PER_SPAN, 2, _MOST_SPANS))
    cuts = np.unique(np.searchsorted(totals, totals[-1] * np.arange(1, spans) / spans))
    cuts = cuts[cuts < times.size - 1]
    # Halfway to where the next failure may be, lest ties all fall on one side of an edge.
    starts = np.array([rows.lower[failed & (rows.upper > time)].min() for time in times[cuts]])
    inner = times[cuts] / 2 + np.maximum(starts, times[cuts]) / 2
    return np.unique(np.r_[0, inner, times[-1], last])


def _rounded(value: float) -> str:
    short = float(f"{value:.3g}")
    return f"{short:,.0f}" if 1000 <= short < 1e9 else f"{short:g}"
