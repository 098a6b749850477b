"""Calendar names for periods, read from the cohorts' labels."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from explorer.numerics.arrays import Array

_MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
_ISO = re.compile(r"(\d{4})[-/.](\d\d?)(?:[-/.](\d\d?)(?:[ t]00:00(?::00)?)?)?")
_MONTH_FIRST = re.compile(r"(\d\d?)[-/.](\d{4})")
_NAMED = re.compile(r"([a-z]{3,9})\.?(?:[-/ ,']*(\d{4}|\d\d))?")
_QUARTER = re.compile(r"(?:(\d{4})[- ]?)?q([1-4])(?:[-/ ]?(\d{4}))?")


@dataclass(frozen=True)
class Calendar:
    """Periods of `step` days, months, quarters or years; period 0 begins at `origin` of those."""

    style: str
    origin: int
    step: int

    def name(self, period: int) -> str:
        place = self.origin + self.step * int(period)
        year, month = divmod(place, 12)
        if self.style == "day":
            return date.fromordinal(min(max(place, 1), date.max.toordinal())).isoformat()
        return {
            "numbered month": f"{year}-{month + 1:02}",
            "named month": f"{_MONTHS[month][:3].title()} {year}",
            "month alone": _MONTHS[month].title() + f" (year {year + 1})" * (year > 0),
            "quarter": f"{place // 4} Q{place % 4 + 1}",
            "year": str(place),
        }[self.style]


def read_calendar(labels: Sequence[str], last: Array, unit: str) -> tuple[Calendar, Array] | None:
    """The calendar and each cohort's period of shipment, if the labels and the ages agree on one.

    `last` is the last age at which each cohort was seen.
    """
    texts = [label.strip().lower() for label in labels]
    readers: tuple[Callable[[list[str]], tuple[str, list[int]] | None], ...]
    readers = _numbered, _named, _quarters, _years
    found = next(filter(None, (reader(texts) for reader in readers)), None)
    if found is None:
        return None
    style, places = found[0], np.array(found[1])
    gaps = places - places.min()
    common = int(np.gcd.reduce(gaps))
    own_unit = unit.lower().rstrip("s") in ("", *style.split())
    steps = [1] * (own_unit and (style != "day" or bool(unit))) + [common] * bool(common)
    for step in steps:
        ends = gaps // step + last
        # The oldest cohorts may have left the warranty; most others must end in the same period.
        younger = ends[last < last.max()]
        if (younger == ends.max()).mean() > 0.5 if younger.size else step == common or unit:
            return Calendar(style, int(places.min()), step), gaps // step
    return None


def _numbered(texts: list[str]) -> tuple[str, list[int]] | None:
    parts = []
    for text in texts:
        if match := _ISO.fullmatch(text):
            parts.append((int(match[1]), int(match[2]), int(match[3] or 1)))
        elif match := _MONTH_FIRST.fullmatch(text):
            parts.append((int(match[2]), int(match[1]), 1))
        else:
            return None
    try:
        days = [date(*part) for part in parts]
    except ValueError:
        return None
    if len({day.day for day in days}) == 1 or min(day.day for day in days) >= 28:
        return "numbered month", [12 * day.year + day.month - 1 for day in days]
    return "day", [day.toordinal() for day in days]


def _named(texts: list[str]) -> tuple[str, list[int]] | None:
    months, years = [], []
    for text in texts:
        match = _NAMED.fullmatch(text)
        found = [i for i, name in enumerate(_MONTHS) if match and name.startswith(match[1])]
        if not match or not found:
            return None
        months.append(found[0])
        years.append(match[2])
    if not any(years):
        return "month alone", np.cumsum([months[0], *(np.diff(months) % 12)]).tolist()
    if not all(years):
        return None
    full = [int(year) + (0 if len(year) == 4 else 2000 - 100 * (year > "69")) for year in years]
    return "named month", [12 * year + month for year, month in zip(full, months, strict=True)]


def _quarters(texts: list[str]) -> tuple[str, list[int]] | None:
    matches = [m for text in texts if (m := _QUARTER.fullmatch(text)) and (m[1] or m[3])]
    places = [4 * int(m[1] or m[3]) + int(m[2]) - 1 for m in matches]
    return ("quarter", places) if len(places) == len(texts) else None


def _years(texts: list[str]) -> tuple[str, list[int]] | None:
    years = [int(text) for text in texts if re.fullmatch(r"(19|20)\d\d", text)]
    return ("year", years) if len(years) == len(texts) else None
