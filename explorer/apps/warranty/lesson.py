"""The page's exercises, and the library calls behind it."""

from explorer.analyses.warranty import WarrantyForecast
from explorer.analyses.warranty.doubts import family_name
from explorer.apps.warranty.controls import EXAMPLE_LIMIT
from explorer.apps.warranty.fitting import POINTS, forecast_for
from explorer.apps.warranty.words import expected, total
from explorer.charts.words import number
from explorer.data.examples.warranty import SHAPE
from explorer.data.life import LifeData
from explorer.widgets.controls import Settings
from explorer.widgets.page import Exercise


def _forecast(settings: Settings, **changes: object) -> WarrantyForecast:
    return forecast_for(Settings({**settings, **changes}), None)


def _half_the_warranty(settings: Settings) -> str:
    short, usual = _forecast(settings), _forecast(settings, limit=EXAMPLE_LIMIT)
    return (
        f"They fall from {expected(usual)} to {expected(short)}, to "
        f"{short.total.mean() / usual.total.mean():.0%}. Only {short.units:,} of the "
        f"{usual.units:,} units are still covered, each for fewer months, and the months that go "
        "are those with the highest hazard."
    )


def _bad_cohort(settings: Settings) -> str:
    apart, pooled = _forecast(settings), _forecast(settings, unusual="pooled")
    return (
        f"It goes from {total(pooled)} to {total(apart)}. The pooled fit spreads the "
        f"extra returns of {apart.fit.apart[0]} over all cohorts. But that cohort is young, and "
        "most of its months under warranty are still to come."
    )


def _exact_ages(settings: Settings) -> str:
    exact, interval = _forecast(settings), _forecast(settings, convention="interval")
    before, after = (number(f.fit.posterior["shape"].median()) for f in (interval, exact))
    return (
        f"It rises from {expected(interval)} to {expected(exact)}. Moving every return to the "
        "end of its month "
        f"delays the early ones most in proportion, so the shape goes from {before} to "
        f"{after}, where the truth is {SHAPE}. Steeper wear means more returns later."
    )


def _long_warranty(settings: Settings) -> str:
    forecast = _forecast(settings)
    good = sorted((forecast.by_family[f] for f in forecast.fit.alike), key=lambda f: f.total.mean())
    return (
        f"No: the {family_name(good[0].fit.family)} expects {expected(good[0])} returns, and the "
        f"{family_name(good[-1].fit.family)} {expected(good[-1])}. The data ends at "
        f"{forecast.fit.oldest} months, and cannot say which is right at {forecast.reach}."
    )


EXERCISES = [
    Exercise(
        "Halve the warranty to 12 months. Do next year's returns halve?",
        {"limit": 12},
        _half_the_warranty,
    ),
    Exercise(
        "One cohort is bad. Set it apart, at its own rate. Does the forecast rise or fall?",
        {"unusual": "apart"},
        _bad_cohort,
    ),
    Exercise(
        "Take each return's age as exactly the end of its month. Does half a month matter?",
        {"convention": "exact"},
        _exact_ages,
    ),
    Exercise(
        "Extend the warranty and the forecast to 60 months. Do families that fit alike agree?",
        {"tab": "families", "limit": 60, "horizon": 60},
        _long_warranty,
        pin=False,
    ),
]


def library_calls(settings: Settings, data: LifeData | None) -> str:
    forecast = forecast_for(settings, data)
    fit, plan = forecast.fit, forecast.shipments.astype(int).tolist()
    observed = "ex.examples.warranty_returns()" if data is None else "data"
    apart = f", apart={list(fit.apart)!r}" * bool(fit.apart)
    shipments = plan[0] if len(set(plan)) == 1 else plan
    return f"""\
fit = ex.fit_warranty({observed}, {fit.family!r}, ages={fit.ages!r}{apart})
plan = {{"limit": {forecast.limit!r}, "shipments": {shipments!r}, "cost": {forecast.cost!r}}}
forecast = fit.forecast({forecast.periods}, **plan, first_period={forecast.first_period!r}, \
points={POINTS})
print(forecast, forecast.summary().to_string(), *forecast.warnings, sep="\\n")"""
