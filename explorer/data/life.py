"""Lifetimes of single units, with any kind of censoring."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from explorer.data.columns import FrozenColumns, column, time_column
from explorer.errors import InputError, positive, whole
from explorer.numerics.arrays import Array, frozen, numbers

MAX_UNITS = 10**12
Causes = frozenset[str] | None


@dataclass(frozen=True, init=False, eq=False, repr=False)
class LifeData(FrozenColumns):
    """Rows of `count` units, each known to have failed in (lower, upper].

    lower == upper: failed then. upper == inf: still running. lower == 0: found failed.
    `causes` is None, or holds for each row the names of its possible causes (None: any).
    """

    lower: Array
    upper: Array
    count: Array
    causes: tuple[Causes, ...] | None
    unit: str
    notes: tuple[str, ...]

    def __init__(
        self,
        failures: ArrayLike = (),
        suspensions: ArrayLike = (),
        left: ArrayLike = (),
        intervals: ArrayLike = (),
        *,
        unit: str = "",
    ) -> None:
        failed, running = time_column(failures, "failures"), time_column(suspensions, "suspensions")
        found, spans = time_column(left, "left"), numbers(intervals, "intervals")
        if spans.size and (spans.ndim != 2 or spans.shape[1] != 2):
            raise InputError("intervals must be a list of (lower, upper) pairs.", "intervals")
        spans = spans.reshape(-1, 2)
        lower = np.concatenate([failed, running, np.zeros_like(found), spans[:, 0]])
        upper = np.concatenate([failed, np.full_like(running, np.inf), found, spans[:, 1]])
        self._fill(lower, upper, None, None, unit)

    @classmethod
    def from_rows(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        count: ArrayLike | None = None,
        causes: Iterable[str | Iterable[str] | None] | None = None,
        *,
        unit: str = "",
        notes: Sequence[str] = (),
    ) -> Self:
        """Build from columns. A row's cause is None, a name, or a set of possible names."""
        data = cls.__new__(cls)
        data._fill(time_column(lower, "lower"), column(upper, "upper"), count, causes, unit, notes)
        return data

    def _fill(
        self,
        lower: Array,
        upper: Array,
        count: ArrayLike | None,
        causes: Iterable[Any] | None,
        unit: str,
        notes: Sequence[str] = (),
    ) -> None:
        units = np.ones(lower.size) if count is None else column(count, "count")
        # A set has no order to match the rows, and a name would be read letter by letter.
        if isinstance(causes, str | Set | Mapping) or not isinstance(causes, Iterable | None):
            raise InputError("causes must be a list with one entry per row.", "causes")
        named = None if causes is None else [_cause_set(c, row) for row, c in enumerate(causes)]
        sizes = {"upper": upper.size, "count": units.size}
        sizes["causes"] = lower.size if named is None else len(named)
        for name, size in sizes.items():
            if size != lower.size:
                raise InputError(f"{name} has {size} rows but lower has {lower.size}.", name)
        _check_rows(lower, upper, units)
        if not isinstance(unit, str):
            raise InputError("unit must be text, such as 'hours'.", "unit")
        unborn = (lower == 0) & (upper == np.inf)
        if dropped := int(units[unborn].sum()):
            notes = (*notes, f"Left out {dropped:,} running at time 0, which tell nothing.")
        keep = ~unborn & (units > 0)
        if named is not None:
            named = [None if upper[i] == np.inf else named[i] for i in np.flatnonzero(keep)]
        self.__dict__.update(
            lower=frozen(lower[keep]),
            upper=frozen(upper[keep]),
            count=frozen(units[keep], np.int64),
            causes=tuple(named) if named and any(named) else None,
            unit=unit,
            notes=tuple(notes),
        )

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
        return ", ".join(parts + [f"in {self.unit}"] * bool(self.unit))

    def replace(self, **columns: Any) -> "LifeData":
        """A copy with some of lower, upper, count, causes and unit replaced."""
        kept = {field.name: getattr(self, field.name) for field in fields(self)}
        if strangers := columns.keys() - kept.keys():
            name = min(strangers)
            raise InputError(f"replace takes {', '.join(kept)}; not {name!r}.", name)
        return LifeData.from_rows(**(kept | columns))

    def stopped_at(self, time: float) -> "LifeData":
        """The data had the test ended at `time` (Type I censoring).

        A unit whose inspection interval spans `time` is running as of its last inspection.
        """
        time = positive(time, "time")
        upper = np.where(self.upper > time, np.inf, self.upper)
        return self.replace(lower=np.minimum(self.lower, time), upper=upper)

    def stopped_at_failure(self, r: int) -> "LifeData":
        """The data had the test ended at the r-th exact failure (Type II censoring)."""
        if not self.n_failures:
            raise InputError("The data has no failure to stop at.", "r")
        r = whole(r, "r", 1, self.n_failures)
        rows = np.flatnonzero(self.is_failure)
        rows = rows[np.argsort(self.lower[rows], kind="stable")]
        before = np.cumsum(self.count[rows]) - self.count[rows]
        time = self.lower[rows[before < r][-1]]
        # Failures tied with the r-th but past it in number are still running.
        count = self.count.copy()
        count[rows] = np.clip(r - before, 0, self.count[rows])
        later = LifeData.from_rows([time], [np.inf], [self.n_failures - r], unit=self.unit)
        return self.replace(count=count).stopped_at(time) + later

    def merged(self) -> "LifeData":
        """Sorted, with equal rows counted together: the same for any order of the rows."""
        kinds = sorted(set(self.causes or ()), key=lambda names: sorted(names or ()))
        code = {names: i for i, names in enumerate(kinds)}
        codes = np.array([code[c] for c in self.causes]) if self.causes else 0 * self.count
        order = np.lexsort((codes, self.upper, self.lower))
        keys = np.array([self.lower[order], self.upper[order], codes[order]])
        starts = np.flatnonzero(np.r_[order.size > 0, (keys[:, 1:] != keys[:, :-1]).any(axis=0)])
        rows = order[starts]
        return self.replace(
            lower=self.lower[rows],
            upper=self.upper[rows],
            count=np.add.reduceat(self.count[order], starts),
            causes=self.causes and [self.causes[row] for row in rows],
        )

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold; None stands for an open upper end."""
        return {
            "lower": self.lower.tolist(),
            "upper": [None if end == np.inf else end for end in self.upper.tolist()],
            "count": self.count.tolist(),
            "causes": self.causes and [names and sorted(names) for names in self.causes],
            "unit": self.unit,
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`."""
        try:
            upper = [np.inf if end is None else end for end in stored["upper"]]
            count, causes = stored.get("count"), stored.get("causes")
            return cls.from_rows(stored["lower"], upper, count, causes, unit=stored.get("unit", ""))
        except (KeyError, TypeError):
            raise InputError("Stored life data needs the lists 'lower' and 'upper'.") from None

    def __add__(self, other: "LifeData") -> "LifeData":
        if not isinstance(other, LifeData):
            return NotImplemented
        if self.unit and other.unit and self.unit != other.unit:
            raise InputError(f"Times in {self.unit} and in {other.unit} cannot be joined.", "unit")
        both = (self, other)
        causes = None
        if self.causes or other.causes:
            causes = [names for data in both for names in data.causes or [None] * data.lower.size]
        return LifeData.from_rows(
            np.r_[self.lower, other.lower],
            np.r_[self.upper, other.upper],
            np.r_[self.count, other.count],
            causes,
            unit=self.unit or other.unit,
            notes=self.notes + other.notes,
        )

    @cached_property
    def _identity(self) -> tuple[Any, ...]:
        columns = (self.lower, self.upper, self.count)
        return (*(values.tobytes() for values in columns), self.causes, self.unit)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LifeData) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __repr__(self) -> str:
        return f"<LifeData: {self.describe()}>"


