"""Finds the table among a file's rows: below titles, above totals, or as a list of times."""

import re
from itertools import pairwise

from explorer.data.reading import limits
from explorer.data.reading.cells import is_date, is_missing, is_number, is_value, unmarked
from explorer.data.reading.delimited import Row
from explorer.data.reading.dialogue import Dialogue
from explorer.data.reading.table import Column
from explorer.data.reading.text import counted, folded, listed, one_line, quoted, words
from explorer.data.reading.vocabulary import STATES, UNITS, fit, is_heading
from explorer.errors import InputError

_SEARCH_ROWS = 60
_SUMMARY = re.compile(r"(grand |sub ?)?totals?|sum|summe|mean|average|median|count|min|max|stdev")


def find_columns(
    rows: list[Row], separator: str, dialogue: Dialogue, *, lists: bool, framed: bool = False
) -> list[Column]:
    """The table's columns. With `lists`, rows of bare times become one column.

    A DataFrame is `framed`: its first row is the header, and its data starts at row 1.
    """
    numbers = [number for number, row in enumerate(rows, 1 - framed) if any(row) or not number]
    if framed and len(rows[0]) == 1:  # here an empty row is a missing time
        numbers = list(range(len(rows)))
    body = [rows[number - 1 + framed] for number in numbers]
    if not body:
        raise InputError("There is no data: the file is empty.")
    if separator.endswith("space"):
        _uncomment_header(body)
    at = 0 if framed else _header_place(body, numbers, dialogue)
    header = body[at] if at >= 0 else ()
    dialogue.header_row = numbers[at] if at >= 0 else 0
    if separator == "space" and re.search(r"(?i)\b(times|lives|to|of)\b", " ".join(header)):
        header = (" ".join(header),) if fit(" ".join(header), "time") == 2 else header
    if at > 0:
        titles = listed((quoted(" ".join(row)) for row in body[:at]), 3)
        dialogue.note(f"Skipped {counted(at, 'row')} above the header: {titles}.")
    body, numbers = body[at + 1 :], numbers[at + 1 :]
    if header and body and not framed and is_units_row(body[0]):
        units = body[0] + ("",) * len(header)
        header = tuple(
            f"{name} ({unit.strip('()[]')})" if name and not is_missing(unit) else name
            for name, unit in zip(header, units, strict=False)
        )
        dialogue.note(f"Row {numbers[0]} holds the units.")
        body, numbers = body[1:], numbers[1:]
    if numbers and numbers[-1] - numbers[0] + 1 > len(numbers):
        gaps = (n for a, b in pairwise(numbers) if b > a + 1 for n in range(a + 1, b))
        if empty := [number for number in gaps if number not in dialogue.edited_rows]:
            skipped = counted(len(empty), "empty row")
            dialogue.note(f"Skipped {skipped} among the data, from row {empty[0]}.")
    body, numbers = _data_rows(header, body, numbers, dialogue)
    if not body:
        raise InputError("There is no data: the file has no rows below its header.")
    if lists and _is_list(header, body, separator, dialogue):
        cells = [cell for row in body for cell in row if cell]
        limits.check_shape(len(cells))
        places = [n for n, row in zip(numbers, body, strict=True) for cell in row if cell]
        dialogue.note("Read every number as a time.")
        return [Column(one_line(" ".join(header)), cells, places, named=False)]
    return _columns(header, body, numbers, separator, dialogue)


def _uncomment_header(body: list[Row]) -> None:
    """NumPy and gnuplot write the header as the last comment: '# time status'."""
    first = next((at for at, row in enumerate(body) if not row[0].startswith("#")), 0)
    if first and any(map(is_value, body[first])):
        names = tuple(" ".join(body[first - 1]).lstrip("#").split())
        if len(names) == len(body[first]):
            body[first - 1] = names


