"""Columns of entry ages (left truncation) and of truncation ages (right truncation)."""

import re

import numpy as np

from explorer.data.reading.audit import bounding_columns
from explorer.data.reading.life_layouts import Lives
from explorer.data.reading.numbers import Numbers, check_times
from explorer.data.reading.roles import Roles
from explorer.data.reading.table import Column
from explorer.data.reading.text import folded, one_line, quoted
from explorer.data.reading.vocabulary import UNITS, fit, is_exit, truncation_role, unit_of
from explorer.errors import InputError
from explorer.numerics.arrays import Array

_LABELS = {"entry": "Entry age", "truncation": "Truncation age"}
_SIDES = {"left": "entry", "l": "entry", "right": "truncation", "r": "truncation"}
_SIDES |= dict.fromkeys(("", "none", "no", "na", "n/a", "-"), "")
_MEANINGS = {
    "entry": "the age at which watching began: a unit that failed earlier would not be in the file",
    "truncation": "the age by which a unit had to fail to be in the file",
}
# So many rows that run 1, 2, 3, ... under 'Entry' are a record number.
_SURELY_NUMBERED = 8


class TruncationColumns:
    """Sets these columns aside while the layout is chosen, since they look like times."""

    def __init__(self, roles: Roles) -> None:
        self.roles, self.dialogue = roles, roles.dialogue
        self._found: dict[str, list[Column]] = {"entry": [], "truncation": [], "either": []}
        self._sides: Column | None = None
        self._suspects: dict[str, list[Column]] = {}
        self._held: set[Column] = set()
        if len(roles.table.columns) == 1:
            return
        for column in roles.unnamed_by_options:
            role = truncation_role(column.name)
            numbered = column.counts_rows and len(column.cells) >= _SURELY_NUMBERED
            if role == "side" and {folded(cell) for cell in column.distinct} <= _SIDES.keys():
                self._sides = column
            elif role in self._found and column.holds_numbers and not numbered:
                self._found[role].append(column)
        for name in _LABELS:
            if answered := self._column(self._offer(name, "none")):
                self._hold(answered, name)
                if self._sides and truncation_role(answered.name) == "either":
                    self._found["either"] = [answered]
            elif not self._answered(name):
                for column in self._found[name] + self._found["either"]:
                    self._hold(column, name)
        if self._sides:
            self._hold(self._sides, "side")

    def release(self) -> None:
        """Give the columns back."""
        for column in self._held:
            del self.roles.taken[column]
        self._held.clear()
        for name in _LABELS:
            self.dialogue.questions.pop(name, None)

    def read_into(self, lives: Lives, *, dated: bool = False) -> None:
        """Choose the columns, and give `lives` their ages. `dated` lives lie between dates."""
        if len(self.roles.table.columns) == 1:
            return
        self.release()
        if is_exit(lives.column.name):
            self._found["either"] += [c for c in self.roles.unnamed_by_options if _is_start(c)]
        self._suspects = {name: bounding_columns(self.roles, lives, name) for name in _LABELS}
        doubts = {name: self._doubt(name, lives) for name in _LABELS}
        for name, (default, _) in doubts.items():
            if default not in (None, "none") and (dated or not lives.rows_correspond):
                doubts[name] = None, _unsure(default or "", name, lives)
        chosen = {name: self._offer(name, default) for name, (default, _) in doubts.items()}
        for name, value in chosen.items():
            if value is None:
                likely = [*self._found[name], *self._found["either"], *self._suspects[name]]
                self.dialogue.ask(name, doubts[name][1], [*(c.name for c in likely), "none"])
            if column := self._column(value):
                if not lives.rows_correspond:
                    raise InputError(
                        f"The option {name} does not apply where a row holds several times. Give "
                        "each unit its own row, or set the option to 'none'.",
                        name,
                    )
                self.roles.taken.setdefault(column, _LABELS[name].lower())
                self.dialogue.note(f"{quoted(column.name)} is {_MEANINGS[name]}.")
                ages = self._ages(column, name, lives)[lives.places]
                if lives.origin is not None:
                    column = column.taken(lives.origin)
                if name == "entry":
                    lives.entry = _checked_entry(column, ages, lives)
                else:
                    lives.truncation = _checked_truncation(column, ages, lives)

    def _doubt(self, name: str, lives: Lives) -> tuple[str | None, str]:
        """The column that the file shows for this role; or None, and the reason."""
        free = self.roles.free
        plain, either = ([c for c in self._found[role] if c in free] for role in (name, "either"))
        if self._answered(name):
            return "none", ""
        if not plain + either:
            named = [c for found in self._found.values() for c in found]
            for column in self._suspects[name]:
                if column not in named:
                    side = "above" if name == "entry" else "below"
                    return None, (
                        f"{quoted(column.name)} is never {side} the time, so it could be "
                        f"{_MEANINGS[name]}."
                    )
            return "none", ""
        column, what = (plain + either)[0], _LABELS[name].lower()
        if len(plain or either) > 1:
            names = " or ".join(quoted(c.name) for c in plain or either)
            return None, f"The {what} could be in {names}."
        if plain:
            coded = column.holds_codes and folded(column.name) == "tr"
            interval = "start" in column.name.lower() and is_exit(lives.column.name)
            unsure = coded or interval or column.counts_rows
            return None if unsure else column.name, f"The {what} could be in {quoted(column.name)}."
        if _is_start(column):
            doubt = f"The entry age could be in {quoted(column.name)}."
            return None if name == "entry" else "none", doubt
        sides = self._sides_of(column, lives)
        if sides is not None:
            return column.name if name in sides else "none", ""
        return None, (
            f"{quoted(column.name)} could hold the ages at which watching began (the option "
            "entry), the ages by which units had to fail to be recorded (truncation), or neither."
        )

    def _sides_of(self, column: Column, lives: Lives) -> set[str] | None:
        """From the column of sides; else the one side that the ages allow; else None."""
        if self._sides:
            return {_SIDES[folded(cell)] for cell in self._sides.distinct}
        ages, running = self._numbers(column)[lives.places], lives.upper == np.inf
        given, last = np.isfinite(ages), np.where(running, lives.lower, lives.upper)
        left, right = (ages <= last)[given].all(), (ages >= last)[given].all()
        # Beside survivors, a "truncation time" is often just the end of the test.
        if left == right or (running & given & (ages >= last) & (ages > 0)).any():
            return None
        return {"entry" if left else "truncation"}

    def _ages(self, column: Column, name: str, lives: Lives) -> Array:
        """NaN where the row has none."""
        unit, other = unit_of(column.name), unit_of(lives.column.name)
        other = other or lives.unit * (lives.unit in UNITS)
        if unit in UNITS and other and unit != other:
            column.refuse(0, f"is in {unit}, beside times in {other}. Use one unit.")
        ages = self._numbers(column)
        if self._sides and truncation_role(column.name) == "either":
            self.roles.taken.setdefault(self._sides, "side of the truncation")
            own = self._sides.mapped(
                [_SIDES[folded(c)] == name for c in self._sides.distinct], bool
            )
            if own.any():
                column.refuse_any(own & np.isnan(ages), "gives no age for a truncated unit.")
                ages[~own] = np.nan
        ages[ages == (-np.inf if name == "entry" else np.inf)] = np.nan
        check_times(column, ages)
        return ages

    def _numbers(self, column: Column) -> Array:
        numeric = [c for c in self.roles.taken if c.holds_numbers]
        return Numbers([*numeric, column], self.roles.table.separator, self.dialogue).values(column)

    def _offer(self, name: str, default: str | None) -> str | None:
        options = {column.name: one_line(column.name, 60) for column in self.roles.table.columns}
        return self.dialogue.offer(name, _LABELS[name], {"none": "None"} | options, default)

    def _answered(self, name: str) -> bool:
        names = {"none", *(folded(column.name) for column in self.roles.table.columns)}
        return name in self.dialogue.answers and folded(self.dialogue.answers[name]) in names

    def _column(self, name: str | None) -> Column | None:
        return next((column for column in self.roles.table.columns if column.name == name), None)

    def _hold(self, column: Column, name: str) -> None:
        self.roles.taken.setdefault(column, _LABELS.get(name, "side of the truncation").lower())
        self._held.add(column)


