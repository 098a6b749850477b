"""The tabs for many groups: their ranking, a new one, and the shape that they share."""

from functools import lru_cache
from typing import Any

import numpy as np

from explorer.analyses.groups import PooledGroups
from explorer.apps._paper import Level, level_plot
from explorer.apps._sentences import LEVEL, chance, digits, listed, with_interval
from explorer.apps.groups.scene import Scene, noun
from explorer.charts.chart import Axis, Bars, Chart, Mark, Points
from explorer.charts.palette import cause_color
from explorer.charts.standard import density_chart
from explorer.charts.view import Table, View
from explorer.charts.words import amount, between, number, titled
from explorer.decisions import b_life
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.base import Distribution

# Names fit under the axis up to this many letters in all.
_MOST_LETTERS = 120
_WEAKEST = 5


def parents_of(pooled: PooledGroups) -> list[str | None]:
    return [*dict.fromkeys(sorted(pooled.parents))] or [None]


def new_lives(scene: Scene) -> dict[str | None, Distribution]:
    pooled = scene.pooled
    return {parent: b_life(pooled.new_group(parent), scene.share) for parent in parents_of(pooled)}


@lru_cache(maxsize=4)
def _b_lives(pooled: PooledGroups, share: float) -> Array:
    return np.clip(pooled.b_lives(share, LEVEL), 1e-250, 1e250)


def _color(scene: Scene, parent: str | None) -> str:
    if scene.layout.lots and parent is not None:
        return scene.color(parent)
    return "posterior" if parent is None else cause_color(parents_of(scene.pooled).index(parent))


def _ranking_chart(scene: Scene, new: dict[str | None, Distribution]) -> Chart:
    pooled = scene.pooled
    low, middle, high = _b_lives(pooled, scene.share)
    order, size = np.argsort(middle, kind="stable"), middle.size
    ranks, gap = np.argsort(order) + 1, max(size / 30, 1)
    marks: list[Mark] = []
    for k, (parent, life) in enumerate(new.items()):
        own = np.array(pooled.parents) == parent if parent else np.ones(size, bool)
        color, thickness = _color(scene, parent), min(0.15 + size / 400, 0.5)
        least, median, most = np.clip(life.ppf([0.05, 0.5, 0.95]), 1e-250, 1e250)
        at = size + gap * (k + 1.5)
        bars: dict[str, Any] = {"color": color, "label": parent or "90% interval"}
        marks.append(
            Bars(ranks[own], (high - low)[own], base=low[own], thickness=thickness, **bars)
        )
        marks.append(Bars([at], [most - least], base=least, thickness=0.35 * gap, color=color))
        marks.append(Points([at], [median], color="data", symbol="diamond", size=4.5))
    marks.append(Points(ranks, middle, label="median", color="data", size=3 if size < 60 else 1.6))
    if size * (max(map(len, pooled.groups)) + 1) <= _MOST_LETTERS:
        ticks = [(float(ranks[k]), label) for k, label in enumerate(pooled.groups)]
    else:
        step = next(step for step in (1, 5, 10, 25, 50) if size / step <= 12)
        ticks = [(float(rank), str(rank)) for rank in sorted({1, *range(step, size + 1, step)})]
    ticks.append((size + gap * (len(new) / 2 + 1), "new"))
    ends = 1 - gap * 0.7, size + gap * (len(new) + 1.2)
    return Chart(
        "ranking",
        f"Each {noun(pooled.column)}'s {scene.b_name} life, with its 90% interval",
        Axis(
            f"{noun(pooled.column)}, in order of life", "linear", *ends, ticks=tuple(sorted(ticks))
        ),
        Axis(titled(scene.b_name, scene.unit), "log"),
        marks,
        alt=f"The medians run from {number(middle.min())} to {amount(middle.max(), scene.unit)}",
        wide=True,
    )


def _table(scene: Scene, most: int | None) -> Table:
    pooled, rows = scene.pooled, []
    low, middle, high = _b_lives(pooled, scene.share)
    order = np.argsort(middle, kind="stable")[:most]
    shown = 2 + bool((high < 1.3 * low).any())
    for k in order:
        life = f"{number(middle[k], shown)} ({between((low[k], high[k]), digits=shown)})"
        chances = map(chance, (pooled.probability_below_typical[k], pooled.probability_worst[k]))
        rows.append(
            [pooled.groups[k], f"{pooled.failures[k]:,} of {pooled.units[k]:,}", life, *chances]
        )
    header = [pooled.column, "failed", titled(scene.b_name, scene.unit)]
    header += ["chance to be below typical", "chance to be worst"]
    title = "The weakest first" if len(rows) == len(pooled.groups) else f"The {len(rows)} weakest"
    if most and len(rows) < len(pooled.groups) and scene.layout.lots:
        title += f" (for all, choose the groups in column “{pooled.column}”)"
    colors = [_color(scene, pooled.parents[k]) for k in order] if pooled.parents else []
    return Table("lots", title, header, rows, colors=colors)


