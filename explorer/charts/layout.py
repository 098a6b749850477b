"""From marks to the few shapes that a renderer has to place."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from explorer.charts import chart as marks
from explorer.charts.chart import Chart, Mark
from explorer.charts.scales import Limits, backward, fit_limits, forward, ticks
from explorer.numerics.arrays import Array

_TICKS_ACROSS, _TICKS_UP = 6, 5
_GHOST_OPACITY = 0.4


@dataclass(frozen=True)
class Shape:
    """Coordinates are after the axes' transforms.

    "line" and "area" join their points, and NaN starts a new piece. "band" runs out along its
    lower edge and back along its upper one. "bars" and "box" hold pairs of opposite corners.
    """

    kind: str
    x: Array
    y: Array
    mark: Mark
    style: dict[str, Any] = field(default_factory=dict)

    @property
    def opacity(self) -> float:
        return self.style.get("opacity", 1.0) * (_GHOST_OPACITY if self.mark.ghost else 1)


@dataclass(frozen=True)
class Layout:
    chart: Chart
    shapes: list[Shape]
    x_limits: Limits
    y_limits: Limits

    @property
    def x_ticks(self) -> tuple[tuple[float, str], ...]:
        return ticks(self.chart.x, self.x_limits, _TICKS_ACROSS)

    @property
    def y_ticks(self) -> tuple[tuple[float, str], ...]:
        return ticks(self.chart.y, self.y_limits, _TICKS_UP)

    def legend(self) -> list[Shape]:
        """The last shape of each label, in the order of the marks."""
        listed = [shape for shape in self.shapes if shape.mark.label and not shape.mark.ghost]
        return list({shape.mark.label: shape for shape in listed}.values())

    def shares(self, shape: Shape) -> tuple[Array, Array]:
        """A shape's coordinates from 0 to 1 across the plot, with infinities brought near."""
        (left, right), (bottom, top) = self.x_limits, self.y_limits
        with np.errstate(over="ignore"):
            x, y = (shape.x - left) / (right - left), (shape.y - bottom) / (top - bottom)
        return np.minimum(np.maximum(x, -20), 20), np.minimum(np.maximum(y, -20), 20)

    def values(self, shape: Shape) -> tuple[Array, Array]:
        """The same in the units of the axes."""
        (left, right), (bottom, top), (x, y) = self.x_limits, self.y_limits, self.shares(shape)
        return (
            backward(self.chart.x.scale, left + x * (right - left)),
            backward(self.chart.y.scale, bottom + y * (top - bottom)),
        )


def lay_out(chart: Chart, previous: Layout | None = None, dragging: bool = False) -> Layout:
    """Shapes and limits. Given the chart's previous layout, the axes stay put if they can."""
    shapes = [shape for mark in chart.marks for shape in _shapes(mark, chart)]
    fitted = [shape for shape in shapes if shape.mark.fit]
    old_x = old_y = None
    if previous and (previous.chart.x.label, previous.chart.x.scale) == (
        chart.x.label,
        chart.x.scale,
    ):
        old_x = previous.x_limits
        if (previous.chart.y.label, previous.chart.y.scale) == (chart.y.label, chart.y.scale):
            old_y = previous.y_limits
    loose = any(shape.kind in ("points", "bars", "box", "text") for shape in fitted)
    loose |= any(isinstance(mark, marks.Contours) for mark in chart.marks)
    x_limits = fit_limits(chart.x, [s.x for s in fitted], 0.03 * loose, old_x, dragging)
    y_limits = fit_limits(chart.y, [s.y for s in fitted], 0.08, old_y, dragging)
    return Layout(chart, shapes, x_limits, y_limits)


def _shapes(mark: Mark, chart: Chart) -> list[Shape]:
    def shape(kind: str, x: Any, y: Any, **style: Any) -> Shape:
        across, up = forward(chart.x.scale, x).ravel(), forward(chart.y.scale, y).ravel()
        if across.size != up.size:
            raise ValueError(f"A mark of {chart.key!r} has {across.size} x but {up.size} y.")
        return Shape(kind, across, up, mark, style)

    def flat(*columns: Any) -> list[Array]:
        return [np.ravel(column) for column in np.broadcast_arrays(*columns)]

    match mark:
        case marks.Line():
            x, y = np.ravel(mark.x), np.ravel(mark.y)
            line = shape("line", x, y, width=mark.width, dash=mark.dash, read="curve")
            if not mark.fill or mark.ghost or not x.size:
                return [line]
            outline = np.concatenate([x, x[[-1, 0]]]), np.concatenate([y, [0, 0]])
            return [shape("area", *outline, opacity=0.15), line]
        case marks.Steps():
            x, y = np.repeat(mark.x, 2)[1:], np.repeat(mark.y, 2)[:-1]
            return [shape("line", x, y, width=mark.width, dash=mark.dash, read="curve")]
        case marks.Band():
            x, low, high = flat(mark.x, mark.low, mark.high)
            outline = np.concatenate([x, x[::-1]]), np.concatenate([low, high[::-1]])
            return [shape("band", *outline, opacity=0.17, read="band")]
        case marks.Points():
            style = {"symbol": mark.symbol, "size": mark.size, "read": "points"}
            return [shape("points", *flat(mark.x, mark.y), **style)]
        case marks.Bars():
            at, length, base, thickness = flat(mark.at, mark.length, mark.base, mark.thickness)
            across = np.column_stack([at - thickness / 2, at + thickness / 2])
            along = np.column_stack([base, base + length])
            x, y = (along, across) if mark.horizontal else (across, along)
            return [shape("bars", x, y, opacity=0.85, read="rows" if mark.horizontal else "bars")]
        case marks.Rule():
            place = forward(getattr(chart, mark.axis).scale, [mark.value] * 2)
            edges = np.array([-np.inf, np.inf])
            x, y = (place, edges) if mark.axis == "x" else (edges, place)
            return [Shape("line", x, y, mark, {"width": 1.4, "dash": mark.dash})]
        case marks.Label():
            return [shape("text", mark.x, mark.y, text=mark.text, anchor=mark.anchor)]
        case marks.Box():
            sides = np.array([-0.5, 0.5])
            box = shape("box", mark.x + mark.width * sides, mark.y + mark.height * sides)
            return [box, shape("text", mark.x, mark.y, text=mark.text, anchor="middle", ink=True)]
        case marks.Contours():
            return _contours(mark, chart)
    raise TypeError(f"{type(mark).__name__} is not a mark.")


def _contours(mark: marks.Contours, chart: Chart) -> list[Shape]:
    from contourpy import contour_generator

    x, y = forward(chart.x.scale, mark.x), forward(chart.y.scale, mark.y)
    tracer = contour_generator(
        x, y, np.asarray(mark.z), line_type="ChunkCombinedNan", fill_type="ChunkCombinedOffset"
    )
    gap = np.full((1, 2), np.nan)
    shapes, lines = [], [gap]
    for level in mark.levels:
        traced: Any = tracer.lines(level)[0][0]
        lines += [] if traced is None else [traced, gap]
        if mark.fill and not mark.ghost:
            filled: Any = tracer.filled(level, np.inf)
            if (points := filled[0][0]) is not None:
                rings = np.insert(points, filled[1][0][1:].astype(int), np.nan, axis=0)
                shapes.append(Shape("area", rings[:, 0], rings[:, 1], mark, {"opacity": 0.13}))
    across, up = np.concatenate(lines).T
    return [*shapes, Shape("line", across, up, mark, {"width": 1.5, "dash": mark.dash})]
