"""The page's settings, and the model and data that they describe."""

import math
from functools import partial
from typing import Any

import numpy as np

from explorer.apps._pairs import COMMON_COLOR, COMPONENT_COLORS, censoring_group, decision_group
from explorer.apps._shared import LEAST_TIME, MOST_TIME, rounded
from explorer.apps.papers.achcar_leandro import EXAMPLE_1, EXAMPLE_2
from explorer.charts.words import subscript
from explorer.data.columns import data_cache
from explorer.data.examples.achcar_leandro import accelerated_pairs, block_basu_pairs
from explorer.data.paired import PairedData
from explorer.models.block_basu import BlockBasu
from explorer.models.priors import Gamma, Normal
from explorer.widgets.controls import Choice, Group, Settings, Slider, Span

RATE_COLORS = (*COMPONENT_COLORS, COMMON_COLOR)
_UNTESTED_POWER = Normal(2, 0.5)
_FOLLOWING = (
    *(f"{name}{m}" for name in ("rate", "strength") for m in (1, 2, 3)),
    *("power_mean", "power_sd", "stress", "mission", "stop_time"),
)


@data_cache(maxsize=4)
def _with_stress(data: PairedData) -> PairedData:
    return data.replace(stress=np.ones(data.n_pairs)) if data.stress is None else data


def full_data(settings: Settings, data: PairedData | None) -> PairedData:
    """Pairs without a stress count as run at stress 1."""
    if data is None:
        data = accelerated_pairs() if settings.example == "accelerated" else block_basu_pairs()
    return _with_stress(data)


@data_cache(maxsize=4)
def _weak(data: PairedData) -> BlockBasu:
    return BlockBasu.default(data, None if len(data.stress_levels) > 1 else _UNTESTED_POWER)


def _opening(settings: Settings, data: PairedData | None) -> BlockBasu:
    """Where the sliders start: the paper's prior on its examples, the weak one on other data."""
    if data is not None:
        return _weak(full_data(settings, data))
    return EXAMPLE_2 if settings.example == "accelerated" else EXAMPLE_1


def model(settings: Settings, data: PairedData | None) -> BlockBasu:
    if settings.prior == "weak":
        return _weak(full_data(settings, data))
    rates = [
        Gamma(settings[f"strength{m}"], settings[f"strength{m}"] / settings[f"rate{m}"])
        for m in (1, 2, 3)
    ]
    power = Normal(settings.power_mean, settings.power_sd)
    return BlockBasu(rates, power, _opening(settings, data).reference)


def follow_example(name: str, before: Settings, after: Settings, data: Any) -> dict[str, Any]:
    """Each example opens with its own prior and stress."""
    return dict.fromkeys(_FOLLOWING) if name == "example" else {}


def _stress_span(settings: Settings, data: PairedData | None) -> Span:
    levels = full_data(settings, data).stress_levels or (1.0,)
    low, high = levels[0], levels[-1]
    if high == low:
        return Span(rounded(low / 4), rounded(low * 1.5), low)
    reach = min(high / low, 3.0)
    digits = 2 + max(math.ceil(-math.log10(math.log(reach))), 0)
    least, most = rounded(low / reach**2, digits + 1), rounded(high * reach**0.5, digits + 1)
    return Span(least, most, rounded(low / reach**0.63, digits))


def _mission_span(settings: Settings, data: PairedData | None) -> Span:
    full = full_data(settings, data)
    mildest = full.select(full.stress == full.stress_levels[0]) if full.n_pairs else full
    typical = float(np.maximum(mildest.x, mildest.y).sum()) / max(mildest.n_pairs, 1) or 1.0
    return Span(
        rounded(typical / 100), rounded(typical * 30), rounded(typical / 2, 1), unit=full.unit
    )


def _rate_span(m: int, settings: Settings, data: PairedData | None) -> Span:
    mean = _opening(settings, data).rates[m - 1].mean()
    return Span(rounded(mean / 10), rounded(mean * 10), mean)


def _strength_span(m: int, settings: Settings, data: PairedData | None) -> Span:
    return Span(0.5, 300, _opening(settings, data).rates[m - 1].a)


def _power(settings: Settings, data: PairedData | None) -> Normal:
    return _opening(settings, data).power or _UNTESTED_POWER


def _mean_span(settings: Settings, data: PairedData | None) -> Span:
    power = _power(settings, data)
    reach = max(3 * power.sd, 3)
    return Span(rounded(power.centre - reach, 2), rounded(power.centre + reach, 2), power.centre)


def _sd_span(settings: Settings, data: PairedData | None) -> Span:
    sd = _power(settings, data).sd
    return Span(rounded(sd / 25), rounded(max(sd, 3)), sd)


def _by_hand(settings: Settings) -> bool:
    return settings.prior == "sliders"


def _rate_group(m: int) -> Group:
    symbol = f"λ{subscript(m)}"
    controls = [
        Slider(
            f"rate{m}",
            f"mean of {symbol}",
            None,
            LEAST_TIME,
            MOST_TIME,
            log=True,
            span=partial(_rate_span, m),
            help="At stress 1 for the examples; at the geometric mean of your own stresses.",
        ),
        Slider(
            f"strength{m}",
            f"strength a{subscript(m)}",
            None,
            0.2,
            10**6,
            log=True,
            span=partial(_strength_span, m),
            help="The gamma shape: as if this many failures had been seen.",
        ),
    ]
    title = f"Prior of {symbol}: " + (f"component {m}" if m < 3 else "dependence")
    return Group(title, controls, color=RATE_COLORS[m - 1], folded=True, when=_by_hand)


GROUPS = [
    Group(
        "Test and use",
        [
            Choice(
                "example",
                "example",
                "accelerated",
                {"accelerated": "45 pairs, three stresses", "single": "30 pairs, one stress"},
                example_only=True,
            ),
            Slider(
                "stress",
                "use stress V",
                None,
                LEAST_TIME,
                MOST_TIME,
                log=True,
                span=_stress_span,
                tabs=["stress", "decisions"],
            ),
            Choice(
                "prior",
                "prior",
                "sliders",
                {"sliders": "as set below", "weak": "weak"},
                help="The sliders open on the paper's prior, or for your own pairs on the weak "
                "one.",
            ),
        ],
    ),
    decision_group(_mission_span, []),
    Group(
        "Prior of the power P",
        [
            Slider("power_mean", "mean of P", None, -1e6, 1e6, step=0.05, span=_mean_span),
            Slider("power_sd", "sd of P", None, 1e-6, 1e6, log=True, span=_sd_span),
        ],
        when=_by_hand,
    ),
    *map(_rate_group, (1, 2, 3)),
    censoring_group(full_data),
    Group("Sampler", [Slider("seed", "run number", 1, 1, 100, integer=True)], tabs=["sampler"]),
]