def _headline(scene: Scene, new: dict[str | None, Distribution]) -> str:
    parts: list[str] = []
    failed = {
        p for p, count in zip(scene.pooled.parents, scene.pooled.failures, strict=False) if count
    }
    for parent, life in new.items():
        if parent and parent not in failed:
            continue  # The prior would decide; a warning says so.
        shown = digits(life)
        middle = amount(life.median(), scene.unit, shown)
        ends = "90% interval " * (not parts) + between(life.interval(LEVEL), digits=shown)
        parts.append(f"{middle} ({ends})" + f" from {parent}" * (parent is not None))
    return f"A new {noun(scene.pooled.column)} will have a {scene.b_name} life of {listed(parts)}."


def _spread_sentence(pooled: PooledGroups) -> str:
    within = f" of one {noun(pooled.within)}" if pooled.within else ""
    low, middle, high = np.exp(np.minimum(2.563 * pooled.spread.ppf([0.05, 0.5, 0.95]), 600))
    shown = 2 if middle > 1.5 else 3
    ends = between((low, high), digits=shown)
    return (
        f"A good {noun(pooled.column)}{within} (1 in 10 is better) lasts {number(middle, shown)} "
        f"times as long as a poor one (1 in 10 is worse); 90% interval {ends}."
    )


def _view(scene: Scene, most: int | None) -> View:
    pooled, new = scene.pooled, new_lives(scene)
    return View(
        _headline(scene, new),
        [_ranking_chart(scene, new)],
        [_table(scene, most)],
        findings=[_spread_sentence(pooled)],
        warnings=[*pooled.warnings, *_beyond_data(scene, new)][:3],
        data=scene.source,
        method=_method(scene),
    )


def _beyond_data(scene: Scene, new: dict[str | None, Distribution]) -> list[str]:
    if max(life.median() for life in new.values()) <= (oldest := scene.data.times.max()):
        return []
    return [
        f"The data ends at {amount(oldest, scene.unit)}, so {scene.b_name} rests on the family's "
        "form. Ask for a smaller share."
    ]


def _method(scene: Scene) -> str:
    pooled = scene.pooled
    within = f" within each {pooled.within}" * bool(pooled.within)
    return f"{scene.family}; {len(pooled.groups)} groups with one shape, partially pooled{within}"


def ranking_tab(scene: Scene) -> View:
    return _view(scene, _WEAKEST)


def lots_tab(scene: Scene) -> View:
    if scene.pooled_columns is not None:
        return _view(scene, _WEAKEST if scene.layout.lots else None)
    fit = scene.common
    rows = [[g, f"{n:,}", f"{r:,}"] for g, n, r in zip(fit, fit.units, fit.failures, strict=True)]
    why = "Two groups are too few to pool. To predict a new lot, add a column that names the lots."
    return View(
        why if fit.failures.any() else "No unit has failed, so there is nothing to rank.",
        tables=[Table("counts", "The groups", [fit.column, "units", "failed"], rows)],
        data=scene.source,
    )


@lru_cache(maxsize=4)
def _shape_charts(pooled: PooledGroups, colors: tuple[str, ...]) -> list[Chart]:
    levels, aligned = [], pooled.aligned_data
    for parent, color in zip(parents_of(pooled), colors, strict=True):
        rows = aligned.take(pooled.rows_of(parent)) if parent else aligned
        lives = pooled.typical_group(parent).predictive.lives(1024)
        levels.append(
            Level(parent or f"the typical {noun(pooled.column)}", rows, lives, color, True)
        )
    title = f"All units, with their ages scaled to the typical {noun(pooled.column)}"
    paper = level_plot("paper", title, levels, pooled.family, aligned.unit)
    title = f"The spread from {noun(pooled.column)} to {noun(pooled.column)}"
    return [paper, density_chart("spread", title, "standard deviation of log life", pooled.spread)]


def common_shape_tab(scene: Scene) -> View:
    pooled, parents = scene.pooled, parents_of(scene.pooled)
    headline = "The exponential family has no shape: every group has a constant failure rate."
    if pooled.family != "exponential":
        shape = with_interval(pooled.typical_group(parents[0])["shape"])
        headline = (
            f"The groups are taken to share one shape: {shape.replace('(', '(90% interval ')}."
        )
    return View(
        headline,
        _shape_charts(pooled, tuple(_color(scene, parent) for parent in parents)),
        findings=[_spread_sentence(pooled)],
        warnings=pooled.warnings[:3],
        data=scene.source,
        method=_method(scene),
    )
