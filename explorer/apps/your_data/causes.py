"""The Causes tab: what kills the units, and what a redesign would gain."""

import math

import numpy as np

from explorer import decisions
from explorer.apps._decisions import FEW_POINTS, MANY_POINTS
from explorer.apps._paper import spread
from explorer.apps._sentences import LEVEL, chance
from explorer.apps.your_data import sentences
from explorer.apps.your_data.answers import Answers
from explorer.apps.your_data.parameters import (
    estimate,
    likelihood_notes,
    likelihood_tables,
    posterior_table,
)
from explorer.apps.your_data.plots import BAND, hazard_chart
from explorer.charts.chart import Axis, Band, Chart, Line
from explorer.charts.palette import cause_color
from explorer.charts.standard import age_grid
from explorer.charts.view import Table, View
from explorer.charts.words import between, number, percent, titled
from explorer.decisions.source import Source
from explorer.models.posterior import Posterior
from explorer.models.predictive import Predictive
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.sample import Sample


def causes_tab(a: Answers) -> View:
    fit, s = a.fit, a.settings
    if not fit.causes:
        return sentences.tab_view(
            a,
            f"This model ({fit.choice.title}) has no separate causes to change.",
            [hazard_chart(fit)],
            [posterior_table(fit), *likelihood_tables(a)],
            sensitivities=[a.trend_sensitivity],
            notes=likelihood_notes(a),
        )
    several = len(fit.causes) > 1
    cause = min(s.cause, len(fit.causes))
    label = fit.cause_labels[cause - 1]
    if s.remove and several:
        changed, action = fit.ask(decisions.remove_cause, cause), f"Without “{label}”"
    else:
        changed = fit.ask(decisions.extend_cause, cause, s.factor)
        whose = f"the life for “{label}”" if several else "every life"
        action = f"With {whose} multiplied by {number(s.factor, trim=True)}"
    gain, new_b_life = fit.ask(_gain, changed, a.share)
    medians, missions = fit.ask(_medians, changed), fit.ask(_missions, changed, s.mission)
    header = ["", "shape β", titled("scale θ", a.unit), "failures caused", "P(β > 1)"]
    rows = [
        [f"{j}. {name}" if fit.causes[j - 1].name else name, *row]
        for j, (name, row) in enumerate(zip(fit.cause_labels, fit.ask(_cause_rows), strict=True), 1)
    ]
    colors = [cause_color(j) for j in range(len(rows))] if several else []
    return sentences.tab_view(
        a,
        f"{action}, {a.b_name} {_change(a.estimate(a.b_life.median()), a.estimate(new_b_life))}.",
        [hazard_chart(fit), _reliability_chart(a, changed)],
        [
            Table("causes", "Causes: medians and 90% intervals", header, rows, colors=colors),
            *likelihood_tables(a),
        ],
        findings=[
            f"That is {number(gain.median())} times as long (90% interval "
            f"{between(gain.interval(LEVEL))}).",
            f"The median life {_change(*map(a.estimate, medians))}, and a new unit's chance of "
            f"lasting {a.time(s.mission)} {_change(*map(percent, missions))}.",
        ],
        sensitivities=[a.b_life_sensitivity, a.trend_sensitivity],
        reaches={
            f"the new {a.b_name}": new_b_life,
            "the new median life": medians[1],
            "the mission": s.mission,
        },
        notes=["Causes are taken to be independent, so changing one leaves the others as they are."]
        * several
        + likelihood_notes(a),
    )


def _gain(post: Posterior, changed: Predictive, share: float) -> tuple[Sample, float]:
    """The factor on the B-life, and the new B-life's median."""
    # Both sets of lives stand at the same parameter values, so their ratio is the gain.
    lives = (life.lives(MANY_POINTS) for life in (post.predictive, changed))
    before, after = (np.clip(each.ppf(share), 1e-150, 1e150) for each in lives)
    return Sample(after / before), Sample(after).median()


def _medians(*lives: Source) -> list[float]:
    return [decisions.b_life(life, 0.5, points=FEW_POINTS).median() for life in lives]


def _missions(post: Posterior, changed: Predictive, time: float) -> list[float]:
    lives: list[Source] = [post, changed]
    return [decisions.mission_reliability(life, time, points=MANY_POINTS).mean() for life in lives]


def _change(before: str, after: str) -> str:
    return f"stays at {before}" if before == after else f"goes from {before} to {after}"


def _cause_rows(post: Posterior) -> list[list[str]]:
    return [
        [
            estimate(post, f"beta{j}"),
            estimate(post, f"theta{j}"),
            f"{failures:,.0f}" if math.isclose(failures, round(failures)) else f"{failures:,.1f}",
            chance(post[f"beta{j}"].sf(1)),
        ]
        for j, failures in enumerate(post.expected_failures(), 1)  # type: ignore[attr-defined]
    ]


def _reliabilities(post: Posterior, changed: Predictive, end: float) -> tuple[Array, Array, Array]:
    """Ages, and the band and median of the reliability before and after."""
    t = np.r_[0, age_grid(end, 56)]
    lives = (life.lives(FEW_POINTS) for life in (post.predictive, changed))
    before, after = (np.exp(-spread(each.cumulative_hazard(t).T)) for each in lives)
    return t, before, after


def _reliability_chart(a: Answers, changed: Predictive) -> Chart:
    end = 1.5 * a.fit.oldest
    t, (_, today, _), (high, middle, low) = a.fit.ask(_reliabilities, changed, end)
    return Chart(
        "what-if",
        "Reliability before and after",
        Axis(titled("age", a.unit), low=0, high=end),
        Axis("reliability", low=0 if today[-1] < 0.5 else None, high=1, percent=True),
        [
            Band(t, low, high, label=BAND, color="good"),
            Line(t, today, label="today"),
            Line(t, middle, label="after the change", color="good"),
        ],
        alt=f"At {a.estimate(end)} it goes from {percent(today[-1])} to {percent(middle[-1])}.",
    )
