"""The variance of the log B-life that a test is expected to leave.

It is the posterior mean of c' (S⁻¹ + Σ nᵢ Iᵢ)⁻¹ c (Zhang and Meeker, 2006): c is the gradient of
the log B-life, S the posterior's covariance, and Iᵢ the information of a unit at level i.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import ndtri

from explorer.errors import InputError
from explorer.models.life.information import Linearised, unit_information
from explorer.models.life.posterior import LifePosterior
from explorer.numerics.arrays import Array
from explorer.numerics.jit import vector_kernel
from explorer.numerics.roots import solve_increasing

#: Each stress has this many steps from its lowest level to its highest.
STEPS = 32
#: A level, as the step of each stress.
Place = tuple[int, ...]
_POINTS, _POINTS_FOR_INTERVAL = 128, 4096
_SDS_IN_INTERVAL = 2 * float(ndtri(0.95))


class Criterion:
    """`ladders` holds each stress's values by step. A level's information is found when needed."""

    def __init__(
        self,
        posts: Sequence[LifePosterior],
        hours: float,
        share: float,
        ladders: Mapping[str, Sequence[float]],
    ) -> None:
        self.ladders, self._hours, self._use = ladders, hours, posts[0].conditions
        few, many = _modes(posts, _POINTS), _modes(posts, _POINTS_FOR_INTERVAL)
        low, high = np.quantile(_log_b_lives(many, self._use, share), [0.05, 0.95])
        self._modes, self._gradients = few, _gradients(few, self._use, share)
        linear = sum(float((c * c).sum(axis=0).mean()) for c in self._gradients)
        if not (0 < high - low < 700 and 0 < linear < math.inf):
            raise InputError(
                "The B-life at use is all but unknown, so no plan can be judged. Give the shape "
                "and the effects firmer priors.",
                "post",
            )
        self.width_now = math.exp(high - low)
        # S is scaled so that a test of no units leaves exactly the posterior's own interval.
        self._precision = linear / ((high - low) / _SDS_IN_INTERVAL) ** 2
        self._rows: dict[Place, int] = {}
        self._information = [np.empty((0, len(c), *c.shape)) for c in self._gradients]
        self._failing = np.empty(0)

    def level(self, place: Place) -> dict[str, float]:
        return {
            name: steps[k] for (name, steps), k in zip(self.ladders.items(), place, strict=True)
        }

    def rows(self, places: Sequence[Place]) -> Array:
        """The numbers by which the other methods know these levels."""
        if new := [place for place in dict.fromkeys(places) if place not in self._rows]:
            levels = [self._use | self.level(place) for place in new]
            found, failing = unit_information(self._modes, levels, self._hours)
            self._information = [
                np.concatenate(pair) for pair in zip(self._information, found, strict=True)
            ]
            self._failing = np.concatenate([self._failing, failing])
            self._rows |= {place: k for k, place in enumerate(new, len(self._rows))}
        return np.array([self._rows[place] for place in places])

    def failing(self, places: Sequence[Place]) -> Array:
        """The chance that a unit at each level fails during the test."""
        rows = self.rows(places)
        return self._failing[rows]

    def variances(self, rows: Array, units: Array) -> Array:
        """For each test. Both arrays have the shape (tests, levels)."""
        rows, units = np.array(rows, np.int64, order="C"), np.array(units, float, order="C")
        total = np.zeros(len(rows))
        for information, c in zip(self._information, self._gradients, strict=True):
            work = np.empty((len(c) + 1, *c.shape))
            _add_variances(information, self._precision, c, rows, units, work, total)
        return total

    def gains(self, rows: Array, units: Array, others: Array) -> Array:
        """How fast a test's variance falls with each unit that is added at other levels."""
        total = np.zeros(others.size)
        for information, c in zip(self._information, self._gradients, strict=True):
            after = np.tensordot(units, information[rows], 1).T + self._precision * np.eye(len(c))
            u = np.linalg.solve(after, c.T[..., None])
            total += np.tensordot(information, (u * u.swapaxes(1, 2)).T, 3)[others]
        return total


def width_of(variance: float) -> float:
    """The ratio of the ends of a 90% interval."""
    return math.exp(_SDS_IN_INTERVAL * math.sqrt(variance))


def _modes(posts: Sequence[LifePosterior], size: int) -> list[Linearised]:
    # The modes are independent, so their evenly spread points must not be paired in order.
    rng = np.random.default_rng(0)
    return [
        Linearised(post, rng.permutation(size) if k else np.arange(size))
        for k, post in enumerate(posts)
    ]


def _log_b_lives(modes: Sequence[Linearised], use: Mapping[str, Any], share: float) -> Array:
    pairs = [(mode, mode.design([use])[0]) for mode in modes]
    goal = np.full(modes[0].size, math.log(-math.log1p(-share)))
    first = np.min([mode.log_time(goal, design) for mode, design in pairs], axis=0)
    if len(modes) == 1:
        return first

    def gap(step: Array) -> tuple[Array, Array]:
        total = sum(mode.cumulative_hazard(first + step, design) for mode, design in pairs)
        return np.log(total) - goal, _slope(pairs, first + step) / total

    return first + solve_increasing(gap, np.zeros(first.size), bound=700)


def _slope(pairs: Sequence[tuple[Linearised, Array]], x: Array) -> Array:
    """How fast the system's cumulative hazard grows with log age."""
    return np.nansum([np.exp(mode.log_hazard(x, design)) for mode, design in pairs], axis=0)


def _gradients(modes: Sequence[Linearised], use: Mapping[str, Any], share: float) -> list[Array]:
    pairs, x = [(mode, mode.design([use])[0]) for mode in modes], _log_b_lives(modes, use, share)
    slope = _slope(pairs, x)
    return [-mode.gradient("cumulative_hazard", x, design) / slope for mode, design in pairs]


@vector_kernel
def _add_variances(
    information: Array,
    precision: float,
    gradients: Array,
    rows: Array,
    units: Array,
    work: Array,
    total: Array,
) -> None:
    """Gaussian elimination on the precision after the test, with c as a last row.

    The points are on the last axis, so that the loops over them vectorise.
    """
    size, points = gradients.shape
    for test in range(len(rows)):
        for i in range(size):
            for p in range(points):
                work[size, i, p] = gradients[i, p]
            for j in range(i + 1):
                entry = work[i, j]
                for p in range(points):
                    entry[p] = precision if i == j else 0.0
                for k in range(rows.shape[1]):
                    count, gained = units[test, k], information[rows[test, k], i, j]
                    for p in range(points):
                        entry[p] += count * gained[p]
        variance = 0.0
        for j in range(size):
            inverse, last = work[j, j], work[size, j]
            for p in range(points):
                # No pivot is below the posterior's own precision, but for rounding.
                inverse[p] = 1 / max(inverse[p], precision)
                variance += last[p] * last[p] * inverse[p]
            for i in range(j + 1, size + 1):
                for k in range(j + 1, min(i + 1, size)):
                    entry, left, right = work[i, k], work[i, j], work[k, j]
                    for p in range(points):
                        entry[p] -= left[p] * right[p] * inverse[p]
        total[test] += variance / points
