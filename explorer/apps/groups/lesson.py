"""The page's exercises, and the library calls behind it."""

import numpy as np

from explorer.apps._sentences import chance, with_interval
from explorer.apps.groups.pooled import new_lives, parents_of
from explorer.apps.groups.scene import IGNORED, Scene
from explorer.apps.groups.sentences import better, ratio_of
from explorer.charts.words import number
from explorer.data.life import LifeData
from explorer.decisions import b_life
from explorer.widgets.controls import Settings
from explorer.widgets.page import Exercise


def _scene(settings: Settings, **changes: object) -> Scene:
    return Scene(Settings({**settings, **changes}), None)


def _ratio(scene: Scene) -> str:
    return with_interval(ratio_of(scene, scene.others[0]))


def _ignoring_lots(settings: Settings) -> str:
    plain, nested = _scene(settings), _scene(settings, lots="lot")
    return (
        f"Narrower: the ratio is {_ratio(plain)}, against {_ratio(nested)}. That is false comfort. "
        f"Bearings of one lot are alike, so {plain.data.n_units} bearings from "
        f"{len(nested.pooled.groups)} lots say less than as many independent ones would."
    )


def _swapping(settings: Settings) -> str:
    swapped, usual = _scene(settings), _scene(settings, reference="Acme")
    return (
        f"No. The ratio is only inverted, from {_ratio(usual)} to {_ratio(swapped)}, and Borg is "
        f"still the better with probability {chance(1 - better(swapped, 'Acme'))}. The prior "
        "treats the suppliers alike, whichever is the reference."
    )


def _late_life(settings: Settings) -> str:
    late, early = _scene(settings), _scene(settings, share=10.0)
    return (
        f"The ratio is {_ratio(late)} at B90, against {_ratio(early)} at B10. The probability that "
        f"Borg is better goes from {chance(better(early, 'Borg'))} to "
        f"{chance(better(late, 'Borg'))}. With separate shapes the lines are not parallel, so "
        "“better” needs a B-life."
    )


def _new_lot(settings: Settings) -> str:
    scene = _scene(settings)
    pooled, new = scene.pooled, new_lives(scene)["Borg"]
    typical = b_life(pooled.typical_group("Borg"), scene.share)
    medians = pooled.b_lives(scene.share)[1][np.array(pooled.parents) == "Acme"]
    return (
        f"No. A new lot from Borg has a B10 of {with_interval(new)} hours, and Acme's best lot so "
        f"far has about {number(medians.max(), 2)}. Borg's typical lot is known better, at "
        f"{with_interval(typical)}, but more testing cannot remove the spread between lots."
    )


EXERCISES = [
    Exercise(
        "Ignore the lots, as if every bearing were independent. Is the interval wider or narrower?",
        {"lots": IGNORED},
        _ignoring_lots,
    ),
    Exercise(
        "Compare with Borg in place of Acme. Does the verdict change?",
        {"reference": "Borg"},
        _swapping,
        pin=False,
    ),
    Exercise(
        "Give each supplier its own shape, and ask for B90. Is Borg still clearly better?",
        {"shapes": "separate", "share": 90},
        _late_life,
    ),
    Exercise(
        "Open the Lots tab. Is the next lot from Borg sure to beat every lot from Acme?",
        {"tab": "lots"},
        _new_lot,
        pin=False,
    ),
]


def library_calls(settings: Settings, data: LifeData | None) -> str:
    scene, s = Scene(settings, data), settings
    lines = [f"observed = {'ex.examples.supplier_lots()' if data is None else 'data'}"]
    if scene.layout.is_few:
        lines += [
            f"fit = ex.compare_groups(observed, {s.group!r}, {s.family!r}, "
            f"shapes={scene.comparison.shapes!r}, reference={s.reference!r}, lots={scene.lots!r})",
            f"print(fit.summary({scene.share!r}), fit.shape_check, fit.warnings)",
        ]
    if scene.pooled_columns and (s.tab == "lots" or not scene.layout.is_few):
        column, within = scene.pooled_columns
        lines += [
            f"pooled = ex.pool_groups(observed, {column!r}, {s.family!r}, within={within!r})",
            f"print(pooled.summary({scene.share!r}), pooled.spread.interval(0.9), pooled.warnings)",
            f"for parent in {parents_of(scene.pooled)!r}:",
            f"    life = ex.decisions.b_life(pooled.new_group(parent), {scene.share!r})",
            '    print("a new one", parent, life.ppf([0.05, 0.5, 0.95]))',
        ]
    return "\n".join(lines)
