"""The page's settings, and the model and data that they describe."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from explorer.apps._life_decisions import decision_controls
from explorer.apps._shared import LEAST_TIME, MOST_TIME, rounded
from explorer.data.life import LifeData
from explorer.models.exponential import Exponential
from explorer.models.exponential.designs import inspected_once, monitored, rough_mean_life
from explorer.models.priors import Gamma
from explorer.numerics.arrays import Array
from explorer.widgets.controls import Choice, Group, Settings, Slider, Span

_EXAMPLE_SCALE = 1000.0, "hours"


def scale(_: Settings, data: LifeData | None) -> tuple[float, str]:
    """A typical life, which sets the travel of the sliders, and its unit."""
    if data is None:
        return _EXAMPLE_SCALE
    return rough_mean_life(data) if data.n_units else 1.0, data.unit


def true_lives(settings: Settings) -> Array:
    # A unit keeps its luck as the sliders move, so the sample changes smoothly.
    return settings.true_life * np.random.default_rng(settings.seed).exponential(size=settings.size)


def watch_times(settings: Settings) -> tuple[Array, Array]:
    """When the watch on each batch of units starts and ends. An inspection is both at once."""
    if settings.design == "window":
        return np.array([settings.opens]), np.array([settings.opens + settings.length])
    times = np.linspace(settings.last, settings.first, settings.rounds)[::-1]
    return times, times


def observed(settings: Settings, data: LifeData | None) -> LifeData:
    if data is not None:
        return data
    (starts, ends), unit = watch_times(settings), _EXAMPLE_SCALE[1]
    if settings.design == "window":
        return monitored(true_lives(settings), starts[0], ends[0], unit)
    return inspected_once(true_lives(settings), ends, unit)


def always_watched(settings: Settings) -> LifeData:
    """The simulated units, had each been watched from new until it was last seen."""
    lives = true_lives(settings)
    ends = np.resize(watch_times(settings)[1], lives.size)
    return LifeData(lives[lives <= ends], ends[lives > ends], unit=_EXAMPLE_SCALE[1])


def model(settings: Settings) -> Exponential:
    return Exponential(Gamma(settings.a, settings.b))


def hold_b(name: str, before: Settings, *_: Any) -> dict[str, float]:
    """Until it is moved b follows the data's scale and a; a hand on a leaves it where it is."""
    return {"b": before.b} if name == "a" else {}


def _time_span(share: float, settings: Settings, data: LifeData | None) -> Span:
    life, unit = scale(settings, data)
    return Span(rounded(life / 50, 1), rounded(10 * life, 1), rounded(share * life, 2), unit=unit)


def _b_span(settings: Settings, data: LifeData | None) -> Span:
    life, unit = scale(settings, data)
    default = rounded(settings.a * life, 2)
    return Span(rounded(life / 100, 1), rounded(200 * life, 1), default, unit=unit)


def _time(name: str, label: str, share: float, **options: Any) -> Slider:
    span = partial(_time_span, share)
    return Slider(name, label, None, LEAST_TIME, MOST_TIME, log=True, span=span, **options)


class _DesignGroup(Group):
    """The user's data is what it is; there the design is a plan, on the tab that weighs plans."""

    def applies(self, settings: Settings, data: Any) -> bool:
        return data is None or settings.tab == "loss"


def _once(settings: Settings) -> bool:
    return settings.design == "once"


def _window(settings: Settings) -> bool:
    return settings.design == "window"


_MISSION, *_FLEET = decision_controls(scale)

GROUPS = [
    Group("Decisions", [replace(_MISSION, tabs=["decisions"]), *_FLEET], tabs=["decisions"]),
    _DesignGroup(
        "The test",
        [
            Choice(
                "design",
                "each unit is",
                "once",
                {"once": "inspected once", "window": "watched a while"},
            ),
            Slider(
                "rounds",
                "inspection dates",
                4,
                1,
                20,
                integer=True,
                when=_once,
                help="Evenly spaced. The units are shared among them, and each is opened once.",
            ),
            _time("first", "first inspection", 0.8, when=lambda s: _once(s) and s.rounds > 1),
            _time("last", "last inspection", 3.2, when=_once),
            _time(
                "opens",
                "window opens at s",
                1.5,
                when=_window,
                help="A unit that failed before this is only found failed.",
            ),
            _time("length", "window length t − s", 1, when=_window),
        ],
    ),
    Group(
        "Prior of the failure rate θ",
        [
            Slider(
                "a",
                "prior failures a",
                1,
                0.05,
                100,
                log=True,
                help="The prior is worth this many failures.",
            ),
            Slider(
                "b",
                "prior time on test b",
                None,
                LEAST_TIME,
                MOST_TIME,
                log=True,
                span=_b_span,
                help="The time in which those failures came. The prior's mean rate is a/b.",
            ),
        ],
        color="prior",
    ),
    Group(
        "Simulated units",
        [
            Slider("size", "units", 40, 1, 2000, log=True, integer=True),
            Slider("true_life", "true mean life", 1000, 100, 10_000, log=True, unit="hours"),
            Slider("seed", "seed", 3, 0, 200, integer=True, help="Each seed gives another sample."),
        ],
        example_only=True,
    ),
]
