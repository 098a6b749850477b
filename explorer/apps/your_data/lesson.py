"""The page's exercises, and the library calls behind it."""

from explorer.apps._decisions import FEW_POINTS, MANY_POINTS
from explorer.apps._sentences import LEVEL, chance
from explorer.apps.your_data.answers import Answers
from explorer.apps.your_data.fitting import fit_for
from explorer.charts.words import between, number, percent
from explorer.data.life import LifeData
from explorer.models.priors import Prior
from explorer.widgets.controls import Settings
from explorer.widgets.page import Exercise


def _answers(settings: Settings, **changes: object) -> Answers:
    return Answers(Settings({**settings, **changes}), None)


def _one_cause(settings: Settings) -> str:
    one, two = _answers(settings), _answers(settings, model="2")
    return (
        f"It expects {number(one.fleet.mean(), 2)} failures where two causes expect "
        f"{number(two.fleet.mean(), 2)}. The early failures pull its one shape down to "
        f"{number(one.fit.post['beta1'].median(), 2)}, so it misses the wear-out that the old "
        f"pumps are entering. {one.check.warning}"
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
    model = fit.choice.code
    if fit.own_prior:
        causes = "".join(
            f"    ex.Cause({'ex.' * isinstance(c.shape, Prior)}{c.shape!r}, a={c.a!r}, b={c.b!r}, "
            f"name={c.name!r}, reference={c.reference!r}),\n"
            for c in fit.causes
        )
        model = f"ex.PolyWeibull([\n{causes}])"
    share, few, many = s.share / 100, f"points={FEW_POINTS}", f"points={MANY_POINTS}"
    goal = f"post, {s.required!r}, {1 - share!r}"
    last = ""
    if fit.data.truncation is not None:
        last = "truncation=[*observed.truncation[running], float('inf')], "
    a = Answers(s, data)
    renewed = "replacements=True, " * (a.demand is not a.fleet)
    return f"""\
observed = {observed}
model = {model}
post = model.fit(observed)
ask = ex.decisions
running = observed.is_suspension
ages, counts = [*observed.lower[running], 0], [*observed.count[running], {s.new_units}]
print("B-life", ask.b_life(post, {share!r}, {many}).ppf([0.05, 0.5, 0.95]))
print("mean life", ask.mean_life(post, {few}).median())
print("mission", ask.mission_reliability(post, {s.mission!r}, {s.age!r}, {many}).mean())
print("requirement", ask.requirement_probability({goal}, {many}))
fleet = ask.fleet_forecast(post, ages, {s.horizon!r}, counts, {last}{renewed}{few})
print("spares", fleet.spares({s.service_level / 100!r}))
print("replace at", ask.replacement_age(post, {s.cost_ratio!r}, {few}).age)
burn_in = ask.burn_in(post, {s.mission!r}, {s.field_ratio!r}, {s.rig_cost / s.mission!r}, {few})
print("burn in for", burn_in.age)
test = {{"confidence": {s.confidence / 100!r}, "duration": {s.duration!r}, "failures": {s.allowed}}}
print("units to test", ask.plan_demonstration({goal}, **test, {many}).units)"""
