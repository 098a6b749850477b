"""From a log of repaired machines to life data."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from explorer.data.life import LifeData
from explorer.data.reading import dates
from explorer.data.reading.covariates import kept_columns, labels
from explorer.data.reading.history_signs import (
    age_score,
    event_score,
    event_words,
    machine_score,
    start_score,
)
from explorer.data.reading.life_dates import date_score
from explorer.data.reading.numbers import Numbers, check_times
from explorer.data.reading.roles import DOUBT, Roles, count_score
from explorer.data.reading.states import code_of, read_states
from explorer.data.reading.table import Column
from explorer.data.reading.text import counted, listed, quoted
from explorer.data.reading.vocabulary import State, bare, fit
from explorer.data.repairs import repair_data
from explorer.errors import InputError
from explorer.numerics.arrays import Array

# No heading has a line break, so this covariate can carry the file's rows through `repair_data`.
_ROW = "\nrow"


class _Places(Sequence[str]):
    """Where each row is, worked out only for the one that a message names."""

    def __init__(self, column: Column, places: Array) -> None:
        self._column, self._places = column, places

    def __len__(self) -> int:
        return self._places.size

    def __getitem__(self, at: Any) -> Any:
        return self._column.where(self._places[at])


class _Log:
    """The columns of a log, and its events: a machine, an age, and a repair, an end or a start."""

    def __init__(self, roles: Roles) -> None:
        self.roles, self.dialogue = roles, roles.dialogue
        lone = len(roles.table.columns) == 1
        self.machine = roles.pick("machine", "Machine", lambda c: machine_score(c) * (not lone))
        timed = any(age_score(column) > 1 for column in roles.free)
        score = age_score if timed or not any(c.holds_dates for c in roles.free) else _date_score
        time = roles.pick("time", "Age or date of the event", score, needed=True)
        self.event = roles.pick("status", "Event", event_score)
        self.count = roles.pick("count", "Number of repairs", _count_score)
        self.by_date = time is not None and (time.holds_dates or _holds_serials(time))
        if self.by_date:
            self.start = roles.pick("start", "Date put into service", _service_score)
        else:
            self.start = roles.pick("entry", "Age at the start of the row", start_score)
        roles.settle()
        assert time is not None
        self.time = time
        self.names = np.full(len(roles.table), "1", object)
        if self.machine:
            self.names = labels(self.machine, self.dialogue)
            self.machine.refuse_any(self.names == "", "names no machine. Fill it in.")
        self.ids = np.unique(self.names, return_inverse=True)[1]
        self.repaired, self.starts = self._events()
        numeric = [self.count] if self.by_date else [time, self.start, self.count]
        self.numbers = Numbers(numeric, roles.table.separator, self.dialogue)

    def _events(self) -> tuple[Array, Array]:
        """Which rows are repairs, and which are starts. The rest are ends."""
        event, size = self.event, self.names.size
        if event is None:
            return np.ones(size, bool), np.zeros(size, bool)
        meaning, opening = event_words(event)
        starts = event.mapped([code_of(cell) in opening for cell in event.distinct], bool)
        if starts.all():
            event.refuse(0, "starts a history, but no row holds a repair or an end.")
        rest = event.taken(np.flatnonzero(~starts))
        states = read_states([rest], self.dialogue, log=meaning)[0][0]
        rest.refuse_any(states > State.RUNNING, "is neither a repair nor the end of watching.")
        repaired = np.zeros(size, bool)
        repaired[~starts] = states == State.FAILED
        return repaired, starts

    def said(self) -> str:
        """What the rows mean."""
        if self.event is None:
            return "Each row is a repair" + ", unless it marks an end" * (not self.repaired.all())
        kinds = {"a repair": self.repaired, "the start of watching": self.starts}
        kinds["the end of watching"] = ~self.repaired & ~self.starts
        cells = np.array(self.event.cells, object)
        parts = (
            f"{listed((quoted(cell) for cell in dict.fromkeys(cells[rows])), 4)} is {kind}"
            for kind, rows in kinds.items()
            if rows.any()
        )
        return f"In {quoted(self.event.name)}, {'; '.join(parts)}"

    def last_of(self, rows: Array, values: Array) -> Array:
        """For each machine, its greatest value among these rows; -inf if it has none."""
        found = np.full(self.ids.max() + 1, -np.inf)
        np.maximum.at(found, self.ids[rows], values[rows])
        return found


def _holds_serials(column: Column) -> bool:
    return "date" in bare(column.name).split() and all(dates.parse(c, "ymd") for c in column.sample)


def _service_score(column: Column) -> float:
    return date_score("start")(column) * (date_score("start")(column) > DOUBT)


def _date_score(column: Column) -> float:
    is_date = column.holds_dates or (bool(column.sample) and _holds_serials(column))
    return is_date * (DOUBT if _service_score(column) == 2 else max(1, date_score("end")(column)))


def _count_score(column: Column) -> float:
    """'Repair number' numbers the repairs, and counts none."""
    tally = re.fullmatch(r"((number|no|n) (of )?)?(repairs|replacements|events)", bare(column.name))
    return 2 if tally and column.holds_numbers else count_score(column) * column.named


def repair_histories(roles: Roles) -> LifeData:
    log = _Log(roles)
    places: Array = np.arange(len(roles.table))
    ages, entry, unit, cutoffs = _dated_ages(log) if log.by_date else _ages(log)
    count = log.numbers.counts(log.count, blank_is_zero=True) if log.count else np.ones(ages.size)
    if log.count:
        blank = log.count.mapped([not cell for cell in log.count.distinct], bool)
        log.count.refuse_any(blank & log.repaired, "gives no number of repairs. Fill it in.")
    meaning = log.said()
    passed = _passed_over(log, ages, entry)
    count[passed] = 0
    repaired: Array = log.repaired | passed
    if _newest_first(log, ages):
        places = places[::-1]
    ages, repaired, count, entry = (x[places] for x in (ages, repaired, count, entry))
    if cutoffs.size:
        # An end row for each machine that has none, in the place of its first row.
        rows, ends = cutoffs[0].astype(int), cutoffs[1]
        places, ages, entry = np.r_[places, rows], np.r_[ages, ends], np.r_[entry, 0 * ends]
        repaired, count = np.r_[repaired, rows < 0], np.r_[count, np.ones(rows.size)]
    if log.machine is None:
        roles.left_out |= {c: "only one machine is read" for c in roles.free if c.name == "machine"}
    described = kept_columns(roles) | {_ROW: np.asarray(log.time.rows)}
    column = log.machine.name if log.machine else "machine"
    data = repair_data(
        log.names[places],
        ages,
        repaired,
        count=count,
        entry=entry,
        covariates={name: values[places] for name, values in described.items()},
        unit=unit,
        column=column,
        row_names=_Places(log.time, places),
    )
    kept = data.covariates
    data = data.replace(row_numbers=kept.pop(_ROW), covariates=kept)
    # A machine without a repair may stand for several.
    machines = len(set(kept[column])) + int((data.count[data.is_suspension] - 1).sum())
    whose = f"of the machine in {quoted(column)}" if log.machine else "of one machine"
    roles.dialogue.note(
        f"{counted(machines, 'machine')}, {counted(data.n_failures, 'repair')}. Each row is an "
        f"event in the life {whose}, which goes on after a repair. {meaning}."
    )
    roles.report(truncated=True)
    return data


def _ages(log: _Log) -> tuple[Array, Array, str, Array]:
    """Each row's age, and the age at which watching of its machine began."""
    time, start = log.time, log.start
    ages, marks = log.numbers.times(time)
    time.refuse_any(marks == "<", "has a mark that a repair cannot take. Give its age.")
    if log.event:
        time.refuse_any((marks == ">") & log.repaired, "disagrees with the row's event.")
    log.repaired &= marks != ">"
    if fit(time.name, "time") and re.search(r"\b(tbf|between|since last|gap)\b", bare(time.name)):
        raise InputError(
            f"{quoted(time.name)} holds times between repairs, and a history needs ages. Add them "
            "up for each machine; or set the option layout to 'times' to read them as lives.",
            "time",
        )
    entry = np.where(log.starts, ages, 0)
    if start:
        began = np.nan_to_num(log.numbers.values(start))
        check_times(start, began)
        order = np.lexsort((ages, began, log.ids))
        follows = np.diff(log.ids[order]) == 0
        before, after = order[:-1][follows], order[1:][follows]
        if (began[after] != began[before]).any():
            broken = np.isin(np.arange(ages.size), after[began[after] != ages[before]])
            start.refuse_any(
                broken,
                "is not the age at which the machine's row before ends. Mend it: a history may "
                "have no gaps or overlaps.",
            )
            time.refuse_any(ages < began, "is below the start of its row. Swap them.")
            began[after] = 0
        entry = np.maximum(entry, began)
    unit = log.roles.unit(time, start, default="hours" * log.numbers.durations)
    return ages, entry, unit, np.empty(0)