def _unsure(heading: str, name: str, lives: Lives) -> str:
    if not lives.rows_correspond:
        return (
            f"{quoted(heading)} may be {_MEANINGS[name]}. But a row holds several times, and it "
            "could belong to either. To use it, give each unit its own row."
        )
    return (
        f"{quoted(heading)} may be {_MEANINGS[name]}. It can be used if it counts {lives.unit} "
        "from the date put into service."
    )


def _is_start(column: Column) -> bool:
    return column.holds_numbers and bool(
        fit(column.name, "lower") and re.search("start|begin", column.name, re.IGNORECASE)
    )


def _checked_entry(column: Column, ages: Array, lives: Lives) -> Array:
    entry, lower, upper = np.nan_to_num(ages), lives.lower, lives.upper
    early = np.where(upper == np.inf, lower, upper) < entry
    column.refuse_any(
        early | ((upper == entry) & (lower < upper)),
        f"is an entry age, but the unit had failed or left by then ({quoted(lives.column.name)}). "
        "Times must be ages since new, not since entry. Mend the row or remove it, or set the "
        "option entry to 'none'.",
    )
    return entry


def _checked_truncation(column: Column, ages: Array, lives: Lives) -> Array:
    truncation, lower = np.where(np.isnan(ages), np.inf, ages), lives.lower
    column.refuse_any(
        (lower > truncation) | ((lower == truncation) & (lower < lives.upper)),
        "is the age by which the unit had to fail to be recorded, but it outlived that. Clear "
        "the cell, or set the option truncation to 'none'.",
    )
    column.refuse_any(
        truncation <= (0 if lives.entry is None else lives.entry),
        "is a truncation age, so it must be above 0 and above the entry age. Clear the cell if "
        "the unit has none.",
    )
    return truncation
