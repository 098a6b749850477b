"""What a single cell looks like: a number, a date, a missing value."""

import math
import re

from explorer.data.reading.languages import month_number
from explorer.data.reading.text import folded


class Stored(str):
    """A number that a workbook or DataFrame holds as such: its point is a decimal point."""

    __slots__ = ()


def stored(number: float) -> Stored:
    return Stored(repr(number).removesuffix(".0"))


MISSING = {"", "na", "n/a", "n.a.", "nan", "nat", "null", "none", "*", ".", "-", "--", "–", "—"}
INFINITE = {"inf", "+inf", "infinity", "∞"}

_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x2212: "-", 0x2019: "'"}
_NARROW |= dict.fromkeys((0xA0, 0x2007, 0x2009, 0x202F, 0x3000), " ")


_THOUSANDS = r"[1-9]\d{{0,2}}([{}])\d{{3}}(?:\1\d{{3}})*"
_LAKHS = r"[1-9]\d?(?:,\d\d)+,\d{3}"
_DIGITS = {
    "point": rf"""(?:{_THOUSANDS.format(", '")}|{_LAKHS}|\d+)(?:\.\d*)?|\.\d+""",
    "comma": rf"""(?:{_THOUSANDS.format(". '")}|\d+)(?:,\d+)?""",
}
NUMBER = {mark: re.compile(rf"[-+]?(?:{d})(?:[eE][-+]?\d+)?") for mark, d in _DIGITS.items()}
DURATION = re.compile(r"(\d{1,12}):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_MONTH = r"[^\W\d_]{3,10}"
_DATE = re.compile(
    rf"(?:\d{{1,4}}([-/.])\d\d?\1\d{{1,4}}|\d\d?\.?[-/ ]?(?P<after_day>{_MONTH})\.?[-/ ,]*\d{{2,4}}"
    rf"|(?P<before_day>{_MONTH})\.? \d\d?,? \d{{4}})(?:,?[ T]\d\d?:\d\d.*)?",
    re.IGNORECASE,
)


def narrow(cell: str) -> str:
    """With ASCII for full-width digits, typographic minus signs and no-break spaces."""
    return cell if cell.isascii() else cell.translate(_NARROW)


def unmarked(cell: str) -> tuple[str, str]:
    """A time and its censoring mark: '>' for '34.3+' and '>34.3', '<' for '<5', else ''."""
    if cell.endswith("+"):
        return cell[:-1].rstrip(), ">"
    if cell.startswith(("<", ">", "≤", "≥")):
        return cell[1:].lstrip("= "), "<" if cell[0] in "<≤" else ">"
    return cell, ""


def is_number(cell: str) -> bool:
    digits = unmarked(narrow(cell))[0]
    return len(digits) < 400 and any(pattern.fullmatch(digits) for pattern in NUMBER.values())


def rough_number(cell: str) -> float:
    """The number, before the decimal mark is settled; NaN if it is none."""
    text = unmarked(narrow(cell))[0]
    if NUMBER["point"].fullmatch(text):
        return float(re.sub("[, ']", "", text))
    if NUMBER["comma"].fullmatch(text):
        return float(re.sub("[. ']", "", text).replace(",", "."))
    return math.inf if text.lower() in INFINITE else math.nan


def without_zeros(cell: str) -> str:
    """'1' for the codes '1.00' and '1,0'."""
    return re.sub(r"(?<=\d)[.,]0*(?:[eE]\+?0+)?$", "", cell)


def is_date(cell: str) -> bool:
    found = _DATE.fullmatch(plain_date(cell))
    month = found and (found["after_day"] or found["before_day"])
    return bool(found and (not month or month_number(month.lower())))


def plain_date(cell: str) -> str:
    """'2024年1月5日' as '2024-1-5', and '5 de enero de 2024' as '5 enero 2024'."""
    text = narrow(cell)
    if text.endswith("日"):
        return re.sub(" ?[年月] ?", "-", text[:-1])
    return text.replace(" de ", " ").replace("1er ", "1 ")


def is_value(cell: str) -> bool:
    """Whether the cell is a measurement, and so no heading."""
    return is_number(cell) or is_date(cell) or bool(DURATION.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return len(cell) < 5 and folded(cell) in MISSING
