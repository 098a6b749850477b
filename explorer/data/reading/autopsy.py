"""From a table to autopsy records: a time, and the failed components as a list or as flags."""

import numpy as np

from explorer.data.autopsy import AutopsyData
from explorer.data.reading.cells import is_missing
from explorer.data.reading.dialogue import Dialogue
from explorer.data.reading.names import (
    Names,
    component_names,
    confirm_encoding,
    flagged_names,
    pick_names,
)
from explorer.data.reading.numbers import Numbers
from explorer.data.reading.paired import repeated_rows
from explorer.data.reading.roles import Roles, count_score, holds_states, status_score, time_score
from explorer.data.reading.states import apply_marks, read_states
from explorer.data.reading.table import Column, Table
from explorer.data.reading.text import counted, listed, words
from explorer.data.reading.vocabulary import STATES, State, bare, fit
from explorer.errors import InputError
from explorer.numerics.arrays import Array


def autopsy_data(table: Table, dialogue: Dialogue) -> AutopsyData:
    if len(table.columns) < 2:
        raise InputError("Autopsies need a column of times, and the failed components beside it.")
    roles = Roles(table, dialogue)
    time = roles.pick("time", "Time", time_score, needed=True)
    status = roles.pick("status", "Status of the system", lambda c: _status_score(c, roles))
    count = roles.pick("count", "Number of systems", _count_score)
    columns = pick_names(roles, "failed", "Failed components", flags_by_default=True)
    assert time is not None
    numbers = Numbers([time, count], table.separator, dialogue)
    times, marks = numbers.times(time)
    failed = _failed(columns, dialogue, has_status=status is not None)
    opened = np.array([names is not None for names in failed])
    if status:
        states = read_states([status], dialogue)[0][0]
    else:
        states = np.where(opened, State.FAILED, State.RUNNING)
        if not opened.all():
            rows = counted(int((~opened).sum()), "row")
            dialogue.note(f"No component is named in {rows}: those systems are still working.")
    apply_marks(time, marks, states, has_status=status is not None)
    time.refuse_any(states > State.RUNNING, "is neither failed nor working, as a system must be.")
    working = states == State.RUNNING
    columns[0].refuse_any(~working & ~opened, "names no component of a system that failed.")
    time.refuse_any(
        working & opened,
        "is a working system with failed components, which the model cannot use. Clear them.",
    )
    time.refuse_any(
        ~working & (times == 0),
        "is a failure at time 0, which has no likelihood. Enter the first time above 0 at which "
        "it was seen, or remove the row.",
    )
    rows_kept = _without_unborn(
        repeated_rows(count, numbers, len(table), dialogue), times, dialogue
    )
    unit = roles.unit(time, default="hours" * numbers.durations)
    data = AutopsyData(times[rows_kept], [failed[at] for at in rows_kept.tolist()], unit=unit)
    roles.report()
    dialogue.note(f"Components: {listed(data.component_names, 20) or 'none'}.")
    confirm_encoding(table, [*data.component_names, unit], dialogue)
    return data


def _status_score(column: Column, roles: Roles) -> float:
    """Here 'C' heads a component, and 'failed' often the list of them."""
    name = bare(column.name)
    if fit(column.name, "failed"):
        listing = [c for c in roles.free if c is not column and status_score(c) != 3]
        flags = column.holds_codes and len(column.sample) <= 2
        coded = holds_states(column) or (flags and "0" in column.sample)
        return 2 * (name == "failed" and coded and bool(listing))
    whole = fit(column.name, "status") == 2 or name.startswith("system") or name == "working"
    return status_score(column) * (whole and fit(column.name, "status") > 0)


def _count_score(column: Column) -> float:
    return count_score(column) * (fit(column.name, "count") > 0 and column.name != "N")


def _failed(columns: list[Column], dialogue: Dialogue, *, has_status: bool) -> list[Names]:
    if len(columns) > 1:
        return flagged_names(columns)

    def names_none(cell: str) -> bool:
        says_working = STATES.get(words(cell)) == State.RUNNING and len(words(cell)) > 1
        return (says_working and words(cell) != "right") or (has_status and is_missing(cell))

    column = columns[0]
    wanted = column.mapped([not names_none(cell) for cell in column.distinct], bool)
    return component_names(column, wanted, dialogue)


def _without_unborn(rows: Array, times: Array, dialogue: Dialogue) -> Array:
    kept = rows[times[rows] > 0]
    if not kept.size:
        raise InputError("There is no data: no time is above 0.")
    if kept.size < rows.size:
        dialogue.note(f"Left out {rows.size - kept.size:,} working at time 0, which tell nothing.")
    return kept
