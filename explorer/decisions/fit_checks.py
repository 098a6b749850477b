"""Whether the model misses the data, and whether a figure lies beyond it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import kl_div

from explorer.data.life import LifeData
from explorer.decisions.grouping import pooled_rows
from explorer.decisions.likelihood import life_data_of, row_blocks
from explorer.errors import InputError
from explorer.models.posterior import Posterior, generator
from explorer.models.predictive import Lives
from explorer.numerics.arrays import Array, numbers

MISFIT_LEVEL = 0.05
_MOST_SPANS = 8
_FAILURES_PER_SPAN = 4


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
    """Where an age stands against the oldest in the data."""

    figure: str
    age: float
    oldest: float
    unit: str

    @property
    def warning(self) -> str:
        if self.age <= self.oldest:
            return ""
        oldest = f"{_rounded(self.oldest)} {self.unit}".strip()
        return f"The data ends at {oldest}; {self.figure} rests on the model's form beyond it."


def predictive_check(post: Posterior, *, points: int = 2048, seed: int = 0) -> PredictiveCheck:
    """A posterior predictive check of the failures in each span of age.

    At each life, a span expects the cumulative hazard that units met in it while they were
    watched. Censoring only shortens the watch, so no censoring law need be assumed. The Poisson
    deviance of the counts seen is set against that of counts drawn afresh.
    """
    rows = pooled_rows(life_data_of(post))
    lives, edges = post.predictive.lives(points), _edges(rows)
    failures, exposure = np.zeros((2, edges.size, lives.size))
    for block in row_blocks(rows, lives.size, "Checking the fit"):
        seen, met = _up_to(lives, edges, rows.lower[block], rows.upper[block], rows.count[block])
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


def extrapolation(post: Posterior, age: float, figure: str = "this figure") -> Extrapolation:
    """Check the greatest age that a figure depends on, such as a B-life or a mission's end."""
    data, ages = life_data_of(post), numbers(age, "age")
    if ages.ndim or ages < 0:
        raise InputError("age must be one number, 0 or more.", "age")
    return Extrapolation(figure, float(ages), float(data.times.max(initial=0)), data.unit)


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


def _up_to(
    lives: Lives, edges: Array, lower: Array, upper: Array, counts: Array
) -> tuple[Array, Array]:
    """The failures, and the hazard that units met, up to each edge: each (edges, size).

    For a failure within an interval, both are their means over where in it the failure fell.
    """
    at_edges, start = (np.minimum(lives.cumulative_hazard(t).T, 1e15) for t in (edges, lower))
    exact, spans = lower == upper, (lower < upper) & (upper < np.inf)
    width = np.clip(lives.cumulative_hazard(upper[spans]).T - start[spans], 1e-300, 1e15)
    failing = -np.expm1(-width)
    passed = counts * (lower <= edges[:, None])
    failures = np.repeat(passed[:, exact].sum(axis=1, dtype=float)[:, None], lives.size, axis=1)
    exposure = (
        passed.astype(float) @ start + (counts.sum() - passed.sum(axis=1))[:, None] * at_edges
    )
    for k in range(edges.size if spans.any() else 0):
        part = np.clip(at_edges[k] - start[spans], 0, width)
        share = -np.expm1(-part) / failing
        failures[k] += counts[spans] @ share
        exposure[k] += counts[spans] @ (share - part * np.exp(-width) / failing)
    return failures, exposure


def _rounded(value: float) -> str:
    short = float(f"{value:.3g}")
    return f"{short:,.0f}" if 1000 <= short < 1e9 else f"{short:g}"
