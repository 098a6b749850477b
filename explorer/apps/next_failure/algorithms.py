"""The tab on which the paper's methods collapse beside the exact answer."""

import numpy as np

from explorer.apps.next_failure import controls
from explorer.apps.next_failure.plots import joint_contours
from explorer.apps.next_failure.scene import Scene, in_unit
from explorer.charts import Axis, Bars, Chart, Line, Points, Rule, View
from explorer.charts.chart import Mark
from explorer.charts.standard import density_chart, density_grid, density_line
from explorer.charts.words import moment, number, percent, plural
from explorer.data.columns import data_cache
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.inverse_weibull import InverseWeibull
from explorer.models.inverse_weibull.sampling import AlgorithmHealth, ImportancePosterior

_STOPS, _SHOWN_DRAWS, _BINS = 7, 400, 40
_LEAST_SHARE = 1e-30
_SHAPE_LABEL = "shape α"


@data_cache(maxsize=2)
def importance(model: InverseWeibull, data: LifeData, draws: int, seed: int) -> ImportancePosterior:
    run = model.fit(data, "importance", draws=draws, seed=seed)
    assert isinstance(run, ImportancePosterior)
    return run


@data_cache(maxsize=2)
def _stops(full: LifeData) -> dict[int, LifeData]:
    # Closer together near the end, where the first survivors already do harm.
    left = 0.8 * (full.n_failures - 2) * np.linspace(1, 0, _STOPS) ** 1.5
    stops = np.unique(full.n_failures - np.ceil(left)).astype(int).tolist()
    return {r: controls.stopped(full, r) for r in stops}


@data_cache(maxsize=2)
def health_by_stop(model: InverseWeibull, full: LifeData) -> dict[int, AlgorithmHealth]:
    """The methods' health had the test stopped at each of a few failures."""
    healths = {}
    for r, seen in _stops(full).items():
        try:
            healths[r] = model.algorithm_health(seen)
        except InputError:
            continue  # The failures up to here are tied, and give no proposal.
    return healths


def algorithms_tab(scene: Scene) -> View:
    exact, settings = scene.rescaled, scene.settings
    name, symbol = ("lambda", "λ") if settings.known else ("alpha", "α")
    try:
        run = importance(exact.model, exact.data, settings.draws, settings.seed)
    except InputError as error:
        reason = str(error).partition(". ")[0]
        chart = density_chart(name, f"The exact posterior of {symbol}", symbol, exact[name])
        headline = "The paper's algorithms cannot run on this data; quadrature can."
        return View(headline, [chart], findings=[f"{reason}."])
    healths = {settings.r: run.health}
    if scene.full.n_failures > 2:
        healths |= health_by_stop(exact.model, in_unit(scene.full, scene.reference))
    healths = dict(sorted(healths.items()))
    charts = [_beside_exact(scene, run, name, symbol)]
    findings = []
    if settings.known:
        findings = _known_shape_findings(run.health)
        charts += [_weights(run), _collapse(healths, settings.r, known=True)]
        charts += _lost_digits(healths, settings.r)
    else:
        charts += [_draws(scene, run), _weights(run), _collapse(healths, settings.r, known=False)]
    return View(
        f"Algorithm 2's {settings.draws:,} draws are worth {_worth(run.effective_size)}. Its mean "
        f"of {symbol} is {moment(run[name].mean())}; the exact mean is "
        f"{moment(exact[name].mean())}.",
        charts,
        findings=findings,
        warnings=[
            f"Do not trust Algorithm 2 here. Counting the large weights that it has not drawn yet, "
            f"the run is worth {number(run.limiting_effective_size, 2)} draws."
        ]
        * bool(run.warnings),
        method="Algorithm 2 of Kundu and Howlader (2010), beside quadrature",
    )


def _worth(size: float) -> str:
    return f"{size:,.0f}" if size >= 10 else f"{size:.1f}"


def _known_shape_findings(health: AlgorithmHealth) -> list[str]:
    rate = health.acceptance_rate
    kept = f"1 proposal in {number(1 / rate, 2)}" if rate > 1e-300 else "next to no proposal"
    sentence = f"Algorithm 1 would keep {kept if rate < 0.5 else percent(rate) + ' of proposals'}."
    if health.lost_digits is not None:
        sentence += f" The signed mixture cancels {health.lost_digits:.1f} digits; a float has 16."
    return [sentence]


