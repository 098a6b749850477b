"""The failures seen, and the cumulative hazard met, up to each edge of the predictive check."""

import numpy as np

from explorer.data.life import LifeData
from explorer.decisions.source import without_cancellation
from explorer.models.predictive import Lives
from explorer.numerics.arrays import Array


def counts_up_to(lives: Lives, edges: Array, rows: LifeData) -> tuple[Array, Array]:
    """The failures, and the hazard that units met while watched, up to each edge."""
    free = rows.truncation_ages == np.inf
    failures, exposure = _up_to(lives, edges, rows.lower[free], rows.upper[free], rows.count[free])
    if rows.entry is not None:
        entry = rows.entry[free]
        exposure -= _up_to(lives, edges, entry, np.full(entry.size, np.inf), rows.count[free])[1]
    if not free.all():
        seen, met = _truncated_up_to(lives, edges, rows.take(~free))
        failures, exposure = failures + seen, exposure + met
    return failures, exposure


def _truncated_up_to(lives: Lives, edges: Array, rows: LifeData) -> tuple[Array, Array]:
    """As `_up_to`, under each row's law given that it fails between entry and truncation."""
    ages = edges, rows.entry_ages, rows.lower, rows.failure_window[1], rows.truncation_ages
    at_edges, entry, lower, upper, end = (
        np.minimum(lives.cumulative_hazard(t).T, 1e15) for t in ages
    )

    def log_chance(age: Array, total: Array, own: Array | slice) -> Array:
        """log P(failing after this age, with this cumulative hazard, and by the truncation age)."""
        last, left = rows.truncation_ages[own], np.maximum(end[own] - total, 0)
        age, before = np.broadcast_to(age, last.shape), np.broadcast_to(total, left.shape)
        left = without_cancellation(lives, age, last, before.T, left.T).T
        return np.log(np.maximum(-np.expm1(-left), 1e-300)) - total

    every = slice(None)
    recorded = log_chance(ages[1], entry, every)
    start = recorded - log_chance(ages[2], lower, every)
    width = np.clip(recorded - log_chance(ages[3], upper, every) - start, 1e-300, 1e15)
    spans = ~(rows.is_failure | rows.is_suspension)
    whole = start.copy()
    whole[spans] += _within(width[spans], width[spans])[1]
    failures, exposure = np.zeros((2, edges.size, lives.size))
    for k, edge in enumerate(edges):
        over = rows.times <= edge
        failures[k] = rows.count[over & ~rows.is_suspension].sum()
        exposure[k] = (rows.count * over).astype(float) @ whole
        own = ~over & (rows.entry_ages < edge)
        met = recorded[own] - log_chance(edge, at_edges[k], own)
        counts = rows.count[own].astype(float)
        inside = (spans & (rows.lower < edge))[own]
        begun, length = start[own][inside], width[own][inside]
        share, further = _within(np.clip(met[inside] - begun, 0, length), length)
        met[inside] = begun + further
        failures[k] += counts[inside] @ share
        exposure[k] += counts @ met
    return failures, exposure


def _within(part: Array, width: Array) -> tuple[Array, Array]:
    """For a failure within `width` of hazard: its chance to be in `part`, and the mean met."""
    failing = -np.expm1(-width)
    share = -np.expm1(-part) / failing
    return share, share - part * np.exp(-width) / failing


def _up_to(
    lives: Lives, edges: Array, lower: Array, upper: Array, counts: Array
) -> tuple[Array, Array]:
    """The failures, and the hazard that units met, up to each edge: each (edges, size).

    For a failure within an interval, both are their means over where in it the failure fell.
    """
    at_edges, start = (np.minimum(lives.cumulative_hazard(t).T, 1e15) for t in (edges, lower))
    exact, spans = lower == upper, (lower < upper) & (upper < np.inf)
    width = np.clip(lives.cumulative_hazard(upper[spans]).T - start[spans], 1e-300, 1e15)
    passed = counts * (lower <= edges[:, None])
    failures = np.repeat(passed[:, exact].sum(axis=1, dtype=float)[:, None], lives.size, axis=1)
    exposure = (
        passed.astype(float) @ start + (counts.sum() - passed.sum(axis=1))[:, None] * at_edges
    )
    for k in range(edges.size if spans.any() else 0):
        share, met = _within(np.clip(at_edges[k] - start[spans], 0, width), width)
        failures[k] += counts[spans] @ share
        exposure[k] += counts[spans] @ met
    return failures, exposure
