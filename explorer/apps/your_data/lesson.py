"""The page's exercises, and the library calls behind it."""

from explorer.apps._decisions import FEW_POINTS, MANY_POINTS
from explorer.apps._sentences import LEVEL, chance
from explorer.apps.your_data.answers import Answers
from explorer.apps.your_data.fitting import fit_for
from explorer.apps.your_data.prior import prior_code
from explorer.charts.words import between, number, percent
from explorer.data.life import LifeData
from explorer.widgets.controls import Settings
from explorer.widgets.page import Exercise


def _answers(settings: Settings, **changes: object) -> Answers:
    return Answers(Settings({**settings, **changes}), None)


def _one_cause(settings: Settings) -> str:
    one, two = _answers(settings), _answers(settings, model="2")
    misfit = " ".join(doubt.text for doubt in one.doubts if doubt.kind == "misfit")
    return (
        f"It expects {number(one.fleet.mean(), 2)} failures where two causes expect "
        f"{number(two.fleet.mean(), 2)}. The early failures pull its one shape down to "
        f"{number(one.fit.post['beta1'].median(), 2)}, so it misses the wear-out that the old "
        f"pumps are entering. {misfit}"
    )


def _cut_short(settings: Settings) -> str:
    early, full = _answers(settings), _answers(settings, censoring="none")
    return (
        f"Hardly: its 90% interval is {between(early.b_life.interval(LEVEL), early.unit)}, against "
        f"{between(full.b_life.interval(LEVEL))} from all the data. Wear-out has barely begun, so "
        "the prior says when it will, and the page warns of that."
    )


def _dearer_failures(settings: Settings) -> str:
    dear, usual = _answers(settings), _answers(settings, cost_ratio=5)
    return (
        f"Only from {number(usual.replacement.age)} to {dear.estimate(dear.replacement.age)}. A "
        "new pump brings new early failures, so replacing at a younger age soon adds more "
        "failures than it prevents, however dear they are."
    )


def _allowing_failures(settings: Settings) -> str:
    lenient, strict = _answers(settings), _answers(settings, allowed=0)
    return (
        f"It goes from {percent(strict.plan.pass_probability)} to "
        f"{percent(lenient.plan.pass_probability)}, and the test from {strict.plan.units:,.0f} to "
        f"{lenient.plan.units:,.0f} pumps. No test that proves the requirement is likely to pass "
        f"much more often than it is true: {chance(strict.requirement)} of the time."
    )


EXERCISES = [
    Exercise(
        "Fit one Weibull cause in place of two. Will it ask for more spares, or fewer?",
        {"tab": "fleet", "model": "1"},
        _one_cause,
    ),
    Exercise(
        "Suppose no pump had yet run past 4,000 hours. Could we still tell B10?",
        {"censoring": "time", "stop_time": 4000},
        _cut_short,
    ),
    Exercise(
        "A failure costs 100 planned replacements, not 5. How far does the best age fall?",
        {"tab": "maintenance", "cost_ratio": 100},
        _dearer_failures,
    ),
    Exercise(
        "Let the demonstration test pass with three failures. Is it likelier to pass?",
        {"tab": "test", "allowed": 3},
        _allowing_failures,
    ),
]


def library_calls(settings: Settings, data: LifeData | None) -> str:
    s, fit = settings, fit_for(settings, data)
    observed = "ex.examples.pump_fleet()" if data is None else "data"
    if s.censoring == "time":
        observed += f".stopped_at({s.stop_time!r})"
    elif s.censoring == "failure" and fit.data.n_failures:
        observed += f".stopped_at_failure({s.stop_failure!r})"
    if fit.data.causes != fit.recorded.causes:
        observed += ".replace(causes=None)"
    a, few, many = Answers(s, data), f"points={FEW_POINTS}", f"points={MANY_POINTS}"
    tail = round((1 - a.bounds.central) / 2, 12)
    goal, levels = f"post, {s.required!r}, {1 - a.share!r}", [tail, 0.5, 1 - tail]
    lines = [
        f"observed = {observed}",
        f"model = {prior_code(s, fit)}",
        "post = model.fit(observed)",
        "ask = ex.decisions",
        f'print("B-life", ask.b_life(post, {a.share!r}, {many}).ppf({levels}))',
        f'print("mean life", ask.mean_life(post, {few}).median())',
    ]
    if a.has("mission"):
        call = f"ask.mission_reliability(post, {s.mission!r}, {s.age!r}, {many})"
        lines.append(f'print("mission", {call}.mean())')
    if a.has("required"):
        test = {"confidence": s.confidence / 100, "duration": s.duration, "failures": s.allowed}
        lines += [
            f'print("requirement", ask.requirement_probability({goal}, {many}))',
            f"test = {test}",
            f'print("units to test", ask.plan_demonstration({goal}, **test, {many}).units)',
        ]
    if a.has("horizon", "new_units"):
        more = "replacements=True, " * (a.demand is not a.fleet)
        if fit.data.truncation is not None:
            more += "truncation=[*observed.truncation[running], float('inf')], "
        lines += [
            "running = observed.is_suspension",
            "ages = [*observed.lower[running], 0]",
            f"counts = [*observed.count[running], {s.new_units}]",
            f"fleet = ask.fleet_forecast(post, ages, {s.horizon!r}, counts, {more}{few})",
            f'print("spares", fleet.spares({s.service_level / 100!r}))',
        ]
    if a.has("cost_ratio"):
        lines.append(f'print("replace at", ask.replacement_age(post, {s.cost_ratio!r}, {few}).age)')
    if a.has("mission", "field_ratio", "rig_cost"):
        costs = f"{s.mission!r}, {s.field_ratio!r}, {s.rig_cost / s.mission!r}"
        lines.append(f'print("burn in for", ask.burn_in(post, {costs}, {few}).age)')
    return "\n".join(lines)
