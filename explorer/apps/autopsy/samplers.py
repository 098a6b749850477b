"""The tab that runs the paper's samplers beside the page's own answer."""

import math

import numpy as np

from explorer.apps.autopsy.controls import SAMPLERS
from explorer.apps.autopsy.scene import Scene
from explorer.charts import Axis, Chart, Line, View
from explorer.charts.palette import cause_color
from explorer.charts.standard import density_chart, density_grid, density_line
from explorer.charts.words import number, percent, titled
from explorer.models.shock.posterior import ShockPosterior
from explorer.models.shock.summands import log_most_summands

_CHAINS, _MOST_SHOWN = 2, 400


def run(scene: Scene, method: str) -> ShockPosterior:
    return scene.model.fit(scene.post.data, method, sweeps=scene.settings.sweeps, chains=_CHAINS)


def samplers_view(scene: Scene) -> View:
    method = scene.settings.sampler
    chains = run(scene, method)
    name = min(chains.names, key=lambda name: chains.diagnostics[name].ess)
    shock, draws = chains.names.index(name), chains.chains[name]
    label = titled(scene.symbols[shock], scene.unit and f"1/{scene.unit}")
    steps = np.arange(0, draws.shape[1], math.ceil(draws.shape[1] / _MOST_SHOWN))
    lines = [
        Line(steps, np.maximum(row[steps], 1e-30 * draws.max()), label=f"chain {i + 1}",
             color=cause_color(i), width=1.2)
        for i, row in enumerate(draws)
    ]  # fmt: skip
    trace = Chart("trace", "The rate that mixes worst", Axis("draw"), Axis(label, "log"), lines)
    right = scene.post[name]
    found = density_line(
        chains[name], density_grid(right, log=True), True, label="sampler", color="other", fit=False
    )
    density = density_chart(
        "sampled", "What the sampler finds", label, right, log=True, extra=[found]
    )
    accepted = (
        ""
        if chains.acceptance is None
        else f" accepts {percent(chains.acceptance)} of its proposals and"
    )
    digits = log_most_summands(scene.post._records) / math.log(10)
    size = number(10**digits, 2, trim=True) if digits < 300 else f"10^{digits:,.0f}"
    return View(
        f"The {SAMPLERS[method]} sampler{accepted} makes {draws.size:,} draws worth "
        f"{chains.diagnostics[name].ess:,.0f} independent ones.",
        [trace, density],
        findings=[f"The exact posterior is a mixture of up to {size} summands."] * (digits > 0),
        warnings=["These chains have not converged: their figures cannot be trusted."]
        * bool(chains.warnings),
    )
