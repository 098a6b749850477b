"""From cells to numbers, whatever their decimal and thousands marks."""

import math
import re
from collections.abc import Sequence

import numpy as np

from explorer.data.life import MAX_UNITS
from explorer.data.reading.cells import (
    DURATION,
    INFINITE,
    NUMBER,
    Stored,
    is_missing,
    narrow,
    unmarked,
)
from explorer.data.reading.dialogue import Dialogue
from explorer.data.reading.table import Column
from explorer.data.reading.text import quoted
from explorer.data.reading.vocabulary import fit
from explorer.numerics.arrays import Array

PLAIN = {
    "point": str.maketrans("", "", ", '"),
    "comma": str.maketrans(",", ".", ". '"),
}
MARKS = {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}
_SIMPLE = {"point": re.compile(r"[0-9.eE+\n-]*"), "comma": re.compile(r"[0-9,eE+\n-]*")}


class Numbers:
    """Reads the numeric columns of one table, which share a decimal mark."""

    def __init__(self, columns: list[Column | None], separator: str, dialogue: Dialogue) -> None:
        self.mark = _decimal_mark([c for c in columns if c], separator, dialogue)
        self.durations = False

    def values(self, column: Column) -> Array:
        """The numbers, with NaN for a missing one."""
        values, marks = self.marked_values(column)
        column.refuse_any(marks != "", "has a censoring mark, which this column cannot take.")
        return values

    def marked_values(self, column: Column) -> tuple[Array, Array]:
        """The numbers, and the censoring mark of each: '>', '<' or ''."""
        if quick := _plain_values(column.cells, self.mark):
            return quick
        split = [unmarked(narrow(cell)) for cell in column.distinct]
        numbers = [
            self._number(column, cell, *parts)
            for cell, parts in zip(column.distinct, split, strict=True)
        ]
        if any(map(DURATION.fullmatch, column.sample)):
            self.durations = True
            plain = [not (is_missing(text) or ":" in text) for text, _ in split]
            column.refuse_any(column.mapped(plain, bool), "is not h:mm:ss like the other times.")
        marks = column.mapped([mark for _, mark in split], object).astype("U1")
        return column.mapped(numbers, float) + 0.0, marks

    def _number(self, column: Column, cell: str, text: str, mark: str) -> float:
        if isinstance(cell, Stored):
            return float(cell)
        if NUMBER[self.mark].fullmatch(text):
            if math.isfinite(number := float(text.translate(PLAIN[self.mark]))):
                return number
            column.refuse(column.cells.index(cell), "is too large a number.")
        if is_missing(cell) and not mark:
            return math.nan
        if cell.lower().removeprefix("-") in INFINITE:
            return -math.inf if cell[0] == "-" else math.inf
        if (clock := DURATION.fullmatch(text)) and DURATION.fullmatch(column.sample[0]):
            return int(clock[1]) + int(clock[2]) / 60 + float(clock[3]) / 3600
        if any(pattern.fullmatch(text) for pattern in NUMBER.values()):
            problem = (
                f"is not a number with a decimal {self.mark}. Use one decimal mark throughout."
            )
        else:
            problem = "is not a number. Correct it, or remove the row; a unit goes in the header."
        column.refuse(column.cells.index(cell), problem)

    def times(self, column: Column) -> tuple[Array, Array]:
        """A time in every row, and its censoring mark."""
        values, marks = self.marked_values(column)
        column.refuse_any(np.isnan(values), "gives no time. Fill it in, or remove the row.")
        check_times(column, values)
        return values, marks

    def counts(self, column: Column, *, blank_is_zero: bool = False) -> Array:
        values = self.values(column)
        if blank_is_zero:
            values[np.isnan(values)] = 0
        column.refuse_any(
            ~((values >= 0) & (values == np.floor(values))),
            "is not a count. Give a whole number of units, 0 or more.",
        )
        column.refuse_any(
            np.cumsum(np.minimum(values, 2 * MAX_UNITS)) > MAX_UNITS,
            f"takes the counts past the limit of {MAX_UNITS:,} units.",
        )
        return values


def _plain_values(cells: Sequence[str], mark: str) -> tuple[Array, Array] | None:
    """The fast route, for numbers without thousands marks. The slow one names a bad cell."""
    joined = "\n".join(cells) + "\n"
    if not _SIMPLE[mark].fullmatch(joined) or "+" in cells:
        return None
    digits = joined.replace(",", ".").replace("+\n", "\n").split("\n")[:-1]
    try:
        values = np.array([float(text or "nan") for text in digits])
    except ValueError:
        return None
    if values.size != len(cells) or np.isinf(values).any():
        return None
    running = [cell[-1:] == "+" for cell in cells] if "+\n" in joined else np.zeros(values.size)
    return values + 0.0, np.where(running, ">", "")


def check_times(column: Column, values: Array) -> None:
    column.refuse_any(values < 0, "is negative. A time must be 0 or more.")
    column.refuse_any(np.isinf(values), "is not a finite time. Give the age at last sight.")


def _decimal_mark(columns: list[Column], separator: str, dialogue: Dialogue) -> str:
    """The mark that some cell proves. '1,234' and '1.234' prove nothing."""
    unclear, proven = None, None
    for column in columns:
        for cell in column.distinct:
            if ("." in cell or "," in cell or not cell.isascii()) and not isinstance(cell, Stored):
                text = unmarked(narrow(cell))[0]
                fits = [mark for mark, pattern in NUMBER.items() if pattern.fullmatch(text)]
                if len(fits) == 1:
                    proven = fits[0]
                    break
                # A comma raises a doubt in any file, so it outranks a point as the example.
                if fits and ("," in text or ("." in text and unclear is None)):
                    unclear = unclear if unclear and "," in unclear[1] else (column, cell)
        if proven:
            break
    if not (proven or unclear):
        return "point"
    doubt = ""
    if unclear and not proven:
        column, cell = unclear
        # Where commas separate the cells, a point is a decimal point.
        # But a count has no decimals, unless the times have them too.
        plain = separator == "comma" and "," not in cell and fit(column.name, "count") < 2
        proven = "point" if plain else None
        place = column.where(column.cells.index(cell))
        doubt = f"{place}: the mark in {quoted(cell)} could be for decimals or for thousands."
    if proven == "point" and not unclear and "decimal" not in dialogue.answers:
        return "point"
    mark = dialogue.choose("decimal", "Decimal mark", MARKS, proven, doubt)
    if mark == "comma":
        dialogue.note("Read the numbers with a decimal comma.")
    return mark
