"""The Fleet, Maintenance and Test plan tabs."""

import math

import numpy as np

from explorer import decisions
from explorer.apps import _advice
from explorer.apps._answers import spares_chart
from explorer.apps._bounds import Bounds
from explorer.apps._decisions import MANY_POINTS
from explorer.apps._sentences import chance
from explorer.apps.your_data import sentences
from explorer.apps.your_data.answers import Answers, forecast
from explorer.apps.your_data.overview import fleet_reach
from explorer.apps.your_data.plots import hazard_chart
from explorer.charts.chart import Axis, Band, Chart, Line, Mark, Points, Rule
from explorer.charts.view import Table, View
from explorer.charts.words import between, number, titled
from explorer.decisions.demonstration import classical_confidence, classical_units, pass_chances
from explorer.decisions.policy import Policy
from explorer.models.posterior import Posterior
from explorer.numerics.arrays import Array


def fleet_tab(a: Answers) -> View:
    if not a.has("horizon", "new_units"):
        charts = [_growth_chart(a) if a.has("new_units") else hazard_chart(a)]
        return sentences.tab_view(a, _invitation(a, "Fleet", "a forecast and a stock"), charts)
    return sentences.tab_view(
        a,
        _advice.fleet(a),
        [
            spares_chart("failures", "Failures within the horizon", a.demand, a.spares),
            _growth_chart(a),
        ],
        findings=[_advice.spares(a)],
        sensitivities=[a.sensitivity("the forecast", _start(a), fleet_reach(a))],
        reaches={"the forecast": fleet_reach(a)},
        warnings=[_advice.spares_warning(a)],
        notes=[
            f"{a.bounds.note} They cover both the luck of each unit and the doubt about "
            "the fit. The units are the data's survivors and any new ones. The bars count the "
            "failures of spares where the stock does; the curve counts each unit once."
        ],
    )


def _invitation(a: Answers, question: str, reward: str) -> str:
    return _advice.QUESTIONS[question].answer(a, f" to get {reward}")


def _start(a: Answers) -> float:
    return max(fleet_reach(a) - a.settings.horizon, 0)


def _growth(post: Posterior, end: float, new_units: int, bounds: Bounds) -> tuple[Array, Array]:
    horizons, rows = end * np.linspace(0, 1, 13) ** 1.3, []
    for horizon in horizons:
        failures = forecast(post, horizon, new_units, points=256)
        rows.append([*bounds.reach(failures), failures.mean()])
    return horizons, np.transpose(rows)


def _growth_chart(a: Answers) -> Chart:
    # The axis grows in steps, so that most moves of the horizon need no new curve.
    horizon, base = a.settings.horizon, a.fit.oldest / 2
    end = base * 4.0 ** math.ceil(math.log(horizon or base, 4) - math.log(base, 4))
    t, (low, high, mean) = a.fit.ask(_growth, end, a.settings.new_units, a.bounds.on_failures)
    return Chart(
        "growth",
        "Failures as time goes on",
        Axis(titled("further use", a.unit), low=0, high=end),
        Axis("failures", low=0, integer=bool(high[-1] > 1)),
        [
            Band(t, low, high, label=a.bounds.on_failures.name),
            Line(t, mean, label="expected"),
            *([Rule(horizon, label="horizon", color="data")] if horizon else []),
        ],
        alt=f"About {number(mean[-1])} fail by {a.estimate(end)}.",
    )


def maintenance_tab(a: Answers) -> View:
    s, findings, charts, reaches = a.settings, [], [], {}
    if a.has("cost_ratio"):
        findings.append(_doubt(a, a.replacement, "replacement age"))
        charts += _cost_chart(a, a.replacement, "replacement", "Cost of replacing at an age",
                              "replacement age", 5)  # fmt: skip
        reaches["the replacement age"] = a.replacement.age if a.replacement_advised else 0
    findings.append(_invitation(a, "Burn-in", "advice on burn-in"))
    if a.has(*_advice.QUESTIONS["Burn-in"].needs):
        findings.append(_doubt(a, a.burn_in, "burn-in"))
        charts += _cost_chart(a, a.burn_in, "burn-in", "Cost of burning in", "burn-in time", 100)
        reaches["the mission"] = a.burn_in.age + s.mission
    return sentences.tab_view(
        a,
        _invitation(a, "Replacement", "a replacement age"),
        charts or [hazard_chart(a)],
        findings=findings,
        sensitivities=[a.trend_sensitivity],
        reaches=reaches,
        notes=[
            "Each choice has the least expected cost: for replacement, per unit of time in the "
            "long run; for burn-in, per unit shipped on one mission. A saving below 0 is a "
            f"loss. {a.bounds.note}"
        ],
    )


def _doubt(a: Answers, policy: Policy, what: str) -> str:
    low, high = policy.ideal_age.interval(a.bounds.level)
    if policy.probability_worthwhile > 0.95 and low > 0 and high < math.inf:
        ages = between((low, high), a.unit, 2)
        return f"With more data, the best {what} may prove to be anywhere from {ages}."
    pays = chance(policy.probability_worthwhile)
    return f"The probability that some {what} would pay, if we knew the true curve, is {pays}."


