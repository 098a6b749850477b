"""Fonts for users' names in scripts that matplotlib's own font lacks, such as Chinese."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any
from unicodedata import east_asian_width

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from explorer.charts.chart import Chart
from explorer.charts.figure import chart_bytes
from explorer.charts.layout import Layout

_FAMILY = "DejaVu Sans"
_PLAIN_NAMES = ("sans", "hei", "gothic", "meiryo", "pingfang")
# These draw a box or a colour picture for a character, not its letter.
_NO_LETTERS = ("lastresort", "emoji", "blank")


@cache
def _own_font(weight: str = "normal") -> FT2Font:
    name = "DejaVuSans-Bold.ttf" if weight == "bold" else "DejaVuSans.ttf"
    font = FT2Font(str(Path(matplotlib.get_data_path(), "fonts", "ttf", name)))
    font.set_size(100, 72)
    return font


@cache
def _advance(letter: str, weight: str) -> float:
    font = _own_font(weight)
    if east_asian_width(letter) in "WF" or not font.get_char_index(ord(letter)):
        return 1.0
    return float(font.load_char(ord(letter)).linearHoriAdvance) / 65536 / 100


def text_width(text: str, size: float, weight: str = "normal") -> float:
    """In points."""
    return size * sum(_advance(letter, weight) for letter in text)


def _installed() -> list[str]:
    """Plain fonts first. The disk is asked, since matplotlib's list may be older than a font."""

    def order(path: str) -> tuple[bool, bool, int, str]:
        name = Path(path).name.lower()
        styled = any(word in name for word in ("bold", "black", "thin", "light", "italic", "mono"))
        return styled, not any(word in name for word in _PLAIN_NAMES), len(name), name

    paths = font_manager.findSystemFonts()
    return sorted((p for p in paths if not any(w in p.lower() for w in _NO_LETTERS)), key=order)


def fallbacks(text: str) -> tuple[list[str], bool]:
    """The families that this text needs beside the usual one, and whether they draw all of it."""
    codes = {ord(letter) for letter in set(text) if letter.isprintable()}
    missing = {code for code in codes if not _own_font().get_char_index(code)}
    covers = {}
    for path in _installed() if missing else ():
        with suppress(OSError, RuntimeError):
            font = FT2Font(path)
            if font.scalable and (drawn := set(filter(font.get_char_index, missing))):
                covers[path, font.family_name] = drawn
                if drawn == missing:
                    break
    families = []
    for path, family in sorted(covers, key=lambda each: -len(covers[each])):
        if covers[path, family] & missing:
            if all(known.fname != path for known in font_manager.fontManager.ttflist):
                font_manager.fontManager.addfont(path)
            families.append(family)
            missing -= covers[path, family]
    return families, not missing


@contextmanager
def legible(text: str) -> Iterator[bool]:
    """Figures made and saved inside can draw this text. Yields False if the fonts fall short."""
    families, complete = fallbacks(text)
    chosen: Any = {"font.family": [_FAMILY, *families]}
    if not complete:  # An SVG can leave its text to the reader's fonts.
        chosen = {"font.family": [_FAMILY, *families, "sans-serif"], "svg.fonttype": "none"}

    def worth_logging(record: logging.LogRecord) -> bool:
        return "font weight" not in record.getMessage()  # Many such fonts have no bold.

    log = logging.getLogger(font_manager.__name__)
    log.addFilter(worth_logging)
    try:
        with matplotlib.rc_context(chosen), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            yield complete
    finally:
        log.removeFilter(worth_logging)


def chart_text(chart: Chart) -> str:
    """Every word that a chart draws."""
    ticks = [text for axis in (chart.x, chart.y) for _, text in axis.ticks or ()]
    marks = [mark.label + getattr(mark, "text", "") for mark in chart.marks]
    return " ".join([chart.title, chart.x.label, chart.y.label, *ticks, *marks])


def picture(chart: Chart | Layout, kind: str) -> bytes:
    """The chart as a "png", "svg" or "pdf" file, in fonts that can draw its names."""
    with legible(chart_text(chart.chart if isinstance(chart, Layout) else chart)):
        return chart_bytes(chart, kind)
