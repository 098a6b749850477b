"""The page's exercises, and the library calls behind it."""

from explorer.apps._decisions import MANY_POINTS
from explorer.apps._sentences import LEVEL, with_interval
from explorer.apps.accelerated_test.answers import Answers
from explorer.apps.accelerated_test.next_test import allocation, next_test
from explorer.apps.accelerated_test.overview import slope_laws
from explorer.charts.words import between, number
from explorer.data.life import LifeData
from explorer.models.life.effects import Arrhenius
from explorer.models.priors import Prior
from explorer.widgets.controls import Settings
from explorer.widgets.page import Exercise


def _answers(settings: Settings, **changes: object) -> Answers:
    return Answers(Settings({**settings, **changes}), None)


def _width(a: Answers) -> str:
    low, high = a.b_life.interval(LEVEL)
    return number(high / low, 2)


def _cooler(settings: Settings) -> str:
    cool, usual = _answers(settings), _answers(settings, use=55.0)
    gain = number(cool.b_life.median() / usual.b_life.median(), 2)
    return (
        f"B10 is {gain} times as long: {with_interval(cool.b_life)} hours. Its interval now spans "
        f"a factor of {_width(cool)}, against {_width(usual)}: the doubt about the slope counts "
        "for more, the further the line must reach."
    )


def _overstressed(settings: Settings) -> str:
    hot, usual = _answers(settings), _answers(settings, overstressed=False)
    return (
        f"It rises, from {number(usual.b_life.median(), 2)} to "
        f"{hot.estimate(hot.b_life.median(), 2)}. "
        "Short lives at the hot end tilt the line, which lifts its cool end: the error is on the "
        "unsafe side. The page names 175 °C; leave it out, and the first answer is back."
    )


def _stopped_early(settings: Settings) -> str:
    early = _answers(settings)
    return (
        f"Hardly: the 90% interval is {between(early.b_life.interval(LEVEL), early.unit, 2)}. Only "
        "units at 145 °C have failed. The cooler levels show that the line is not flat, but "
        "nothing in the data says how steep it may be, so the prior does."
    )


def _known_energy(settings: Settings) -> str:
    known, usual = _answers(settings), _answers(settings, slope=None)
    energy = with_interval(usual.fit.ask(slope_laws)["all"]["Celsius"])
    return (
        f"From a factor of {_width(usual)} to {_width(known)}. The test alone gives {energy} eV, "
        "and most of the doubt at use comes from that. Now drag the energy to 1.1 eV: the page "
        "warns that the test disagrees."
    )


def _next_test(settings: Settings) -> str:
    a = _answers(settings)
    plan = next_test(a)
    assert plan is not None
    return (
        f"The best is {allocation(a, plan)}, which takes the interval from a factor of "
        f"{number(plan.width_now, 2)} to {number(plan.width_after, 2)}. The hot end of the line is "
        "already well known, so the units go as near to use as still gives failures."
    )


EXERCISES = [
    Exercise(
        "Cool the capacitors in use from 55 to 35 °C. How much longer is B10, and is it as sure?",
        {"use": 35.0},
        _cooler,
    ),
    Exercise(
        "Add a level at 175 °C, where another mechanism kills early. Does B10 at use rise or fall?",
        {"overstressed": True},
        _overstressed,
    ),
    Exercise(
        "Stop the test at 150 hours. Can it still tell B10 at use?",
        {"stop_time": 150.0},
        _stopped_early,
    ),
    Exercise(
        "You know that the activation energy is 0.75 eV, give or take 5%. How far does the "
        "interval narrow?",
        {"slope": 0.75, "slope_doubt": 5},
        _known_energy,
    ),
    Exercise(
        "You may test 40 more units for 3,000 hours. Should they run hot or cool?",
        {"tab": "plan", "test_units": 40},
        _next_test,
    ),
]


def library_calls(settings: Settings, data: LifeData | None) -> str:
    s, a = settings, Answers(settings, data)
    observed = "data"
    if data is None:
        observed = f"ex.examples.capacitor_test({s.overstressed}).stopped_at({s.stop_time!r})"
    effects = ", ".join(
        f"{name!r}: ex.{type(effect).__name__}"
        + (f"(unit={effect.unit!r})" if isinstance(effect, Arrhenius) else "()")
        for name, effect in a.effects.items()
    )
    known = ", ".join(f"{k!r}: {'ex.' * isinstance(v, Prior)}{v!r}" for k, v in a.priors.items())
    options = f"priors={{{known}}}, modes={a.modes!r}"
    if isinstance(a.modes, str):
        options = f"modes={{{a.modes!r}: {{'priors': {{{known}}}}}}}"
    life = "test.at(use)"
    if s.mode.startswith("only:"):
        life = f"test.modes_at(use)[{s.mode.removeprefix('only:')!r}]"
    return f"""\
observed = {observed}
effects = {{{effects}}}
test = ex.fit_accelerated_test(
    observed, effects, {s.family!r}, leave_out={a.out or []!r}, {options}
)
use = {a.use!r}
life = {life}  # any of ex.decisions takes it
print("B-life", ex.decisions.b_life(life, {a.share!r}, points={MANY_POINTS}).ppf([0.05, 0.5, 0.95]))
print(*test.warnings(use, {a.share!r}), sep="\\n")"""
