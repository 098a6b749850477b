"""A4 pages filled from the top down, and drawn with matplotlib so as to need no other library."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from explorer.charts.chart import Chart
from explorer.charts.figure import GRID, INK, MUTED, PLAIN, draw
from explorer.charts.fonts import chart_text, legible, text_width
from explorer.charts.view import Table
from explorer.numerics import progress

# In points.
WIDTH, HEIGHT, MARGIN = 595, 842, 50
TEXT_WIDTH = WIDTH - 2 * MARGIN
_LEADING, _GUTTER = 1.36, 10
_NO_FONT = (
    "Some characters have no font on the machine that made this PDF. The HTML report has them."
)


@dataclass
class Sheet:
    """What is on one page. Places are measured from its lower left corner."""

    #: Text, left, baseline, size, weight and colour.
    lines: list[tuple[str, float, float, float, str, str]] = field(default_factory=list)
    #: Left, bottom, width, height and colour.
    boxes: list[tuple[float, float, float, float, str]] = field(default_factory=list)
    #: Chart, bottom and height.
    charts: list[tuple[Chart, float, float]] = field(default_factory=list)

    def text(self) -> str:
        return " ".join(line[0] for line in self.lines)


def wrapped(text: str, width: float, size: float, weight: str = "normal") -> list[str]:
    """Lines no wider than this. Chinese has no spaces, so a long word breaks anywhere."""
    lines, room = [""], width
    for word in "".join(c if c.isprintable() else " " for c in text).split():
        whole = text_width(word, size, weight) <= width
        for place, piece in enumerate([word] if whole else word):
            joined = " " * (place == 0 and bool(lines[-1])) + piece
            if lines[-1] and text_width(joined, size, weight) > room:
                lines.append("")
                joined, room = piece, width
            lines[-1] += joined
            room -= text_width(joined, size, weight)
    return list(filter(None, lines))


class Sheets:
    """`top` is how far up the last page is still free."""

    def __init__(self) -> None:
        self.pages: list[Sheet] = []
        self.turn()

    def turn(self) -> None:
        self.pages.append(Sheet())
        self.top: float = HEIGHT - MARGIN

    def reserve(self, height: float) -> None:
        if self.top - height < MARGIN:
            self.turn()

    def _write(self, text: str, left: float, size: float, weight: str, color: str) -> None:
        self.pages[-1].lines.append((text, MARGIN + left, self.top - size, size, weight, color))

    def rule(self, color: str = GRID) -> None:
        self.pages[-1].boxes.append((MARGIN, self.top, TEXT_WIDTH, 0.6, color))

    def shade(self, top: float, color: str, wash: str) -> None:
        """A panel with a coloured edge, behind what was written since `top`."""
        for width, fill in ((TEXT_WIDTH, wash), (3, color)):
            self.pages[-1].boxes.append((MARGIN, self.top, width, top - self.top, fill))

    def heading(self, text: str, size: float = 13, keep_with: float = 60) -> None:
        self.top -= 0.6 * size
        self.reserve(keep_with)
        self.paragraph(text, size, "bold")

    def paragraph(
        self,
        text: str,
        size: float = 9.5,
        weight: str = "normal",
        color: str = INK,
        *,
        inset: float = 0,
        bullet: bool = False,
        most: int | None = None,
    ) -> None:
        left = inset + size * bullet
        lines = wrapped(text, TEXT_WIDTH - left - inset, size, weight)
        if most and len(lines) > most:
            lines[most - 1 :] = [lines[most - 1][:-2] + "…"]
        for place, line in enumerate(lines):
            self.reserve(_LEADING * size)
            if bullet and not place:
                self._write("•", inset, size, "normal", color)
            self._write(line, left, size, weight, color)
            self.top -= _LEADING * size
        self.top -= 0.35 * size * bool(lines)

    def chart(self, chart: Chart, height: float, least: float | None = None) -> None:
        """It may shrink to `least`, rather than leave a gap."""
        self.reserve(least or height)
        height = min(height, self.top - MARGIN)
        self.top -= height
        self.pages[-1].charts.append((chart, self.top, height))

    def table(self, table: Table, largest: float = 8.5, keep: float = 200) -> None:
        self.reserve(min(30 + 16 * len(table.rows), keep))
        self.top -= 4
        self.paragraph(table.title, largest + 1.5, "bold")
        size, widths = _column_widths(table, largest)
        header = any(table.header)
        if header:
            self._row(table.header, widths, size, MUTED)
        for row in table.rows:
            self._row(row, widths, size, INK, table.header if header else ())
        self.top -= 6

    def _row(
        self,
        cells: Sequence[str],
        widths: list[float],
        size: float,
        color: str,
        header: Sequence[str] = (),
    ) -> None:
        columns = [
            wrapped(cell, width - _GUTTER + 0.1, size)[:30]
            for cell, width in zip(cells, widths, strict=True)
        ]
        height, pages = max(1, *map(len, columns)), len(self.pages)
        self.reserve(_LEADING * size * height + 4)
        if header and len(self.pages) > pages:
            self._row(header, widths, size, MUTED)
        for line in range(height):
            for column, lines in enumerate(columns):
                if line < len(lines):
                    self._write(lines[line], sum(widths[:column]), size, "normal", color)
            self.top -= _LEADING * size
        self.top -= 2
        self.rule()
        self.top -= 2

    def pdf(self, footer: str, metadata: Mapping[str, str]) -> bytes:
        texts = [footer, *(page.text() for page in self.pages)]
        texts += [chart_text(chart) for page in self.pages for chart, *_ in page.charts]
        buffer, count = io.BytesIO(), len(self.pages)
        footer = "".join(wrapped(footer, TEXT_WIDTH - 70, 7.5)[:1])
        with legible(" ".join(texts)) as complete, PdfPages(buffer, metadata=dict(metadata)) as pdf:
            for done, page in enumerate(self.pages):
                progress.report(done / count, "Drawing the report")
                figure, style = _figure(page), {"size": 7.5, "color": MUTED, **PLAIN}
                figure.text(MARGIN / WIDTH, 0.035, footer if complete else _NO_FONT, **style)
                number = f"{done + 1} of {count}"
                figure.text(1 - MARGIN / WIDTH, 0.035, number, ha="right", **style)
                pdf.savefig(figure)
        return buffer.getvalue()


def _column_widths(table: Table, largest: float) -> tuple[float, list[float]]:
    """The type size, and widths that wrap only the widest columns."""
    needs = [
        max(text_width(text, 1) for text in ["0", *cells, *head.split()])
        for head, *cells in zip(table.header, *table.rows, strict=True)
    ]
    room: float = TEXT_WIDTH - _GUTTER * len(needs)
    size = min(largest, max(6.5, room / sum(min(need, 18) for need in needs)))
    room = max(room, size * len(needs))
    widths = [0.0] * len(needs)
    for left, column in enumerate(sorted(range(len(needs)), key=needs.__getitem__)):
        widths[column] = min(size * needs[column], room / (len(needs) - left))
        room -= widths[column]
    # What is left goes first to headings that would wrap.
    for column, head in enumerate(table.header):
        more = min(max(text_width(head, size) - widths[column], 0), room)
        widths[column], room = widths[column] + more, room - more
    return size, [width + _GUTTER + room / len(needs) for width in widths]


def _figure(page: Sheet) -> Figure:
    figure = Figure(figsize=(WIDTH / 72, HEIGHT / 72))
    for left, bottom, width, height, color in page.boxes:
        corner, extent = (left / WIDTH, bottom / HEIGHT), (width / WIDTH, height / HEIGHT)
        figure.add_artist(Rectangle(corner, *extent, facecolor=color, lw=0, zorder=0))
    for text, left, base, size, weight, color in page.lines:
        place = left / WIDTH, base / HEIGHT
        figure.text(*place, text, size=size, weight=weight, color=color, **PLAIN)
    for chart, bottom, height in page.charts:
        _place(figure, chart, bottom, height)
    return figure


def _place(figure: Figure, chart: Chart, bottom: float, height: float) -> None:
    """Draw a chart, and shrink its axes until its title, legend and labels are in the box too."""
    axes = figure.add_axes((MARGIN / WIDTH, bottom / HEIGHT, TEXT_WIDTH / WIDTH, height / HEIGHT))
    draw(axes, chart)
    inner, scale = axes.get_window_extent(), 72 / figure.dpi
    outer = axes.get_tightbbox(bbox_extra_artists=list(filter(None, [axes.get_legend()]))) or inner
    left = min((inner.x0 - outer.x0) * scale, TEXT_WIDTH / 2)
    below = min((inner.y0 - outer.y0) * scale + 6, height / 3)
    above = min((outer.y1 - inner.y1) * scale + 8, height / 2)
    axes.set_position(
        (
            (MARGIN + left) / WIDTH,
            (bottom + below) / HEIGHT,
            (TEXT_WIDTH - left - 6) / WIDTH,
            (height - below - above) / HEIGHT,
        )
    )
