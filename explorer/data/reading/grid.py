"""A file's rows as a page shows them: with headings and roles, a few rows at a time."""

import csv
import io
import re
from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from explorer.data.reading.delimited import Row
from explorer.data.reading.edits import EditedRows, row_filter
from explorer.data.reading.result import Question, Reading
from explorer.data.reading.roles import COLUMN_OPTIONS
from explorer.data.reading.table import Table
from explorer.data.reading.text import one_line

MOST_ROWS_SENT, MOST_COLUMNS_SHOWN, LONGEST_CELL = 200, 200, 2000
_ROWS_NAMED = re.compile(r"\b[Rr]ows? (\d+(?:(?:, | and )\d+\b)*)")
_HARMLESS = re.compile(r"[+-]|[+-][\d.,]+([eE][+-]?\d+)?")


def rows_named(text: str) -> list[int]:
    """The numbers in "Row 8" and in "rows 3, 5 and 9"."""
    return [int(n[:9]) for found in _ROWS_NAMED.findall(text) for n in re.findall(r"\d+", found)]


class Grid:
    """The rows below the header (`header`, or 0), whether or not they could be read.

    Rows that come from no file are not `headed`: only the table knows their headings.
    """

    def __init__(
        self,
        edited: EditedRows,
        cut: list[str],
        header: int,
        table: Table | None,
        reading: Reading,
        *,
        headed: bool = True,
    ) -> None:
        self.edited, self.cut, self.header = edited, cut, header
        self._table, self._reading, self._headed = table, reading, headed
        self._placed = {c.place: c for c in (table.columns if table else ()) if c.place is not None}
        self._filtered: tuple[tuple[str, int | None], list[int]] = ("", None), []

    @cached_property
    def numbers(self) -> list[int]:
        below = enumerate(self.edited.rows[self.header :], self.header + 1)
        return [number for number, row in below if any(row) or number in self.edited.touched]

    @cached_property
    def headings(self) -> list[str]:
        rows = self.edited.rows
        written = rows[self.header - 1] if self.header else ()
        width = min(max(map(len, rows[max(self.header - 1, 0) :]), default=1), MOST_COLUMNS_SHOWN)
        names = dict(enumerate(written)) | {at: c.name for at, c in self._placed.items()}
        return [one_line(names.get(at, ""), 80) or f"column {at + 1}" for at in range(width or 1)]

    @cached_property
    def _roles(self) -> list[Question]:
        return [q for q in self._reading.questions if q.name in COLUMN_OPTIONS and q.options]

    def columns(self) -> list[dict[str, Any]]:
        """Each column's heading, the roles that it could have, and the one that it has."""
        described = []
        for at, heading in enumerate(self.headings):
            name = self._placed[at].name if at in self._placed else None
            roles = [q for q in self._roles if name in dict(q.options)]
            role = next((q.name for q in roles if q.value == name), "")
            described.append(
                {"heading": heading, "role": role, "roles": [[q.name, q.label] for q in roles]}
            )
        return described

    def answers_for(self, column: int, role: str) -> dict[str, str]:
        """The answers that give a column this role, or none, and take its old one away."""
        name = self._placed[column].name
        held = [question for question in self._roles if question.value == name]
        answers = {q.name: "none" if "none" in dict(q.options) else "" for q in held}
        return answers | ({role: name} if role else {})

    def fault(self) -> list[int] | None:
        """The row and the column (-1 if none) at which the reading stopped."""
        error = self._reading.error or ""
        if not (named := [number for number in rows_named(error) if self.shows(number)]):
            return None
        place = f"Row {named[0]}, "
        spelled = ((f"{place}column '{one_line(h, 60)}'", f"{place}{h}:") for h in self.headings)
        column = next((at for at, (a, b) in enumerate(spelled) if a in error or b in error), -1)
        return [named[0], column]

    def shows(self, number: int) -> bool:
        at = bisect_left(self.numbers, number)
        return self.numbers[at : at + 1] == [number]

    def window(
        self, start: int, count: int, text: str = "", column: int | None = None, find: int = 0
    ) -> dict[str, Any]:
        """`count` of the rows that pass the filter, from `start` on or around the row `find`."""
        numbers, count = self._passing(text.strip(), column), min(count, MOST_ROWS_SENT)
        found = min(bisect_left(numbers, find), len(numbers) - 1) if find else None
        start = start if found is None else found - count // 2
        start = max(0, min(start, len(numbers) - count))
        rows = [self._shown(number) for number in numbers[start : start + count]]
        return {"start": start, "total": len(numbers), "found": found, "rows": rows}

    def _passing(self, text: str, column: int | None) -> list[int]:
        if not text:
            return self.numbers
        if self._filtered[0] != (text, column):
            fits, rows = row_filter(text, column), self.edited.rows
            self._filtered = (text, column), [n for n in self.numbers if fits(rows[n - 1])]
        return self._filtered[1]

    def _shown(self, number: int) -> dict[str, Any]:
        row, before = self.edited.rows[number - 1], self.edited.before(number)
        row = row[:MOST_COLUMNS_SHOWN]
        was = {at: _cell(before, at) for at, cell in enumerate(row) if cell != _cell(before, at)}
        excluded, skipped = number in self.edited.excluded, False
        if self._placed and not excluded:
            read = self._placed[min(self._placed)].rows
            at = bisect_left(read, number)
            skipped = any(row) and number not in read[at : at + 1]
        return {
            "number": number,
            "cells": [cell[:LONGEST_CELL] for cell in row],
            "was": {str(at): cell[:80] for at, cell in was.items()},
            "excluded": excluded,
            "skipped": skipped,
        }

    def excluded_lines(self) -> list[str]:
        rows = self.edited.rows
        return [f"Row {n}: {_line(rows[n - 1])}" for n in sorted(self.edited.excluded)]

    def edited_lines(self) -> list[str]:
        def change(number: int) -> str:
            before = self.edited.before(number)
            how = f"was {_line(before)}" if any(before) else "added"
            return f"Row {number}: {_line(self.edited.rows[number - 1])} ({how})"

        return [change(number) for number in sorted(self.edited.changed)]

    def csv(self) -> bytes:
        """The file with its corrections, and without the excluded rows."""
        separator = self.cut[1]
        rows: Sequence[Row] = self.edited.in_use(ragged=separator.endswith("space"))
        if self._table and not self._table.triangle and not self._placed:
            # A list of times, or cells lined up by stray tabs: the columns as they were found.
            columns = self._table.columns
            names = tuple(column.name or "time" for column in columns)
            rows = [names, *zip(*(column.cells for column in columns), strict=True)]
        elif not self._headed:
            rows = [tuple(self.headings), *rows]
        text = io.StringIO()
        # Semicolons go with decimal commas.
        writer = csv.writer(text, delimiter=";" if separator == "semicolon" else ",")
        writer.writerows(map(_inert, row) for row in rows if any(row))
        return text.getvalue().encode("utf-8-sig")


def _cell(row: Row, at: int) -> str:
    return row[at] if at < len(row) else ""


def _line(row: Row) -> str:
    return one_line(", ".join(row), 200)


def _inert(cell: str) -> str:
    """A spreadsheet would run such text as a formula."""
    risky = cell.lstrip().startswith(tuple("=+-@")) and not _HARMLESS.fullmatch(cell)
    return f"'{cell}" if risky else cell
