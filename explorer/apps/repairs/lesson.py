"""The page's exercises, and the library calls behind it."""

from explorer.analyses.repairs import RepairForecast
from explorer.apps._sentences import chance, with_interval
from explorer.apps.repairs import words
from explorer.apps.repairs.fitting import POINTS, fit_for, forecast_for
from explorer.charts.words import number
from explorer.data.examples.repairs import SHAPE
from explorer.data.life import LifeData
from explorer.widgets.controls import Settings
from explorer.widgets.page import Exercise


def _forecast(settings: Settings, **changes: object) -> RepairForecast:
    return forecast_for(Settings({**settings, **changes}), None)


def _two_years(settings: Settings) -> str:
    two, one = _forecast(settings).total, _forecast(settings, horizon=365.0).total
    return (
        f"More than twice: {words.count_with_interval(two)} against "
        f"{words.count_with_interval(one)}, or {two.median() / one.median():.2f} times as many. "
        "The trucks are a year older in the second year, and their rate rises with age."
    )


def _as_new(settings: Settings) -> str:
    renewal, aging = _forecast(settings), _forecast(settings, process="power-law")
    return (
        f"It falls from {words.count_with_interval(aging.total)} to "
        f"{words.count_with_interval(renewal.total)}. Renewal pools the long gaps of young trucks "
        f"with the short gaps of old ones. Its shape of {number(renewal.fit.shape.median())} even "
        "suggests early failures, although these trucks wear out."
    )


def _same_rate(settings: Settings) -> str:
    common, own = _forecast(settings), _forecast(settings, rates="own")
    worst, oldest = own.ranking[0], common.ranking[0]
    names = own.fit.histories.names
    return (
        f"The oldest, {names[oldest]}, with {number(common.law_of(oldest).mean(), 2)} repairs: "
        f"only age counts now. With its own rate, {names[worst]} led with "
        f"{number(own.law_of(worst).mean(), 2)}, because of its "
        f"{own.fit.histories.counts[worst]:.0f} repairs so far. A common rate forgets that record."
    )


def _late_start(settings: Settings) -> str:
    late, whole = fit_for(settings, None), _forecast(settings, after=0.0).fit
    return (
        f"The shape goes from {with_interval(whole.shape)} to {with_interval(late.shape)}, where "
        f"the truth is {SHAPE}, and the probability of getting worse is "
        f"{chance(float(late.shape.sf(1)))}. {late.histories.n_repairs} of the "
        f"{whole.histories.n_repairs} repairs are left, but a trend shows best between young and "
        "old ages."
    )


EXERCISES = [
    Exercise(
        "Forecast for two years, 730 days. Are there twice as many repairs as in one?",
        {"horizon": 730},
        _two_years,
    ),
    Exercise(
        "Suppose that a repair leaves a truck as new. Does next year's forecast rise or fall?",
        {"process": "renewal"},
        _as_new,
        pin=False,
    ),
    Exercise(
        "Give every truck the same rate. Which truck then has the highest forecast?",
        {"tab": "machines", "rates": "common"},
        _same_rate,
        pin=False,
    ),
    Exercise(
        "Fit only the ages after 1,000 days, as if earlier records were lost. Is the trend clear?",
        {"tab": "trend", "after": 1000},
        _late_start,
    ),
]


def library_calls(settings: Settings, data: LifeData | None) -> str:
    fit = fit_for(settings, data)
    observed = "ex.examples.truck_repairs()" if data is None else "data"
    return f"""\
fit = ex.fit_repairs({observed}, {fit.process!r}, rates={fit.rates!r}, after={settings.after!r})
print(fit, fit.probability_worse, fit.mtbf, sep="\\n")
forecast = fit.forecast({settings.horizon!r}, points={POINTS[fit.process]})
print(forecast, forecast.summary().to_string(), *forecast.warnings, sep="\\n")"""
