"""The Answer and Decisions tabs."""

import math

import numpy as np

from explorer.analyses.accelerated import AcceleratedTest
from explorer.analyses.accelerated.doubts import coefficients, slope_name
from explorer.analyses.accelerated.levels import Level, cells, levels_along, value_in_words
from explorer.apps import _advice
from explorer.apps._bounds import Bounds
from explorer.apps._decisions import MANY_POINTS, SOME_POINTS
from explorer.apps._life_tables import life_tables
from explorer.apps._sentences import listed
from explorer.apps.accelerated_test import setup
from explorer.apps.accelerated_test.answers import Answers, Items
from explorer.apps.accelerated_test.plots import (
    life_stress_plot,
    lives_at,
    others_of,
    probability_plot,
)
from explorer.charts.chart import Axis, Band, Chart, Line, Mark, Rule
from explorer.charts.palette import cause_color
from explorer.charts.standard import age_grid
from explorer.charts.view import Table, View
from explorer.charts.words import number, percent, titled
from explorer.decisions.source import Source, predictive_of
from explorer.models.life.effects import MAX_GROUPS, Arrhenius, column_of
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.sample import Sample

_MOST_GROUPS_IN_WORDS = 4


def headline(a: Answers) -> str:
    s, shown = a.settings, a.bounds.digits(a.b_life)
    units = "these simulated capacitors" if a.given is None else "units"
    how = f" by {s.mode.removeprefix('only:')}" if s.mode.startswith("only:") else ""
    return (
        f"At {a.where}{' (the lowest stress tested)' * a.at_lowest}, {number(s.share, trim=True)}% "
        f"of {units} fail{how} by {a.estimate(a.b_life.median(), shown)}; "
        f"{a.bounds.clause(a.b_life, a.unit)}."
    )


def slope_laws(test: AcceleratedTest) -> dict[str, dict[str, Sample]]:
    """By mode, each coefficient."""
    return {
        mode: {name: Sample(drawn) for name, drawn in coefficients(post, MANY_POINTS).items()}
        for mode, post in test.posteriors.items()
    }


def slopes(a: Answers) -> str:
    laws, said = a.fit.ask(slope_laws), []
    for column in a.stresses.values():
        name = slope_name(column, a.effects[column])
        unit = " eV" * isinstance(a.effects[column], Arrhenius)
        values = [
            a.bounds.figure(own[column]) + unit + f" for {mode}" * (len(laws) > 1)
            for mode, own in laws.items()
        ]
        said.append(f"the {name} is {listed(values)}")
    text = "; ".join(said)
    return f"{text[0].upper()}{text[1:]}."


def distance(a: Answers) -> str:
    """How far use lies from the levels at which units failed."""
    data, said = a.test.data, []
    for column, widths in a.test.distance(a.use).items():
        seen = column_of(data, column)[~data.is_suspension]
        if not widths or not seen.size:
            continue
        below = a.use[column] < seen.min()
        nearest = value_in_words(column, a.effects[column], seen.min() if below else seen.max())
        side = f"{'below' if below else 'above'} {nearest}"
        if math.isinf(widths):
            said.append(f"{side}, the only level with failures")
        else:
            said.append(f"{side} by {widths:,.0%} of the range in which units failed")
    if not said:
        return "Use lies within the levels at which units failed." * (
            data.n_units > data.n_suspensions
        )
    return f"Use lies {listed(said)}, so the answer rests on the law holding that far."


def _groups(a: Answers) -> str:
    """How the group in use compares with the others, the stresses being equal."""
    s = a.settings
    if s.group == setup.NONE:
        return ""
    levels, here = setup.group_levels(s, a.given), a.use[s.group]
    if len(levels) > _MOST_GROUPS_IN_WORDS:
        return ""
    ratios = [
        f"{a.bounds.figure(factor)} times as long as {label}"
        for label, level in levels.items()
        if level != here
        for factor in [a.test.acceleration_factor(a.use | {s.group: level}, a.use, a.share)]
    ]
    return f"At equal stress, {s.use_group} lasts {listed(ratios)}."


def _leading_mode(a: Answers) -> str:
    if len(a.test.posteriors) < 2:
        return ""
    hazards = a.ask(_hazards_by_mode, a.b_life.median())
    shares = (hazards / np.maximum(hazards.sum(axis=0), 1e-300)).mean(axis=1)
    mode = list(a.test.posteriors)[int(np.argmax(shares))]
    return f"In use, {mode} leads, with about {shares.max():.0%} of the failures up to {a.b_name}."


def _hazards_by_mode(life: Source, age: float) -> Array:
    lives = predictive_of(life).lives(SOME_POINTS)
    return np.minimum(lives.cumulative_hazard_by_cause(np.array([age]))[..., 0], 1e290)  # type: ignore[attr-defined]


def _level_lives(
    test: AcceleratedTest, along: str, others: Items, share: float
) -> list[tuple[Level, Array]]:
    levels = cells(test.data, test.effects, list(test.effects), MAX_GROUPS)
    return [
        (level, lives_at(test, dict(others) | dict(level.conditions), MANY_POINTS).ppf(share))
        for level in levels or levels_along(test.data, test.effects, along)
    ]


