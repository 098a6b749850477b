"""The layout of maintenance exports: lives that lie between two dates."""

import re

import numpy as np

from explorer.data.reading import dates
from explorer.data.reading.cells import is_missing
from explorer.data.reading.life_layouts import Details, Lives
from explorer.data.reading.roles import DOUBT, Roles, Score, status_score
from explorer.data.reading.table import Column
from explorer.data.reading.vocabulary import DATES, State, bare, describes, fit


def date_score(role: str) -> Score:
    def score(column: Column) -> float:
        name = bare(column.name)
        serials = column.holds_numbers and all(dates.parse(c, "ymd") for c in column.sample[:20])
        if not (column.holds_dates or (not column.sample and "date" in name) or serials):
            return 0
        if serials and fit(column.name, "time"):
            return 0
        said = [each for each, pattern in DATES.items() if re.search(pattern, name)]
        if role in said:
            return 2 if said[-1] == role else 1
        if role == "last_seen":
            return 0
        return 0.9 if role == "end" and "last_seen" in said else DOUBT * (not said)

    return score


def _follows(column: Column, start: Column | None, end: Column | None) -> bool:
    """Whether it dates the units without a failure, and after they went into service."""
    if not (start and end and (column.holds_dates or column.holds_numbers)):
        return False
    waiting = [at for at in end.glance.tolist() if is_missing(end.cells[at]) and column.cells[at]]
    for order in ("dmy", "mdy") if waiting and not describes(column.name) else ():
        days = [[dates.parse(c.cells[at], order) for c in (start, column)] for at in waiting[:50]]
        if all(began and seen and began < seen for began, seen in days):
            return True
    return False


def dated(roles: Roles) -> Lives:
    """The dates of entry into service and of failure. No failure date: still running."""
    dialogue = roles.dialogue
    start = roles.pick("start", "Date put into service", date_score("start"), needed=True)
    has_status = bool(roles.best(lambda column: status_score(column) > 1))

    def end_score(column: Column) -> float:
        """A date of removal is one of failure only where a status says so."""
        score = date_score("end")(column)
        return DOUBT if 0 < score < 1 and not has_status else score

    end = roles.pick("end", "Date of failure", end_score, needed=True)

    def seen_score(column: Column) -> float:
        return date_score("last_seen")(column) or DOUBT * _follows(column, start, end)

    seen = None
    if "last_seen" in dialogue.answers or any(c.holds_dates or seen_score(c) for c in roles.free):
        seen = roles.pick("last_seen", "Date last seen running", seen_score)
    details = Details(roles)
    assert start is not None and end is not None
    days, order = dates.read_dates([c for c in (start, end, seen) if c], dialogue)
    began, ended = days[:2]
    start.refuse_any(np.isnan(began), "gives no date. Fill it in, or remove the row.")
    states = details.states(modes_tell=False)
    if states is None:
        states = np.where(np.isnan(ended), State.RUNNING, State.FAILED)
        dialogue.note("A row with a date of failure failed then; one without is still running.")
        for cause in details.cause[:1] if len(details.cause) == 1 else []:
            says = [bool(re.fullmatch("suspended|censored", c.lower())) for c in cause.distinct]
            states[cause.mapped(says, bool)] = State.RUNNING
    running = states == State.RUNNING
    end.refuse_any(np.isnan(ended) & ~running, "gives no date for a unit marked as failed.")
    end.refuse_any(states == State.INTERVAL, "is one date, but an interval needs two.")
    end.refuse_any(ended < began, "is before the date put into service.")
    if seen:
        seen.refuse_any(np.isnan(ended) & (days[2] < began), "is before the date put into service.")
        ended = np.where(np.isnan(ended), days[2], ended)
    if (waiting := np.isnan(ended)).any():
        why = f"{end.where(int(np.argmax(waiting)))} has no date, so the unit is still running."
        cutoff = dates.cutoff_day(order, f"{why} Its age needs a cut-off date.", dialogue)
        late = f"is after the cut-off, {dates.iso(cutoff)}. Give a later cut-off."
        start.refuse_any(waiting & (began > cutoff), late)
        end.refuse_any(~running & (np.floor(ended) > cutoff), late)
        ended[waiting] = cutoff
        dialogue.note(f"Units still running are counted up to {dates.iso(cutoff)}.")
    unit = dates.unit_of_ages(dialogue)
    ages = dates.ages_in(unit, ended - began)
    lower = np.where(states == State.LEFT, 0, ages)
    return details.lives(lower, np.where(running, np.inf, ages), unit, end)