def _beside_exact(scene: Scene, run: ImportancePosterior, name: str, symbol: str) -> Chart:
    law, drawn = scene.rescaled[name], run.proposals[name]
    x = density_grid(law)
    low, high = np.quantile(drawn, [0.002, 0.998], method="nearest")
    edges = np.linspace(min(low, x[0]), min(max(high, x[-1]), 1e300), _BINS + 1)
    width, middles = edges[1] - edges[0], (edges[1:] + edges[:-1]) / 2
    plain, weighted = (
        np.histogram(drawn, edges, weights=weights)[0] / width
        for weights in (np.full(drawn.size, 1 / drawn.size), run.weights)
    )
    curve = density_line(law, x, label="exact")
    # One draw's bar can be ten times as tall as the curves, and would flatten them.
    shown = np.minimum(weighted, 2.5 * np.max(curve.y))
    label = "weighted" + " (tallest cut off)" * bool((shown < weighted).any())
    return Chart(
        "importance",
        f"The posterior of {symbol}: exact, and by Algorithm 2",
        Axis(_SHAPE_LABEL if name == "alpha" else scene.rate_label),
        Axis("density", low=0),
        [
            Line(middles, plain, label="proposals", color="prior", fill=True, width=1.2),
            Bars(middles, shown, thickness=0.9 * width, label=label, color="bad"),
            curve,
        ],
    )


def _draws(scene: Scene, run: ImportancePosterior) -> Chart:
    shapes, rates = run.proposals["alpha"], np.clip(run.proposals["lambda"], 1e-250, 1e250)
    order = np.argsort(-run.weights)
    needed = int(np.searchsorted(np.cumsum(run.weights[order]), 0.9)) + 1
    some, heavy = slice(_SHOWN_DRAWS), order[:needed]
    marks: list[Mark] = [
        Points(shapes[some], rates[some], label="proposals", color="prior", size=1.6),
        joint_contours(scene.rescaled, "exact"),
    ]
    if needed <= _SHOWN_DRAWS // 2:
        label = f"90% of the weight: {plural(needed, 'draw')}"
        marks.append(Points(shapes[heavy], rates[heavy], label=label, color="bad", size=2.8))
    title = "The proposals ignore the survivors"
    return Chart("proposals", title, Axis(_SHAPE_LABEL), Axis("λ", "log"), marks)


def _weights(run: ImportancePosterior) -> Chart:
    totals = np.minimum(np.cumsum(np.sort(run.weights)[::-1]), 1)
    ranks = np.unique(np.geomspace(1, totals.size, 80).round().astype(int))
    return Chart(
        "weights",
        "How few draws hold the weight",
        Axis("heaviest draws", "log", 1, totals.size),
        Axis("share of the weight", low=0, high=1, percent=True),
        [
            Line(ranks, ranks / totals.size, label="equal weights", color="prior", dash="dashed"),
            Line(ranks, totals[ranks - 1], label="this run", color="bad"),
        ],
        alt=f"The heaviest draw holds {percent(totals[0])}",
    )


def _against_r(values: dict[int, float], r: int, label: str, color: str) -> list[Mark]:
    here = [Points(r, values[r], color=color, size=5)] if r in values else []
    return [Line(list(values), list(values.values()), label=label, color=color), *here]


def _collapse(healths: dict[int, AlgorithmHealth], r: int, known: bool) -> Chart:
    shares = {stop: max(health.effective_share, _LEAST_SHARE) for stop, health in healths.items()}
    marks = _against_r(shares, r, "Algorithm 2: effective", "bad")
    if known:
        rates = {stop: max(h.acceptance_rate, _LEAST_SHARE) for stop, h in healths.items()}
        marks += _against_r(rates, r, "Algorithm 1: accepted", "other")
    return Chart(
        "collapse",
        "The useful share of draws, by where the test stops",
        Axis("failures seen r", integer=True),
        Axis("share, in a very long run", "log", high=1),
        marks,
    )


def _lost_digits(healths: dict[int, AlgorithmHealth], r: int) -> list[Chart]:
    lost = {stop: h.lost_digits for stop, h in healths.items() if h.lost_digits is not None}
    if not lost:
        return []
    return [
        Chart(
            "digits",
            "Digits that the signed mixture cancels",
            Axis("failures seen r", integer=True),
            Axis("digits lost", low=0),
            [
                Rule(16, "y", label="all that a float has", color="data"),
                *_against_r(lost, r, "signed mixture", "cause1"),
            ],
        )
    ]
