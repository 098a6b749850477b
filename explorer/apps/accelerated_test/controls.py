"""The page's controls. Their ranges follow the data, and never need a fit."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from explorer.apps._bounds import CONFIDENCE, TEST_CONFIDENCE
from explorer.apps._decisions import REPLACEMENTS
from explorer.apps._life_tables import AGES
from explorer.apps._paper import family_choice
from explorer.apps._shared import LEAST_TIME, MOST_TIME, longest_time, rounded
from explorer.apps.accelerated_test import setup
from explorer.apps.accelerated_test.setup import SLOTS, chosen, columns_of, in_use, shown_data
from explorer.data.life import LifeData
from explorer.widgets.controls import Control, Group, Pick, Settings, Slider, Span, Toggle

TABS = {"answer": "Answer", "checks": "Checks", "decisions": "Decisions", "plan": "Next test"}
SpanOf = Callable[[Settings, LifeData | None], Span]
# The unit of each temperature scale, and a cold day on it.
_SCALES = {"celsius": ("°C", -40.0), "fahrenheit": ("°F", -40.0), "kelvin": ("K", 230.0)}
_EXAMPLE = {"use": 55.0, "required": 40_000.0, "mission": 20_000.0, "horizon": 40_000.0}
_EXAMPLE |= {"new_units": 1000, "cost_ratio": 5.0, "field_ratio": 20.0, "rig_cost": 1.0}
_NOT_GIVEN = "not given"


def tested(settings: Settings, data: LifeData | None, slot: str) -> list[float]:
    """The levels of one stress, but for one that is left out."""
    name = settings[f"stress{slot}"]
    levels = columns_of(shown_data(settings, data)).levels[name]
    _, out = setup.removable(settings, data).get(settings.leave_out, ("", {}))
    return [level for level in levels if out != {name: level}]


def stress_range(settings: Settings, data: LifeData | None, slot: str) -> tuple[float, float]:
    """From well below the test to its highest level."""
    levels = columns_of(shown_data(settings, data)).levels[settings[f"stress{slot}"]]
    low, high, law = levels[0], levels[-1], settings[f"law{slot}"]
    least = low - 1.5 * (high - low)
    if law in _SCALES:
        least = max(min(least, _SCALES[law][1] + 60), min(_SCALES[law][1], low))
        return float(round(least)) if least < low else low, high
    return rounded(low / 5 if law == "power" else max(least, 0) if low >= 0 else least, 2), high


def _unit(settings: Settings, slot: str) -> str:
    return _SCALES.get(settings[f"law{slot}"], ("",))[0]


def _name(settings: Settings, slot: str) -> str:
    alone = sum(bool(_unit(settings, each)) for each in chosen(settings)) == 1
    return "temperature" if _unit(settings, slot) and alone else settings[f"stress{slot}"]


def _of_slot(slot: str, span: Callable[[Settings, LifeData | None, str], Span]) -> SpanOf:
    return lambda s, data: span(s, data, slot) if in_use(s, slot) else Span(0, 1)


def _use(s: Settings, data: LifeData | None, slot: str) -> Span:
    start = _EXAMPLE["use"] if data is None else tested(s, data, slot)[0]
    return Span(*stress_range(s, data, slot), start, unit=_unit(s, slot), label=_name(s, slot))


def _highest(s: Settings, data: LifeData | None, slot: str) -> Span:
    levels = tested(s, data, slot)
    most = rounded(levels[-1] + (levels[-1] - levels[0]) / 2 or 1)
    label = f"highest {_name(s, slot)}"
    return Span(min(levels[:2][-1], most), most, levels[-1], unit=_unit(s, slot), label=label)


def _slope(s: Settings, data: LifeData | None, slot: str) -> Span:
    if _unit(s, slot):
        named = f", {s[f'stress{slot}']}" * (_name(s, slot) != "temperature")
        return Span(0.1, 2, unit="eV", label=f"activation energy{named}", unset="unknown")
    name, levels = s[f"stress{slot}"], columns_of(shown_data(s, data)).levels[s[f"stress{slot}"]]
    if s[f"law{slot}"] == "power":
        return Span(0.5, 20, label=f"power of {name}", unset="unknown")
    most = rounded(8 / (levels[-1] - levels[0]), 1)
    return Span(-most, most, label=f"log life per unit of {name}", unset="unknown")


def _given(name: str, low: float, high: float, ages: bool = False) -> SpanOf:
    """Only the example has a value of its own. Ages are multiples of the test's length."""

    def span(s: Settings, data: LifeData | None) -> Span:
        shown = shown_data(s, data)
        size, unit = (longest_time(shown), shown.unit) if ages else (1, "")
        start = _EXAMPLE.get(name) if data is None else None
        ends = rounded(low * size, 1), rounded(high * size, 1)
        return Span(*ends, start, unit=unit, unset=_NOT_GIVEN * (start is None))

    return span


def _age(name: str, label: str, help: str, **more: Any) -> Slider:
    span = more.pop("span", _given(name, 0.03, 1000, ages=True))
    return Slider(name, label, None, LEAST_TIME, MOST_TIME, log=True, span=span, help=help, **more)


def _test_units(s: Settings, data: LifeData | None) -> Span:
    units = min(max(shown_data(s, data).n_units, 5), 10**5)
    return Span(5, 10 * units, units)


def _test_time(s: Settings, data: LifeData | None) -> Span:
    shown = shown_data(s, data)
    longest = longest_time(shown)
    return Span(rounded(longest / 10), rounded(10 * longest), rounded(longest), unit=shown.unit)


