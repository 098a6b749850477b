"""From text to rows of cells."""

import csv
import io
import re
from collections.abc import Iterator

from explorer.data.reading import limits
from explorer.data.reading.cells import is_number, is_value
from explorer.data.reading.dialogue import Dialogue
from explorer.data.reading.literals import as_table
from explorer.data.reading.text import cleaned, quoted, words
from explorer.data.reading.vocabulary import STATES, fit, is_heading
from explorer.errors import InputError

Row = tuple[str, ...]

_CHARACTERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ","}
_LABELS = {
    "tab": "Tabs",
    "semicolon": "Semicolons",
    "bar": "Bars (|)",
    "comma": "Commas",
    "space": "Spaces",
    "wide-space": "Two or more spaces",
    "none": "None: one value to a line",
}
_SAMPLE_LINES = 120
_DECORATION = re.compile(r"^(?:```.*|~~~.*|(?=[-=+|: \t]*$)(?=.*[-=]{3}).*)$", re.MULTILINE)
_SPACED_CELL = re.compile(r'"([^"]*)"|([^ \t]+)')
_LIST_GAP = re.compile(r"[,;]?[ \t]+|;|,$|(?<=\+),")


class UnclosedQuote(InputError):
    """A quotation mark that leaves the cells in doubt from its row on."""

    text, separator = "", "comma"

    @staticmethod
    def words(row: int) -> str:
        return (
            f'Row {row}: a quotation mark (") is not closed where its cell ends, or '
            "the cell is far too long. Close or remove the mark."
        )

    def line_by_line(self) -> tuple[list[Row], list[int]]:
        """A row for each line, so that it can be shown and mended; and the faulty ones' numbers."""
        mark, rows, faulty = _CHARACTERS[self.separator], list[Row](), []
        for number, line in enumerate(self.text.split("\n"), 1):
            cells = line.split(mark)
            if '"' in line:
                try:
                    (cells,) = csv.reader(
                        [line], delimiter=mark, skipinitialspace=True, strict=True
                    )
                except csv.Error:
                    faulty.append(number)
            rows.append(tuple(map(str.strip, cells)))
        return rows, faulty


