"""From a table of shipments and returns to life data."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from explorer.data.life import LifeData
from explorer.data.reading import dates
from explorer.data.reading.cells import Stored, is_missing, narrow
from explorer.data.reading.dialogue import Dialogue
from explorer.data.reading.numbers import Numbers
from explorer.data.reading.periods import Axis, period_of, read_axes
from explorer.data.reading.text import counted, one_line, quoted
from explorer.data.reading.triangle_ages import Ages, Grid, place_ages
from explorer.data.reading.triangle_search import Cell, Cells, Triangle
from explorer.data.warranty import COHORT, MAX_AGE, MAX_COHORTS, warranty_data, with_convention
from explorer.errors import InputError
from explorer.numerics.arrays import Array

NEEDS = (
    "This is not a table of shipments and returns. It needs a row for each shipment, a column "
    "'Shipped', and a column of returns for each month or age; or the same turned on its side."
)
_CONVENTIONS = {
    "interval": "A failure at some time in that period, as in Minitab",
    "exact": "A failure at the very end of that period, as in Weibull++",
}
# So many counts in a row that never fall may be running totals.
_SUSPECT_RISES = 12


def triangle_data(triangle: Triangle, separator: str, dialogue: Dialogue) -> LifeData:
    size, width = len(triangle.shipped.cells), len(triangle.periods.cells)
    if size > MAX_COHORTS or width > MAX_AGE:
        raise InputError(
            f"The table has {size:,} shipments and {width:,} periods; the limits are "
            f"{MAX_COHORTS} and {MAX_AGE}. Use longer periods."
        )
    if separator.endswith("space") and "" in triangle.returns.cells:
        _check_spaced(triangle)
    shipped, counts, totals = _counts(triangle, separator, dialogue)
    grid, order = _in_order(triangle, counts, dialogue)
    ages = place_ages(grid, dialogue)
    shipped = shipped[order]
    grid.refuse(
        np.diff(np.nancumsum(grid.counts, axis=1) > shipped[:, None], prepend=False),
        "takes the returns above the units shipped. Mend the counts: each is one period's "
        "returns, not a running total.",
    )
    _check_totals(triangle, counts, totals, dialogue)
    spans = zip(grid.counts, ages.first, ages.stop, strict=True)
    returns = [row[first:stop] for row, first, stop in spans]
    _note_counts(returns, dialogue)
    unit = one_line(dialogue.text("unit", "Unit of time", ages.unit) or "", 40)
    labels = _labels(grid.labels) or [str(n + 1) for n in range(size)]
    data = warranty_data(shipped, map(np.nan_to_num, returns), cohorts=labels, unit=unit)
    line = "column" if triangle.by_column else "row"
    dialogue.note(
        f"Read a table of warranty returns with a {line} for each shipment: "
        f"{counted(size, 'cohort')}, {int(shipped.sum()):,} units shipped, "
        f"{counted(int(np.nansum(counts)), 'return')}."
    )
    rows = _row_numbers(data, labels, grid, ages, np.asarray(triangle.shipped.rows)[order])
    return _by_convention(data.replace(row_numbers=rows), dialogue)


def _check_spaced(triangle: Triangle) -> None:
    """Spaces cannot mark an empty cell, so only a corner that lies after the counts is safe."""
    period = period_of(triangle.periods.cells[0])
    corner_first = period and period.kind != "numbered" and not triangle.by_column
    if corner_first or not period_of(triangle.columns[-1].name):
        triangle.returns.refuse(
            triangle.returns.cells.index(""),
            "may stand anywhere in its row, since spaces separate the cells. Write 0 or - in the "
            "empty cells, or separate the cells by commas or tabs.",
        )


def _counts(triangle: Triangle, separator: str, dialogue: Dialogue) -> tuple[Array, Array, Array]:
    """The units shipped; the returns by cohort and period, NaN where empty; the stated totals."""
    shipped, returns = triangle.shipped, triangle.returns
    if not any("." in cell or "," in cell for cell in returns.distinct):
        # Beside whole numbers, '1,200' and '1.200' are both 1200.
        grouped = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")
        whole = [
            re.sub("[.,]", "", c) if grouped.fullmatch(narrow(c)) and type(c) is not Stored else c
            for c in shipped.cells
        ]
        shipped = replace(shipped, cells=whole)
    numbers = Numbers([shipped, returns], separator, dialogue)
    sizes = numbers.counts(shipped)
    numbers.counts(returns, blank_is_zero=True)
    try:
        totals = numbers.values(triangle.totals) if triangle.totals.cells else np.empty(0)
    except InputError:
        totals = np.empty(0)
    return sizes, numbers.values(returns).reshape(sizes.size, -1), totals


def _in_order(triangle: Triangle, counts: Array, dialogue: Dialogue) -> tuple[Grid, Array]:
    """Oldest first, and without the empty periods at the end; and the order of the cohorts."""
    cohorts, periods = read_axes([triangle.cohorts, triangle.periods], dialogue)
    if periods is None:
        raise InputError(NEEDS, "layout")
    triangle.cohorts.refuse_any(
        np.array([is_missing(cell) for cell in triangle.cohorts.cells], bool),
        "names no shipment. Give its month, or remove it.",
    )
    down, across = (
        _order(cohorts, triangle.cohorts, len(counts)),
        _order(periods, triangle.periods, 0),
    )
    filled = np.flatnonzero(~np.isnan(counts[:, across]).all(axis=0))
    if not filled.size:
        raise InputError("The table has no count of returns. Write 0 where none came back.")
    if unseen := across.size - int(filled[-1]) - 1:
        last = quoted(triangle.periods.cells[across[filled[-1]]])
        dialogue.note(f"Left out {counted(unseen, 'empty period')} after {last}, as not yet seen.")
        across = across[:-unseen]
    grid = Grid(
        counts[np.ix_(down, across)],
        np.arange(counts.size).reshape(counts.shape)[np.ix_(down, across)],
        triangle.returns,
        _taken(triangle.cohorts, down),
        _taken(triangle.periods, across),
        cohorts and replace(cohorts, at=cohorts.at[down]),
        replace(periods, at=periods.at[across]),
        triangle.titles,
    )
    return grid, down


def _order(axis: Axis | None, labels: Cells, size: int) -> Array:
    if axis is None:
        return np.arange(size)
    again = np.ones(axis.at.size, bool)
    again[np.unique(axis.at, return_index=True)[1]] = False
    labels.refuse_any(again, "repeats a period. Add their counts together, or mend the label.")
    return np.argsort(axis.at)


def _taken(cells: Cells, places: Array) -> Cells:
    whole = [Cell(*each) for each in zip(cells.cells, cells.rows, cells.headings, strict=True)]
    return Cells.of([whole[at] for at in places] if whole else [], cells.name)


def _labels(cells: Cells) -> list[str]:
    """As written, but a spreadsheet's number as its date, and a second January as 'Jan (2)'."""
    uses: Counter[str] = Counter()
    labels = []
    for cell in cells.cells:
        day = dates.parse(cell, "ymd") if re.fullmatch(r"\d{5}|.* 00:00:00", cell) else None
        label = dates.iso(day) if day else one_line(cell, 60)
        uses[label] += 1
        labels.append(label if uses[label] == 1 else f"{label} ({uses[label]})")
    return labels


