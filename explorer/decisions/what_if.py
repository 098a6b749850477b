"""The life of a unit after one of its causes of failure is removed or put off."""

import math
from typing import Any

import numpy as np

from explorer.decisions.source import Source, predictive_of
from explorer.errors import InputError, positive, whole
from explorer.models.poly_weibull.observations import possible_causes
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior
from explorer.models.predictive import Lives, Predictive
from explorer.numerics.arrays import Array


class StretchedLives(Lives):
    """Lives in which cause j acts `factors[j]` times later; inf for never."""

    def __init__(self, lives: Any, factors: Array) -> None:
        self._lives, self._factors = lives, factors
        self.size, self.causes = lives.size, factors.size
        self.typical_time = lives.typical_time

    def _by_cause(self, curve: str, t: Array, power: int) -> Array:
        parts = np.zeros((self.causes, t.shape[-1], self.size)).transpose(0, 2, 1)
        with np.errstate(over="ignore"):
            for factor in np.unique(self._factors[self._factors < np.inf]):
                stretched = getattr(self._lives, curve)(t / factor)
                for j in np.flatnonzero(self._factors == factor):
                    parts[j] = stretched[j] / factor**power
        return parts

    def cumulative_hazard_by_cause(self, t: Array) -> Array:
        return self._by_cause("cumulative_hazard_by_cause", t, 0)

    def hazard_by_cause(self, t: Array) -> Array:
        return self._by_cause("hazard_by_cause", t, 1)

    def cumulative_hazard(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return self.cumulative_hazard_by_cause(t).sum(axis=0)

    def hazard(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return self.hazard_by_cause(t).sum(axis=0)


class Redesign(Predictive):
    """A new unit's life after changes to its causes. Every decision accepts it.

    Its lives stand at the same parameter values as the original's, in the same order.
    """

    def __init__(self, origin: Source, factors: Array) -> None:
        self._origin, self._factors = origin, factors
        original = predictive_of(origin)
        self.moments_below, self.moment_note = original.moments_below, original.moment_note
        if np.isinf(factors).any():
            self.moments_below = _moments_without(origin, np.isinf(factors))
            self.moment_note = "the causes that remain may allow lives too long to average" * (
                self.moments_below <= 2
            )

    def _lives(self, points: int) -> StretchedLives:
        return StretchedLives(predictive_of(self._origin).lives(points), self._factors)


def remove_cause(post: Source, cause: int | str) -> Redesign:
    """The life of a unit that cannot fail of `cause`: a name, or a number from 1 as in theta1."""
    return _redesign(post, cause, math.inf)


def extend_cause(post: Source, cause: int | str, factor: float) -> Redesign:
    """The life of a unit in which `cause` takes `factor` times as long to act."""
    return _redesign(post, cause, positive(factor, "factor"))


def _redesign(post: Source, cause: int | str, factor: float) -> Redesign:
    lives: Any = predictive_of(post).lives(16)
    if not hasattr(lives, "cumulative_hazard_by_cause"):
        raise InputError("This model has no separate causes; fit a PolyWeibull.", "post")
    causes = len(lives.cumulative_hazard_by_cause(np.ones(1)))
    origin, factors = post, np.ones(causes)
    if isinstance(post, Redesign):
        origin, factors = post._origin, post._factors.copy()
    if isinstance(cause, str):
        listed = origin.model.causes if isinstance(origin, PolyWeibullPosterior) else ()
        names = [each.name for each in listed] or list(getattr(origin, "cause_names", ()))
        if cause not in names:
            known = "".join(f"{name!r}, " for name in names if name)
            raise InputError(
                f"There is no cause {cause!r}; give {known}a number from 1 to {causes}.", "cause"
            )
        cause = names.index(cause) + 1
    factors[whole(cause, "cause", 1, causes) - 1] *= factor
    if np.isinf(factors).all():
        raise InputError("With its only cause removed, a unit would never fail.", "cause")
    return Redesign(origin, factors)


def _moments_without(origin: Source, removed: Array) -> float:
    """The order from which the life has no moments; 0 where none can be vouched for."""
    if not isinstance(origin, PolyWeibullPosterior):
        return 0.0
    # Each failure lightens the tail by the least shape that can take it; a removed cause's is 0.
    causes, data = origin.model.causes, origin.data
    least = np.where(removed, 0.0, [cause.least_shape for cause in causes])
    possible = possible_causes(data, causes)[~data.is_suspension]
    taken = data.count[~data.is_suspension] @ np.where(possible, least, np.inf).min(axis=1)
    return float(taken + least @ [cause.a for cause in causes])
