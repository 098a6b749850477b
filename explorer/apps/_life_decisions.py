"""A tab of decisions that needs only a predictive life: a mission, and spares for a fleet."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from explorer.apps._shared import LEAST_TIME, MOST_TIME, b_life_sentence, rounded
from explorer.charts import Axis, Bars, Chart, Line, Rule, View
from explorer.charts.standard import LIVE_POINTS
from explorer.charts.words import amount, plural
from explorer.decisions.fleet import FleetForecast, fleet_forecast
from explorer.decisions.life import mission_reliability, requirement_probability
from explorer.models.predictive import Predictive
from explorer.widgets.controls import Control, Settings, Slider, Span

_MOST_BARS = 50
_FLEET_POINTS = 512


def decision_controls(scale: Callable[[Settings, Any], tuple[float, str]]) -> list[Control]:
    """The settings `mission`, `target`, `fleet` and `service`, from a typical life and unit."""

    def mission_span(settings: Settings, data: Any) -> Span:
        life, unit = scale(settings, data)
        return Span(rounded(life / 200, 1), rounded(3 * life, 1), rounded(life / 5, 1), unit=unit)

    shown: dict[str, Any] = {"tabs": ["decisions"]}
    return [
        Slider("mission", "mission", None, LEAST_TIME, MOST_TIME, log=True, span=mission_span),
        Slider("target", "required reliability", 80, 1, 99.9, step=0.1, unit="%", **shown),
        Slider("fleet", "new in the fleet", 100, 1, 100_000, log=True, integer=True, **shown),
        Slider("service", "spares suffice", 95, 50, 99.9, step=0.1, unit="%", **shown),
    ]


def decisions_view(life: Predictive, settings: Settings, unit: str, noun: str) -> View:
    """`noun` is what has the life: 'unit' or 'system'."""
    mission, target = settings.mission, settings.target / 100
    reached = mission_reliability(life, mission, points=LIVE_POINTS)
    met = requirement_probability(life, mission, target, points=LIVE_POINTS)
    failures = fleet_forecast(life, [0], mission, [settings.fleet], points=_FLEET_POINTS)
    spares, (fewest, most) = failures.spares(settings.service / 100), failures.interval(0.9)
    levels = np.linspace(0.001, 0.999, 120)
    assurance = Chart(
        "assurance",
        "How sure we are of each reliability",
        Axis("reliability over the mission", percent=True),
        Axis("probability that it is reached", low=0, high=1, percent=True),
        [
            Line(reached.ppf(levels), 1 - levels, label="posterior"),
            Rule(target, label="required", color="data"),
        ],
    )
    # The points cannot tell a smaller chance from none.
    chance = "under 1%" if met < 0.01 else "over 99%" if met > 0.99 else f"{met:.0%}"
    return View(
        f"The probability that at least {settings.target:g}% of {noun}s last "
        f"{amount(mission, unit)} is {chance}.",
        [assurance, _spares_chart(failures, spares)],
        findings=[
            f"Of {plural(settings.fleet, 'new ' + noun)}, {fewest:,.0f} to {most:,.0f} fail in "
            f"that time (90% interval). A stock of {plural(spares, 'spare')} is enough with "
            f"probability {settings.service:g}%.",
            b_life_sentence(life, unit, what=f"{noun}s"),
        ],
        notes=["A spare that itself fails is not counted."],
    )


def _spares_chart(failures: FleetForecast, spares: int) -> Chart:
    low, high = failures.ppf([0.0005, 0.9995])
    width = math.ceil((high - low + 1) / _MOST_BARS)
    # The bars meet at the stock, so that each is wholly covered or wholly short.
    steps = np.arange((low - 1 - spares) // width, max(high - spares, 1) // width + 2)
    edges = spares + width * steps
    centres, chances = edges[1:] - (width - 1) / 2, np.diff(failures.cdf(edges))
    covered, thickness = edges[1:] <= spares, 0.85 * width
    return Chart(
        "spares",
        "Failures in the fleet during the mission",
        Axis("failures", integer=True),
        Axis("probability", low=0, percent=True),
        [
            Bars(centres[covered], chances[covered], thickness=thickness, label="enough spares"),
            Bars(
                centres[~covered],
                chances[~covered],
                thickness=thickness,
                label="short",
                color="bad",
            ),
        ],
    )
