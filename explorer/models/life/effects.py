"""Effects of conditions on life, in an accelerated failure time model.

log life(x) = log life(reference) + Σ coefficient × g(x)
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from explorer.data.covariates import is_missing, is_text
from explorer.data.life import LifeData
from explorer.errors import InputError, finite
from explorer.models.priors import Normal, Prior
from explorer.numerics.arrays import Array

MAX_GROUPS = 12
#: 1/Boltzmann's constant, in kelvins per electron-volt.
_KELVINS_PER_EV = 11604.518
# Kelvins are (degrees + offset) × size.
_TEMPERATURE_UNITS = {"C": (273.15, 1.0), "F": (459.67, 5 / 9), "K": (0.0, 1.0)}


class Effect(ABC):
    """How one covariate stretches time."""

    #: The conditions at which the scale is given. None leaves them to the data.
    reference: Any

    def names(self, column: str) -> tuple[str, ...]:
        """The names of its coefficients."""
        return (column,)

    @abstractmethod
    def design(self, values: Array, column: str) -> Array:
        """g at each value, of shape (coefficients, values). It refuses a value without one."""

    @abstractmethod
    def centre(self, values: Array, weights: Array, column: str) -> Any:
        """The conditions in the middle of weighted values."""

    @abstractmethod
    def default_prior(self, values: Array) -> Prior: ...

    def fault(self, values: Array) -> tuple[int, str] | None:
        """The place of the first value that it cannot take, and why."""
        return None

    def settled(self, values: Array, column: str) -> Self:
        """With whatever it takes from the data alone filled in."""
        return self


@dataclass(frozen=True)
class _Stress(Effect):
    reference: float | None = None

    def __post_init__(self) -> None:
        if self.reference is not None:
            self.__dict__["reference"] = finite(self.reference, "reference")
            self.design(np.array([self.reference]), "reference")

    @abstractmethod
    def _scale(self, x: Array) -> Array:
        """g, up to a constant."""

    @abstractmethod
    def _unscale(self, g: float) -> float: ...

    def _least(self) -> tuple[float, str]:
        """The value that a stress must exceed, and its name."""
        return -math.inf, ""

    def fault(self, values: Array) -> tuple[int, str] | None:
        least, words = self._least()
        if is_text(values) or not (low := values <= least).any():
            return None
        row = int(np.argmax(low))
        return row, f"{values[row]:g} is not above {words}."

    def _checked(self, values: Array, column: str) -> Array:
        if is_text(values):
            raise InputError(
                f"{type(self).__name__} needs numbers, but {column!r} holds text. Use Groups().",
                column,
            )
        if fault := self.fault(values):
            raise InputError(f"{column}: {fault[1]}", column)
        return self._scale(values)

    def design(self, values: Array, column: str) -> Array:
        return (self._checked(values, column) - self._scale(np.array(self.reference)))[None]

    def centre(self, values: Array, weights: Array, column: str) -> float:
        if self.fault(values):
            return self._least()[0] + 1  # `design_of` will refuse the value, and can name its row
        return self._unscale(float(weights @ self._checked(values, column) / weights.sum()))


@dataclass(frozen=True)
class Arrhenius(_Stress):
    """A temperature: g = 11604.518 × (1/K - 1/K at the reference).

    The coefficient is the activation energy in eV; 0.2 to 1.5 is usual.

    Parameters
    ----------
    reference : float, optional
        The temperature at which the scale is given. `LifeModel.default` can choose it.
    unit : {"C", "F", "K"}
        The unit of the column and of the reference.
    """

    unit: str = "C"

    def __post_init__(self) -> None:
        self.__dict__["unit"] = unit = str(self.unit).strip("° ").upper()
        if unit not in _TEMPERATURE_UNITS:
            raise InputError(f"unit must be 'C', 'F' or 'K', not {unit!r:.20}.", "unit")
        super().__post_init__()

    def _scale(self, x: Array) -> Array:
        offset, size = _TEMPERATURE_UNITS[self.unit]
        return _KELVINS_PER_EV / ((x + offset) * size)

    def _unscale(self, g: float) -> float:
        offset, size = _TEMPERATURE_UNITS[self.unit]
        return _KELVINS_PER_EV / g / size - offset

    def _least(self) -> tuple[float, str]:
        return -_TEMPERATURE_UNITS[self.unit][0], "absolute zero"

    def default_prior(self, values: Array) -> Prior:
        return Normal(0.7, 1.0)


@dataclass(frozen=True)
class PowerLaw(_Stress):
    """A voltage or a load: g = -log(x/reference).

    Life falls as the coefficient's power of the stress; 2 to 20 is usual.

    Parameters
    ----------
    reference : float, optional
        The stress at which the scale is given. `LifeModel.default` can choose it.
    """

    def _scale(self, x: Array) -> Array:
        return -np.log(x)

    def _unscale(self, g: float) -> float:
        return math.exp(-g)

    def _least(self) -> tuple[float, str]:
        return 0.0, "0, as a power law needs"

    def default_prior(self, values: Array) -> Prior:
        return Normal(5.0, 15.0)


@dataclass(frozen=True)
class Linear(_Stress):
    """g = x - reference. The coefficient is the change of log life per unit of x.

    Parameters
    ----------
    reference : float, optional
        The value at which the scale is given. `LifeModel.default` can choose it.
    """

    def _scale(self, x: Array) -> Array:
        return x

    def _unscale(self, g: float) -> float:
        return g

    def default_prior(self, values: Array) -> Prior:
        if not np.ptp(values):
            raise InputError(
                "A linear effect's default prior takes its size from the column's range, and "
                "this column has one value. Give the coefficient a prior.",
                "effects",
            )
        return Normal(0.0, 8 / float(np.ptp(values)))


@dataclass(frozen=True)
class Groups(Effect):
    """A supplier or a lot: each group has its own offset of log life from the reference group.

    The offsets are named as in "supplier[Borg]". The prior under the column's name is that of
    each, unless one has its own.

    Parameters
    ----------
    reference : str or float, optional
        The group whose scale is given; by default the first in sorted order.
    levels : tuple, optional
        The groups; by default those in the data.
    """

    reference: str | float | None = None
    levels: tuple[str | float, ...] = ()

    def __post_init__(self) -> None:
        self.__dict__["levels"] = levels = tuple(dict.fromkeys(self.levels))
        if levels and self.reference is None:
            self.__dict__["reference"] = levels[0]
        if levels and self.reference not in levels:
            raise InputError(f"The reference {self.reference!r} is {self._not_known()}", "effects")

    def _not_known(self) -> str:
        return f"not one of the groups {', '.join(map(repr, self.levels))}."

    def _others(self) -> list[str | float]:
        return [level for level in self.levels if level != self.reference]

    def names(self, column: str) -> tuple[str, ...]:
        labels = (level if isinstance(level, str) else f"{level:.15g}" for level in self._others())
        return tuple(f"{column}[{label}]" for label in labels)

    def settled(self, values: Array, column: str) -> Self:
        levels = self.levels or tuple(sorted(set(values.tolist())))
        if not 0 < len(levels) <= MAX_GROUPS:
            raise InputError(
                f"The column {column!r} has {len(levels):,} groups, and from 1 to {MAX_GROUPS} "
                "can be fitted.",
                column,
            )
        return replace(self, levels=levels)

    def design(self, values: Array, column: str) -> Array:
        if strangers := set(values.tolist()) - set(self.levels):
            raise InputError(f"In {column!r}, {min(strangers)!r} is {self._not_known()}", column)
        rows = [values == level for level in self._others()]
        return np.array(rows, dtype=float).reshape(len(rows), values.size)

    def centre(self, values: Array, weights: Array, column: str) -> str | float:
        return max(self.levels, key=lambda level: weights[values == level].sum())

    def default_prior(self, values: Array) -> Prior:
        return Normal(0.0, 4.0)


def column_of(data: LifeData, name: str) -> Array:
    """A covariate that an effect needs, with no value missing."""
    if not data.lower.size:
        return np.empty(0)
    if name not in (columns := data.covariates):
        known = f"only {', '.join(map(repr, columns))}" if columns else "none"
        raise InputError(f"The model needs the covariate {name!r}; the data has {known}.", name)
    if (missing := is_missing(columns[name])).any():
        raise InputError(
            f"{data.row_name(np.argmax(missing))}, column {name!r}: the value is missing. Fill it "
            "in, or remove the row.",
            name,
        )
    return columns[name]


def design_of(effects: Mapping[str, Effect], data: LifeData) -> Array:
    """g for every coefficient and row."""
    rows = [np.empty((0, data.lower.size))]
    for name, effect in effects.items():
        values = column_of(data, name)
        if fault := effect.fault(values):
            place = f"{data.row_name(fault[0])}, column {name!r}"
            raise InputError(f"{place}: {fault[1]} Correct it, or remove the row.", name)
        rows.append(effect.design(values, name))
    return np.vstack(rows)


def design_at(effects: Mapping[str, Effect], conditions: Mapping[str, Any]) -> Array:
    """g under one set of conditions. A column that is left out is at its reference."""
    if strangers := conditions.keys() - effects.keys():
        known = f"only for {', '.join(map(repr, effects))}" if effects else "for no column"
        raise InputError(
            f"The model has no effect for {min(strangers)!r}; it has effects {known}.", "conditions"
        )
    rows = [np.empty(0)]
    for name, effect in effects.items():
        value = conditions.get(name, effect.reference)
        if isinstance(effect, Groups) and isinstance(value, str):
            values = np.array([value], dtype=object)
        else:
            values = np.array([finite(value, name)])
        rows.append(effect.design(values, name)[:, 0])
    return np.concatenate(rows)