def _header_place(body: list[Row], numbers: list[int], dialogue: Dialogue) -> int:
    """The header's place among the rows that hold something; -1 if there is none."""
    top = [row[: limits.MAX_COLUMNS] for row in body[:_SEARCH_ROWS]]
    valued = [any(map(is_value, row)) and not row[0].startswith("# ") for row in top]
    likely, best = -1, (-1, 0)
    for at, row in enumerate(top):
        known = sum(map(is_heading, row))
        if _looks_like_data(row, known) or (likely == at - 1 >= 0 and is_units_row(row)):
            continue
        if likely >= 0 and _is_faulty_data(row, top[likely], top[at + 1 : at + 20]):
            continue
        score = (known, sum(map(bool, row)))
        if any(valued[:at]):
            later = any(valued[at + 1 :]) and not all(words(cell) in STATES for cell in row if cell)
            if (known or score[1] > max(map(len, top[:at]))) and later and score > best:
                likely, best = at, score
        elif score >= best or _heads(row, top[at + 1 : at + 2], top[likely], known):
            likely, best = at, score
    doubt = _data_above(top, numbers, likely)
    plain = likely < 0 or (likely == 0 and best[0] and all(valued[1:2]))
    if plain and "header" not in dialogue.answers:
        return likely
    options = {"none": "No header"}
    for number, row in zip(numbers[: max(likely + 5, 10)], top, strict=False):
        options[str(number)] = f"Row {number}: {one_line(' '.join(row), 50)}"
    default = None if doubt else "none" if likely < 0 else str(numbers[likely])
    choice = dialogue.choose("header", "Header row", options, default, doubt)
    return -1 if choice == "none" else numbers.index(int(choice))


def _is_faulty_data(row: Row, header: Row, below: list[Row]) -> bool:
    """Whether a row is data whose time is missing or mistyped: ',F' above '20,S'."""
    if any(fit(cell, "time") for cell in row) or sum(map(is_heading, row)) > 1 + ("" in row):
        return False
    timed = [at for at, cell in enumerate(header) if fit(cell, "time")]
    if sum(map(bool, header)) > 1 and any(
        len(other) <= len(header) and at < len(other) and is_value(other[at])
        for other in below
        for at in timed
    ):
        return True
    return any(
        words(cell) in STATES and words(under) in STATES
        for other in below
        for cell, under in zip(row, other, strict=False)
    )


def _heads(row: Row, below: list[Row], rival: Row, known: int) -> bool:
    """Whether a row sits right on top of the data and fits it better than the title above."""
    if not below or not any(map(is_value, below[0])):
        return False
    width = sum(map(bool, below[0]))
    filled = sum(map(bool, row))
    return (filled == width or bool(known)) and sum(map(bool, rival)) != filled


def _looks_like_data(row: Row, known: int) -> bool:
    cells = [cell for cell in row if cell]
    if all(is_missing(cell) or words(cell) in STATES for cell in cells):
        # 'Failures, Suspensions' and 'In service, Failed' are headers made of status words.
        spelled_out = len(cells) > 1 and all(len(cell) > 4 for cell in cells)
        return not spelled_out and not all(
            fit(c, "failures") + fit(c, "suspensions") for c in cells
        )
    if any(map(is_value, cells)):
        # Components may be numbered: 'time, 1, 2, 3'.
        numbered = cells[1:] == [str(n) for n in range(1, len(cells))]
        return not (numbered and len(cells) > 2 and fit(cells[0], "time"))
    mistyped = any(re.match(r"[-<>~]?\d|#[A-Z/]{3}|(?i:inf(inity)?|nan)$", cell) for cell in cells)
    return mistyped and not any(fit(cell, "time") for cell in cells) and known < 2


def _data_above(top: list[Row], numbers: list[int], header: int) -> str:
    """The doubt, if a row above the header is like the first one below it."""

    def shape(row: Row) -> list[tuple[bool, bool]]:
        return [(is_number(cell), is_date(cell)) for cell in row if cell]

    below = next((row for row in top[header + 1 :] if any(map(is_value, row))), None)
    for number, row in zip(numbers, top[: max(header, 0)], strict=False):
        if below and shape(row) == shape(below) and not row[0].endswith(":"):
            return f"Row {number} looks like data, but row {numbers[header]} looks like the header."
    return ""


