"""Charts of competing causes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.charts.chart import Axis, Bars, Chart, Line, Mark
from explorer.charts.palette import cause_color
from explorer.charts.standard import age_grid, live_band
from explorer.charts.words import number, titled
from explorer.numerics.arrays import Array

_MOST_BARS = 40


def hazard_chart(
    life: Any, end: float, unit: str, names: Sequence[str], extra: Sequence[Mark] = ()
) -> Chart:
    """The hazard of a predictive that has `hazard_by_cause`, with its band and its parts."""
    t = age_grid(end)[3:]
    parts = life.hazard_by_cause(t)
    total, band = parts.sum(axis=0), live_band(life, t, hazard=True)
    marks: list[Mark] = [replace(band, fit=False)]
    if len(names) > 1:
        marks += [
            Line(t, part, label=name, color=cause_color(j), width=1.8, fit=False)
            for j, (name, part) in enumerate(zip(names, parts, strict=True))
        ]
    marks.append(Line(t, total, label="predictive, all causes", width=3, fit=False))
    # An early-failure hazard is infinite at age zero, so the axis ignores the first ages.
    later = t > end / 40
    top = min(np.max(band.high, where=later, initial=0), 1.6 * total[later].max())
    marks.append(Line([end], [max(top, total[later].max())], width=0))
    return Chart(
        "hazard",
        "Failure rate by age and cause",
        Axis(titled("age", unit), low=0, high=end),
        Axis(f"failures per {unit.removesuffix('s') or 'unit of time'}", low=0),
        [*marks, *extra],
        alt=f"It is lowest at {number(t[total.argmin()])} {unit}",
    )


def cause_chart(
    times: Array, counts: Array, shares: Array, names: Sequence[str], unit: str
) -> Chart:
    """Each failure's probability of each cause, earliest first. Many failures are grouped."""
    order = np.argsort(times, kind="stable")
    size = min(order.size, _MOST_BARS)
    starts = np.arange(size) * order.size // size
    units = np.add.reduceat(counts[order], starts)
    heights = np.add.reduceat(shares[order] * counts[order, None], starts) / units[:, None]
    ages = np.add.reduceat((times * counts)[order], starts) / units
    bases, places = np.cumsum(heights, axis=1) - heights, np.arange(size)
    marks = [
        Bars(places, heights[:, j], base=bases[:, j], label=name, color=cause_color(j))
        for j, name in enumerate(names)
    ]
    ticks = tuple((place, number(age, trim=True)) for place, age in enumerate(ages))
    grouped = size < order.size
    label = "mean age at failure, in groups" if grouped else "age at failure"
    return Chart(
        "blame",
        "Which cause killed each unit?",
        Axis(titled(label, unit), low=-0.6, high=size - 0.4, ticks=ticks),
        Axis("probability", low=0, high=1, percent=True),
        marks,
        alt=f"The earliest was most likely {names[heights[0].argmax()]}, "
        f"and the latest {names[heights[-1].argmax()]}",
    )
