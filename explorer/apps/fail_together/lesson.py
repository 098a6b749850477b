"""The page's exercises, and the library calls behind it."""

from explorer.apps._pairs import data_expression, estimate
from explorer.apps.fail_together.views import overrating, posterior
from explorer.charts.words import number, percent
from explorer.data.paired import PairedData
from explorer.models.priors import Discrete
from explorer.widgets.controls import Settings
from explorer.widgets.page import Exercise


def _together(settings: Settings, **changes: object) -> str:
    return estimate(posterior(Settings({**settings, **changes}))["common_cause"], percent)


def _short_mission(settings: Settings) -> str:
    post = posterior(settings)
    short, usual = (
        number(real / hoped, 2) for real, hoped in (overrating(post, t) for t in (5, 10))
    )
    return (
        f"Worse: it understates the risk {short} times at 5 weeks, against {usual} times at 10. "
        "Two separate early failures are a product of two small chances; one common shock is not."
    )


def _more_tests(settings: Settings) -> str:
    def scale(tests: float) -> str:
        return estimate(posterior(Settings({**settings, "tests": tests}))["theta1"])

    return (
        f"Hardly. The share goes from {_together(settings, tests=1)} to {_together(settings)}, "
        f"while θ₁ narrows from {scale(1)} to {scale(5)} weeks. A component tested alone shows λ₁ "
        "+ λ₃, and only pairs show how that sum divides."
    )


def _stopping(settings: Settings) -> str:
    return (
        f"It becomes {_together(settings)}, against {_together(settings, censoring='none')}. No "
        "motor failed before 20.3 weeks, so what is left is the prior, thinned by the survival "
        "so far."
    )


def _never_together(settings: Settings) -> str:
    post = posterior(settings)
    real, hoped = overrating(post, settings.mission)
    return (
        f"No. The share is {_together(settings)}, and that sliver still makes failure by "
        f"{settings.mission:g} weeks {number(real / hoped, 2)} times as likely as independence "
        "would."
    )


EXERCISES = [
    Exercise(
        "Shorten the mission from 10 weeks to 5. Does assuming independence get better or worse?",
        {"mission": 5},
        _short_mission,
        pin=False,
    ),
    Exercise(
        "Test five times as many components alone. Do we learn how often they fail together?",
        {"tests": 5},
        _more_tests,
    ),
    Exercise(
        "Stop the motors at 20 weeks. What becomes of the share that fails together?",
        {"censoring": "time", "stop_time": 20},
        _stopping,
    ),
    Exercise(
        "A hundred simulated pairs never fail together. May we now assume independence?",
        {"sample": "simulated", "true_common": 0, "mission": 5},
        _never_together,
    ),
]


def library_calls(settings: Settings, data: PairedData | None) -> str:
    post = posterior(settings, data)
    model, shape = post.model, post.model.shape
    known = isinstance(shape, Discrete) and len(shape.values) == 1
    prior = repr(shape.mean()) if known else f"ex.{shape!r}"
    if model.tests:
        weight = settings.tests
        built = (
            "first, second = ex.examples.motor_components()\n"
            f"shape = {prior}\n"
            f"model = ex.MarshallOlkin.from_components(first, second, shape, weight={weight!r})"
        )
    else:
        built = (
            f"model = ex.MarshallOlkin({prior}, [ex.{model.rates[0]!r}] * 3, {model.reference!r})"
        )
    return (
        f"{built}\n"
        f"post = model.fit({data_expression(post.data, data)})\n"
        "print(post.summary())\n"
        'print("fail together:", post["common_cause"].interval(0.9))'
    )
