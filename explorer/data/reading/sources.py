"""From a path, bytes, an open file or a DataFrame to a table."""

import os
from typing import Any

from explorer.data.reading import limits
from explorer.data.reading.delimited import Row, split_text
from explorer.data.reading.dialogue import Dialogue
from explorer.data.reading.encoding import decode
from explorer.data.reading.structure import find_columns
from explorer.data.reading.table import Table
from explorer.data.reading.text import one_line
from explorer.data.reading.triangle_search import MOST_ROWS, find_triangle
from explorer.data.reading.workbook import frame_rows, is_workbook, sheet_rows
from explorer.errors import InputError


def load_table(source: Any, dialogue: Dialogue, top: list[Row], *, lists: bool) -> Table:
    """The table in `source`. Its first rows go into `top`, to show even if it cannot be read."""
    separator, doubtful = "", False
    framed = hasattr(source, "iloc")
    if framed:
        rows = frame_rows(source)
    elif is_workbook(content := _content(source)):
        rows = sheet_rows(content, dialogue)
    else:
        text, doubtful = decode(content, dialogue)
        top[:] = [(line,) for line in text[:5000].splitlines() if line.strip()][:10]
        rows, separator = split_text(text, dialogue)
    top[:] = [row for row in rows[:200] if any(row)][:10]
    if lists:
        labelled = _with_index(source, rows) if framed else rows
        if triangle := find_triangle(labelled, dialogue, first=1 - framed):
            return Table(triangle.columns, separator, doubtful, triangle)
    columns = find_columns(rows, separator, dialogue, lists=lists, framed=framed)
    return Table(columns, separator, doubtful)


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
