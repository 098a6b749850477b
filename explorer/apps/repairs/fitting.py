"""From the page's settings to a cached fit and forecast."""

from functools import lru_cache

from explorer.analyses.repairs import RepairFit, RepairForecast
from explorer.analyses.repairs.checks import Evidence
from explorer.analyses.repairs.fit import usual_rates, watched_after
from explorer.analyses.repairs.histories import Histories
from explorer.data.columns import data_cache
from explorer.data.examples.repairs import truck_repairs
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.widgets.controls import Settings

#: Renewal costs more at each point.
POINTS = {"power-law": 512, "renewal": 256}


@data_cache(maxsize=2)
def all_histories(data: LifeData | None) -> Histories:
    return Histories.of(truck_repairs() if data is None else data)


@data_cache(maxsize=4)
def weighed(data: LifeData | None, after: float) -> tuple[Histories, Evidence]:
    seen = watched_after(all_histories(data), after)
    return seen, Evidence(seen)


@data_cache(maxsize=8)
def _fit(data: LifeData | None, after: float, process: str, rates: str) -> RepairFit:
    seen, evidence = weighed(data, after)
    return RepairFit(seen, process, rates, evidence)


def fit_for(settings: Settings, data: LifeData | None, process: str = "") -> RepairFit:
    process = process or settings.process
    usual = usual_rates(weighed(data, settings.after)[0], process)
    return _fit(data, settings.after, process, settings.rates if usual == "own" else usual)


@lru_cache(maxsize=4)
def _forecast(fit: RepairFit, horizon: float) -> RepairForecast:
    return fit.forecast(horizon, points=POINTS[fit.process])


def forecast_for(settings: Settings, data: LifeData | None, process: str = "") -> RepairForecast:
    return _forecast(fit_for(settings, data, process), settings.horizon)


def other_forecast(settings: Settings, data: LifeData | None) -> RepairForecast | None:
    """Under the process that is not chosen, unless it cannot be fitted or its count runs away."""
    process = "power-law" if settings.process == "renewal" else "renewal"
    try:
        return forecast_for(settings, data, process)
    except InputError:
        return None