def is_units_row(row: Row) -> bool:
    cells = [cell for cell in row if cell]
    is_unit = [folded(cell) in UNITS or cell[0] + cell[-1] in ("()", "[]") for cell in cells]
    if any(map(is_value, cells)) or any(re.match(r"[(\[]\d+[.,; ]", cell) for cell in cells):
        return False
    fillers = sum(cell in ("-", "–", "—") for cell in cells)
    if len(cells) > 1 and not fillers and all(map(is_heading, cells)) and not all(is_unit):
        return False
    states = any(words(cell) in STATES and folded(cell) != "s" for cell in cells)
    short = all(unit or len(cell) < 5 for unit, cell in zip(is_unit, cells, strict=True))
    return fillers == len(cells) or (any(is_unit) and short and not states and cells != ["S"])


def _data_rows(
    header: Row, body: list[Row], numbers: list[int], dialogue: Dialogue
) -> tuple[list[Row], list[int]]:
    """Without comments, repeats of the header and closing totals, each with a note."""
    skipped = {at: "repeats the header" for at, row in enumerate(body) if row == header}
    if any(map(is_value, header)):
        skipped.clear()
    for at, row in enumerate(body):
        if row[0][:2] in ("# ", "##") and row[0].strip("#") and not any(map(is_value, row[1:])):
            skipped[at] = "is a comment"
    for at in range(len(body) - 1, max(0, len(body) - 10), -1):
        label = next((cell for cell in body[at] if cell and not is_number(cell)), "")
        if at not in skipped and not _SUMMARY.fullmatch(words(label)):
            break
        if at not in skipped:
            if any(label in row for row in body[max(0, at - 1000) : at]):
                break
            skipped[at] = f"is a summary ({quoted(label)})"
    if not skipped:
        return body, numbers
    reasons = listed((f"row {numbers[at]} {why}" for at, why in sorted(skipped.items())), 5)
    dialogue.note(f"Skipped {counted(len(skipped), 'row')}: {reasons}.")
    kept = [at for at in range(len(body)) if at not in skipped]
    return [body[at] for at in kept], [numbers[at] for at in kept]


