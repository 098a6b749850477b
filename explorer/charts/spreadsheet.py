"""A chart's or a table's numbers as CSV."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from explorer.charts import chart as marks
from explorer.charts.chart import Chart, Mark
from explorer.charts.view import Table

_PLAIN_NUMBER = re.compile(r"[−-]?[\d,]*\.?\d+(×10[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)?")
_POWER = re.compile(r"[−-]?10[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_TO_ASCII = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789", ",")


def chart_rows(chart: Chart) -> list[Sequence[Any]]:
    """One row per point. `upper` is a band's upper edge, and `height` a contour grid's value."""
    rows: list[Sequence[Any]] = [
        ["series", chart.x.label or "x", chart.y.label or "y", "upper", "height"]
    ]
    for position, mark in enumerate(chart.marks, 1):
        name = (mark.label or f"series {position}") + " (pinned)" * mark.ghost
        rows += [[name, *row, "", ""][:5] for row in _rows(mark)]
    return rows


def chart_csv(chart: Chart) -> bytes:
    return _encode(chart_rows(chart))


def read_number(text: str) -> float | None:
    """The value of a number as `words.number` writes it."""
    if _POWER.fullmatch(text):
        text = text.replace("10", "1×10", 1)
    if not _PLAIN_NUMBER.fullmatch(text):
        return None
    return float(text.translate(_TO_ASCII).replace("×10", "e"))


def table_csv(table: Table) -> bytes:
    """The cells, with numbers in a form that spreadsheets read."""

    def plain(cell: str) -> str | float:
        return cell if (value := read_number(cell)) is None else value

    return _encode([table.header, *([row[0], *map(plain, row[1:])] for row in table.rows)])


def _rows(mark: Mark) -> Iterator[Sequence[Any]]:
    columns: Sequence[Any]
    match mark:
        case marks.Band():
            columns = mark.x, mark.low, mark.high
        case marks.Bars():
            columns = (mark.length, mark.at) if mark.horizontal else (mark.at, mark.length)
        case marks.Contours():
            columns = *np.meshgrid(np.asarray(mark.x), np.asarray(mark.y)), "", mark.z
        case marks.Rule():
            columns = (mark.value, "") if mark.axis == "x" else ("", mark.value)
        case marks.Line() | marks.Steps() | marks.Points() | marks.Label() | marks.Box():
            columns = mark.x, mark.y
    return zip(*(c.ravel().tolist() for c in np.broadcast_arrays(*columns)), strict=True)


def _encode(rows: Iterable[Sequence[Any]]) -> bytes:
    def inert(cell: Any) -> Any:
        # A spreadsheet would run such text as a formula.
        risky = isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@"))
        return f"'{cell}" if risky else cell

    text = io.StringIO()
    csv.writer(text).writerows([inert(cell) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")
