"""Tables that follow units over time: measurements, which are no lifetimes, and inspections."""

import re
from itertools import combinations

import numpy as np

from explorer.data.reading.contents import are_levels, is_schedule, is_whole, level_ids, trend
from explorer.data.reading.history_signs import failed_rows, machine_score
from explorer.data.reading.life_layouts import Details, Lives
from explorer.data.reading.roles import DOUBT, Roles, status_score, time_score
from explorer.data.reading.table import Column
from explorer.data.reading.text import quoted
from explorer.data.reading.vocabulary import (
    COST,
    GROUP,
    SERIAL,
    STRESS,
    State,
    bare,
    fit,
    tally_role,
)
from explorer.errors import InputError
from explorer.numerics.arrays import Array

_SHARE = re.compile(
    r"(?i)(%|percent|pct|fraction|proportion)[ _]?(fail|surviv)|(failed|surviving)\W*%|"
    r"^(un)?reliability\b"
)


def _steps(unit: Column, times: Array) -> tuple[Array, Array] | None:
    """Each row and the next of its unit, if most units have several rows at different times."""
    ids = level_ids(unit)
    order = np.lexsort((times, ids))
    follows = np.diff(ids[order]) == 0
    before, after = order[:-1][follows], order[1:][follows]
    fits = before.size >= ids.size / 2 and (times[after] > times[before]).mean() > 0.95
    return (before, after) if fits else None


def _measured_column(roles: Roles) -> Column | None:
    """The column of readings, if the table shows how something drifts and has no failures."""
    columns = roles.table.columns
    if any(status_score(c) > 1 or tally_role(c.name) == "failed" for c in columns if _is_tally(c)):
        return None
    if any(status_score(c) > 1 for c in columns if not c.holds_numbers):
        return None
    numbers = [column for column in columns if column.holds_numbers]
    timed = [column for column in numbers if time_score(column) > 1.2]
    for time in (timed or numbers)[:4]:
        if any(cell.endswith("+") for cell in time.sample):
            return None
        readings = [c for c in numbers if c is not time and c not in timed and _may_be_read(c)]
        if found := _by_unit(columns, time, readings[:20]) or _in_line(time, readings[:20], timed):
            return found
    return None


def _is_tally(column: Column) -> bool:
    return column.holds_numbers and is_whole(column.rough)


def _may_be_read(column: Column) -> bool:
    name = bare(column.name)
    known = COST.search(name) or GROUP.search(name) or fit(column.name, "count")
    if known or column.holds_codes or column.counts_rows or are_levels(column.rough):
        return False
    return not (SERIAL.search(name) and _is_tally(column)) and len(column.sample) > 2


def _by_unit(columns: list[Column], time: Column, readings: list[Column]) -> Column | None:
    """Several units, read at the same times, each of which drifts."""
    times = time.rough
    if np.unique(times).size > 0.7 * times.size and (times == 0).sum() < 2:
        return None
    units = [c for c in columns if c is not time and 1 < len(c.distinct) < len(c.cells)]
    for unit in sorted(units, key=machine_score, reverse=True)[:5]:
        if steps := _steps(unit, times):
            for column in readings:
                change = np.sign(column.rough[steps[1]] - column.rough[steps[0]])
                drifts = abs(np.nansum(change)) >= 0.6 * change.size
                named = machine_score(unit) > DOUBT
                varies = drifts or (named and (change != 0).mean() > 0.7)
                measured = named or not _is_tally(column) or np.nanmin(column.rough) > 20
                if column is not unit and varies and measured:
                    return column
    return None


def _in_line(time: Column, readings: list[Column], timed: list[Column]) -> Column | None:
    """One row for each planned time, and readings that drift with it."""
    times = time.rough
    if time not in timed or not (np.diff(times) > 0).all():
        return None
    for column in readings:
        if _is_tally(column) and (np.nanmin(column.rough) <= 20 or tally_role(column.name)):
            continue
        long = times.size >= 5 or (times.size == 4 and not _is_tally(column))
        planned = times[0] == 0 or (long and is_schedule(times))
        is_set = times[0] > 0 and STRESS.search(bare(column.name))
        if planned and not is_set and abs(trend(times, column.rough)) > 0.85:
            return column
    # Curves of several units side by side rise and fall together.
    pairs = combinations([column for column in readings if not _is_tally(column)][:4], 2)
    alike = (a for a, b in pairs if times[0] == 0 and trend(a.rough, b.rough) > 0.85)
    return next(alike, None)


