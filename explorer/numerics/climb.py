"""The tops of hills in a few bounded coordinates, from several starts at once."""

from collections.abc import Callable

import numpy as np

from explorer.numerics.arrays import Array

_NUDGE = 1e-4
_MOST_STEPS = 200
_LEAST_GAIN, _LEAST_MOVE = 1e-11, 1e-8


def climb(
    height: Callable[[Array], Array], starts: Array, low: float, high: float
) -> tuple[Array, Array, Array]:
    """Newton steps in a trust region: each start's top, its height, and whether it settled.

    Points are columns, whose coordinates stay from `low` to `high` and are of the order of 1.
    `height` gets all the points of a step in one call, and must reach a little past the bounds.
    """
    size, count = starts.shape
    eye, (rows, columns) = np.eye(size), np.tril_indices(size, -1)
    stencil = _NUDGE * np.hstack([np.zeros((size, 1)), eye, -eye, eye[:, rows] + eye[:, columns]])
    tops, trials = starts.T.copy(), starts.T.copy()
    seen, reach = np.full((count, stencil.shape[1]), -np.inf), np.full(count, 0.5)
    for _ in range(_MOST_STEPS):
        values = height((trials.T[:, :, None] + stencil[:, None]).reshape(size, -1))
        values = values.reshape(count, -1)
        better, moved = values[:, 0] > seen[:, 0], np.abs(trials - tops).max(axis=1)
        reach = np.where(better, np.maximum(reach, 2 * moved), moved / 4)
        tops[better], seen[better] = trials[better], values[better]

        rises = seen[:, 1:] - seen[:, :1]
        up, down, across = rises[:, :size], rises[:, size : 2 * size], rises[:, 2 * size :]
        slope, bend = (up - down) / (2 * _NUDGE), (up + down)[:, None] * eye
        bend[:, rows, columns] = across - up[:, rows] - up[:, columns]
        free = np.where(slope > 0, tops < high, tops > low)
        slope *= free
        sizes, axes = np.linalg.eigh(bend * free[:, None] * free[:, :, None] / _NUDGE**2)
        along = np.einsum("sij,si->sj", axes, slope)
        # Damping keeps a step within reach, and uphill where the surface curves upwards.
        damped = np.maximum(-sizes, np.abs(along) / np.maximum(reach, 1e-100)[:, None] + 1e-100)
        steps = np.einsum("sij,sj->si", axes, along / damped) * free
        settled = ((steps * slope).sum(axis=1) < _LEAST_GAIN) | (reach < _LEAST_MOVE)
        if settled.all():
            break
        trials = np.clip(tops + steps, low, high)
    return tops.T, seen[:, 0], settled
