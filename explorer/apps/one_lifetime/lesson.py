"""The page's exercises, and the library calls behind it."""

import numpy as np

from explorer.apps.one_lifetime import controls
from explorer.apps.one_lifetime.repeated import study
from explorer.apps.one_lifetime.views import interval_ends, zero_failure_bounds
from explorer.charts.words import between, number, percent
from explorer.widgets.controls import Settings
from explorer.widgets.page import Exercise


def _log_width(settings: Settings, size: int) -> float:
    changed = Settings({**settings, "size": size})
    low, high = controls.model(changed).fit(controls.observed(changed))["theta1"].interval(0.9)
    return float(np.log(high / low))


def _more_units(settings: Settings) -> str:
    ratio = _log_width(settings, settings.size) / _log_width(settings, settings.size // 4)
    return (
        f"To {percent(ratio)} of its width on the log axis: about a half. The width falls like "
        "1/√(a + failures), so each halving costs four times the failures."
    )


def _longer_test(settings: Settings) -> str:
    longer = zero_failure_bounds(settings, np.array([settings.size]))[0][0]
    halved = Settings({**settings, "test_time": settings.test_time / 2})
    wider = zero_failure_bounds(halved, np.array([2 * settings.size]))[0][0]
    return (
        f"Twice the time: it shows {percent(longer)} reliability, against {percent(wider)} for "
        "twice the units. Exposure is n × t^β, so with β = 2 time counts twice over. That holds "
        "only if β really is 2."
    )


def _one_unit(settings: Settings) -> str:
    credible, predictive = (
        ends[:, 0] for ends in interval_ends(settings, np.array([settings.size]))
    )
    return (
        f"No. The median life is pinned to {between(tuple(credible), 'hours')}, but one unit still "
        f"lasts anywhere from {between(tuple(predictive), 'hours')}. Data removes our ignorance, "
        "and not the scatter between units."
    )


def _wrong_prior(settings: Settings) -> str:
    found = study(settings, settings.size)
    bayes, likeliest = found.misses
    return (
        f"Maximum likelihood: it misses by {percent(likeliest)}, and Bayes by {percent(bayes)}. "
        f"The 90% interval holds the truth in {found.covered.mean():.0%} of tests. This prior is "
        f"worth {number(settings.a, trim=True)} failures, against {settings.size} real ones."
    )


EXERCISES = [
    Exercise(
        "Test 32 units instead of 8. How much does the interval for θ shrink?",
        {"size": 32},
        _more_units,
    ),
    Exercise(
        "Eight units survived 1,000 hours. Which proves more: twice the units, or twice the time?",
        {"tab": "none", "test_time": 2000},
        _longer_test,
    ),
    Exercise(
        "After 200 failures, can we say within 10% when the next unit will fail?",
        {"tab": "intervals", "size": 200},
        _one_unit,
    ),
    Exercise(
        "Take a confident prior that is wrong: 30 failures among 15 units. Who wins now?",
        {"tab": "repeated", "a": 30, "b": 15},
        _wrong_prior,
    ),
]


def library_calls(settings: Settings, _: None) -> str:
    data = controls.survivors(settings) if settings.tab == "none" else controls.observed(settings)
    prior = f"a={settings.a!r}, b={settings.b!r}, reference={controls.REFERENCE!r}"
    return (
        f"model = ex.PolyWeibull([ex.Cause(shape={settings.beta!r}, {prior})])\n"
        f"post = model.fit(ex.LifeData.from_dict({data.to_dict()!r}))\n"
        "print(post.summary(0.9))"
    )
