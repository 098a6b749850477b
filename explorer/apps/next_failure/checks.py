"""The tab that asks whether the inverse Weibull suits the data."""

import numpy as np

from explorer.charts import Axis, Chart, Line, Steps, View
from explorer.charts.chart import Mark
from explorer.charts.total_time import total_time_chart
from explorer.charts.words import number, titled
from explorer.data.columns import data_cache
from explorer.data.kaplan_meier import kaplan_meier
from explorer.data.life import LifeData
from explorer.decisions import predictive_check
from explorer.errors import InputError
from explorer.models.inverse_weibull import InverseWeibull, kolmogorov_smirnov
from explorer.models.inverse_weibull.goodness import KolmogorovSmirnov, is_type_ii
from explorer.numerics.arrays import safe_exp

_MOST_SIMULATED_UNITS, _MOST_STEPS = 5000, 300


def distribution_chart(data: LifeData, check: KolmogorovSmirnov) -> Chart:
    """The empirical and the fitted distribution function, with the largest gap between them."""
    best, (times, after) = InverseWeibull().maximum_likelihood(data), kaplan_meier(data)
    t = np.append(np.geomspace(times[0] / 1.3, times[-1], 90), check.time)
    fitted = np.exp(-safe_exp(best.log_rate - best.alpha * np.log(t)))
    at = int(np.searchsorted(times, check.time))
    sides = 1 - np.concatenate([[1], after])[at : at + 2]
    gap = [fitted[-1], sides[np.argmax(abs(sides - fitted[-1]))]]
    shown = np.unique(np.linspace(0, times.size - 1, min(times.size, _MOST_STEPS)).astype(int))
    marks: list[Mark] = [
        Steps(np.r_[t[0], times[shown]], np.r_[0, 1 - after[shown]], label="data", color="data"),
        Line(t[:-1], fitted[:-1], label="maximum likelihood"),
        Line([check.time] * 2, gap, label="largest gap", color="bad", width=3.5),
    ]
    return Chart(
        "distribution",
        "The Kolmogorov-Smirnov distance",
        Axis(titled("age", data.unit), "log"),
        Axis("share failed", low=0, high=1, percent=True),
        marks,
    )


@data_cache(maxsize=2)
def misfit_warnings(data: LifeData) -> tuple[str, ...]:
    """A caution for the other tabs, where the inverse Weibull plainly does not suit the data."""
    if not data.n_units or not predictive_check(InverseWeibull.default(data).fit(data)).warning:
        return ()
    return (
        "The inverse Weibull fits this data badly, so doubt these figures. See “Does it fit?”, or "
        "compare models on “Your data”.",
    )


@data_cache(maxsize=2)
def checks_view(data: LifeData, simulations: int) -> View:
    notes = [
        "These checks use all the data, whatever r and the priors. A total-time curve that bends "
        "down and then up suggests a hazard that rises and then falls, like this model's.",
        "“Your data” compares the inverse Weibull with other models.",
    ]
    charts = [total_time_chart(data)]
    simulate = is_type_ii(data) and data.n_units <= _MOST_SIMULATED_UNITS
    try:
        check = kolmogorov_smirnov(data, simulations=simulations * simulate)
    except InputError:
        headline = "The Kolmogorov-Smirnov check needs distinct failure times and no inspections."
        if data.entry is not None:
            headline = "The Kolmogorov-Smirnov check needs units that were watched from new."
        return View(headline, charts, notes=notes, data=data.describe())
    headline = f"The fit misses the data by up to {number(100 * check.distance)} percentage points"
    findings = []
    if (p := check.fitted_p_value) is None:
        headline += "."
    elif p <= 0.05:
        sign = "≤" if p < 1.5 / (simulations + 1) else "="
        headline += f": too far for an inverse Weibull (p {sign} {number(p, 2, trim=True)})."
    else:
        headline += f", as an inverse Weibull sample may (p = {p:.2f})."
    if check.p_value is not None:
        usual = number(check.p_value, 2) if check.p_value > 1e-6 else "below 10⁻⁶"
        findings.append(
            f"The textbook p-value, which the paper uses, is {usual}. It flatters the fit, since "
            "it forgets that α and λ were chosen to match this data."
        )
    return View(
        headline,
        [*charts, distribution_chart(data, check)],
        findings=findings,
        notes=notes,
        data=data.describe(),
        method="maximum likelihood" + f", and {simulations} simulated refits" * simulate,
    )
