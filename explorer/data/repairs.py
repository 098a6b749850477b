"""Histories of repaired machines, held as life data whose rows run from one event to the next."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.data.columns import column as flat_column
from explorer.data.covariates import covariate_columns, is_missing, is_text, level_codes
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.numerics.arrays import Array

Refuse = Callable[[Array, str, Callable[[int], str]], None]


def repair_data(
    machines: ArrayLike,
    ages: ArrayLike,
    repaired: ArrayLike,
    *,
    count: ArrayLike | None = None,
    entry: ArrayLike | None = None,
    covariates: Mapping[str, Any] | None = None,
    unit: str = "",
    column: str = "machine",
    row_names: Sequence[str] | None = None,
) -> LifeData:
    """Build repair histories from a log with one row per event.

    Parameters
    ----------
    machines : array_like
        The machine of each row, as a name or a number. Machines may be interleaved.
    ages : array_like
        The machine's total age at the event. Its repairs must come in order of age.
    repaired : array_like of bool
        True for a repair, False for the end of watching. A history with no end row ends at its
        last repair.
    count : array_like, optional
        The repairs made at that age. On the end row of a machine that was never repaired, the
        number of such machines.
    entry : array_like, optional
        The age at which watching of the row's machine began. One row of it is enough; put 0 in
        the others.
    covariates : mapping, optional
        Further columns, by name.
    unit : str
        The unit of age.
    column : str
        The name of the covariate that will hold the machines.
    row_names : sequence of str, optional
        What messages call each row, such as "Row 14".

    Returns
    -------
    LifeData
        A late-entry row from each event to the next, the last one a survivor.
    """
    age = flat_column(ages, "ages")
    names, fixed = _labels(machines), flat_column(repaired, "repaired")
    times = np.ones(age.size) if count is None else flat_column(count, "count")
    began = np.zeros(age.size) if entry is None else flat_column(entry, "entry")
    given = {"machines": names, "repaired": fixed, "count": times, "entry": began}
    for name, values in (given | {"row_names": row_names}).items():
        if values is not None and len(values) != age.size:
            raise InputError(f"{name} has {len(values)} rows but ages has {age.size}.", name)
    if not age.size:
        raise InputError("A repair history needs at least one row.", "ages")
    others = covariate_columns(covariates, age.size)
    if column in others:
        raise InputError(f"The covariate {column!r} has the machines' column's name.", "covariates")

    def refuse(rows: Array, field: str, problem: Callable[[int], str]) -> None:
        if rows.any():
            row = int(np.argmax(rows))
            place = f"Row {row + 1}" if row_names is None else row_names[row]
            raise InputError(f"{place}: {problem(row)}", field)

    def title(row: int) -> str:
        return f"{column} {names[row]!r}"

    _check_cells(refuse, names, age, fixed, times, began, column)
    is_repair, is_end = (fixed == 1) & (times > 0), fixed == 0
    machine = _in_order_of_appearance(names)
    start = np.zeros(machine.max() + 1)
    np.maximum.at(start, machine, began)
    refuse(
        (began > 0) & (began < start[machine]),
        "entry",
        lambda i: f"watching of {title(i)} starts twice. Give it one start.",
    )
    _check_histories(refuse, title, machine, age, is_repair, is_end, times, start)

    # A row of several repairs is one repair, and then the rest with no time between them.
    rows = np.r_[np.flatnonzero(is_repair | is_end), np.flatnonzero(is_repair & (times > 1))]
    units = np.where(is_end, np.maximum(times, 1), 1)[rows]
    first_rest = int((is_repair | is_end).sum())
    units[first_rest:] = times[rows[first_rest:]] - 1
    order = np.lexsort((rows, is_end[rows], machine[rows]))
    rows, units = rows[order], units[order]
    opens = np.diff(machine[rows], prepend=-1) != 0
    since = np.where(opens, start[machine[rows]], np.roll(age[rows], 1))
    kept = opens | is_repair[rows] | (age[rows] > since)
    rows, units, since = rows[kept], units[kept], since[kept]
    unended = np.setdiff1d(machine[is_repair], machine[is_end]).size
    which = "1 history has" if unended == 1 else f"{unended:,} histories have"
    return LifeData.from_rows(
        age[rows],
        np.where(is_end[rows], np.inf, age[rows]),
        units,
        entry=since,
        covariates={name: x[rows] for name, x in ({column: names} | others).items()},
        unit=unit,
        notes=[f"{which} no end row: watching is taken to stop at the last repair."]
        * (unended > 0),
    )


def machine_column(data: LifeData) -> str | None:
    """The covariate by which the rows chain into repair histories; None if there is none."""
    if data.entry is None or not np.isin(data.entry, data.lower[data.is_failure]).any():
        return None
    for name, values in data.covariates.items():
        if not is_missing(values).any() and chained_order(data, level_codes(values)) is not None:
            return name
    return None


def chained_order(data: LifeData, machine: Array) -> Array | None:
    """The rows by machine and age, if each starts at the repair that ended the one before."""
    if data.truncation is not None or not (data.is_failure | data.is_suspension).all():
        return None
    order = np.lexsort((data.is_suspension, data.lower, data.entry_ages, machine))
    entry, age, repaired = data.entry_ages[order], data.lower[order], data.is_failure[order]
    follows = np.diff(machine[order]) == 0
    linked = repaired[:-1] & (entry[1:] == age[:-1])
    # Only further repairs at one age, and machines with no repair, can share a row.
    may_share = np.where(repaired, entry == age, np.r_[True, ~follows])
    if follows.any() and linked[follows].all() and may_share[data.count[order] > 1].all():
        return order
    return None


def _labels(machines: ArrayLike) -> Array:
    """Text, so that a serial number is never taken for a stress."""
    try:
        values = covariate_columns({"machines": machines}, np.size(machines))["machines"]
    except ValueError:
        raise InputError(
            "machines must be a flat list, all names or all numbers.", "machines"
        ) from None
    if is_text(values):
        return values
    return np.array(["" if x != x else f"{x:.16g}" for x in values.tolist()], object)


def _in_order_of_appearance(names: Array) -> Array:
    codes: dict[str, int] = {}
    return np.array([codes.setdefault(name, len(codes)) for name in names])


def _check_cells(
    refuse: Refuse, names: Array, age: Array, fixed: Array, times: Array, began: Array, column: str
) -> None:
    refuse(names == "", "machines", lambda i: f"the {column} is missing. Fill it in.")
    for field, x in (("ages", age), ("entry", began)):
        refuse((x < 0) | (x == np.inf), field, lambda i: "an age must be finite and not negative.")
    refuse(
        (fixed != 0) & (fixed != 1),
        "repaired",
        lambda i: "repaired must be True for a repair, or False for the end of watching.",
    )
    refuse(
        (times < 0) | (times != np.floor(times)) | (times == np.inf),
        "count",
        lambda i: "the count must be a whole number, 0 or more.",
    )
    refuse(
        (fixed == 1) & (times > 0) & (age == 0),
        "ages",
        lambda i: "a repair at age 0 has no likelihood. Give it a small age, or remove the row.",
    )


def _check_histories(
    refuse: Refuse,
    title: Callable[[int], str],
    machine: Array,
    age: Array,
    is_repair: Array,
    is_end: Array,
    times: Array,
    start: Array,
) -> None:
    def previous(rows: Array) -> Array:
        """The age in the same machine's row before, among these rows; else NaN."""
        chosen = np.flatnonzero(rows)
        chosen = chosen[np.argsort(machine[chosen], kind="stable")]
        same = np.diff(machine[chosen]) == 0
        found = np.full(age.size, np.nan)
        found[chosen[1:][same]] = age[chosen[:-1][same]]
        return found

    ended, before = previous(is_end), previous(is_repair)
    refuse(
        ~np.isnan(ended),
        "repaired",
        lambda i: (
            f"watching of {title(i)} ends at {age[i]:.10g}, but it already ended at "
            f"{ended[i]:.10g}. Keep one end row for each machine."
        ),
    )
    refuse(
        age < before,
        "ages",
        lambda i: (
            f"repairs out of order: {title(i)} is repaired at age {age[i]:.10g}, after a "
            f"repair at {before[i]:.10g}. Mend the age or sort the rows. If these are times "
            "between repairs, add them up to ages."
        ),
    )
    end = np.full(start.size, np.inf)
    end[machine[is_end]] = age[is_end]
    refuse(
        is_repair & (age > end[machine]),
        "ages",
        lambda i: (
            f"{title(i)} is repaired at age {age[i]:.10g}, after watching ended at "
            f"{end[machine[i]]:.10g}. Mend one of the two ages."
        ),
    )
    refuse(
        age < start[machine],
        "ages",
        lambda i: (
            f"{title(i)} has an event at age {age[i]:.10g}, before watching began at "
            f"{start[machine[i]]:.10g}. Mend one of the two ages."
        ),
    )
    refuse(
        is_end & (times > 1) & np.isin(machine, machine[is_repair]),
        "count",
        lambda i: (
            f"the end row of {title(i)} counts {times[i]:g} machines. Give each machine "
            "that was repaired a name and rows of its own."
        ),
    )