def _is_list(header: Row, body: list[Row], separator: str, dialogue: Dialogue) -> bool:
    """Whether the rows are bare times, several to a line, and not columns."""
    top = [[cell for cell in row[:200] if cell] for row in body[:200]]
    widths = [len(row) for row in top]
    cells = [cell for row in top for cell in row]
    names = [name for name in header if name]
    if max(widths) < 2 or sum(map(is_number, cells)) < 0.8 * len(cells):
        return False
    if names and set(widths) == {len(names) + 1} and _is_printed(body) and _numbered(body):
        return False
    titled = len(names) < 2
    if separator == "space" and not titled and len(names) != widths[0]:
        titled = not any(fit(name, "status") == 2 or fit(name, "count") == 2 for name in names)
    if not titled and dialogue.answers.get("layout") != "list":
        return False
    coded = len(top) > 1 and any(
        {row[at] for row in top if at < len(row)} <= {"-1", "0", "1", "2"}
        for at in range(1, sorted(widths)[len(widths) // 2])
    )
    marked = any(unmarked(cell)[1] for row in top for cell in row[1:])
    flowing = max(widths) > 3 and (len(set(widths)) > 1 or _ascends(top))
    headed = len(names) == 1 and fit(names[0], "time") == 2 and max(widths) > 2
    evident = len(body) == 1 or ((marked or flowing or headed) and not coded)
    answer = dialogue.answers.get("layout")
    if answer is None and {"time", "lower", "failures", "start"} & set(dialogue.answers):
        return False
    if answer == "repairs":
        return evident
    if answer in (
        "times",
        "intervals",
        "ragged",
        "counts",
        "dates",
        "modes",
        "triangle",
        "inspections",
    ):
        return False
    options = {"list": "Every number is a time", "times": "Columns, one of them the time"}
    options["intervals"] = "Columns, two of them the ends of an interval"
    doubt = "Without a header, these numbers could be a list of times or columns of a table."
    return (
        dialogue.choose("layout", "Layout", options, "list" if evident else None, doubt) == "list"
    )


def _ascends(rows: list[list[str]]) -> bool:
    """Whether a full block of times is sorted along its rows or down its columns."""
    for lines in (rows, list(zip(*rows, strict=False))):
        try:
            times = [float(unmarked(c)[0].replace(",", ".")) for line in lines for c in line]
        except ValueError:
            return False
        if all(a <= b for a, b in pairwise(times)) and (lines is rows or len(lines) > 4):
            return True
    return False


def _columns(
    header: Row, body: list[Row], numbers: list[int], separator: str, dialogue: Dialogue
) -> list[Column]:
    widths, aligned = set(map(len, body)), True
    if header and separator:
        if _has_stray_separators(header, body, widths, separator):
            header, body = tuple(filter(None, header)), [tuple(filter(None, row)) for row in body]
            widths, aligned = {len(header)}, False
            dialogue.note("Ignored stray separators: every row has one value for each heading.")
        elif (
            widths == {len(header) + 1}
            and _numbered(body)
            and (len(header) > 1 or _is_printed(body))
        ):
            header = ("row", *header)  # R and pandas write no heading over the row names
    spaced = separator.endswith("space")
    expected = len(header) or len(body[0])
    if separator and widths != {expected} and (header or spaced):
        for number, row in zip(numbers, body, strict=True):
            if any(row[expected:]) or (spaced and len(row) < expected):
                mend = "Separate the cells by commas or tabs." if spaced else "Quote or remove "
                mend += "a separator within a cell." * (not spaced)
                raise InputError(
                    f"Row {number} has {counted(len(row), 'cell')} where {expected} are "
                    f"expected: {quoted(' '.join(row))}. {mend}"
                )
    width = max(len(header), *widths)
    limits.check_shape(len(body), width)
    if widths != {width}:
        body = [row + ("",) * (width - len(row)) for row in body]
    columns: list[Column] = []
    taken: set[str] = set()
    for at in range(width):
        heading = one_line(header[at], 200) if at < len(header) else ""
        cells = [row[at] for row in body]
        if heading or any(cells):
            name = heading or f"column {at + 1}"
            while name in taken:
                name += f" ({at + 1})"
            taken.add(name)
            place = at if aligned else None
            columns.append(Column(name, cells, numbers, named=bool(heading), place=place))
    return columns


def _has_stray_separators(header: Row, body: list[Row], widths: set[int], separator: str) -> bool:
    """Whether extra tabs only line the cells up, so that dropping them leaves full rows."""
    filled = len(header) - header.count("")
    misaligned = separator == "tab" and (
        any(any(row[len(header) :]) for row in body)
        or (bool(header[0] and header[-1]) and max(widths) < len(header))
    )
    if not (misaligned or ("" in header and len(widths) > 1)):
        return False
    if any(len(row) - row.count("") != filled for row in body):
        return False
    return misaligned or len({tuple(at for at, cell in enumerate(row) if cell) for row in body}) > 1


def _is_printed(body: list[Row]) -> bool:
    return len(body) > 2 and body[0][0] == "0"


def _numbered(body: list[Row]) -> bool:
    """Whether the first cells are row numbers, from 0 or from 1."""
    numbers = [int(row[0]) for row in body if row[0].isdecimal() and len(row[0]) < 10]
    if len(numbers) < len(body) or numbers[0] > 1:
        return False
    return all(a < b for a, b in pairwise(numbers)) and numbers[-1] <= len(body)
