"""A tab of decisions that needs only a predictive life: a mission, and spares for a fleet."""

from collections.abc import Callable
from typing import Any

import numpy as np

from explorer.apps._answers import chance, spares_chart
from explorer.apps._shared import LEAST_TIME, MOST_TIME, b_life_sentence, rounded
from explorer.charts import Axis, Chart, Line, Rule, View
from explorer.charts.standard import LIVE_POINTS
from explorer.charts.words import amount, plural
from explorer.decisions.fleet import fleet_forecast
from explorer.decisions.life import mission_reliability, requirement_probability
from explorer.models.predictive import Predictive
from explorer.widgets.controls import Control, Settings, Slider, Span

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
    title = "Failures in the fleet during the mission"
    return View(
        f"The probability that at least {settings.target:g}% of {noun}s last "
        f"{amount(mission, unit)} is {chance(met)}.",
        [assurance, spares_chart("spares", title, failures, spares)],
        findings=[
            f"Of {plural(settings.fleet, 'new ' + noun)}, {fewest:,.0f} to {most:,.0f} fail in "
            f"that time (90% interval). A stock of {plural(spares, 'spare')} is enough with "
            f"probability {settings.service:g}%.",
            b_life_sentence(life, unit, what=f"{noun}s"),
        ],
        notes=["A spare that itself fails is not counted."],
    )
