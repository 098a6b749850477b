"""How several pages word and draw a figure that comes from posterior points."""

import math

import numpy as np

from explorer.charts import Axis, Bars, Chart
from explorer.charts.words import plural
from explorer.decisions.fleet import FleetForecast

_MOST_BARS = 60


def chance(probability: float) -> str:
    """A probability counted from a thousand points, which earns whole percents only."""
    if not 0.01 <= probability <= 0.99:
        return "over 99%" if probability > 0.5 else "under 1%"
    return f"{probability:.0%}"


def earned_digits(low: float, high: float) -> int:
    """The points fix each end of an interval to about a hundredth of its width."""
    return 2 if high > 1.5 * low else 3 if high > 1.05 * low else 4


def spares_chart(key: str, title: str, failures: FleetForecast, spares: int) -> Chart:
    """The number of failures, coloured by whether this stock covers it."""
    low, high = failures.ppf([0.0005, 0.999])
    width = math.ceil((high - low + 1) / _MOST_BARS)
    # The bars meet at the stock, so that each is wholly covered or wholly short.
    steps = np.arange((low - 1 - spares) // width, max(high - spares, 1) // width + 2)
    edges = spares + width * steps
    edges = edges[: np.searchsorted(edges, failures.most) + 1]
    centres, chances = edges[1:] - (width - 1) / 2, np.diff(failures.cdf(edges))
    covered, thickness = edges[1:] <= spares, 0.85 * width
    marks = [
        Bars(centres[covered], chances[covered], thickness=thickness, label="enough spares"),
        Bars(centres[~covered], chances[~covered], thickness=thickness, label="short", color="bad"),
    ]
    return Chart(
        key,
        title,
        Axis("failures", integer=True),
        Axis("probability", low=0, percent=True),
        marks,
        alt=f"The stock of {plural(spares, 'spare')} covers the bars on the left.",
    )
