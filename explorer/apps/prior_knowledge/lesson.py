"""The page's exercises, and the library calls behind it."""

from explorer.apps.prior_knowledge.statement import SOLVERS, Answer, answer, arguments, reference
from explorer.charts.words import between, number
from explorer.widgets.controls import Settings
from explorer.widgets.page import Exercise


def _with(settings: Settings, **changes: object) -> Answer:
    return answer(Settings({**settings, **changes}))


def _narrower(settings: Settings) -> str:
    narrow, wide = answer(settings).cause.a, _with(settings, late_life=4000.0).cause.a
    return (
        f"From {number(wide, 2)} to {number(narrow, 2)} failures. Most of the range of lives is "
        "the scatter between units, which no knowledge removes, so a modest narrowing claims far "
        "more knowledge of the scale."
    )


def _exponential(settings: Settings) -> str:
    low, high = answer(settings).met
    return (
        f"No. Even with θ known exactly, the 90% point of such lives is {number(high / low, 2)} "
        f"times the 10% point, and you said 8. The nearest statement is {between((low, high))} "
        "hours. To say 500 to 4,000 is to say that the units wear out."
    )


def _scale_not_life(settings: Settings) -> str:
    early, late = answer(settings).restated("life")
    return (
        f"Wider: 10% fail by {number(early)} hours and 90% by {number(late)}, a factor of "
        f"{number(late / early, 2)} against 8. The scale describes the whole population; one "
        "unit's life adds its own luck to your doubt about the scale."
    )


def _papers_reference(settings: Settings) -> str:
    paper, middle = answer(settings), _with(settings, reference="middle")
    return (
        f"No: the narrowest is {between(paper.met)} hours, though with τ = "
        f"{number(middle.cause.reference)} hours a = {number(middle.cause.a)} says it. A prior "
        "about the first hour must be carried to thousands of hours by the shape, and doubt about "
        "the shape grows on the way."
    )


EXERCISES = [
    Exercise(
        "Bring the 90% point in from 4,000 to 2,500 hours. How many failures' worth of knowledge "
        "does that claim?",
        {"late_life": 2500},
        _narrower,
    ),
    Exercise(
        "Suppose failures come at random, with the shape known to be 1. Can 10% fail by 500 hours "
        "and 90% by 4,000?",
        {"law": "known", "beta": 1},
        _exponential,
    ),
    Exercise(
        "Say 500 to 4,000 hours of the scale θ instead. Are the lives wider or narrower than that?",
        {"way": "scale", "early_scale": 500, "late_scale": 4000},
        _scale_not_life,
    ),
    Exercise(
        "Take the paper's reference time of 1 hour. Can a prior still say 500 to 4,000 hours?",
        {"tab": "limits", "reference": "one"},
        _papers_reference,
        pin=False,
    ),
]


def library_calls(settings: Settings, _: None) -> str:
    found = answer(settings)
    given = arguments(settings.way, found.levels, found.met) | {"reference": reference(settings)}
    listed = ", ".join(f"{name}={value!r}" for name, value in given.items() if value is not None)
    return (
        "# The nearest statement that has a solution.\n"
        * bool(found.objection)
        + f"shape = {'ex.' * found.cause.has_continuous_shape}{found.cause.shape!r}\n"
        f"cause = ex.elicit.{SOLVERS[settings.way].__name__}(shape, {listed})\n"
        "print(cause)"
    )
