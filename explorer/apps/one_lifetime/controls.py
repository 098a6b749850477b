"""The page's settings, and the model and simulated test that they describe."""

from functools import lru_cache

import numpy as np

from explorer.apps._shared import censored, censoring_group
from explorer.data.life import LifeData
from explorer.models.poly_weibull import Cause, PolyWeibull
from explorer.numerics.arrays import Array, frozen
from explorer.widgets.controls import Group, Settings, Slider

#: The age, in hours, that the prior and the zero-failure claim speak of.
REFERENCE = 1000.0
MOST_UNITS = 200
_SIMULATING = ("learning", "intervals", "repeated")


def model(settings: Settings) -> PolyWeibull:
    return PolyWeibull([Cause(settings.beta, settings.a, settings.b, reference=REFERENCE)])


@lru_cache(maxsize=4)
def _luck(seed: int) -> Array:
    return frozen(np.random.default_rng(seed).exponential(size=MOST_UNITS))


def lives(settings: Settings) -> Array:
    """The lives of the most units there can be. A smaller sample is the first of them."""
    return settings.true_theta * _luck(settings.seed) ** (1 / settings.beta)


def full_data(settings: Settings, _: None = None) -> LifeData:
    return LifeData(lives(settings)[: settings.size], unit="hours")


def observed(settings: Settings) -> LifeData:
    return censored(settings, full_data(settings))


def survivors(settings: Settings) -> LifeData:
    """The test of the tab "Zero failures"."""
    return LifeData.from_rows([settings.test_time], [np.inf], [settings.size], unit="hours")


GROUPS = [
    Group(
        "The sample",
        [
            Slider("size", "sample size", 8, 1, MOST_UNITS, integer=True, log=True, play=True),
            Slider(
                "test_time",
                "each survives",
                1000,
                50,
                20_000,
                log=True,
                unit="hours",
                tabs=["none"],
            ),
            Slider(
                "beta",
                "shape β, known",
                2,
                0.5,
                6,
                log=True,
                help="Below 1 failures thin out with age; above 1 units wear out.",
            ),
            Slider(
                "true_theta",
                "true scale θ",
                1500,
                200,
                10_000,
                log=True,
                unit="hours",
                tabs=_SIMULATING,
                help="The age by which 63% fail. The analysis does not know it.",
            ),
            Slider(
                "seed",
                "seed",
                1,
                0,
                100,
                integer=True,
                tabs=_SIMULATING,
                help="Each seed gives another simulated sample.",
            ),
        ],
    ),
    censoring_group(full_data, tabs=_SIMULATING),
    Group(
        "The prior: an imagined test",
        [
            Slider(
                "a",
                "failures, a",
                2,
                0.2,
                100,
                log=True,
                help="The prior is worth as much as a test with this many failures.",
            ),
            Slider(
                "b",
                "units run to 1,000 h, b",
                2,
                0.05,
                500,
                log=True,
                help="That test's exposure: Σ (t / 1,000 hours)^β.",
            ),
        ],
        color="prior",
    ),
]
