"""Likelihood-ratio bounds for any function of the parameters, from its profile likelihood.

The maximum of log L less a quadratic penalty on the function lies on the profile, whatever the
penalty's centre. So the profile is followed by moving that centre, with no constraint to solve.
"""

import math
from collections.abc import Callable

import numpy as np

from explorer.numerics.arrays import Array
from explorer.numerics.modes import LogDensity, Mode, find_modes

_MOST_STEPS, _MOST_NEWTON_STEPS = 30, 30
# The penalty's width, as a share of the distance travelled.
_STIFFNESS = 0.1
# In standard errors.
_FARTHEST = 1e3


def gradient(function: Callable[[Array], Array], mode: Mode) -> Array:
    """The change of a function along each column of the mode's factor."""
    steps = 1e-4 * np.hstack([mode.factor, -mode.factor])
    ahead, behind = function(mode.point[:, None] + steps).reshape(2, -1)
    return (ahead - behind) / 2e-4


def profile_bound(
    log_likelihood: LogDensity, function: Callable[[Array], Array], mode: Mode, score: float
) -> float:
    """Where the signed root of the function's deviance is `score`; ±inf if it never is."""
    estimate = float(function(mode.point[:, None])[0])
    sd, side = float(np.linalg.norm(gradient(function, mode))), math.copysign(1, score)
    if not 0 < sd < math.inf:
        return estimate if sd == 0 else side * math.inf

    def follow(distance: float, start: Mode) -> tuple[Mode, float, float]:
        centre, width = estimate + side * sd * distance, sd * _STIFFNESS * max(distance / 2, 1)

        def penalised(points: Array) -> Array:
            with np.errstate(all="ignore"):
                logs = log_likelihood(points) - ((function(points) - centre) / width) ** 2 / 2
            return np.where(logs == logs, logs, -np.inf)

        tops = find_modes(penalised, start.point[:, None], start.factor, 1e-9, _MOST_NEWTON_STEPS)
        found = tops[0] if tops else start
        point = found.point[:, None]
        fall = max(mode.value - float(log_likelihood(point)[0]), 0.0)
        return found, float(function(point)[0]), math.sqrt(2 * fall) - abs(score)

    # Each end of the bracket: the distance, the solution there, the function, and the miss.
    inner, outer = (0.0, mode, estimate, -abs(score)), None
    distance, last = abs(score), inner
    for _ in range(_MOST_STEPS):
        here = (distance, *follow(distance, inner[1]))
        if abs(here[3]) < 1e-6:
            return here[2]
        inner, outer = (here, outer) if here[3] < 0 else (inner, here)
        rise = here[3] - last[3]
        secant = distance - here[3] * (distance - last[0]) / rise if rise else math.nan
        if outer is None:
            if distance > _FARTHEST:
                return side * math.inf
            distance = secant if distance < secant < 3 * distance else 3 * distance
        elif outer[0] - inner[0] < 1e-4 * outer[0]:
            break
        else:
            distance = secant if inner[0] < secant < outer[0] else (inner[0] + outer[0]) / 2
        last = here
    if outer is None:
        return side * math.inf
    return inner[2] - inner[3] * (outer[2] - inner[2]) / (outer[3] - inner[3])
