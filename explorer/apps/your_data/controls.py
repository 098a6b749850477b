"""The page's controls. Their ranges follow the data, and never need a fit."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from explorer.apps._decisions import REPLACEMENTS
from explorer.apps._shared import LEAST_TIME, MOST_TIME, censoring_group
from explorer.apps.your_data.fitting import has_causes, shown_data, uses_names
from explorer.data.columns import data_cache
from explorer.data.kaplan_meier import kaplan_meier
from explorer.data.life import LifeData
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


def _ages(start: Callable[[Settings, _Outline], float], longest: float = 5) -> SpanOf:
    def span(settings: Settings, data: LifeData | None) -> Span:
        shown = shown_data(data)
        outline = _outline(shown)
        low = _round_down(min(outline.tenth / 30, outline.oldest / 100))
        high = _round_down(longest * outline.oldest)
        return Span(low, high, start(settings, outline), unit=shown.unit)

    return span


def _present_age(settings: Settings, data: LifeData | None) -> Span:
    return Span(0, _outline(shown_data(data)).oldest, 0, unit=shown_data(data).unit)


def _cause(settings: Settings, data: LifeData | None) -> Span:
    shown = shown_data(data)
    named = len(shown.cause_names) if uses_names(shown) else 2
    causes = named if settings.model == "auto" else max(MODELS[settings.model].causes, 1)
    return Span(1, causes, causes, clamp=True)


def _new_units(settings: Settings, data: LifeData | None) -> Span:
    running = shown_data(data).n_suspensions
    return Span(0, min(max(2 * running, 500), 10**9), 0 if running else 100)


def _age_slider(name: str, label: str, span: SpanOf, help: str, **shown: tuple[str, ...]) -> Slider:
    return Slider(name, label, None, LEAST_TIME, MOST_TIME, log=True, span=span, help=help, **shown)  # type: ignore[arg-type]


def _several(settings: Settings) -> bool:
    return settings.model == "auto" or MODELS[settings.model].causes > 1


def _own(settings: Settings) -> bool:
    return settings.prior == "own"


# fmt: off
_MODEL = Group("Model", [
    Choice("model", "model", "auto",
           {"auto": "automatic"} | {kind: choice.title for kind, choice in MODELS.items()},
           help="Automatic uses the recorded causes; without them, one Weibull cause, or two if "
                "two predict clearly better. The Models tab compares the others."),
])

_QUESTION = Group("Requirement", [
    Slider("share", "B-life: share failed", 10, 0.01, 90, log=True, unit="%",
           help="10% gives B10, the age by which a tenth of all units fail."),
    _age_slider("required", "required B-life", _ages(lambda _, o: _round_down(o.tenth)),
                "The requirement is that no more than that share fails by this age.",
                tabs=("answer", "test")),
], tabs=("answer", "causes", "test", "models", "checks"))

_MISSION = Group("Mission", [
    _age_slider("mission", "mission time", _ages(lambda _, o: _round_down(o.tenth / 3)),
                "How long a unit must run."),
    Slider("age", "present age", None, 0, MOST_TIME, span=_present_age, tabs=("answer", "checks"),
           help="The unit's age when the mission starts; 0 for a new one."),
], tabs=("answer", "causes", "maintenance", "checks"))

_WHAT_IF = Group("What if", [
    Slider("cause", "change cause", None, 1, MAX_CAUSES, integer=True, span=_cause,
           when=_several, help="Its number in the table."),
    Toggle("remove", "remove it altogether", False, when=_several),
    Slider("factor", "multiply its life by", 2, 0.1, 100, log=True,
           when=lambda s: not (s.remove and _several(s))),
], tabs=("causes",), when=has_causes)

_FLEET = Group("Fleet", [
    _age_slider("horizon", "horizon", _ages(lambda _, o: _round_down(o.oldest / 6), 2),
                "The further use that each unit will see."),
    Slider("service_level", "service level", 95, 50, 99.9, step=0.1, unit="%",
           help="The chance that the spares cover every failure.", tabs=("fleet",)),
    Slider("new_units", "new units added", None, 0, 10**9, integer=True, span=_new_units,
           help="Units that enter service now, beside the survivors in the data.",
           tabs=("fleet",)),
    replace(REPLACEMENTS, tabs=("fleet",)),
], tabs=("answer", "fleet"))

_COSTS = Group("Costs", [
    Slider("cost_ratio", "failure ÷ replacement", 5, 1, 1000, log=True,
           help="What a failure in service costs, against replacing a unit that still works."),
    Slider("field_ratio", "failure ÷ burn-in loss", 20, 1, 1000, log=True,
           tabs=("maintenance",),
           help="What a failure during the mission costs, against a unit lost in burn-in."),
    Slider("rig_cost", "rig time ÷ burn-in loss", 1, 0, 20, step=0.05, tabs=("maintenance",),
           help="What it costs to burn in one unit for a mission time, against losing a unit."),
], tabs=("answer", "maintenance"))

_TEST = Group("Test", [
    _age_slider("duration", "test duration", _ages(lambda s, _: s.required),
                "How long each unit on test runs."),
    Slider("allowed", "failures allowed", 0, 0, 10, integer=True,
           help="Allowing some takes more units, but a good design is likelier to pass."),
    Slider("confidence", "confidence wanted", 90, 50, 99.9, step=0.1, unit="%",
           help="How probable the requirement must be once the test is passed."),
], tabs=("test",))

_PRIOR = Group("Prior", [
    Choice("prior", "prior", "default", {"default": "weak default", "own": "my own"}),
    Slider("prior_cause", "for cause", None, 1, MAX_CAUSES, integer=True, span=_cause,
           when=lambda s: _own(s) and _several(s), help="The other causes keep the default."),
    Slider("shape", "shape β", 1.5, 0.05, 200, log=True, when=_own,
           help="Below 1, early failures; above 1, wear-out. The median of a log-normal prior, "
                "or the mean of a gamma one."),
    Slider("shape_sigma", "doubt about β", 1, 0, 2, step=0.01, when=_own,
           help="The sd of log β, or for a gamma prior the sd over the mean. 0 means β is known."),
    Choice("shape_law", "law of β", "lognormal", {"lognormal": "log-normal", "gamma": "gamma"},
           when=lambda s: _own(s) and s.shape_sigma > 0),
    Slider("a", "as if a failures", 0.5, 0.01, 1e6, log=True, when=_own,
           span=lambda s, d: Span(0.1, 1000),
           help="The prior counts as much as this many failures."),
    Slider("b", "among b units", 0.05, LEAST_TIME, MOST_TIME, log=True, when=_own,
           span=lambda s, d: Span(0.01, 1e5),
           help="The cumulative hazard at the reference age is Gamma(a, b)."),
    Slider("reference", "run to the age τ", None, LEAST_TIME, MOST_TIME, log=True, when=_own,
           span=_ages(lambda _, o: o.oldest), help="The reference age."),
], color="prior", when=has_causes,
   tabs=tuple(tab for tab in TABS if tab != "models"))
# fmt: on

_CENSORING = censoring_group(lambda _, data: shown_data(data))

GROUPS = [_QUESTION, _MISSION, _WHAT_IF, _FLEET, _COSTS, _TEST, _MODEL, _PRIOR, _CENSORING]
