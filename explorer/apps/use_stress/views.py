"""What each tab shows."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from explorer.apps import _pairs
from explorer.apps import _prior_doubts as doubts
from explorer.apps._pairs import COMPONENT_COLORS, SYSTEM_COLORS, estimate
from explorer.apps._shared import rounded
from explorer.apps.use_stress import controls
from explorer.apps.use_stress.controls import RATE_COLORS
from explorer.charts import Axis, Band, Chart, Line, Points, Rule, Table, View
from explorer.charts.chart import Mark
from explorer.charts.standard import density_chart, density_grid, density_line
from explorer.charts.words import amount, between, moment, number, titled
from explorer.data.columns import data_cache
from explorer.data.paired import PairedData
from explorer.errors import InputError
from explorer.models.block_basu import BlockBasu, block_basu_mle
from explorer.models.block_basu.gibbs import GibbsPosterior
from explorer.models.block_basu.maximum import MaximumLikelihood
from explorer.models.block_basu.posterior import BlockBasuPosterior
from explorer.numerics.arrays import Array
from explorer.widgets.controls import Settings

TABS = {
    "stress": "Life and stress",
    "rates": "Rates and power",
    "sampler": "The paper's sampler",
    "decisions": "Decisions",
}
SYMBOLS = {"lambda1": "λ₁", "lambda2": "λ₂", "lambda3": "λ₃", "power": "P"}
_COLORS = dict(zip(SYMBOLS, (*RATE_COLORS, "posterior"), strict=True))
_MOST_LOG_ACCELERATION = 150
_ORIGINS = {
    "single": "simulated by Achcar and Leandro (1998)",
    "accelerated": "simulated by Achcar and Leandro (1998); three illegible cells were restored",
}


@data_cache(maxsize=4)
def fit(model: BlockBasu, data: PairedData) -> BlockBasuPosterior:
    return model.fit(data)


def posterior(settings: Settings, data: PairedData | None = None) -> BlockBasuPosterior:
    """At the stress where the prior is stated."""
    seen = _pairs.censored(settings, controls.full_data(settings, data))
    return fit(controls.model(settings, data), seen)


@lru_cache(maxsize=2)
def _in_use(post: BlockBasuPosterior, stress: float) -> BlockBasuPosterior:
    distance = abs(np.log(stress) - np.log(post.stress))
    power = post["power"]
    if distance * max(abs(power.mean()) + 4 * power.std(), 1) > _MOST_LOG_ACCELERATION:
        raise InputError("That is too far from the stresses tested to say anything.", "stress")
    return post.at(stress)


@data_cache(maxsize=2)
def sample(model: BlockBasu, data: PairedData, seed: int) -> GibbsPosterior:
    return GibbsPosterior(model, data, seed)


@dataclass(frozen=True)
class _Scene:
    settings: Settings
    post: BlockBasuPosterior
    in_use: BlockBasuPosterior
    unit: str


def view(settings: Settings, data: PairedData | None) -> View:
    post = posterior(settings, data)
    scene = _Scene(settings, post, _in_use(post, settings.stress), post.data.unit)
    shown = _TAB_VIEWS[settings.tab](scene)
    # The power does not matter at the only stress that was tested.
    as_tested = post.data.stress_levels == (settings.stress,)
    warnings = [w for w in post.warnings if not (as_tested and "decides the power" in w)]
    shown = replace(
        shown,
        warnings=[*warnings, *shown.warnings],
        data=post.data.describe() + (f", {_ORIGINS[settings.example]}" if data is None else ""),
        method=shown.method or "quadrature",
    )
    figures = {
        "stress": [doubts.b_life(scene.in_use.parallel)],
        "rates": [doubts.Figure("the correlation", post.correlations)],
        "decisions": [doubts.reliability(scene.in_use.parallel, settings.mission)],
    }
    return doubts.with_prior_doubts(shown, post, *figures.get(settings.tab, ()))


def _stress(scene: _Scene) -> View:
    use, stress = scene.in_use, number(scene.settings.stress, 6, trim=True)
    lasting = use.parallel.lives(_pairs.POINTS).typical_time
    end = rounded(min(8 * lasting, 1e300), 1)
    marks = [
        *_pairs.survival_marks(use.series, end, "series", SYSTEM_COLORS["series"]),
        *_pairs.survival_marks(use.parallel, end, "parallel", SYSTEM_COLORS["parallel"]),
    ]
    title = f"Chance that a new pair survives at V = {stress}"
    early, tenth, late = _pairs.tenth_life(use.parallel).ppf([0.05, 0.5, 0.95])
    chart, there = _life_stress(scene)
    lives = [
        f"{number(median, 2)} ({number(low, 2)} to {number(high, 2)}) for {label}"
        for label, (low, median, high) in zip(use.data.labels, there, strict=True)
    ]
    return View(
        f"At stress {stress}, 10% of redundant pairs fail by age {amount(tenth, scene.unit, 2)}; "
        f"90% interval {between((early, late), scene.unit, 2)}.",
        [
            chart,
            _pairs.survival_chart("systems", title, end, scene.unit, marks),
        ],
        findings=[f"{titled('Mean lives there', scene.unit)}: {'; '.join(lives)}."],
        notes=[
            "A dot is a failure, and a ring is still running. Bands and intervals hold 90%, and "
            "take the power rule on trust outside the test."
        ],
    )


def _life_stress(scene: _Scene) -> tuple[Chart, list[Array]]:
    """The chart, and each component's mean life at the use stress, between its limits."""
    data, use = _pairs.few(scene.post.data), scene.settings.stress
    levels = (*scene.post.data.stress_levels, use)
    margin = max(max(levels) / min(levels), 1.05) ** 0.08 if max(levels) > min(levels) else 2.0
    stresses = np.geomspace(min(levels) / margin, max(levels) * margin, 12)
    marks: list[Mark] = []
    asked, there = np.append(stresses, use), []
    for m, color in enumerate(COMPONENT_COLORS):
        band = scene.post.band_over_stress(f"mean_life{m + 1}", asked, points=_pairs.POINTS)
        low, median, high = np.clip(band[:, :-1], 1e-300, 1e300)
        there.append(band[:, -1])
        times, failed = (data.y, data.y_failed) if m else (data.x, data.x_failed)
        # The two components sit either side of their stress, so that neither hides the other.
        beside = np.asarray(data.stress) * margin ** (0.2 * m - 0.1)
        running = ~failed & (times > 0)
        marks += [
            Band(stresses, low, high, color=color),
            Points(beside[failed], times[failed], color=color, size=2.2),
            Points(beside[running], times[running], color=color, symbol="ring"),
            Line(stresses, median, label=f"mean life of {data.labels[m]}", color=color),
        ]
    marks.append(Rule(use, label="use stress", color="data"))
    spaced = np.diff(np.log(sorted(set(levels)))).min(initial=np.inf) > np.log(margin)
    ticks = tuple((level, number(level, 6, trim=True)) for level in sorted(set(levels)))
    x = Axis("stress V", "log", stresses[0], stresses[-1], ticks=ticks if spaced else None)
    y = Axis(titled("life", scene.unit), "log")
    return Chart("life_stress", "Life against stress", x, y, marks), there


