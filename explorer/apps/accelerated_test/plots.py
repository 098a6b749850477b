"""The probability plot and the life-stress plot. Both follow one stress; the rest are at use."""

from dataclasses import replace
from typing import Any

import numpy as np

from explorer.analyses.accelerated import AcceleratedTest
from explorer.analyses.accelerated.doubts import coefficients
from explorer.analyses.accelerated.levels import in_words, levels_along, scaled
from explorer.apps._bounds import Bounds
from explorer.apps._decisions import FEW_POINTS, SOME_POINTS
from explorer.apps._paper import Level, level_plot, requirement_mark
from explorer.apps.accelerated_test.answers import Answers, Items
from explorer.apps.accelerated_test.controls import stress_range
from explorer.charts.chart import Axis, Band, Chart, Line, Mark, Points, Rule
from explorer.charts.palette import cause_color
from explorer.charts.words import titled
from explorer.data.life import LifeData
from explorer.decisions.source import predictive_of
from explorer.models.life.effects import Arrhenius, PowerLaw, column_of, design_at, design_of
from explorer.models.life.lives import PopulationLives
from explorer.models.predictive import Lives
from explorer.numerics.arrays import Array

_MOST_POINTS = 600


def lives_at(test: AcceleratedTest, conditions: dict[str, Any], points: int) -> Lives:
    return predictive_of(test.at(conditions)).lives(points)


def others_of(a: Answers) -> Items:
    return tuple(item for item in a.use_items if item[0] != a.settings.along)


def brought_to(test: AcceleratedTest, conditions: dict[str, Any]) -> LifeData:
    """The data's ages as they would be at these values, by the median coefficients.

    Modes that differ in a coefficient are weighed by their failures, which is enough for a plot.
    """
    if not conditions:
        return test.data
    logs, weights = [], []
    for post in test.posteriors.values():
        effects = {name: post.model.effects[name] for name in conditions}
        drawn = coefficients(post)
        slopes = [np.median(drawn[each]) for name, e in effects.items() for each in e.names(name)]
        logs.append(
            slopes @ (design_at(effects, conditions)[:, None] - design_of(effects, test.data))
        )
        weights.append(post.data.n_units - post.data.n_suspensions + 1e-9)
    return scaled(test.data, np.exp(np.clip(np.average(logs, 0, weights), -100, 100)))


def _brought(test: AcceleratedTest, others: Items) -> LifeData:
    return brought_to(test, dict(others))


def _levels(test: AcceleratedTest, along: str, others: Items) -> list[Level]:
    found = []
    for j, level in enumerate(levels_along(test.data, test.effects, along)):
        conditions = dict(others) | dict(level.conditions)
        ages = brought_to(test, conditions if level.is_range else dict(others))
        own = ages.take(np.flatnonzero(level.rows)).replace(causes=None, covariates={})
        found.append(Level(level.label, own, lives_at(test, conditions, 256), cause_color(j)))
    return found


def _title(a: Answers, title: str) -> str:
    others = dict(others_of(a))
    return f"{title}, brought to {in_words(a.effects, others)}" if others else title


def probability_plot(a: Answers) -> Chart:
    levels = a.fit.ask(_levels, a.settings.along, others_of(a))
    use = Level("use", None, a.ask(_lives), "posterior", band=True)
    title = _title(a, "Probability plot")
    required = a.settings.required
    marks = [requirement_mark(required, a.share)] if required else []
    lines = [*levels, use]
    chart = level_plot(
        "probability", title, lines, a.family, a.unit, a.share, marks, a.bounds, required
    )
    return replace(chart, tall=True)


def _lives(life: Any) -> Lives:
    return predictive_of(life).lives(SOME_POINTS)