def _cost_chart(
    a: Answers, policy: Policy, key: str, title: str, label: str, reach: float
) -> list[Chart]:
    """The cost against that of doing nothing, within a factor `reach` of the best age.

    Where a life may have no mean, doing nothing costs next to nothing, and there is no chart.
    """
    with np.errstate(over="ignore"):
        expected = policy.costs.mean(axis=1) / policy.baseline.mean()
    near = policy.ages[expected < 1.5]
    if not near.size:
        return []
    # With no best age, show where acting stops being far dearer than doing nothing.
    middle = {0: near[-1] / 10, math.inf: near[0] * 2}.get(policy.age, policy.age)
    first, last = np.searchsorted(policy.ages, [middle / reach, middle * reach])
    rows = slice(min(max(first - 1, 0), policy.ages.size - 8), max(last + 1, 8))
    ages = policy.ages[rows]
    least, _, most = a.bounds.on_failures.spread(
        np.minimum(policy.costs[rows] / 100, policy.baseline) / policy.baseline
    )
    marks: list[Mark] = [
        Band(ages, 100 * least, 100 * most, label=a.bounds.band),
        Rule(1, "y", label="doing nothing", color="prior"),
        Line(ages, np.minimum(expected[rows], 100), label="expected"),
    ]
    if 0 < policy.age < math.inf:
        best = [policy.age], [1 - policy.expected_saving]
        marks.append(Points(*best, label="best", color="other", symbol="diamond", size=5))
    x = Axis(titled(label, a.unit), "log", ages[0], ages[-1])
    y = Axis("cost, against doing nothing", low=0, high=2, percent=True)
    alt = f"The lowest expected cost is {1 - policy.expected_saving:.0%} of doing nothing."
    return [Chart(key, title, x, y, marks, alt=alt)]


def demonstration_tab(a: Answers) -> View:
    if not a.has("required"):
        invitation = _invitation(a, "Test", "a test that would show it")
        return sentences.tab_view(a, invitation, [_classical_chart(a)], [_classical_table(a)])
    s, plan = a.settings, a.plan
    findings = [_advice.requirement(a)]
    if plan.possible and plan.units:
        findings[0] += f" A pass would make it {chance(plan.confidence_if_passed)}."
        findings.append(
            f"{_advice.passing(a)} Even a design that meets the requirement fails this test "
            f"with probability {chance(plan.producer_risk)}."
        )
    findings.append(f"{_advice.classical_plan(a)} {sentences.without_prior(a)}".rstrip())
    return sentences.tab_view(
        a,
        _advice.plan(a),
        [_odds_chart(a), *_trade_chart(a)],
        findings=findings,
        verdict=sentences.verdict(a),
        reaches={"the requirement": s.required, "the test": s.duration},
        notes=["The test adds to the data already fitted, and counts only as passed or failed."],
    )


def _classical_table(a: Answers) -> Table:
    rows = [[str(k), f"{classical_units(1 - a.share, a.bounds.level, k):,}"] for k in range(4)]
    title = f"The classical test of {a.b_name} with {a.bounds.percent} confidence, with no prior"
    return Table("classical", title, ["failures allowed", "units to run to the required age"], rows)


def _classical_chart(a: Answers) -> Chart:
    units = np.unique(np.round(np.geomspace(1, 10 / a.share, 48)))
    marks: list[Mark] = [Rule(a.bounds.level, "y", label="wanted", color="prior")]
    for allowed, label in enumerate(("no failure", "one failure")):
        confidence = [classical_confidence(count, 1 - a.share, allowed) for count in units]
        marks.append(Line(units, confidence, label=label, dash="dashed" if allowed else "solid"))
    axes = Axis("units on test", "log"), Axis("confidence", low=0, high=1, percent=True)
    return Chart("success-run", f"What a test alone shows of {a.b_name}", *axes, marks)


def _odds_chart(a: Answers) -> Chart:
    s, plan = a.settings, a.plan
    lives = a.fit.post.predictive.lives(MANY_POINTS)
    required, hazards = lives.cumulative_hazard(np.array([s.required, s.duration])).T
    met = required <= -math.log1p(-a.share)
    most = max(4 * plan.units if plan.possible else 0, 10 * (s.allowed + 1) / a.share)
    units = np.unique(np.round(np.geomspace(s.allowed + 1, most, 28)))
    passing = np.array([pass_chances(hazards, count, s.allowed) for count in units])
    judged = passing.sum(axis=1) >= 10
    after = (passing @ met)[judged] / passing.sum(axis=1)[judged]
    marks: list[Mark] = [
        Line(units[judged], after, label="confidence after a pass"),
        Line(units, passing.mean(axis=1), label="chance of passing", color="good"),
        Rule(s.confidence / 100, "y", label="wanted", color="prior"),
    ]
    if plan.possible and plan.units:
        heights = [plan.confidence_if_passed, plan.pass_probability]
        marks.append(Points([plan.units] * 2, heights, color="other", symbol="diamond", size=5))
    return Chart(
        "odds",
        "A larger test proves more, and fails more often",
        Axis("units on test", "log", units[0], units[-1]),
        Axis("probability", low=0, high=1, percent=True),
        marks,
    )


def _trade(
    post: Posterior, required: float, share: float, confidence: float, allowed: int
) -> tuple[Array, Array]:
    durations, goal = required * np.geomspace(0.25, 4, 9), (required, 1 - share, confidence)
    plans = [
        decisions.plan_demonstration(post, *goal, duration=t, failures=allowed, points=MANY_POINTS)
        for t in durations
    ]
    units = np.array([plan.units for plan in plans])
    found = (units > 0) & (units < np.inf)
    return durations[found], units[found]


def _trade_chart(a: Answers) -> list[Chart]:
    s = a.settings
    durations, units = a.fit.ask(_trade, s.required, a.share, s.confidence / 100, s.allowed)
    if durations.size < 2 or not a.plan.units:
        return []
    marks: list[Mark] = [Line(durations, units, label="units needed")]
    if a.plan.possible:
        here = [s.duration], [a.plan.units]
        marks.append(Points(*here, label="this plan", color="other", symbol="diamond", size=5))
    axes = Axis(titled("test duration", a.unit), "log"), Axis("units on test", "log")
    return [Chart("trade", "Units against duration", *axes, marks)]
