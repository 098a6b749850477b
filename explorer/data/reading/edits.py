"""A user's corrections to a file's rows. The file itself never changes, nor do its row numbers."""

import operator
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from explorer.data.reading import limits
from explorer.data.reading.cells import rough_number
from explorer.data.reading.delimited import Row
from explorer.data.reading.text import cleaned, counted, listed

#: One thing that the user did, as JSON. "do" is "mend" (row, and cells as pairs of column and
#: text), "add", "exclude" or "include" (row; or a filter's column and text, the header's row, and
#: whether it is the others that are meant).
Edit = Mapping[str, Any]

_COMPARISON = re.compile(r"(<=|>=|<|>|=)\s*(.*)", re.DOTALL)
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def row_filter(text: str, column: int | None) -> Callable[[Row], bool]:
    """Whether a cell, in `column` or in any, holds `text`, or is as "=F" or ">500" says."""
    wanted = text.strip().casefold()
    sign, value = found.groups() if (found := _COMPARISON.fullmatch(wanted)) else ("", wanted)
    bound = rough_number(value)

    def fits(cell: str) -> bool:
        if sign in _ORDERS:
            return bool(_ORDERS[sign](rough_number(cell), bound))
        return cell.casefold() == value if sign else value in cell.casefold()

    if column is None:
        return lambda row: any(map(fits, row))
    return lambda row: fits(row[column] if column < len(row) else "")


@dataclass
class EditedRows:
    """The rows of a file, the first of which is row 1, after some edits."""

    original: Sequence[Row]
    rows: list[Row]
    excluded: set[int] = field(default_factory=set)
    #: The rows that were mended or added.
    touched: set[int] = field(default_factory=set)

    @classmethod
    def of(cls, original: Sequence[Row], edits: Iterable[Edit]) -> "EditedRows":
        end = len(original)
        while end and not any(original[end - 1]):
            end -= 1
        edited = cls(original, list(original[:end]))
        for edit in edits:
            edited._apply(edit)
        edited.touched = {n for n in edited.touched if edited.rows[n - 1] != edited.before(n)} | {
            *range(end + 1, len(edited.rows) + 1)
        }
        return edited

    def before(self, number: int) -> Row:
        """A row as the file has it."""
        return self.original[number - 1] if number <= len(self.original) else ()

    @cached_property
    def changed(self) -> set[int]:
        """The rows in use that differ from the file. One that was added and left empty does not."""
        return {n for n in self.touched - self.excluded if any(self.rows[n - 1] + self.before(n))}

    def notes(self) -> list[str]:
        done = {"excluded": self.excluded, "mended or added": self.changed}
        return [
            f"You {verb} {counted(len(numbers), 'row')}: {listed(map(str, sorted(numbers)))}."
            for verb, numbers in done.items()
            if numbers
        ]

    def in_use(self, *, ragged: bool) -> list[Row]:
        """With excluded rows emptied. Where spaces separate (`ragged`), no cell can be empty."""
        rows = list(self.rows)
        for number in self.touched if ragged else ():
            rows[number - 1] = tuple(filter(None, rows[number - 1]))
        for number in self.excluded:
            rows[number - 1] = ()
        return rows

    def _apply(self, edit: Edit) -> None:
        if edit["do"] == "add":
            self.rows.append(())
        elif edit["do"] == "mend":
            for column, text in edit["cells"]:
                self._mend(edit["row"], column, cleaned(text).strip())
        elif edit["do"] == "exclude":
            self.excluded.update(self._chosen(edit))
        else:
            self.excluded.difference_update(self._chosen(edit))

    def _mend(self, number: int, column: int, text: str) -> None:
        if 1 <= number <= len(self.rows) and 0 <= column < limits.MAX_COLUMNS:
            row = self.rows[number - 1]
            row += ("",) * (column + 1 - len(row))
            self.rows[number - 1] = (*row[:column], text, *row[column + 1 :])
            self.touched.add(number)

    def _chosen(self, edit: Edit) -> list[int]:
        if "row" in edit:
            return [edit["row"]] if 1 <= edit["row"] <= len(self.rows) else []
        fits, header = row_filter(edit["text"], edit["column"]), edit["header"]
        below = enumerate(self.rows[header:], header + 1)
        return [number for number, row in below if any(row) and fits(row) != edit["others"]]
