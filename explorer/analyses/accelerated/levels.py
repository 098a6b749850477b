"""The conditions of a test: which law each stress follows, and which levels were run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.data.conditions import level_label, stress_columns
from explorer.data.covariates import level_codes
from explorer.data.life import LifeData
from explorer.decisions.grouping import group_numbers
from explorer.errors import InputError
from explorer.models.life.effects import Arrhenius, Effect, Groups, Linear, PowerLaw, column_of
from explorer.numerics.arrays import Array

MAX_STRESSES = 3
LAWS: dict[str, Effect] = {
    "celsius": Arrhenius(unit="C"),
    "fahrenheit": Arrhenius(unit="F"),
    "kelvin": Arrhenius(unit="K"),
    "power": PowerLaw(),
    "linear": Linear(),
}
Effects = Mapping[str, Effect]
_BINS = 4


@dataclass(frozen=True, eq=False)
class Level:
    """Units that ran under the same conditions. A stress with many values is cut into ranges."""

    label: str
    #: The value of each column; of a range, the median.
    conditions: Mapping[str, Any]
    #: Which rows of the data it holds.
    rows: Array
    units: int
    failures: int
    is_range: bool = False


def stresses_of(effects: Effects) -> list[str]:
    return [name for name, effect in effects.items() if not isinstance(effect, Groups)]


def effects_from_headings(data: LifeData) -> dict[str, Effect]:
    """The laws that the columns' headings state."""
    found = {name: law for name, law in stress_columns(data).items() if law != "unknown"}
    for name, law in found.items():
        if law == "temperature":
            raise InputError(
                f"Is {name!r} in °C, °F or K? Say so with "
                f"effects={{{name!r}: ex.Arrhenius(unit='C')}}.",
                "effects",
            )
    if not found:
        known = ", ".join(map(repr, data.covariates)) or "none"
        raise InputError(
            f"No heading names a stress (covariates: {known}). Name it and its law, as in "
            "effects={'volts': ex.PowerLaw()}.",
            "effects",
        )
    return {name: LAWS[law] for name, law in found.items()}


def value_in_words(column: str, effect: Effect, value: Any) -> str:
    """'85 °C' or 'Volts 200'."""
    text = value if isinstance(value, str) else f"{value:,.6g}".replace("-", "−")
    if isinstance(effect, Arrhenius):
        return f"{text} {'°' * (effect.unit != 'K')}{effect.unit}"
    return f"{column} {text}"


def in_words(effects: Effects, conditions: Mapping[str, Any]) -> str:
    several = sum(isinstance(effect, Arrhenius) for effect in effects.values()) > 1
    return ", ".join(
        f"{name} " * (several and isinstance(effects[name], Arrhenius))
        + value_in_words(name, effects[name], value)
        for name, value in conditions.items()
    )


def _level(data: LifeData, label: str, conditions: Any, rows: Array, wide: bool = False) -> Level:
    units, failures = data.count[rows].sum(), data.count[rows & ~data.is_suspension].sum()
    return Level(label, conditions, rows, int(units), int(failures), wide)


def cells(data: LifeData, effects: Effects, columns: Sequence[str], most: int) -> list[Level]:
    """Each combination of these columns' values; none if there are more than `most`."""
    values = {name: column_of(data, name) for name in columns}
    numbers = group_numbers(map(level_codes, values.values()))
    kinds, firsts = np.unique(numbers, return_index=True)
    if kinds.size > most:
        return []
    found = []
    for kind, first in zip(kinds, firsts, strict=True):
        conditions = {
            name: column[first : first + 1].tolist()[0] for name, column in values.items()
        }
        found.append(_level(data, in_words(effects, conditions), conditions, numbers == kind))
    return sorted(found, key=lambda level: tuple(level.conditions.values()))


def levels_along(data: LifeData, effects: Effects, column: str, most: int = 8) -> list[Level]:
    """One stress's levels, from the lowest; four ranges if it has more than `most` values."""
    if found := cells(data, effects, [column], most):
        return found
    values = column_of(data, column)
    cuts = np.quantile(
        values, np.arange(1, _BINS) / _BINS, weights=data.count, method="inverted_cdf"
    )
    bins = np.searchsorted(cuts, values)
    for rows in (bins == each for each in np.unique(bins)):
        low, middle, high = np.quantile(values[rows], [0, 0.5, 1], method="inverted_cdf").tolist()
        label = value_in_words(column, effects[column], low)
        if low < high:
            label += f" to {high:,.6g}"
        found.append(_level(data, label, {column: middle}, rows, low < high))
    return found


def without(data: LifeData, leave_out: Any) -> LifeData:
    """The data without the rows at some conditions: one mapping by column, or a list of them."""
    listed = [leave_out] if isinstance(leave_out, Mapping) else leave_out
    if not isinstance(listed, list | tuple) or not all(
        isinstance(c, Mapping) and c for c in listed
    ):
        raise InputError("Give leave_out by column, as in {'celsius': 150}.", "leave_out")
    kept = np.ones(data.lower.size, dtype=bool)
    for conditions in listed:
        rows = np.logical_and.reduce([column_of(data, n) == v for n, v in conditions.items()])
        if not rows.any():
            said = ", ".join(f"{name} {level_label(value)}" for name, value in conditions.items())
            raise InputError(f"No unit ran at {said}, so it cannot be left out.", "leave_out")
        kept &= ~rows
    if not kept.any():
        raise InputError("That leaves out every unit.", "leave_out")
    return data if kept.all() else data.take(np.flatnonzero(kept))


def scaled(data: LifeData, factors: Array) -> LifeData:
    """The rows with every age multiplied by the row's factor."""
    names = "lower", "upper", "entry", "truncation"
    ages = {name: getattr(data, name) for name in names}
    return data.replace(**{name: a * factors for name, a in ages.items() if a is not None})
