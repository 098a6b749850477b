"""The page's settings, and the sampler runs that they describe."""

from typing import Any

from explorer.apps._shared import censored, censoring_group
from explorer.data.columns import data_cache
from explorer.data.examples.berger_sun import bi_weibull_sample
from explorer.data.life import LifeData
from explorer.models.poly_weibull import Cause, PolyWeibull
from explorer.models.poly_weibull.samplers.gibbs import GibbsPosterior
from explorer.models.priors import Beta, Gamma
from explorer.widgets.controls import Choice, Group, Settings, Slider

SWEEPS_SHOWN = 60
_EARLY_RANGE = (0.2, 0.8)
_SAMPLING_TABS = ("envelope", "chains", "exact")
_UNKNOWN_SHAPE_TABS = ("envelope", "chains")
#: The shapes of the tab that compares with the exact recursion, as in Example 2.1.
KNOWN_SHAPES = (0.5, 2.0)


def observed(settings: Settings) -> LifeData:
    return censored(settings, bi_weibull_sample())


def model(settings: Settings, shapes: tuple[Any, Any] | None = None) -> PolyWeibull:
    """Example 2.2 at the opening settings."""
    early, wear_out = shapes or (
        Beta(settings.p1, settings.q1, *_EARLY_RANGE),
        Gamma(settings.p2, settings.q2, shift=1),
    )
    return PolyWeibull(
        [Cause(early, settings.a1, settings.b1), Cause(wear_out, settings.a2, settings.b2)]
    )


@data_cache(maxsize=4)
def run(model: PolyWeibull, data: LifeData, **options: int) -> GibbsPosterior:
    return GibbsPosterior(model, data, **options)


def _prior_group(j: int, shape_controls: list[Slider], a: float, b: float) -> Group:
    mark = "₁₂"[j - 1]
    scale_controls = [
        Slider(
            f"a{j}",
            f"prior failures a{mark}",
            a,
            1,
            200,
            log=True,
            help="The prior is worth this many failures of the cause.",
        ),
        Slider(
            f"b{j}",
            f"prior exposure b{mark}",
            b,
            b / 100,
            b * 100,
            log=True,
            help="The sum of time^β over the prior's imagined units.",
        ),
    ]
    controls = [*shape_controls, *scale_controls]
    return Group(f"Prior of cause {j}", controls, color=f"cause{j}", tabs=_SAMPLING_TABS)


def _shape_slider(name: str, label: str, default: float, help: str) -> Slider:
    # Below 1 the prior is not log-concave, and the envelope would not hold.
    return Slider(name, label, default, 1, 100, log=True, tabs=_UNKNOWN_SHAPE_TABS, help=help)


_EARLY = "β₁ has a Beta(p, q) prior stretched onto 0.2 to 0.8."
_LATE = "β₂ − 1 has a Gamma(shape, rate) prior."
_REACH = "In standard deviations of the conditional density."

GROUPS = [
    Group(
        "The draw",
        [
            Choice("cause", "shape", "2", {"1": "β₁, early failures", "2": "β₂, wear-out"}),
            Slider(
                "sweep",
                "sweep",
                10,
                1,
                SWEEPS_SHOWN,
                integer=True,
                play=True,
                help="Each sweep draws new causes and scales, which moves the conditional.",
            ),
            Slider("s1", "s₁, below the mode by", 1.6, 0.1, 4, step=0.05, unit="sd", help=_REACH),
            Slider("s3", "s₃, above the mode by", 1.6, 0.1, 4, step=0.05, unit="sd", help=_REACH),
            Slider("proposals", "proposals shown", 80, 1, 500, integer=True, log=True),
        ],
        tabs=["envelope"],
    ),
    Group(
        "The run",
        [
            Slider(
                "sweeps",
                "sweeps per chain",
                4000,
                20,
                20_000,
                integer=True,
                log=True,
                tabs=["chains"],
                help="A quarter as many again are run first and thrown away.",
            ),
            Slider("chains", "chains", 4, 2, 6, integer=True, tabs=["chains"]),
            Slider(
                "length",
                "sweeps so far",
                100,
                10,
                20_000,
                integer=True,
                log=True,
                play=True,
                tabs=["exact"],
            ),
            Choice("scale", "scale", "theta2", {"theta1": "θ₁", "theta2": "θ₂"}, tabs=["exact"]),
            Slider("seed", "seed", 1, 0, 100, integer=True, help="Each seed gives another run."),
        ],
        tabs=_SAMPLING_TABS,
    ),
    Group(
        "The problem",
        [
            Slider("cost_causes", "number of causes m", 3, 2, 5, integer=True),
            Slider("cost_sweeps", "sweeps M", 1000, 50, 20_000, integer=True, log=True),
        ],
        tabs=["cost"],
    ),
    censoring_group(lambda *_: bi_weibull_sample(), tabs=_SAMPLING_TABS),
    _prior_group(
        1,
        [
            _shape_slider("p1", "β₁ prior, pull up p", 15, _EARLY),
            _shape_slider("q1", "β₁ prior, pull down q", 15, _EARLY),
        ],
        28,
        684,
    ),
    _prior_group(
        2,
        [
            _shape_slider("p2", "β₂ prior, gamma shape", 15, _LATE),
            _shape_slider("q2", "β₂ prior, gamma rate", 14, _LATE),
        ],
        10,
        18.6e6,
    ),
]
