"""Draws from a life model's priors, and simulated lives."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from explorer.data.life import LifeData
from explorer.errors import InputError, positive, whole
from explorer.models.life.populations import Defective, Mixture, Single
from explorer.models.life.priors import LOG_MEDIAN_HAZARD, Belief, Part, Priors, read_priors
from explorer.models.life.values import Values
from explorer.models.posterior import MAX_DRAWS
from explorer.models.priors import Prior
from explorer.numerics.arrays import Array
from explorer.numerics.sampling.quasi_random import quasi_random_points
from explorer.numerics.transform import REAL

if TYPE_CHECKING:
    from explorer.models.life.model import LifeModel

_ORDER_POINTS = 2**15
_MOST_TRIES = 1000


def _parts(law: Single, priors: Priors, levels: Array) -> list[Values]:
    """Each part's parameters, with every prior at the next row of probabilities."""
    rows, parts = iter(levels), []

    def located(belief: Belief) -> Array:
        if isinstance(belief, Prior):
            return belief.ppf(next(rows))
        return np.full(levels.shape[1], belief)

    for part in priors.parts:
        parts.append(values := Values())
        for name, belief in part.others.items():
            values.set(name, located(belief))
        if not (level := part.level):
            continue
        if part.has_quantile_past_threshold and isinstance(level.belief, Prior):
            # A quantile lies past the threshold, so its prior is taken given that.
            stated = level.belief.ppf(1 - level.belief.sf(values["threshold"]) * next(rows))
        else:
            stated = located(level.belief)
        level.solve(law.family, stated, REAL, values)
    return parts


def _log_medians(law: Single, parts: list[Values], size: int) -> list[Array]:
    return [law.family.log_time(np.full(size, LOG_MEDIAN_HAZARD), part) for part in parts]


def ordered_mass(law: Single, priors: Priors) -> float:
    """The prior probability that a mixture's first median is the lower, to about 1e-4."""
    first, second = priors.parts
    same_level = first.level and second.level and replace(second.level, name=first.level.name)
    if first.others == second.others and first.level == (same_level or None):
        if not any(isinstance(b, Prior) for b in _beliefs(first)):
            return 1.0
        # A median that is fixed for both parts ties whatever the shapes are.
        if not first.level or isinstance(first.level.belief, Prior):
            return 0.5
    levels = quasi_random_points(_ORDER_POINTS, 2 * len(law.family.parameters))
    with np.errstate(all="ignore"):
        lower, upper = _log_medians(law, _parts(law, priors, levels), _ORDER_POINTS)
    if (mass := float(np.mean(lower <= upper))) < 0.01:
        raise InputError(
            "In a mixture the first part has the lower median, which these priors all but rule "
            "out. Swap the parts.",
            "priors",
        )
    return mass


def _beliefs(part: Part) -> list[Belief]:
    return [*part.others.values(), *([part.level.belief] if part.level else [])]


def _make_a_life(law: Single, parts: list[Values]) -> bool:
    medians = _log_medians(law, parts, 1)
    if np.isnan(medians).any() or (isinstance(law, Mixture) and medians[0] > medians[1]):
        return False
    level = law.family.level
    return level is None or all(np.isfinite(part.coordinates[level][0]).all() for part in parts)


def _at_values(model: "LifeModel", parameters: Mapping[str, float]) -> Priors:
    """The model's priors, each replaced by its value. Groups may have one value each."""
    given = dict(parameters) if isinstance(parameters, Mapping) else {}
    needed = {name for name, belief in model.priors.items() if isinstance(belief, Prior)}
    needed -= {name for name, e in model.effects.items() if set(e.names(name)) <= given.keys()}
    if not isinstance(parameters, Mapping) or not needed <= given.keys():
        raise InputError(f"parameters must give {', '.join(sorted(needed))}.", "parameters")
    return read_priors(model.priors | given, model._law, model.effects)


def simulate(
    model: "LifeModel",
    size: int,
    parameters: Mapping[str, float] | None,
    end: float,
    covariates: Mapping[str, Any] | None,
    rng: np.random.Generator,
) -> LifeData:
    """See `LifeModel.simulate`."""
    size, end = whole(size, "size", 1, MAX_DRAWS), end if end == math.inf else positive(end, "end")
    units = LifeData.from_rows(np.ones(size), np.ones(size), covariates=covariates)
    model = model._settled(units)
    law, design = model._law, model._problem(units).design
    priors = model._read
    if parameters is not None:
        priors = _at_values(model, parameters)

    def drawn(belief: Belief) -> float:
        return belief.ppf(rng.random()) if isinstance(belief, Prior) else belief

    with np.errstate(all="ignore"):
        for _ in range(_MOST_TRIES):
            parts = _parts(law, priors, rng.random((2 * len(law.family.parameters), 1)))
            if _make_a_life(law, parts):
                break
        else:
            raise InputError(
                "These values make no life. A mixture's first part has the lower median, and a "
                "B-life lies past the threshold.",
                "parameters",
            )
        lives = [law.family.log_time(np.log(rng.exponential(size=size)), part) for part in parts]
        logs = lives[0]
        if priors.share is not None:
            other = lives[1] if isinstance(law, Mixture) else np.inf
            logs = np.where(rng.random(size) < drawn(priors.share), logs, other)
            if isinstance(law, Defective) and len(lives) > 1:
                logs = np.minimum(logs, lives[1])
        times = np.exp(logs + np.array([drawn(b) for b in priors.coefficients.values()]) @ design)
    lower = np.minimum(times, end)
    if not ((lower > 0) & (lower < np.inf)).all():
        raise InputError(
            "Some simulated lives are infinite, or beyond the range of floating-point numbers. "
            "Give the test an end, or the shape a larger value.",
            "end",
        )
    return units.replace(lower=lower, upper=np.where(times > end, np.inf, times))
