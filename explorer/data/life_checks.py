"""Validation of the rows of life data. Each message names the first row at fault."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from explorer.errors import InputError
from explorer.numerics.arrays import Array

MAX_UNITS = 10**12

Causes = frozenset[str] | None


def cause_set(entry: Any, row: int) -> Causes:
    if entry is None:
        return None
    names = list(entry) if isinstance(entry, Iterable) and not isinstance(entry, str) else [entry]
    if not names or not all(isinstance(name, str) and name for name in names):
        raise InputError(
            f"Row {row + 1}: a cause must be None, a name or a set of names.", "causes"
        )
    return frozenset(map(str, names))


def check_rows(lower: Array, upper: Array, units: Array, places: Array | None) -> None:
    problems = {
        "times must be finite and not negative.": (lower < 0) | (lower == np.inf),
        "the upper time is below the lower one; swap them.": upper < lower,
        "a failure at time 0 has no likelihood. Enter it as found failed at the first "
        "positive time, or remove it.": upper == 0,
        "the count must be a whole number, 0 or more.": (units < 0) | (units != np.floor(units)),
    }
    _refuse(problems, None, places)
    if units.sum() > MAX_UNITS:
        raise InputError(f"The counts add up to more than {MAX_UNITS:,} units.", "count")


def check_entry(lower: Array, upper: Array, entry: Array, places: Array | None) -> None:
    """A failure at the very age of entry is allowed: two repairs can share a day."""
    problems = {
        "the unit failed before its entry age, so it could not have entered. Mend the ages, or "
        "remove the row.": (upper < entry) | ((upper == entry) & (lower < upper)),
        "the unit was last seen before its entry age. Mend the ages, or remove the row.": (
            (upper == np.inf) & (lower < entry)
        ),
    }
    _refuse(problems, "entry", places)


def check_truncation(
    lower: Array, upper: Array, entry: Array | None, truncation: Array, places: Array | None
) -> None:
    problems = {
        "the truncation age must be above 0 and above the entry age.": (
            truncation <= (0 if entry is None else entry)
        ),
        "the unit outlived its truncation age, by which it had to fail to be recorded. Give "
        "such a row the truncation age inf.": (
            (lower > truncation) | ((lower == truncation) & (lower < upper))
        ),
    }
    _refuse(problems, "truncation", places)


def _refuse(problems: dict[str, Array], field: str | None, places: Array | None) -> None:
    """`places` holds the rows' numbers in their file."""
    for problem, rows in problems.items():
        if rows.any():
            at = np.argmax(rows)
            raise InputError(
                f"Row {at + 1 if places is None else int(places[at])}: {problem}", field
            )
