"""What each tab shows."""

from dataclasses import dataclass, replace

import numpy as np

from explorer.apps import _prior_doubts as doubts
from explorer.apps._shared import b_life_sentence, longest_time, rounded
from explorer.apps.competing_risks import controls
from explorer.charts import Axis, Chart, Contours, Line, Points, Rule, Table, View
from explorer.charts.causes import cause_chart, hazard_chart
from explorer.charts.chart import Mark
from explorer.charts.palette import cause_color
from explorer.charts.standard import (
    age_grid,
    credible_levels,
    density_chart,
    moment_notes,
    reliability_chart,
    summary_table,
)
from explorer.charts.words import moment, number, percent, plural, subscript, titled
from explorer.data.columns import data_cache
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.poly_weibull import PolyWeibull
from explorer.models.poly_weibull.exact.approximation import approximate_scale
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.base import Distribution
from explorer.widgets.controls import Settings

TABS = {
    "posterior": "Posterior",
    "causes": "Hazard and causes",
    "quantiles": "Quantile approximation",
    "numbers": "Moments and intervals",
}
_LEVELS = np.array([0.01, 0.025, 0.05, *np.linspace(0.1, 0.9, 9), 0.95, 0.975, 0.99])
_CONTOUR_NODES = 44


@data_cache(maxsize=4)
def fit(model: PolyWeibull, data: LifeData) -> PolyWeibullPosterior:
    return model.fit(data)


@dataclass(frozen=True)
class _Scene:
    settings: Settings
    post: PolyWeibullPosterior
    unit: str
    end: float
    truth: tuple[tuple[float, float], ...]

    @property
    def prior(self) -> PolyWeibullPosterior:
        return fit(self.post.model, _NO_DATA)

    @property
    def digits(self) -> int:
        return 4 if self.post.method == "exact" else 3

    def scales(self) -> dict[str, Distribution]:
        return {f"θ{subscript(j)}": self.post[name] for j, name in enumerate(self.post.names, 1)}

    def true_curve(self, hazard: bool) -> list[Mark]:
        if not self.truth:
            return []
        (shapes, scales), t = np.array(self.truth).T, age_grid(self.end)
        loads = (t[:, None] / scales) ** shapes
        y = loads @ shapes / t if hazard else np.exp(-loads.sum(axis=1))
        return [Line(t, y, label="truth", color="truth", dash="dashed", width=1.6, fit=False)]


_NO_DATA = LifeData()
_BORROWED_PRIOR = (
    "The prior is still the example's, stretched to your times, and it is strong. Set it to what "
    "you know, or use “Your data”, whose prior is weak."
)


def view(settings: Settings, data: LifeData | None) -> View:
    full, seen = controls.full_data(settings, data), controls.fitted_data(settings, data)
    post, truth = fit(controls.model(settings), seen), controls.truth(settings, data)
    scene = _Scene(settings, post, full.unit, rounded(1.1 * longest_time(full), 2), truth)
    shown = _TAB_VIEWS[settings.tab](scene)
    origin = "simulated" if truth else "simulated by Berger and Sun (1992)" if data is None else ""
    ignored = ["This page ignores the recorded causes; “Your data” uses them."] * bool(full.causes)
    borrowed = [_BORROWED_PRIOR] * (data is not None and controls.prior_untouched(settings, data))
    shown = replace(
        shown,
        headline=f"{b_life_sentence(post.predictive, full.unit)} {shown.headline}".strip(),
        warnings=[*post.warnings, *borrowed, *ignored, *shown.warnings],
        data=", ".join(filter(None, [seen.describe(), origin])),
        method="the exact recursion" if post.method == "exact" else post.method,
    )
    return doubts.with_prior_doubts(shown, post, doubts.b_life(post.predictive))


def _posterior(scene: _Scene) -> View:
    post, prior, charts = scene.post, scene.prior, []
    for j, name in enumerate(post.names):
        symbol = f"θ{subscript(j + 1)}"
        true = [Rule(scene.truth[j][1], label="truth", color="truth")] if scene.truth else []
        title = f"Scale {symbol}: the age by which cause {j + 1} alone kills 63%"
        title = title if len(post.names) < 3 else f"Scale {symbol} of cause {j + 1}"
        label, color = titled(symbol, scene.unit), cause_color(j)
        charts.append(
            density_chart(
                name, title, label, post[name], prior[name], color=color, log=True, extra=true
            )
        )
    if len(charts) > 1:
        charts.append(_joint_chart(scene, charts))
    extra = scene.true_curve(hazard=False)
    life = reliability_chart(
        post.predictive, scene.end, scene.unit, data=post.data, prior=prior.predictive, extra=extra
    )
    return View("", [*charts, life])


def _joint_chart(scene: _Scene, densities: list[Chart]) -> Chart:
    across, up = scene.settings.across - 1, scene.settings.up - 1
    up = up if up != across else (across + 1) % len(densities)
    first, second = densities[across], densities[up]
    marks: list[Mark] = []
    for index, (label, post) in enumerate({"prior": scene.prior, "posterior": scene.post}.items()):
        x, y = (_coarser(chart.marks[index]) for chart in (first, second))
        density = post.log_scale_grid(first.key, x, second.key, y)
        cell = np.log(x[1] / x[0]) * np.log(y[1] / y[0])
        # A prior may reach far past its grid, and then its outer contours are not on it.
        held = density.sum() * cell
        levels = credible_levels(density, [mass / held for mass in (0.95, 0.8, 0.5) if mass < held])
        shaded = label == "posterior"
        marks.append(
            Contours(
                x,
                y,
                density,
                levels if shaded else levels[:1],
                label=label,
                color=label,
                fill=shaded,
                fit=shaded or len(levels) == 3,
            )
        )
    if scene.truth:
        true = scene.truth[across][1], scene.truth[up][1]
        marks.append(Points(*true, label="truth", color="truth", symbol="cross", size=5))
    title = "Both scales: 50, 80 and 95% regions"
    return Chart("joint", title, first.x, second.x, marks, alt="The prior's outline is its 95%")


