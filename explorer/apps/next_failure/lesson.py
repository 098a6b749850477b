"""The page's exercises, and the library calls behind it."""

from explorer.apps.next_failure import controls
from explorer.apps.next_failure.algorithms import importance
from explorer.apps.next_failure.scene import Prediction, Scene
from explorer.charts.words import amount, between, number
from explorer.data.life import LifeData
from explorer.models.inverse_weibull import kolmogorov_smirnov
from explorer.widgets.controls import Settings
from explorer.widgets.page import Exercise


def _scene(settings: Settings, **changes: object) -> Scene:
    return Scene.of(Settings({**settings, **changes}), None)


def _interval(prediction: Prediction) -> str:
    return between(prediction.law.interval(), "days")


def _last_failure(settings: Settings) -> str:
    last, following = _scene(settings).later, _scene(settings, k=settings.r + 1).later
    assert last and following and last.actual
    return (
        f"Anywhere from {_interval(last)}, against {_interval(following)} for the next one. The "
        "next failure is the least of many lives; the last is the greatest, out in a heavy tail. "
        f"It really came at {amount(last.actual, 'days')}, a hint that this tail is too heavy."
    )


def _larger_sample(settings: Settings) -> str:
    many, few = _scene(settings), _scene(settings, m=25, order=13)
    return (
        f"No. It is {_interval(many.new)}, against {_interval(few.new)} for 25, and it will hardly "
        "narrow further. More new units average out their own luck, but not our doubt about α and "
        "λ. Only more data does that."
    )


def _collapsing_weights(settings: Settings) -> str:
    exact = _scene(settings).rescaled
    run = importance(exact.model, exact.data, settings.draws, settings.seed)
    return (
        f"About {number(run.effective_size, 2)}. The proposals ignore the "
        f"{exact.data.n_suspensions} survivors and centre on α = "
        f"{number(run.proposals['alpha'].mean())}, far from the exact mean "
        f"{number(exact['alpha'].mean())}. The few that come nearest take all the weight, and give "
        f"{number(run['alpha'].mean())}. Try other seeds, and then r = 70."
    )


def _known_shape(settings: Settings) -> str:
    post = _scene(settings).post
    health = post.model.algorithm_health(post.data)
    return (
        f"One in {number(1 / health.acceptance_rate, 2)}: each survivor multiplies the rate by its "
        f"small chance to survive. The exact sum is no way out, as it cancels "
        f"{health.lost_digits:.1f} digits and a float has 16. Quadrature needs neither."
    )


def _fit_check(settings: Settings) -> str:
    samples = settings.simulations
    check = kolmogorov_smirnov(controls.full_data(None), simulations=samples)
    assert check.p_value and check.fitted_p_value
    beyond = round(check.fitted_p_value * (samples + 1)) - 1
    return (
        f"No. The textbook p-value is {number(check.p_value, 2)}, but it is meant for a curve "
        f"chosen before seeing the data. Of {samples} true inverse Weibull samples, each "
        f"fitted in the same way, {beyond or 'none'} missed by as much as these animals do."
    )


EXERCISES = [
    Exercise(
        "Fifty animals have died, by day 96. When will the last of the 72 die?",
        {"tab": "predict", "k": 72},
        _last_failure,
        pin=False,
    ),
    Exercise(
        "Test 1,000 new animals, not 25. Does the interval for their median shrink to a point?",
        {"tab": "predict", "m": 1000},
        _larger_sample,
    ),
    Exercise(
        "Stop at the 20th death and give Algorithm 2 the paper's 10,000 draws. How many count?",
        {"tab": "algorithms", "r": 20, "draws": 10_000},
        _collapsing_weights,
        pin=False,
    ),
    Exercise(
        "Take the shape as known, with 22 survivors. How many of Algorithm 1's proposals are kept?",
        {"tab": "algorithms", "known": True},
        _known_shape,
        pin=False,
    ),
    Exercise(
        "The paper finds a p-value above 0.05 and calls the fit very good. Is it?",
        {"tab": "fit"},
        _fit_check,
        pin=False,
    ),
]


def library_calls(settings: Settings, data: LifeData | None) -> str:
    post = Scene.of(settings, data).post
    model, seen = post.model, post.data
    shape = model.known_shape or f"ex.{model.shape!r}".replace(", shift=0.0", "")
    source = "ex.examples.guinea_pigs()" if data is None else "data"
    stop = f".stopped_at_failure({settings.r})" * (seen != controls.full_data(data))
    lines = [
        "model = ex.InverseWeibull(",
        f"    shape={shape},",
        f"    rate=ex.Gamma(a={model.rate.a!r}, b={model.rate.b!r}),",
        f"    reference={model.reference!r},",
        ")",
        f"post = model.fit({source}{stop})",
        "print(post.summary())  # lambda is in the data's own time unit here",
        f"print(post.order_statistic({settings.order}, {settings.m}).interval(0.95))",
    ]
    if ages := controls.running_ages(seen):
        ahead = settings.k - (seen.n_units - seen.n_suspensions)
        call = f"future_failure({settings.k})" if ages == 1 else f"waiting_time({ahead})"
        lines.append(f"print(post.{call}.interval(0.95))")
    return "\n".join(lines)
