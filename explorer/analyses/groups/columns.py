"""The column that names the groups, and what the other columns do to a comparison."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from explorer.data.conditions import group_columns, level_label, stress_columns
from explorer.data.covariates import is_missing, is_text, level_codes
from explorer.data.life import LifeData, checked_life_data
from explorer.errors import InputError
from explorer.numerics.arrays import Array

_ALLOW = "Allow for it on the page “Accelerated tests”, or with effects= in ex.compare_groups."


@dataclass(frozen=True, eq=False)
class Grouping:
    """A column's values as text, in sorted order, and each row's place among them."""

    column: str
    labels: tuple[str, ...]
    codes: Array

    @classmethod
    def of(cls, data: LifeData, column: str, argument: str = "column") -> "Grouping":
        columns = checked_life_data(data).covariates
        if not isinstance(column, str) or column not in columns:
            known = f"only {', '.join(map(repr, columns))}" if columns else "no covariates"
            raise InputError(f"There is no column {column!r:.60}; the data has {known}.", argument)
        values = columns[column]
        if (missing := is_missing(values)).any():
            raise InputError(
                f"{data.row_name(int(np.argmax(missing)))}, column {column!r}: the value is "
                "missing. Fill it in, or remove the row.",
                "data",
            )
        codes = level_codes(values)
        levels = values[np.unique(codes, return_index=True)[1]]
        return cls(column, tuple(map(level_label, levels.tolist())), codes)

    @property
    def size(self) -> int:
        return len(self.labels)

    def index(self, label: object, argument: str = "group") -> int:
        """The place of a group, given as text or as its number."""
        is_number = isinstance(label, int | float | np.number)
        text = level_label(float(label)) if is_number else label  # type: ignore[arg-type]
        if not isinstance(text, str) or text not in self.labels:
            known = ", ".join(map(repr, self.labels[:12])) + ", …" * (self.size > 12)
            raise InputError(
                f"{self.column!r} has no group {label!r:.60}; choose from {known}.", argument
            )
        return self.labels.index(text)

    def totals(self, values: Array) -> Array:
        return np.bincount(self.codes, values, self.size)

    def counts(self, data: LifeData) -> tuple[Array, Array]:
        """Each group's units, and those that failed."""
        units, failed = self.totals(data.count), self.totals(data.count * ~data.is_suspension)
        return units.astype(np.int64), failed.astype(np.int64)

    def inside(self, outer: "Grouping") -> "Grouping":
        """These groups as parts of others. Lot 1 of one supplier is not lot 1 of another."""
        pairs, codes = np.unique(outer.codes * self.size + self.codes, return_inverse=True)
        if pairs.size == self.size:
            return self
        labels = (f"{outer.labels[p // self.size]}, {self.labels[p % self.size]}" for p in pairs)
        return Grouping(self.column, tuple(labels), codes)

    def check_size(self, least: int, most: int, advice: str) -> None:
        if self.size < least:
            found = f"only {self.size} different value{'s' * (self.size != 1)}"
            raise InputError(f"{self.column!r} has {found}, and {least} are needed.", "data")
        if self.size > most:
            raise InputError(
                f"{self.column!r} has {self.size:,} groups, and the limit is {most}. {advice}",
                "data",
            )


@dataclass(frozen=True)
class OtherColumn:
    """A column that may be behind a difference between the groups."""

    name: str
    #: It changes only with the group; it splits the groups into lots; or it cuts across them.
    kind: Literal["confounded", "lots", "crossed"]


def other_columns(data: LifeData, groups: Grouping, used: Collection[str]) -> list[OtherColumn]:
    """The columns that look like stresses or groups, apart from `used`. Serial numbers are not."""
    stresses, found = stress_columns(data), []
    for name in dict.fromkeys([*stresses, *group_columns(data)]):
        if name == groups.column or name in used:
            continue
        values = data.covariates[name]
        known = ~is_missing(values)
        codes, own = level_codes(values[known]), groups.codes[known]
        pairs = np.unique(codes * groups.size + own).size
        if pairs == np.unique(own).size:
            found.append(OtherColumn(name, "confounded"))
        elif pairs == codes.max() + 1 and (is_text(values) or name not in stresses):
            found.append(OtherColumn(name, "lots"))
        else:
            found.append(OtherColumn(name, "crossed"))
    return found


def quoted(names: Collection[str], most: int = 4) -> str:
    """'A', 'B' and 3 more."""
    shown = [repr(name) for name in names][:most]
    shown += [f"{len(names) - most} more"] * (len(names) > most)
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def no_failure_warning(labels: Collection[str]) -> str:
    return (
        f"No unit failed in {quoted(labels)}. The data gives only a lower limit for life there, "
        "and the prior decides the rest. Run those units longer."
    )


def comparison_warnings(
    others: list[OtherColumn], column: str, allowed: Collection[str]
) -> Iterator[str]:
    """`allowed` are the columns that have an effect in the model."""
    if names := [other.name for other in others if other.kind == "confounded"]:
        yield (
            f"{column!r} is confounded with {quoted(names)}: each group has one value there, so "
            "the data cannot say which makes the difference. Test the groups under the same "
            "conditions."
        )
    left = [other for other in others if other.name not in allowed]
    if names := [other.name for other in left if other.kind == "crossed"]:
        yield (
            f"The units of a group differ in {quoted(names)}. The comparison ignores that, which "
            f"can hide a difference or make one. {_ALLOW}"
        )
    if names := [other.name for other in left if other.kind == "lots"]:
        yield (
            f"Each group is made of several values of {quoted(names)}. If those differ in life, "
            f"the intervals are too narrow. Name {names[0]!r} as the lots."
        )


def pooling_warnings(others: list[OtherColumn], column: str) -> Iterator[str]:
    if names := [other.name for other in others if other.kind == "confounded"]:
        yield (
            f"The groups of {column!r} also differ in {quoted(names)}, so the spread and the "
            "ranking include that effect. Pool within each value of it."
        )
    if names := [other.name for other in others if other.kind != "confounded"]:
        yield (
            f"The units of a group differ in {quoted(names)}. The fit ignores that, which can "
            "change the ranking. Pool only units that ran under the same conditions."
        )
