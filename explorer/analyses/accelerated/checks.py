"""Likelihood-ratio checks of an accelerated test's model. They do not depend on the priors.

Meeker and Escobar (1998), Statistical Methods for Reliability Data, chapters 17 and 19.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import chdtrc

from explorer.analyses.accelerated.levels import (
    Level,
    cells,
    levels_along,
    scaled,
    stresses_of,
)
from explorer.data.columns import data_cache
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.life import LifeModel
from explorer.models.life.defaults import default_effects
from explorer.models.life.effects import MAX_GROUPS, Effect, Groups, Linear, design_of
from explorer.models.life.maximum_likelihood import MaximumLikelihood
from explorer.numerics import progress
from explorer.numerics.arrays import Array

CHECK_LEVEL = 0.05
#: The families between which "auto" chooses.
USUAL_FAMILIES = ("weibull", "lognormal")
_WITH_A_SHAPE = ("weibull", "lognormal", "loglogistic", "frechet")
_LEAST_FAILURES = 3
# Levels whose deviances lie within this of the worst are as much to blame.
_AS_GUILTY = 2.0


@dataclass(frozen=True)
class LevelCheck:
    """Whether all levels keep to one assumption of the model."""

    #: The chance of so large a departure if the assumption holds. None if it cannot be checked.
    p_value: float | None
    #: The level that breaks it, or several if the data cannot tell which; empty if it holds.
    suspects: tuple[Level, ...] = ()
    #: By the level's label: its own shape, or its life against the others' line; and 90% bounds.
    estimates: Mapping[str, tuple[float, ...]] = field(default_factory=dict)

    @property
    def holds(self) -> bool:
        """False if the data speaks against the assumption, at the 5% level."""
        return self.p_value is None or self.p_value >= CHECK_LEVEL


def maximum(data: LifeData, family: Any, effects: Mapping[str, Effect]) -> MaximumLikelihood | None:
    """None where the likelihood has no maximum."""
    try:
        return LifeModel.default(data, family, effects=effects).maximum_likelihood(data)
    except InputError:
        return None


class ModelChecks:
    """One mode's data under one family and set of effects."""

    def __init__(self, data: LifeData, family: Any, effects: Mapping[str, Effect]) -> None:
        self.data, self.family, self.effects = data, family, effects
        self.best = maximum(data, family, effects)

    @cached_property
    def _settled(self) -> dict[str, Effect]:
        return default_effects(self.data, self.effects)[0]

    @cached_property
    def _design(self) -> Array:
        return design_of(self._settled, self.data)

    @cached_property
    def line(self) -> LevelCheck:
        """Each level in turn is freed from the line, with Bonferroni's allowance for how many."""
        if self.best is None:
            return LevelCheck(None)
        candidates, found = self._candidates(), []
        for step, level in enumerate(candidates):
            progress.report(step / len(candidates), "Checking the life-stress line")
            if freed := self._freed(level):
                found.append((max(2 * (freed[0] - self.best.log_likelihood), 0), level, freed[1]))
        failures = self.data.n_units - self.data.n_suspensions
        # Bartlett's correction, as for a normal regression on the failures.
        shrink = (failures - len(self._design) - 2.5) / failures
        if not found or shrink <= 0:
            return LevelCheck(None)
        deviances = shrink * np.array([deviance for deviance, _, _ in found])
        distinct = 1 + np.count_nonzero(np.diff(np.sort(deviances)) > 1e-6)
        p_value = min(float(chdtrc(1, deviances.max()) * distinct), 1.0)
        if p_value >= CHECK_LEVEL and not any(level.failures for _, level, _ in found):
            return LevelCheck(None)  # Quiet levels can refute the line, but not vouch for it.
        guilty = (deviances > deviances.max() - _AS_GUILTY) & (p_value < CHECK_LEVEL)
        suspects = tuple(found[i][1] for i in np.flatnonzero(guilty))
        return LevelCheck(p_value, suspects, {level.label: ratio for _, level, ratio in found})

    def _candidates(self) -> list[Level]:
        """The levels that the model does not fit exactly in any case."""
        data, effects = self.data, self.effects
        levels = [
            each for name in stresses_of(effects) for each in levels_along(data, effects, name)
        ]
        if len(effects) > 1:
            levels += cells(data, effects, list(effects), MAX_GROUPS)
        basis = np.vstack([np.ones(data.lower.size), self._design]).T
        found: dict[bytes, Level] = {}
        for level in levels:
            own = level.rows.astype(float)
            if np.abs(basis @ np.linalg.lstsq(basis, own)[0] - own).max() > 1e-6:
                found.setdefault(level.rows.tobytes(), level)
        return list(found.values())

    def _freed(self, level: Level) -> tuple[float, tuple[float, ...]] | None:
        """The log likelihood once a level has its own scale, and its life against the line."""
        data = self.data
        if not level.failures:
            # Its own scale would grow without end, and its rows then count for nothing.
            rest = maximum(data.take(np.flatnonzero(~level.rows)), self.family, self.effects)
            return None if rest is None else (rest.log_likelihood, (math.inf,))
        name = "level" + "'" * max(map(len, self.effects))
        marked = data.replace(covariates={**data.covariates, name: level.rows.astype(float)})
        freed = maximum(marked, self.family, {**self.effects, name: Linear(0)})
        if freed is None:
            return None
        logs = np.clip([freed[name], *freed.interval(name, 0.9, "wald")], -700, 700)
        return freed.log_likelihood, tuple(np.exp(logs).tolist())

    @cached_property
    def shape(self) -> LevelCheck:
        """A shape for each level against one for all, each level having its own scale."""
        data, effects = self.data, self.effects
        family = self.family if self.family in _WITH_A_SHAPE else "weibull"
        levels = cells(data, effects, list(effects), MAX_GROUPS)
        if sum(level.failures >= _LEAST_FAILURES for level in levels) < 2 and self.best:
            # Too many cells: bring the ages to the same conditions, and compare along one stress.
            names = [each for name, e in self._settled.items() for each in e.names(name)]
            logs = np.array([self.best[name] for name in names]) @ self._design
            data = scaled(data, np.exp(-np.clip(logs, -200, 200)))
            levels = levels_along(data, effects, stresses_of(effects)[0])
        data = data.replace(covariates={})
        own = {
            level: fit
            for level in levels
            if level.failures >= _LEAST_FAILURES
            and (fit := maximum(data.take(np.flatnonzero(level.rows)), family, {}))
        }
        estimates = {
            level.label: (fit["shape"], *fit.interval("shape", 0.9, "wald"))
            for level, fit in own.items()
        }
        deviance = _shape_deviance(data, family, own)
        if deviance is None:
            return LevelCheck(None, (), estimates)
        p_value = float(chdtrc(len(own) - 1, deviance))
        if p_value >= CHECK_LEVEL:
            return LevelCheck(p_value, (), estimates)
        left = {
            level: _shape_deviance(data, family, {k: v for k, v in own.items() if k is not level})
            or 0.0
            for level in own
        }
        suspects = tuple(k for k, rest in left.items() if rest < min(left.values()) + _AS_GUILTY)
        return LevelCheck(p_value, suspects, estimates)


