"""What each tab shows."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.apps import _prior_doubts as doubts
from explorer.apps._life_decisions import decisions_view
from explorer.apps._shared import b_life_sentence, rounded
from explorer.apps.autopsy.block_diagram import block_diagram, shock_name, shortened
from explorer.apps.autopsy.controls import blaming, is_guessed
from explorer.apps.autopsy.samplers import samplers_view
from explorer.apps.autopsy.scene import Scene
from explorer.charts import Axis, Bars, Chart, Line, Points, Rule, Table, View
from explorer.charts.chart import Mark
from explorer.charts.standard import (
    LIVE_POINTS,
    age_grid,
    density_chart,
    live_band,
    reliability_chart,
)
from explorer.charts.words import amount, between, number, percent, plural, titled
from explorer.data.autopsy import AutopsyData, in_order
from explorer.models.shock.posterior import chances_best
from explorer.models.shock.predictive import SystemLives
from explorer.numerics.arrays import Array
from explorer.numerics.order_statistics import row_quantiles
from explorer.widgets.controls import Settings

TABS = {
    "shocks": "Which shock?",
    "rates": "Rates",
    "life": "System life",
    "decisions": "Decisions",
    "structure": "Structure",
    "samplers": "Samplers",
}
_METHODS = {
    "exact": "the exact mixture",
    "importance": "importance sampling on fixed points",
    "gibbs": "Gibbs sampling",
}
_LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
_MOST_DENSITIES, _MOST_ROWS = 6, 10


def view(settings: Settings, data: AutopsyData | None) -> View:
    scene = Scene.of(settings, data)
    with blaming({"shocks": "common"}):
        shown = _TAB_VIEWS[settings.tab](scene)
    guess = (
        "The system is guessed: it fails in just the ways that your records show. Type the real "
        "one under “Your system”."
    )
    guessed = is_guessed(settings.structure, data)
    shown = replace(
        shown,
        warnings=[*[guess] * guessed, *scene.post.warnings, *shown.warnings],
        data=scene.post.data.describe() + ", simulated" * (scene.truth is not None),
        method=_METHODS[scene.post.method],
    )
    return doubts.with_prior_doubts(shown, scene.post, *_figures(scene), points=LIVE_POINTS)


def _figures(scene: Scene) -> list[doubts.Figure]:
    """What the headline states. The other tabs' headlines are not estimates."""
    life: Any = scene.post.predictive
    match scene.settings.tab:
        case "shocks":
            return [doubts.Figure("this gain", lambda _: scene.gains[scene.best])]
        case "rates":
            rates = life.lives(LIVE_POINTS).rates
            return [doubts.Figure("this rate", lambda _: rates[rates.mean(axis=1).argmax()])]
        case "life":
            # B10 goes in the order of the reliability near it, which is far quicker to find.
            return [doubts.reliability(life, scene.life.ppf(0.1), "the B10 life")]
        case "decisions":
            return [doubts.reliability(life, scene.settings.mission)]
    return []


def _by_shock(
    scene: Scene, key: str, title: str, x: Axis, quantiles: Array, marks: list[Mark]
) -> Chart:
    """A row per shock with its 90% and 50% intervals and its median; `marks` go around them."""
    rows = -np.arange(len(quantiles))
    bars = [
        Bars(
            [row], [q[-1 - k] - q[k]], base=q[k], thickness=thickness, horizontal=True, color=color
        )
        for row, q, color in zip(rows, quantiles, scene.colors, strict=True)
        for k, thickness in enumerate((0.14, 0.42))
    ]
    medians = Points(quantiles[:, 2], rows, label="median", color="data", size=3)
    ticks = tuple(
        (float(row), shortened(name, 14)) for row, name in zip(rows, scene.symbols, strict=True)
    )
    y = Axis("", low=rows[-1] - 0.6, high=0.6, ticks=ticks)
    return Chart(key, title, x, y, [*marks[:1], *bars, medians, *marks[1:]])


def _rate_intervals(scene: Scene) -> Chart:
    rows = -np.arange(len(scene.labels))
    found = np.maximum([scene.post[name].ppf(_LEVELS) for name in scene.post], 1e-300)
    low, high = np.array([prior.interval(0.9) for prior in scene.model.shocks.values()]).T
    marks: list[Mark] = [
        Bars(rows - 0.36, high - low, base=low, thickness=0.08, horizontal=True, label="prior",
             color="prior", fit=False)
    ]  # fmt: skip
    if scene.truth is not None:
        marks.append(
            Points(scene.truth, rows, label="truth", color="truth", symbol="cross", size=5)
        )
    x = Axis(titled("rate", scene.unit and f"1/{scene.unit}"), "log")
    return _by_shock(
        scene, "rates", "How often each shock comes: 50 and 90% intervals", x, found, marks
    )


def _verdict(scene: Scene) -> str:
    best, mission = scene.best, scene.settings.mission
    lives = scene.post.predictive.lives(LIVE_POINTS)
    now = float(lives.sf(np.array([mission])).mean())
    after = min(now + float(scene.gains[best].mean()), 1)
    what = "the common shock " if len([*scene.model.shocks][best]) > 1 else "the shock to "
    return (
        f"Remove {what}{scene.labels[best]}: the chance to last {amount(mission, scene.unit)} "
        f"goes from {percent(now)} to {percent(after)}."
    )


