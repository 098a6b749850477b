"""The first tab: the answer, and every decision in a sentence."""

import numpy as np

from explorer.apps import _advice
from explorer.apps._decisions import FEW_POINTS
from explorer.apps._life_tables import life_tables
from explorer.apps._paper import is_conditional
from explorer.apps.your_data import sentences
from explorer.apps.your_data.answers import Answers, in_service
from explorer.apps.your_data.parameters import maxima, parameter_table
from explorer.apps.your_data.plots import JOINED_NOTE, probability_plot
from explorer.apps.your_data.region import region_chart
from explorer.charts.view import Table, View
from explorer.decisions import b_life
from explorer.decisions.source import hazard_between
from explorer.models.posterior import Posterior

# The decisions that are listed, and where their inputs are given.
_PLACES = {
    "Mean life": "",
    "Mission": "",
    "Fleet": " on the Fleet tab",
    "Replacement": " on the Maintenance tab",
    "Burn-in": " on the Maintenance tab",
    "Test": "",
}


def reaches(a: Answers) -> dict[str, float]:
    """The greatest age that each of the main figures depends on, of those that were asked for."""
    s, found = a.settings, {a.b_name: a.b_life.median()}
    if a.has("required"):
        found["the requirement"] = s.required
    if a.has("mission"):
        found["the mission"] = s.age + s.mission
    if a.defective_share is None:
        # The mean needs the whole curve, but the last fifth of the units seldom moves it much.
        found["the mean life"] = max(a.fit.ask(_b80), a.mean_life.median())
    if a.has("horizon", "new_units"):
        found["the fleet forecast"] = fleet_reach(a)
    if a.has("cost_ratio") and a.replacement_advised:
        found["the replacement age"] = a.replacement.age
    return found


def fleet_reach(a: Answers) -> float:
    """The age that the units behind half of the forecast's failures are heading past."""
    return a.fit.ask(_typical_age, a.settings.horizon, a.settings.new_units) + a.settings.horizon


def answer_tab(a: Answers) -> View:
    rows = [[name, _advice.QUESTIONS[name].answer(a, where)] for name, where in _PLACES.items()]
    # Nobody asked for the mean life, so its doubt stands beside it and not among the warnings.
    ages = reaches(a)
    rows[0][1] += " It extrapolates past the data." * (ages.pop("the mean life", 0) > a.fit.oldest)
    verdict = sentences.verdict(a)
    invitation = f"{_advice.INVITATION}the required {a.b_name} to get a verdict."
    findings = [verdict.reason] if verdict else [sentences.without_prior(a), invitation]
    found, remarks = maxima(a.fit)
    notes = [a.bounds.note, *["ML is maximum likelihood, which uses no prior."] * bool(found)]
    notes += [*remarks, *[JOINED_NOTE] * is_conditional(a.fit.data)]
    names = len(a.fit.recorded.cause_names)
    if names > 1 and a.fit.kind != "named":
        notes.append(f"This model ignores the {names:,} causes in the data.")
    sensitivities = [a.mission_sensitivity] if a.has("mission") else []
    if a.has("cost_ratio") or a.has("field_ratio") or not a.fit.own_prior:
        sensitivities.append(a.trend_sensitivity)
    return sentences.tab_view(
        a,
        sentences.b_life(a),
        [probability_plot(a), *region_chart(a.fit, a.bounds.level)],
        [
            parameter_table(a),
            *life_tables(a, a.ages, a.fit.oldest),
            Table("decisions", "Decisions", ["", ""], rows),
        ],
        findings=[finding for finding in findings if finding],
        verdict=verdict,
        sensitivities=sensitivities,
        reaches=ages,
        warnings=[_advice.spares_warning(a)] if a.has("horizon", "new_units") else [],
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
