"""The page's settings, and the model and data that they describe."""

import math
from functools import lru_cache, partial
from typing import Any

import numpy as np

from explorer.apps._shared import (
    LEAST_TIME,
    MOST_TIME,
    censored,
    censoring_group,
    first_failures,
    longest_time,
    rounded,
)
from explorer.charts.palette import cause_color
from explorer.charts.words import subscript
from explorer.data.examples.berger_sun import bi_weibull_sample
from explorer.data.life import LifeData
from explorer.models.poly_weibull import Cause, PolyWeibull
from explorer.widgets.controls import Choice, Group, Settings, Slider, Span

# (β, a, b). The first two are Example 2.1 of Berger and Sun (1992).
OPENING_PRIORS = (
    (0.5, 15.0, 430.0),
    (2.0, 1.9, 10_575_000.0),
    (1.0, 3.0, 9000.0),
    (4.0, 2.0, 3e14),
)
_OPENING_TRUE_SCALES = (750.0, 3000.0, 5000.0, 3500.0)
_CAUSE_NUMBERS = range(1, len(OPENING_PRIORS) + 1)


def truth(settings: Settings, data: LifeData | None) -> tuple[tuple[float, float], ...]:
    """The true (β, θ) of each cause of a simulated sample; empty for other data."""
    if data is not None or settings.sample != "simulated":
        return ()
    numbers = _CAUSE_NUMBERS[: settings.causes]
    return tuple((settings[f"true_beta{j}"], settings[f"true_theta{j}"]) for j in numbers)


@lru_cache(maxsize=4)
def _simulate(causes: tuple[tuple[float, float], ...], size: int, seed: int) -> LifeData:
    # A unit keeps its luck as the sliders move, so the sample changes smoothly.
    luck = np.random.default_rng(seed).exponential(size=(size, len(OPENING_PRIORS)))
    shapes, scales = np.array(causes).T
    return LifeData((scales * luck[:, : len(causes)] ** (1 / shapes)).min(axis=1), unit="hours")


def full_data(settings: Settings, data: LifeData | None) -> LifeData:
    if data is not None:
        return data
    causes = truth(settings, data)
    return _simulate(causes, settings.size, settings.seed) if causes else bi_weibull_sample()


def fitted_data(settings: Settings, data: LifeData | None) -> LifeData:
    """The data after censoring, as far as it has been seen, with recorded causes set aside."""
    seen = first_failures(censored(settings, full_data(settings, data)), settings.seen)
    return seen.replace(causes=None) if seen.causes else seen


def model(settings: Settings) -> PolyWeibull:
    return PolyWeibull(
        Cause(settings[f"beta{j}"], settings[f"a{j}"], settings[f"b{j}"])
        for j in _CAUSE_NUMBERS[: settings.causes]
    )


def _log_median_life(shape: float, a: float, b: float) -> float:
    """Solves (1 + t^β/b)^-a = 1/2: Berger and Sun (1992), equation (13)."""
    return (math.log(b) + math.log(math.expm1(math.log(2) / a))) / shape


def _b_for(shape: float, a: float, log_median_life: float) -> float:
    log_b = shape * log_median_life - math.log(math.expm1(math.log(2) / a))
    return rounded(math.exp(min(max(log_b, math.log(LEAST_TIME)), math.log(MOST_TIME))), 6)


def _b_span(j: int, settings: Settings, data: LifeData | None) -> Span:
    scale = 1.0 if data is None else longest_time(data) / longest_time(bi_weibull_sample())
    return _b_travel(j, settings[f"beta{j}"], settings[f"a{j}"], scale)


@lru_cache(maxsize=16)
def _b_travel(j: int, shape: float, a: float, scale: float) -> Span:
    """b has the unit time^β, so its travel is a range of median lives around the data's scale."""
    centre = _log_median_life(*OPENING_PRIORS[j - 1]) + math.log(scale)
    low, start, high = (_b_for(shape, a, centre + offset) for offset in (-4, 0, 4))
    return Span(rounded(low), rounded(high), start)


def prior_untouched(settings: Settings, data: LifeData | None) -> bool:
    """Whether the first cause, whose opening prior is worth 15 failures, still has it."""
    shape, a, _ = OPENING_PRIORS[0]
    opening = shape, a, _b_span(1, settings, data).default
    return (settings.beta1, settings.a1, settings.b1) == opening


