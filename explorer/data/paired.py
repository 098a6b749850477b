"""Lifetimes of two components that were tested together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from explorer.data.columns import FrozenColumns, column
from explorer.data.life import LifeData
from explorer.errors import InputError, positive, whole
from explorer.numerics.arrays import Array, frozen

LABELS = ("component 1", "component 2")


@dataclass(frozen=True, init=False, eq=False, repr=False)
class PairedData(FrozenColumns):
    """One row per system: the times x and y of its two components, and whether each failed then.

    A component that did not fail was still running at its time. Without flags, all failed.
    `stress` is None, or the positive stress at which each pair ran. `labels` name the components.
    """

    x: Array
    y: Array
    x_failed: Array
    y_failed: Array
    stress: Array | None
    unit: str
    labels: tuple[str, str]
    notes: tuple[str, ...]

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        x_failed: ArrayLike | None = None,
        y_failed: ArrayLike | None = None,
        stress: ArrayLike | None = None,
        *,
        unit: str = "",
        labels: Sequence[str] = LABELS,
        notes: Sequence[str] = (),
    ) -> None:
        first = _column(x, "x")
        columns = {"x": first, "y": _column(y, "y", first.size)}
        for name, flags in {"x": x_failed, "y": y_failed}.items():
            times, flag = columns[name], f"{name}_failed"
            failed = np.ones(first.size) if flags is None else _column(flags, flag, first.size)
            _refuse((times < 0) | (times == np.inf), name, "must be finite and not negative.")
            _refuse((failed != 0) & (failed != 1), flag, "must be 1 (failed) or 0 (running).")
            _refuse(
                (times == 0) & (failed == 1),
                name,
                "is a failure at time 0, which has no likelihood. Enter the first positive time "
                "at which it was seen, or remove the pair.",
            )
            columns |= {name: frozen(times), flag: frozen(failed, bool)}
        levels = None if stress is None else frozen(_column(stress, "stress", first.size))
        if levels is not None:
            _refuse((levels <= 0) | (levels == np.inf), "stress", "must be finite and above 0.")
        if not isinstance(unit, str):
            raise InputError("unit must be text, such as 'hours'.", "unit")
        named = tuple(labels) if isinstance(labels, list | tuple) else ()
        if len(named) != 2 or not all(isinstance(label, str) and label for label in named):
            raise InputError("labels must be two names, such as ('pump', 'valve').", "labels")
        self.__dict__.update(columns, stress=levels, unit=unit, labels=named, notes=tuple(notes))

    @property
    def n_pairs(self) -> int:
        return self.x.size

    @property
    def n_failures(self) -> int:
        """Failed components; a pair can have two."""
        return int(self.x_failed.sum() + self.y_failed.sum())

    @property
    def n_suspensions(self) -> int:
        """Components still running."""
        return 2 * self.n_pairs - self.n_failures

    @property
    def is_tie(self) -> Array:
        """Which pairs failed at exactly the same time."""
        return self.x_failed & self.y_failed & (self.x == self.y)

    @property
    def n_ties(self) -> int:
        return int(self.is_tie.sum())

    @property
    def stress_levels(self) -> tuple[float, ...]:
        """The distinct stresses, sorted."""
        return () if self.stress is None else tuple(np.unique(self.stress).tolist())

    def component(self, which: int) -> LifeData:
        """The lives of component 1 or 2 alone."""
        first = whole(which, "which", 1, 2) == 1
        return self._lives(*((self.x, self.x_failed) if first else (self.y, self.y_failed)))

    def series(self) -> LifeData:
        """The time to each pair's first failure, or to when one of them was last seen running."""
        first = np.minimum(self.x, self.y)
        failed = (self.x_failed & (self.x == first)) | (self.y_failed & (self.y == first))
        return self._lives(first, failed)

    def parallel(self) -> LifeData:
        """The time to each pair's second failure, or to when one of them was last seen running."""
        failed = self.x_failed & self.y_failed
        running = np.maximum(self.x * ~self.x_failed, self.y * ~self.y_failed)
        return self._lives(np.where(failed, np.maximum(self.x, self.y), running), failed)

    def _lives(self, times: Array, failed: Array) -> LifeData:
        return LifeData.from_rows(times, np.where(failed, times, np.inf), unit=self.unit)

    def describe(self) -> str:
        """The counts in words: '10 pairs: 9 components failed (2 pairs together), 11 running'."""
        failed = f"{_count(self.n_failures, 'component')} failed"
        if self.n_ties:
            failed += f" ({_count(self.n_ties, 'pair')} together)"
        parts = [f"{_count(self.n_pairs, 'pair')}: {failed}"]
        parts += [f"{self.n_suspensions:,} running"] * bool(self.n_suspensions)
        if levels := self.stress_levels:
            parts.append(f"at {_count(len(levels), 'stress level')}")
        return ", ".join(parts + [f"in {self.unit}"] * bool(self.unit))

    def replace(self, **columns: Any) -> "PairedData":
        """A copy with some of the constructor's arguments replaced."""
        return PairedData(**(self.__dict__ | columns))

    def select(self, rows: ArrayLike | slice) -> "PairedData":
        """The pairs picked by a mask, by row numbers from 0, or by a slice."""
        index = rows if isinstance(rows, slice) else np.asarray(rows)
        try:
            return self.replace(**{name: v[index] for name, v in self._columns().items()})
        except IndexError:
            raise InputError(f"rows must pick among the {self.n_pairs:,} pairs.", "rows") from None

    def stopped_at(self, time: float) -> "PairedData":
        """The data had the test ended at `time` (Type I censoring)."""
        time = positive(time, "time")
        return self.replace(
            x=np.minimum(self.x, time),
            y=np.minimum(self.y, time),
            x_failed=self.x_failed & (self.x <= time),
            y_failed=self.y_failed & (self.y <= time),
        )

    def _columns(self) -> dict[str, Array]:
        columns = {"x": self.x, "y": self.y, "x_failed": self.x_failed, "y_failed": self.y_failed}
        return columns if self.stress is None else columns | {"stress": self.stress}

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        columns = {name: column.tolist() for name, column in self._columns().items()}
        return columns | {"unit": self.unit, "labels": list(self.labels)}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`."""
        optional = ("x_failed", "y_failed", "stress", "unit", "labels")
        try:
            return cls(stored["x"], stored["y"], **{k: stored[k] for k in optional if k in stored})
        except (KeyError, TypeError):
            raise InputError("Stored pairs need the lists 'x' and 'y'.") from None

    def __add__(self, other: "PairedData") -> "PairedData":
        if not isinstance(other, PairedData):
            return NotImplemented
        if self.unit and other.unit and self.unit != other.unit:
            raise InputError(f"Times in {self.unit} and in {other.unit} cannot be joined.", "unit")
        if (self.stress is None) != (other.stress is None):
            raise InputError("Pairs with a stress and without one cannot be joined.", "stress")
        theirs = other._columns()
        joined = {name: np.r_[ours, theirs[name]] for name, ours in self._columns().items()}
        return self.replace(**joined, unit=self.unit or other.unit, notes=self.notes + other.notes)

    def _identity(self) -> tuple[Any, ...]:
        return (*(column.tobytes() for column in self._columns().values()), self.unit, self.labels)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PairedData) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return f"<PairedData: {self.describe()}>"


def checked_pairs(data: object) -> PairedData:
    if not isinstance(data, PairedData):
        raise InputError(
            f"data must be PairedData, such as PairedData(x, y), not {type(data).__name__}.", "data"
        )
    return data


def _column(values: ArrayLike, name: str, size: int | None = None) -> Array:
    flat = column(values, name)
    if size is not None and flat.size != size:
        raise InputError(f"{name} has {flat.size} rows but x has {size}.", name)
    return flat


def _refuse(rows: Array, name: str, problem: str) -> None:
    if rows.any():
        raise InputError(f"Pair {np.argmax(rows) + 1}: {name} {problem}", name)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
