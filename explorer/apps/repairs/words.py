"""The page's sentences."""

from functools import lru_cache
from typing import Any

import numpy as np

from explorer.analyses.repairs import RepairFit, RepairForecast
from explorer.analyses.repairs.fit import CLEAR
from explorer.analyses.repairs.forecast import Count, a_year
from explorer.apps._sentences import LEVEL, chance, digits, with_interval
from explorer.charts.words import amount, between, number, plural
from explorer.data.life import LifeData

NAMES = {"power-law": "power law", "renewal": "renewal"}
COLORS = {"power-law": "posterior", "renewal": "other"}
MOST_WARNINGS = 3
# Forecasts whose means lie within this share of each other are said to agree.
_ALIKE = 0.1
# From this probability on, renewal is a rival that the headline must allow for.
_RIVAL = 0.25


def count(value: float) -> str:
    return f"{value:,.0f}" if value < 1000 else number(value)


@lru_cache(maxsize=4)
def _quantiles(law: Count) -> list[float]:
    return law.ppf([(1 - LEVEL) / 2, 0.5, (1 + LEVEL) / 2]).tolist()


def count_range(law: Count) -> str:
    return " to ".join(map(count, _quantiles(law)[::2]))


def count_with_interval(law: Count) -> str:
    """'90 (69 to 113)'."""
    low, median, high = map(count, _quantiles(law))
    return f"{median} ({low} to {high})"


def period(forecast: RepairForecast) -> str:
    """'the next year', only where ages are calendar time."""
    unit = forecast.fit.histories.unit
    if forecast.horizon == a_year(unit):
        return "the next year"
    length = number(forecast.horizon, 4, trim=True)
    if length == "1":
        return f"the next {unit.removesuffix('s') or 'unit of age'}"
    return f"the next {length} {unit or 'units of age'}"


def trend(fit: RepairFit) -> str:
    """Whether it is getting worse. The power law is named where it is itself in doubt."""
    worse = fit.probability_worse
    assert worse is not None
    subject = "the machine is" if fit.histories.n_machines == 1 else "the machines are"
    if worse >= CLEAR:
        found = f"{subject} getting worse (probability {chance(worse)})"
    elif worse <= 1 - CLEAR:
        found = f"{subject} getting better (probability {chance(1 - worse)})"
    else:
        found = f"no trend is clear (probability of getting worse {chance(worse)})"
    if fit.check.missed or fit.supported == "renewal":
        return f"By the power law, which fits poorly, {found}"
    if (fit.probability_renewal or 0) > _RIVAL:
        return f"By the power law, {found}"
    return found[0].upper() + found[1:]


def coming(forecast: RepairForecast) -> str:
    law, machines = forecast.total, forecast.fit.histories.n_machines
    median = _quantiles(law)[1]
    whose = "" if machines == 1 else f" of the {machines:,} machines"
    about = f"about {count(median)} repair{'s' * (median != 1)}" if median else "probably no repair"
    return f"{about}{whose} in {period(forecast)}; 90% interval {count_range(law)}"


def headline(forecast: RepairForecast) -> str:
    fit = forecast.fit
    if fit.process == "renewal":
        return f"If each repair makes a machine as good as new, expect {coming(forecast)}."
    return f"{trend(fit)}: expect {coming(forecast)}."


def mtbf(fit: RepairFit) -> str:
    law, seen = fit.mtbf, fit.histories
    when = "in the long run is" if fit.process == "renewal" else "is now"
    each = " per machine" * (seen.n_machines > 1)
    return (
        f"The mean time between failures {when} {amount(law.median(), seen.unit, digits(law))}"
        f"{each} (90% interval {between(law.interval(LEVEL), digits=digits(law))})."
    )


def shape(fit: RepairFit) -> str:
    if fit.process == "power-law":
        return f"The shape is {with_interval(fit.shape)}; a shape above 1 means getting worse."
    return (
        f"The gaps between repairs have the Weibull shape {with_interval(fit.shape)}; a shape "
        "above 1 means wear between repairs, and one below 1 means bursts."
    )


def support(fit: RepairFit) -> str:
    renewal = fit.probability_renewal
    if renewal is None:
        return "Renewal cannot be fitted, since no whole gap between repairs was seen."
    if fit.supported == "renewal":
        return f"The data supports renewal over the power law (probability {chance(renewal)})."
    if fit.supported:
        return f"The data supports the power law over renewal (probability {chance(1 - renewal)})."
    return (
        "The data does not settle whether repairs make a machine as good as new (probability "
        f"{chance(renewal)})."
    )


def other_reading(forecast: RepairForecast, other: RepairForecast | None) -> str:
    if other is None:
        return support(forecast.fit)
    name = "Renewal" if other.fit.process == "renewal" else "The power law"
    low, high = sorted([forecast.total.mean(), other.total.mean()])
    if high - low <= _ALIKE * high:
        return f"{support(forecast.fit)} Both give about the same forecast."
    return f"{support(forecast.fit)} {name} would forecast {count_with_interval(other.total)}."


def differences(fit: RepairFit) -> str:
    """Empty for one machine."""
    differ = fit.probability_machines_differ
    if differ is None:
        return ""
    if differ >= CLEAR:
        found = f"The machines differ by more than luck (probability {chance(differ)})."
    elif differ <= 1 - CLEAR:
        found = f"The machines seem alike (probability {chance(1 - differ)})."
    else:
        found = (
            f"The data does not settle whether the machines differ (probability {chance(differ)})."
        )
    if fit.rates == "common":
        return found
    spread = fit.posterior["spread"]
    low, median, high = spread.ppf([(1 - LEVEL) / 2, 0.5, (1 + LEVEL) / 2])
    return (
        f"{found} The standard deviation of their rates is {median:.0%} of the mean ({low:.0%} to "
        f"{high:.0%}), and the forecasts allow for that."
    )


def assumptions(fit: RepairFit) -> list[str]:
    seen = fit.histories
    notes = ["The forecast takes every machine to run for the whole horizon from its last age."]
    if fit.process == "renewal" and (late := int(np.isnan(seen.renewed).sum())):
        notes.append(
            f"For {plural(late, 'machine')} first watched late, renewal leaves out the time up to "
            "the first repair. With none seen, the forecast counts from the start of watching."
        )
    return notes


def provenance(fit: RepairFit, after: float, data: LifeData | None) -> dict[str, Any]:
    """The `data` and `method` of a view."""
    seen = fit.histories
    described = "simulated trucks, " * (data is None) + seen.describe()
    rates = {"own": " with a rate for each machine", "common": " with a common rate"}[fit.rates]
    process = "power-law process" if fit.process == "power-law" else "Weibull renewal process"
    route = "importance sampling" if fit.posterior.method == "importance" else "quadrature"
    return {
        "data": described + f", after the age {number(after, 6, trim=True)}" * (after > 0),
        "method": f"{process}{rates * (seen.n_machines > 1)}; weak priors; {route}",
    }
