"""The charts and tables that any posterior gets."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from explorer.charts.chart import Axis, Band, Chart, Line, Mark, Steps
from explorer.charts.view import Table
from explorer.charts.words import between, moment, number, percent, titled
from explorer.data.columns import data_cache
from explorer.data.kaplan_meier import kaplan_meier, starting_age
from explorer.data.life import LifeData
from explorer.models.predictive import Predictive
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.base import Distribution

#: Posterior points behind a live band or interval: about two digits, in a millisecond.
LIVE_POINTS = 2048
_BAND_PLACES = np.linspace(0, 1, 24) ** 1.3
_BAND_ERROR = 0.005
_MOST_STEPS = 300
_BODY_LEVELS = np.array([0.0005, 0.25, 0.5, 0.75, 0.9995])


def density_grid(law: Distribution, log: bool = False, size: int = 81) -> Array:
    """Points that show a distribution's body, without chasing a heavy tail."""
    return _points(*_body(law, log), size, log)


def _body(law: Distribution, log: bool) -> tuple[float, float]:
    """The ends of `density_grid`, as logarithms if `log`."""
    marks = law.ppf(_BODY_LEVELS).tolist()
    if marks[-1] == math.inf:
        # The chance of "never" has no density, so show the body of the rest.
        finite = law.cdf(1e300)
        marks = np.minimum(law.ppf(finite * _BODY_LEVELS), 1e300).tolist() if finite else [1.0] * 5
    if log:
        marks = [math.log(min(max(value, 1e-250), 1e250)) for value in marks]
    low, first, middle, third, high = marks
    if not log:
        reach = 7 * (third - first) or 0.05 * abs(middle) or 1
        return max(low, middle - reach), min(high, middle + reach)
    reach = 5 * (third - first)
    return max(low, middle - reach) - 1e-6, min(high, middle + reach) + 1e-6


def _points(low: float, high: float, size: int, log: bool) -> Array:
    points = low + (high - low) / (size - 1) * np.arange(size)
    return np.exp(points) if log else points


def density_line(law: Distribution, x: Array, log: bool = False, **style: object) -> Line:
    """The density on `x`; on a log axis, that of the logarithm, so areas stay probabilities."""
    return Line(x, law.pdf(x) * x if log else law.pdf(x), **style)  # type: ignore[arg-type]


def density_chart(
    key: str,
    title: str,
    label: str,
    posterior: Distribution,
    prior: Distribution | None = None,
    *,
    color: str = "posterior",
    log: bool = False,
    extra: Sequence[Mark] = (),
) -> Chart:
    """A posterior density over its prior. A far wider prior is shown only near the posterior."""
    low, high = _body(posterior, log)
    x = _points(low, high, 81, log)
    marks: list[Mark] = []
    if prior is not None:
        first, last = _body(prior, log)
        reach = (1.5 if log else 0.6) * (high - low)
        ends = min(max(first, low - reach), low), max(min(last, high + reach), high)
        wide = _points(*ends, 91, log)
        marks.append(
            density_line(prior, wide, log, label="prior", color="prior", fill=True, width=1.6)
        )
    curve = density_line(posterior, x, log, label="posterior", color=color, fill=True)
    alt = f"The posterior peaks near {number(x[np.argmax(curve.y)])}."
    if posterior.ppf(_BODY_LEVELS[-1]) == math.inf and (never := posterior.sf(1e300)):
        alt = f"{alt * (never < 1)} It is infinite with probability {percent(never)}.".strip()
    return Chart(
        key,
        title,
        Axis(label, "log" if log else "linear"),
        Axis("density per log unit" if log else "density", low=0),
        [*marks, curve, *extra],
        alt=alt,
    )


def credible_levels(density: Array, masses: Sequence[float] = (0.95, 0.8, 0.5)) -> list[float]:
    """The heights whose contours enclose these shares of a density on an even grid."""
    heights = np.sort(density, axis=None)[::-1]
    totals = np.cumsum(heights)
    return np.interp(np.multiply(masses, totals[-1]), totals, heights).tolist()


def age_grid(end: float, size: int = 72) -> Array:
    """Ages up to `end`, closer together near zero, where early failures bend the curves."""
    return end * (np.arange(1, size + 1) / size) ** 2


