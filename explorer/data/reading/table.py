"""A table of text cells, with the file's own row numbers for messages."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, NoReturn

import numpy as np

from explorer.data.reading.cells import (
    INFINITE,
    is_date,
    is_missing,
    is_number,
    is_value,
    rough_number,
    without_zeros,
)
from explorer.data.reading.text import quoted
from explorer.errors import InputError
from explorer.numerics.arrays import Array

if TYPE_CHECKING:
    from explorer.data.reading.triangle_search import Triangle

_SAMPLE = 200
_FIRST_ROWS, _LAST_ROWS = 1_500, 500


@dataclass(eq=False)
class Column:
    """`rows` holds each cell's row in the file. An unnamed column is called 'column 2'."""

    name: str
    cells: Sequence[str]
    rows: Sequence[int]
    named: bool = True
    #: Which cell of the file's rows it holds, if that is the same in all of them.
    place: int | None = field(default=None, kw_only=True)

    @cached_property
    def distinct(self) -> list[str]:
        """In order of first appearance."""
        return list(dict.fromkeys(self.cells))

    @cached_property
    def sample(self) -> list[str]:
        """The first distinct cells that hold something."""
        filled = (cell for cell in self.distinct if not is_missing(cell))
        return list(islice(filled, _SAMPLE))

    @cached_property
    def holds_numbers(self) -> bool:
        """Mostly: a mistyped cell is to be reported, not to hide its column."""
        found = sum(is_number(cell) or cell.lower() in INFINITE for cell in self.sample)
        return found >= max(1, len(self.sample) / 2)

    @cached_property
    def holds_dates(self) -> bool:
        return sum(map(is_date, self.sample)) >= max(1, len(self.sample) / 2)

    @cached_property
    def holds_codes(self) -> bool:
        """Whether it holds only the small numbers that tools use for a status."""
        codes = {"-1", "0", "1", "2", "3", "4"}
        return bool(self.sample) and {without_zeros(cell) for cell in self.sample} <= codes

    @cached_property
    def holds_words(self) -> bool:
        return bool(self.sample) and not any(map(is_value, self.sample))

    @cached_property
    def counts_rows(self) -> bool:
        """Whether it runs 1, 2, 3, ..."""
        start = [str(cell) for cell in self.cells[:_SAMPLE]]
        runs = ([str(first + n) for n in range(len(start))] for first in (0, 1))
        return len(start) > 2 and start in runs

    @cached_property
    def glance(self) -> Array:
        """The places of the rows by which contents are judged: all, or the first and the last."""
        size = len(self.cells)
        return np.r_[: min(size, _FIRST_ROWS), max(_FIRST_ROWS, size - _LAST_ROWS) : size]

    @cached_property
    def rough(self) -> Array:
        """The numbers in those rows, good enough to judge by; NaN for any other cell."""
        cells = [self.cells[at] for at in self.glance.tolist()]
        numbers = {cell: rough_number(cell) for cell in set(cells)}
        return np.array([numbers[cell] for cell in cells], float)

    def mapped(self, values: Sequence[object], dtype: type) -> Array:
        """One value per row, from one per distinct cell."""
        lookup = dict(zip(self.distinct, values, strict=True))
        return np.fromiter(map(lookup.__getitem__, self.cells), dtype, len(self.cells))

    def taken(self, places: Array) -> "Column":
        """With only the cells at these places."""
        cells, rows = ([x[at] for at in places.tolist()] for x in (self.cells, self.rows))
        return Column(self.name, cells, rows, self.named)

    def where(self, at: int) -> str:
        if self.named:
            return f"Row {self.rows[at]}, column {quoted(self.name)}"
        return f"Row {self.rows[at]}" + f", {self.name}" * self.name.startswith("column ")

    def refuse(self, at: int, problem: str) -> NoReturn:
        """Stop at a cell. `problem` goes on from the cell's text: 'is not a number.'"""
        cell = quoted(self.cells[at]) if self.cells[at] else "the empty cell"
        raise InputError(f"{self.where(at)}: {cell} {problem}")

    def refuse_any(self, faulty: Array, problem: str) -> None:
        if faulty.any():
            more = int(faulty.sum()) - 1
            others = f" The same goes for {more:,} more row{'s' * (more > 1)}." if more else ""
            self.refuse(int(np.argmax(faulty)), problem + others)


@dataclass
class Table:
    """`separator` is that of a text file. `doubtful_text`: its encoding is only a guess."""

    columns: list[Column]
    separator: str = ""
    doubtful_text: bool = False
    #: The shipments and returns, if that is what the table holds.
    triangle: "Triangle | None" = None

    def __len__(self) -> int:
        return len(self.columns[0].cells)