def hold_prior(name: str, before: Settings, after: Settings, _: Any) -> dict[str, float]:
    """Moving a holds b. Moving β holds b or the prior's median life, as the switch says."""
    symbol, j = name[:-1], name[-1]
    if symbol not in ("a", "beta"):
        return {}
    a, b = before[f"a{j}"], before[f"b{j}"]
    if symbol == "beta" and after.hold == "median":
        b = _b_for(after[name], a, _log_median_life(before[name], a, b))
    return {f"b{j}": b}


def _seen_span(settings: Settings, data: LifeData | None) -> Span:
    observed = censored(settings, full_data(settings, data))
    failures = observed.n_units - observed.n_suspensions
    return Span(0, failures, failures, clamp=True)


def _cause_group(j: int) -> Group:
    shape, a, _ = OPENING_PRIORS[j - 1]
    mark = subscript(j)
    controls = [
        Slider(
            f"beta{j}",
            f"shape β{mark}",
            shape,
            0.2,
            10,
            log=True,
            help="Below 1 the cause fades with age; above 1 it is wear-out.",
        ),
        Slider(
            f"a{j}",
            f"prior failures a{mark}",
            a,
            0.2,
            200,
            log=True,
            help="The prior is worth this many failures of the cause.",
        ),
        Slider(
            f"b{j}",
            f"prior exposure b{mark}",
            None,
            LEAST_TIME,
            MOST_TIME,
            log=True,
            span=partial(_b_span, j),
            help="The sum of time^β over the prior's imagined units. More means longer life.",
        ),
    ]
    return Group(f"Cause {j}", controls, color=cause_color(j - 1), when=lambda s: s.causes >= j)


def _true_controls(j: int) -> list[Slider]:
    def present(settings: Settings) -> bool:
        return settings.causes >= j

    mark, shape, scale = subscript(j), OPENING_PRIORS[j - 1][0], _OPENING_TRUE_SCALES[j - 1]
    return [
        Slider(f"true_beta{j}", f"true shape β{mark}", shape, 0.2, 10, log=True, when=present),
        Slider(
            f"true_theta{j}",
            f"true scale θ{mark}",
            scale,
            50,
            50_000,
            log=True,
            unit="hours",
            when=present,
        ),
    ]


def _axis_choice(name: str, label: str, default: int) -> Slider:
    return Slider(
        name,
        label,
        default,
        1,
        len(OPENING_PRIORS),
        integer=True,
        span=lambda s, _: Span(1, s.causes, clamp=True),
    )


_SAMPLES = {"example": "the paper's 20 failures", "simulated": "simulated"}
_HOLDS = {"median": "median life", "b": "b"}
_MATCHES = {"start": "start value (31)", "steps": "iterations of (30)", "exact": "exact match (29)"}

_CENSORING = censoring_group(full_data)
_SEEN = Slider(
    "seen",
    "failures seen so far",
    None,
    0,
    10**12,
    integer=True,
    play=True,
    span=_seen_span,
    help="Play it to watch the prior turn into the posterior.",
)

GROUPS = [
    Group("Data", [Choice("sample", "sample", "example", _SAMPLES)], example_only=True),
    Group(
        "Simulated sample",
        [
            Slider("size", "sample size", 100, 1, 2000, log=True, integer=True),
            Slider("seed", "seed", 1, 0, 200, integer=True, help="Each seed gives another sample."),
            *(control for j in _CAUSE_NUMBERS for control in _true_controls(j)),
        ],
        when=lambda s: s.sample == "simulated",
        example_only=True,
    ),
    Group(
        "Quantile approximation",
        [
            Choice("match", "from", "steps", _MATCHES),
            Slider(
                "steps", "iterations", 10, 1, 30, integer=True, when=lambda s: s.match == "steps"
            ),
        ],
        tabs=["quantiles"],
    ),
    Group("The test so far", [*_CENSORING.controls, _SEEN]),
    Group(
        "Model",
        [
            Slider("causes", "number of causes", 2, 1, len(OPENING_PRIORS), integer=True),
            Choice(
                "hold",
                "moving β holds",
                "median",
                _HOLDS,
                help="b has the unit time^β, so holding b drags the prior over decades.",
            ),
        ],
    ),
    *map(_cause_group, _CAUSE_NUMBERS),
    Group(
        "Joint chart",
        [
            _axis_choice("across", "cause across", 1),
            _axis_choice("up", "cause up", 2),
        ],
        when=lambda s: s.causes > 2,
        tabs=["posterior"],
    ),
]