def level_figures(a: Answers) -> list[tuple[Level, Sample, Sample]]:
    """Each level with its B-life, and how many times longer life is in use."""
    found = a.fit.ask(_level_lives, a.settings.along, others_of(a), a.share)
    use = np.clip(a.ask(_b_lives, a.share), 1e-150, 1e150)
    return [(k, Sample(ages), Sample(use / np.clip(ages, 1e-150, 1e150))) for k, ages in found]


def _b_lives(life: Source, share: float) -> Array:
    return predictive_of(life).lives(MANY_POINTS).ppf(share)


def _levels_table(a: Answers) -> Table:
    rows = [
        [
            level.label,
            f"{level.units:,}",
            f"{level.failures:,}",
            a.bounds.figure(life),
            a.bounds.figure(factor),
        ]
        for level, life, factor in level_figures(a)
    ]
    header = ["level", "units", "failed", titled(a.b_name, a.unit), "acceleration factor"]
    colors = [cause_color(j) for j in range(len(rows))] * (len(a.effects) == 1 and len(rows) < 9)
    return Table("levels", "The levels, against use", header, rows, colors=colors)


def _own_parameters(test: AcceleratedTest, use: Items) -> dict[str, dict[str, Sample]]:
    """By mode, the parameters at use that are no coefficient."""
    found = {}
    for mode, post in test.modes_at(dict(use)).items():
        drawn, family = post.draws(MANY_POINTS, seed=0), post.model.family
        found[mode] = {
            titled(f"{name} at use", test.data.unit) if name in family.times else name: Sample(
                drawn[name]
            )
            for name in family.parameters
            if name in drawn
        }
    return found


def _parameters_table(a: Answers) -> Table:
    laws, rows = a.fit.ask(slope_laws), []
    for mode, own in a.fit.ask(_own_parameters, a.use_items).items():
        named = {}
        for name, law in laws[mode].items():
            effect = a.effects.get(name) if name in a.stresses.values() else None
            unit = "eV" * isinstance(effect, Arrhenius)
            named[titled(slope_name(name, effect), unit) if effect else name] = law
        whose = f"{mode}: " * (len(laws) > 1)
        rows += [[whose + name, a.bounds.figure(law)] for name, law in (named | own).items()]
    return Table("parameters", "Parameters", ["", f"median ({a.bounds.name})"], rows)


def _unstated_laws(a: Answers) -> list[str]:
    stated = setup.columns_of(setup.shown_data(a.settings, a.given)).stresses
    return [
        f"The heading {name!r} does not say which law it follows; check that this one suits it."
        for name in a.stresses.values()
        if stated.get(name, "unknown") == "unknown"
    ]


def answer_tab(a: Answers) -> View:
    invitation = "Give your use conditions, if they differ." * a.at_lowest
    return a.view(
        headline(a),
        [probability_plot(a), life_stress_plot(a)],
        [_levels_table(a), _parameters_table(a)],
        findings=[
            a.verdict.reason if a.verdict else "",
            " ".join(filter(None, [slopes(a), _groups(a), _leading_mode(a)])),
            distance(a),
            invitation,
        ],
        notes=[
            f"{a.bounds.note} An acceleration factor is how many times "
            "longer life is in use than at that level.",
            *_unstated_laws(a),
        ],
    )


def decisions_tab(a: Answers) -> View:
    s = a.settings
    rows = [[name, question.answer(a)] for name, question in _advice.QUESTIONS.items()]
    return a.view(
        headline(a),
        [_reliability_chart(a)],
        [
            Table("decisions", f"Decisions at {a.where}", ["", ""], rows, wide=False),
            *life_tables(a, a.ages),
        ],
        warnings=[_advice.spares_warning(a)] if s.new_units and s.horizon else [],
        notes=[f"{a.bounds.note} Burn-in and the test run at use conditions."],
    )


def _reliability(life: Source, bounds: Bounds) -> tuple[Array, Mark, Array]:
    lives = predictive_of(life).lives(SOME_POINTS)
    t = age_grid(float(np.clip(np.median(lives.ppf(0.8)), 1e-290, 1e290)))
    surviving = lives.sf(t)
    low, _, high = bounds.spread(surviving.T)
    return t, Band(t, low, high, label=bounds.band), surviving.mean(axis=0)


def _reliability_chart(a: Answers) -> Chart:
    s, (t, band, mean) = a.settings, a.ask(_reliability, a.bounds)
    marks = [band, Line(t, mean, label="a new unit")]
    for label, age, color in (("required", s.required, "bad"), ("mission", s.mission, "data")):
        marks += [Rule(age, label=label, color=color)] if age else []
    return Chart(
        "reliability",
        f"Reliability at {a.where}",
        Axis(titled("age", a.unit), low=0),
        Axis("still working", low=0, high=1, percent=True),
        marks,
        alt=f"It falls to {percent(mean[-1])} by {a.estimate(t[-1])}",
    )
