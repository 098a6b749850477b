"""Life data taken apart into the histories of its machines."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from explorer.data.covariates import is_missing, is_text, level_codes
from explorer.data.life import LifeData, checked_life_data
from explorer.data.repairs import chained_order, machine_column
from explorer.errors import InputError
from explorer.numerics.arrays import Array

_NEEDS = (
    "This data holds single lives, not repair histories. A history needs a row for each repair, "
    "with columns for the machine, its total age, and the event: a repair, or the end of watching. "
    'For the repair ages of one machine, set Layout to "repairs". In Python, use ex.repair_data.'
)
_NO_REPAIR = "This data holds no repair. A history needs a row with the age at each repair."


@dataclass(frozen=True, eq=False)
class Histories:
    """Spells of watching, by machine and age. Each ends at a repair or at the end of watching."""

    #: By machine: its name, and how many machines it stands for.
    names: Array
    copies: Array
    #: By spell. `renewed` is the age at the repair before; NaN if that was not seen.
    machine: Array
    since: Array
    until: Array
    repairs: Array
    renewed: Array
    unit: str

    @classmethod
    def of(cls, data: LifeData, column: str | None = None) -> "Histories":
        data = checked_life_data(data)
        if column is not None and (not isinstance(column, str) or column not in data.covariates):
            known = ", ".join(map(repr, data.covariates)) or "none"
            raise InputError(f"There is no column {column!r:.60}; the data has {known}.", "column")
        column = column or machine_column(data)
        labels = data.covariates[column] if column else np.full(data.lower.size, "1", object)
        if (missing := is_missing(labels)).any():
            row = data.row_name(int(np.argmax(missing)))
            raise InputError(f"{row}: the {column} is missing. Fill it in.", "data")
        codes = level_codes(labels)
        if (order := chained_order(data, codes)) is None:
            raise InputError(_NEEDS if data.n_suspensions < data.n_units else _NO_REPAIR, "data")
        machine, since, failed = codes[order], data.entry_ages[order], data.is_failure[order]
        opens = np.diff(machine, prepend=-1) != 0
        names = labels[order][opens]
        return cls(
            names if is_text(names) else np.array([f"{x:.16g}" for x in names], object),
            np.where(failed, 1, data.count[order])[opens],
            machine,
            since,
            data.lower[order],
            data.count[order] * failed,
            np.where(opens & (since > 0), np.nan, since),
            data.unit,
        )

    @cached_property
    def _last(self) -> Array:
        return np.flatnonzero(np.diff(self.machine, append=-1))

    @cached_property
    def starts(self) -> Array:
        return self.since[np.r_[0, self._last[:-1] + 1]]

    @cached_property
    def ends(self) -> Array:
        return self.until[self._last]

    @cached_property
    def counts(self) -> Array:
        """The repairs of each machine."""
        return np.bincount(self.machine, self.repairs)

    @property
    def n_machines(self) -> int:
        return int(self.copies.sum())

    @property
    def n_repairs(self) -> int:
        return int(self.repairs.sum())

    @property
    def n_unended(self) -> int:
        """The machines whose history stops at a repair."""
        return int(np.count_nonzero(self.repairs[self._last]))

    @cached_property
    def since_repair(self) -> Array:
        """How long each machine has run since its last repair, or since watching began."""
        before = np.where(np.isnan(self.renewed), self.since, self.renewed)[self._last]
        return np.where(self.repairs[self._last] > 0, 0.0, self.ends - before)

    @cached_property
    def rounding(self) -> float:
        """The step in which ages seem to be recorded."""
        ages = np.unique(np.r_[0, self.until])
        step = 10.0 ** np.floor(np.log10(np.diff(ages).min()))
        least = 1e-3 * (self.ends - self.starts).sum() / self.until.size
        while step > least and not np.allclose(ages / step, np.round(ages / step), 0, 1e-6):
            step /= 10
        return float(max(step, least))

    def after(self, age: float) -> "Histories":
        """As if watching had begun at this age."""
        return self._only(self.until > age, np.maximum(self.since, age)) if age else self

    def with_known_gaps(self) -> "Histories":
        """Without the spells before a late machine's first repair, whose start is unknown."""
        known = ~np.isnan(self.renewed)
        return self if known.all() else self._only(known, self.since)

    def _only(self, rows: Array, since: Array) -> "Histories":
        kept, machine = np.unique(self.machine[rows], return_inverse=True)
        columns = {name: getattr(self, name)[rows] for name in ("until", "repairs", "renewed")}
        by_machine = {"names": self.names[kept], "copies": self.copies[kept]}
        return replace(self, machine=machine, since=since[rows], **columns, **by_machine)

    def describe(self) -> str:
        """'48 repairs of 41 machines, in days'."""
        repairs, machines = self.n_repairs, self.n_machines
        text = f"{repairs:,} repair{'s' * (repairs != 1)} of {machines:,} machine"
        return text + "s" * (machines != 1) + f", in {self.unit}" * bool(self.unit)
