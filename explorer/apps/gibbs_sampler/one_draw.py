"""One sweep's conditional density of a shape, with the envelope and squeeze of appendix A2."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.apps.gibbs_sampler import controls
from explorer.charts import Axis, Bars, Chart, Label, Line, Points, View
from explorer.charts.chart import Mark
from explorer.charts.words import percent, subscript
from explorer.models.poly_weibull.observations import Observations
from explorer.models.poly_weibull.samplers import gibbs, shape_step
from explorer.models.priors import Prior
from explorer.numerics.arrays import Array, log_sum_exp
from explorer.numerics.jit import kernel
from explorer.numerics.sampling import envelope
from explorer.numerics.sampling.envelope import LEFT, LOG_MASS, POINT, VALUE
from explorer.widgets.controls import Settings

_FATES: tuple[tuple[str, str, Any], ...] = (
    ("squeezed", "good", "dot"),
    ("accepted", "posterior", "diamond"),
    ("rejected", "prior", "cross"),
)
_REACH, _LOWEST_LOG = 4.6, -8


@dataclass(frozen=True)
class Draw:
    """h is shifted so that its peak is 0. `rates` are the exact shares of the three fates."""

    run: gibbs.GibbsPosterior
    hull: Array
    grid: Array
    curves: Array
    proposals: Array
    rates: Array


def examine(settings: Settings) -> Draw:
    model, data, j = controls.model(settings), controls.observed(settings), int(settings.cause) - 1
    run = controls.run(
        model, data, sweeps=controls.SWEEPS_SHOWN, chains=1, burn_in=0, seed=settings.seed
    )
    state, prior = run.record[0, settings.sweep - 1, :, j], model.causes[j].shape
    assert isinstance(prior, Prior)
    coefficients = np.array(shape_step.prior_coefficients(prior))
    coefficients[shape_step.LOG_POWER] = state[gibbs.COUNT] + 1
    coefficients[shape_step.LINEAR] = state[gibbs.LINEAR_TERM]
    log_times, weights = gibbs.exposure_rows(model, Observations.of(data, model.causes))
    given = coefficients, log_times[j] - state[gibbs.LOG_SCALE], weights[j]

    mode, spread = shape_step.find_mode(state[gibbs.SHAPE], *given, 1e-3)
    s1, s3 = shape_step.tangent_points(mode, settings.s1 * spread, settings.s3 * spread, *given)
    hull = np.empty(envelope.HULL_SHAPE)
    shape_step.build_hull(hull, s1, s3, *given)
    peak = shape_step.log_density(mode, *given)[0]

    def points(reach: float, size: int) -> Array:
        low, high = np.clip([mode - reach * spread, mode + reach * spread], *prior.support())
        inset = 1e-9 * (high - low)
        corners = [*hull[POINT], *hull[LEFT, 1:], s1 - inset, s3 + inset]
        return np.unique(np.r_[np.linspace(low + inset, high - inset, size), corners])

    wide, grid = points(20, 801), points(_REACH, 121)
    density, _, squeeze = np.exp(_curves(wide, hull, *given) - log_sum_exp(hull[LOG_MASS]))
    passed, squeezed = np.trapezoid([density, squeeze], wide)
    rates = np.array([squeezed, passed - squeezed, 1 - passed]).clip(0)
    luck = np.random.default_rng([settings.seed, settings.sweep]).random((settings.proposals, 3))
    proposals, curves = _proposals(luck, hull, *given), _curves(grid, hull, *given) - peak
    proposals[1] -= peak
    hull[VALUE] -= peak
    return Draw(run, hull, grid, curves, proposals, rates)


@kernel
def _curves(grid: Array, hull: Array, coefficients: Array, x: Array, w: Array) -> Array:
    out = np.empty((3, grid.size))
    for i in range(grid.size):
        out[0, i] = shape_step.log_density(grid[i], coefficients, x, w)[0]
        out[1, i] = envelope.envelope(hull, grid[i])
        out[2, i] = envelope.squeeze(hull, grid[i])
    return out


@kernel
def _proposals(luck: Array, hull: Array, coefficients: Array, x: Array, w: Array) -> Array:
    """Each proposal's place, its log height under the envelope, and its fate."""
    out = np.empty((3, luck.shape[0]))
    for i in range(luck.shape[0]):
        shape, log_u = envelope.propose(hull, luck[i, 0], luck[i, 1]), np.log(luck[i, 2])
        out[0, i] = shape
        out[1, i] = envelope.envelope(hull, shape) + log_u
        out[2, i] = shape_step.judge(hull, shape, log_u, coefficients, x, w)
    return out