def _dated_ages(log: _Log) -> tuple[Array, Array, str, Array]:
    """Ages from the date put into service; and the rows and ages of the ends at the cut-off."""
    time, start, dialogue = log.time, log.start, log.dialogue
    days, order = dates.read_dates([column for column in (time, start) if column], dialogue)
    day, undated = days[0], np.isnan(days[0])
    given = days[1] if start else np.where(log.starts, day, np.nan)
    began = log.last_of(~np.isnan(given), given)[log.ids]
    (start or time).refuse_any(
        given < began, "is not the machine's only date put into service. Give it one."
    )
    time.refuse_any(
        began == -np.inf,
        "gives no age, since the machine has no date put into service. Add a column 'In service', "
        "or a row with the event 'start'.",
    )
    if log.event:
        time.refuse_any(undated & log.repaired, "gives no date for a repair.")
    log.repaired &= ~undated
    time.refuse_any(day < began, "is before the date put into service.")
    unended = log.last_of(~log.repaired & ~log.starts, np.zeros(day.size)) < 0
    rows = np.unique(log.ids, return_index=True)[1][unended]
    cutoff = np.nan
    if rows.size or undated.any():
        at = int(np.argmax(undated | unended[log.ids]))
        why = f"{time.where(at)}: this machine's history has no last date, so it needs a cut-off."
        cutoff = dates.cutoff_day(order, why, dialogue)
        open_ended = (unended | (log.last_of(undated, np.zeros(day.size)) == 0))[log.ids]
        late = f"is after the cut-off, {dates.iso(cutoff)}. Give a later cut-off."
        time.refuse_any(open_ended & (np.floor(day) > cutoff), late)
        (start or time).refuse_any(open_ended & (given > cutoff), late)
        dialogue.note(f"Machines with no last date are watched up to {dates.iso(cutoff)}.")
    last = np.maximum(cutoff, log.last_of(~undated, day))[log.ids]
    unit = dates.unit_of_ages(dialogue)
    ages = dates.ages_in(unit, np.where(undated, last, day) - began)
    ends = np.array([rows, dates.ages_in(unit, (last - began)[rows])])
    return ages, np.where(log.starts, ages, 0), unit, ends


def _passed_over(log: _Log, ages: Array, entry: Array) -> Array:
    """The rows that are no event: starts, and stops after which the machine's next row goes on."""
    if log.by_date or log.start is None:
        return log.starts
    began = np.nan_to_num(log.numbers.values(log.start))
    goes_on = (began > entry).any() & (ages <= log.last_of(began >= 0, began)[log.ids])
    is_last = ages == log.last_of(began >= 0, ages)[log.ids]
    return log.starts | (~log.repaired & goes_on & ~is_last)


def _newest_first(log: _Log, ages: Array) -> bool:
    """Whether a log of dates runs backwards throughout."""
    rows = np.flatnonzero(log.repaired)
    rows = rows[np.argsort(log.ids[rows], kind="stable")]
    steps = np.diff(ages[rows])[np.diff(log.ids[rows]) == 0]
    return log.by_date and bool((steps <= 0).all())
