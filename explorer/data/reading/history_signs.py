"""Whether a table is a log of repaired machines: the same unit comes back, older each time."""

import re

import numpy as np

from explorer.data.reading import dates, languages
from explorer.data.reading.cells import DURATION, NUMBER, unmarked
from explorer.data.reading.life_dates import date_score
from explorer.data.reading.numbers import PLAIN
from explorer.data.reading.roles import DOUBT, Roles, count_score, status_score, time_score
from explorer.data.reading.states import Meaning, code_of, evident_states
from explorer.data.reading.table import Column
from explorer.data.reading.text import folded, quoted
from explorer.data.reading.vocabulary import (
    GROUP,
    MACHINE,
    REMARK,
    STATES,
    STRESS,
    UNITS,
    State,
    bare,
    fit,
    is_exit,
    truncation_role,
)
from explorer.numerics.arrays import Array

_REPAIR = re.compile(
    r"(corrective )?(repair(s|ed)?|replace(d|ments?)?|report(ed)?|fix(ed)?|breakdown|fault|outage|"
    r"recurrence|claim|cm|corrective( maintenance)?)"
)
_END = re.compile(r"e|end(ed)?( of \w+( \w+)?)?|stop|retire(d|ment)|last seen|current( age)?|eoo")
_START = re.compile(
    r"start(ed)?( of \w+)?|begin|install(ed|ation)?|commission(ed|ing)|new|entry|"
    r"put in(to)? service"
)
_FOREIGN_REPAIRS, _FOREIGN_ENDS = map(languages.spellings, (languages.REPAIR, languages.END))
_EITHER = "rows could be separate lives or a history of repairs."


def event_words(column: Column) -> tuple[Meaning, set[str]]:
    """The codes that a log uses for a repair and for the end; and those for the start."""
    codes = {code_of(cell) for cell in column.distinct[:200]}
    meaning = {code: State.FAILED for code in codes if _REPAIR.fullmatch(code)}
    meaning |= {code: State.RUNNING for code in codes if _END.fullmatch(code)}
    meaning |= dict.fromkeys(codes & _FOREIGN_REPAIRS, State.FAILED)
    meaning |= dict.fromkeys(codes & _FOREIGN_ENDS, State.RUNNING)
    starts = set(filter(_START.fullmatch, codes))
    if codes & {"e", "end"}:  # beside an end, S is the start and R a repair
        starts |= codes & {"s"}
        meaning |= dict.fromkeys(codes & {"r"}, State.FAILED)
    return meaning, starts


def event_score(column: Column) -> float:
    if column.holds_dates or not column.holds_words:
        return 0 if column.holds_dates else status_score(column)
    meaning, starts = event_words(column)
    known = meaning.keys() | starts | STATES.keys()
    fitting = sum(code_of(cell) in known for cell in column.sample) > len(column.sample) / 2
    spelled = any(len(code) > 1 for code in meaning) or {"e", "f"} <= set(
        map(code_of, column.sample)
    )
    return 4 if fitting and spelled and not fit(column.name, "cause") else status_score(column)


def machine_score(column: Column) -> float:
    name = bare(column.name)
    if (
        column.holds_dates
        or not column.sample
        or any(p.search(name) for p in (GROUP, STRESS, REMARK))
    ):
        return 0
    if time_score(column) > 1 or event_score(column) > 2 or count_score(column) == 2:
        return 0
    if fit(column.name, "cause") or all(folded(c) in UNITS and len(c) > 1 for c in column.sample):
        return 0
    if re.search(r"\b(type|class|size|cost|price|kind)\b", name):
        return 0
    repeats = len(column.distinct) < len(column.cells)
    if MACHINE.search(name):
        return 3 if repeats else 0.9
    if "id" in name.split():  # of a part or a work order, perhaps
        return 2 if repeats else 0.8
    return DOUBT * (not any("." in cell for cell in column.sample) and not start_score(column))


def start_score(column: Column) -> float:
    """For the age at which a row's stretch of watching began."""
    opens = re.fullmatch(r"t? ?(start|begin|from)( ?(time|age|\w+s))?|time1", bare(column.name))
    return 2 * bool(column.holds_numbers and (opens or truncation_role(column.name) == "entry"))


def age_score(column: Column) -> float:
    closes = is_exit(column.name) or bare(column.name) in ("tstop", "to", "time2")
    if closes and column.holds_numbers:
        return 4
    return 0 if start_score(column) else time_score(column)


def history_signs(roles: Roles) -> tuple[bool, str]:
    """Whether the rows are surely histories; if they only may be, the doubt."""
    columns = roles.table.columns
    event = max(columns, key=event_score)
    status = event if event_score(event) > 1 else None
    spelled = event_score(event) == 4
    machines = [c for c in columns if machine_score(c) and len(c.distinct) < len(c.cells)]
    machines.sort(key=machine_score, reverse=True)
    if spelled:
        if machines and (machine_score(machines[0]) > DOUBT or event_words(event)[1]):
            return True, ""
        ends = [code for code, state in event_words(event)[0].items() if state == State.RUNNING]
        if not machines and sum(code_of(cell) in ends for cell in event.cells) == 1:
            return False, f"No column names a machine, but the {_EITHER}"
    ages = _ages(roles) if machines else None
    if ages is None:
        return False, ""
    failed = failed_rows(status) if status else _unmarked(max(columns, key=age_score))
    for machine in machines[:3]:
        verdict = _judge(roles, machine, ages, failed, spelled)
        if verdict is not False:
            doubt = f"Names repeat in {quoted(machine.name)}, so the {_EITHER}"
            return (True, "") if verdict else (False, doubt)
    return False, ""


