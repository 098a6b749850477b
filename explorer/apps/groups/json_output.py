"""The page's numbers, for `explorer fit --json`."""

from typing import Any

from explorer.apps._json import estimate, plain
from explorer.apps.groups.pooled import new_lives
from explorer.apps.groups.scene import Scene
from explorer.apps.groups.sentences import better, ratio_of
from explorer.data.life import LifeData
from explorer.decisions import b_life
from explorer.widgets.controls import Settings


def figures(settings: Settings, data: LifeData | None) -> dict[str, Any]:
    """The comparison where the groups are few, and the pooled fit where there are lots."""
    scene = Scene(settings, data)
    found = {"column": settings.group, "family": settings.family, "share": scene.share}
    if scene.layout.is_few:
        found["comparison"] = _compared(scene)
    if scene.lots or not scene.layout.is_few:
        found["pooled"] = _pooled(scene)
    fit = scene.comparison if scene.layout.is_few else scene.pooled
    return plain(found | {"warnings": fit.warnings})


def _compared(scene: Scene) -> dict[str, Any]:
    fit, groups = scene.comparison, {}
    best, crossing = fit.probability_best(scene.share), fit.shape_check.crossing
    for label, units, failed in zip(fit, fit.units, fit.failures, strict=True):
        own = {"units": units, "failed": failed, "probability_best": best[label]}
        own["b_life"] = estimate(b_life(fit[label], scene.share))
        if label in scene.others:
            own["ratio"] = estimate(ratio_of(scene, label))
            own["probability_better"] = better(scene, label)
        groups[label] = own
    return {
        "reference": scene.settings.reference,
        "shapes": fit.shapes,
        "common_shape_p_value": fit.shape_check.p_value,
        "lines_cross_at_share": crossing and crossing.share,
        "groups": groups,
    }


def _pooled(scene: Scene) -> dict[str, Any]:
    pooled, limits = scene.pooled, scene.pooled.b_lives(scene.share)
    groups = {
        label: {
            "units": pooled.units[k],
            "failed": pooled.failures[k],
            "b_life": dict(zip(("lower", "median", "upper"), limits[:, k], strict=True)),
            "probability_worst": pooled.probability_worst[k],
        }
        for k, label in enumerate(pooled)
    }
    new = [{"parent": key, "b_life": estimate(life)} for key, life in new_lives(scene).items()]
    return {
        "column": pooled.column,
        "spread": estimate(pooled.spread),
        "new": new,
        "groups": groups,
    }
