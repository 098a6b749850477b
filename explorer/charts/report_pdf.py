"""A report as an A4 PDF: exactly one page for a manager, then the appendix."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace

from explorer.charts.figure import INK, MUTED
from explorer.charts.palette import PALETTE
from explorer.charts.report import OUTCOME_COLORS, Front, Report
from explorer.charts.sheets import MARGIN, Sheets
from explorer.charts.view import View

# In points.
_LEAST_CHART, _CHART_HEIGHT = 190, 230
_LEAST_PLOT, _MOST_PLOT = 230, 340
_WARNING = "#7a4f00"
_NO_VERDICT = PALETTE["posterior"][0], "#f4f3fa"


def report_pdf(report: Report) -> bytes:
    metadata = {"Title": report.title} | ({"Author": report.author} if report.author else {})
    return lay_out_report(report).pdf(report.title, metadata)


def lay_out_report(report: Report) -> Sheets:
    whole = report.front()
    drafts = list(_shorter(whole))

    def tried(draft: tuple[Front, float]) -> Sheets:
        return _page_one(report, *draft, _LEAST_PLOT, _left_over(whole, draft[0]))

    fullest = bisect_left(drafts, True, hi=len(drafts) - 1, key=lambda d: len(tried(d).pages) == 1)
    front, size = drafts[fullest]
    rest, spare = _left_over(whole, front), tried(drafts[fullest]).top - MARGIN - 1
    height = min(_LEAST_PLOT + max(spare, 0), _MOST_PLOT)
    sheets = _page_one(report, front, size, height, rest)
    sheets.turn()
    sheets.paragraph("Appendix", 17, "bold")
    continued = {"Continued from page one": rest} if rest else {}
    for name, view in (continued | report.appendix()).items():
        _section(sheets, name, view)
    if report.settings.rows:
        sheets.heading("Priors and settings", keep_with=230)
        sheets.table(report.settings)
    sheets.heading("The data and the software", keep_with=140)
    for table in report.record.tables():
        sheets.table(table)
    return sheets


def _shorter(front: Front) -> Iterator[tuple[Front, float]]:
    """Page one and its type size, with less and less on it. The warnings are the last to go."""
    yield from ((front, size) for size in (9.5, 9, 8.5))
    for part, kept in (
        ("findings", 2), ("rows", 6), ("assumptions", 4), ("findings", 0), ("rows", 2),
        ("assumptions", 1), ("warnings", 3), ("rows", 0), ("assumptions", 0), ("warnings", 0),
    ):  # fmt: skip
        if part != "rows":
            for count in range(min(len(getattr(front, part)) - 1, 30), kept - 1, -1):
                front = replace(front, **{part: getattr(front, part)[:count]})
                yield front, 8.5
        elif table := front.parameters:
            for count in range(min(len(table.rows) - 1, 30), kept - 1, -1):
                fewer = replace(table, rows=table.rows[:count]) if count else None
                front = replace(front, parameters=fewer)
                yield front, 8.5


def _left_over(whole: Front, front: Front) -> View | None:
    if front is whole:
        return None
    cut = whole.parameters if front.parameters is not whole.parameters else None
    return View(
        "",
        tables=[cut] if cut else [],
        findings=[
            *whole.findings[len(front.findings) :],
            *whole.assumptions[len(front.assumptions) :],
        ],
        warnings=whole.warnings[len(front.warnings) :],
    )


def _page_one(report: Report, front: Front, size: float, plot: float, rest: View | None) -> Sheets:
    sheets = Sheets()
    sheets.paragraph(report.title, 17 if len(report.title) < 90 else 12, "bold", most=5)
    sheets.paragraph(report.byline(), size, most=3)
    sheets.paragraph(report.subtitle, size, color=MUTED, most=3)
    sheets.top -= 4
    _answer(sheets, front, size)
    for finding in front.findings:
        sheets.paragraph(finding, size, bullet=True)
    if front.plot:
        sheets.chart(front.plot, plot)
    if front.parameters:
        sheets.table(front.parameters, size - 0.5, keep=0)
    if front.warnings or front.assumptions:
        sheets.heading("Assumptions and warnings", size + 1, keep_with=0)
    for warning in front.warnings:
        sheets.paragraph(f"Warning: {warning}", size - 0.5, color=_WARNING, bullet=True)
    for assumption in front.assumptions:
        sheets.paragraph(assumption, size - 0.5, bullet=True)
    if rest:
        what = "More warnings follow" if rest.warnings else "Continued"
        sheets.paragraph(f"{what} on page 2.", size - 0.5, "bold", MUTED)
    return sheets


def _answer(sheets: Sheets, front: Front, size: float) -> None:
    top, verdict = sheets.top, front.verdict
    color, wash = OUTCOME_COLORS[verdict.outcome] if verdict else _NO_VERDICT

    def say(text: str, size: float, weight: str = "normal", color: str = INK) -> None:
        sheets.paragraph(text, size, weight, color, inset=12, most=6)

    sheets.top -= 7
    say(front.question, size + 1.5)
    if verdict:
        say(verdict.outcome.capitalize(), 17, "bold", color)
        say(verdict.reason, size + 0.5, "bold")
    say(front.answer, size + 0.5, "normal" if verdict else "bold")
    say(front.standing, size, color=MUTED)
    sheets.top -= 3
    sheets.shade(top, color, wash)
    sheets.top -= 7


def _section(sheets: Sheets, name: str, view: View) -> None:
    sheets.heading(name, keep_with=280 if view.tables or view.charts else 70)
    sheets.paragraph(view.headline, 10, "bold")
    for finding in view.sentences():
        sheets.paragraph(finding, 9, bullet=True)
    for warning in view.warnings:
        sheets.paragraph(f"Warning: {warning}", 9, color=_WARNING)
    for table in view.tables:
        sheets.table(replace(table, title="") if table.title == name else table)
    for chart in view.charts:
        sheets.chart(chart, _CHART_HEIGHT, _LEAST_CHART)
    for note in (*view.notes, view.provenance()):
        sheets.paragraph(note, 8.5, color=MUTED)
