"""What each tab shows."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from explorer.apps import _prior_doubts as doubts
from explorer.apps._life_decisions import decisions_view
from explorer.apps._shared import longest_time, rounded
from explorer.apps.inspection import controls
from explorer.charts import Axis, Bars, Chart, Line, Link, Points, Rule, Table, View
from explorer.charts.chart import Mark
from explorer.charts.standard import density_chart, density_grid, density_line, reliability_chart
from explorer.charts.words import amount, between, number, percent, plural, titled
from explorer.data.columns import data_cache
from explorer.data.life import LifeData
from explorer.models.exponential import Exponential, GeneralizedGamma
from explorer.models.exponential.designs import best_inspection, information
from explorer.models.exponential.posterior import ExponentialPosterior
from explorer.numerics.distributions.base import Distribution
from explorer.widgets.controls import Settings

TABS = {
    "posterior": "Posterior",
    "loss": "What is lost",
    "gamma": "Is a gamma enough?",
    "decisions": "Decisions",
}
_MOST_ROWS = 80
_SUM_SIZES = (1, 4, 8, 14, 20, 26, 34, 45, 60)
_WATCHED = "always watched"


@data_cache(maxsize=4)
def fit(model: Exponential, data: LifeData) -> ExponentialPosterior:
    return model.fit(data)


@dataclass(frozen=True)
class Scene:
    settings: Settings
    post: ExponentialPosterior
    simulated: bool

    @classmethod
    def of(cls, settings: Settings, data: LifeData | None = None) -> "Scene":
        post = fit(controls.model(settings), controls.observed(settings, data))
        return cls(settings, post, data is None)

    @property
    def unit(self) -> str:
        return self.post.data.unit

    @property
    def rate(self) -> GeneralizedGamma:
        law = self.post["theta"]
        assert isinstance(law, GeneralizedGamma)
        return law

    @property
    def rate_label(self) -> str:
        return titled("failure rate θ", self.unit and f"1/{self.unit}")

    @cached_property
    def watched(self) -> Distribution:
        """The posterior had every failure been timed; for the user's data, at its expected time."""
        if self.simulated:
            return fit(self.post.model, controls.always_watched(self.settings))["theta"]
        # The posterior mean of the rate stands in for the rate: E[T | T < t] = 1/θ - t/(e^θt - 1).
        law, theta = self.rate, self.rate.mean()
        z = np.clip(theta * law.times, 1e-6, 700)
        waits = np.minimum((1 - z / np.expm1(z)) / theta, law.times / 2)
        return GeneralizedGamma(law.a + float(law.counts.sum()), law.b + float(law.counts @ waits))

    def widening(self) -> float:
        """How many times wider the 90% interval is for not watching, on a log scale."""
        own, full = (np.diff(np.log(law.interval(0.9)))[0] for law in (self.rate, self.watched))
        return float(own / full)

    def shares(self) -> tuple[float, float]:
        """The design's information per unit, and that of watching until the same times."""
        starts, ends = np.array(controls.watch_times(self.settings)) * self.planning_rate
        return float(information(starts, ends).mean()), float(information(0, ends).mean())

    @property
    def planning_rate(self) -> float:
        return 1 / self.settings.true_life if self.simulated else self.rate.mean()


def view(settings: Settings, data: LifeData | None) -> View:
    scene = Scene.of(settings, data)
    shown, seen = _TAB_VIEWS[settings.tab](scene), scene.post.data
    notes, links = list(shown.notes), []
    if data is not None:
        notes.append("This page assumes a constant failure rate, and ignores any recorded causes.")
        links.append(Link("Is the rate constant? See “Your data”", "your-data"))
    shown = replace(
        shown,
        warnings=scene.post.warnings,
        notes=notes,
        links=links,
        data=seen.describe() + ", simulated" * scene.simulated,
        method="the exact generalized gamma posterior",
    )
    life = scene.post.predictive
    figures = {
        "posterior": [doubts.b_life(life, "the mean life")],
        "decisions": [doubts.reliability(life, settings.mission)],
    }
    return doubts.with_prior_doubts(shown, scene.post, *figures.get(settings.tab, ()))


def _mean_life(law: Distribution, unit: str) -> tuple[str, str]:
    """The median and the 90% interval of 1/θ."""
    low, middle, high = 1 / np.maximum(law.ppf([0.95, 0.5, 0.05]), 1e-300)
    return amount(middle, unit), between((low, high), unit)


