"""The columns of life data, and what can be read off them. `life` builds and changes them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from explorer.data.columns import FrozenColumns
from explorer.data.life_checks import Causes
from explorer.numerics.arrays import Array, read_only


@dataclass(frozen=True, init=False, eq=False, repr=False)
class LifeRows(FrozenColumns):
    """Rows of `count` units, each known to have failed in (lower, upper]."""

    lower: Array
    upper: Array
    count: Array
    causes: tuple[Causes, ...] | None
    entry: Array | None
    truncation: Array | None
    unit: str
    notes: tuple[str, ...]
    _covariates: dict[str, Array]
    _row_numbers: Array | None = None

    @property
    def row_numbers(self) -> Array:
        """Each row's number in the file that it was read from; else 1, 2, 3, ..."""
        own = self._row_numbers
        return np.arange(1, self.lower.size + 1) if own is None else own

    def row_name(self, row: int | np.integer) -> str:
        """What a message calls a row.

        Parameters
        ----------
        row : int
            The place in the columns, from 0.

        Returns
        -------
        str
            "Row 14": as the file numbers it, if the data was read from one; else counted from 1.
        """
        return f"Row {self.row_numbers[row]}"

    @property
    def is_plain(self) -> bool:
        """Whether it has no entry ages, truncation ages or covariates."""
        return self.entry is None and self.truncation is None and not self._covariates

    @property
    def covariates(self) -> dict[str, Array]:
        """Read-only columns by name: floats, NaN where missing; or text, empty where missing."""
        return {name: read_only(values) for name, values in self._covariates.items()}

    @property
    def entry_ages(self) -> Array:
        """`entry`, or zeros where the data has none."""
        return np.zeros(self.lower.size) if self.entry is None else self.entry

    @property
    def truncation_ages(self) -> Array:
        """`truncation`, or infinities where the data has none."""
        return np.full(self.lower.size, np.inf) if self.truncation is None else self.truncation

    @property
    def failure_window(self) -> tuple[Array, Array]:
        """`lower` and `upper`, narrowed to the ages between entry and truncation."""
        lower = self.lower if self.entry is None else np.maximum(self.lower, self.entry)
        upper = self.upper if self.truncation is None else np.minimum(self.upper, self.truncation)
        return lower, upper

    @property
    def is_failure(self) -> Array:
        """Which rows are failures at a known time."""
        return self.lower == self.upper

    @property
    def is_suspension(self) -> Array:
        return self.upper == np.inf

    @property
    def is_left(self) -> Array:
        return self.lower == 0

    @property
    def is_interval(self) -> Array:
        return ~(self.is_failure | self.is_suspension | self.is_left)

    @property
    def all_found_failed(self) -> bool:
        """Whether there are units, and each had failed by the first look after its entry."""
        unseen = (self.lower <= self.entry_ages) & ~self.is_failure
        return bool(unseen.size and unseen.all())

    @cached_property
    def n_failures(self) -> int:
        return int(self.count[self.is_failure].sum())

    @cached_property
    def n_suspensions(self) -> int:
        return int(self.count[self.is_suspension].sum())

    @cached_property
    def n_left(self) -> int:
        return int(self.count[self.is_left].sum())

    @cached_property
    def n_interval(self) -> int:
        return int(self.count[self.is_interval].sum())

    @cached_property
    def n_units(self) -> int:
        return int(self.count.sum())

    @property
    def failures(self) -> Array:
        """The exact failure times, one per unit, in row order."""
        return np.repeat(self.lower[self.is_failure], self.count[self.is_failure])

    @property
    def suspensions(self) -> Array:
        """The ages of the units still running, one per unit, in row order."""
        return np.repeat(self.lower[self.is_suspension], self.count[self.is_suspension])

    @property
    def times(self) -> Array:
        """The time at which each row was last seen."""
        return np.where(self.is_suspension, self.lower, self.upper)

    @property
    def cause_names(self) -> tuple[str, ...]:
        """Every cause that the rows name, sorted."""
        return tuple(sorted({name for names in set(self.causes or ()) for name in names or ()}))

    def describe(self) -> str:
        """The counts in words: '12 failed, 58 running, in hours'."""
        only_untimed = not self.n_failures and (self.n_left or self.n_interval)
        parts = [] if only_untimed else [f"{self.n_failures:,} failed"]
        others = {
            "found failed": self.n_left,
            "failed between inspections": self.n_interval,
            "running": self.n_suspensions,
        }
        parts += [f"{units:,} {state}" for state, units in others.items() if units]
        if self.entry is not None:
            parts.append(f"{self.count[self.entry > 0].sum():,} entered late")
        if self.truncation is not None:
            parts.append(f"{self.count[self.truncation < np.inf].sum():,} right-truncated")
        return ", ".join(parts + [f"in {self.unit}"] * bool(self.unit))