def _life_stress(
    test: AcceleratedTest,
    along: str,
    others: Items,
    share: float,
    bounds: Bounds,
    low: float,
    high: float,
) -> tuple[Array, Array, dict[str, Array]]:
    """Stresses, the B-life's band and median there, and each mode's own median."""
    geometric, several = isinstance(test.effects[along], PowerLaw), len(test.posteriors) > 1
    x = (np.geomspace if geometric else np.linspace)(low, high, 13 if several else 33)
    logs = {}
    for mode, post in test.modes_at(dict(others) | {along: low}).items():
        lives, effects = post.predictive.lives(SOME_POINTS), post.model.effects
        assert isinstance(lives, PopulationLives)
        moves = np.array([design_at(effects, post.conditions | {along: v}) for v in x.tolist()]).T
        logs[mode] = lives.log_ppf(share) + lives.log_factors(moves - moves[:, :1]).T
    ages = {mode: np.exp(np.clip(each, -600, 600)) for mode, each in logs.items()}
    if not several:
        return x, bounds.spread(*ages.values()), {}
    whole = [lives_at(test, dict(others) | {along: v}, FEW_POINTS).ppf(share) for v in x.tolist()]
    return (
        x,
        bounds.spread(np.array(whole)),
        {mode: np.median(each, 1) for mode, each in ages.items()},
    )


def stress_axis(a: Answers, column: str) -> Axis:
    effect = a.effects[column]
    if isinstance(effect, Arrhenius):
        return Axis(titled("temperature", "°" * (effect.unit != "K") + effect.unit))
    return Axis(column, "log" if isinstance(effect, PowerLaw) else "linear")


def _data_points(test: AcceleratedTest, along: str, others: Items) -> list[Mark]:
    data, x = _brought(test, others), column_of(test.data, along)
    kinds: list[tuple[str, Any, Array]] = [
        ("failed", "dot", data.is_failure),
        ("found failed", "cross", ~data.is_failure & ~data.is_suspension),
        ("running", "ring", data.is_suspension),
    ]
    marks: list[Mark] = []
    for label, symbol, wanted in kinds:
        rows = np.flatnonzero(wanted)
        rows = rows[:: rows.size // _MOST_POINTS + 1]
        if rows.size:
            size = 2.2 if symbol == "dot" else 3.2
            marks.append(
                Points(
                    x[rows], data.times[rows], label=label, color="data", symbol=symbol, size=size
                )
            )
    return marks


def life_stress_plot(a: Answers) -> Chart:
    s, others = a.settings, others_of(a)
    slot = next(slot for slot, name in a.stresses.items() if name == s.along)
    here, (least, most) = a.use[s.along], stress_range(s, a.given, slot)
    # The axis grows in steps, so that it stays put while the use conditions move.
    tested = float(column_of(a.test.data, s.along).min())
    steps = [tested + (least - tested) * part for part in (0.25, 0.5, 0.75, 1)]
    ends = next((step for step in steps if step < here), min(here, least)), max(most, here)
    x, (low, middle, high), modes = a.fit.ask(
        _life_stress, s.along, others, a.share, a.bounds, *ends
    )
    marks: list[Mark] = [
        Band(x, low, high),
        Line(x, middle, label=f"{a.b_name}, {a.bounds.percent} band"),
    ]
    marks += [
        Line(x, ages, label=mode, color=cause_color(j), dash="dashed", width=1.6, fit=False)
        for j, (mode, ages) in enumerate(modes.items())
    ]
    marks += a.fit.ask(_data_points, s.along, others)
    marks += [
        Rule(here, color="other", dash="dotted"),
        Line(
            [here] * 2,
            np.clip(a.bounds.reach(a.b_life), 1e-260, 1e260),
            color="other",
            width=4,
            label="use",
        ),
    ]
    axis = stress_axis(a, s.along)
    return Chart(
        "life-stress",
        _title(a, "Life against stress"),
        replace(axis, low=ends[0]),
        Axis(titled("age", a.unit), "log"),
        marks,
        alt=f"{a.b_name} is about {a.estimate(a.b_life.median(), 2)} at {a.where}",
    )
