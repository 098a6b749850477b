"""The Type II surface: over the joint posterior, and on a tab of its own."""

import math

import numpy as np

from explorer.apps.unknown_shapes.controls import HOLDS
from explorer.apps.unknown_shapes.scene import Scene
from explorer.charts import Axis, Chart, Contours, Points, Table, View
from explorer.charts.chart import Mark
from explorer.charts.words import number
from explorer.data.columns import data_cache
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.poly_weibull import PolyWeibull
from explorer.models.poly_weibull.priors.type_ii import TypeII
from explorer.numerics.arrays import Array

_MOST_FAILURES_WHILE_DRAGGING = 150
_FACTORS = np.array([1000, 20, 3])
_NODES = 32


@data_cache(maxsize=4)
def _type_ii(model: PolyWeibull, data: LifeData, hold: str) -> TypeII:
    return TypeII(model, data, hold)


def type_ii(scene: Scene, hold: str) -> TypeII:
    """The moments held are the scales' at the most likely shapes, as in the paper."""
    return _type_ii(scene.known_model, scene.data, hold)


def evidence_outline(scene: Scene, x: Array, y: Array) -> tuple[list[Mark], str]:
    """Contours of the evidence on this grid of shapes, and a note on them or their absence."""
    if scene.data.n_failures > _MOST_FAILURES_WHILE_DRAGGING:
        return [], "With this many failures, the Type II surface is drawn only on its own tab."
    x, y = (np.unique(np.clip(shapes, 1e-3, 1e4)) for shapes in (x, y))
    try:
        logs = type_ii(scene, scene.settings.hold).log_evidence_at(x, y[:, None])
    except InputError as error:
        return [], f"There is no Type II surface. {error}"
    levels = (logs.max() - np.log(_FACTORS[1:])).tolist()
    note = "The dashed lines are where the evidence falls to 1/3 and 1/20 of its best nearby."
    if scene.settings.hold == "a_and_b":
        note += " The posterior is the prior times this surface."
    label = "Type II surface"
    return [
        Contours(x, y, logs, levels, label=label, color="other", dash="dashed", fit=False)
    ], note


def evidence_chart(found: TypeII, marked: tuple[float, float], label: str) -> Chart:
    """The surface over the range of the search, with its maximum and one more point."""
    # The grid is densest at the maximum, where the hill may be narrow.
    ends, steps = np.log(found.bounds), np.linspace(0, 1, _NODES // 2 + 1)[:, None] ** 1.7
    x, y = (np.exp(np.unique(top + steps * (ends - top))) for top in np.log(found.shapes))
    logs, best = found.log_evidence_at(x, y[:, None]), found.log_evidence
    levels = (best - np.log(_FACTORS)).tolist()
    marks = [
        Contours(x, y, logs, levels, label="evidence", color="other", fill=True),
        Points(*marked, label=label, color="data", symbol="ring", size=5),
        Points(*found.shapes, label="maximum", color="data", symbol="cross", size=5),
    ]
    across, up = (Axis(symbol, "log", *found.bounds) for symbol in ("β₁", "β₂"))
    title, alt = f"Evidence, holding {HOLDS[found.hold]}", f"It peaks at {pair(found.shapes)}"
    return Chart(f"type-ii-{found.hold.replace('_', '-')}", title, across, up, marks, alt=alt)


def pair(shapes: Array | tuple[float, ...], digits: int = 3) -> str:
    return f"({', '.join(number(shape, digits) for shape in shapes)})"


def type_ii_view(scene: Scene) -> View:
    charts, rows, warnings, parts = [], [], [], []
    for hold, words in HOLDS.items():
        try:
            found = type_ii(scene, hold)
        except InputError as error:
            warnings.append(str(error))
            continue
        charts.append(evidence_chart(found, scene.modes, "most likely beforehand"))
        warnings += [f"Holding {words}: {warning}" for warning in found.warnings]
        gain = found.log_evidence - found.log_evidence_at(*scene.modes)
        times = number(math.exp(gain), 2) if gain < 690 else "over 10³⁰⁰"
        rows.append([f"Type II, holding {words}", *map(number, found.shapes), times])
        parts.append(f"{pair(found.shapes)} holding {words}")
    medians = (number(scene.post[name].median()) for name in ("beta1", "beta2"))
    rows.append(["posterior median", *medians, ""])
    header = ["", "β₁", "β₂", "evidence ÷ that at the ring"]
    headline = "There is no Type II estimate for this data."
    if parts:
        headline = f"The evidence peaks at {', and at '.join(parts)}."
    return View(
        headline,
        charts,
        [Table("type-ii", "Estimates of the shapes", header, rows)],
        warnings=list(dict.fromkeys(warnings)),
        notes=[
            "Shading: within a factor of 3, 20 and 1,000 of the maximum. Type II ignores the "
            "shape priors; the moments held are those of the scales at the most likely shapes."
        ] * bool(parts),
    )  # fmt: skip
