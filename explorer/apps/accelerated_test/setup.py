"""Which columns, laws and levels the settings name, and the options that the data offers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.analyses.accelerated.levels import LAWS, cells, value_in_words
from explorer.analyses.accelerated.modes import mode_names, why_inseparable
from explorer.data.columns import data_cache
from explorer.data.conditions import (
    Stress,
    condition_columns,
    group_columns,
    level_label,
    names_a_group,
    stress_columns,
)
from explorer.data.covariates import is_missing, is_text
from explorer.data.examples.accelerated import capacitor_test
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.life.effects import MAX_GROUPS, Effect, Groups
from explorer.widgets.controls import Options, Settings

#: What ends the names of the settings for the first, second and third stress.
SLOTS = ("", "2", "3")
NONE, ASK = "none", "unstated"
_LAW_LABELS = {
    "celsius": "Arrhenius, °C",
    "fahrenheit": "Arrhenius, °F",
    "kelvin": "Arrhenius, K",
    "power": "power law",
    "linear": "linear",
}
_HIDDEN = Options({}, NONE)
_MOST_LEVELS = 24
OptionsOf = Callable[[Settings, LifeData | None], Options]


@dataclass(frozen=True)
class Columns:
    """What a data set offers."""

    #: Every column of numbers that varies, with the likeliest stresses first.
    numbers: tuple[str, ...]
    stresses: dict[str, Stress]
    groups: tuple[str, ...]
    #: Each column's distinct values, in order.
    levels: dict[str, list[Any]]
    #: The recorded failure modes, if they can be fitted apart.
    modes: tuple[str, ...]


@data_cache(maxsize=4)
def columns_of(data: LifeData) -> Columns:
    stresses, levels = stress_columns(data), {}
    for name in condition_columns(data):
        values = data.covariates[name]
        levels[name] = np.unique(values[~is_missing(values)]).tolist()
    numbers = [name for name in levels if not is_text(data.covariates[name])]
    groups = [name for name in group_columns(data) if len(levels[name]) <= MAX_GROUPS]
    modes = mode_names(data) * (len(mode_names(data)) > 1 and not why_inseparable(data))
    return Columns(
        tuple(dict.fromkeys([*stresses, *numbers])), stresses, tuple(groups), levels, tuple(modes)
    )


def shown_data(settings: Settings, data: LifeData | None) -> LifeData:
    return capacitor_test(settings.overstressed) if data is None else data


def chosen(settings: Settings) -> dict[str, str]:
    """The stress in each slot that is in use, as far as the settings have been resolved."""
    return {slot: settings[f"stress{slot}"] for slot in SLOTS if in_use(settings, slot)}


def in_use(settings: Settings, slot: str) -> bool:
    return settings[f"stress{slot}"] not in (None, NONE)


def effects_of(settings: Settings, data: LifeData) -> dict[str, Effect]:
    if not in_use(settings, ""):
        raise InputError(
            "An accelerated test needs a column of numbers with the stress on each unit, such as "
            "Celsius or Volts, at two levels or more. This data has none.",
            "data",
        )
    effects = {}
    for slot, name in chosen(settings).items():
        if settings[f"law{slot}"] == ASK:
            raise InputError(f"Is {name!r} in °C, °F or K? Choose its law.", f"law{slot}")
        effects[name] = LAWS[settings[f"law{slot}"]]
    return effects | ({} if settings.group == NONE else {settings.group: Groups()})


def stress_options(slot: str) -> OptionsOf:
    def options(settings: Settings, data: LifeData | None) -> Options:
        columns = columns_of(shown_data(settings, data))
        before = [settings[f"stress{each}"] for each in SLOTS[: SLOTS.index(slot)]]
        free = [name for name in columns.numbers if name not in before and name != NONE]
        if not free or NONE in before:
            return _HIDDEN
        labels = {name: name for name in free}
        if not slot:
            return Options(labels, free[0])
        return Options({NONE: "none"} | labels, free[0] if free[0] in columns.stresses else NONE)

    return options


def law_options(slot: str) -> OptionsOf:
    def options(settings: Settings, data: LifeData | None) -> Options:
        if not in_use(settings, slot):
            return _HIDDEN
        columns, name = columns_of(shown_data(settings, data)), settings[f"stress{slot}"]
        law: str = columns.stresses.get(name, "unknown")
        if law == "temperature":
            return Options({ASK: "choose the unit…"} | _LAW_LABELS, ASK)
        if law == "unknown":
            law = "power" if columns.levels[name][0] > 0 else "linear"
        return Options(_LAW_LABELS, law)

    return options


def group_options(settings: Settings, data: LifeData | None) -> Options:
    shown = shown_data(settings, data)
    free = [name for name in columns_of(shown).groups if name not in chosen(settings).values()]
    likely = [name for name in free if names_a_group(name)]
    labels = {NONE: "none"} | {name: name for name in free}
    return Options(labels, likely[0] if likely else NONE) if free else _HIDDEN


def group_levels(settings: Settings, data: LifeData | None) -> dict[str, Any]:
    levels = columns_of(shown_data(settings, data)).levels.get(settings.group, [])
    return {level_label(level): level for level in levels}


def use_group_options(settings: Settings, data: LifeData | None) -> Options:
    labels = {label: label for label in group_levels(settings, data)}
    return Options(labels, next(iter(labels), NONE), label=settings.group)


def removable(settings: Settings, data: LifeData | None) -> dict[str, tuple[str, dict[str, Any]]]:
    """The levels that can be left out, by their stored text: the label and the conditions."""
    laws = tuple((name, settings[f"law{slot}"]) for slot, name in chosen(settings).items())
    return _removable(shown_data(settings, data), laws, settings.group)


@data_cache(maxsize=4)
def _removable(
    data: LifeData, laws: tuple[tuple[str, str], ...], group: str
) -> dict[str, tuple[str, dict[str, Any]]]:
    effects = {name: LAWS.get(law, LAWS["linear"]) for name, law in laws}
    levels = columns_of(data).levels
    found = [
        (value_in_words(name, effect, value), {name: value})
        for name, effect in effects.items()
        for value in levels[name] * (len(levels[name]) <= _MOST_LEVELS)
    ]
    effects |= {} if group == NONE else {group: Groups()}
    if len(effects) > 1 and not any(is_missing(data.covariates[name]).any() for name in effects):
        every = cells(data, effects, list(effects), MAX_GROUPS)
        found += [(cell.label, dict(cell.conditions)) for cell in every]
    return {
        ",".join(f"{name}={level_label(v)}" for name, v in conditions.items()): (label, conditions)
        for label, conditions in found
    }


def leave_out_options(settings: Settings, data: LifeData | None) -> Options:
    labels = {key: label for key, (label, _) in removable(settings, data).items()}
    return Options({NONE: "no level"} | labels, NONE) if labels else _HIDDEN


def mode_options(settings: Settings, data: LifeData | None) -> Options:
    modes = columns_of(shown_data(settings, data)).modes
    labels = {"apart": "each with its own law", "together": "all with one law"}
    labels |= {f"only:{mode}": f"only {mode}" for mode in modes}
    return Options(labels if modes else {}, "apart")


def prior_mode_options(settings: Settings, data: LifeData | None) -> Options:
    modes = columns_of(shown_data(settings, data)).modes * (settings.mode == "apart")
    return Options({mode: mode for mode in modes}, modes[0] if modes else NONE)


def along_options(settings: Settings, data: LifeData | None) -> Options:
    names = list(chosen(settings).values())
    return Options({name: name for name in names if len(names) > 1}, settings.stress)
