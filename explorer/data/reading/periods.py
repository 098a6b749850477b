"""The labels along a warranty table: months, dates, quarters, weeks, years or plain numbers."""

import re
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from itertools import pairwise
from typing import Literal

import numpy as np

from explorer.data.reading import dates
from explorer.data.reading.cells import narrow
from explorer.data.reading.dialogue import Dialogue
from explorer.data.reading.languages import month_number, unaccented
from explorer.data.reading.table import Column
from explorer.data.reading.text import folded
from explorer.numerics.arrays import Array

#: Each unit as a number of months or of days.
SIZES = {
    "months": ("months", 1),
    "quarters": ("months", 3),
    "years": ("months", 12),
    "days": ("days", 1),
    "weeks": ("days", 7),
}
IN_A_YEAR = {"months": 12, "quarters": 4, "weeks": 52}
AGE_WORDS = re.compile(r"\b(ages?|mis|mob|later|after|since|(month|week|year|quarter)s? in \w+)\b")
_UNIT_WORDS = {
    "months": "months?|mths?|mo|mis|m|monat|mois|mes",
    "quarters": "quarters?|qtr|q",
    "weeks": "weeks?|wks?|[ck]w|w|woche|semaine|semana",
    "years": "years?|yrs?|y",
    "days": "days?",
    "": "periods?|p",
}
_FILLERS = re.compile(
    r"\b(return(s|ed)?|claims?|fail(ures|ed)|ship(ped|ments?)?|sold|sales|cohort|ages?|later|"
    r"in service|in|after|of|fy)(?![a-z])|(?<=\d)(st|nd|rd|th)\b"
)
_YEAR, _ANY_YEAR = r"(?P<year>(?:19|20)\d\d)", r"(?P<year>(?:19|20)?\d\d)"
_NAME = r"(?P<name>[a-z]{3,10})"
_WEEK = rf"(?:{_UNIT_WORDS['weeks']}) ?(?P<n>\d\d?)"
_DATED = {
    "months": (
        rf"{_NAME} ?{_ANY_YEAR}",
        rf"{_ANY_YEAR} ?{_NAME}",
        rf"{_YEAR}(?: ?m| )(?P<n>\d\d?)",
        rf"{_YEAR}(?P<n>\d\d)",
        rf"(?P<n>\d\d?) {_YEAR}",
    ),
    "quarters": (
        rf"{_ANY_YEAR} ?q(?P<n>\d)",
        rf"q(?P<n>\d) {_ANY_YEAR}",
        rf"(?P<n>\d)q ?{_ANY_YEAR}",
    ),
    "weeks": (rf"{_YEAR} ?{_WEEK}", rf"{_WEEK} {_YEAR}"),
    "years": (rf"(?:year )?{_YEAR}",),
}

#: "dated" labels have a year, "named" ones are bare month names, and a "day" is a whole date.
Kind = Literal["dated", "named", "numbered", "day"]


@dataclass(frozen=True)
class Period:
    """`at` is in months or days for the kind "dated"; `number` is its place in its year."""

    kind: Kind
    unit: str = ""
    at: int = 0
    number: int = 0


@dataclass(frozen=True)
class Axis:
    """The periods of a table's side. Calendar ones are `at` months or days; others at numbers."""

    kind: Kind
    unit: str
    at: Array
    first_number: int

    @property
    def is_calendar(self) -> bool:
        return self.kind != "numbered"

    @property
    def base(self) -> str:
        return SIZES[self.unit][0] if self.unit else ""

    @property
    def size(self) -> int:
        """One period, in the measure of `at`."""
        return SIZES[self.unit][1] if self.is_calendar else 1


@lru_cache(maxsize=4096)
def period_of(label: str) -> Period | None:
    """What a label names, or None if it is no period."""
    if len(label) > 40:
        return None
    if any(dates.parse(_first_date(label), order) for order in ("dmy", "mdy")):
        return Period("day")
    text = unaccented(folded(narrow(label))).replace("_", " ").replace(" de ", " ")
    if chinese := re.fullmatch(r"(?:(\d{4}) ?年 ?)?(0?[1-9]|1[0-2]) ?月份?", text):
        if not chinese[1]:
            return Period("named", "months", int(chinese[2]), int(chinese[2]))
        text = f"{chinese[1]} {chinese[2]}"
    if span := re.fullmatch(r"(\d{1,3}) ?(?:-|–|to) ?(\d{1,3})( [a-z]+)?", text):
        text = span[2] + (span[3] or "") if int(span[2]) == int(span[1]) + 1 else ""
    elif re.fullmatch(r"-\d+", text):
        return None
    text = " ".join(re.sub(r"[-/.,:'’()]", " ", _FILLERS.sub(" ", text)).split())
    if month := month_number(text):
        return Period("named", "months", month, month)
    for unit, patterns in _DATED.items():
        for pattern in patterns:
            if (found := re.fullmatch(pattern, text)) and (period := _dated(unit, found)):
                return period
    for unit, word in _UNIT_WORDS.items():
        if found := re.fullmatch(rf"(?:{word}) ?(\d{{1,4}})|(\d{{1,4}}) ?(?:{word})", text):
            return Period("numbered", unit, *[int(found[1] or found[2])] * 2)
    return Period("numbered", "", int(text), int(text)) if re.fullmatch(r"\d{1,4}", text) else None


