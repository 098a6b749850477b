"""Local maxima in a few bounded coordinates, by Newton's method in a trust region."""

from collections.abc import Callable

import numpy as np

from explorer.numerics.arrays import Array

_NUDGE = 1e-4
_MOST_STEPS = 200
_LEAST_GAIN, _LEAST_MOVE = 1e-11, 1e-8


def maximize(
    function: Callable[[Array], Array], starts: Array, low: float, high: float
) -> tuple[Array, Array, Array]:
    """Newton steps in a trust region: each start's maximum, its value, and whether it settled.

    Points are columns, whose coordinates stay from `low` to `high` and are of the order of 1.
    `function` gets all the points of a step in one call, and must reach a little past the bounds.
    """
    size, count = starts.shape
    eye, (rows, columns) = np.eye(size), np.tril_indices(size, -1)
    stencil = _NUDGE * np.hstack([np.zeros((size, 1)), eye, -eye, eye[:, rows] + eye[:, columns]])
    maxima, trials = starts.T.copy(), starts.T.copy()
    seen, reach = np.full((count, stencil.shape[1]), -np.inf), np.full(count, 0.5)
    for _ in range(_MOST_STEPS):
        values = function((trials.T[:, :, None] + stencil[:, None]).reshape(size, -1))
        values = values.reshape(count, -1)
        better, moved = values[:, 0] > seen[:, 0], np.abs(trials - maxima).max(axis=1)
        reach = np.where(better, np.maximum(reach, 2 * moved), moved / 4)
        maxima[better], seen[better] = trials[better], values[better]

        rises = seen[:, 1:] - seen[:, :1]
        up, down, across = rises[:, :size], rises[:, size : 2 * size], rises[:, 2 * size :]
        slope, bend = (up - down) / (2 * _NUDGE), (up + down)[:, None] * eye
        bend[:, rows, columns] = across - up[:, rows] - up[:, columns]
        free = np.where(slope > 0, maxima < high, maxima > low)
        slope *= free
        sizes, axes = np.linalg.eigh(bend * free[:, None] * free[:, :, None] / _NUDGE**2)
        along = np.einsum("sij,si->sj", axes, slope)
        # Damping keeps a step within reach, and uphill where the function curves upwards.
        damped = np.maximum(-sizes, np.abs(along) / np.maximum(reach, 1e-100)[:, None] + 1e-100)
        steps = np.einsum("sij,sj->si", axes, along / damped) * free
        settled = ((steps * slope).sum(axis=1) < _LEAST_GAIN) | (reach < _LEAST_MOVE)
        if settled.all():
            break
        trials = np.clip(maxima + steps, low, high)
    return maxima.T, seen[:, 0], settled
