"""The reasons to doubt an accelerated test's answer, in sentences that say what to do."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from explorer.analyses.accelerated.checks import (
    USUAL_FAMILIES,
    LevelCheck,
    ModelChecks,
    checks_for,
)
from explorer.analyses.accelerated.levels import stresses_of
from explorer.analyses.accelerated.modes import mode_names, why_inseparable
from explorer.data.conditions import group_columns, recorded_modes, stress_columns
from explorer.models.life.effects import Arrhenius, Effect, PowerLaw, column_of
from explorer.models.life.lives import PopulationLives
from explorer.models.life.posterior import LifePosterior
from explorer.models.priors import Prior
from explorer.numerics.arrays import Array

if TYPE_CHECKING:
    from explorer.analyses.accelerated.fit import AcceleratedTest

_POINTS = 1024
# Families within this of each other in log likelihood fit alike; B-lives this far apart differ.
_ALIKE, _DIFFERENT = 3.0, 1.5
_CONFLICT_Z = 2.576
# The posterior's own warnings on these are replaced by the ones here.
_REPLACED = ("Units failed at", "The data puts", "The data is fitted far better")


def slope_name(column: str, effect: Effect) -> str:
    if isinstance(effect, Arrhenius):
        return "activation energy"
    return f"power of {column}" if isinstance(effect, PowerLaw) else f"slope in {column}"


def coefficients(post: LifePosterior, points: int = _POINTS) -> dict[str, Array]:
    """Each coefficient at evenly spread points of the posterior."""
    names = [each for name, effect in post.model.effects.items() for each in effect.names(name)]
    lives = post.predictive.lives(points)
    assert isinstance(lives, PopulationLives)
    return dict(zip(names, lives.log_factors(np.eye(len(names))).T, strict=True))


def doubts(test: "AcceleratedTest", use: Mapping[str, Any], share: float) -> tuple[str, ...]:
    """See `AcceleratedTest.warnings`."""
    ranked = []
    for mode, post in test.posteriors.items():
        checks = test._checks[mode]
        kinds = (
            [line_doubt(checks.line)],
            _slope_doubts(post, checks),
            [text for text in post.warnings if not text.startswith(_REPLACED)],
            [shape_doubt(checks.shape)],
            [_family_doubt(checks, use, share)],
        )
        lead = f"{mode}: " * (len(test.posteriors) > 1)
        ranked += [(rank, lead + text) for rank, kind in enumerate(kinds) for text in kind if text]
    ranked += [(2.5, text) for text in _of_reading(test)]  # type: ignore[misc]
    return tuple(text for _, text in sorted(ranked, key=lambda pair: pair[0]))


def _either(check: LevelCheck) -> str:
    labels = [level.label for level in check.suspects]
    joint = "; " if any("," in label for label in labels) else ", "
    return " or ".join([joint.join(labels[:-1]), labels[-1]])


def line_doubt(check: LevelCheck) -> str:
    if check.holds:
        return ""
    if len(check.suspects) > 1:
        return (
            "The levels do not lie on one life-stress line; the fault may be at "
            f"{_either(check)}. The highest stress is the usual one: leave it out, or try "
            "another law."
        )
    label = check.suspects[0].label
    ratio = check.estimates[label][0]
    size = float(f"{max(ratio, 1 / max(ratio, 1e-300)):.2g}")
    how = f"life there is {size:,g} times {'longer' if ratio > 1 else 'shorter'} than"
    if math.isinf(ratio):
        how = "no unit failed there, though some should have by what"
    return (
        f"{label} breaks the life-stress line: {how} the other levels imply. Leave that level "
        "out, or try another law."
    )


def shape_doubt(check: LevelCheck) -> str:
    if check.holds:
        return ""
    advice = "Units may fail in another way there: examine them, and try leaving that level out."
    if len(check.suspects) > 1:
        return f"The levels do not share one shape; the odd one is {_either(check)}. {advice}"
    label = check.suspects[0].label
    others = [each[0] for name, each in check.estimates.items() if name != label]
    return (
        f"{label} breaks the common shape: it has {check.estimates[label][0]:.2g}, and the others "
        f"about {np.median(others):.2g}. {advice}"
    )


def _slope_doubts(post: LifePosterior, checks: ModelChecks) -> Iterator[str]:
    data, drawn = post.data, coefficients(post)
    for column in stresses_of(post.model.effects):
        belief, name = post.model.priors[column], slope_name(column, post.model.effects[column])
        levels = np.unique(column_of(data, column)[~data.is_suspension]).size
        spread = belief.std() if isinstance(belief, Prior) else 0.0
        if levels == 1 and spread:
            yield (
                f"Units failed at only one level of {column!r}, so the prior decides the slope "
                f"(the {name}). State what you know of it, or test until a second level fails."
            )
        elif levels and spread and drawn[column].var() > spread**2 / 2:
            yield (
                f"The prior decides the {name}: the test adds little to it. Make sure of that "
                "prior, or test at further levels."
            )
        if checks.best and levels > 1:
            low, high = checks.best.interval(column, 0.6827, "wald")
            found, stated = checks.best[column], float(drawn[column][0])
            if isinstance(belief, Prior):
                stated = belief.median()
            if abs(found - stated) > _CONFLICT_Z * math.hypot((high - low) / 2, spread):
                yield (
                    f"The prior and the test conflict: the test alone puts the {name} at "
                    f"{found:.2g}, against {stated:.2g}. Check the prior and the law."
                )
        if levels > 1 and not isinstance(post.model.effects[column], Arrhenius | PowerLaw):
            continue
        if levels > 1 and np.mean(drawn[column] < 0) > 0.9:
            yield (
                f"Life grows with {column!r}, so its lower values are the harsher ones. Check that "
                "this column is a stress."
            )


def _family_doubt(checks: ModelChecks, use: Mapping[str, Any], share: float) -> str:
    if checks.best is None or not isinstance(checks.family, str):
        return ""
    here = {name: use[name] for name in checks.effects}
    for family in USUAL_FAMILIES:
        rival = checks_for(checks.data, family, checks.effects).best
        if rival is None or (lead := rival.log_likelihood - checks.best.log_likelihood) < -_ALIKE:
            continue
        title = family.replace("weibull", "Weibull")
        with np.errstate(all="ignore"):
            ratio = np.divide(rival.at(here).b_life(share), checks.best.at(here).b_life(share))
        if lead > _ALIKE:
            return f"The {title} family fits the test clearly better. Choose it."
        if ratio > _DIFFERENT or 0 < ratio < 1 / _DIFFERENT:
            size = f"{max(ratio, 1 / ratio):.2g} times {'longer' if ratio > 1 else 'shorter'}"
            return (
                f"The {title} family fits about as well, and makes this B{100 * share:.3g} {size}. "
                "Let the physics choose, or go by the shorter life."
            )
    return ""


def _of_reading(test: "AcceleratedTest") -> Iterator[str]:
    data = test.data
    if len(mode_names(data)) > 1 and len(test.posteriors) == 1:
        reason = why_inseparable(data)
        yield (
            f"All failure modes are given one law{f', since {reason}' * bool(reason)}. A mode that "
            "is rare on test may lead in use."
        )
    elif len(test.posteriors) > 1 and data.n_left + data.n_interval and not recorded_modes(data):
        yield (
            "A unit that one mode took between inspections counts as running until halfway for the "
            "others, which is rough if many fail in one interval."
        )
    others = dict.fromkeys([*stress_columns(data), *group_columns(data)])
    if pooled := [repr(name) for name in others if name not in test.effects]:
        yield (
            f"The units also differ in {', '.join(pooled[:5])}, which this fit pools. If that may "
            "matter, add it as a stress or a group."
        )
