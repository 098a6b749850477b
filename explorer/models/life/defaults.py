"""The default priors: weak, and the same in any unit of time or stress.

They are stated where the failures are, since the data fixes the level of life best there.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.anchors import telling, telling_rows
from explorer.models.life.ages import Ages
from explorer.models.life.effects import Effect, column_of, design_of
from explorer.models.life.populations import DefectiveAndWearOut, Single
from explorer.models.life.priors import level_kind
from explorer.models.priors import Beta, Gamma, LogNormal, Prior
from explorer.numerics.arrays import Array

#: As if half a failure had been seen in a twentieth of one unit's running.
WEAK_HAZARD = Gamma(0.5, 0.05)


def default_effects(
    data: LifeData, effects: Mapping[str, Effect]
) -> tuple[dict[str, Effect], dict[str, Any]]:
    """The effects with their references filled in, and the conditions where the failures are."""
    if not data.lower.size:
        raise InputError(
            "The default prior takes its time scale from the data, which is empty. Add a unit, "
            "or state the priors yourself.",
            "data",
        )
    rows = telling_rows(data)
    settled, centre, weights = {}, {}, Ages(telling(data)).weights
    for name, effect in effects.items():
        values = column_of(data, name)
        effect = effect.settled(values, name)
        centre[name] = effect.centre(values[rows], weights, name)
        if effect.reference is None:
            effect = replace(effect, reference=centre[name])  # type: ignore[type-var]
        settled[name] = effect
    return settled, centre


def default_priors(
    data: LifeData, law: Single, effects: Mapping[str, Effect], given: Mapping[str, Any]
) -> tuple[dict[str, Any], bool]:
    """The user's priors, and weak ones for all that they leave out.

    The flag says that they hold where the failures are. If the user states a time, all hold at
    the references instead.
    """
    family, rows, upper = law.family, telling_rows(data), data.failure_window[1]
    if "threshold" in family.parameters and upper[rows].min() > upper.min():
        # Any failure at all bounds a threshold.
        rows |= upper == upper.min()
    seen = data if rows.all() else data.take(rows)
    ages = Ages(seen)
    at_centre = family.level is not None and not any(
        level_kind(name, law, suffix) or name.removesuffix(suffix) in family.times
        for name in given
        for suffix in law.suffixes
    )
    if effects:
        ages = Ages(seen, _rough_shifts(seen, ages, effects, at_centre))
    usual = family.default_priors(ages)
    priors: dict[str, Any] = {}
    for j, suffix in enumerate(law.suffixes):
        own = usual if len(law.suffixes) == 1 else _of_two_parts(law, usual, j)
        priors |= {name + suffix: prior for name, prior in own.items()}
        if family.level and not any(level_kind(name, law, suffix) for name in given):
            priors |= _level(law, ages, j)
    if law.has_share:
        priors["share"] = Beta(1, 1) if law.name == "mixture" else Beta(0.5, 1)
    for name, effect in effects.items():
        if name not in given:
            values = column_of(data, name)
            varied = (values[rows] != values[rows][0]).any()
            priors[name] = effect.default_prior(values[rows] if varied else values)
    return priors | dict(given), at_centre


def _rough_shifts(
    data: LifeData, ages: Ages, effects: Mapping[str, Effect], at_centre: bool
) -> Array:
    """Each row's log life beyond that where the priors hold, by least squares on the failures."""
    design = design_of(effects, data)
    centred = design - (design @ ages.weights / ages.weights.sum())[:, None]
    roots = np.sqrt(ages.weights)
    slopes = np.linalg.lstsq((centred * roots).T, (ages.logs - ages.log_typical) * roots)[0]
    return slopes @ (centred if at_centre else design)


def _level(law: Single, ages: Ages, j: int) -> dict[str, Prior]:
    if len(law.suffixes) == 1:
        age = (
            ages.past_first(ages.typical) if "threshold" in law.family.parameters else ages.typical
        )
        return {f"H({age!r})": WEAK_HAZARD}
    # Wear-out, and the later part of a mixture, may lie beyond the data.
    age = ages.oldest if j and isinstance(law, DefectiveAndWearOut) else ages.typical
    return {"median" + law.suffixes[j]: LogNormal(age, 2.5)}


def _of_two_parts(law: Single, usual: Mapping[str, Prior], j: int) -> dict[str, Prior]:
    """Parts that the data does not name need firmer shapes, or one collapses on a few failures."""
    priors = {
        name: LogNormal(prior.scale, 0.7 * prior.sigma) if isinstance(prior, LogNormal) else prior
        for name, prior in usual.items()
    }
    if j and isinstance(law, DefectiveAndWearOut) and isinstance(priors.get("shape"), LogNormal):
        priors["shape"] = LogNormal(1.3 * priors["shape"].median(), 1.0, shift=1.0)
    return priors
