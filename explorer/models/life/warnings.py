"""Warnings for the cases in which a life model's answer rests on its prior or on its form."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from explorer.models.engine import Integral, Quantity
from explorer.models.life.effects import Groups, column_of
from explorer.models.life.quantities import Quantities
from explorer.models.predictive import Lives
from explorer.models.priors import Prior
from explorer.numerics.arrays import Array

_POINTS = 256
_FAR_TAIL = 1e-4
# A second mode is worth a word from this share of the first's mass.
_SECOND_MODE = 0.1


def life_warnings(
    integral: Integral, quantities: Quantities, lives: Callable[[], Lives]
) -> tuple[str, ...]:
    problem = quantities.target.problem
    if not problem.data.lower.size or not quantities.names:
        return ()
    if not problem.ages.failed:
        return (
            "No unit has failed. The data shows only that life is not short; the prior decides "
            "how long it may be.",
        )
    if not problem.data.failure_window[0].any():
        return (
            "Every unit was found failed. The data shows only that life is not long; the prior "
            "decides how short it may be.",
        )
    points = integral.spread(_POINTS)
    return (
        *_too_few(quantities),
        *(tuple(_against_priors(quantities, points)) or _misfit(quantities, points)),
        *_of_effects(quantities),
        *_of_truncation(quantities, lives),
        *_of_population(quantities, points, integral),
    )


def _too_few(quantities: Quantities) -> Iterator[str]:
    problem = quantities.target.problem
    data, needed = problem.data, len(quantities.names) - len(problem.design)
    times = np.unique(data.upper[~data.is_suspension]).size
    if times < needed:
        yield (
            f"The failures fall at only {'one time' if times == 1 else f'{times} times'}, too few "
            f"to fix {needed} parameters, so the prior decides much of the answer."
        )
    kept = sum(each.weights.sum() for each in problem.likelihood.sums if each.kind == "density")
    if kept < data.n_failures * (1 - 1e-12):
        yield (
            f"{data.n_failures - kept:,.0f} failures tie for first, which a threshold could fit "
            "infinitely well, so their time is taken as rounded."
        )


def _against_priors(quantities: Quantities, points: Array) -> Iterator[str]:
    priors, p = quantities.target.problem.priors, quantities.parameters(points)
    family = quantities.target.problem.law.family
    found = [(name, belief, p.effects[name]) for name, belief in priors.coefficients.items()]
    if priors.share is not None:
        found.append(("share", priors.share, p.population["share"]))
    with np.errstate(all="ignore"):
        for part, values in zip(priors.parts, p.parts, strict=True):
            found += [(name + part.suffix, b, values[name]) for name, b in part.others.items()]
            if (level := part.level) and level.kind == "parameter":
                found.append((level.name, level.belief, values[str(family.level)]))
            elif level:
                found.append(
                    (level.name, level.belief, np.exp(level.coordinate(family, values)[0]))
                )
    for name, prior, drawn in found:
        # A bounded prior is meant to hold at its ends, and a hazard's has no weight to speak of.
        if not isinstance(prior, Prior) or prior.support()[1] < math.inf or name.startswith("H("):
            continue
        low, high = prior.interval(1 - 2 * _FAR_TAIL)
        if not low <= (middle := np.median(drawn)) <= high:
            side = f"above {high:.3g}" if middle > high else f"below {low:.3g}"
            yield (
                f"The data puts {name} {side}, which its prior all but rules out, so the prior "
                "holds it back. Check that prior, and its unit."
            )


def _misfit(quantities: Quantities, points: Array) -> Iterator[str]:
    """One parameter can absorb another's wrong prior, so that each looks likely on its own.

    The likelihood shows it: rough values from the data alone then beat the whole posterior.
    """
    target = quantities.target
    problem, free = target.problem, (replace(target.problem, flat=True).targets(0) or [])[0]
    with np.errstate(all="ignore"):
        rough = problem.likelihood.log(problem.law, free.parameters(free.starts()[0]))
        fitted = target.coordinates.likelihood.log(
            problem.law, quantities.parameters(points[:, ::7])
        )
    if 2 * (np.fmax.reduce(rough) - np.fmax.reduce(fitted)) > chdtri(len(points), _FAR_TAIL):
        yield (
            "The data is fitted far better by values that the priors all but rule out. Check the "
            "priors, and their unit."
        )


def _of_effects(quantities: Quantities) -> Iterator[str]:
    problem = quantities.target.problem
    failed = ~problem.data.is_suspension
    for name, effect in quantities.effects.items():
        if not set(effect.names(name)) & set(quantities.names):
            continue
        seen = set(column_of(problem.data, name)[failed].tolist())
        if isinstance(effect, Groups):
            if quiet := [repr(level) for level in effect.levels if level not in seen]:
                yield (
                    f"No unit failed in {', '.join(quiet)} of {name!r}, so the prior decides how "
                    "long life may be there."
                )
        elif len(seen) == 1:
            yield (
                f"Units failed at only one value of {name!r}, so the prior decides how fast life "
                "changes with it."
            )
        elif not min(seen) <= (here := quantities.conditions[name]) <= max(seen):
            yield (
                f"Units failed at {name!r} from {min(seen):g} to {max(seen):g}. Life at {here:g} "
                "rests on the effect's form holding beyond those."
            )


def _of_truncation(quantities: Quantities, lives: Callable[[], Lives]) -> Iterator[str]:
    data = quantities.target.problem.data
    if data.truncation is not None and (last := data.truncation.max()) < math.inf:
        low, high = np.quantile(
            -np.expm1(-lives().cumulative_hazard(np.array([last]))), [0.05, 0.95]
        )
        if low < 0.9:
            yield (
                f"Only units that failed by the age {last:,.6g} were recorded. They may be from "
                f"{low:.0%} to {high:.0%} of all units, which rests on the model's form and on the "
                "prior, and so does every B-life."
            )


def _of_population(quantities: Quantities, points: Array, integral: Integral) -> Iterator[str]:
    problem = quantities.target.problem
    if "share" in quantities.names and problem.law.has_share:
        share = quantities.quantity("share")
        assert isinstance(share, Quantity)
        low, high = np.quantile(share.at(points), [0.05, 0.95])
        if high / (1 - min(high, 1 - 1e-12)) > 20 * low / (1 - low) and low < 0.9:
            yield (
                f"The data hardly fixes the share: it may be from {low:.2g} to {high:.2g}, and the "
                "prior decides much of that."
            )
    masses = sorted(mode.log_mass for mode in integral.modes if mode.converged)
    if len(masses) > 1 and masses[-2] > masses[-1] + math.log(_SECOND_MODE):
        yield (
            "Quite different values of the parameters fit the data about equally well. Lives and "
            "decisions allow for all of them, but a parameter's median may lie between two."
        )
