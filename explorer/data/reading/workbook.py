"""From a workbook or a DataFrame to rows of cells."""

import marshal
import subprocess
import sys
from numbers import Integral, Real
from typing import Any

import numpy as np

from explorer.data.reading import limits, workbook_process
from explorer.data.reading.cells import Stored, stored
from explorer.data.reading.delimited import Row
from explorer.data.reading.dialogue import Dialogue
from explorer.data.reading.text import cleaned, counted, one_line, quoted
from explorer.errors import InputError

_PROBLEMS = {
    "unpacked": f"The workbook unpacks to more than the limit of "
    f"{limits.MAX_UNPACKED_BYTES // 10**6} MB. Save the sheet with the data as CSV.",
    "memory": f"A sheet spans more than the limit of {limits.MAX_CELLS:,} cells. Delete stray "
    "cells far from the table, or save the sheet with the data as CSV.",
    "slow": f"The workbook took more than {limits.WORKBOOK_SECONDS} s to open. Save the sheet "
    "with the data as CSV.",
    "damaged": "This is not a workbook that can be opened: it is damaged, has a password, or is "
    "another kind of file. Save it again as xlsx or CSV.",
    "library": "Reading this workbook needs the packages python-calamine and xlrd. Install them.",
}


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheet_rows(content: bytes, dialogue: Dialogue) -> list[Row]:
    """The rows of the chosen sheet, or of the only one that holds numbers."""
    reply = _open(content, dialogue.answers.get("sheet", ""))
    if "problem" in reply or not reply["sheets"]:
        raise InputError(_PROBLEMS[reply.get("problem", "damaged")])
    names = reply["sheets"]
    if len(names) > 1 or ("sheet" in dialogue.answers and not dialogue.lenient):
        options = {name: one_line(name, 60) for name in names}
        doubt = (
            f"The workbook has {counted(len(names), 'sheet')}, and the data could be on several."
        )
        sheet = dialogue.choose("sheet", "Sheet", options, reply["sheet"], doubt)
        if sheet != reply["sheet"]:
            dialogue.ask("sheet", doubt)
        dialogue.note(f"Read the sheet {quoted(sheet)}.")
    limits.check_shape(*reply["shape"])
    rows = reply["rows"]
    for at, row in enumerate(rows):  # in place, to hold one copy of a large sheet
        rows[at] = tuple(map(_cell, row))
    return rows


def _open(content: bytes, sheet: str) -> dict[str, Any]:
    sizes = (limits.MAX_UNPACKED_BYTES, limits.MAX_CELLS, limits.WORKBOOK_MEMORY)
    try:
        done = subprocess.run(
            [sys.executable, "-B", "-P", workbook_process.__file__],
            input=marshal.dumps((content, sheet, *sizes)),
            capture_output=True,
            timeout=limits.WORKBOOK_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return {"problem": "slow"}
    if done.returncode:
        return {"problem": "memory" if b"memory" in done.stderr.lower() else "damaged"}
    return marshal.loads(done.stdout)


def _cell(value: str | float) -> str:
    if not isinstance(value, str):
        return stored(value)
    return (value if value.isascii() and value.isprintable() else cleaned(value)).strip()


def frame_rows(frame: Any) -> list[Row]:
    """The column names and rows of a DataFrame or Series. A named index counts as columns."""
    if frame.ndim == 1:
        frame = frame.to_frame("time" if frame.name is None else frame.name)
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    limits.check_shape(*frame.shape)
    columns = [_frame_column(frame.iloc[:, at]) for at in range(frame.shape[1])]
    header = tuple(
        " ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns
    )
    if list(frame.columns) == list(range(len(columns))):
        header = ("",) * len(columns)
    return [tuple(map(one_line, header)), *zip(*columns, strict=True)]


def _frame_column(series: Any) -> list[str]:
    pairs = zip(series.tolist(), series.isna().tolist(), strict=True)
    return ["" if missing else _frame_cell(value) for value, missing in pairs]


def _frame_cell(value: Any) -> str:
    if type(value) in (float, int, str):
        return _cell(value)
    if isinstance(value, set | frozenset | list | tuple):
        return "{" + ",".join(sorted(map(_frame_cell, value))) + "}" if value else ""
    if isinstance(value, bool | np.bool_):
        return str(value).upper()
    if isinstance(value, Real):
        return Stored(int(value)) if isinstance(value, Integral) else stored(float(value))
    return _cell(workbook_process.plain(value))
