"""The tabs that look at one test."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import gammaincinv

from explorer.apps import _prior_doubts as doubts
from explorer.apps._shared import rounded
from explorer.apps.one_lifetime import conjugate, controls
from explorer.apps.one_lifetime.controls import MOST_UNITS, REFERENCE
from explorer.charts import Axis, Band, Chart, Line, Points, Rule, View
from explorer.charts.chart import Mark
from explorer.charts.standard import age_grid, density_chart, density_grid, reliability_chart
from explorer.charts.words import between, number, percent, plural
from explorer.data.life import LifeData
from explorer.models.posterior import Posterior
from explorer.numerics.arrays import Array
from explorer.widgets.controls import Settings

SIZES = np.unique(np.geomspace(1, MOST_UNITS, 30).round().astype(int))
SIZE_AXIS = Axis("sample size", "log", low=1, high=MOST_UNITS)
_METHOD = "the conjugate gamma posterior, in closed form"


def _scale_chart(settings: Settings, post: Posterior, prior: Posterior, extra: list[Mark]) -> Chart:
    """The likelihood has no area of its own, so it is drawn as high as the posterior."""
    title = "Prior × likelihood gives the posterior"
    chart = density_chart(
        "scale", title, "scale θ (hours)", post["theta1"], prior["theta1"], log=True
    )
    before, after = chart.marks
    assert isinstance(before, Line) and isinstance(after, Line)
    x = np.union1d(before.x, after.x)
    rate, data = (REFERENCE / x) ** settings.beta, post.data
    exposure = data.count @ (data.lower / REFERENCE) ** settings.beta
    logs = data.n_failures * np.log(rate) - rate * exposure
    height = np.exp(logs - logs.max()) * np.max(after.y)
    likelihood = Line(
        x, height, label="likelihood, rescaled", color="other", dash="dashed", width=2
    )
    return replace(chart, marks=[before, likelihood, after, *extra], wide=True)


def _test_chart(data: LifeData, end: float) -> Chart:
    times, failed = (
        np.r_[data.failures, data.suspensions],
        np.arange(data.n_units) < data.n_failures,
    )
    order = np.argsort(times, kind="stable")
    times, failed, rows = times[order], failed[order], np.arange(1, times.size + 1)
    # Each unit's line runs out and back along the axis, so that one mark draws them all.
    path = np.column_stack([0 * times, times, 0 * times]).ravel()
    size = 4 if times.size < 40 else 2
    marks: list[Mark] = [Line(path, np.repeat(rows, 3), color="prior", width=1)]
    marks.append(
        Points(times[failed], rows[failed], label="failed", color="bad", symbol="cross", size=size)
    )
    if not failed.all():
        running = times[~failed], rows[~failed]
        marks.append(Points(*running, label="still running", color="good", size=size))
    units = Axis("unit", low=0.3, high=times.size + 0.7, integer=True)
    return Chart("test", "The simulated test", Axis("age (hours)", low=0, high=end), units, marks)


def learning_view(settings: Settings) -> View:
    model, data = controls.model(settings), controls.observed(settings)
    post, prior = model.fit(data), model.fit(LifeData())
    end = rounded(1.1 * max(data.times.max(), settings.true_theta * 3 ** (1 / settings.beta)), 2)
    t = age_grid(end)
    true = np.exp(-((t / settings.true_theta) ** settings.beta))
    truth = Line(t, true, label="truth", color="truth", dash="dashed", width=1.5)
    life = reliability_chart(post.predictive, end, "hours", prior=prior.predictive, extra=[truth])
    marker: list[Mark] = [Rule(settings.true_theta, label="truth", color="truth")]
    scale = post["theta1"]
    shown = View(
        f"After {plural(data.n_failures, 'failure')} among {plural(data.n_units, 'unit')}, 63% of "
        f"units fail by about {number(scale.median())} hours; 90% interval "
        f"{between(scale.interval(0.9), 'hours')}.",
        [_scale_chart(settings, post, prior, marker), _test_chart(data, end), life],
        data=f"{data.describe()}, simulated",
        method=_METHOD,
    )
    return doubts.with_prior_doubts(shown, post, doubts.b_life(post.predictive, "the scale θ"))


def zero_failure_bounds(settings: Settings, sizes: Array) -> tuple[Array, Array]:
    """90% lower bounds on R(1,000 hours): the credible one, and the classical confidence one."""
    exposure = sizes * (settings.test_time / REFERENCE) ** settings.beta
    credible = np.exp(-gammaincinv(settings.a, 0.9) / (settings.b + exposure))
    return credible, np.exp(math.log(0.1) / exposure)


def no_failures_view(settings: Settings) -> View:
    model, data = controls.model(settings), controls.survivors(settings)
    post, prior = model.fit(data), model.fit(LifeData())
    credible, classical = zero_failure_bounds(settings, SIZES)
    now = zero_failure_bounds(settings, np.array([settings.size]))[0][0]
    bounds = Chart(
        "bounds",
        "Reliability at 1,000 hours that we are 90% sure of",
        SIZE_AXIS,
        Axis("lower bound", low=0, high=1, percent=True),
        [
            Line(SIZES, credible, label="Bayes"),
            Line(SIZES, classical, label="classical", color="other", dash="dashed", width=2),
            Points(settings.size, now, label="this test", size=5),
        ],
        wide=True,
    )
    shown = View(
        f"With no failure among {plural(settings.size, 'unit')} in "
        f"{number(settings.test_time, trim=True)} hours, we are 90% sure that at least "
        f"{percent(now)} of units last 1,000 hours.",
        [_scale_chart(settings, post, prior, []), bounds],
        notes=[
            "The likelihood has no peak: it rules out short lives and says nothing against long "
            "ones. So there is no maximum-likelihood estimate, and the upper end is the prior's."
        ],
        data=data.describe(),
        method=_METHOD,
    )
    return doubts.with_prior_doubts(shown, post, doubts.reliability(post.predictive, REFERENCE))


def interval_ends(settings: Settings, sizes: Array) -> tuple[Array, Array]:
    """90% intervals for the median life of all units, and for the life of one new unit."""
    loads = (controls.lives(settings) / REFERENCE) ** settings.beta
    counts, sums = zip(*(conjugate.totals(settings, loads[:size]) for size in sizes), strict=True)
    seen = settings, np.array(counts), np.array(sums)
    median = math.log(2) ** (1 / settings.beta)
    credible = [median * conjugate.scale_quantile(*seen, q) for q in (0.05, 0.95)]
    return np.array(credible), np.array([conjugate.life_quantile(*seen, q) for q in (0.05, 0.95)])


def intervals_view(settings: Settings) -> View:
    data, median = controls.observed(settings), math.log(2) ** (1 / settings.beta)
    post = controls.model(settings).fit(data)
    life, scale = post.predictive, post["theta1"]
    t, x = density_grid(life, log=True), density_grid(scale, log=True)
    one, middle = "one new unit's life (predictive)", "the median life (credible)"
    densities = Chart(
        "densities",
        "Two questions, two distributions",
        Axis("hours", "log"),
        Axis("density per log unit", low=0),
        [
            Line(t, life.pdf(t) * t, label=one, color="other", fill=True),
            Line(median * x, scale.pdf(x) * x, label=middle, fill=True),
        ],
    )
    sizes = np.union1d(SIZES, [settings.size])
    credible, predictive = interval_ends(settings, sizes)
    widths = Chart(
        "widths",
        "More data narrows only one of them",
        SIZE_AXIS,
        Axis("90% interval (hours)", "log"),
        [
            Band(sizes, *predictive, label="predictive", color="other"),
            Band(sizes, *credible, label="credible"),
            *(Line(sizes, edge, color="other", width=1.5) for edge in predictive),
            *(Line(sizes, edge, width=1.5) for edge in credible),
            Rule(median * settings.true_theta, "y", label="true median", color="truth"),
            Rule(settings.size, label="this sample", color="prior", dash="dotted"),
        ],
    )
    low, high = scale.interval(0.9)
    shown = View(
        f"With 90% probability the median life is {between((median * low, median * high), 'hours')}"
        f", but one new unit lasts {between(life.interval(0.9), 'hours')}.",
        [densities, widths],
        data=f"{data.describe()}, simulated",
        method=_METHOD,
    )
    return doubts.with_prior_doubts(shown, post, doubts.b_life(life, "the median life", 0.5))
