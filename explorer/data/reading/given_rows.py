"""Life data that came without a file, from Python or a scenario, as rows that can be edited."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from explorer.data.life import LifeData
from explorer.data.reading.delimited import Row
from explorer.data.reading.edits import Edit, EditedRows
from explorer.data.reading.grid import Grid
from explorer.data.reading.result import Reading
from explorer.data.reading.table import Column, Table
from explorer.errors import InputError

MOST_ROWS = 200_000
# What an empty cell means. It has no meaning as a lower end.
_EMPTY = {"lower": None, "upper": math.inf, "count": 1, "entry": 0, "truncation": math.inf}
_EITHER = "|"


class GivenRows:
    """The counterpart of `OpenFile`. Rows keep the numbers that messages name them by."""

    def __init__(self, data: LifeData) -> None:
        self._data = data
        self._own = [name for name in _EMPTY if getattr(data, name) is not None]
        cells = [list(map(_written, getattr(data, name).tolist())) for name in self._own]
        causes = [_EITHER.join(sorted(names or ())) for names in data.causes or ()]
        cells += [causes] if causes else []
        cells += [list(map(_written, values.tolist())) for values in data.covariates.values()]
        self._names = [*self._own, *["cause"] * bool(causes), *data.covariates]
        by_number = dict(zip(data.row_numbers.tolist(), zip(*cells, strict=True), strict=True))
        self._rows: list[Row] = [by_number.get(n, ()) for n in range(1, max(by_number) + 1)]

    @staticmethod
    def suit(data: Any) -> bool:
        """Whether it is life data with a number of its own for each row, and plain causes."""
        if not isinstance(data, LifeData) or not 0 < data.lower.size <= MOST_ROWS:
            return False
        numbers = np.unique(data.row_numbers)
        numbered = numbers.size == data.lower.size and 1 <= numbers[0] <= numbers[-1] <= MOST_ROWS
        return bool(numbered) and not any(_EITHER in name for name in data.cause_names)

    def read(self, _: Mapping[str, str], edits: Sequence[Edit]) -> tuple[Reading, Grid]:
        edited, width = EditedRows.of(self._rows, edits), len(self._names)
        used = {n: row for n, row in enumerate(edited.in_use(ragged=False), 1) if any(row)}
        padded, numbers = [row + ("",) * (width - len(row)) for row in used.values()], list(used)
        columns = [
            Column(name, [row[at] for row in padded], numbers, place=at)
            for at, name in enumerate(self._names)
        ]
        data = error = None
        try:
            changed = edited.excluded or edited.changed
            data = self._built(columns, edited.notes()) if changed else self._data
        except InputError as problem:
            error = str(problem)
        reading = Reading(data, "", data.notes if data else (), (), (), (), error)
        return reading, Grid(edited, ["", ""], 0, Table(columns), reading, headed=False)

    def _built(self, columns: list[Column], notes: list[str]) -> LifeData:
        data, rest = self._data, iter(columns)
        given: dict[str, Any] = {name: _numbers(next(rest), _EMPTY[name]) for name in self._own}
        if data.causes:
            split = (map(str.strip, cell.split(_EITHER)) for cell in next(rest).cells)
            given["causes"] = [set(filter(None, names)) or None for names in split]
        given["covariates"] = {
            name: _numbers(column, math.nan) if values.dtype.kind == "f" else column.cells
            for (name, values), column in zip(data.covariates.items(), rest, strict=True)
        }
        if not columns[0].rows:
            raise InputError("There is no data: every row is excluded.")
        return LifeData.from_rows(
            **given, unit=data.unit, notes=(*data.notes, *notes), row_numbers=columns[0].rows
        )


def _written(value: float | str) -> str:
    if isinstance(value, str):
        return value
    return repr(value).removesuffix(".0") if math.isfinite(value) else ""


def _numbers(column: Column, empty: float | None) -> list[float]:
    values = []
    for at, cell in enumerate(column.cells):
        try:
            values.append(float(cell) if cell or empty is None else empty)
        except ValueError:
            column.refuse(at, "is not a number. Write it as 1234.5, or exclude the row.")
    return values
