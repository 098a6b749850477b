"""The tab of decisions: spares, B-life and replacement."""

import math
from functools import lru_cache

from explorer import decisions
from explorer.apps._answers import earned_digits, spares_chart
from explorer.apps._shared import b_life_sentence
from explorer.apps.next_failure.scene import Scene
from explorer.charts import Axis, Chart, Line, Table, View
from explorer.charts.standard import LIVE_POINTS, age_grid, live_band
from explorer.charts.words import amount, between, number, percent, plural, titled
from explorer.decisions.fleet import FleetForecast, survivors_forecast
from explorer.models.posterior import Posterior

_POLICY_POINTS = 256


def forecast(scene: Scene) -> FleetForecast:
    return survivors_forecast(scene.post, scene.settings.horizon, points=512)


@lru_cache(maxsize=2)
def _replacement(post: Posterior, cost_ratio: float, unit: str) -> str:
    policy = decisions.replacement_age(post, cost_ratio, points=_POLICY_POINTS)
    if policy.age == math.inf:
        return "never: run each unit until it fails"
    return f"at {amount(policy.age, unit, 2)}, saving about {percent(policy.expected_saving, 1)}"


def decisions_tab(scene: Scene) -> View:
    post, settings, unit = scene.post, scene.settings, scene.unit
    horizon = f"{number(settings.horizon, trim=True)} {unit}".strip()
    lasting = decisions.mission_reliability(post, settings.horizon, points=LIVE_POINTS)
    low, high = lasting.interval(0.9)
    life = decisions.b_life(post, settings.share / 100, points=LIVE_POINTS)
    ends = life.interval(0.9)
    digits = earned_digits(*ends)
    rows = [
        [
            f"{number(settings.share, trim=True)}% of new units fail by",
            amount(life.median(), unit, digits),
            between(ends, unit, digits),
        ],
        [
            f"Share of new units that last {horizon}",
            percent(post.predictive.sf(settings.horizon)),
            f"{percent(low)} to {percent(high)}",
        ],
        ["Replace a working unit", _replacement(post, settings.cost_ratio, unit), ""],
    ]
    headline, charts = b_life_sentence(post.predictive, unit), [_hazard_chart(scene)]
    if post.data.n_suspensions:
        count = forecast(scene)
        least, middle, most = (f"{value:,.0f}" for value in count.ppf([0.05, 0.5, 0.95]))
        running = plural(post.data.n_suspensions, "running unit")
        headline = (
            f"Of the {running}, expect {middle} to fail in the next {horizon}; "
            f"90% interval {least} to {most}."
        )
        rows.insert(0, ["Spares that suffice with 95% probability", f"{count.spares():,}", ""])
        title = f"Failures in the next {horizon}"
        charts.insert(0, spares_chart("forecast", title, count, count.spares()))
    table = Table("decisions", "Decisions", ["", "answer", "90% interval"], rows)
    past = post.data.n_units and life.median() > post.data.times.max()
    caution = "The B-life lies past every age in the data, so it rests on the model's heavy tail."
    return View(headline, charts, [table], warnings=[caution] * bool(past))


def _hazard_chart(scene: Scene) -> Chart:
    life, t = scene.post.predictive, age_grid(scene.end, 56)
    per = f"failures per {scene.unit.removesuffix('s') or 'time unit'}"
    return Chart(
        "hazard",
        "The failure rate: past its peak, an old unit is safer",
        Axis(titled("age", scene.unit), low=0, high=scene.end),
        Axis(per, low=0),
        [live_band(life, t, hazard=True), Line(t, life.hazard(t), label="predictive")],
    )
