"""The page's controls. Their ranges follow the data, and never need a fit."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from explorer.apps._bounds import CONFIDENCE, TEST_CONFIDENCE
from explorer.apps._decisions import REPLACEMENTS
from explorer.apps._life_tables import AGES
from explorer.apps._shared import LEAST_TIME, MOST_TIME, censoring_group
from explorer.apps.your_data.fitting import fit_for, has_causes, shown_data, uses_names
from explorer.apps.your_data.prior import PRIOR_GROUP
from explorer.data.columns import data_cache
from explorer.data.kaplan_meier import kaplan_meier
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.poly_weibull.priors.defaults import MAX_CAUSES
from explorer.models.registry import MODELS
from explorer.widgets.controls import Choice, Group, Settings, Slider, Span, Toggle

TABS = {
    "answer": "Answer",
    "causes": "Causes",
    "fleet": "Fleet",
    "maintenance": "Maintenance",
    "test": "Test plan",
    "models": "Models",
    "checks": "Checks",
}
SpanOf = Callable[[Settings, LifeData | None], Span]


@dataclass(frozen=True)
class _Outline:
    oldest: float
    #: About where a tenth have failed; the oldest age if that is never reached.
    tenth: float


@data_cache(maxsize=2)
def _outline(data: LifeData) -> _Outline:
    if not data.n_units:
        return _Outline(1, 1)
    upper = np.where(data.is_suspension, np.inf, data.times)
    # Entry is left aside, so that the sliders start among the ages that were watched.
    times, alive = kaplan_meier(LifeData.from_rows(data.times, upper, data.count))
    return _Outline(times[-1], times[min(int(np.searchsorted(-alive, -0.9)), times.size - 1)])


def _round_down(value: float) -> float:
    power = math.floor(math.log10(value))
    return float(f"{math.floor(value / 10.0**power * (1 + 1e-12))}e{power}")


@data_cache(maxsize=2)
def usual_inputs(data: LifeData | None) -> dict[str, float]:
    """The example's own inputs. For a user's data, only `--json` assumes them, and says so."""
    shown = shown_data(data)
    outline = _outline(shown)
    return {
        "required": _round_down(outline.tenth),
        "mission": _round_down(outline.tenth / 3),
        "horizon": _round_down(outline.oldest / 6),
        "new_units": 0 if shown.n_suspensions else 100,
        "cost_ratio": 5.0,
        "field_ratio": 20.0,
        "rig_cost": 1.0,
    }


def _asked(name: str, span: Span, data: LifeData | None) -> Span:
    if data is None:
        return replace(span, default=usual_inputs(None)[name])
    return replace(span, unset="not given")


@data_cache(maxsize=4)
def _age_span(data: LifeData | None, longest: float) -> Span:
    shown = shown_data(data)
    outline = _outline(shown)
    low = _round_down(min(outline.tenth / 30, outline.oldest / 100))
    return Span(low, _round_down(longest * outline.oldest), unit=shown.unit)


def _ages(name: str, longest: float = 5) -> SpanOf:
    return lambda settings, data: _asked(name, _age_span(data, longest), data)


def _cost(name: str, low: float, high: float) -> SpanOf:
    return lambda settings, data: _asked(name, Span(low, high), data)


def _duration(settings: Settings, data: LifeData | None) -> Span:
    return replace(_age_span(data, 5), default=settings.required)


def _present_age(settings: Settings, data: LifeData | None) -> Span:
    return Span(0, _outline(shown_data(data)).oldest, 0, unit=shown_data(data).unit)


def _cause(settings: Settings, data: LifeData | None) -> Span:
    shown = shown_data(data)
    named = len(shown.cause_names) if uses_names(shown) else 2
    causes = named if settings.model == "auto" else max(MODELS[settings.model].causes, 1)
    return Span(1, causes, clamp=True, unset="the best")


def _new_units(settings: Settings, data: LifeData | None) -> Span:
    running = shown_data(data).n_suspensions
    most = min(max(2 * running, 500), 10**9)
    return Span(0, most, 0) if running else _asked("new_units", Span(0, most), data)


def _age_slider(name: str, label: str, span: SpanOf, help: str, **shown: tuple[str, ...]) -> Slider:
    return Slider(name, label, None, LEAST_TIME, MOST_TIME, log=True, span=span, help=help, **shown)  # type: ignore[arg-type]


class _WhatIf(Group):
    """Only a fit with several causes has one to change."""

    def applies(self, settings: Settings, data: Any) -> bool:
        if not has_causes(settings) or settings.tab != "causes":
            return has_causes(settings)
        try:
            return len(fit_for(settings, data).causes) > 1
        except (InputError, ArithmeticError):
            return False


class _Censoring(Group):
    """Beside the user's own suspensions, "censoring: none" would read as a fact of the data."""

    def applies(self, settings: Settings, data: Any) -> bool:
        return data is None or settings.censoring != "none" or data.n_failures == data.n_units


