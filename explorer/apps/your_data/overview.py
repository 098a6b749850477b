"""The first tab: the answer, and every decision in a sentence."""

import numpy as np

from explorer.apps import _advice
from explorer.apps._decisions import FEW_POINTS
from explorer.apps._paper import is_conditional
from explorer.apps._sentences import LEVEL
from explorer.apps.your_data import sentences
from explorer.apps.your_data.answers import Answers, in_service
from explorer.apps.your_data.plots import (
    JOINED_NOTE,
    hazard_chart,
    probability_plot,
)
from explorer.charts.chart import Line, Points
from explorer.charts.view import Table, View
from explorer.decisions import b_life
from explorer.decisions.source import hazard_between
from explorer.models.posterior import Posterior


def reaches(a: Answers) -> dict[str, float]:
    """The greatest age that each of the main figures depends on."""
    s = a.settings
    return {
        a.b_name: a.b_life.median(),
        "the requirement": s.required,
        "the mission": s.age + s.mission,
        # The mean needs the whole curve, but the last fifth of the units seldom moves it much.
        "the mean life": max(a.fit.ask(_b80), a.mean_life.median()),
        "the fleet forecast": fleet_reach(a),
        "the replacement age": a.replacement.age if _advice.worth_doing(a.replacement) else 0,
    }


def fleet_reach(a: Answers) -> float:
    """The age that the units behind half of the forecast's failures are heading past."""
    return a.fit.ask(_typical_age, a.settings.horizon, a.settings.new_units) + a.settings.horizon


def answer_tab(a: Answers) -> View:
    s = a.settings
    ends = np.minimum(a.b_life.interval(LEVEL), 1e300)
    marks = [
        Line(ends, [a.share] * 2, label=a.b_name, color="other", width=4),
        Points([s.required], [a.share], label="required", color="bad", symbol="diamond", size=5),
    ]
    rows = [
        ["Mean life", _advice.mean_life(a)],
        ["Fleet", f"{_advice.fleet(a)} {_advice.spares(a) * bool(a.fleet.units)}".rstrip()],
        ["Replacement", _advice.replacement(a)],
        ["Burn-in", _advice.burn_in(a)],
        ["Test", f"{_advice.plan(a)} {_advice.passing(a)}".rstrip()],
    ]
    notes = ["Figures in brackets are 90% intervals."]
    notes += [JOINED_NOTE] * is_conditional(a.fit.data)
    names = len(a.fit.recorded.cause_names)
    if names > 1 and a.fit.kind != "named":
        notes.append(f"This model ignores the {names:,} causes in the data.")
    return sentences.tab_view(
        a,
        sentences.b_life(a),
        [probability_plot(a.fit, a.share, marks), hazard_chart(a.fit)],
        [Table("decisions", "Decisions", ["", ""], rows)],
        findings=[_advice.requirement(a), _advice.mission(a)],
        sensitivities=[a.b_life_sensitivity, a.mission_sensitivity, a.trend_sensitivity],
        reaches=reaches(a),
        warnings=[_advice.spares_warning(a)],
        notes=[*notes, *a.fit.data.notes],
    )


def _b80(post: Posterior) -> float:
    return b_life(post, 0.8, points=FEW_POINTS).median() if post.data.n_suspensions else 0


def _typical_age(post: Posterior, horizon: float, new_units: int) -> float:
    ages, counts, _ = in_service(post, new_units)
    chances = -np.expm1(-hazard_between(post.predictive.lives(64), ages, ages + horizon))
    failures = counts * chances.mean(axis=0)
    if not failures.any():
        return 0
    return float(np.quantile(ages, 0.5, weights=failures, method="inverted_cdf"))