def _density(post: BlockBasuPosterior, name: str, title: str, *extra: Mark) -> Chart:
    prior = dict(zip(SYMBOLS, (*post.model.rates, post.model.power), strict=True))[name]
    return density_chart(
        name, title, SYMBOLS[name], post[name], prior, color=_COLORS[name], extra=extra
    )


@data_cache(maxsize=2)
def _maximum(data: PairedData, reference: float) -> MaximumLikelihood | None:
    try:
        return block_basu_mle(data.replace(stress=np.asarray(data.stress) / reference))
    except InputError:
        return None


def _rates(scene: _Scene) -> View:
    post = scene.post
    best = _maximum(post.data, post.stress)
    roles = (*post.data.labels, "dependence", "rates grow as V^P")
    charts, rows = [], []
    for m, (name, symbol) in enumerate(SYMBOLS.items()):
        law, marks, fitted = post[name], [], "no maximum" if best is None else "none"
        if best is not None and (m < 3 or name in best.standard_errors):
            value, error = getattr(best.estimate, name), best.standard_errors.get(name)
            marks = [Rule(value, label="ML", color="data", fit=False)]
            fitted = number(value) + (f" ± {number(error, 2)}" if error else "")
        charts.append(_density(post, name, f"{symbol}: {roles[m]}", *marks))
        rows.append([symbol, f"{moment(law.mean())} ± {moment(law.std(), 2)}", fitted])
    header = ["", "mean ± sd", "ML ± se"]
    title = f"At stress {number(post.stress, 4, trim=True)}"
    correlation = estimate(post.correlation(_pairs.POINTS), lambda r: f"{r:.2f}")
    return View(
        f"The two lives have the correlation {correlation}: the median and 90% interval.",
        charts,
        [Table("rates", title, header, rows, colors=list(_COLORS.values()), wide=False)],
        notes=["λ₃ = 0 is independence. The dashed line (ML) is the maximum likelihood estimate."],
    )