def _check_totals(triangle: Triangle, counts: Array, totals: Array, dialogue: Dialogue) -> None:
    running = "Give each period's own returns, not running totals."
    if re.search(r"\bcum(ul\w*)?\b", triangle.titles.lower()):
        raise InputError(f"The table is headed as cumulative. {running}")
    if not totals.size:
        return
    wrong = ~np.isnan(totals) & (totals != np.nansum(counts, axis=1))
    if wrong.any():
        if (np.nan_to_num(totals) == np.nan_to_num(counts).max(axis=1)).all():
            problem = f"is the cohort's last count, and not the sum of its counts. {running}"
            triangle.totals.refuse(int(np.argmax(wrong)), problem)
        at = int(np.argmax(wrong))
        dialogue.note(
            f"{triangle.totals.where(at)}: the total is {totals[at]:g}, but the returns add up to "
            f"{np.nansum(counts[at]):g}. The single counts are used."
        )


def _note_counts(returns: list[Array], dialogue: Dialogue) -> None:
    if empty := sum(int(np.isnan(row).sum()) for row in returns):
        dialogue.note(f"Read {counted(empty, 'empty cell')} among the returns as 0.")
    rises = np.concatenate([np.diff(np.trim_zeros(np.nan_to_num(row), "f")) for row in returns])
    if rises.size >= _SUSPECT_RISES and (rises >= 0).all():
        dialogue.note(
            "No cohort's count ever falls. Each is read as one period's returns; if they are "
            "running totals, replace them by their differences."
        )


def _row_numbers(data: LifeData, labels: list[str], grid: Grid, ages: Ages, own: Array) -> Array:
    """The file's row of each count. Survivors have that of their shipment."""
    place = {label: at for at, label in enumerate(labels)}
    cohort = np.array([place[label] for label in data.covariates[COHORT]])
    period = np.where(data.is_suspension, 0, ages.first[cohort] + data.lower).astype(int)
    of_cell = np.asarray(grid.cells.rows)[grid.places[cohort, period]]
    return np.where(data.is_suspension, own[cohort], of_cell)


def _by_convention(data: LifeData, dialogue: Dialogue) -> LifeData:
    ages = dialogue.choose("ages", "A return in a period is", _CONVENTIONS, "interval", "")
    if ages == "exact":
        dialogue.note(
            "Ages are exact, as in Weibull++: a return in a cohort's k-th period failed at the "
            "age k. Set the option ages to 'interval' for Minitab's convention."
        )
    else:
        dialogue.note(
            "Ages are intervals, as in Minitab: a return in a cohort's k-th period failed between "
            "the ages k − 1 and k. Set the option ages to 'exact' for the convention of Weibull++."
        )
    return with_convention(data, ages)
