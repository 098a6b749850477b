"""A report as an A4 PDF, set with matplotlib so that it needs no other library."""

import io
import textwrap
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from explorer.charts.chart import Chart
from explorer.charts.figure import GRID, INK, MUTED, PLAIN, draw
from explorer.charts.view import Table
from explorer.numerics import progress

if TYPE_CHECKING:
    from explorer.charts.report import Report

# In points.
_WIDTH, _HEIGHT, _MARGIN = 595, 842, 56
_TEXT_WIDTH = _WIDTH - 2 * _MARGIN
_CHART_HEIGHT = 262
_LETTER_WIDTH = {"normal": 0.56, "bold": 0.64}
_WARNING = "#8a5a00"


def report_pdf(report: "Report") -> bytes:
    sheets = _Sheets()
    sheets.paragraph(report.title, 17, "bold")
    sheets.paragraph(report.subtitle, color=MUTED)
    for name, view in report.without_repeats().items():
        sheets.heading(name, 80 + _CHART_HEIGHT * bool(view.charts))
        sheets.paragraph(view.headline, 10.5, "bold")
        for finding in view.sentences():
            sheets.paragraph(f"• {finding}")
        for warning in view.warnings:
            sheets.paragraph(f"Warning: {warning}", color=_WARNING)
        for chart in view.charts:
            sheets.chart(chart)
        for table in view.tables:
            sheets.table(table)
        for note in (*view.notes, view.provenance()):
            sheets.paragraph(note, 8.5, color=MUTED)
    sheets.heading("Priors and settings", 120)
    sheets.table(report.settings)

    buffer = io.BytesIO()
    with warnings.catch_warnings(), PdfPages(buffer, metadata={"Title": report.title}) as pdf:
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for done, figure in enumerate(sheets.figures):
            progress.report(done / len(sheets.figures), "Drawing the report")
            figure.text(0.5, 0.035, str(done + 1), size=8, color=MUTED, ha="center")
            pdf.savefig(figure)
    return buffer.getvalue()


class _Sheets:
    """Pages filled from the top down."""

    def __init__(self) -> None:
        self.figures: list[Figure] = []
        self._top = 0.0

    def _reserve(self, height: float) -> None:
        if self._top - height < _MARGIN:
            self.figures.append(Figure(figsize=(_WIDTH / 72, _HEIGHT / 72)))
            self._top = _HEIGHT - _MARGIN

    def _write(self, text: str, left: float, size: float, weight: str, color: str) -> None:
        place = left / _WIDTH, (self._top - size) / _HEIGHT
        self.figures[-1].text(*place, text, size=size, weight=weight, color=color, **PLAIN)

    def heading(self, text: str, keep_with: float) -> None:
        self._top -= 12
        self._reserve(keep_with)
        self.paragraph(text, 13, "bold")

    def paragraph(
        self, text: str, size: float = 9.5, weight: str = "normal", color: str = INK
    ) -> None:
        for line in textwrap.wrap(text, int(_TEXT_WIDTH / size / _LETTER_WIDTH[weight])):
            self._reserve(1.4 * size)
            self._write(line, _MARGIN, size, weight, color)
            self._top -= 1.4 * size
        self._top -= 5 * bool(text)

    def chart(self, chart: Chart) -> None:
        self._reserve(_CHART_HEIGHT)
        self._top -= _CHART_HEIGHT
        indent = max([48, *(5.2 * len(text) + 20 for _, text in chart.y.ticks or ())])
        indent = min(indent, _TEXT_WIDTH / 2)
        left, bottom = (_MARGIN + indent) / _WIDTH, (self._top + 40) / _HEIGHT
        size = (_TEXT_WIDTH - indent) / _WIDTH, (_CHART_HEIGHT - 102) / _HEIGHT
        draw(self.figures[-1].add_axes((left, bottom, *size)), chart)

    def table(self, table: Table) -> None:
        self._reserve(70)
        self._top -= 4
        self.paragraph(table.title, 10, "bold")
        columns = list(zip(table.header, *table.rows, strict=True))
        wanted = [
            2 + min(max(*map(len, [*cells, "", *head.split()]), 4), 44) for head, *cells in columns
        ]
        widths = [_TEXT_WIDTH * letters / sum(wanted) for letters in wanted]
        size = min(8.5, max(6.5, _TEXT_WIDTH / sum(wanted) / 0.62))
        if any(table.header):
            self._row(table.header, widths, size, MUTED)
        for row in table.rows:
            self._row(row, widths, size, INK)
        self._top -= 10

    def _row(self, cells: Sequence[str], widths: list[float], size: float, color: str) -> None:
        wrapped = [
            textwrap.wrap(cell, max(4, int(width / size / 0.6) - 1), max_lines=30)
            for cell, width in zip(cells, widths, strict=True)
        ]
        height = max(1, *map(len, wrapped))
        self._reserve(1.35 * size * height + 5)
        for line in range(height):
            for column, lines in enumerate(wrapped):
                if line < len(lines):
                    self._write(lines[line], _MARGIN + sum(widths[:column]), size, "normal", color)
            self._top -= 1.35 * size
        ends, level = [_MARGIN / _WIDTH, 1 - _MARGIN / _WIDTH], (self._top - 2) / _HEIGHT
        self.figures[-1].add_artist(Line2D(ends, [level, level], color=GRID, linewidth=0.6))
        self._top -= 5
