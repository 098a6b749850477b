"""Redraw the landing page's thumbnails from the pages' own charts: python -m tools.thumbnails"""

from pathlib import Path

import numpy as np

from explorer import apps, hosting
from explorer.apps.catalogue import RECOMPUTED
from explorer.charts import Chart
from explorer.charts.layout import Layout, Shape, lay_out
from explorer.charts.palette import PALETTE

FOLDER = Path(hosting.__file__).parent / "share/voila/templates/explorer/thumbnails"
_WIDTH, _HEIGHT, _MOST_POINTS = 240, 84, 120
# (page, tab, position of the chart), where the opening tab's first chart is not the most telling.
_CHOSEN = {
    "competing-risks": ("competing-risks", "causes", 1),
    "gibbs-sampler": ("gibbs-sampler", "envelope", 1),
    RECOMPUTED.slug: ("competing-risks", "quantiles", 0),
}


def _element(layout: Layout, shape: Shape) -> str:
    shares = layout.shares(shape).T
    if shape.kind in ("line", "points") and not np.isnan(shares).any():
        shares = shares[:: 1 + len(shares) // _MOST_POINTS]
    points = (shares * [_WIDTH, -_HEIGHT] + [0, _HEIGHT]).round(1).tolist()
    color = "light-dark({},{})".format(*PALETTE[shape.mark.color])
    stroke = f"fill:none;stroke:{color};stroke-linecap:round;stroke-width:"
    if shape.kind in ("bars", "box"):
        corners = zip(points[::2], points[1::2], strict=True)
        path = "".join(f"M{a:g} {b:g}H{c:g}V{d:g}H{a:g}z" for (a, b), (c, d) in corners)
    elif shape.kind == "points":
        path = "".join(f"M{x:g} {y:g}h0" for x, y in points)
    else:
        pieces = " ".join("|" if np.isnan(x + y) else f"{x:g},{y:g}" for x, y in points).split("|")
        path = "".join(f"M{piece.strip()}" for piece in pieces if piece.strip())
    style = {
        "line": f"{stroke}{0.6 * shape.style.get('width', 0):g}",
        "points": f"{stroke}2.2",
        "box": f"fill:var(--panel);stroke:{color};stroke-width:1",
    }.get(shape.kind, f"fill:{color};opacity:{shape.opacity}")
    return f'<path d="{path}" style="{style}"/>'


def thumbnail(chart: Chart) -> str:
    layout = lay_out(chart)
    paths = "".join(_element(layout, shape) for shape in layout.shapes if shape.kind != "text")
    box = f'viewBox="0 0 {_WIDTH} {_HEIGHT}" preserveAspectRatio="none"'
    return f'<svg {box} aria-hidden="true">{paths}</svg>\n'


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    for slug in (*apps.PAGES, RECOMPUTED.slug):
        page, tab, position = _CHOSEN.get(slug, (slug, None, 0))
        chart = apps.view(page, {"tab": tab} if tab else {}).charts[position]
        (FOLDER / f"{slug}.svg").write_text(thumbnail(chart))


if __name__ == "__main__":
    main()