def _posterior(scene: Scene) -> View:
    post, unit, watched = scene.post, scene.unit, scene.watched
    untimed = int(scene.rate.counts.sum())
    extra: list[Mark] = []
    if untimed:
        x = density_grid(watched, log=True)
        extra.append(density_line(watched, x, True, label=_WATCHED, color="good", dash="dashed"))
    if scene.simulated:
        extra.append(Rule(scene.planning_rate, label="truth", color="truth"))
    density = density_chart(
        "theta", "The failure rate", scene.rate_label, scene.rate, post.model.prior, log=True,
        extra=extra,
    )  # fmt: skip
    end = rounded(1.05 * longest_time(post.data), 2)
    life = reliability_chart(post.predictive, end, unit, data=post.data)
    middle, interval = _mean_life(scene.rate, unit)
    cost = "No failure went untimed, so nothing was lost."
    if untimed:
        change = scene.widening() - 1
        effect = f"makes it {abs(change):.0%} {'wider' if change > 0 else 'narrower, by luck'}"
        effect = effect if abs(change) >= 0.005 else "hardly changes it"
        cost = f"Not timing {plural(untimed, 'failure')} {effect}."
    units = [replace(_units_chart(scene, end), wide=True)] if post.data.n_units else []
    return View(
        f"The mean life is about {middle}; 90% interval {interval}. {cost}",
        [density, life, *units],
        notes=[f"“{_WATCHED.capitalize()}” puts each untimed failure at its expected time."]
        * (untimed > 0 and not scene.simulated),
    )


def _units_chart(scene: Scene, end: float) -> Chart:
    """One upright line per unit, from its entry to when it was last seen."""
    data, settings = scene.post.data, scene.settings
    if scene.simulated:
        lives = controls.true_lives(settings)[:_MOST_ROWS]
        starts, ends = (np.resize(t, lives.size) for t in controls.watch_times(settings))
        lower = np.where(lives <= starts, 0, np.minimum(lives, ends))
        upper = np.where(lives > ends, np.inf, np.maximum(lives, starts))
        entry = np.zeros(lives.size)
    else:
        order, shown = np.lexsort((data.lower, data.times)), min(data.n_units, _MOST_ROWS)
        places = (np.arange(shown) + 0.5) * data.n_units / shown
        rows = order[np.searchsorted(np.cumsum(data.count[order]), places)]
        lower, upper = (end[rows] for end in data.failure_window)
        entry = data.entry_ages[rows]
    running = upper == np.inf
    at = 1.0 + np.argsort(np.lexsort((running, np.where(running, lower, upper))))
    timed, untimed = lower == upper, ~running & (lower < upper)
    marks: list[Mark] = []
    if lower.any():
        label = "seen to work" if entry.any() else "known to work"
        marks.append(Bars(at, lower - entry, base=entry, thickness=0.5, label=label, color="prior"))
    if untimed.any():
        spans, base = (upper - lower)[untimed], lower[untimed]
        label = "failed somewhere here"
        marks.append(Bars(at[untimed], spans, base=base, thickness=0.5, label=label, color="other"))
        if scene.simulated:
            hidden = at[untimed], lives[untimed]
            marks.append(Points(*hidden, label="unseen truth", color="truth", symbol="cross"))
    if timed.any():
        marks.append(Points(at[timed], lower[timed], label="seen to fail", color="bad", size=4))
    some = f" ({at.size} of {data.n_units:,})" * (at.size < data.n_units)
    return Chart(
        "units",
        f"What we know of each unit{some}",
        Axis("unit", low=0.3, high=at.size + 0.7, integer=True),
        Axis(titled("age", scene.unit), low=0, high=end),
        marks,
    )


def _loss(scene: Scene) -> View:
    settings, unit, theta = scene.settings, scene.unit, scene.planning_rate
    (kept, watched), (starts, ends) = scene.shares(), controls.watch_times(settings)
    reach = min(max(6, 1.1 * theta * ends.max()), 1e6)
    z = reach * np.linspace(0, 1, 100) ** 1.5
    marks: list[Mark] = [
        Line(z / theta, information(0, z), label=_WATCHED, color="good", dash="dashed"),
        Line(z / theta, information(z, z), label="inspected once", color="other"),
    ]
    if settings.design == "window":
        start = min(theta * starts[0], reach)
        later = start + (reach - start) * np.linspace(0, 1, 60) ** 2
        marks.append(Line(later / theta, information(start, later), label="watched from s"))
    own = information(theta * starts, theta * ends)
    marks.append(Points(ends, own, label="this test", symbol="diamond", size=5))
    chart = Chart(
        "information",
        "What a unit tells, against seeing it through to failure",
        Axis(titled("age when last seen", unit), low=0, high=reach / theta),
        Axis("Fisher information", low=0, high=1.02, percent=True),
        marks,
        wide=True,
    )
    laws = {"as seen": scene.rate, _WATCHED: scene.watched}
    rows = [
        [name, *_mean_life(law, unit), percent(law.std() / law.mean())]
        for name, law in laws.items()
    ]
    header = ["", "mean life", "90% interval", "sd of θ ÷ its mean"]
    table = Table("loss", "In this sample", header, rows, colors=["posterior", "good"])
    best = best_inspection()
    needed = f": it takes {number(100 * watched / kept)} units to match 100 watched ones"
    return View(
        f"This test keeps {percent(kept / watched)} of what constant watching would tell"
        f"{needed if kept > 1e-6 * watched else ''}.",
        [chart],
        [table],
        findings=[
            f"A single inspection is best at {best:.2f} mean lives, here "
            f"{amount(best / theta, unit)}, when {-np.expm1(-best):.0%} have failed. It then tells "
            f"{information(best, best):.0%} as much as the exact failure time."
        ],
        notes=["The sliders plan a further test, at the posterior mean of the rate."]
        * (not scene.simulated),
    )


