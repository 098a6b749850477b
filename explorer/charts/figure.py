"""The matplotlib renderer, for exports, reports and static notebooks."""

import io
import textwrap
import warnings
from functools import partial
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from explorer.charts.chart import Chart
from explorer.charts.layout import Layout, Shape, lay_out
from explorer.charts.palette import PALETTE
from explorer.charts.scales import PAPERS, backward, forward

INK, MUTED, GRID = "#1c2330", "#566070", "#e4e7ec"
# Dollar signs in a user's names must not start mathtext.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}

_SYMBOLS = {"dot": "o", "ring": "o", "cross": "x", "diamond": "D"}
_ANCHORS = {"start": "left", "middle": "center", "end": "right"}
_POINTS_PER_PIXEL = 0.75


def chart_figure(chart: Chart | Layout) -> Figure:
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    draw(figure.add_subplot(), chart)
    return figure


def chart_bytes(chart: Chart | Layout, kind: str, dpi: int = 200) -> bytes:
    """The chart as a "png", "svg" or "pdf" file."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        chart_figure(chart).savefig(buffer, format=kind, dpi=dpi)
    return buffer.getvalue()


def draw(axes: Axes, chart: Chart | Layout) -> None:
    """Draw onto existing axes, in the units of the data."""
    layout = chart if isinstance(chart, Layout) else lay_out(chart)
    _draw_axes(axes, layout)
    artists = {id(shape): _draw_shape(axes, layout, shape) for shape in layout.shapes}
    for order, artist in enumerate(artists.values()):
        artist.set_zorder(2 + order / len(artists))
    entries = layout.legend()
    columns = 3 if sum(len(shape.mark.label) for shape in entries[:3]) < 60 else 2
    rows = -(-len(entries) // columns)
    title = textwrap.fill(layout.chart.title, 70, max_lines=2)
    axes.set_title(title, loc="left", size=11, weight="bold", color=INK, pad=8 + 14 * rows, **PLAIN)
    if entries:
        legend = axes.legend(
            [artists[id(shape)] for shape in entries],
            ["label"] * len(entries),
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=columns,
            frameon=False,
            fontsize=8.5,
            borderaxespad=0.1,
            columnspacing=1.2,
        )
        for text, shape in zip(legend.get_texts(), entries, strict=True):
            label = " ".join(shape.mark.label.split())
            text.set(text=label if len(label) < 48 else label[:46] + "…", color=INK, **PLAIN)


def _draw_axes(axes: Axes, layout: Layout) -> None:
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set(color=MUTED, visible=bool(layout.chart.x.label or layout.x_ticks))
    axes.tick_params(colors=MUTED, labelsize=8.5, length=0)
    axes.set_axisbelow(True)
    axes.grid(color=GRID, linewidth=0.7)
    for name in "xy":
        axis, marks = getattr(layout.chart, name), getattr(layout, f"{name}_ticks")
        if axis.scale != "linear":
            functions = partial(forward, axis.scale), partial(backward, axis.scale)
            getattr(axes, f"set_{name}scale")("function", functions=functions)
        side = getattr(axes, f"{name}axis")
        side.set_ticks([value for value, _ in marks], [text for _, text in marks], **PLAIN)
        side.set_label_text(axis.label, color=MUTED, size=9.5, **PLAIN)
        limits = backward(axis.scale, getattr(layout, f"{name}_limits"))
        getattr(axes, f"set_{name}lim")(*limits)


def _draw_shape(axes: Axes, layout: Layout, shape: Shape) -> Artist:
    x, y = layout.values(shape)
    if layout.chart.y.scale in PAPERS:
        y = np.clip(y, 1e-300, 1 - 1e-16)  # 0 and 1 are infinitely far, and would not be drawn.
    style, color, alpha = shape.style, PALETTE[shape.mark.color][0], shape.opacity
    if shape.kind == "line":
        width = style["width"] * _POINTS_PER_PIXEL
        return axes.plot(x, y, color=color, alpha=alpha, lw=width, ls=style["dash"])[0]
    if shape.kind == "points":
        face = "none" if style["symbol"] == "ring" else color
        size, symbol = 2 * style["size"] * _POINTS_PER_PIXEL, _SYMBOLS[style["symbol"]]
        return axes.plot(x, y, symbol, color=color, alpha=alpha, ms=size, mfc=face)[0]
    if shape.kind == "text":
        ink, anchor = INK if style.get("ink") else color, _ANCHORS[style["anchor"]]
        return axes.text(
            x[0], y[0], style["text"], color=ink, ha=anchor, va="center", clip_on=True, **PLAIN
        )
    if shape.kind in ("bars", "box"):
        corners = np.dstack([x.reshape(-1, 2)[:, [0, 1, 1, 0]], y.reshape(-1, 2)[:, [0, 0, 1, 1]]])
        face, edge = ("white", color) if shape.kind == "box" else (color, "none")
        boxes = PolyCollection(list(corners), facecolor=face, edgecolor=edge, lw=1.5, alpha=alpha)
        return axes.add_collection(boxes, autolim=False)
    drawn = ~np.isnan(x + y)
    codes = np.where(np.r_[False, drawn][:-1], Path.LINETO, Path.MOVETO)
    outline = Path(np.column_stack([x, y])[drawn], codes[drawn])
    patch = PathPatch(outline, facecolor=color, alpha=alpha, lw=0, in_layout=False)
    return axes.add_artist(patch)