def _shocks(scene: Scene) -> View:
    gains = row_quantiles(scene.gains, _LEVELS).T
    x = Axis("reliability gained over the mission", low=0, percent=True)
    chance = chances_best(scene.gains)[scene.best]
    return View(
        _verdict(scene),
        [
            block_diagram(scene.model, wide=True),
            _rate_intervals(scene),
            _by_shock(scene, "gains", "What removing it would gain", x, gains, []),
        ],
        findings=[
            "The probability that this is truly the best one to remove is "
            + ("over 99%." if chance > 0.99 else f"{chance:.0%}.")
        ],
    )


def _rates(scene: Scene) -> View:
    post, unit = scene.post, scene.unit
    laws, per = [post[name] for name in post], unit and f"1/{unit}"
    top = int(np.argmax([law.mean() for law in laws]))
    low, middle, high = 1 / np.maximum(laws[top].ppf([0.95, 0.5, 0.05]), 1e-300)
    headline = (
        f"The most frequent shock is {scene.labels[top]}: one per {amount(middle, unit, 2)}; "
        f"90% interval {between((low, high), unit, 2)}."
    )
    digits = 3 if post.method == "exact" else 2
    rows = [
        [label, *(number(1 / max(rate, 1e-300), digits) for rate in law.ppf([0.5, 0.95, 0.05]))]
        for label, law in zip(scene.labels, laws, strict=True)
    ]
    header, title = ["", "median", "5%", "95%"], titled("Time per shock, 1/θ", unit)
    table = Table("summary", title, header, rows, colors=scene.colors, wide=False)
    if len(laws) >= _MOST_DENSITIES:
        return View(headline, [_rate_intervals(scene)], [table])
    charts = []
    for i, (name, prior) in enumerate(zip(post, scene.model.shocks.values(), strict=True)):
        true = [] if scene.truth is None else [Rule(scene.truth[i], label="truth", color="truth")]
        title, label = (
            f"Shock {shortened(scene.labels[i], 24)}",
            titled(scene.symbols[i].split()[0], per),
        )
        charts.append(
            density_chart(
                name, title, label, laws[i], prior, color=scene.colors[i], log=True, extra=true
            )
        )
    return View(headline, charts, [table])


def _life(scene: Scene) -> View:
    life, unit, best = scene.life, scene.unit, scene.best
    lives = life.lives()
    assert isinstance(lives, SystemLives)
    end = rounded(min(1.3 * life.ppf(0.9), 1e300), 1)
    t, rates = age_grid(end), lives.rates.copy()
    rates[best] = 0
    without = SystemLives(lives.wiring, rates).sf(t).mean(axis=0)
    label = f"without {shortened(scene.labels[best], 16)}"
    extra: list[Mark] = [Line(t, without, label=label, color=scene.colors[best], width=1.8)]
    hazards: list[Mark] = [
        live_band(life, t, hazard=True),
        Line(t, life.hazard(t), label="predictive"),
    ]
    if scene.truth is not None:
        true = SystemLives(lives.wiring, scene.truth[:, None])
        for marks, y in ((extra, true.sf(t)[0]), (hazards, true.hazard(t)[0])):
            marks.append(
                Line(t, y, label="truth", color="truth", dash="dashed", width=1.6, fit=False)
            )
    title, seen = "Chance that a new system survives", scene.post.data.system_lives()
    hazard = Chart(
        "hazard",
        "The system's failure rate",
        Axis(titled("age", unit), low=0, high=end),
        Axis(titled("hazard", unit and f"1/{unit}"), low=0),
        hazards,
    )
    return View(
        b_life_sentence(life, unit, what="systems"),
        [reliability_chart(life, end, unit, data=seen, extra=extra, title=title), hazard],
        findings=[_verdict(scene)],
        notes=["No component ages, yet a redundant system does: its spare parts die unseen."],
    )


def _listed(items: Iterable[str], count: int) -> str:
    shown = [item for item, _ in zip(items, range(_MOST_ROWS), strict=False)]
    return ",  ".join(shown) + f", and {count - len(shown):,} more" * (count > len(shown))


def _structure(scene: Scene) -> View:
    model, data = scene.model, scene.post.data
    system, fatal, found = model.system, model.fatal_sets(), Counter(data.failed)
    rows = []
    for names in sorted(fatal, key=lambda names: -found[names])[:_MOST_ROWS]:
        diagram = model._wiring.autopsy(system._mask(names, "", ""))
        last = [scene.labels[shock] for shock in diagram.fatal_shocks()]
        rows.append([shock_name(in_order(names)), f"{found[names]:,}", " or ".join(last)])
    title = "What an autopsy can find" + f": the commonest {len(rows)}" * (len(fatal) > len(rows))
    findings = Table("fatal", title, ["failed", "records", "the last shock was"], rows, wide=False)
    signs = system.signed_domination()
    terms = (
        f"{sign:+} {'·'.join(in_order(names))}".replace("-", "−", sign < 0)
        for names, sign in signs.items()
    )
    sets = {"minimal paths": system.minimal_paths, "minimal cuts": system.minimal_cuts}
    rows = [
        [name, _listed((shock_name(in_order(s)) for s in own), len(own))]
        for name, own in sets.items()
    ]
    rows.append(["signed domination", _listed(terms, len(signs))])
    return View(
        f"An autopsy can find {plural(len(fatal), 'different set')} of failed components; these "
        f"records show {len(found.keys() - {None}):,}.",
        [block_diagram(model)],
        [findings, Table("sets", "The structure function", ["", ""], rows)],
    )


_TAB_VIEWS = {
    "shocks": _shocks,
    "rates": _rates,
    "life": _life,
    "decisions": lambda s: decisions_view(s.life, s.settings, s.unit, "system"),
    "structure": _structure,
    "samplers": samplers_view,
}