def _shape_deviance(
    data: LifeData, family: str, own: Mapping[Level, MaximumLikelihood]
) -> float | None:
    if len(own) < 2:
        return None
    numbers = np.sum([k * level.rows for k, level in enumerate(own, 1)], axis=0)
    grouped = data.replace(covariates={"level": numbers}).take(np.flatnonzero(numbers))
    if (common := maximum(grouped, family, {"level": Groups()})) is None:
        return None
    deviance = 2 * (sum(fit.log_likelihood for fit in own.values()) - common.log_likelihood)
    # Bartlett's correction for the spread of a normal sample, with failures for its size.
    return max(deviance, 0) / float(np.mean([1 + 11 / 6 / (k.failures - 1) for k in own]))


@data_cache(maxsize=32)
def _kept(data: LifeData, family: str, effects: tuple[tuple[str, Effect], ...]) -> ModelChecks:
    return ModelChecks(data, family, dict(effects))


def checks_for(data: LifeData, family: Any, effects: Mapping[str, Effect]) -> ModelChecks:
    """Kept for small data, so that a change of prior does not repeat them."""
    if isinstance(family, str) and data.lower.size <= 200_000:
        return _kept(data, family, tuple(effects.items()))
    return ModelChecks(data, family, effects)


def likeliest_family(data: LifeData, effects: Mapping[str, Effect]) -> str:
    """The Weibull, which errs on the safe side, unless the lognormal is e times as likely."""
    weibull, lognormal = (checks_for(data, family, effects).best for family in USUAL_FAMILIES)
    lead = lognormal.log_likelihood - weibull.log_likelihood if weibull and lognormal else 0
    return "lognormal" if lead > 1 else "weibull"