def split_text(text: str, dialogue: Dialogue) -> tuple[list[Row], str]:
    """The rows, one for each line or CSV record so that they keep their numbers; the separator."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    limits.check_shape(text.count("\n") - 1)
    if re.match(r'\s*(<[?!a-zA-Z]|[{\[]\s*["{\[])', text[:1000]):
        raise InputError("This is HTML, XML or JSON, not a table. Save the data as CSV or xlsx.")
    text = as_table(cleaned(text))
    if not text.isascii():  # a no-break space separates, unless it groups thousands
        text = re.sub(r"(?<!\d)\xa0|\xa0(?!\d{3}(?!\d))|\u3000", " ", text)
    if text.rstrip().endswith(" columns]"):  # the last line of a printed DataFrame
        text = re.sub(r"\n\[\d+ rows x \d+ columns\]\s*$", "", text)
    if any(mark in text for mark in ("```", "~~~", "---", "===")):
        text = _DECORATION.sub("", text)
    likely: str | None
    if declared := re.match(r'"?sep=([\t;|,])"?[\t;|,]*\n', text):
        likely = next(name for name, mark in _CHARACTERS.items() if mark == declared[1])
        text, doubt = text[declared.end() - 1 :], ""
    else:
        likely, doubt = _likely_separator(text)
    if likely == "none" and "separator" not in dialogue.answers and not re.search("[,; ]", text):
        separator = "none"
    else:
        separator = dialogue.choose("separator", "Cells are separated by", _LABELS, likely, doubt)
    gaps = text.count(_CHARACTERS[separator]) if separator in _CHARACTERS else 0
    if separator.endswith("space") and len(text) > 2 * limits.MAX_CELLS:
        gaps = sum(len(text[at : at + 10**6].split()) for at in range(0, len(text), 10**6))
    if gaps > limits.MAX_CELLS:
        raise InputError(f"The table has more than the limit of {limits.MAX_CELLS:,} cells.")
    return list(_rows(text, separator, strict=True)), separator


def _rows(text: str, separator: str, *, strict: bool) -> Iterator[Row]:
    if separator in _CHARACTERS:
        yield from _records(text, _CHARACTERS[separator], strict)
        return
    for line in map(str.strip, text.split("\n")):
        if separator == "none" or line.startswith("# "):
            yield (line[1:-1].strip() if line[:1] == line[-1:] == '"' else line,)
        elif separator == "wide-space":
            yield tuple(re.split(r"[ \t]{2,}|\t", line))
        elif '"' in line:
            yield tuple(inside.strip() or bare for inside, bare in _SPACED_CELL.findall(line))
        elif line.isascii() and "," not in line and ";" not in line and " +" not in line:
            yield tuple(line.split())
        else:
            yield tuple(filter(None, _LIST_GAP.split(re.sub(r"(?<=\d) \+(?!\d)", "+", line))))


def _records(text: str, mark: str, strict: bool) -> Iterator[Row]:
    has_quotes = '"' in text
    if has_quotes:
        text = re.sub(rf'" +(?=[{mark}]|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=True, strict=strict)
    number = 0
    try:
        for number, record in enumerate(reader, 1):
            if strict and has_quotes and _swallows_rows(record, mark):
                number -= 1
                raise csv.Error
            yield tuple(map(str.strip, record))
    except csv.Error:
        if strict:
            fault = UnclosedQuote(UnclosedQuote.words(number + 1))
            fault.text = text
            fault.separator = next(name for name, sign in _CHARACTERS.items() if sign == mark)
            raise fault from None


def _swallows_rows(record: list[str], mark: str) -> bool:
    """Whether two stray quotation marks have made one cell of several rows."""
    return any(
        cell.count(mark) >= len(record) - 1
        and any(is_number(part.strip()) for part in cell.replace("\n", mark).split(mark))
        for cell in record
        if "\n" in cell
    )


def _likely_separator(text: str) -> tuple[str | None, str]:
    """The separator that leaves most of the text in cells that make sense, or the doubt."""
    lines = [line[:2000].strip(" ") for line in text.lstrip()[:200_000].split("\n") if line.strip()]
    lines = [line for line in lines if not line.startswith("# ")][:_SAMPLE_LINES]
    sample = "\n".join(lines)
    marks = _CHARACTERS | {"wide-space": "  ", "space": " "}
    names = [name for name, mark in marks.items() if mark in sample]
    split = {name: list(_rows(sample, name, strict=False)) for name in ["none", *names]}
    if "space" not in split and names:  # a list may mix tabs, semicolons and commas
        split["space"] = list(_rows(sample, "space", strict=False))
    body = [line for line in lines if is_number(line.strip().strip('"'))]
    other = [line for line in lines if not is_number(line.strip().strip('"'))]
    if body and len(other) < len(lines) and not any(re.match(r'[\s",;|]*\d', x) for x in other):
        return _one_to_a_line(body, lines)
    best = max(split, key=lambda name: _sense(split[name], name))
    if (
        best == "comma"
        and re.search(r"[\d+],? +\d", sample)
        and all(is_number(cell) for cell in split["space"][-1])
    ):
        inner = [cell for row in split["space"] for cell in row if "," in cell and is_number(cell)]
        if inner and any(len(row) > 1 and set(row) & set(inner) for row in split["space"]):
            if all(re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d+)?\+?", cell) for cell in inner):
                return "space", ""
            if not _is_table(split["comma"]):
                return None, f"{quoted(inner[0])} could be one number or several cells."
    # A table keeps its separator even if spaces would split some cell into words that make sense.
    if best in ("space", "wide-space"):
        for name in _CHARACTERS:
            if name in split and _is_table(split[name]):
                return name, ""
        if "wide-space" in split and _is_table(split["wide-space"]):
            return "wide-space", ""
    return best, ""


def _one_to_a_line(body: list[str], lines: list[str]) -> tuple[str | None, str]:
    """Each line is a number, but '10,1' and '1 234' could as well be two cells."""
    heading = lines[lines.index(body[0]) - 1] if lines[0] != body[0] else ""
    body = [line.strip() for line in body]
    inner = [line for line in body if re.search(r"\d[, ]\d", line) and line[0] != '"']
    if not inner:
        return "none", ""
    name, mark = ("space", " ") if any(" " in line for line in inner) else ("comma", ",")
    parts = [part for part in heading.split(mark) if part.strip()]
    widths = {len(line.split(mark)) for line in body}
    if len(parts) > 1 and widths == {len(parts)} and (mark == "," or fit(heading, "time") < 2):
        return name, ""
    if mark == "," and len(parts) > 1 and all(map(is_heading, parts)):
        return name, ""
    lengths = {len(part) for line in body for part in line.rstrip("+").split(mark)}
    if (lengths == {3} and max(widths) > 2) or (
        len(body) == 1 and (mark == " " or 2 not in widths)
    ):
        return name, ""
    if len(parts) == 1 or mark == " ":
        titled = is_heading(heading) and (1 in widths or (mark == "," and not _coded(body)))
        if titled and (mark == "," or lengths != {3}):
            return "none", ""
    return None, f"{quoted(inner[0])} could be one number or several cells."


def _coded(lines: list[str]) -> bool:
    return all(re.search(r",[012]$", line) for line in lines)


def _sense(rows: list[Row], separator: str) -> float:
    """Letters and digits in cells that make sense; headings count only in a row of their own."""
    total = 0
    for row in rows:
        has_values = any(map(is_value, row))
        for cell in row:
            if is_value(cell) or words(cell) in STATES:
                total += sum(map(str.isalnum, cell))
            elif not has_values and not re.search(r"[\t;|,]", cell) and is_heading(cell):
                total += 1
    return total + 0.5 * (separator in _CHARACTERS and _is_table(rows))


def _is_table(rows: list[Row]) -> bool:
    """Whether the rows end in a block of one width that has a heading and a column of values."""
    width = len(rows[-1]) if rows else 0
    block = [row for row in rows if len(row) == width]
    headings = [row for row in block if not any(map(is_value, row))]
    if width < 2 or not headings:
        return False
    if len(block) < 0.6 * len(rows) and not any(sum(map(is_heading, r)) > 1 for r in headings):
        return False
    body = block[block.index(headings[-1]) + 1 :] or block
    return any(sum(map(is_value, cells)) >= len(body) / 2 for cells in zip(*body, strict=True))
