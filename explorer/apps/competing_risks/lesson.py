"""The page's exercises, and the library calls behind it."""

from math import log

from explorer.apps.competing_risks import controls
from explorer.apps.competing_risks.views import fit
from explorer.charts.words import between, number, percent
from explorer.data.life import LifeData
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior
from explorer.widgets.controls import Settings
from explorer.widgets.page import Exercise


def _posterior(settings: Settings, **changes: object) -> PolyWeibullPosterior:
    changed = Settings({**settings, **changes})
    return fit(controls.model(changed), controls.fitted_data(changed, None))


def _widening(post: PolyWeibullPosterior, base: PolyWeibullPosterior, name: str) -> float:
    """How many times wider the 90% interval is, on the log axis of the charts."""
    (low, high), (base_low, base_high) = post[name].interval(0.9), base[name].interval(0.9)
    return log(high / low) / log(base_high / base_low)


def _stopping_early(settings: Settings) -> str:
    early, full = _posterior(settings), _posterior(settings, censoring="none", seen=20)
    return (
        f"θ₂. Its 90% interval becomes {number(_widening(early, full, 'theta2'))} times as wide, "
        f"against {number(_widening(early, full, 'theta1'))} for θ₁. Wear-out is expected to "
        f"have killed only {early.expected_failures()[1]:.1f} units by then, against "
        f"{full.expected_failures()[1]:.1f} in the whole test, so its prior is all we have."
    )


def _blaming(settings: Settings) -> str:
    post = _posterior(settings)
    ages, wear_out = post.data.failures, post.cause_probabilities()[:, 1]
    return (
        f"The last failure, at {number(ages.max())} hours, was wear-out with probability "
        f"{percent(wear_out[ages.argmax()])}; the first, at {number(ages.min())} hours, with "
        f"{percent(wear_out[ages.argmin()])}. A failure's odds follow the two hazards at its age."
    )


def _equal_shapes(settings: Settings) -> str:
    post = _posterior(settings)
    second = post.cause_probabilities()[:, 1]
    return (
        f"No. Every unit gets the same probability of cause 2 ({percent(second.min())} to "
        f"{percent(second.max())}), whatever its age. The data fixes the sum of the two rates, "
        "and only the priors divide it."
    )


def _weak_prior(settings: Settings) -> str:
    scale = _posterior(settings)["theta2"]
    return (
        f"The mean is {number(scale.mean())}. All 20 failures may have come from cause 1, and "
        "then θ₂ keeps the prior's heavy tail: a mean needs a₂ × β₂ > 1. The median is still "
        f"{number(scale.median())} hours, with 90% interval {between(scale.interval(0.9))}."
    )


EXERCISES = [
    Exercise(
        "The test is stopped at 500 hours. Which scale do we lose more knowledge of, θ₁ or θ₂?",
        {"censoring": "time", "stop_time": 500},
        _stopping_early,
    ),
    Exercise(
        "Nobody examined the failed units. How sure can we be that the last one wore out?",
        {"tab": "causes"},
        _blaming,
        pin=False,
    ),
    Exercise(
        "Give both causes the shape 1. Can the data still tell them apart?",
        {"tab": "causes", "beta1": 1, "beta2": 1},
        _equal_shapes,
    ),
    Exercise(
        "Weaken the wear-out prior to a₂ = 0.4. What is the posterior mean of θ₂?",
        {"tab": "numbers", "a2": 0.4, "b2": 3e6},
        _weak_prior,
    ),
]


def library_calls(settings: Settings, data: LifeData | None) -> str:
    causes = "".join(
        f"    ex.Cause(shape={cause.shape!r}, a={cause.a!r}, b={cause.b!r}),\n"
        for cause in controls.model(settings).causes
    )
    seen = controls.fitted_data(settings, data)
    columns = "data" if seen == data else f"ex.LifeData.from_dict({seen.to_dict()!r})"
    return (
        f"model = ex.PolyWeibull([\n{causes}])\n"
        f"observed = {columns}\n"
        "post = model.fit(observed)\n"
        "print(post.summary())"
    )