def live_band(life: Predictive, t: Array, level: float = 0.9, hazard: bool = False) -> Band:
    """The credible band of the reliability or the hazard, at slider speed.

    It is computed at a few of the ages and joined in log-log, where it is usually nearly straight.
    Around a bend, as at a threshold or between the parts of a mixture, every age is computed.
    """

    def log_limits(ages: Array) -> Array:
        if hazard:
            limits = np.array(life.hazard_band(ages, level, points=LIVE_POINTS))
        else:
            limits = -np.log(np.maximum(life.band(ages, level, points=LIVE_POINTS), 1e-300))
        return np.log(np.clip(limits, 1e-300, 1e300))

    x, nodes = np.log(t), np.unique((_BAND_PLACES * (t.size - 1)).astype(int))
    found = log_limits(t[nodes])
    logs = np.array([np.interp(x, x[nodes], edge) for edge in found])
    if nodes.size > 2:
        # The second derivative at each node bounds the error of the chords on either side.
        steps = np.maximum(np.diff(x[nodes]), 1e-12)
        bends = np.abs(np.diff(np.diff(found) / steps)).max(axis=0) * 2 / (steps[1:] + steps[:-1])
        errors = np.maximum(np.r_[0, bends], np.r_[bends, 0]) * steps**2 / 8
        rough = np.r_[np.repeat(errors > _BAND_ERROR, np.diff(nodes)), False]
        rough[nodes] = False
        if rough.any():
            logs[:, rough] = log_limits(t[rough])
    low, high = np.exp(logs)
    low, high = (low, high) if hazard else (np.exp(-low), np.exp(-high))
    return Band(t, low, high, label=f"{level:.0%} credible band")


def kaplan_meier_steps(data: LifeData, life: Predictive | None = None) -> list[Mark]:
    """The Kaplan-Meier steps, thinned to what a screen can show; none where they do not apply.

    Where no unit was watched from new, they start on the curve of `life`, or else at 1.
    """
    if not data.n_failures or data.n_left or data.n_interval or data.truncation is not None:
        return []
    x, y = _steps(data)
    if not x[0]:
        return [Steps(x, y, label="Kaplan-Meier", color="data", fit=False)]
    y = y * (1 if life is None else life.sf(x[0]))
    return [Steps(x, y, label=f"Kaplan-Meier from {number(x[0])}", color="data", fit=False)]


@data_cache(maxsize=2)
def _steps(data: LifeData) -> tuple[Array, Array]:
    after = starting_age(data)
    (times, reliability), start = kaplan_meier(data, after), max(after, data.entry_ages.min())
    shown = np.arange(times.size - 1, -1, -math.ceil(times.size / _MOST_STEPS))[::-1]
    return np.concatenate([[start], times[shown]]), np.concatenate([[1], reliability[shown]])


def reliability_chart(
    life: Predictive,
    end: float,
    unit: str = "",
    *,
    data: LifeData | None = None,
    prior: Predictive | None = None,
    extra: Sequence[Mark] = (),
    key: str = "reliability",
    title: str = "Chance that a new unit survives",
) -> Chart:
    """The predictive reliability up to the age `end`, with its band, the data and the prior."""
    t = age_grid(end)
    survival, ages = life.sf(t), np.concatenate([[0], t])
    marks: list[Mark] = [live_band(life, t)]
    if prior is not None:
        before = np.concatenate([[1], prior.sf(t)])
        marks.append(Line(ages, before, label="prior", color="prior", width=1.6))
    marks += kaplan_meier_steps(data, life) if data is not None else []
    marks.append(Line(ages, np.concatenate([[1], survival]), label="predictive"))
    return Chart(
        key,
        title,
        Axis(titled("age", unit), low=0, high=end),
        Axis("reliability", low=0, high=1, percent=True),
        [*marks, *extra],
        alt=f"It falls to {survival[-1]:.0%} at {number(end)} {unit}",
    )


def summary_table(
    laws: Mapping[str, Distribution],
    *,
    digits: int = 4,
    colors: Sequence[str] = (),
    key: str = "summary",
    title: str = "Moments and intervals",
) -> Table:
    """A row of median, mean, sd, and 95% intervals for each labelled distribution."""
    header = ["", "median", "mean", "sd", "95% equal-tail", "95% highest density"]
    rows = []
    for label, law in laws.items():
        low, median, high = law.ppf([0.025, 0.5, 0.975])
        moments = [moment(value, digits) for value in (law.mean(), law.std())]
        intervals = [between(ends, digits=digits) for ends in ((low, high), law.hpd(0.95))]
        rows.append([label, number(median, digits), *moments, *intervals])
    return Table(key, title, header, rows, colors=colors)


def moment_notes(laws: Mapping[str, Distribution]) -> list[str]:
    """Why some moments in `summary_table` do not exist."""
    return [
        f"The {'sd' if np.isfinite(law.mean()) else 'mean'} of {label} does not exist: "
        f"{law.moment_note or 'it is beyond the largest floating-point number'}."
        for label, law in laws.items()
        if "not known" not in law.moment_note and not np.isfinite(law.std())
    ] + [
        f"For {label}, {law.moment_note}."
        for label, law in laws.items()
        if "not known" in law.moment_note
    ]
