"""What each tab shows."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from explorer.apps import _pairs
from explorer.apps import _prior_doubts as doubts
from explorer.apps._pairs import COMMON_COLOR, COMPONENT_COLORS, SYSTEM_COLORS, age_words, estimate
from explorer.apps._shared import rounded
from explorer.apps.fail_together import controls
from explorer.charts import Axis, Bars, Chart, Line, Points, Rule, Table, View
from explorer.charts.chart import Mark
from explorer.charts.standard import density_chart, density_grid, density_line
from explorer.charts.words import between, moment, number, percent, subscript, titled
from explorer.data.columns import data_cache
from explorer.data.paired import PairedData
from explorer.errors import InputError
from explorer.models.marshall_olkin import MarshallOlkin, equal_shape_test
from explorer.models.marshall_olkin.posterior import MarshallOlkinPosterior
from explorer.models.priors import Discrete, Gamma
from explorer.numerics.distributions.base import Distribution
from explorer.widgets.controls import Settings

TABS = {
    "pair": "The pair",
    "components": "The components",
    "shocks": "The three shocks",
    "decisions": "Decisions",
}
_MOST_TIMELINES = 12
_METHODS = {"exact": "the exact mixture", "quadrature": "quadrature"}


@data_cache(maxsize=4)
def fit(model: MarshallOlkin, data: PairedData) -> MarshallOlkinPosterior:
    return model.fit(data)


def posterior(settings: Settings, data: PairedData | None = None) -> MarshallOlkinPosterior:
    seen = _pairs.censored(settings, controls.full_data(settings, data))
    return fit(controls.model(settings, data), seen)


@dataclass(frozen=True)
class _Scene:
    settings: Settings
    post: MarshallOlkinPosterior
    unit: str
    longest: float
    simulated: bool

    @property
    def end(self) -> float:
        return rounded(1.6 * self.longest, 2)

    def truth(self, value: float) -> list[Mark]:
        return [Rule(value, label="truth", color="truth")] if self.simulated else []


def view(settings: Settings, data: PairedData | None) -> View:
    full, post = controls.full_data(settings, data), posterior(settings, data)
    simulated = controls.is_simulated(settings, data)
    scene = _Scene(settings, post, full.unit, _pairs.longest_time(full), simulated)
    shown, warnings, described = (
        _TAB_VIEWS[settings.tab](scene),
        list(post.warnings),
        post.data.describe(),
    )
    if len(full.stress_levels) == 1:
        described += f" (stress {number(full.stress_levels[0], 4, trim=True)})"
    if data is None:
        # A caution about the example itself is small print; on one's own data it is news.
        inspected = [warning for warning in warnings if "inspections" in warning]
        warnings = [warning for warning in warnings if warning not in inspected]
        shown = replace(shown, notes=[*shown.notes, *inspected * (settings.tab == "pair")])
        described += ", simulated" if simulated else ", from Nelson's motors as in Lu (1991)"
        described += "; the separate tests were simulated by Lu" * bool(post.model.tests)
    elif settings.shape != "range":
        warnings.append(
            "The two estimates of β come from these same pairs, so β looks surer than it is."
        )
    shown = replace(shown, warnings=warnings, data=described, method=_METHODS[post.method])
    figure = doubts.Figure("how often pairs fail together", post.common_shares)
    if settings.tab == "decisions":
        figure = doubts.reliability(post.parallel, settings.mission)
    return doubts.with_prior_doubts(shown, post, figure)


def overrating(post: MarshallOlkinPosterior, age: float) -> tuple[float, float]:
    """The chance that a redundant pair has failed: as it is, and if independent."""
    return post.parallel.cdf(age), post.parallel_if_independent.cdf(age)


def _pair(scene: _Scene) -> View:
    post, mission = scene.post, scene.settings.mission
    real, hoped = overrating(post, mission)
    t = _pairs.curve_ages(scene.end)
    independent = _pairs.live_sf(post.parallel_if_independent, t).mean(axis=1)
    marks = [
        *_pairs.survival_marks(
            post.series, scene.end, "series", SYSTEM_COLORS["series"], post.data.series()
        ),
        *_pairs.survival_marks(
            post.parallel, scene.end, "parallel", "posterior", post.data.parallel()
        ),
        Line(t, independent, label="if independent", dash="dashed", width=1.8),
    ]
    systems = _pairs.survival_chart(
        "systems", "Chance that a new pair survives", scene.end, scene.unit, marks
    )
    observed = _timelines if 0 < post.data.n_pairs <= _MOST_TIMELINES else _scatter
    low, median, high = post["common_cause"].ppf([0.05, 0.5, 0.95])
    return View(
        f"{percent(median)} of pairs fail together; 90% interval {percent(low)} to "
        f"{percent(high)}.",
        [systems, _risk_chart(scene), observed(scene), _common_cause(scene)],
        notes=["Bands hold 90%; steps are Kaplan-Meier estimates."],
        findings=[
            f"A redundant pair fails by {age_words(mission, scene.unit)} with probability "
            f"{percent(real)}. Assuming independence gives {percent(hoped)}"
            + (f", {number(real / hoped, 2)} times too low." if real > 1.1 * hoped > 1e-12 else ".")
        ],
    )


def _timelines(scene: _Scene) -> Chart:
    data = scene.post.data
    data = data.select(np.lexsort((~data.is_tie, np.minimum(data.x, data.y))))
    rows, tied = np.arange(1, data.n_pairs + 1), data.is_tie
    sides = ((data.x, data.x_failed, -0.2), (data.y, data.y_failed, 0.2))
    marks: list[Mark] = []
    for (times, failed, side), label, color in zip(
        sides, data.labels, COMPONENT_COLORS, strict=True
    ):
        alone = failed & ~tied
        marks += [
            Bars(rows + side, times, thickness=0.3, label=label, color=color),
            Points(
                rows[alone] + side,
                times[alone],
                label="failed" * (side > 0),
                color="data",
                symbol="cross",
                size=4.2,
            ),
        ]
    marks.append(
        Points(
            rows[tied], data.x[tied], label="together", color=COMMON_COLOR, symbol="diamond", size=5
        )
    )
    up = Axis(titled("time on test", scene.unit), low=0, high=rounded(1.15 * scene.longest, 2))
    return Chart(
        "pairs",
        "The pairs, shortest first",
        Axis("pair", low=0.4, high=data.n_pairs + 0.6, integer=True),
        up,
        marks,
    )


def _scatter(scene: _Scene) -> Chart:
    data, top = _pairs.few(scene.post.data), rounded(1.1 * scene.longest, 2)
    both, tied = data.x_failed & data.y_failed, data.is_tie
    kinds = [
        Points(data.x[rows], data.y[rows], label=label, color=color, symbol=symbol, size=size)  # type: ignore[arg-type]
        for rows, label, color, symbol, size in (
            (~both, "one or both running", "prior", "ring", 5.5 if data.n_pairs < 50 else 3.2),
            (both & ~tied, "failed apart", "data", "dot", 3.0 if data.n_pairs < 50 else 1.8),
            (tied, "together", COMMON_COLOR, "diamond", 3.6),
        )
        if rows.any()
    ]
    diagonal = Line([0, top], [0, top], color="prior", dash="dotted", width=1)
    x, y = (Axis(titled(label, scene.unit), low=0, high=top) for label in data.labels)
    return Chart(
        "pairs", "The pairs: a common shock lands on the diagonal", x, y, [diagonal, *kinds]
    )


def _prior_share(model: MarshallOlkin) -> Distribution:
    """Taken at one shape, on which it depends by far less than a line's width."""
    shape = rounded(model.shape.median(), 1)
    return _share_before_data(MarshallOlkin(shape, model.rates, model.reference, model.tests))


