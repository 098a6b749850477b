"""A system's reliability block diagram, with a dot on each block per common shock that hits it."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from explorer.charts import Axis, Box, Chart, Label, Line, Points
from explorer.charts.chart import Mark
from explorer.charts.palette import cause_color
from explorer.models.shock import ShockModel
from explorer.models.shock.blocks import Block, Part, leaves

_BOX_HEIGHT, _RAIL, _VOTE = 0.62, 0.2, 0.55
_LONGEST_NAME = 12
_MOST_BLOCKS, _MOST_ROWS = 48, 10


def shock_name(shock: Sequence[str]) -> str:
    return "+".join(shock)


def shortened(text: str, length: int = _LONGEST_NAME) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def block_diagram(model: ShockModel, wide: bool = False) -> Chart:
    return _diagram(model.system._blocks, str(model.system), tuple(model.shocks), wide)


@lru_cache(maxsize=4)
def _diagram(blocks: Part, formula: str, shocks: tuple[tuple[str, ...], ...], wide: bool) -> Chart:
    (width, height), drawing = _size(blocks), _Drawing()
    marks: list[Mark] = [Label(width / 2, 0, "Too many blocks to draw.", color="data")]
    if len([*leaves(blocks)]) <= _MOST_BLOCKS and height <= _MOST_ROWS:
        drawing.place(blocks, 0, 0)
        drawing.wire([-0.2, 0], [0, 0])
        drawing.wire([width, width + 0.2], [0, 0])
        ends = Points([-0.2, width + 0.2], [0, 0], color="data")
        marks = [*drawing.wires, ends, *drawing.votes, *_blocks(shocks, drawing.places)]
    across, up = max(width + 0.7, 4.5) / 2, max(height, 3) / 2
    across = max(across, 1.3 * up * (1.3 if wide else 0.5))
    return Chart(
        "diagram",
        "The system works while a path leads across",
        Axis("", low=width / 2 - across, high=width / 2 + across, ticks=()),
        Axis("", low=-up, high=up, ticks=()),
        marks,
        alt=f"It works while {formula}",
        wide=wide,
    )


def _blocks(
    shocks: Sequence[tuple[str, ...]], places: list[tuple[str, float, float]]
) -> list[Mark]:
    colors = {shock: cause_color(i) for i, shock in enumerate(shocks)}
    marks: list[Mark] = [
        Box(x, y, _size(name)[0] - 0.3, _BOX_HEIGHT, shortened(name), color=colors[name,])
        for name, x, y in places
    ]
    dots = {name: 0 for shock in shocks for name in shock}
    for shock in (shock for shock in shocks if len(shock) > 1):
        hit = [(x + _size(n)[0] / 2 - 0.15 - 0.15 * dots[n], y) for n, x, y in places if n in shock]
        x, y = np.array(hit).T
        label = f"common shock {shortened(shock_name(shock), 20)}"
        marks.append(Points(x, y + _BOX_HEIGHT / 2, label=label, color=colors[shock], size=5.5))
        dots |= {name: dots[name] + 1 for name in shock}
    return marks


def _size(part: Part) -> tuple[float, float]:
    if isinstance(part, str):
        return max(1, 0.4 + 0.14 * len(shortened(part))), 1
    widths, heights = np.array([_size(inner) for inner in part.parts]).T
    if part.needed is None:
        outer = [0, 1, 3, 4]
        return 2 * (widths[outer].max() + _RAIL) + widths[2], 2 * heights[outer].max() + heights[2]
    if part.needed == len(part.parts):
        return widths.sum(), heights.max()
    return widths.max() + 2 * _RAIL + _VOTE * (part.needed > 1), heights.sum()


class _Drawing:
    def __init__(self) -> None:
        self.wires: list[Mark] = []
        self.votes: list[Mark] = []
        self.places: list[tuple[str, float, float]] = []

    def wire(self, x: Sequence[float], y: Sequence[float]) -> None:
        self.wires.append(Line(x, y, color="prior", width=1.8))

    def place(self, part: Part, left: float, y: float) -> None:
        """Draw it from (left, y) to its width further right."""
        width, height = _size(part)
        if isinstance(part, str):
            self.wire([left, left + width], [y, y])
            self.places.append((part, left + width / 2, y))
        elif part.needed is None:
            self._bridge(part, left, y)
        elif part.needed == len(part.parts):
            for inner in part.parts:
                self.place(inner, left, y)
                left += _size(inner)[0]
        else:
            right, top = left + width - _VOTE * (part.needed > 1), y + height / 2
            for inner in part.parts:
                self._branch(inner, left, right, y, top - _size(inner)[1] / 2)
                top -= _size(inner)[1]
            if part.needed > 1:
                self.wire([right - _RAIL, left + width], [y, y])
                text = f"{part.needed}/{len(part.parts)}"
                self.votes.append(
                    Box(right + _VOTE / 2 - 0.05, y, _VOTE - 0.1, 0.45, text, color="prior")
                )

    def _branch(self, part: Part, left: float, right: float, y: float, level: float) -> None:
        """The part centred at `level`, wired to (left, y) and (right, y)."""
        start = (left + right - _size(part)[0]) / 2
        self.wire([left, left + _RAIL, left + _RAIL, start], [y, y, level, level])
        self.place(part, start, level)
        end = start + _size(part)[0]
        self.wire([end, right - _RAIL, right - _RAIL, right], [level, level, y, y])

    def _bridge(self, block: Block, left: float, y: float) -> None:
        (width, height), (link_width, link_height) = _size(block), _size(block.parts[2])
        rise, middle = (height + link_height) / 4, left + width / 2
        start, end = middle - link_width / 2, middle + link_width / 2
        for level, first, second in ((y + rise, 0, 3), (y - rise, 1, 4)):
            before, after = block.parts[first], block.parts[second]
            x = start - _size(before)[0], end + _size(after)[0]
            self.wire([left, left + _RAIL, left + _RAIL, x[0]], [y, y, level, level])
            self.place(before, x[0], level)
            self.wire([start, end], [level, level])
            self.place(after, end, level)
            rail = left + width - _RAIL
            self.wire([x[1], rail, rail, left + width], [level, level, y, y])
        if isinstance(block.parts[2], str):
            self.wire([middle, middle], [y - rise, y + rise])
            self.places.append((block.parts[2], middle, y))
        else:
            self.wire([start, start], [y + rise, y])
            self.place(block.parts[2], start, y)
            self.wire([end, end], [y, y - rise])