# fmt: off
_MODEL = Group("Model", [
    Choice("model", "model", "auto",
           {"auto": "automatic"} | {kind: choice.title for kind, choice in MODELS.items()},
           help="Automatic uses the recorded causes; without them, the Weibull, unless another "
                "model fits clearly better. The Models tab compares them."),
])

_QUESTION = Group("Requirement", [
    Slider("share", "B-life: share failed", 10, 0.01, 90, log=True, unit="%",
           help="10% gives B10, the age by which a tenth of all units fail."),
    _age_slider("required", "required B-life", _ages("required"),
                "The requirement is that no more than that share fails by this age.",
                tabs=("answer", "test")),
], tabs=("answer", "causes", "test", "models", "checks"))

_MISSION = Group("Mission", [
    _age_slider("mission", "mission time", _ages("mission"),
                "How long a unit must run."),
    Slider("age", "present age", None, 0, MOST_TIME, span=_present_age, tabs=("answer", "checks"),
           when=lambda s: s.mission is not None,
           help="The unit's age when the mission starts; 0 for a new one."),
    replace(AGES, tabs=("answer",)),
], tabs=("answer", "causes", "maintenance", "checks"))

_WHAT_IF = _WhatIf("What if", [
    Slider("cause", "change cause", None, 1, MAX_CAUSES, integer=True, span=_cause,
           help="Its number in the table. It starts at the one whose removal gains most."),
    Slider("factor", "multiply its life by", None, 0.1, 100, log=True, when=lambda s: not s.remove,
           span=lambda s, data: Span(0.1, 100, unset="removed"),
           help="Until you give a factor, the cause is removed."),
    Toggle("remove", "remove it altogether", False,
           when=lambda s: s.remove or s.factor is not None),
], tabs=("causes",))

_FLEET = Group("Fleet", [
    _age_slider("horizon", "horizon", _ages("horizon", 2),
                "The further use that each unit will see."),
    Slider("service_level", "service level", 95, 50, 99.9, step=0.1, unit="%",
           help="The chance that the spares cover every failure."),
    Slider("new_units", "new units added", None, 0, 10**9, integer=True, span=_new_units,
           help="Units that enter service now, beside the survivors in the data."),
    REPLACEMENTS,
], tabs=("fleet",))

_COSTS = Group("Costs", [
    Slider("cost_ratio", "failure ÷ replacement", None, 1, 1000, log=True,
           span=_cost("cost_ratio", 1, 1000),
           help="What a failure in service costs, against replacing a unit that still works."),
    Slider("field_ratio", "failure ÷ burn-in loss", None, 1, 1000, log=True,
           span=_cost("field_ratio", 1, 1000),
           help="What a failure during the mission costs, against a unit lost in burn-in."),
    Slider("rig_cost", "rig time ÷ burn-in loss", None, 0, 20, step=0.05,
           span=_cost("rig_cost", 0, 20),
           help="What it costs to burn in one unit for a mission time, against losing a unit."),
], tabs=("maintenance",))

_TEST = Group("Test", [
    _age_slider("duration", "test duration", _duration,
                "How long each unit on test runs."),
    Slider("allowed", "failures allowed", 0, 0, 10, integer=True,
           help="Allowing some takes more units, but a good design is likelier to pass."),
    TEST_CONFIDENCE,
], tabs=("test",), when=lambda s: s.required is not None)
# fmt: on

_STOPPING = censoring_group(lambda _, data: shown_data(data))
_CENSORING = _Censoring("What if the test had stopped early?", _STOPPING.controls, place=2)

# The level is declared before the test plan, whose confidence follows it.
GROUPS = [
    _QUESTION,
    replace(CONFIDENCE, place=1),
    _WHAT_IF,
    _FLEET,
    _COSTS,
    _TEST,
    _MISSION,
    _MODEL,
    replace(PRIOR_GROUP, place=1),
    _CENSORING,
]
