"""Roots of many increasing functions at once, by Newton's method with bisection."""

from collections.abc import Callable

import numpy as np

from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel

MOST_STEPS = 300


def solve_increasing(
    function: Callable[[Array], tuple[Array, Array]],
    start: Array,
    stride: float = 1.0,
    bound: float = 745.0,
) -> Array:
    """Solve `function(z)[0] == 0` elementwise, by Newton steps kept inside a bracket.

    `function` returns values and slopes; a slope may be NaN, which costs a bisection. A root
    beyond ±`bound` comes back as ±inf. The default bound suits z = log x.
    """
    z = np.clip(np.array(start, dtype=float), -bound, bound)
    search = np.empty((4, z.size))
    search.T[:] = -np.inf, np.inf, stride, np.inf
    done = np.zeros(z.size, dtype=np.bool_)
    for _ in range(MOST_STEPS):
        value, slope = function(z)
        if newton_step(z, value, slope, search, done, bound):
            return np.where(np.abs(z) >= bound, np.copysign(np.inf, z), z)
    raise ArithmeticError("A root search did not converge.")


@kernel
def newton_step(
    z: Array, value: Array, slope: Array, search: Array, done: Array, bound: float
) -> bool:
    """Move each unfinished z, and say whether all are finished.

    The rows of `search` are the bracket's ends, the stride of a search for one, and the last move.
    """
    finished = True
    for i in range(z.size):
        if done[i]:
            continue
        if np.isnan(value[i]):
            finished = False
            continue
        if value[i] == 0 or (abs(z[i]) >= bound and value[i] * z[i] < 0):
            done[i] = True
            continue
        search[0 if value[i] < 0 else 1, i] = z[i]
        low, high, stride, last = search[0, i], search[1, i], search[2, i], search[3, i]
        move = -value[i] / slope[i] if 0 < slope[i] < np.inf else np.nan
        if abs(move) < 1e-9 and abs(value[i]) < 1e-7:
            done[i] = True
        elif high - low == np.inf:
            if not abs(move) <= stride:
                move = stride if value[i] < 0 else -stride
                search[2, i] = 2 * stride
        elif not (low < z[i] + move < high and abs(move) < 0.7 * last):
            move = 0.5 * (low + high) - z[i]
            done[i] = high - low < 1e-14 * max(1.0, abs(z[i]))
        search[3, i] = abs(move)
        z[i] = min(max(z[i] + move, -bound), bound)
        finished = finished and done[i]
    return finished
