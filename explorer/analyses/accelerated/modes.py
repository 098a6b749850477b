"""Recorded failure modes: each one's own data, and the life of a unit that all of them threaten."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from explorer.data.conditions import recorded_modes
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.posterior import Posterior
from explorer.models.predictive import Lives, Predictive
from explorer.numerics.arrays import Array

MAX_MODES = 8


def mode_names(data: LifeData) -> list[str]:
    return list(recorded_modes(data) or data.cause_names)


def why_inseparable(data: LifeData) -> str:
    """Why the modes cannot be fitted one at a time; empty if they can."""
    if (count := len(mode_names(data))) > MAX_MODES:
        return f"there are {count:,} of them, and at most {MAX_MODES} can be fitted apart"
    if recorded_modes(data):
        return ""
    if data.truncation is not None:
        return "the data is right-truncated"
    for row in np.flatnonzero(~data.is_suspension).tolist() if data.causes else ():
        if data.causes and len(data.causes[row] or ()) != 1:
            return f"{data.row_name(row).lower()} does not name one mode for its failure"
    return ""


def data_by_mode(data: LifeData) -> dict[str, LifeData]:
    """For each mode, its failures, with the other modes' failures as survivors.

    A unit that another mode took between two inspections counts as running until halfway.
    """
    if reason := why_inseparable(data):
        raise InputError(f"The modes cannot be fitted apart: {reason}. Use modes=False.", "modes")
    if records := recorded_modes(data):
        found = {}
        for mode, (ages, failed) in records.items():
            rows = np.flatnonzero(ages > 0)
            upper = np.where(failed, ages, np.inf)[rows]
            found[mode] = data.take(rows).replace(lower=ages[rows], upper=upper, causes=None)
        return found
    assert data.causes is not None
    lower, upper = data.failure_window
    reached = np.where(data.is_suspension, data.lower, lower / 2 + upper / 2)
    return {
        mode: data.replace(
            lower=np.where(own, data.lower, reached),
            upper=np.where(own, data.upper, np.inf),
            causes=None,
        )
        for mode in data.cause_names
        for own in [np.array([causes == {mode} for causes in data.causes]) & ~data.is_suspension]
    }


@lru_cache(maxsize=4 * MAX_MODES)
def _order(size: int, mode: int) -> tuple[Array, Array]:
    order = np.random.default_rng(mode).permutation(size)
    return order, np.argsort(order)


class SeriesLives(Lives):
    """Lives that end at the first of several independent modes.

    Every posterior spreads its points in the same pattern, so each mode's are shuffled.
    """

    def __init__(self, modes: Sequence[Lives]) -> None:
        self._modes, self.size = modes, modes[0].size
        self.typical_time = min(lives.typical_time for lives in modes)

    def _by_mode(self, curve: str, t: Array) -> Array:
        parts = []
        for mode, lives in enumerate(self._modes):
            order, inverse = _order(self.size, mode)
            parts.append(getattr(lives, curve)(t if t.ndim == 1 else t[inverse])[order])
        return np.array(parts)

    def cumulative_hazard_by_cause(self, t: Array) -> Array:
        return self._by_mode("cumulative_hazard", t)

    def hazard_by_cause(self, t: Array) -> Array:
        return self._by_mode("hazard", t)

    def cumulative_hazard(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return self.cumulative_hazard_by_cause(t).sum(axis=0)

    def hazard(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return self.hazard_by_cause(t).sum(axis=0)


class SeriesLife(Predictive):
    """A new unit's life under several modes. Every decision accepts it."""

    def __init__(self, modes: Mapping[str, Posterior]) -> None:
        #: Each mode's posterior, under the same conditions.
        self.modes = dict(modes)
        self.cause_names = tuple(modes)
        # The first failure is no later than any one mode's, so it has that mode's moments.
        lightest = max((post.predictive for post in modes.values()), key=lambda p: p.moments_below)
        self.moments_below, self.moment_note = lightest.moments_below, lightest.moment_note

    def quantile_moments(self, share: float) -> tuple[float, str]:
        return max(post.predictive.quantile_moments(share) for post in self.modes.values())

    def _lives(self, points: int) -> SeriesLives:
        return SeriesLives([post.predictive.lives(points) for post in self.modes.values()])
