"""The answers in plain sentences."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from explorer.apps._sentences import chance, digits, listed, shares
from explorer.apps.your_data.answers import LEVEL, Answers
from explorer.apps.your_data.fitting import FEW_POINTS
from explorer.charts.chart import Chart
from explorer.charts.view import Table, View
from explorer.charts.words import between, number, percent, plural
from explorer.decisions import mission_reliability
from explorer.decisions.policy import Policy
from explorer.decisions.prior_checks import PriorSensitivity
from explorer.models.posterior import Posterior


def b_life(a: Answers) -> str:
    share, shown = number(a.settings.share, trim=True), digits(a.b_life)
    units = "these simulated pumps" if a.is_example else "units"
    low, high = a.b_life.interval(LEVEL)
    if math.isinf(high):
        never = chance(float(np.mean(np.isinf(a.b_life.values))))
        fewer = (
            f"In this model, the probability that under {share}% of {units} ever fail is {never}"
        )
        if math.isinf(low):
            return f"{fewer}."
        least = f"{a.b_name} is above {a.estimate(low, 2)} with probability 95%"
        if math.isinf(a.b_life.median()):
            return f"{fewer}; {least}."
        return f"{a.b_name} is about {a.estimate(a.b_life.median(), 2)}. {fewer}; {least}."
    return (
        f"{share}% of {units} fail by {a.estimate(a.b_life.median(), shown)}; "
        f"90% interval {between(a.b_life.interval(LEVEL), a.unit, shown)}."
    )


def requirement(a: Answers) -> str:
    needed = a.time(a.settings.required)
    return f"The probability that {a.b_name} is above {needed} is {chance(a.requirement)}."


def mission(a: Answers) -> str:
    s = a.settings
    unit = f"A unit aged {a.time(s.age)} lasts another" if s.age else "A new unit lasts"
    reliability, ends = percent(a.mission.mean()), map(percent, a.mission.interval(LEVEL))
    if len(set(ends)) > 1:
        reliability += f" ({shares(a.mission)})"
    return f"{unit} {a.time(s.mission)} with probability {reliability}."


def mean_life(a: Answers) -> str:
    if a.fit.choice.population == "defective":
        share = a.fit.post["share"]
        return (
            f"There is none: in this model only {percent(share.median())} of the units "
            f"({shares(share)}) can ever fail."
        )
    if math.isinf(a.mean_life.median()):
        return "The mean life probably does not exist: the fitted lives have too long a tail."
    shown = digits(a.mean_life)
    interval = between(a.mean_life.interval(LEVEL), digits=shown)
    return f"The mean life is about {a.estimate(a.mean_life.median(), shown)} ({interval})."


def fleet(a: Answers) -> str:
    if not a.fleet.units:
        return "No unit is running. Add new units to get a forecast."
    low, high = a.fleet.interval(LEVEL)
    running, new = a.fit.data.n_suspensions, a.settings.new_units
    groups = [plural(running, "survivor")] * (running > 0) + [plural(new, "new unit")] * (new > 0)
    mean = a.fleet.mean()
    expected = f"{mean:,.0f}" if mean >= 10 else number(mean, 2)
    expected = "under 0.001" if 0 < mean < 1e-3 else expected
    return (
        f"Of {listed(groups)}, expect {expected} ({low:,.0f} to {high:,.0f}) to fail in the next "
        f"{a.time(a.settings.horizon)}."
    )


def spares(a: Answers) -> str:
    level = number(a.settings.service_level, trim=True)
    return f"Stock {plural(a.spares, 'spare')} to be {level}% sure of having enough."


def spares_warning(a: Answers) -> str:
    """The forecast counts each unit once, which flatters it if the spares fail too."""
    # A spare goes in, on average, about halfway through the horizon.
    failing = 1 - a.fit.ask(_lasting, a.settings.horizon / 2)
    if failing < 0.1 or a.fleet.mean() < 1:
        return ""
    return f"The stock is too low if failed spares are replaced too: about {failing:.0%} will fail."


def _lasting(post: Posterior, time: float) -> float:
    return mission_reliability(post, time, points=FEW_POINTS).mean()


def replacement(a: Answers) -> str:
    if a.fit.choice.population == "defective" and not a.replacement.expected_saving:
        return (
            "This model cannot advise on it: some of its units last for ever, so replacing never "
            "pays in the long run. If all units wear, choose defective plus wear-out."
        )
    wording = "Replace at", "Run units to failure", "replacement age"
    return _advice(a, a.replacement, a.settings.cost_ratio, 3, *wording)


def burn_in(a: Answers) -> str:
    wording = "Burn in for", "Ship without burn-in", "burn-in"
    return _advice(a, a.burn_in, a.settings.field_ratio, 2, *wording)


def worth_doing(policy: Policy) -> bool:
    return policy.expected_saving >= 0.01


def _advice(
    a: Answers, policy: Policy, ratio: float, shown: int, act: str, idle: str, what: str
) -> str:
    costs = f"at a cost ratio of {number(ratio, trim=True)}"
    if not policy.expected_saving:
        return f"{idle}: {costs}, no {what} pays."
    age, saving = a.estimate(policy.age, shown), percent(policy.expected_saving)
    if not worth_doing(policy):
        return f"{idle}: {costs}, the best {what} ({age}) saves only {saving}."
    loss = chance(risk := policy.saving.cdf(0))
    if risk > 0.5:
        return (
            f"It is a gamble: {costs}, the best {what} ({age}) saves {saving} on average, but "
            f"the risk of a loss is {loss}."
        )
    # Where doing nothing may cost next to nothing, a loss has no useful percentage.
    if policy.saving.interval(LEVEL)[0] < -1:
        return f"{act} {age}: {costs} that saves {saving} on average, with a {loss} risk of a loss."
    return f"{act} {age}: {costs} that saves {saving} ({shares(policy.saving)})."


def plan(a: Answers) -> str:
    s, test = a.settings, a.plan
    goal = f"{a.b_name} above {a.time(s.required)}"
    confidence = f"{number(s.confidence, trim=True)}% confidence"
    if test.units == 0:
        return f"No test is needed: the data already shows {goal} with {confidence}."
    if not test.possible:
        return (
            f"No test of {a.time(s.duration)} has a real chance to show {goal} with {confidence}."
        )
    allowed = f"at most {plural(s.allowed, 'failure')}" if s.allowed else "no failure"
    return (
        f"To show {goal} with {confidence}, run {plural(int(test.units), 'unit')} for "
        f"{a.time(s.duration)} with {allowed}."
    )


def passing(a: Answers) -> str:
    """Empty where there is no test to pass."""
    if not (a.plan.possible and a.plan.units):
        return ""
    return f"The chance of passing is {chance(a.plan.pass_probability)}."


def _prior_warning(checks: Sequence[PriorSensitivity]) -> str:
    decided = [check for check in checks if check.warning]
    if len(decided) < 2:
        return decided[0].warning if decided else ""
    figures = listed([check.figure for check in decided])
    return f"The prior decides {figures}. Try a prior of your own, or gather more failures."


def _reach_warning(a: Answers, reaches: Mapping[str, float]) -> str:
    beyond = [figure for figure, age in reaches.items() if age > a.fit.oldest]
    if not beyond:
        return ""
    verb = "extrapolates" if len(beyond) == 1 else "extrapolate"
    return f"The data ends at {a.time(a.fit.oldest)}; {listed(beyond)} {verb} past it."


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
    hint = " The Models tab may have a better one." * (a.settings.tab != "models")
    doubts = [
        *fit.post.warnings,
        a.check.warning and a.check.warning + hint,
        a.conflict.warning,
        _prior_warning(sensitivities),
        _reach_warning(a, reaches or {}),
        *warnings,
    ]
    model = "Weibull laws for the recorded causes" if fit.kind == "named" else fit.choice.title
    chosen = ", chosen automatically" * (a.settings.model == "auto" and fit.kind != "named")
    prior = "your own prior" if fit.own_prior else "the weak default prior"
    return View(
        headline,
        charts,
        tables,
        warnings=[doubt for doubt in doubts if doubt],
        notes=notes,
        data="a simulated fleet of pumps, with " * a.is_example + fit.data.describe(),
        method=f"{model}{chosen}, under {prior}, by the {fit.post.method} method",
        **more,
    )
