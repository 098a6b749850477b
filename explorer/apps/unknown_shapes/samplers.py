"""The tab that sets the three Gibbs samplers against the quadrature."""

import numpy as np

from explorer.apps.unknown_shapes.scene import SYMBOLS, Scene
from explorer.charts import Axis, Chart, Line, Rule, Table, View
from explorer.charts.chart import Mark
from explorer.charts.standard import density_grid, density_line
from explorer.charts.words import number, titled
from explorer.data.columns import data_cache
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.poly_weibull import PolyWeibull
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.sample import Sample

SAMPLERS = {
    "latent": ("latent lives", "cause4"),
    "gibbs": ("the paper's Gibbs", "other"),
    "collapsed": ("collapsed", "good"),
}
_LAGS = 60


@data_cache(maxsize=3)
def _run(
    model: PolyWeibull, data: LifeData, method: str, sweeps: int, seed: int
) -> PolyWeibullPosterior:
    return model.fit(data, method, sweeps=sweeps, seed=seed)


def run(scene: Scene, method: str) -> PolyWeibullPosterior:
    return _run(scene.model, scene.data, method, scene.settings.sweeps, scene.settings.seed)


def sweeps_per_draw(post: PolyWeibullPosterior) -> float:
    """The worst parameter's autocorrelation time."""
    return max(post.chains[name].size / found.ess for name, found in post.diagnostics.items())


def _autocorrelation(chains: Array) -> Array:
    logs = np.log(np.clip(chains, 1e-300, 1e300))
    spectrum = np.abs(np.fft.rfft(logs - logs.mean(), 2 * logs.shape[1])) ** 2
    covariance = np.fft.irfft(spectrum.mean(axis=0))[: _LAGS + 1]
    return covariance / covariance[0] if covariance[0] else np.ones(_LAGS + 1)


def samplers_view(scene: Scene) -> View:
    post, name = scene.post, scene.settings.watch
    notes = [] if name in post.names else [f"{SYMBOLS[name]} is known, so its scale is shown."]
    name = name if name in post.names else name.replace("beta", "theta")
    log, symbol = name.startswith("theta"), SYMBOLS[name]
    x = density_grid(post[name], log)
    densities: list[Mark] = [density_line(post[name], x, log, label=post.method, fill=True)]
    memories: list[Mark] = [Rule(0, "y", color="prior", dash="solid")]
    rows = [[post.method, *(number(post[each].median(), 4) for each in post.names), "", "", ""]]
    colors, times, short = ["posterior"], {}, []
    for method, (label, color) in SAMPLERS.items():
        try:
            sampled = run(scene, method)
        except InputError as error:
            notes.append(str(error).split(" Use method")[0])
            continue
        draws, found = sampled.chains[name], sampled.diagnostics.values()
        style = {"label": label, "color": color, "width": 1.8}
        densities.append(density_line(Sample(draws.clip(1e-300, 1e300)), x, log, **style))
        memories.append(
            Line(np.arange(_LAGS + 1), _autocorrelation(draws), label=label, color=color)
        )
        times[label] = sweeps_per_draw(sampled)
        medians = (number(np.median(sampled.chains[each]), 3) for each in post.names)
        r_hat, ess = max(d.r_hat for d in found), min(d.ess for d in found)
        rows.append([label, *medians, number(r_hat, 4), number(ess, 2), number(times[label], 2)])
        colors.append(color)
        short += [label] * (not all(d.converged for d in found))
    axes = Axis(titled(symbol, scene.data.unit * log), "log" if log else "linear")
    height = Axis("density per log unit" if log else "density", low=0)
    lag, memory = Axis("sweeps apart", low=0, high=_LAGS), Axis("autocorrelation", high=1)
    charts = [Chart("routes", f"Posterior of {symbol}, by each route", axes, height, densities)]
    charts += [
        Chart("memory", f"How long a chain remembers {symbol}", lag, memory, memories)
    ] * bool(times)
    header = [
        "",
        *(SYMBOLS[each] for each in post.names),
        "R-hat",
        "effective draws",
        "sweeps per draw",
    ]
    table = Table(
        "routes-table", "Medians, and the worst parameter's mixing", header, rows, colors=colors
    )
    costs = ", ".join(f"{number(time, 2)} ({label})" for label, time in times.items())
    headline = (
        f"Sweeps for one independent draw: {costs}." if times else "No sampler takes this data."
    )
    warnings = [f"Too short to trust: {', '.join(short)}. Run more sweeps."] * bool(short)
    return View(headline, charts, [table], warnings=warnings, notes=list(dict.fromkeys(notes)))
