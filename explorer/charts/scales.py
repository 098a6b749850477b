"""Where values fall along an axis: transforms, limits and ticks, shared by both renderers."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit, ndtr, ndtri

from explorer.charts.chart import Axis, Scale
from explorer.charts.words import number
from explorer.numerics.arrays import Array

#: The two ends of an axis, after its transform.
Limits = tuple[float, float]

PAPERS = ("weibull", "probit", "logit", "frechet")
_PAPER_TICKS = np.array([*10.0 ** np.arange(-15, 0), 0.03, 0.3, 0.632, 0.9, 0.99, 0.9999])
_LEAST_USE = 0.45


def forward(scale: Scale, values: ArrayLike) -> Array:
    array = np.asarray(values, dtype=float)
    if scale == "linear":
        return array
    if scale in ("probit", "logit"):
        return (ndtri if scale == "probit" else logit)(np.clip(array, 0, 1))
    with np.errstate(divide="ignore"):
        if scale == "frechet":
            return -np.log10(np.abs(np.log(np.clip(array, 0, 1))))
        if scale == "weibull":
            array = -np.log1p(-np.clip(array, 0, 1))
        return np.log10(np.maximum(array, 0.0))


def backward(scale: Scale, places: ArrayLike) -> Array:
    array = np.asarray(places, dtype=float)
    if scale == "linear":
        return array
    if scale in ("probit", "logit"):
        return (ndtr if scale == "probit" else expit)(array)
    if scale == "frechet":
        return np.exp(-(10 ** np.clip(-array, -307, 308)))
    powers = 10 ** np.clip(array, -307, 308)
    return powers if scale == "log" else -np.expm1(-powers)


def fit_limits(
    axis: Axis, places: Sequence[Array], margin: float, previous: Limits | None, dragging: bool
) -> Limits:
    """Limits that hold `places`. They stay as they were until the marks would leave them.

    Once a drag is over they also close in on marks that have become small.
    """
    low, high = (None if end is None else float(forward(axis.scale, end))
                 for end in (axis.low, axis.high))  # fmt: skip
    if low is not None and high is not None and low < high:
        return low, high
    seen = np.concatenate([*places, [end for end in (low, high) if end is not None]])
    seen = seen[np.isfinite(seen)]
    least, most = (float(seen.min()), float(seen.max())) if seen.size else (0.0, 1.0)
    least, most = least if low is None else low, most if high is None else high
    if most - least <= 1e-12 * abs(most):
        half = 0.05 * abs(most) or 0.5
        least, most = least - half * (low is None), most + half
    span = most - least
    room = margin * span
    if previous and low in (None, previous[0]) and high in (None, previous[1]):
        # Widen generously, so that further small steps move the axis seldom.
        start = previous[0] if least >= previous[0] or low is not None else least - 0.2 * span
        end = previous[1] if most <= previous[1] or high is not None else most + 0.2 * span
        if dragging or span > _LEAST_USE * (end - start):
            return start, end
    return least - room * (low is None), most + room * (high is None)


@lru_cache(maxsize=256)
def ticks(axis: Axis, limits: Limits, most: int) -> tuple[tuple[float, str], ...]:
    """Round values inside the limits, with their text."""
    slack = 1e-9 * (limits[1] - limits[0])

    def inside(value: ArrayLike) -> Array:
        place = forward(axis.scale, value)
        return (place >= limits[0] - slack) & (place <= limits[1] + slack)

    if axis.ticks is not None:
        return tuple(tick for tick in axis.ticks if inside(tick[0]))
    values = _round_values(axis, limits, most)
    values = values[inside(values)]
    if axis.percent or axis.scale in PAPERS:
        return tuple((v, number(100 * v, 9, trim=True) + "%") for v in values.tolist())
    return tuple((v, number(v, 9, trim=True)) for v in values.tolist())


def _round_values(axis: Axis, limits: Limits, most: int) -> Array:
    from matplotlib.ticker import MaxNLocator

    def evenly(low: float, high: float, integer: bool) -> Array:
        steps = [1, 2, 5, 10] if integer else [1, 2, 2.5, 5, 10]
        values = np.asarray(
            MaxNLocator(most + 1, steps=steps, integer=integer).tick_values(low, high)
        )
        return np.where(np.abs(values) < 1e-9 * (high - low), 0, values)

    span = limits[1] - limits[0]
    if axis.scale == "linear" or span < 0.7:
        low, high = backward(axis.scale, limits)
        return evenly(low, high, axis.integer)
    if axis.scale in PAPERS:
        kept: list[float] = []
        values = np.sort(_PAPER_TICKS)[::-1]
        for value in values if axis.scale == "weibull" else np.where(values == 0.632, 0.6, values):
            if not kept or np.ptp(forward(axis.scale, [kept[-1], value])) > span / (2.2 * most):
                kept.append(value)
        return np.array(kept[::-1])
    if span > 0.55 * most:
        return backward("log", evenly(*limits, integer=True))
    decades = backward("log", np.arange(math.floor(limits[0]), math.ceil(limits[1])))
    return np.outer(decades, [1, 2, 5] if span < 0.37 * most else [1, 3]).ravel()
