"""Charts and tables as plain data. `Chart.figure()` draws one with matplotlib."""

from explorer.charts.chart import (
    Axis,
    Band,
    Bars,
    Box,
    Chart,
    Contours,
    Label,
    Line,
    Points,
    Rule,
    Steps,
)
from explorer.charts.view import Link, Table, View

__all__ = [
    "Axis",
    "Band",
    "Bars",
    "Box",
    "Chart",
    "Contours",
    "Label",
    "Line",
    "Link",
    "Points",
    "Rule",
    "Steps",
    "Table",
    "View",
]
