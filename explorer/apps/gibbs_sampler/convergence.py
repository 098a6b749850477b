"""Whether the chains have mixed, and how fast their answer nears the exact one."""

from dataclasses import dataclass

import numpy as np

from explorer.apps.gibbs_sampler import controls
from explorer.charts import Axis, Bars, Chart, Line, Rule, Table, View
from explorer.charts.standard import density_grid
from explorer.charts.words import number, percent
from explorer.data.columns import data_cache
from explorer.data.life import LifeData
from explorer.models.poly_weibull import PolyWeibull
from explorer.models.poly_weibull.samplers import gibbs
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.gamma_mixture import GammaMixture
from explorer.widgets.controls import Settings

SYMBOLS = {"theta1": "θ₁", "theta2": "θ₂", "beta1": "β₁", "beta2": "β₂"}
_CHAIN_COLORS = ("posterior", "good", "other", "prior", "cause4", "cause6")
_TRACE_POINTS = 150
_MOST_SWEEPS = 20_000
_BINS = 24


def chains(settings: Settings) -> gibbs.GibbsPosterior:
    model, data = controls.model(settings), controls.observed(settings)
    return controls.run(
        model, data, sweeps=settings.sweeps, chains=settings.chains, seed=settings.seed
    )


def chains_view(settings: Settings) -> View:
    post = chains(settings)
    sweeps = np.unique(np.linspace(0, settings.sweeps - 1, _TRACE_POINTS).astype(int))
    charts, rows = [], []
    for name, symbol in SYMBOLS.items():
        scale, draws, found = name.startswith("theta"), post.chains[name], post.diagnostics[name]
        traces = [
            Line(sweeps + 1, chain[sweeps], color=color, width=1)
            for chain, color in zip(draws, _CHAIN_COLORS, strict=False)
        ]
        up = Axis(f"{symbol} (hours)", "log") if scale else Axis(symbol)
        across = Axis("sweep", low=0, high=settings.sweeps, integer=True)
        charts.append(
            Chart(name, f"Trace of {symbol}", across, up, traces, alt="One line per chain")
        )
        verdict = "yes" if found.converged else "no"
        rows.append([symbol, f"{found.r_hat:.3f}", number(found.ess, 2), verdict])
    header = ["", "R-hat", "effective draws", "enough?"]
    colors = ["cause1", "cause2"] * 2
    diagnostics = Table("diagnostics", "Diagnostics", header, rows, colors=colors, wide=False)
    total = sum(post.proposals.values())
    fates = [[fate, percent(count / total)] for fate, count in post.proposals.items()]
    proposals = Table("proposals", "Proposals for the shapes", ["", ""], fates, wide=False)
    worst = min(post.names, key=lambda name: post.diagnostics[name].ess)
    return View(
        f"{settings.chains * settings.sweeps:,} sweeps are worth about "
        f"{number(post.diagnostics[worst].ess, 2)} independent draws of {SYMBOLS[worst]}, "
        "the slowest parameter.",
        charts,
        [diagnostics, proposals],
        warnings=post.warnings,
        notes=["Each colour is a chain. R-hat compares the chains, and is 1 when they agree."],
        method="the paper's Gibbs sampler, with both shapes unknown",
    )


@dataclass(frozen=True)
class Comparison:
    """Densities of log θ on the grid `x`, and one long chain to estimate them from."""

    x: Array
    exact: Array
    #: The conditional density (36) for each number of failures, and that number at each sweep.
    conditionals: Array
    counts: Array
    edges: Array
    bins: Array

    def averaged(self, sweeps: int) -> Array:
        visits = np.bincount(self.counts[:sweeps], minlength=len(self.conditionals))
        return visits @ self.conditionals / sweeps

    def histogram(self, sweeps: int) -> Array:
        inside = np.bincount(self.bins[:sweeps], minlength=_BINS + 2)[1:-1]
        return inside / sweeps / np.log(self.edges[1] / self.edges[0])

    def errors(self, sweeps: int) -> tuple[float, float]:
        """The probability that each estimate puts in the wrong place."""
        column = np.clip(np.searchsorted(self.edges, self.x) - 1, 0, _BINS - 1)
        gaps = np.abs([self.averaged(sweeps), self.histogram(sweeps)[column]] - self.exact)
        averaged, counted = np.trapezoid(gaps, np.log(self.x)) / 2
        return max(averaged, 1e-6), counted


def comparison(settings: Settings) -> Comparison:
    model = controls.model(settings, controls.KNOWN_SHAPES)
    return _comparison(model, controls.observed(settings), settings.scale, settings.seed)


@data_cache(maxsize=2)
def _comparison(model: PolyWeibull, data: LifeData, name: str, seed: int) -> Comparison:
    run = controls.run(model, data, sweeps=_MOST_SWEEPS, chains=1, burn_in=20, seed=seed)
    j, law = run.names.index(name), model.fit(data, "exact")[name]
    x, record = density_grid(law, log=True, size=121), run.record[0, :, :, j]
    log_exposure, power = record[0, gibbs.LOG_EXPOSURE], -1 / controls.KNOWN_SHAPES[j]
    conditionals = [
        GammaMixture(0, model.causes[j].a + count, log_exposure, power).pdf(x) * x
        for count in range(data.n_failures + 1)
    ]
    edges = np.geomspace(x[0], x[-1], _BINS + 1)
    counts, bins = record[:, gibbs.COUNT].astype(int), np.searchsorted(edges, run.chains[name][0])
    return Comparison(x, law.pdf(x) * x, np.array(conditionals), counts, edges, bins)


def against_exact_view(settings: Settings) -> View:
    found, sweeps, symbol = comparison(settings), settings.length, SYMBOLS[settings.scale]
    color, edges = f"cause{settings.scale[-1]}", found.edges
    densities = Chart(
        "densities",
        f"Posterior of {symbol} after {sweeps:,} sweeps",
        Axis(f"{symbol} (hours)", "log"),
        Axis("density per log unit", low=0, high=1.6 * found.exact.max()),
        [
            Bars(
                (edges[1:] + edges[:-1]) / 2,
                found.histogram(sweeps),
                label="histogram",
                thickness=0.92 * np.diff(edges),
                color="prior",
            ),
            Line(found.x, found.averaged(sweeps), label="Rao-Blackwell", color=color, width=3),
            Line(found.x, found.exact, label="exact", color="data", dash="dashed", width=1.6),
        ],
    )
    lengths = np.geomspace(10, _MOST_SWEEPS, 34).round().astype(int)
    averaged, counted = np.array([found.errors(length) for length in lengths]).T
    errors = Chart(
        "errors",
        "Probability in the wrong place",
        Axis("sweeps", "log"),
        Axis("error", "log", percent=True),
        [
            Line(lengths, counted, label="histogram", color="prior"),
            Line(lengths, averaged, label="Rao-Blackwell", color=color),
            Rule(sweeps, label="now", color="data"),
        ],
    )
    now = found.errors(sweeps)
    return View(
        f"After {sweeps:,} sweeps, averaging the conditionals misplaces {percent(now[0])} of the "
        f"probability; a histogram misplaces {percent(now[1])}.",
        [densities, errors],
        notes=["Rao-Blackwell averages the gamma density (36) that each draw came from."],
        method="one Gibbs chain against the exact recursion, with the shapes known (0.5 and 2)",
    )
