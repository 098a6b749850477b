"""The page's settings, and the model and data that they describe."""

import math
from functools import partial
from typing import Any

from explorer.apps._shape_prior import shape_changes, shape_controls, shape_prior
from explorer.apps._shared import (
    LEAST_TIME,
    MOST_TIME,
    censored,
    censoring_group,
    longest_time,
    rounded,
)
from explorer.charts.palette import cause_color
from explorer.charts.words import subscript
from explorer.data.examples.berger_sun import bi_weibull_sample
from explorer.data.life import LifeData
from explorer.models.poly_weibull import Cause, PolyWeibull
from explorer.widgets.controls import Choice, Group, Settings, Slider, Span

TABS = {
    "shapes": "Shapes",
    "life": "Scales and life",
    "type-ii": "Type II",
    "samplers": "Samplers",
    "bound": "Lower bound c",
}
HOLDS = {"a_and_b": "a and b", "moments": "prior moments"}
# Example 2.2 of Berger and Sun (1992): the shape's law, mode and bounds, then a and b.
_OPENING = {1: (("beta", 0.5, 0.2, 0.8), 28.0, 684.0), 2: (("gamma", 2.0, 1.0, 4.0), 10.0, 18.6e6)}


def full_data(_: Settings, data: LifeData | None) -> LifeData:
    return bi_weibull_sample() if data is None else data


def fitted_data(settings: Settings, data: LifeData | None) -> LifeData:
    """The data after censoring, with recorded causes set aside."""
    seen = censored(settings, full_data(settings, data))
    return seen.replace(causes=None) if seen.causes else seen


def model(settings: Settings) -> PolyWeibull:
    return PolyWeibull(
        Cause(
            shape_prior(settings, j),
            settings["a" + j],
            settings["b" + j],
            None,
            settings["tau" + j],
        )
        for j in "12"
    )


def has_opening_strength(settings: Settings) -> bool:
    return all(settings[f"a{j}"] == a for j, (_, a, _) in _OPENING.items())


def _stretch(data: LifeData | None) -> float:
    """The paper's prior is carried to other data by stretching time."""
    return 1.0 if data is None else rounded(longest_time(data) / longest_time(bi_weibull_sample()))


def _log_typical_scale(shape: float, a: float, b: float, reference: float) -> float:
    return math.log(reference) + (math.log(b) - math.log(a)) / shape


def _b_for(settings: Settings, j: int, log_scale: float) -> float:
    """The b that puts the typical scale here, at the most likely shape."""
    log_b = settings[f"beta{j}"] * (log_scale - math.log(settings[f"tau{j}"]))
    log_b += math.log(settings[f"a{j}"])
    return rounded(math.exp(min(max(log_b, math.log(LEAST_TIME)), math.log(MOST_TIME))), 6)


def _b_span(j: int, settings: Settings, data: LifeData | None) -> Span:
    (_, shape, _, _), a, b = _OPENING[j]
    centre, b_for = _log_typical_scale(shape, a, b, _stretch(data)), partial(_b_for, settings, j)
    return Span(rounded(b_for(centre - 3)), rounded(b_for(centre + 3)), b_for(centre))


def _reference_span(settings: Settings, data: LifeData | None) -> Span:
    start = _stretch(data)
    return Span(start, rounded(1e4 * start), start, unit=full_data(settings, data).unit)


def hold_prior(name: str, before: Settings, after: Settings, _: Any) -> dict[str, float]:
    """Moving a holds b. Moving β or τ holds the typical scale, since b has the unit (t/τ)^β."""
    symbol, j = name[:-1], name[-1]
    if symbol == "a":
        return {f"b{j}": before[f"b{j}"]}
    if symbol not in ("beta", "tau"):
        return {}
    typical = _log_typical_scale(*(before[x + j] for x in ("beta", "a", "b", "tau")))
    bounds = shape_changes(before, after, j) if symbol == "beta" else {}
    return bounds | {f"b{j}": _b_for(after, int(j), typical)}


# fmt: off
def _cause_group(j: int) -> Group:
    (shape, a, _), mark = _OPENING[j], subscript(j)
    return Group(f"Cause {j}", [
        *shape_controls(str(j), mark, *shape),
        Slider(f"a{j}", f"prior failures a{mark}", a, 0.05, 1e7, log=True,
               span=lambda s, d: Span(0.5, 200),
               help="The prior is worth this many failures of the cause."),
        Slider(f"b{j}", f"prior exposure b{mark}", None, LEAST_TIME, MOST_TIME, log=True,
               span=partial(_b_span, j),
               help="As if the a failures came from this many units run to the reference time."),
    ], color=cause_color(j - 1))


GROUPS = [
    Group("Type II surface", [
        Choice("hold", "holding", "a_and_b", HOLDS,
               help="What stays fixed in the scales' priors as the shapes move."),
    ], tabs=["shapes"]),
    Group("Samplers", [
        Choice("watch", "watch", "beta2",
               {"beta1": "β₁", "beta2": "β₂", "theta1": "θ₁", "theta2": "θ₂"}),
        Slider("sweeps", "sweeps per chain", 1000, 100, 10_000, log=True, integer=True,
               help="Each sampler runs four chains."),
        Slider("seed", "seed", 0, 0, 200, integer=True, help="Each seed gives another run."),
    ], tabs=["samplers"]),
    Group("Sensitivity", [
        Choice("vary", "vary the bound of", "1", {"1": "cause 1", "2": "cause 2"}),
    ], tabs=["bound"]),
    censoring_group(full_data),
    Group("Reference times", [
        Slider(f"tau{j}", f"reference time τ{subscript(j)}", None, LEAST_TIME, MOST_TIME, log=True,
               span=_reference_span,
               help="The age at which a and b speak. The paper's is 1. Near the data, the prior "
                    "of the scale hardly depends on the shape.")
        for j in _OPENING
    ], folded=True),
    _cause_group(1),
    _cause_group(2),
]
# fmt: on
