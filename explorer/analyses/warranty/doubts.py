"""Reasons to doubt a warranty forecast, as sentences that say what to do."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from explorer.analyses.warranty.forecast import WarrantyForecast

_PROPER_NAMES = {"weibull": "Weibull", "frechet": "Fréchet", "weibull3": "three-parameter Weibull"}
_FEW_RETURNS = 5


def forecast_warnings(forecast: "WarrantyForecast") -> tuple[str, ...]:
    return tuple(doubts(forecast).values())


def doubts(forecast: "WarrantyForecast") -> dict[str, str]:
    """The warnings by their subject, the gravest first."""
    found = {
        "limit": _records_stop(forecast),
        "prior": _few_returns(forecast),
        "cohorts": _cohorts(forecast),
        "periods": _periods(forecast),
        "misfit": _misfit(forecast),
        "rival": _rival(forecast),
        "reach": _reach(forecast),
        "convention": _convention(forecast),
    }
    return {subject: text for subject, text in found.items() if text}


def family_name(family: Any) -> str:
    return _PROPER_NAMES.get(family, str(getattr(family, "name", family)))


def rounded(count: float, width: float | None = None) -> str:
    """Three digits of a count, or more where its interval is as narrow as `width`."""
    if count < 99.5:
        return f"{count:.{(0 < count < 9.95) * 1}f}"
    digits = 3 if width is None else max(3, len(f"{count:.0f}") - len(f"{width:.0f}") + 2)
    return f"{float(f'{count:.{digits}g}'):,.0f}"


def whole_range(low: float, high: float) -> str:
    return " to ".join(rounded(end, high - low).removesuffix(".0") for end in (low, high))


def _records_stop(forecast: "WarrantyForecast") -> str:
    age = forecast.fit.records.stops_at
    if age is None or (forecast.limit is not None and forecast.limit <= age):
        return ""
    return (
        f"The records seem to stop following units at age {age}, but the forecast counts later "
        f"failures too. If the warranty ends there, set its limit to {age}."
    )


def _few_returns(forecast: "WarrantyForecast") -> str:
    post = forecast.fit.posterior
    returns = post.data.n_units - post.data.n_suspensions
    if 0 < returns < _FEW_RETURNS:
        return (
            f"With only {returns} return{'s' * (returns > 1)}, the prior decides much of the "
            "forecast. Plan on the interval, not on the expected number."
        )
    # With one age in the forecast as in the fit, the shape of the life plays no part.
    return "" if forecast.reach <= 1 and returns else " ".join(post.warnings)


def _cohorts(forecast: "WarrantyForecast") -> str:
    if (check := forecast.fit.cohorts) is None:
        return ""
    parts = []
    if (apart := forecast.unusual_apart) is not None:
        names = [label for label in check.unusual if label not in forecast.fit.apart]
        if len(names) == 1:
            more = "more" if names[0] in check.high else "less"
            start = f"Cohort {names[0]} returns {more} than the others. At its own rate"
        else:
            shown = ", ".join(names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3)
            start = f"Cohorts {shown} return unlike the others. At their own rates"
        low, high = apart.total.interval(0.9)
        verdict = (
            "so the pooled interval cannot be trusted: set unusual cohorts apart"
            if forecast.differs_from(apart)
            else "which is much the same"
        )
        parts.append(
            f"{start} the forecast is {rounded(apart.total.mean(), high - low)} "
            f"({whole_range(low, high)}), {verdict}."
        )
    if check.spread:
        parts.append(
            f"{'The other cohorts' if check.unusual else 'The cohorts'} differ in rate by about "
            f"{check.spread:.0%}, more than chance allows. The forecast takes them as alike, so "
            "its interval is too narrow: allow a wider margin."
        )
    return " ".join(parts)


def _misfit(forecast: "WarrantyForecast") -> str:
    fit, own = forecast.fit, family_name(forecast.fit.family)
    if fit.family not in fit.alike:
        best = forecast.by_family[fit.alike[0]]
        return (
            f"The {family_name(best.fit.family)} fits clearly better than the {own}, and expects "
            f"{rounded(best.total.mean())} returns. Choose that family."
        )
    if fit.age_check.p_value < 0.01:
        return (
            f"The {own} misses the pattern of returns by age, so the interval is too narrow. "
            "Compare the families, and check the limit and any delay in reporting."
        )
    return ""


def _rival(forecast: "WarrantyForecast") -> str:
    if (rival := forecast.rival) is None or forecast.fit.family not in forecast.fit.alike:
        return ""
    low, high = rival.total.interval(0.9)
    return (
        f"The {family_name(rival.fit.family)} fits about as well, and expects "
        f"{rounded(rival.total.mean(), high - low)} returns ({whole_range(low, high)}). "
        "Plan for both."
    )


def _reach(forecast: "WarrantyForecast") -> str:
    oldest = forecast.fit.oldest
    if forecast.reach <= 1.5 * oldest or forecast.share_beyond < 0.25:
        return ""
    advice = "Forecast fewer periods" + ", or set the warranty's limit" * (forecast.limit is None)
    return (
        f"The forecast runs to age {forecast.reach}, and the data only to {oldest}: "
        f"{forecast.share_beyond:.0%} of these returns rest on the family's form alone. {advice}."
    )


def _periods(forecast: "WarrantyForecast") -> str:
    check = forecast.fit.cohorts
    if check is None or not check.periods:
        return ""
    ago, seen, expected = check.periods[0]
    when = "the last period" if not ago else f"the period {ago} before the last"
    if ago and forecast.fit.records.calendar:
        when = forecast.name(-ago)
    advice = (
        "If its claims are not all in yet, the forecast is too low: take it out of the data."
        if not ago and seen < expected
        else "The forecast knows no seasons or campaigns: allow a wider margin."
    )
    usual = rounded(expected, abs(seen - expected))
    more = f" {len(check.periods)} periods are unusual." * (len(check.periods) > 1)
    return f"In {when}, {seen:,.0f} came back where other periods suggest {usual}.{more} {advice}"


def _convention(forecast: "WarrantyForecast") -> str:
    other = forecast.other_convention if forecast.fit.ages == "exact" else None
    if other is None or not forecast.differs_from(other):
        return ""
    return (
        "Exact ages put each return at the end of its period, which makes wear look steeper. "
        f"Interval ages expect {rounded(other.total.mean())} returns: use them unless you must "
        "match another program."
    )
