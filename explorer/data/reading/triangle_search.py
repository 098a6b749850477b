"""Finds a table of shipments and returns among a file's rows, whichever way round it lies.

Its header is made of dates or numbers, so the usual search for a header would take it for data.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

from explorer.data.reading import limits
from explorer.data.reading.cells import is_missing, is_number, is_value
from explorer.data.reading.delimited import Row
from explorer.data.reading.dialogue import Dialogue
from explorer.data.reading.languages import english
from explorer.data.reading.periods import period_of
from explorer.data.reading.structure import is_units_row
from explorer.data.reading.table import Column
from explorer.data.reading.text import counted, folded, listed, one_line, quoted
from explorer.data.reading.vocabulary import fit, unit_of
from explorer.errors import InputError

_SEARCH_ROWS, MOST_ROWS = 20, 2_000
_SOLD = re.compile(r"\b(ship\w*|sold|sales?|produced|production|built|installed|deliver\w+)\b")
_AMOUNT = re.compile(r"\b(qty|quantity|units|volume|population|size|count|in service)\b|^n$")
_WHEN = re.compile(r"\b(month|week|quarter|year|day|period|date|cohort|lot|batch|age|mis)s?\b")
_RETURNS = re.compile(r"\b(return|claim|fail|remain|surviv|rate|percent|share|cost)")
_TOTAL = re.compile(
    r"(grand )?(totals?|sum|all|summe)( (of )?(return|claim|failure)\w*)?|return(s|ed)"
)


class Cell(NamedTuple):
    text: str
    row: int
    heading: str


@dataclass(eq=False)
class Cells(Column):
    """Cells from several columns, each of which knows its own."""

    headings: Sequence[str] = ()

    @classmethod
    def of(cls, cells: Sequence[Cell], name: str = "") -> "Cells":
        texts, rows, headings = zip(*cells, strict=True) if cells else ((), (), ())
        return cls(name, texts, rows, True, headings)

    def where(self, at: int) -> str:
        heading = self.headings[at]
        place = heading if heading.startswith("column ") else f"column {quoted(heading)}"
        return f"Row {self.rows[at]}, {place}" if self.rows[at] else f"The heading of {place}"


@dataclass
class Triangle:
    """`returns` and `totals` run cohort by cohort. Without labels, `cohorts` is empty."""

    cohorts: Cells
    periods: Cells
    shipped: Cells
    returns: Cells
    totals: Cells
    by_column: bool
    titles: str
    #: The file's columns, for a preview.
    columns: list[Column] = field(default_factory=list)


def find_triangle(rows: list[Row], dialogue: Dialogue, *, first: int = 1) -> Triangle | None:
    """The table, if the rows hold one. `first` is the number of the first row."""
    answers = dialogue.answers
    other_columns = {"time", "lower", "failures", "start", "machine"} & set(answers)
    wanted = folded(answers.get("layout", "")) == "triangle"
    if not wanted and ("layout" in answers or (other_columns and not dialogue.lenient)):
        return None
    lines = [(n, row) for n, row in enumerate(rows[:MOST_ROWS], first) if any(row)]
    lines = [(n, row) for n, row in lines if not row[0].startswith("# ")]
    wanted = wanted or (not dialogue.lenient and "shipped" in answers)
    for at, (number, header) in enumerate(lines[:-1][:_SEARCH_ROWS]):
        chosen = answers.get("header", str(number)) == str(number)
        if len(header) < 2 or not (chosen or dialogue.lenient):
            continue
        if at and _is_data(lines[at - 1][1]):
            break
        if triangle := _below(lines, at, dialogue, wanted):
            if len(rows) > MOST_ROWS and any(map(any, rows[MOST_ROWS:])):
                raise InputError(f"A table of returns may have {MOST_ROWS:,} rows at most.")
            if "header" in answers:
                dialogue.offer("header", "Header row", {str(number): f"Row {number}"}, str(number))
            if at:
                titles = listed((quoted(" ".join(row)) for _, row in lines[:at]), 3)
                dialogue.note(f"Skipped {counted(at, 'row')} above the header: {titles}.")
            return triangle
    return None


def _is_data(row: Row) -> bool:
    """Not a title, nor a row of years above the months."""
    numbers = [cell for cell in row if is_number(cell) and not re.fullmatch(r"(19|20)\d\d", cell)]
    return len(numbers) > 2


def _below(
    lines: list[tuple[int, Row]], at: int, dialogue: Dialogue, wanted: bool
) -> Triangle | None:
    number, header = lines[at]
    body = [(n, row) for n, row in lines[at + 1 :] if row != header]
    if body and is_units_row(body[0][1]) and not _is_shipments(body[0][1][0]):
        body = body[1:]
    across = sum(period_of(cell) is not None for cell in header[: limits.MAX_COLUMNS])
    if across < 2 - wanted and not any(_is_shipments(row[0]) for _, row in body[:2] + body[-3:]):
        return None
    width = max(len(header), *(len(row) for _, row in body), 0)
    limits.check_shape(len(body), width)
    # A heading merged over two rows is held by the upper one.
    above = lines[at - 1][1] if at and sum(map(bool, lines[at - 1][1])) > 1 else ()
    pairs = zip_longest(header, above[:width], [""] * width, fillvalue="")
    header = tuple(own or upper * (not is_value(upper)) for own, upper, _ in pairs)
    names = [one_line(cell, 200) or f"column {n}" for n, cell in enumerate(header, 1)]
    grid = [
        [Cell(text, n, name) for text, name in zip_longest(row, names, fillvalue="")]
        for n, row in [(number, header), *body]
    ]
    down = [line for line in zip(*grid, strict=True) if any(cell.text for cell in line)]
    grid = [list(line) for line in zip(*down, strict=True)]
    titles = " ".join(" ".join(row) for _, row in lines[:at])
    for by_column in (False, True):
        turned = [list(line) for line in _labelled(down)] if by_column else grid
        if triangle := _by_cohort(turned, dialogue, wanted, by_column, titles):
            triangle.columns = [Cells.of(line[1:], line[0].heading) for line in down]
            return triangle
    return None


def _labelled(down: list[tuple[Cell, ...]]) -> list[tuple[Cell, ...]]:
    """Minitab heads each column 'Shipped 2010', with the shipment and then its returns by age."""
    if not all(_SOLD.search(english(line[0].text)) and period_of(line[0].text) for line in down):
        return down
    labels = ["", "Shipped", *(f"age {age}" for age in range(1, len(down[0]) - 1))]
    return [
        tuple(cell._replace(text=text) for cell, text in zip(down[0], labels, strict=False)),
        *down,
    ]


def _is_shipments(heading: str) -> int:
    """2 if the heading surely names the units shipped, 1 if it may."""
    name = english(heading)
    if _RETURNS.search(name) or "%" in heading or period_of(heading):
        return 0
    if _WHEN.search(name) and not re.search(r"\b(qty|quantity|units|number|per|this)\b", name):
        return 0
    return 2 if _SOLD.search(name) else int(bool(_AMOUNT.search(name)))


def _is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(english(label)))


def _by_cohort(
    grid: list[list[Cell]], dialogue: Dialogue, wanted: bool, by_column: bool, titles: str
) -> Triangle | None:
    """The table, if its first line heads periods and each further line is a cohort."""
    head = [cell.text for cell in grid[0]]
    timed = [at for at, text in enumerate(head) if period_of(text)]
    if len(timed) < 2 - wanted or len(grid) < 2:
        return None
    # A label amid the periods that is none is mistyped, and is reported as such.
    timed = [at for at in range(timed[0], timed[-1] + 1) if not _is_total(head[at])]
    others = [at for at in range(len(head)) if at not in timed]
    sums = [line for line in grid[1:] if any(_is_total(line[at].text) for at in others)]
    body = [line for line in grid[1:] if line not in sums]
    lines = {at: Cells.of([line[at] for line in body], head[at]) for at in others}
    if not body or any(_tells_of_lives(head[at]) for at in others if at):
        return None
    if any(is_value(head[at]) for at in others) or not _mostly_counts(body, timed):
        return None
    sure = {at: _is_shipments(head[at]) * lines[at].holds_numbers for at in others}
    label = max(others, key=lambda at: _label_score(lines[at]) * (not sure[at]), default=0)
    cohorts = lines[label] if others and _label_score(lines[label]) and not sure[label] else None
    amounts = [
        at
        for at in others
        if lines[at] is not cohorts and lines[at].holds_numbers
        if sure[at]
        or not (_RETURNS.search(english(head[at])) or _is_total(head[at]) or "%" in head[at])
    ]
    top = max((sure[at] for at in amounts), default=0)
    calendars = [_is_calendar([head[at] for at in timed]), cohorts and _is_calendar(cohorts.cells)]
    stepped = bool(cohorts and _label_score(cohorts) > 2 and not by_column)
    # Without a heading that says "shipped", five-digit times could pass for spreadsheet dates.
    spelled = not is_number(head[timed[0]])
    signs = top + sum(map(bool, calendars)) * (top > 0 or spelled) + stepped * (top == 1)
    if not amounts or not (wanted or signs >= 2):
        return None
    options = {head[at] or grid[0][at].heading: at for at in amounts}
    likely = [name for name, at in options.items() if sure[at] == top]
    name = likely[0]
    if len(options) > 1 or "shipped" in dialogue.answers:
        doubt = f"The units shipped could be in {listed(map(quoted, likely))}."
        default = name if len(likely) == 1 else None
        name = dialogue.choose("shipped", "Units shipped", {n: n for n in options}, default, doubt)
    totals = [at for at in others if _is_total(head[at]) and lines[at].holds_numbers]
    unused = [at for at in others if lines[at] is not cohorts and at != options[name]]
    if left := [head[at] or grid[0][at].heading for at in unused] + [
        next(line[at].text for at in others if _is_total(line[at].text)) for line in sums
    ]:
        dialogue.note(f"Rows and columns not used: {listed(map(quoted, dict.fromkeys(left)))}.")
    corner = cohorts.name if cohorts else ""
    return Triangle(
        Cells.of([line[label] for line in body] if cohorts else [], "" if by_column else corner),
        Cells.of([grid[0][at] for at in timed], corner if by_column else ""),
        lines[options[name]],
        Cells.of([line[at] for line in body for at in timed]),
        lines[totals[-1]] if totals else Cells.of([]),
        by_column,
        f"{titles} {corner}",
    )


def _mostly_counts(body: list[list[Cell]], timed: list[int]) -> bool:
    filled = [line[at].text for line in body[:50] for at in timed if not is_missing(line[at].text)]
    return sum(map(is_number, filled)) >= len(filled) / 2


def _tells_of_lives(heading: str) -> bool:
    return fit(heading, "status") == 2 or (fit(heading, "time") == 2 and not unit_of(heading))


def _is_calendar(labels: Sequence[str]) -> bool:
    periods = [period_of(label) for label in labels]
    return sum(bool(p and p.kind != "numbered") for p in periods) > len(labels) / 2


def _label_score(line: Cells) -> float:
    """How well a line names the cohorts: by the calendar, by numbers in order, or by any name."""
    filled = [cell for cell in line.cells if not is_missing(cell)]
    name = english(line.name)
    if not filled or _is_total(line.name) or (_RETURNS.search(name) and line.holds_numbers):
        return 0
    if _is_calendar(filled) and (_WHEN.search(name) or not line.holds_numbers or not name):
        return 4 - line.holds_numbers / 2  # the month, where a year stands beside it
    if all(map(period_of, filled)) and (_WHEN.search(name) or not name or line.counts_rows):
        return 3
    return 1 + bool(_WHEN.search(name)) if not line.holds_numbers or _WHEN.search(name) else 0