def _summary_column(roles: Roles) -> Column | None:
    """A share failed, or a number surviving, that stands alone beside the times."""
    others = [column for column in roles.free if time_score(column) <= 1.2]
    if len(others) != 1 or len(roles.free) != 2 or not others[0].holds_numbers:
        return None
    column = others[0]
    falling = (np.diff(column.rough) <= 0).all() and not column.holds_codes
    surviving = falling and re.search(r"surviv|remain|alive|risk", bare(column.name))
    return column if surviving or _SHARE.search(column.name) else None


def not_lifetimes(roles: Roles) -> str:
    """Why the table holds no lifetimes, and what to give instead; empty if it may hold some."""
    if column := _summary_column(roles):
        reason = "sums up many units at each time. Give two columns, 'Failed' and 'At risk'."
    elif column := _measured_column(roles):
        reason = (
            "looks like readings taken over time, as in a degradation test, and no row says that "
            "a unit failed. Give each unit one row, with the time at which it passed your limit, "
            "or its last time and the status 'running'."
        )
    else:
        return ""
    return (
        f"These are not lifetimes: {quoted(column.name)} {reason} If each row is a life after "
        "all, set the option layout to 'times'."
    )


def inspection_doubt(roles: Roles) -> str:
    """The doubt, if named units are seen running again and again, and fail only at the last."""
    columns = roles.table.columns
    status, time = max(columns, key=status_score), max(columns, key=time_score)
    units = [column for column in columns if machine_score(column) >= 2]
    if not units or status_score(status) <= 1 or time_score(time) <= 1:
        return ""
    if any(fit(c.name, "count") == 2 or fit(c.name, "lower") for c in columns) or roles.taken:
        return ""
    steps, failed = _steps(units[0], time.rough), failed_rows(status)
    if steps is None or failed is None:
        return ""
    failed = failed[status.glance]
    before, after = steps
    if (failed[before] & ~failed[after]).any() or (~failed[before] & ~failed[after]).mean() < 0.25:
        return ""
    return (
        f"Names repeat in {quoted(units[0].name)}, so the rows could be inspections of few units."
    )


def inspections(roles: Roles) -> Lives:
    """A row for each look at a unit: it failed between the last good one and the first bad one."""
    unit = roles.pick("machine", "Unit", machine_score, needed=True)
    time = roles.pick("time", "Time", time_score, needed=True)
    details = Details(roles, time)
    assert unit is not None and time is not None
    unit.refuse_any(unit.mapped([not c for c in unit.distinct], bool), "names no unit. Fill it in.")
    ages, states = details.numbers.times(time)[0], details.states()
    if states is None:
        raise InputError("Inspections need a status: failed or running.", "status")
    ids, running = unit.mapped(range(len(unit.distinct)), int), states == State.RUNNING
    good, bad = np.zeros(len(unit.distinct)), np.full(len(unit.distinct), np.inf)
    np.maximum.at(good, ids[running], ages[running])
    np.minimum.at(bad, ids[~running], ages[~running])
    time.refuse_any(running & (ages >= bad[ids]), "finds a unit running after it had failed.")
    last = np.flatnonzero(ages == np.where(bad < np.inf, bad, good)[ids])
    last = last[np.unique(ids[last], return_index=True)[1]]
    for column in [column for column in roles.free if column is not unit]:
        if len(set(zip(unit.cells, column.cells, strict=True))) > last.size:
            roles.left_out[column] = "changes while a unit is watched"
    roles.dialogue.note(
        "Each row is an inspection. A unit failed between its last good one and its first bad one."
    )
    rows = details.lives(good[ids], bad[ids], roles.unit(time), time)
    causes = rows.causes and [rows.causes[at] for at in last]
    return Lives(good, bad, rows.count[last], causes, rows.unit, time, last)
