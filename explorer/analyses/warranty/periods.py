"""Calendar names for periods, read from the cohorts' labels."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from explorer.data.reading import dates
from explorer.data.reading.periods import SIZES, period_of
from explorer.numerics.arrays import Array


@dataclass(frozen=True)
class Calendar:
    """Periods of `step` days or months, of which period 0 begins at the day or month `origin`."""

    style: str
    origin: int
    step: int

    def name(self, period: int) -> str:
        place = self.origin + self.step * int(period)
        if self.style in ("days", "weeks"):
            day = date.fromordinal(min(max(place, 1), date.max.toordinal()))
            return day.isoformat() if self.style == "days" else day.strftime("%G-W%V")
        year, month = divmod(place, 12)
        word = dates.MONTHS[month].title()
        return {
            "months": f"{word[:3]} {year}",
            "no years": word + f" (year {year + 1})" * (year > 0),
            "quarters": f"{year} Q{month // 3 + 1}",
            "years": str(year),
        }[self.style]


def read_calendar(labels: Sequence[str], last: Array, unit: str) -> tuple[Calendar, Array] | None:
    """The calendar and each cohort's period of shipment, if the labels and the ages agree on one.

    `last` is the last age at which each cohort was seen.
    """
    stated = SIZES.get(unit.lower().removesuffix("s") + "s")
    for style, places in _readings(labels):
        measure, own = SIZES.get(style, ("months", 1))
        gaps = places - places.min()
        steps = [stated[1]] * (stated[0] == measure) if stated else [int(np.gcd.reduce(gaps)), own]
        for step in steps:
            if not step or (gaps % step).any():
                continue
            ends = gaps // step + last
            # The oldest cohorts may have left the warranty; most others must end in one period.
            younger = ends[last < last.max()]
            if not younger.size or (younger == ends.max()).mean() > 0.5:
                return Calendar(style, int(places.min()), step), gaps // step
    return None


def _readings(labels: Sequence[str]) -> Iterator[tuple[str, Array]]:
    """Each way to read the labels: a style of names, and their places in days or months."""
    # The reader writes a second January as "Jan (2)".
    texts = [re.sub(r"^([^\W\d]+\.?) \(\d+\)$", r"\1", label) for label in labels]
    found = [period for text in texts if (period := period_of(text))]
    if len(found) < len(labels) or len({(period.kind, period.unit) for period in found}) > 1:
        return
    places = np.array([period.at for period in found])
    if found[0].kind == "dated":
        yield found[0].unit, places
    elif found[0].kind == "named":
        yield "no years", np.cumsum([places[0] - 1, *np.diff(places) % 12])
    elif found[0].kind == "day":
        for order in ("dmy", "mdy"):
            parsed = [day for text in texts if (day := dates.parse(text, order))]
            if len(parsed) == len(labels):
                days = [date.fromisoformat(dates.iso(day)[:10]) for day in parsed]
                months = np.array([12 * day.year + day.month - 1 for day in days])
                ordinals = np.array([day.toordinal() for day in days])
                if np.unique(months).size == months.size:
                    yield "months", months
                if (np.diff(ordinals) > 0).all():
                    yield "days", ordinals
