"""A chart as plain data: two axes and some marks."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Literal

from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Scale = Literal["linear", "log", "weibull", "probit", "logit", "frechet"]
Dash = Literal["solid", "dashed", "dotted"]


@dataclass(frozen=True)
class Axis:
    """An end left as None follows the marks. Scales after "log" are probability papers.

    `ticks` replaces the automatic ones with (value, text) pairs. An axis with no label and
    `ticks=()` is not drawn, which suits a diagram.
    """

    label: str
    scale: Scale = "linear"
    low: float | None = None
    high: float | None = None
    _: KW_ONLY
    percent: bool = False
    integer: bool = False
    ticks: tuple[tuple[float, str], ...] | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Mark:
    """`color` is a role in the palette. A mark with a label is in the legend and the read-out.

    With `fit=False` the axes do not widen for it. `ghost` marks a pinned copy.
    """

    label: str = ""
    color: str = "posterior"
    fit: bool = True
    ghost: bool = False


@dataclass(frozen=True, eq=False)
class Line(Mark):
    """A curve; with `fill`, shaded down to zero."""

    x: ArrayLike
    y: ArrayLike
    _: KW_ONLY
    dash: Dash = "solid"
    width: float = 2.4
    fill: bool = False


@dataclass(frozen=True, eq=False)
class Steps(Mark):
    """A level that jumps to y[i] at x[i]."""

    x: ArrayLike
    y: ArrayLike
    _: KW_ONLY
    dash: Dash = "solid"
    width: float = 1.4


@dataclass(frozen=True, eq=False)
class Band(Mark):
    x: ArrayLike
    low: ArrayLike
    high: ArrayLike


@dataclass(frozen=True, eq=False)
class Points(Mark):
    x: ArrayLike
    y: ArrayLike
    _: KW_ONLY
    symbol: Literal["dot", "ring", "cross", "diamond"] = "dot"
    size: float = 3.2
    #: The file's number of the row behind each point, so that a click can select it.
    rows: ArrayLike | None = None


@dataclass(frozen=True, eq=False)
class Bars(Mark):
    """Bars centred on `at`, from `base` to `base + length`; upright unless `horizontal`."""

    at: ArrayLike
    length: ArrayLike
    _: KW_ONLY
    base: ArrayLike = 0.0
    thickness: ArrayLike = 0.8
    horizontal: bool = False


@dataclass(frozen=True, eq=False)
class Contours(Mark):
    """Level lines of z, which has the shape (y, x); with `fill`, shaded inside."""

    x: ArrayLike
    y: ArrayLike
    z: ArrayLike
    levels: Sequence[float]
    _: KW_ONLY
    dash: Dash = "solid"
    fill: bool = False


@dataclass(frozen=True, eq=False)
class Rule(Mark):
    """A line across the whole chart at one value of the x or the y axis."""

    value: float
    axis: Literal["x", "y"] = "x"
    _: KW_ONLY
    dash: Dash = "dashed"


@dataclass(frozen=True, eq=False)
class Label(Mark):
    x: float
    y: float
    text: str
    _: KW_ONLY
    anchor: Literal["start", "middle", "end"] = "middle"


@dataclass(frozen=True, eq=False)
class Box(Mark):
    """An outlined box centred on (x, y), with text inside. It hides earlier marks behind it."""

    x: float
    y: float
    width: float
    height: float
    text: str = ""


@dataclass(frozen=True, eq=False)
class Chart:
    """`key` names it among a page's charts and in file names. `alt` says what it shows."""

    key: str
    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    _: KW_ONLY
    alt: str = ""
    wide: bool = False
    #: Large enough to read closely, even if the panels after it are then out of sight.
    tall: bool = False

    def description(self) -> str:
        """The text alternative."""
        labels = ", ".join(dict.fromkeys(mark.label for mark in self.marks if mark.label))
        axes = f"{self.y.label} against {self.x.label}" if self.x.label and self.y.label else ""
        return ". ".join(part for part in (self.title, self.alt.rstrip("."), axes, labels) if part)

    def figure(self) -> "Figure":
        """The chart as a matplotlib figure."""
        from explorer.charts.figure import chart_figure

        return chart_figure(self)

    def _repr_png_(self) -> bytes:
        from explorer.charts.figure import chart_bytes

        return chart_bytes(self, "png", dpi=110)
