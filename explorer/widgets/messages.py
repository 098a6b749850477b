"""The messages that carry a page's declaration and its views to the browser."""

from dataclasses import asdict
from functools import lru_cache
from typing import Any

import numpy as np

from explorer.charts.chart import Axis
from explorer.charts.layout import Layout
from explorer.charts.scales import PAPERS, Limits, forward
from explorer.charts.view import View
from explorer.widgets import stored
from explorer.widgets.controls import Choice, Control, Group
from explorer.widgets.page import Page

_CONTROL_FIELDS = (
    "name", "label", "help", "low", "high", "step", "log", "integer", "unit", "play", "lines",
    "placeholder",
)  # fmt: skip


def page_message(page: Page) -> dict[str, Any]:
    def control(item: Control) -> dict[str, Any]:
        fields = {name: getattr(item, name) for name in _CONTROL_FIELDS if hasattr(item, name)}
        options = list(item.options.items()) if isinstance(item, Choice) else []
        return fields | {"kind": type(item).__name__.lower(), "options": options}

    def group(item: Group) -> dict[str, Any]:
        controls = [control(each) for each in item.controls]
        return {
            "title": item.title,
            "color": item.color,
            "folded": item.folded,
            "controls": controls,
        }

    return asdict(page.about) | {
        "tabs": list(page.tabs.items()),
        "groups": [group(each) for each in sorted(page.groups, key=lambda each: each.place)],
        "takes": page.takes,
    }


def view_message(view: View, layouts: list[Layout]) -> tuple[dict[str, Any], bytes]:
    """The view as JSON, and a float32 buffer of every x and then every y, each from 0 to 1."""
    arrays, charts, offset = [np.empty((2, 0))], [], 0
    for layout in layouts:
        shapes, in_legend = [], set(map(id, layout.legend()))
        for shape in layout.shapes:
            mark, size = shape.mark, shape.x.size
            shapes.append(
                shape.style
                | {"kind": shape.kind, "at": offset, "n": size, "opacity": shape.opacity}
                | {"color": mark.color, "label": mark.label, "ghost": mark.ghost}
                | {"legend": id(shape) in in_legend}
            )
            offset += size
        arrays.append(layout.shares(*layout.shapes))
        chart = layout.chart
        charts.append(
            {
                "key": chart.key,
                "title": chart.title,
                "alt": chart.description(),
                "wide": chart.wide,
                "tall": chart.tall,
                "x": _axis(chart.x, layout.x_limits, layout.x_ticks),
                "y": _axis(chart.y, layout.y_limits, layout.y_ticks),
                "shapes": shapes,
            }
        )
    message = {
        "headline": view.headline,
        "verdict": vars(view.verdict) if view.verdict else None,
        "findings": list(view.findings),
        "warnings": list(view.warnings),
        "notes": [note for note in (*view.notes, view.provenance()) if note],
        "links": [[link.label, link.page, stored.query(link.settings)] for link in view.links],
        "offers": [[offer.text, offer.label, offer.page] for offer in view.offers],
        "tables": [vars(table) for table in view.tables],
        "charts": charts,
    }
    return message, np.concatenate(arrays, axis=1, dtype=np.float32).tobytes()


@lru_cache(maxsize=64)
def _axis(axis: Axis, limits: Limits, ticks: tuple[tuple[float, str], ...]) -> dict[str, Any]:
    places = forward(axis.scale, [value for value, _ in ticks])
    shares = ((places - limits[0]) / (limits[1] - limits[0])).round(5).tolist()
    return {
        "label": axis.label,
        "scale": axis.scale,
        "percent": axis.percent or axis.scale in PAPERS,
        "named": axis.ticks is not None,
        "integer": axis.integer,
        "limits": limits,
        "ticks": [[share, text] for share, (_, text) in zip(shares, ticks, strict=True)],
    }
