"""Lives of systems, with the components that each autopsy found failed."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from explorer.data.columns import FrozenColumns, time_column
from explorer.data.life import LifeData
from explorer.errors import InputError, whole
from explorer.numerics.arrays import Array, frozen

Components = frozenset[str]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class AutopsyData(FrozenColumns):
    """One record per system: a time, and the names of the components that had failed by then.

    A record whose `failed` is None is a system that was still working at that time, and was not
    opened. `working` lists the ages of more such systems. Whole numbers serve as names.
    """

    times: Array
    failed: tuple[Components | None, ...]
    unit: str
    notes: tuple[str, ...]

    def __init__(
        self,
        times: ArrayLike = (),
        failed: Iterable[Any] = (),
        *,
        working: ArrayLike = (),
        unit: str = "",
        notes: Sequence[str] = (),
    ) -> None:
        ended = time_column(times, "times", or_zero=False)
        ages = time_column(working, "working", or_zero=False)
        if isinstance(failed, str | Mapping | set | frozenset) or not isinstance(failed, Iterable):
            raise InputError("failed must be a list with one set of names per time.", "failed")
        found = [
            None if entry is None else component_set(entry, f"Record {row}", "failed")
            for row, entry in enumerate(failed, 1)
        ]
        if len(found) != ended.size:
            raise InputError(
                f"failed has {len(found)} records but times has {ended.size}.", "failed"
            )
        if not isinstance(unit, str):
            raise InputError("unit must be text, such as 'hours'.", "unit")
        self.__dict__.update(
            times=frozen(np.r_[ended, ages]),
            failed=(*found, *[None] * ages.size),
            unit=unit,
            notes=tuple(notes),
        )

    @property
    def is_working(self) -> Array:
        """Which records are of systems that had not failed."""
        return np.array([names is None for names in self.failed], dtype=bool)

    @property
    def n_working(self) -> int:
        return self.failed.count(None)

    @property
    def n_failures(self) -> int:
        return len(self) - self.n_working

    @property
    def component_names(self) -> tuple[str, ...]:
        """Every component that the records name, sorted."""
        return in_order({name for names in set(self.failed) for name in names or ()})

    def describe(self) -> str:
        """The counts in words: '12 systems failed, 3 working, in hours'."""
        parts = [f"{self.n_failures:,} system{'s' * (self.n_failures != 1)} failed"]
        parts += [f"{self.n_working:,} working"] * bool(self.n_working)
        return ", ".join(parts + [f"in {self.unit}"] * bool(self.unit))

    def first(self, records: int) -> "AutopsyData":
        """The first so many records."""
        records = whole(records, "records")
        return AutopsyData(
            self.times[:records], self.failed[:records], unit=self.unit, notes=self.notes
        )

    def system_lives(self) -> LifeData:
        """The lives of the systems alone, without the autopsies."""
        upper = np.where(self.is_working, np.inf, self.times)
        return LifeData.from_rows(self.times, upper, unit=self.unit)

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold; None stands for a working system."""
        return {
            "times": self.times.tolist(),
            "failed": [names and list(in_order(names)) for names in self.failed],
            "unit": self.unit,
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`."""
        try:
            return cls(stored["times"], stored["failed"], unit=stored.get("unit", ""))
        except (KeyError, TypeError):
            raise InputError("Stored autopsy data needs the lists 'times' and 'failed'.") from None

    def __len__(self) -> int:
        return len(self.failed)

    def __add__(self, other: "AutopsyData") -> "AutopsyData":
        if not isinstance(other, AutopsyData):
            return NotImplemented
        if self.unit and other.unit and self.unit != other.unit:
            raise InputError(f"Times in {self.unit} and in {other.unit} cannot be joined.", "unit")
        return AutopsyData(
            np.r_[self.times, other.times],
            self.failed + other.failed,
            unit=self.unit or other.unit,
            notes=self.notes + other.notes,
        )

    def _identity(self) -> tuple[Any, ...]:
        return self.times.tobytes(), self.failed, self.unit

    def __eq__(self, other: object) -> bool:
        return isinstance(other, AutopsyData) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return f"<AutopsyData: {self.describe()}>"


def component_set(entry: Any, where: str, field: str) -> Components:
    """A name or a collection of names, as a set of text."""
    names = list(entry) if isinstance(entry, Iterable) and not isinstance(entry, str) else [entry]
    if not names:
        advice = " Use None for a system that is still working." * (field == "failed")
        raise InputError(f"{where} names no component; name at least one.{advice}", field)
    for name in names:
        numbered = isinstance(name, Integral) and not isinstance(name, bool)
        if not (numbered or (isinstance(name, str) and name.strip())):
            raise InputError(
                f"{where}: a component's name must be text or a whole number, not {name!r:.40}.",
                field,
            )
    return frozenset(str(name).strip() for name in names)


def in_order(names: Iterable[str]) -> tuple[str, ...]:
    """Names sorted as a reader would: pump2 before pump10."""
    return tuple(
        sorted(names, key=lambda name: (re.sub(r"\d+", lambda m: m[0].zfill(20), name), name))
    )
