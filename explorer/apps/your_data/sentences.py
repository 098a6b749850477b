"""The headline, and the doubts that every tab owes."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.analyses.lives import Doubt, analyse
from explorer.analyses.lives.disagreement import averaged_chance
from explorer.apps import _advice
from explorer.apps._decisions import ALSO, MOST_WARNINGS
from explorer.apps._sentences import chance, listed
from explorer.apps.your_data.answers import Answers
from explorer.apps.your_data.offers import offers
from explorer.charts.chart import Chart
from explorer.charts.view import Table, Verdict, View
from explorer.charts.words import number, plural
from explorer.decisions.demonstration import classical_confidence, classical_units
from explorer.decisions.prior_checks import PriorSensitivity


def b_life(a: Answers) -> str:
    share, shown = number(a.settings.share, trim=True), a.bounds.digits(a.b_life)
    units = "these simulated pumps" if a.is_example else "units"
    low, high = a.bounds.ends(a.b_life)
    if math.isinf(a.b_life.median() if a.bounds.sides == "lower" else high):
        never = chance(float(np.mean(np.isinf(a.b_life.values))))
        fewer = (
            f"In this model, the probability that under {share}% of {units} ever fail is {never}"
        )
        if math.isinf(low):
            return f"{fewer}."
        sure = number(50 + 50 * a.bounds.central, 4, trim=True)
        least = f"{a.b_name} is above {a.estimate(low, 2)} with probability {sure}%"
        if math.isinf(a.b_life.median()):
            return f"{fewer}; {least}."
        return f"{a.b_name} is about {a.estimate(a.b_life.median(), 2)}. {fewer}; {least}."
    return (
        f"{share}% of {units} fail by {a.estimate(a.b_life.median(), shown)}; "
        f"{a.bounds.clause(a.b_life, a.unit)}."
    )


def success_run(a: Answers) -> tuple[float, int] | None:
    """For data with no failure: an age, and the units that were watched from new up to it.

    The age is the required one; else the greatest that earns the confidence; else the least.
    """
    data = a.fit.data
    if data.n_suspensions < data.n_units or data.truncation is not None:
        return None
    new = data.entry_ages == 0
    ages, counts = data.lower[new], data.count[new]
    if (age := a.settings.required) is None:
        if not ages.size:
            return None
        order = np.argsort(-ages)
        needed = classical_units(1 - a.share, a.bounds.level)
        age = ages[order[min(np.searchsorted(np.cumsum(counts[order]), needed), ages.size - 1)]]
    return float(age), int(counts[ages >= age].sum())


def without_prior(a: Answers) -> str:
    """What a test with no failure shows by itself. Empty for other data."""
    if (run := success_run(a)) is None:
        return ""
    (age, units), needed = run, classical_units(1 - a.share, a.bounds.level)
    goal = f"{a.b_name} above {a.time(age)}"
    alone = f"No unit has run from new to {a.time(age)}, so the data alone cannot show {goal}"
    if units:
        confidence = classical_confidence(units, 1 - a.share)
        # Rounding must not lift it to the level that it misses.
        shown = chance(min(confidence, a.bounds.level - 0.0051) if units < needed else confidence)
        tested = f"{plural(units, 'unit')}, no failure"
        alone = f"The data alone ({tested}) shows {goal} with {shown} confidence"
    return f"{alone}; {plural(needed, 'unit')} would give {a.bounds.percent}."


def verdict(a: Answers) -> Verdict | None:
    if not a.has("required"):
        return None
    fit, level, caveats, settled = a.fit, a.bounds.level, [], True
    if fit.own_prior:
        caveats.append("This counts your prior as well as the data.")
    elif (run := success_run(a)) is not None or a.b_life_sensitivity.warning:
        caveats.append("This rests largely on the default prior.")
        settled = run is not None and run[1] >= classical_units(1 - a.share, level)
    if not fit.own_prior and any(doubt.kind == "disagreement" for doubt in a.doubts):
        tried = analyse(fit.recorded, fit.kind).tried
        over_all = averaged_chance(tried.posteriors, tried.scores, a.share, a.settings.required)
        caveats.append(f"Over all the models that fit about as well, it is {chance(over_all)}.")
        settled &= (over_all if a.outcome == "met" else 1 - over_all) >= level
    found = _advice.verdict(a, " ".join([*caveats, without_prior(a)]).strip())
    return found if found is None or settled else replace(found, outcome="undecided")


def _joined(doubts: list[Doubt], kind: str, alone: str, added: str) -> list[str]:
    """One warning of a kind: the tab's own stands `alone`, or is `added` to the B-life's."""
    said = [doubt.text for doubt in doubts if doubt.kind == kind]
    return [f"{said[0]} {added}".rstrip(), *said[1:]] if said else [alone]


def _warnings(
    a: Answers,
    sensitivities: Sequence[PriorSensitivity],
    reaches: Mapping[str, float],
    own: Sequence[str],
) -> list[str]:
    """The gravest first. That other models disagree is always among the first few."""
    shared = [
        doubt
        for doubt in a.doubts
        if doubt.kind in ("prior", "extrapolation") and doubt.text not in a.fit.invitations
    ]
    grave = [doubt for doubt in a.doubts if doubt not in shared]
    late = [doubt for doubt in grave[MOST_WARNINGS:] if doubt.kind == "disagreement"]
    decided = [
        check.figure for check in sensitivities if check.warning and check.figure != a.b_name
    ]
    beyond = [name for name, age in reaches.items() if age > a.fit.oldest and name != a.b_name]
    prior = reach = "", ""
    if decided:
        advice = "Be sure of what you stated" if a.fit.own_prior else "State what you know"
        alone = f"The prior decides {listed(decided)}. {advice}, or gather more failures."
        prior = alone, f"It also decides {listed(decided)}."
    if beyond:
        what = f"{listed(beyond)} extrapolate{'s' * (len(beyond) == 1)}"
        alone = f"The data ends at {a.time(a.fit.oldest)}; {what} past it. Watch units for longer."
        reach = alone, f"{what[0].upper()}{what[1:]} too."
    texts = [
        *(doubt.text for doubt in (*late, *grave)),
        *own,
        *_joined(shared, "prior", *prior),
        *_joined(shared, "extrapolation", *reach),
    ]
    return list(dict.fromkeys(filter(None, texts)))


def tab_view(
    a: Answers,
    headline: str,
    charts: Sequence[Chart],
    tables: Sequence[Table] = (),
    *,
    sensitivities: Sequence[PriorSensitivity] = (),
    reaches: Mapping[str, float] | None = None,
    warnings: Sequence[str] = (),
    notes: Sequence[str] = (),
    **more: Any,
) -> View:
    """A view with what every tab owes: the doubts, and where its numbers come from.

    `reaches` gives, for each figure shown, the greatest age that it depends on.
    """
    fit = a.fit
    doubts = _warnings(a, sensitivities, reaches or {}, warnings)
    shown = len(doubts) if a.settings.tab == "checks" else MOST_WARNINGS
    model = "Weibull laws for the recorded causes" if fit.kind == "named" else fit.choice.title
    chosen = ", chosen automatically" * (a.settings.model == "auto" and fit.kind != "named")
    return View(
        headline,
        charts,
        tables,
        warnings=doubts[:shown],
        notes=[*(ALSO + doubt for doubt in doubts[shown:]), *notes],
        offers=offers(fit.recorded) if not a.is_example else (),
        data="a simulated fleet of pumps, with " * a.is_example + fit.data.describe(),
        method=f"{model}{chosen}, under {fit.prior_words}, by the {fit.post.method} method",
        **more,
    )
