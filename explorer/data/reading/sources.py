"""From a path, bytes, an open file or a DataFrame to a table."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.data.reading import limits
from explorer.data.reading.delimited import Row, split_text
from explorer.data.reading.dialogue import Dialogue
from explorer.data.reading.encoding import decode
from explorer.data.reading.result import Question
from explorer.data.reading.structure import find_columns
from explorer.data.reading.table import Table
from explorer.data.reading.text import one_line
from explorer.data.reading.triangle_search import MOST_ROWS, find_triangle
from explorer.data.reading.workbook import frame_rows, is_workbook, sheet_rows
from explorer.errors import InputError

# Answers are tried on a part of a larger table, so that asking stays quick.
_TRIAL_CELLS, _TRIAL_CHARACTERS = 20_000, 100_000
_SHAPING = {"header", "separator"}


class Loader:
    """Loads the table in a source, and loads it again under other answers without the file."""

    def __init__(self, source: Any, *, lists: bool) -> None:
        self._source, self._lists, self._framed = source, lists, hasattr(source, "iloc")
        self._text: str | None = None
        self._rows: list[Row] = []
        self.found: Table | None = None
        self._doubtful = False
        self._asked: dict[str, Question] = {}
        self._shaping: dict[str, Question] = {}
        #: The first rows, to show even if they cannot be read.
        self.top: list[Row] = []

    def table(self, dialogue: Dialogue) -> Table:
        self._rows, self._text, self._doubtful = self._opened(dialogue)
        if self._text is not None:
            lines = [line for line in self._text[:5000].splitlines() if line.strip()]
            self.top = [(line,) for line in lines[:10]]
        self._asked = dict(dialogue.questions)
        self.found = self._shaped(dialogue)
        self._shaping = dict(dialogue.questions)
        return self.found

    def _opened(self, dialogue: Dialogue) -> tuple[list[Row], str | None, bool]:
        """The rows; or else the text, and whether its encoding is only a guess."""
        if self._framed:
            return frame_rows(self._source), None, False
        if is_workbook(content := _content(self._source)):
            return sheet_rows(content, dialogue), None, False
        return [], *decode(content, dialogue)

    def _cells(self, dialogue: Dialogue) -> tuple[list[Row], str]:
        """The rows, and the separator of a text file."""
        return (self._rows, "") if self._text is None else split_text(self._text, dialogue)

    def for_trials(self, question: str) -> tuple[Callable[[Dialogue], Table], str]:
        """A quick way to load it again; and the words for the part that it takes, if not all."""
        table, text, rows = self.found, self._text, self._rows
        large = (
            len(text or "") > _TRIAL_CHARACTERS
            or sum(map(len, rows[: _TRIAL_CELLS + 1])) > _TRIAL_CELLS
        )
        asked, thin, part = self._asked, None, ""
        if large and table and not table.triangle and question not in _SHAPING:
            asked, thin = self._shaping, _thinned(table)
            part = f", in {len(thin):,} of the rows" * (len(thin) < len(table))
        elif large and not (table and table.triangle):
            self._text = text and text[:_TRIAL_CHARACTERS].rpartition("\n")[0]
            self._rows = rows[: max(100, _TRIAL_CELLS // max(map(len, rows[:100]), default=1))]
            part = ", in the first rows"

        def again(dialogue: Dialogue) -> Table:
            dialogue.questions |= {
                n: q for n, q in asked.items() if n != "layout" or q.value == "list"
            }
            top = self.top
            try:
                return thin or self._shaped(dialogue)
            finally:
                self.top = top

        return again, part

    def _shaped(self, dialogue: Dialogue) -> Table:
        (rows, separator), framed = self._cells(dialogue), self._framed
        self.top = [row for row in rows[:200] if any(row)][:10]
        if self._lists:
            labelled = _with_index(self._source, rows) if framed else rows
            if triangle := find_triangle(labelled, dialogue, first=1 - framed):
                return Table(triangle.columns, separator, self._doubtful, triangle)
        columns = find_columns(rows, separator, dialogue, lists=self._lists, framed=framed)
        return Table(columns, separator, self._doubtful)


def _thinned(table: Table) -> Table:
    """The first rows and the last, and one with each rare code."""
    size = len(table)
    half = min(size, max(50, _TRIAL_CELLS // len(table.columns) // 2))
    places = {*range(half), *range(size - half, size)}
    for column in table.columns:
        if len(set(column.cells[:half])) <= 20 and len(column.distinct) <= 20:
            places.update(map(column.cells.index, column.distinct))
    kept = np.array(sorted(places))
    return replace(table, columns=[column.taken(kept) for column in table.columns])


def _with_index(frame: Any, rows: list[Row]) -> list[Row]:
    """A table of returns often has its months in an index that has no name."""
    index = frame.index
    if any(index.names) or index.dtype.kind in "iuf" or index.nlevels > 1 or len(rows) > MOST_ROWS:
        return rows
    return frame_rows(frame.rename_axis(""))


def _content(source: Any) -> bytes:
    if isinstance(source, str | os.PathLike):
        source = _file_content(os.fspath(source))
    elif hasattr(source, "read"):
        source = source.read(limits.MAX_BYTES + 1)
        source = source.encode("utf-8", "replace") if isinstance(source, str) else source
    if not isinstance(source, bytes | bytearray | memoryview):
        kind = type(source).__name__
        raise InputError(f"Give a path, bytes, an open file or a DataFrame, not {kind}.", "source")
    limits.check_bytes(len(source))
    return bytes(source)


def _file_content(path: str) -> bytes:
    try:
        with open(os.path.expanduser(path), "rb") as file:
            limits.check_bytes(os.fstat(file.fileno()).st_size)
            return file.read(limits.MAX_BYTES + 1)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or "not a path"
        advice = " To read text itself, pass text.encode()." * ("\n" in str(path))
        message = f"Cannot open '{one_line(str(path), 200)}': {reason.lower()}.{advice}"
        raise InputError(message, "source") from None
