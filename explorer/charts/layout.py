"""From marks to the few shapes that a renderer has to place."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np

from explorer.charts import chart as marks
from explorer.charts.chart import Chart, Mark
from explorer.charts.scales import Limits, backward, fit_limits, forward, ticks
from explorer.errors import InputError
from explorer.numerics.arrays import Array

_TICKS_ACROSS, _TICKS_UP = 6, 5
_MOST_TICKS = 30
_GHOST_OPACITY = 0.4
_GAP = np.full((1, 2), np.nan)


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
    #: The limits of x and y before a zoom.
    whole: tuple[Limits, Limits] | None = None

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

    def shares(self, *shapes: Shape) -> Array:
        """The shapes' x and y, from 0 to 1 across the plot, with infinities brought near."""
        places = np.empty((2, sum(shape.x.size for shape in shapes)))
        limits = self.x_limits, self.y_limits
        for row, name, (low, high), (start, end) in zip(
            places, "xy", limits, self.whole or limits, strict=True
        ):
            np.concatenate([(), *(getattr(shape, name) for shape in shapes)], out=row)
            np.maximum(row, start - 20 * (end - start), out=row)
            np.minimum(row, start + 20 * (end - start), out=row)
            row -= low
            row /= high - low
        return places

    def values(self, shape: Shape) -> tuple[Array, Array]:
        """The same in the units of the axes."""
        (left, right), (bottom, top), (x, y) = self.x_limits, self.y_limits, self.shares(shape)
        return (
            backward(self.chart.x.scale, left + x * (right - left)),
            backward(self.chart.y.scale, bottom + y * (top - bottom)),
        )


def lay_out(chart: Chart, previous: Layout | None = None, dragging: bool = False) -> Layout:
    """Shapes and limits. Given the chart's previous layout, the axes stay put if they can."""
    if previous and previous.chart is chart:
        shapes = previous.shapes
    else:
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


def zoomed(layout: Layout, zoom: Mapping[str, Any] | None) -> Layout:
    """The part that the browser shows: "limits" and "ticks" for "x" and "y", or None for all."""
    whole = layout.x_limits, layout.y_limits
    try:
        for name in "xy":
            if not zoom or not (view := zoom.get(name)):
                continue
            low, high = map(float, view["limits"])
            if not -np.inf < low < high < np.inf:
                raise ValueError("The limits are not in order.")
            changes: dict[str, Any] = {f"{name}_limits": (low, high)}
            if view.get("ticks"):
                shown = tuple((float(v), str(text)[:40]) for v, text in view["ticks"][:_MOST_TICKS])
                axis: Any = replace(getattr(layout.chart, name), ticks=shown)
                changes["chart"] = replace(layout.chart, **{name: axis})
            layout = replace(layout, **changes, whole=whole)
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError("This zoom cannot be drawn. Reset it and try again.") from None
    return layout


def _shapes(mark: Mark, chart: Chart) -> list[Shape]:
    def shape(kind: str, x: Any, y: Any, **style: Any) -> Shape:
        across, up = forward(chart.x.scale, x).ravel(), forward(chart.y.scale, y).ravel()
        if across.size != up.size:
            raise ValueError(f"A mark of {chart.key!r} has {across.size} x but {up.size} y.")
        return Shape(kind, across, up, mark, style)

    def flat(*columns: Any) -> list[Array]:
        arrays = [np.asarray(column, dtype=float).ravel() for column in columns]
        size = max(array.size for array in arrays) if all(array.size for array in arrays) else 0
        return [array.repeat(size) if array.size == 1 else array for array in arrays]

    match mark:
        case marks.Line():
            line = shape("line", mark.x, mark.y, width=mark.width, dash=mark.dash, read="curve")
            if not mark.fill or mark.ghost or not line.x.size:
                return [line]
            floor = [0.0 if chart.y.scale == "linear" else -np.inf] * 2
            outline = (
                np.concatenate([line.x, line.x[-1:], line.x[:1]]),
                np.concatenate([line.y, floor]),
            )
            return [Shape("area", *outline, mark, {"opacity": 0.15}), line]
        case marks.Steps():
            x, y = np.repeat(mark.x, 2)[1:], np.repeat(mark.y, 2)[:-1]
            return [shape("line", x, y, width=mark.width, dash=mark.dash, read="curve")]
        case marks.Band():
            x, low, high = flat(mark.x, mark.low, mark.high)
            outline = np.concatenate([x, x[::-1]]), np.concatenate([low, high[::-1]])
            return [shape("band", *outline, opacity=0.17, read="band")]
        case marks.Points():
            style: dict[str, Any] = {"symbol": mark.symbol, "size": mark.size, "read": "points"}
            x, y = flat(mark.x, mark.y)
            if mark.rows is not None and not mark.ghost:
                style["rows"] = _row_numbers(mark.rows, x.size)
            return [shape("points", x, y, **style)]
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


def _row_numbers(rows: Any, points: int) -> list[int | None]:
    """None for a point that stands for no single row: its number is missing or below 1."""
    numbers = np.asarray(rows, dtype=float).ravel().tolist()
    if len(numbers) != points:
        raise ValueError(f"{points} points have {len(numbers)} rows.")
    return [int(number) if number >= 1 else None for number in numbers]


def _contours(mark: marks.Contours, chart: Chart) -> list[Shape]:
    import contourpy

    x, y = forward(chart.x.scale, mark.x), forward(chart.y.scale, mark.y)
    z = np.asarray(mark.z, dtype=float)
    holes = ~np.isfinite(z)
    # `contour_generator` would spend longer on masked arrays than on the tracing.
    tracer = contourpy.SerialContourGenerator(
        np.broadcast_to(x, z.shape),
        np.broadcast_to(y[:, None], z.shape),
        z,
        holes if holes.any() else None,  # type: ignore[arg-type]
        corner_mask=True,
        line_type=contourpy.LineType.Separate,
        fill_type=contourpy.FillType.OuterOffset,
        quad_as_tri=False,
        z_interp=contourpy.ZInterp.Linear,
    )

    def joined(kind: str, pieces: list[Any], **style: Any) -> Shape:
        across, up = np.concatenate([_GAP, *(part for p in pieces for part in (p, _GAP))]).T
        return Shape(kind, across, up, mark, style)

    shapes = []
    for level in mark.levels if mark.fill and not mark.ghost else ():
        regions: Any = tracer.filled(level, np.inf)
        rings = [
            points[start:end]
            for points, offsets in zip(*regions, strict=True)
            for start, end in pairwise(offsets)
        ]
        shapes.append(joined("area", rings, opacity=0.13))
    lines = [line for level in mark.levels for line in tracer.lines(level)]
    return [*shapes, joined("line", lines, width=1.5, dash=mark.dash)]