def _ages(roles: Roles) -> Array | None:
    """Good enough to show the order of the rows; None if the table has no one age or date."""
    columns = roles.table.columns
    if any(fit(c.name, "lower") and not start_score(c) and c.holds_numbers for c in columns):
        return None
    time, dated = max(columns, key=age_score), [c for c in columns if c.holds_dates]
    if age_score(time) > 1:
        # A cell that is no number is reported later, and must not hide the history meanwhile.
        cells = [unmarked(cell)[0] for cell in time.distinct]
        for mark in ("point", "comma"):
            if sum(bool(NUMBER[mark].fullmatch(cell)) for cell in cells[:200]) > 0.9 * len(
                cells[:200]
            ):
                break
        else:
            mark = "point"
        fits = NUMBER[mark].fullmatch
        plain = [float(c.translate(PLAIN[mark])) if fits(c) else _clock(c) for c in cells]
        return time.mapped(plain, float)
    if not dated:
        return None
    latest = max(dated, key=lambda column: len(column.distinct))
    orders = [[dates.parse(cell, order) for cell in latest.distinct] for order in ("dmy", "mdy")]
    days = min(orders, key=lambda parsed: parsed.count(None))
    return latest.mapped([day or np.inf for day in days], float)


def _clock(cell: str) -> float:
    return float(clock[1]) if (clock := DURATION.fullmatch(cell)) else np.nan


def failed_rows(status: Column) -> Array | None:
    """Which rows are failures; None if the codes give no hint."""
    meaning = evident_states(status, event_words(status)[0])
    if meaning is None:
        codes = [code_of(cell) for cell in status.distinct]
        if len(codes) != 2:
            return None
        # In a history, the code of the last row is that of the end.
        meaning = {c: State(c == code_of(status.cells[-1])) for c in codes}
    return status.mapped([meaning[code_of(c)] == State.FAILED for c in status.distinct], bool)


def _unmarked(time: Column) -> Array | None:
    """Without a status, '40+' marks a survivor."""
    failed = [unmarked(cell)[1] != ">" for cell in time.distinct]
    return None if all(failed) else time.mapped(failed, bool)


def _judge(
    roles: Roles, machine: Column, ages: Array, failed: Array | None, spelled: bool
) -> bool | None:
    """True for histories, False for separate units, None where it could be either."""
    ids = machine.mapped(range(len(machine.distinct)), int)
    rows, named = np.bincount(ids), machine_score(machine) > DOUBT or spelled
    order = np.argsort(ids, kind="stable")
    follows = np.diff(ids[order]) == 0
    before, after = order[:-1][follows], order[1:][follows]
    repaired = np.ones(ids.size, bool) if failed is None else failed
    if "" in machine.distinct and machine.cells.count("") > ids.size / 2:
        return False
    if _restarts(roles, machine):
        return False
    for start in filter(start_score, roles.table.columns):
        stop = max(roles.table.columns, key=age_score)
        chained = np.array(
            [start.cells[b] == stop.cells[a] for a, b in zip(before, after, strict=True)]
        )
        if chained.mean() > 0.5:
            # Rows that only split a life, as for a changing stress, have no repair between them.
            return bool(named and failed is not None and repaired[before].any())
        if len(set(zip(machine.cells, start.cells, strict=True))) > rows.size:
            return False
    ends = np.bincount(ids, ~repaired)
    was_repaired = np.bincount(ids, repaired) > 0
    if (ends > 1).mean() > 0.1 or not was_repaired[rows > 1].any() or _counts_ends(roles, repaired):
        return False
    both = repaired[before] & repaired[after]
    falls = (ages[after] < ages[before])[both | ~repaired[after]]
    in_order = not falls.any()
    paired = _has_members(roles, machine, rows)
    if (ends[was_repaired] > 0).mean() >= 0.75:
        if named and rows.size > 1 and not paired and falls.sum() <= falls.size / 3:
            return True
        return (
            None if (named or (in_order and rows.size > 1)) and (in_order or not paired) else False
        )
    common = rows[rows > 1].sum() >= 0.3 * ids.size
    several = rows.size > 1 or spelled
    return None if named and common and several and in_order and not paired else False


def _restarts(roles: Roles, machine: Column) -> bool:
    """Whether a name has several dates of entry into service, as a place that gets new parts."""
    dated = [column for column in roles.table.columns if column.holds_dates]
    return any(
        len({pair for pair in zip(machine.cells, column.cells, strict=True) if pair[1]})
        > len(machine.distinct)
        for column in dated
        if date_score("start")(column) == 2
    )


def _counts_ends(roles: Roles, repaired: Array) -> bool:
    """Whether a row of several survivors closes most groups, as in a test of lots."""
    for column in roles.table.columns:
        if count_score(column) == 2 and not repaired.all():
            several = column.mapped([cell not in ("0", "1", "") for cell in column.distinct], bool)
            return bool(several[~repaired].mean() > 0.5)
    return False


def _has_members(roles: Roles, machine: Column, rows: Array) -> bool:
    """Whether each name has one row for each of a few components, as pairs in long form do."""
    return bool(rows.size > 1 and (rows == rows[0]).all()) and any(
        len(column.distinct) == rows[0]
        and event_score(column) <= 1
        and age_score(column) <= 1
        and len(set(zip(machine.cells, column.cells, strict=True))) == len(machine.cells)
        for column in roles.table.columns
    )
