"""The page's settings, and the model and data that they describe."""

import numpy as np

from explorer.apps._shared import LEAST_TIME, MOST_TIME, longest_time, rounded
from explorer.data.columns import data_cache
from explorer.data.examples.kundu_howlader import guinea_pigs
from explorer.data.life import LifeData
from explorer.data.support import supported_life_data
from explorer.models.inverse_weibull import InverseWeibull
from explorer.models.priors import Gamma
from explorer.widgets.controls import Group, Settings, Slider, Span, Toggle

# Section 6 of Kundu and Howlader (2010) stops at failure 50, and counts time in 1000 days.
PAPER_R, PAPER_UNIT = 50, 1000.0
# How far ahead the slider looks, among units of one age and of several.
_MOST_AHEAD, _MOST_AHEAD_MIXED = 10_000, 20
_POSTERIOR_TABS = ("predict", "posterior", "algorithms", "decisions", "numbers")


def full_data(data: LifeData | None) -> LifeData:
    if data is None:
        return guinea_pigs()
    # Right truncation hides the running units, whose failures this page is about.
    return supported_life_data(data, "This page", entry=True)


@data_cache(maxsize=4)
def stopped(full: LifeData, r: int) -> LifeData:
    """The data at its r-th failure; at the last, all of it, with any later running time."""
    return full.stopped_at_failure(r) if r < full.n_failures else full


def fitted_data(settings: Settings, data: LifeData | None) -> LifeData:
    return stopped(full_data(data), settings.r)


def reference_time(data: LifeData | None) -> float:
    """The time unit of λ and of its prior: the paper's, or a round time near the failures."""
    if data is None:
        return PAPER_UNIT
    return rounded(InverseWeibull.default(data).reference, 1) if data.n_units else 1.0


def model(settings: Settings, data: LifeData | None) -> InverseWeibull:
    shape = settings.shape if settings.known else Gamma(settings.a, settings.b)
    return InverseWeibull(shape, Gamma(settings.c, settings.d), reference_time(data))


def running_ages(data: LifeData) -> int:
    """How many different ages the running units have."""
    return np.unique(data.lower[data.is_suspension]).size


def _r_span(_: Settings, data: LifeData | None) -> Span:
    failures = full_data(data).n_failures
    return Span(min(2, failures), failures, PAPER_R if data is None else failures, clamp=True)


def _k_span(settings: Settings, data: LifeData | None) -> Span:
    seen = fitted_data(settings, data)
    failed, ages = seen.n_units - seen.n_suspensions, running_ages(seen)
    # Among many ages each further failure costs a pass over them all.
    most = _MOST_AHEAD if ages < 2 else min(_MOST_AHEAD_MIXED, max(2000 // ages, 1))
    first = failed + 1 if ages else max(failed, 1)
    return Span(first, max(failed + min(seen.n_suspensions, most), first), first, clamp=True)


def _horizon_span(settings: Settings, data: LifeData | None) -> Span:
    full = full_data(data)
    longest = longest_time(full)
    opening = 30 if data is None else rounded(longest / 4, 1)
    return Span(rounded(longest / 200, 1), rounded(3 * longest, 1), opening, unit=full.unit)


def _d_span(_: Settings, data: LifeData | None) -> Span:
    # λ is near 0.02 in the paper's unit, and near 1 at a typical life.
    return Span(0, 1000 if data is None else 20)


def _shape_unknown(settings: Settings) -> bool:
    return not settings.known


GROUPS = [
    Group(
        "The test so far",
        [
            Slider(
                "r",
                "failures seen r",
                None,
                0,
                10**12,
                integer=True,
                span=_r_span,
                play=True,
                help="Units that have not failed by then are still running: Type II censoring.",
            ),
        ],
        tabs=_POSTERIOR_TABS,
    ),
    Group(
        "What to predict",
        [
            Slider(
                "k",
                "failure k of this test",
                None,
                1,
                10**12 + 1,
                integer=True,
                span=_k_span,
                help="r + 1 is the next failure.",
            ),
            Slider(
                "m",
                "new units m",
                25,
                1,
                1000,
                integer=True,
                log=True,
                help="A second test, of units like these.",
            ),
            Slider(
                "order",
                "failure k of the new units",
                None,
                1,
                1000,
                integer=True,
                span=lambda s, _: Span(1, s.m, (s.m + 1) // 2, clamp=True),
                help="Until you move it, the middle one: the median of the new test.",
            ),
        ],
        tabs=("predict", "numbers"),
    ),
    Group(
        "Algorithm 2",
        [
            Slider("draws", "draws M", 2000, 100, 30_000, integer=True, log=True),
            Slider("seed", "seed", 0, 0, 99, integer=True, help="Another run of the same method."),
        ],
        tabs=("algorithms",),
    ),
    Group(
        "The check",
        [
            Slider(
                "simulations",
                "simulated samples",
                199,
                19,
                999,
                integer=True,
                log=True,
                help="True inverse Weibull samples, each refitted, to compare the distance with.",
            )
        ],
        tabs=("fit",),
    ),
    Group(
        "Decisions",
        [
            Slider(
                "horizon",
                "look ahead",
                None,
                LEAST_TIME,
                MOST_TIME,
                log=True,
                span=_horizon_span,
                help="How much longer the running units run.",
            ),
            Slider("share", "B-life: share failed", 10, 0.1, 90, log=True, unit="%"),
            Slider(
                "cost_ratio",
                "cost of a failure",
                10,
                1,
                1000,
                log=True,
                unit="×",
                help="As a multiple of the cost of a planned replacement.",
            ),
        ],
        tabs=("decisions",),
    ),
    Group(
        "Priors (all 0: non-informative)",
        [
            Toggle("known", "the shape α is known", False),
            Slider(
                "shape",
                "shape α",
                1.4142,
                0.2,
                20,
                log=True,
                when=lambda s: s.known,
                help="A larger shape means less scatter and a lighter tail.",
            ),
            Slider(
                "a",
                "α: prior shape a",
                0,
                0,
                100,
                step=0.5,
                when=_shape_unknown,
                help="α ~ Gamma(a, b), with mean a/b.",
            ),
            Slider("b", "α: prior rate b", 0, 0, 50, step=0.25, when=_shape_unknown),
            Slider(
                "c",
                "λ: prior shape c",
                0,
                0,
                20,
                step=0.1,
                help="λ ~ Gamma(c, d), with mean c/d. A larger λ means longer lives.",
            ),
            Slider("d", "λ: prior rate d", 0, 0, 10**6, span=_d_span),
        ],
        tabs=_POSTERIOR_TABS,
    ),
]