def _coarser(curve: Mark) -> Array:
    assert isinstance(curve, Line)
    x = np.asarray(curve.x)
    return np.exp(np.linspace(np.log(x[0]), np.log(x[-1]), _CONTOUR_NODES))


def _causes(scene: _Scene) -> View:
    post, data = scene.post, scene.post.data
    names = [f"cause {j}" for j in range(1, len(post.names) + 1)]
    hazard = hazard_chart(post.predictive, scene.end, scene.unit, names, scene.true_curve(True))
    failed = ~data.is_suspension
    if not failed.any():
        return View("No unit has failed yet.", [hazard])
    shares = post.cause_probabilities()
    expected = data.count[failed] @ shares
    blame = (
        f"Cause {expected.argmax() + 1} killed about {expected.max():,.0f} of the "
        f"{plural(round(expected.sum()), 'failed unit')}."
    )
    units = cause_chart(data.times[failed], data.count[failed], shares, names, scene.unit)
    return View(blame * (len(names) > 1), [replace(hazard, wide=True), replace(units, wide=True)])


def _quantiles(scene: _Scene) -> View:
    steps = {"start": 0, "steps": scene.settings.steps, "exact": None}[scene.settings.match]
    curves: list[Mark] = []
    errors: list[Mark] = [Rule(0, "y", color="prior", dash="solid")]
    rows, colors, warnings, worst = [], [], [], []
    for j, (symbol, law) in enumerate(scene.scales().items()):
        exact, color = np.clip(law.ppf(_LEVELS), 1e-300, 1e300), cause_color(j)
        curves.append(Line(_LEVELS, exact, label=f"{symbol} exact", color=color))
        try:
            near = approximate_scale(law, scene.settings[f"beta{j + 1}"], steps)
        except InputError as error:
            warnings.append(f"{symbol}: {error}")
            continue
        approximate = near.ppf(_LEVELS)
        error_share = approximate / exact - 1
        label = f"{symbol} approximate"
        curves.append(Points(_LEVELS, approximate, label=label, color=color, symbol="ring", size=4))
        errors.append(Line(_LEVELS, error_share, label=symbol, color=color))
        pairs = [f"{number(exact[i], 4)} / {number(approximate[i], 4)}" for i in (1, 7, -2)]
        rows.append([symbol, number(near.a, 6), number(near.b, 6), *pairs])
        colors.append(color)
        worst.append(np.abs(error_share).max())
    level = Axis("probability below", low=0, high=1, percent=True)
    charts = [
        Chart(
            "quantiles",
            "Exact and approximate quantiles",
            level,
            Axis(titled("scale θ", scene.unit), "log"),
            curves,
        ),
        Chart(
            "quantile-error",
            "Error of the approximation",
            level,
            Axis("approximate ÷ exact − 1", percent=True),
            errors,
        ),
    ]
    header = ["", "matched a", "matched b", "2.5%", "50%", "97.5%"]
    table = Table("matched", "Quantiles, exact / approximate", header, rows, colors=colors)
    if not rows:
        return View("", charts[:1], warnings=warnings)
    largest = max(worst)
    verdict = f"The approximation is off by up to {percent(largest) if largest > 1e-6 else '0%'}."
    return View(verdict, charts, [table], warnings=warnings)


def _numbers(scene: _Scene) -> View:
    post, scales, digits = scene.post, scene.scales(), scene.digits
    colors = [cause_color(j) for j in range(len(scales))]
    title = titled("Posterior of the scales", scene.unit)
    before = {symbol: scene.prior[name] for symbol, name in zip(scales, post.names, strict=True)}
    tables = [
        summary_table(scales, digits=digits, colors=colors, title=title),
        summary_table(
            before,
            colors=["prior"] * len(scales),
            key="prior",
            title=titled("Prior of the scales", scene.unit),
        ),
    ]
    symbols, rows = list(scales), []
    for j, k in zip(*np.triu_indices(len(scales), 1), strict=True):
        covariance = post.covariance(post.names[j], post.names[k])
        spread = scales[symbols[j]].std() * scales[symbols[k]].std()
        correlation = covariance / spread if np.isfinite(spread) else np.inf
        if abs(correlation) < 1e-9:  # Independent, but for rounding.
            covariance = correlation = 0
        rows.append(
            [f"{symbols[j]}, {symbols[k]}", moment(covariance, digits), moment(correlation)]
        )
    if rows:
        header = ["", "covariance", "correlation"]
        tables.append(Table("covariance", "Pairs of scales", header, rows, wide=False))
    expected = enumerate(post.expected_failures(), 1)
    rows = [[f"expected failures from cause {j}", f"{count:,.2f}"] for j, count in expected]
    if post.log_evidence is not None:
        rows.append(["log evidence", f"{post.log_evidence:,.{digits - 1}f}".replace("-", "−")])
    tables.append(
        Table("evidence", "Causes and evidence", ["", ""], rows, colors=colors, wide=False)
    )
    return View("", tables=tables, notes=moment_notes(scales))


_TAB_VIEWS = {
    "posterior": _posterior,
    "causes": _causes,
    "quantiles": _quantiles,
    "numbers": _numbers,
}