def _first_date(label: str) -> str:
    """pandas writes a week as '2024-01-01/2024-01-07'."""
    return re.sub(r"^(\d{4}-\d\d-\d\d)/\d{4}-\d\d-\d\d$", r"\1", label)


def _dated(unit: str, found: re.Match[str]) -> Period | None:
    parts = found.groupdict()
    year = dates.full_year(parts["year"])
    number = month_number(parts["name"]) if "name" in parts else int(parts.get("n", 1))
    if not 1 <= number <= IN_A_YEAR.get(unit, 1) + (unit == "weeks"):
        return None
    if unit == "weeks":
        monday = date.fromisocalendar(year, 1, 1).toordinal() + 7 * (number - 1)
        return Period("dated", unit, monday, number)
    at = 12 * year + (number - 1) * SIZES[unit][1]
    return Period("dated", unit, at, year if unit == "years" else number)


def unit_in(heading: str) -> str:
    """The period that a heading such as 'Months in service' names."""
    words = "|".join(unit[:-1] for unit in SIZES)
    found = re.search(rf"\b({words})s?\b|\bmis\b", folded(heading).replace("_", " "))
    return f"{found[1] or 'month'}s" if found else ""


def read_axes(sides: list[Column], dialogue: Dialogue) -> list[Axis | None]:
    """The periods along each side; None for a side whose labels are names of another kind."""
    parsed = [[period_of(cell) for cell in side.cells] for side in sides]
    for side, periods in zip(sides, parsed, strict=True):
        _check_alike(side, periods)
    dated = [side for side, periods in zip(sides, parsed, strict=True) if _is_days(periods)]
    days = iter(_days(dated, dialogue))
    axes: list[Axis | None] = []
    for side, periods in zip(sides, parsed, strict=True):
        if None in periods or not periods:
            axes.append(None)
        else:
            known = next(days) if side in dated else [period for period in periods if period]
            axes.append(_axis(known, side.name))
    return axes


def _is_days(periods: list[Period | None]) -> bool:
    return set(periods) == {Period("day")}


def _check_alike(side: Column, periods: list[Period | None]) -> None:
    kinds = [period and (period.kind, period.unit) for period in periods]
    usual = max(
        dict.fromkeys(kinds), key=lambda kind: (kinds.count(kind), bool(kind)), default=None
    )
    if usual:
        example = side.cells[kinds.index(usual)]
        odd = np.array([kind != usual for kind in kinds])
        side.refuse_any(odd, f"is not a period like {example!r}. Write them all alike.")


def _days(sides: list[Column], dialogue: Dialogue) -> list[list[Period]]:
    """Whole dates stand for months if they are about a month apart, or more."""
    sides = [replace(side, cells=[_first_date(cell) for cell in side.cells]) for side in sides]

    # 01/02, 01/03, 01/04 are months far more often than they are days in a row.
    orders = [
        order
        for order in ("dmy", "mdy")
        if _monthly([[dates.parse(cell, order) for cell in side.cells] for side in sides])
    ]
    arrays = dates.read_dates(sides, dialogue, orders[0] if len(orders) == 1 else None)[0]
    by_month = _monthly([days.tolist() for days in arrays])
    found = [[date.fromisoformat(dates.iso(day)[:10]) for day in days] for days in arrays]
    return [
        [
            Period("dated", "months", 12 * day.year + day.month - 1, day.month)
            if by_month
            else Period("dated", "days", day.toordinal(), day.isocalendar().week)
            for day in days
        ]
        for days in found
    ]


def _monthly(sides: list[list[float | None]]) -> bool:
    if any(None in days for days in sides):
        return False
    gaps = [[b - a for a, b in pairwise(sorted(set(filter(None, days))))] for days in sides]
    four_weekly = any(len(own) > 1 and set(own) == {28} for own in gaps)
    return all(gap >= 20 for own in gaps for gap in own) and not four_weekly


def _axis(periods: list[Period], heading: str) -> Axis:
    kind, unit = periods[0].kind, periods[0].unit or unit_in(heading)
    at = np.array([period.at for period in periods])
    cycle = 53 if unit == "weeks" and 53 in at else IN_A_YEAR.get(unit, 12)
    wraps = at.min() > 0 and at.max() <= cycle and (np.diff(at) < -cycle / 2).any()
    if kind == "named" or (kind == "numbered" and wraps):
        at = _unwrapped(at, cycle)
    return Axis(kind, unit, at, periods[int(np.argmin(at))].number)


def _unwrapped(numbers: Array, cycle: int) -> Array:
    """Nov, Dec, Jan as 11, 12, 13. The shorter way round shows whether the newest comes first."""
    forward, back = np.diff(numbers) % cycle, -np.diff(numbers) % cycle
    steps = forward if forward.sum() <= back.sum() else -back
    return numbers[0] + np.r_[0, np.cumsum(steps)]