@lru_cache(maxsize=4)
def _share_before_data(model: MarshallOlkin) -> Distribution:
    return model.fit(PairedData([], []), "quadrature")["common_cause"]


def _common_cause(scene: _Scene) -> Chart:
    law = scene.post["common_cause"]
    x = np.clip(density_grid(law), law.ppf(0.02) / 4, 1)
    top = next(end for end in (0.01, 0.1, 1) if x[-1] <= end)
    prior, whole = _prior_share(scene.post.model), top * np.linspace(0.005, 0.995, 67)
    marks = [
        density_line(prior, whole, label="prior", color="prior", fill=True, width=1.6, fit=False),
        density_line(law, x, label="posterior", color=COMMON_COLOR, fill=True),
        *scene.truth(scene.settings.true_common / 100),
    ]
    across = Axis("λ₃ / (λ₁ + λ₂ + λ₃)", low=0, high=top, percent=True)
    return Chart(
        "common", "Share of pairs that fail together", across, Axis("density", low=0), marks
    )


def _risk_chart(scene: _Scene) -> Chart:
    t = np.geomspace(scene.longest / 12, scene.end, 12)
    lives = (scene.post.parallel, scene.post.parallel_if_independent)
    real, hoped = (np.maximum(1 - _pairs.live_sf(life, t).mean(axis=1), 1e-12) for life in lives)
    marks = [
        Line(t, real, label="parallel"),
        Line(t, hoped, label="if independent", dash="dashed", width=1.8),
        Rule(scene.settings.mission, label="mission", color="data", dash="dotted"),
    ]
    x, y = Axis(titled("age", scene.unit), "log"), Axis("chance of failure", "log", high=1)
    return Chart("risk", "Independence hides the early risk of a redundant pair", x, y, marks)


def _components(scene: _Scene) -> View:
    post, labels = scene.post, scene.post.data.labels
    scales: list[Mark] = []
    lives: list[Mark] = []
    for m, (label, color) in enumerate(zip(labels, COMPONENT_COLORS, strict=True), 1):
        law = post[f"theta{m}"]
        scales.append(
            density_line(law, density_grid(law, True), True, label=label, color=color, fill=True)
        )
        lives += _pairs.survival_marks(
            post.component(m), scene.end, label, color, post.data.component(m)
        )
    charts = [
        _shape_chart(scene),
        Chart(
            "scales",
            "Scales θ: the age by which 63% have failed",
            Axis(titled("θ", scene.unit), "log"),
            Axis("density per log unit", low=0),
            [*scales, *scene.truth(controls.TRUE_SCALE)],
        ),
        _pairs.survival_chart(
            "lives", "Chance that each component survives", scene.end, scene.unit, lives
        ),
        _after_failure(scene),
    ]
    age = scene.settings.other_failed
    before, after = post.conditional_sf([age * (1 - 1e-9), age], age)
    lost = percent(max(1 - after / before, 0)) if before > 1e-200 else "unknown"
    return View(
        f"If {labels[1]} fails at {age_words(age, scene.unit)} and {labels[0]} has lasted so far, "
        f"the chance that both go at once is {lost}.",
        charts,
        findings=_shape_test(post.data),
    )