def _per_stress(name: str, span: Any, help: str) -> list[Control]:
    def slider(slot: str) -> Slider:
        shown = {"span": _of_slot(slot, span), "when": lambda s: in_use(s, slot)}
        return Slider(name + slot, name, None, -1e100, 1e100, help=help, **shown)  # type: ignore[arg-type]

    return list(map(slider, SLOTS))


def _doubt(slot: str) -> Slider:
    return Slider(
        f"slope_doubt{slot}", "give or take", 20, 0, 200, step=1, unit="%",
        when=lambda s: in_use(s, slot) and s[f"slope{slot}"] is not None,
        help="You are 90% sure that the truth lies this near. 0 means that it is known.",
    )  # fmt: skip


# fmt: off
_TEST = Group("The test", [
    Toggle("overstressed", "add a level at 175 °C", False, example_only=True),
    _age("stop_time", "stop it at", "What if the test had ended sooner?", example_only=True,
         span=lambda s, data: Span(100, 3000, 3000, unit="hours")),
    *[pick for slot, word in zip(SLOTS, ("", "second ", "third "), strict=True) for pick in (
        Pick(f"stress{slot}", f"{word}stress", None, setup.stress_options(slot), own_only=True),
        Pick(f"law{slot}", "its law", None, setup.law_options(slot), own_only=True,
             help="Arrhenius for a temperature; a power law for a voltage or a load."),
    )],
    Pick("group", "groups", None, setup.group_options,
         help="Each group has its own life, and all share the slope and the shape."),
    Pick("leave_out", "leave out", None, setup.leave_out_options,
         help="A level at which units fail in another way than in use."),
    Pick("mode", "failure modes", None, setup.mode_options),
    family_choice("auto", "Automatic takes the Weibull or the lognormal if that fits better."),
    Pick("along", "plot against", None, setup.along_options, tabs=("answer", "checks")),
], place=2)

_USE = Group("Use conditions", [
    *_per_stress("use", _use, "The stress in service. It starts at the lowest that was tested."),
    Pick("use_group", "group", None, setup.use_group_options),
    Slider("share", "B-life: share failed", 10, 0.01, 90, log=True, unit="%",
           help="10% gives B10, the age by which a tenth of all units fail."),
    _age("required", "required B-life", "No more than that share may fail by this age.",
         tabs=("answer", "decisions")),
])

_SLOPES = _per_stress("slope", _slope, "From physics or earlier tests. Clear the box to forget it.")
_KNOWN = Group("What you know", [
    Pick("prior_mode", "of the mode", None, setup.prior_mode_options),
    *[control for slope, slot in zip(_SLOPES, SLOTS, strict=True)
      for control in (slope, _doubt(slot))],
], color="prior", place=1)

_NEEDS = Group("Mission", [
    _age("mission", "mission time", "How long a unit must run."),
    Slider("age", "present age", None, 0, MOST_TIME, when=lambda s: s.mission is not None,
           span=lambda s, data: Span(0, 5 * (s.mission or 1), 0, unit=shown_data(s, data).unit),
           help="The unit's age when the mission starts; 0 for a new one."),
    AGES,
], tabs=("decisions",))

_FLEET = Group("Fleet", [
    Slider("new_units", "units in service", None, 1, 10**9, integer=True, log=True,
           span=_given("new_units", 1, 1e6), help="New units that enter service now."),
    _age("horizon", "horizon", "The use that each will see."),
    Slider("service_level", "service level", 95, 50, 99.9, step=0.1, unit="%",
           help="The chance that the spares cover every failure."),
    REPLACEMENTS,
], tabs=("decisions",), folded=True)

_COSTS = Group("Costs", [
    Slider("cost_ratio", "failure ÷ replacement", None, 1, 1000, log=True,
           span=_given("cost_ratio", 1, 1000),
           help="What a failure in service costs, against replacing a unit that still works."),
    Slider("field_ratio", "failure ÷ burn-in loss", None, 1, 1000, log=True,
           span=_given("field_ratio", 1, 1000),
           help="What a failure during the mission costs, against a unit lost in burn-in."),
    Slider("rig_cost", "rig time ÷ burn-in loss", None, 0, 20, step=0.05,
           span=_given("rig_cost", 0, 20),
           help="What it costs to burn in one unit for a mission time, against losing a unit."),
], tabs=("decisions",), folded=True)

_DEMONSTRATION = Group("Demonstration at use", [
    _age("duration", "test duration", "How long each unit on test runs.",
         span=lambda s, data: Span(rounded((s.required or 1) / 10), rounded((s.required or 1) * 10),
                                   s.required, unit=shown_data(s, data).unit)),
    Slider("allowed", "failures allowed", 0, 0, 10, integer=True),
    TEST_CONFIDENCE,
], tabs=("decisions",), folded=True, when=lambda s: s.required is not None)

_BUDGET = Group("Budget", [
    Slider("test_units", "units", None, 3, 10**6, integer=True, log=True, span=_test_units,
           help="It starts at the size of the test so far."),
    _age("test_time", "each for at most", "It starts at the test's length.", span=_test_time),
    *_per_stress("highest", _highest, "The most at which units still fail as they do in use."),
], tabs=("plan",))
# fmt: on

_CONFIDENCE = replace(CONFIDENCE, tabs=("answer", "checks", "decisions"), place=1)

GROUPS = [_TEST, _USE, _KNOWN, _CONFIDENCE, _NEEDS, _FLEET, _COSTS, _DEMONSTRATION, _BUDGET]
