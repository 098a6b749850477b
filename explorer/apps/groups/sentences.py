"""A comparison in words."""

import numpy as np

from explorer.analyses.groups import GroupComparison
from explorer.apps._sentences import LEVEL, chance, digits, listed, with_interval
from explorer.apps.groups.limits import least_log_ratios
from explorer.apps.groups.scene import Scene, noun
from explorer.charts.words import between, number
from explorer.numerics.distributions.base import Distribution

_CLEAR = (1 + LEVEL) / 2


def ratio_of(scene: Scene, label: str) -> Distribution:
    return scene.comparison.ratio(label, scene.share, reference=scene.settings.reference)


def better(scene: Scene, label: str) -> float:
    reference = scene.settings.reference
    return scene.comparison.probability_better(label, scene.share, reference=reference)


def has_failed(fit: GroupComparison, label: str) -> bool:
    return bool(fit.failures[fit.groups.index(label)])


def name_of(scene: Scene, label: str) -> str:
    """A bare number or letter needs its column to be read as a name."""
    is_word = len(label) > 1 and any(letter.isalpha() for letter in label)
    return label if is_word else f"{scene.settings.group} {label}"


def ratio_words(scene: Scene, label: str) -> str:
    """Without failures on one side, the data gives only one limit."""
    fit, reference = scene.comparison, scene.settings.reference
    match has_failed(fit, label), has_failed(fit, reference):
        case True, True:
            return with_interval(ratio_of(scene, label))
        case False, True:
            logs = least_log_ratios(fit, label, reference, scene.share)
            return f"at least {number(np.exp(np.quantile(logs, 1 - LEVEL)), 2)}"
        case True, False:
            logs = least_log_ratios(fit, reference, label, scene.share)
            return f"at most {number(np.exp(-np.quantile(logs, 1 - LEVEL)), 2)}"
    return "unknown"


def _with_failures(scene: Scene, label: str, best: dict[str, float]) -> tuple[str, str]:
    """The verdict, and the size of the ratio."""
    ratio, first = ratio_of(scene, label), max(best, key=best.__getitem__)
    ends = between(ratio.interval(LEVEL), digits=digits(ratio))
    size = f"{number(ratio.median(), digits(ratio))} times that of {{}} (90% interval {ends})"
    if len(best) == 2 and best[first] <= _CLEAR:
        return "", size
    rank = "better" if len(best) == 2 else "the best"
    return f"{name_of(scene, first)} is {rank} with probability {chance(best[first])}", size


def _without_failures(scene: Scene, label: str) -> tuple[str, str]:
    fit, pair = scene.comparison, [label, scene.settings.reference]
    size = f"{ratio_words(scene, label)} times that of {{}} (a 90% limit)"
    quiet, other = pair[::-1] if has_failed(fit, label) else pair
    clear = np.mean(least_log_ratios(fit, quiet, other, scene.share) > 0) > LEVEL
    verb = "is probably better" if clear else "is not yet shown to be better"
    return f"{name_of(scene, quiet)}, with no failure, {verb} than {name_of(scene, other)}", size


def headline(scene: Scene) -> str:
    fit, reference = scene.comparison, scene.settings.reference
    if not fit.failures.any():
        return "No unit has failed, so the data cannot say which group is better."
    best = fit.probability_best(scene.share)
    known = [g for g in scene.others if has_failed(fit, g) or has_failed(fit, reference)]
    label = max(known, key=best.__getitem__)
    if has_failed(fit, label) and has_failed(fit, reference):
        verdict, size = _with_failures(scene, label, best)
    else:
        verdict, size = _without_failures(scene, label)
    ignored = [other.name for other in fit.other_columns if other.kind != "lots"]
    start = f"Ignoring {listed(ignored[:3])}, " if ignored else ""
    if fit.shapes == "separate":
        start += f"{'at' if start else 'At'} {scene.b_name}, "
    verdict = verdict or f"{'there' if start else 'There'} is no clear difference"
    size = size.format(name_of(scene, reference))
    return f"{start}{verdict}: the {scene.b_name} life of {name_of(scene, label)} is {size}."


def findings(scene: Scene) -> list[str]:
    fit, label, found = scene.comparison, scene.others[0], []
    if len(fit.groups) == 2 and fit.failures.all():
        probability = better(scene, label)
        if 1 - _CLEAR <= probability <= _CLEAR:
            name = name_of(scene, label)
            found.append(f"The probability that {name} is better is {chance(probability)}.")
    if fit.shapes == "common":
        found.append("With a common shape, the ratio is the same for every B-life.")
    elif fit.shape_check.shapes_differ:
        found.append(f"The shapes differ ({fit.shape_check.p_text}), so each group has its own.")
    if scene.lots:
        found.append(f"The lives are those of a typical {noun(scene.lots)}.")
    return [" ".join(found)] if found else []