def _shape_chart(scene: _Scene) -> Chart:
    law, prior, title = (
        scene.post["beta"],
        scene.post.model.shape,
        "Shape β, shared by all three shocks",
    )
    truth = scene.truth(controls.TRUE_SHAPE)
    if not isinstance(law, Discrete) or not isinstance(prior, Discrete):
        return density_chart("beta", title, "β", law, prior, extra=truth)
    values = np.array(prior.values)
    width = (np.ptp(values) or values[0] / 10) / 5
    bars = [
        Bars(values + side * width / 2, each.pdf(values), thickness=width, label=name, color=name)
        for side, each, name in ((-1, prior, "prior"), (1, law, "posterior"))
    ]
    ticks = tuple((value, number(value, 4)) for value in values)
    x = Axis("β", low=values[0] - 3 * width, high=values[-1] + 3 * width, ticks=ticks)
    return Chart("beta", title, x, Axis("probability", low=0, high=1, percent=True), bars)


@data_cache(maxsize=2)
def _shape_test(data: PairedData) -> list[str]:
    try:
        test = equal_shape_test(data.component(1), data.component(2))
    except InputError:
        return ["There are too few failures to test whether the two components share a shape."]
    first, second = (number(fit.shape) for fit in test.separate)
    verdict = "plausible" if test.p_value > 0.05 else "doubtful, and this model assumes it"
    p = f"= {test.p_value:.2g}" if test.p_value > 0.001 else "< 0.001"
    return [f"Fitted alone, their shapes are {first} and {second}: one shape is {verdict} (p {p})."]


def _after_failure(scene: _Scene) -> Chart:
    post, age, (own, other) = scene.post, scene.settings.other_failed, scene.post.data.labels
    t = np.sort(np.r_[np.linspace(0, scene.end, 22), age * (1 - 1e-9), age])
    unaware = _pairs.live_sf(post.component(1), t).mean(axis=1)
    marks = [
        Line(t, unaware, label="knowing nothing", color="prior", width=1.6),
        Line(
            t, post.conditional_sf(t, age), label=f"given that {other} fails then", color="cause1"
        ),
    ]
    title = f"Survival of {own}, if {other} fails at {age_words(age, scene.unit)}"
    return _pairs.survival_chart("conditional", title, scene.end, scene.unit, marks)


def _shocks(scene: _Scene) -> View:
    post, age = scene.post, rounded(0.7 * scene.longest, 1)
    victims, colors = (*post.data.labels, "both"), (*COMPONENT_COLORS, COMMON_COLOR)
    laws = [post.expected_shocks(m, age) for m in (1, 2, 3)]
    charts, rows = [], []
    for m, (law, victim, color) in enumerate(zip(laws, victims, colors, strict=True), 1):
        mean, sd, x = law.mean(), law.std(), density_grid(law)
        x = np.maximum(x, x[-1] / 200)
        marks = [density_line(law, x, label="posterior", color=color, fill=True)]
        row = [f"λ{subscript(m)}", moment(mean), moment(sd), between(law.hpd()), "none"]
        if 0 < sd < np.inf:
            near = Gamma((mean / sd) ** 2, mean / sd**2)
            marks.append(
                density_line(near, x, label="gamma", color="data", dash="dashed", width=1.4)
            )
            row[-1] = between(near.hpd())
        across = Axis(f"λ{subscript(m)} × {number(age, trim=True)}^β", low=0)
        charts.append(
            Chart(f"shock{m}", f"Shock {m} kills {victim}", across, Axis("density", low=0), marks)
        )
        rows.append(row)
    header = ["", "mean", "sd", "95% highest density", "by the gamma"]
    title = f"Shocks expected by {age_words(age, scene.unit)}"
    return View(
        f"By {age_words(age, scene.unit)}, a pair can expect "
        f"{estimate(laws[2], lambda v: number(v, 2))} common shocks.",
        charts,
        [Table("shocks", title, header, rows, colors=colors, wide=False)],
        notes=[
            "A rate λ has the unit time^−β, so it is shown times a fixed age^β. The dashed gamma "
            "law has the same mean and variance: Lu's approximation."
        ],
    )


def _decisions(scene: _Scene) -> View:
    systems = {"series": scene.post.series, "parallel": scene.post.parallel}
    return _pairs.decision_view(scene.settings, systems, scene.unit)


_TAB_VIEWS = {"pair": _pair, "components": _components, "shocks": _shocks, "decisions": _decisions}
