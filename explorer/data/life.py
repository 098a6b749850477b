"""Lifetimes of single units, with any kind of censoring."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from explorer.data.columns import column, time_column
from explorer.data.covariates import covariate_columns, is_text, joined, level_codes, stored
from explorer.data.life_checks import (
    MAX_UNITS,
    cause_set,
    check_entry,
    check_rows,
    check_truncation,
)
from explorer.data.life_rows import LifeRows
from explorer.errors import InputError, positive, whole
from explorer.numerics.arrays import Array, frozen, numbers

__all__ = ["MAX_UNITS", "LifeData", "checked_life_data"]

_COLUMNS = "lower", "upper", "count", "causes", "entry", "truncation", "covariates", "unit", "notes"


@dataclass(frozen=True, init=False, eq=False, repr=False)
class LifeData(LifeRows):
    """The lives of single units. `from_rows` also takes counts, causes and further columns.

    Parameters
    ----------
    failures, suspensions, left : array_like
        The ages at which units failed, were still running, and were found failed.
    intervals : array_like
        Pairs (lower, upper) of ages between which a unit failed.
    unit : str
        The unit of time, such as "hours".
    """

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
        entry: ArrayLike | None = None,
        truncation: ArrayLike | None = None,
        covariates: Mapping[str, Any] | None = None,
        unit: str = "",
        notes: Sequence[str] = (),
        row_numbers: ArrayLike | None = None,
    ) -> Self:
        """Build from rows of `count` units, each known to have failed in (lower, upper].

        Parameters
        ----------
        lower, upper : array_like
            Equal: failed then. `upper` infinite: still running. `lower` 0: found failed.
        count : array_like, optional
            The units in each row.
        causes : list, optional
            For each row None, the name of its cause, or a set of possible names.
        entry : array_like, optional
            The age at which watching began (late entry, or left truncation); 0 if new.
        truncation : array_like, optional
            The age by which a unit had to fail to be recorded (right truncation); inf if none.
        covariates : mapping, optional
            Columns of numbers or of text, by name.
        unit : str
            The unit of time.
        notes : sequence of str
            Remarks on how the data was read.
        row_numbers : array_like, optional
            Each row's number in its file, for messages. They are not compared or stored.

        Returns
        -------
        LifeData
        """
        data = cls.__new__(cls)
        ends = time_column(lower, "lower"), column(upper, "upper")
        entered = None if entry is None else time_column(entry, "entry")
        cut = None if truncation is None else column(truncation, "truncation")
        data._fill(*ends, count, causes, unit, notes, entered, cut, covariates, row_numbers)
        return data

    def _fill(
        self,
        lower: Array,
        upper: Array,
        count: ArrayLike | None,
        causes: Iterable[Any] | None,
        unit: str,
        notes: Sequence[str] = (),
        entry: Array | None = None,
        truncation: Array | None = None,
        covariates: object = None,
        row_numbers: ArrayLike | None = None,
    ) -> None:
        units = np.ones(lower.size) if count is None else column(count, "count")
        # A set has no order to match the rows, and a name would be read letter by letter.
        if isinstance(causes, str | Set | Mapping) or not isinstance(causes, Iterable | None):
            raise InputError("causes must be a list with one entry per row.", "causes")
        named = None if causes is None else [cause_set(c, row) for row, c in enumerate(causes)]
        others = {"upper": upper, "count": units, "causes": named}
        places = None if row_numbers is None else column(row_numbers, "row_numbers")
        others |= {"entry": entry, "truncation": truncation, "row_numbers": places}
        for name, values in others.items():
            if values is not None and len(values) != lower.size:
                raise InputError(f"{name} has {len(values)} rows but lower has {lower.size}.", name)
        described = covariate_columns(covariates, lower.size)
        check_rows(lower, upper, units, places)
        if entry is not None:
            check_entry(lower, upper, entry, places)
        if truncation is not None:
            check_truncation(lower, upper, entry, truncation, places)
        if not isinstance(unit, str):
            raise InputError("unit must be text, such as 'hours'.", "unit")
        unwatched = (lower == (0 if entry is None else entry)) & (upper == np.inf)
        if dropped := int(units[unwatched].sum()):
            when = "their entry age" if lower[unwatched].any() else "time 0"
            notes = (*notes, f"Left out {dropped:,} running at {when}, which tell nothing.")
        keep = ~unwatched & (units > 0)
        if named is not None:
            named = [None if upper[i] == np.inf else named[i] for i in np.flatnonzero(keep)]
        self.__dict__.update(
            lower=frozen(lower[keep]),
            upper=frozen(upper[keep]),
            count=frozen(units[keep], np.int64),
            causes=tuple(named) if named and any(named) else None,
            entry=_unless_all(entry, keep, 0),
            truncation=_unless_all(truncation, keep, np.inf),
            unit=unit,
            notes=tuple(notes),
            _covariates={name: frozen(x[keep], x.dtype.type) for name, x in described.items()},
            _row_numbers=None if places is None else frozen(places[keep], np.int64),
        )

    def replace(self, **columns: Any) -> "LifeData":
        """A copy with some of the arguments of `from_rows` replaced."""
        kept = {name: getattr(self, name) for name in _COLUMNS}
        if strangers := columns.keys() - kept.keys() - {"row_numbers"}:
            name = min(strangers)
            raise InputError(f"replace takes {', '.join(kept)}; not {name!r}.", name)
        if self._row_numbers is not None and "row_numbers" not in columns:
            same_rows = column(columns.get("lower", self.lower), "lower").size == self.lower.size
            kept["row_numbers"] = self._row_numbers if same_rows else None
        return LifeData.from_rows(**(kept | columns))

    def take(self, rows: Array | Sequence[int] | slice, **columns: Any) -> "LifeData":
        """A copy with only these rows (a mask, indices or a slice), and `columns` replaced."""
        chosen = np.arange(self.lower.size)[rows]
        arrays = {name: getattr(self, name) for name in _COLUMNS[:6] if name != "causes"}
        taken: dict[str, Any] = {n: x[chosen] for n, x in arrays.items() if x is not None}
        taken["causes"] = self.causes and [self.causes[row] for row in chosen]
        taken["covariates"] = {name: x[chosen] for name, x in self._covariates.items()}
        taken["row_numbers"] = None if self._row_numbers is None else self._row_numbers[chosen]
        return self.replace(**(taken | columns))

    def stopped_at(self, time: float) -> "LifeData":
        """The data had the test ended at `time` (Type I censoring).

        A unit whose inspection interval spans `time` is running as of its last inspection. One
        that would have entered later is left out.
        """
        time = positive(time, "time")
        upper = np.where(self.upper > time, np.inf, self.upper)
        lower = np.minimum(self.lower, time)
        if self.entry is None and self.truncation is None:
            return self.replace(lower=lower, upper=upper)
        # A truncated unit is known to have failed by its truncation age.
        upper = np.where(self.truncation_ages <= time, self.failure_window[1], upper)
        seen = (upper < np.inf) | (lower > self.entry_ages)
        return self.take(seen, lower=lower[seen], upper=upper[seen])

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
        stopped = self.replace(count=count).stopped_at(time)
        if self.is_plain:
            later = LifeData.from_rows([time], [np.inf], [self.n_failures - r], unit=self.unit)
            return stopped + later
        rest = (self.count > count) & (self.entry_ages < time) & (self.truncation_ages > time)
        size, units = rest.sum(), (self.count - count)[rest]
        ends = {"lower": np.full(size, time), "upper": np.full(size, np.inf)}
        return stopped + self.take(rest, count=units, notes=(), **ends)

    def merged(self) -> "LifeData":
        """Sorted, with equal rows counted together: the same for any order of the rows."""
        kinds = sorted(set(self.causes or ()), key=lambda names: sorted(names or ()))
        code = {names: i for i, names in enumerate(kinds)}
        codes = np.array([code[c] for c in self.causes]) if self.causes else 0 * self.count
        ages = [x for x in (self.entry, self.truncation) if x is not None]
        levels = [level_codes(self._covariates[name]) for name in sorted(self._covariates)]
        keys = np.array([self.lower, self.upper, codes, *ages, *levels])
        order = np.lexsort(keys[::-1])
        keys = keys[:, order]
        starts = np.flatnonzero(np.r_[order.size > 0, (keys[:, 1:] != keys[:, :-1]).any(axis=0)])
        return self.take(order[starts], count=np.add.reduceat(self.count[order], starts))

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold. None stands for an open end or a missing number.

        The keys "entry", "truncation" and "covariates" appear only where the data has them.
        """
        columns = {
            "lower": self.lower.tolist(),
            "upper": _open_ended(self.upper),
            "count": self.count.tolist(),
            "causes": self.causes and [names and sorted(names) for names in self.causes],
            "unit": self.unit,
        }
        if self.entry is not None:
            columns["entry"] = self.entry.tolist()
        if self.truncation is not None:
            columns["truncation"] = _open_ended(self.truncation)
        if self._covariates:
            columns["covariates"] = {name: stored(x) for name, x in self._covariates.items()}
        return columns

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`."""
        try:
            given = {name: stored[name] for name in _COLUMNS[:-1] if name in stored}
            for name in ("upper", "truncation"):
                if given.get(name) is not None:
                    given[name] = [np.inf if end is None else end for end in given[name]]
            return cls.from_rows(**given)
        except (KeyError, TypeError):
            raise InputError("Stored life data needs the lists 'lower' and 'upper'.") from None

    def describe(self) -> str:
        """The counts in words: '12 failed, 58 running, in hours', or '6 repairs of 2 machines'."""
        from explorer.data.repairs import machine_column  # it builds on this module

        if (column := machine_column(self)) is None:
            return super().describe()
        names = level_codes(self._covariates[column])
        repaired = np.bincount(names, self.is_failure) > 0
        # A row of several machines that had no repair carries one name.
        machines = int(repaired.sum() + self.count[~repaired[names]].sum())
        said = f"{self.n_failures:,} repair{'s' * (self.n_failures != 1)} of {machines:,} machine"
        return said + "s" * (machines != 1) + f", in {self.unit}" * bool(self.unit)

    def __add__(self, other: "LifeData") -> "LifeData":
        if not isinstance(other, LifeData):
            return NotImplemented
        if self.unit and other.unit and self.unit != other.unit:
            raise InputError(f"Times in {self.unit} and in {other.unit} cannot be joined.", "unit")
        both = (self, other)
        causes = None
        if self.causes or other.causes:
            causes = [names for data in both for names in data.causes or [None] * data.lower.size]
        described = [data._covariates for data in both if data.lower.size]
        return LifeData.from_rows(
            np.r_[self.lower, other.lower],
            np.r_[self.upper, other.upper],
            np.r_[self.count, other.count],
            causes,
            entry=np.r_[self.entry_ages, other.entry_ages],
            truncation=np.r_[self.truncation_ages, other.truncation_ages],
            covariates=joined(described or [self._covariates]),
            unit=self.unit or other.unit,
            notes=self.notes + other.notes,
        )

    @cached_property
    def _identity(self) -> tuple[Any, ...]:
        columns = (self.lower, self.upper, self.count, self.entry, self.truncation)
        ages = (None if values is None else values.tobytes() for values in columns)
        described = frozenset(
            (name, tuple(x) if is_text(x) else x.tobytes()) for name, x in self._covariates.items()
        )
        return (*ages, self.causes, described, self.unit)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LifeData) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __repr__(self) -> str:
        return f"<LifeData: {self.describe()}>"


def _unless_all(ages: Array | None, keep: Array, usual: float) -> Array | None:
    return None if ages is None or (ages[keep] == usual).all() else frozen(ages[keep])


def _open_ended(ages: Array) -> list[float | None]:
    return [None if end == np.inf else end for end in ages.tolist()]


def checked_life_data(data: object) -> LifeData:
    if not isinstance(data, LifeData):
        raise InputError(
            f"data must be LifeData, such as LifeData(failures=[...]), not {type(data).__name__}.",
            "data",
        )
    return data
