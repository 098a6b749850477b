"""From the page's settings to a forecast, with each step cached."""

import re
from functools import lru_cache

from explorer.analyses.warranty import WarrantyFit, WarrantyForecast
from explorer.analyses.warranty.records import Records
from explorer.data.columns import data_cache
from explorer.data.examples.warranty import warranty_returns
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.widgets.controls import Settings

POINTS = 256
MOST_SHIPPED = 10**9


def shown_data(data: LifeData | None) -> LifeData:
    return warranty_returns() if data is None else data


@data_cache(maxsize=4)
def records_of(data: LifeData) -> Records:
    return Records(data)


def forecast_for(s: Settings, data: LifeData | None) -> WarrantyForecast:
    data = shown_data(data)
    # A limit past the data leaves the fit as it is.
    cut = s.limit if s.limit is not None and s.limit < records_of(data).oldest else None
    fit = _fit(data, s.family, s.convention, cut, s.unusual == "apart")
    return _forecast(fit, s.horizon, s.limit, _planned(s), s.first_period).at_cost(s.cost)


@data_cache(maxsize=64)
def _fit(data: LifeData, family: str, ages: str, limit: int | None, apart: bool) -> WarrantyFit:
    records = records_of(data)
    check = records.cohort_check
    return WarrantyFit(records, family, ages, limit, check.unusual if check and apart else ())


@lru_cache(maxsize=16)
def _forecast(
    fit: WarrantyFit,
    horizon: int,
    limit: int | None,
    plan: tuple[int, ...],
    first: str,
) -> WarrantyForecast:
    return fit.forecast(horizon, limit=limit, shipments=plan, first_period=first, points=POINTS)


def _planned(s: Settings) -> tuple[int, ...]:
    """The typed plan, and the steady shipments after it."""
    text = s.plan.strip()
    # "1,000" could be one shipment or two.
    if re.search(r"(?<!\d)\d{1,3},\d{3}(?!\d)", text) and re.search(r"\d,0\d\d|[\s;]", text):
        raise InputError("Write the plan without thousands marks, as in 1000, 1200.", "plan")
    plan = []
    for i, word in enumerate(filter(None, re.split(r"[\s,;]+", text)), 1):
        if not re.fullmatch(r"0|[1-9][0-9]{0,8}", word):
            raise InputError(
                f"Period {i} of the plan must be a whole number of units below "
                f"{MOST_SHIPPED:,}, not {word!r:.40}.",
                "plan",
            )
        plan.append(int(word))
    return tuple(plan + [s.shipments] * s.horizon)[: s.horizon]
