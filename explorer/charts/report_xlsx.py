"""A report's numbers as a workbook: a sheet per section and per chart, then the settings."""

import re
from collections.abc import Iterator, Sequence

from explorer.charts.report import Report
from explorer.charts.spreadsheet import chart_rows, read_number
from explorer.charts.view import Table, View
from explorer.charts.xlsx import Bold, Cell, Rows, Shown, workbook
from explorer.numerics import progress

_UNITS = ("%", "×", " °C", " eV")
_ESTIMATE = re.compile(r"(.+?) \((.+?) to ([^;]+?)(?:; (.+))?\)")
_FORMS = {
    _ESTIMATE: ("", "lower", "upper", "remark"),
    re.compile(r"(.+?) to (.+)"): ("lower", "upper"),
    re.compile(r"(.+?) ± (.+)"): ("", "±"),
    re.compile(r"(.+?) of (.+)"): ("", "of"),
}


def report_xlsx(report: Report) -> bytes:
    front = report.front()
    sheets: list[tuple[str, Rows]] = [("Summary", _summary(report))]
    sections = report.printed()
    for name, view in sections.items():
        sheets.append((name, _section(view, report.unit)))
    charts = [front.plot, *(chart for view in sections.values() for chart in view.charts)]
    for done, chart in enumerate(dict.fromkeys(filter(None, charts))):
        progress.report(done / len(charts), "Writing the workbook")
        header, *rows = chart_rows(chart)
        heading = [[Bold(chart.title)], list(map(Bold, header))]
        sheets.append((f"Chart {chart.key}", heading + rows))
    record = [[*row] for table in report.record.tables(None) for row in _lines(table)]
    return workbook([*sheets, ("Settings", _settings(report)), ("Record", record)])


def _summary(report: Report) -> Rows:
    front = report.front()
    verdict = front.verdict
    said = {
        "Title": [report.title],
        "Author": [report.author],
        "Date": [report.date],
        "Data": [report.subtitle],
        "Question": [front.question],
        "Verdict": [verdict.outcome, verdict.reason] if verdict else [front.standing],
        "Answer": [front.answer, *front.findings],
        "Warning": front.warnings,
        "Assumption": front.assumptions,
        "Precision": ["Tables are rounded as on the page. Charts and settings are not rounded."],
    }
    rows: list[Sequence[Cell]] = [
        [Bold(name), text] for name, texts in said.items() for text in texts if text
    ]
    return [*rows, [], *(table_rows(front.parameters, report.unit) if front.parameters else [])]


def _section(view: View, unit: str) -> Rows:
    rows: list[Sequence[Cell]] = [[Bold(view.headline)], *([text] for text in view.sentences())]
    rows += [[f"Warning: {warning}"] for warning in view.warnings]
    for table in view.tables:
        rows += [[], *table_rows(table, unit)]
    return [*rows, [], *([note] for note in (*view.notes, view.provenance()))]


def _settings(report: Report) -> Rows:
    numbers = report.numbers or {}
    rows = [
        [*row[:-1], *numbers[place]] if place in numbers else row
        for place, row in enumerate(report.settings.rows)
    ]
    return [[*map(Bold, report.settings.header), Bold("unit")], *rows]  # type: ignore[list-item]


def _lines(table: Table) -> Iterator[Sequence[Cell]]:
    if table.title:
        yield from ([], [Bold(table.title)])
    yield from table.rows


def table_rows(table: Table, unit: str = "") -> Rows:
    """The table with its numbers as numbers, and an interval's ends in columns of their own."""
    units = (*_UNITS, f" {unit}") if unit and '"' not in unit else _UNITS
    columns: list[list[Cell]] = []
    for place, (head, *texts) in enumerate(zip(table.header, *table.rows, strict=True)):
        cells = [_parts(text, units) for text in texts]
        # The first column holds names, such as lot 12, unless it is marked as a quantity.
        if place == 0 and not (
            (unit and head.endswith(f"({unit})")) or all(text.endswith(units) for text in texts)
        ):
            cells = [{"": text} for text in texts]
        for part in ("", "lower", "upper", "±", "of", "remark"):
            if any(part in cell for cell in cells):
                name = ", ".join(filter(None, [head, part]))
                columns.append([Bold(name), *(cell.get(part, "") for cell in cells)])
    return [[Bold(table.title)], *zip(*columns, strict=True)]


def _parts(text: str, units: Sequence[str]) -> dict[str, Cell]:
    """'1,200 (810 to 1,800)' as three numbers. What is not wholly numbers stays as it is."""
    for form, names in _FORMS.items():
        if found := form.fullmatch(text):
            texts = {name: part for name, part in zip(names, found.groups(), strict=True) if part}
            parts = {name: _number(part, units) for name, part in texts.items()}
            words = [part for name, part in parts.items() if name != "remark"]
            if all(isinstance(w, Shown) or re.fullmatch(r"∞|(over|under) .+%", w) for w in words):
                return dict(parts)
    return {"": _number(text, units)}


def _number(text: str, units: Sequence[str]) -> Shown | str:
    unit = next((unit for unit in units if text.endswith(unit)), "")
    digits = text.removesuffix(unit)
    value = read_number(digits)
    if value is None or re.match(r"0\d", digits):
        return text
    places = len(digits.partition("×")[0].partition(".")[2])
    shape = "0.00E+00" if "10" in digits.partition("×")[2] else f"#,##{0:.{places}f}"
    if unit == "%":
        return Shown(float(f"{value / 100:.15g}"), f"{shape}%")
    return Shown(value, f'{shape}"{unit}"' if unit else shape)