def gamma_gap(law: GeneralizedGamma) -> float:
    """The most by which the moment-matched gamma misstates a probability P(θ < x)."""
    x = density_grid(law, log=True)
    return float(np.abs(law.matched_gamma().cdf(x) - law.cdf(x)).max())


def right_digits(law: GeneralizedGamma) -> float:
    """How many digits the printed sum (1.2) gets right, in a time unit that keeps it in range."""
    unit = law.b if law.a < 2 else law.a / math.e
    scaled = GeneralizedGamma(law.a, unit, law.times * (unit / law.b), law.counts)
    with np.errstate(all="ignore"):
        error = abs(scaled.alternating_sum() / np.exp(scaled.log_integral) - 1)
    # The integral itself is good to about twelve.
    return float(-np.log10(max(error, 1e-12))) if error < 1 else 0.0


def _gamma(scene: Scene) -> View:
    law, label = scene.rate, scene.rate_label
    near, x = law.matched_gamma(), density_grid(law, log=True)
    curve = density_line(near, x, True, label="matched gamma", color="other", dash="dashed")
    gap, title = near.cdf(x) - law.cdf(x), "Exact, and the gamma with its mean and sd"
    charts = [
        density_chart("matched", title, label, law, log=True, extra=[curve]),
        Chart(
            "gap",
            "The gamma's error in P(θ < x)",
            Axis(label, "log"),
            Axis("gamma − exact", percent=True),
            [Rule(0, "y", color="prior", dash="solid"), Line(x, gap.round(9), color="other")],
        ),
    ]  # fmt: skip
    levels = [0.001, 0.05, 0.5, 0.95, 0.999]
    rows = [
        [f"{100 * q:g}%", number(e, 4), number(g, 4)]
        for q, e, g in zip(levels, law.ppf(levels), near.ppf(levels), strict=True)
    ]
    table = Table("quantiles", "Quantiles of θ", ["", "exact", "matched gamma"], rows, wide=False)
    untimed = int(law.counts.sum())
    if not untimed:
        return View(
            "No failure went untimed, so the posterior is exactly a gamma.", charts, [table]
        )
    typical = float(law.counts @ law.times) / untimed
    digits = [right_digits(GeneralizedGamma(law.a, law.b, [typical], [m])) for m in _SUM_SIZES]
    marks: list[Mark] = [Line(_SUM_SIZES, digits, color="bad")]
    marks += [Rule(untimed, label="this data", color="data")] * (untimed <= _SUM_SIZES[-1])
    charts.append(
        Chart(
            "digits",
            "Digits that the paper's sum gets right",
            Axis("units found failed", low=0, high=_SUM_SIZES[-1]),
            Axis("right digits", low=0, high=13),
            marks,
        )
    )
    return View(
        f"Gamma({number(near.a)}, {number(near.b)}) has the posterior's mean and sd, and is off by "
        f"at most {percent(np.abs(gap).max())} in any probability.",
        charts,
        [table],
        notes=[
            "The paper's alternating sum is shown for this a and b, with every unit found failed "
            f"at {amount(typical, scene.unit)}. The page itself integrates numerically."
        ],
    )


def _decisions(scene: Scene) -> View:
    shown = decisions_view(scene.post.predictive, scene.settings, scene.unit, "unit")
    ageless = "At a constant failure rate, neither early replacement nor burn-in can pay."
    return replace(shown, notes=[*shown.notes, ageless])


_TAB_VIEWS = {"posterior": _posterior, "loss": _loss, "gamma": _gamma, "decisions": _decisions}