def _sampler(scene: _Scene) -> View:
    post = scene.post
    drawn = sample(post.model, post.data, scene.settings.seed)
    checks, rows = drawn.gelman_rubin, []
    for name, symbol in SYMBOLS.items():
        rows.append(
            [
                symbol,
                moment(drawn[name].mean(), 4),
                moment(post[name].mean(), 4),
                f"{drawn.acceptance[name]:.0%}",
                f"{checks[name]:.3f}" if checks[name] < 100 else "over 100",
                f"{drawn.diagnostics[name].ess:,.0f}",
            ]
        )
    name = min(SYMBOLS, key=lambda each: drawn.diagnostics[each].ess)
    symbol, color, x = SYMBOLS[name], _COLORS[name], density_grid(post[name])
    sweeps = 1000 + 10 * np.arange(1, 101)
    traces = [
        Line(sweeps, chain, color=f"cause{c + 4}", width=1.2)
        for c, chain in enumerate(drawn.chains[name][:3])
    ]
    densities = [
        density_line(post[name], x, label="quadrature", color=color, fill=True),
        density_line(drawn[name], x, label="1,000 draws", color="data", width=1.6),
    ]
    header = [
        "",
        "mean of the draws",
        "by quadrature",
        "accepted",
        "Gelman-Rubin √R-hat",
        "effective draws",
    ]
    verdict = "pass" if max(checks.values()) < 1.1 else "fail"
    return View(
        f"The chains {verdict} the paper's check, √R-hat < 1.1. Their 1,000 draws of {symbol} are "
        f"worth {drawn.diagnostics[name].ess:,.0f} independent ones.",
        [
            Chart(
                "trace",
                f"Three of the ten chains of {symbol}, the slowest parameter",
                Axis("sweep"),
                Axis(symbol),
                traces,
            ),
            Chart(
                "draws",
                f"The draws of {symbol} against the posterior",
                Axis(symbol),
                Axis("density", low=0),
                densities,
            ),
        ],
        [
            Table(
                "sampler",
                "Ten chains, each proposing from the prior",
                header,
                rows,
                colors=list(_COLORS.values()),
            )
        ],
        method="Metropolis within Gibbs, beside quadrature",
    )


def _decisions(scene: _Scene) -> View:
    systems = {"series": scene.in_use.series, "parallel": scene.in_use.parallel}
    shown = _pairs.decision_view(scene.settings, systems, scene.unit, ageless="series")
    where = f"At stress {number(scene.settings.stress, 6, trim=True)}, t"
    return replace(shown, headline=where + shown.headline[1:])


_TAB_VIEWS = {"stress": _stress, "rates": _rates, "sampler": _sampler, "decisions": _decisions}