def envelope_view(settings: Settings) -> View:
    draw, j = examine(settings), int(settings.cause)
    symbol, color = f"β{subscript(j)}", f"cause{j}"
    squeezed, _, rejected = draw.rates
    shares = np.bincount(draw.proposals[2].astype(int), minlength=3) / settings.proposals
    fates = Chart(
        "fates",
        "What becomes of a proposal",
        Axis("share of proposals", low=0, high=1, percent=True),
        Axis("", low=-0.6, high=2.6, ticks=tuple((2 - i, f[0]) for i, f in enumerate(_FATES))),
        [
            *(
                Bars(2 - i, draw.rates[i], horizontal=True, thickness=0.6, color=fate[1])
                for i, fate in enumerate(_FATES)
            ),
            Points(shares, [2, 1, 0], label=f"the {settings.proposals} shown", color="data"),
        ],
        alt="The bars are the long-run shares",
    )
    path, sweeps = draw.run.chains[f"beta{j}"][0], np.arange(1, settings.sweep + 1)
    margin = 0.08 * np.ptp(path)
    trace = Chart(
        "path",
        f"The draws of {symbol} so far",
        Axis("sweep", low=0, high=controls.SWEEPS_SHOWN + 1, integer=True),
        Axis(symbol, low=path.min() - margin, high=path.max() + margin),
        [
            Line(sweeps, path[: settings.sweep], color=color, width=1.5),
            Points(
                settings.sweep, path[settings.sweep - 1], label="this sweep", color=color, size=5
            ),
        ],
    )
    return View(
        f"The envelope passes {percent(1 - rejected)} of proposals, and the squeeze settles "
        f"{percent(squeezed)} without evaluating the density.",
        [*_hull_charts(draw, symbol, color), trace, fates],
        method="the paper's Gibbs sampler, with both shapes unknown",
    )


def _hull_charts(draw: Draw, symbol: str, color: str) -> list[Chart]:
    h, upper, lower = draw.curves
    place, height, fate = draw.proposals
    across, (s, touch) = Axis(symbol), draw.hull[[POINT, VALUE]]
    chords, low = lower > -np.inf, _LOWEST_LOG
    logs: list[Mark] = [
        Line(draw.grid, h, label="log density h", color=color),
        Line(draw.grid, upper, label="envelope", color="data", width=1.5),
        Line(
            draw.grid[chords],
            lower[chords],
            label="squeeze",
            color="good",
            dash="dashed",
            width=1.8,
        ),
        Points(s, touch, color="data"),
        *(
            Label(s[i], max(touch[i] - 0.9, low + 0.5), f"s{subscript(i + 1)}", color="data")
            for i in range(3)
        ),
    ]
    densities: list[Mark] = [
        Line(draw.grid, np.exp(h), color=color, fill=True),
        Line(draw.grid, np.exp(np.minimum(upper, 5)), color="data", width=1.5),
        Line(draw.grid, np.exp(lower), color="good", dash="dashed", width=1.8),
    ]
    for code, (label, tint, mark) in enumerate(_FATES):
        x, y = place[fate == code], np.exp(np.minimum(height[fate == code], 5))
        densities.append(Points(x, y, label=label, color=tint, symbol=mark, size=2.8, fit=False))
    title = "Three tangents lie above, two chords below"
    return [
        Chart("log-hull", title, across, Axis("log density", low=low, high=1.5), logs),
        Chart(
            "hull",
            "Proposals fall evenly under the envelope",
            across,
            Axis("density ÷ its peak", low=0),
            densities,
        ),
    ]