def _cause_set(entry: Any, row: int) -> Causes:
    if entry is None:
        return None
    names = list(entry) if isinstance(entry, Iterable) and not isinstance(entry, str) else [entry]
    if not names or not all(isinstance(name, str) and name for name in names):
        raise InputError(
            f"Row {row + 1}: a cause must be None, a name or a set of names.", "causes"
        )
    return frozenset(map(str, names))


def _check_rows(lower: Array, upper: Array, units: Array) -> None:
    problems = {
        "times must be finite and not negative.": (lower < 0) | (lower == np.inf),
        "the upper time is below the lower one; swap them.": upper < lower,
        "a failure at time 0 has no likelihood. Enter it as found failed at the first "
        "positive time, or remove it.": upper == 0,
        "the count must be a whole number, 0 or more.": (units < 0) | (units != np.floor(units)),
    }
    for problem, rows in problems.items():
        if rows.any():
            raise InputError(f"Row {np.argmax(rows) + 1}: {problem}")
    if units.sum() > MAX_UNITS:
        raise InputError(f"The counts add up to more than {MAX_UNITS:,} units.", "count")


def checked_life_data(data: object) -> LifeData:
    if not isinstance(data, LifeData):
        raise InputError(
            f"data must be LifeData, such as LifeData(failures=[...]), not {type(data).__name__}.",
            "data",
        )
    return data
