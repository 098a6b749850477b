"""From cells to dates, as days since the spreadsheet epoch."""

import math
import re
from datetime import UTC, datetime, timedelta

import numpy as np

from explorer.data.reading.cells import is_missing, narrow, plain_date
from explorer.data.reading.dialogue import Dialogue
from explorer.data.reading.languages import month_number, unaccented
from explorer.data.reading.table import Column
from explorer.data.reading.text import quoted
from explorer.numerics.arrays import Array

_EPOCH = datetime(1899, 12, 30)
_DAY = timedelta(days=1)
SERIALS = (20_000, 70_000)  # 1954 to 2091
_ORDERS = {"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"}
MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december"),
)
_DAYS_IN = {"hours": 1 / 24, "days": 1, "weeks": 7, "months": 365.25 / 12, "years": 365.25}
_CLOCK = re.compile(r",?[ T](\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?$", re.IGNORECASE)
_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?")
_DAY_FIRST = re.compile(r"(?P<day>\d\d?)[-/. ]*(?P<month>[a-z]{3,10})[-/., ]*(?P<year>\d\d|\d{4})")
_MONTH_FIRST = re.compile(r"(?P<month>[a-z]{3,10})\.? (?P<day>\d\d?),? (?P<year>\d{4})")


def parse(cell: str, order: str) -> float | None:
    """The day, or None if the cell is no date in this order. A four-digit year may come first."""
    text = unaccented(plain_date(cell)).strip()
    try:
        if re.fullmatch(r"\d{5}([.,]\d+)?", text):
            serial = float(text.replace(",", "."))
            return serial if SERIALS[0] <= serial <= SERIALS[1] else None
        if re.match(r"\d{4}-\d\d-\d\d($|[ T]\d\d:\d\d(?!.*[mM]))|(19|20)\d{6}$", text):
            moment = datetime.fromisoformat(text)
            if moment.tzinfo:
                moment = moment.astimezone(UTC).replace(tzinfo=None)
            return (moment - _EPOCH) / _DAY
        clock = _CLOCK.search(text)
        year, month, day = _parts(text[: clock.start()] if clock else text, order)
        hour, minute, second = (
            (float(part or 0) for part in clock.groups()[:3]) if clock else [0] * 3
        )
        if clock and clock[4]:
            hour = hour % 12 + 12 * (clock[4].lower() == "pm")
        moment = datetime(year, month, day, int(hour), int(minute), int(second))
        return (moment + timedelta(seconds=second % 1) - _EPOCH) / _DAY
    except (ValueError, OverflowError):
        return None


def _parts(text: str, order: str) -> tuple[int, int, int]:
    if numeric := _NUMERIC.fullmatch(text):
        order = "ymd" if len(numeric[1]) == 4 else order
        year, month, day = (numeric.group(1, 3, 4)[order.index(part)] for part in "ymd")
    elif named := _DAY_FIRST.fullmatch(text.lower()) or _MONTH_FIRST.fullmatch(text.lower()):
        year, day = named["year"], named["day"]
        month = str(month_number(named["month"]))
    else:
        raise ValueError(text)
    if len(year) not in (2, 4) or len(day) > 2:
        raise ValueError(text)
    return full_year(year), int(month), int(day)


def full_year(year: str) -> int:
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000  # as POSIX has it
    return century + int(year)


def read_dates(
    columns: list[Column], dialogue: Dialogue, likely: str | None = None
) -> tuple[list[Array], str | None]:
    """Each column in days, NaN where empty; and the order of day and month, if it mattered.

    `likely` is the order to take where no date shows it.
    """
    order = _order(columns, dialogue, likely)
    arrays = []
    for column in columns:
        days = [math.nan if is_missing(c) else parse(c, order or "ymd") for c in column.distinct]
        if None in days:
            at = column.cells.index(column.distinct[days.index(None)])
            how = f" ({_ORDERS[order].lower()})" if order else ""
            column.refuse(at, f"is not a date{how}. Write it like 2024-01-31.")
        arrays.append(column.mapped(days, float))
        if any(re.fullmatch(r"\d{5}([.,]\d+)?", cell) for cell in column.sample):
            dialogue.note("Read five-digit numbers as spreadsheet dates: 45292 is 2024-01-01.")
    return arrays, order


def _order(columns: list[Column], dialogue: Dialogue, likely: str | None) -> str | None:
    unclear = {
        found[0]: (column, cell)
        for column in reversed(columns)
        for cell in reversed(column.distinct)
        if (found := _NUMERIC.match(narrow(cell))) and len(found[1]) < 4
    }
    if not unclear:
        return None
    days = {order: [parse(date, order) for date in unclear] for order in _ORDERS}
    fewest = min(parsed.count(None) for parsed in days.values())
    fitting = [order for order, parsed in days.items() if parsed.count(None) == fewest]
    settled = fewest > 0 or all(days[order] == days[fitting[0]] for order in fitting)
    column, cell = unclear[next(reversed(unclear))]
    order = dialogue.choose(
        "date_order",
        "Order of the dates",
        _ORDERS,
        fitting[0] if settled else likely,
        f"{column.where(column.cells.index(cell))}: no date shows which part of {quoted(cell)} "
        "is the day and which the month.",
    )
    dialogue.note(f"Read the dates as {_ORDERS[order].lower()}.")
    return order


def cutoff_day(order: str | None, why: str, dialogue: Dialogue) -> float:
    """The date up to which the units without a failure date are known to have run."""
    answer = dialogue.text("cutoff", "Cut-off date (YYYY-MM-DD)", None)
    if answer is None:
        dialogue.ask("cutoff", why)
    days = {parse(answer, each) for each in ([order] if order else _ORDERS)} - {None}
    if len(days) != 1:
        dialogue.ask("cutoff", f"The cut-off {quoted(answer)} is not a clear date.")
    return days.pop() or 0.0


def unit_of_ages(dialogue: Dialogue) -> str:
    return dialogue.choose("unit", "Unit of time", {unit: unit for unit in _DAYS_IN}, "days", "")


def ages_in(unit: str, days: Array) -> Array:
    """To the millisecond, so that equal ages stay equal."""
    return np.round(days * 86_400, 3) / (86_400 * _DAYS_IN[unit])


def iso(day: float) -> str:
    return str(_EPOCH + timedelta(seconds=round(day * 86_400))).removesuffix(" 00:00:00")
