"""The modes of a log density and its Laplace approximation, by Newton's method.

Derivatives are finite differences along the axes of the latest Hessian, so a ridge or a very
sharp peak costs no accuracy. All starts advance together, in one call of the density per step.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from explorer.numerics.arrays import Array

#: From points, as columns, to a value for each: finite, or -inf where the density is 0.
LogDensity = Callable[[Array], Array]

# The standard deviation that stands for a direction without curvature, in a coordinate's units.
_FLAT = 100.0
_STEP_LENGTHS = np.array([1e-4, 1e-3, 0.01, 0.04, 0.15, 0.4, 1, 2, 5, 20])


@dataclass(frozen=True, eq=False)
class Mode:
    """A local maximum. `factor @ factor.T` is the inverse of minus the Hessian there."""

    point: Array
    value: float
    factor: Array
    converged: bool

    @property
    def log_mass(self) -> float:
        """Laplace's approximation of the log integral around it."""
        volume = np.linalg.slogdet(self.factor)[1] + self.point.size * np.log(2 * np.pi) / 2
        return self.value + float(volume)

    @property
    def cholesky(self) -> Array:
        """The lower triangular root of the covariance, found without forming that."""
        upper = np.linalg.qr(self.factor.T).R
        return upper.T * np.sign(upper.diagonal())

    @property
    def conditional_sds(self) -> Array:
        """Each coordinate's standard deviation, given all the others."""
        return 1 / np.sqrt((np.linalg.inv(self.factor) ** 2).sum(axis=0))

    def distance(self, point: Array) -> float:
        """How far a point lies, in standard deviations."""
        return float(np.linalg.norm(np.linalg.lstsq(self.factor, point - self.point, 1e-30)[0]))


def find_modes(
    log_density: LogDensity,
    starts: Array,
    spreads: Array,
    gain: float = 0.01,
    most_steps: int = 150,
) -> list[Mode]:
    """The distinct local maxima that the starts lead to, the highest first.

    `starts` has a column for each. `spreads` guesses the standard deviations, or is a square
    root of the covariance. A search ends when a further step promises less than `gain`.
    """
    size, count = starts.shape
    # The difference's step, in standard deviations, is as coarse as the wanted gain allows.
    nudge = min(0.3, 2 * gain**0.25)
    stencil, to_slope, to_bend = _differences(size)
    points, values = starts.T.copy(), np.full(count, -np.inf)
    frames = np.tile(np.diag(spreads) if spreads.ndim == 1 else spreads, (count, 1, 1))
    units = np.maximum(np.abs(frames[0]).max(axis=1), 1)
    converged, active = np.zeros(count, dtype=bool), np.arange(count)
    for _ in range(most_steps):
        here, frame = points[active], frames[active]
        seen = _evaluate(log_density, here[:, :, None] + nudge * frame @ stencil)
        values[active], inside = seen[:, 0], np.isfinite(seen).all(axis=1)
        if not inside.all():
            # Beside a wall, look closer. A start of density 0 is given up.
            frames[active[~inside]] /= 10
            small = np.abs(frame).max(axis=(1, 2)) < 1e-13
            walled = active[~inside & (seen[:, 0] > -np.inf) & ~small]
            active, here, frame, seen = active[inside], here[inside], frame[inside], seen[inside]
        else:
            walled = active[:0]
        rises = np.clip(seen - seen[:, :1], -1e100, 1e100)
        bends, axes = np.linalg.eigh((rises @ to_bend).reshape(-1, size, size) / -(nudge**2))
        frame = frame @ axes
        lengths = np.sqrt(((frame / units[:, None]) ** 2).sum(axis=1))
        # Taking the curvature's size keeps the step uphill where the density curves upwards.
        sds = np.minimum(np.clip(np.abs(bends), 0.04, 1e6) ** -0.5, _FLAT / lengths)
        steps = ((rises @ to_slope / nudge)[:, None] @ axes)[:, 0] * sds
        frames[active] = frame = frame * sds[:, None]
        promised, moves = (steps * steps).sum(axis=1) / 2, (frame @ steps[:, :, None])[:, :, 0]
        fitted = (np.abs(np.log(sds)) < 1).all(axis=1)
        done = fitted & (promised < gain + 1e-14 * np.abs(seen[:, 0]))
        trusted = fitted & (promised < 0.5) & (np.abs(moves / units).max(axis=1) < 0.5)
        if not trusted.all():
            doubtful = ~trusted
            trials = here[doubtful, :, None] + moves[doubtful, :, None] * _STEP_LENGTHS
            heights = _evaluate(log_density, trials)
            better = heights.max(axis=1) > seen[doubtful, 0]
            moves[doubtful] *= (_STEP_LENGTHS[heights.argmax(axis=1)] * better)[:, None]
            done[doubtful] |= ~better & fitted[doubtful]
        points[active] = here + moves
        converged[active] = done & (promised < 100 * gain + 1e-12 * np.abs(seen[:, 0]))
        active = np.concatenate([active[~done], walled])
        if not active.size:
            break
    modes: list[Mode] = []
    for k in np.argsort(-values):
        if values[k] > -np.inf and all(mode.distance(points[k]) > 0.7 for mode in modes):
            modes.append(Mode(points[k], float(values[k]), frames[k], bool(converged[k])))
    return modes


def _evaluate(log_density: LogDensity, points: Array) -> Array:
    """From points of shape (starts, coordinates, n) to values of shape (starts, n)."""
    columns = points.transpose(1, 0, 2).reshape(points.shape[1], -1)
    return log_density(columns).reshape(len(points), -1)


@lru_cache(maxsize=16)
def _differences(size: int) -> tuple[Array, Array, Array]:
    """The stencil of central differences, and the maps from its values to the derivatives."""
    eye, (rows, columns) = np.eye(size), np.tril_indices(size, -1)
    half = np.hstack([eye, eye[:, rows] + eye[:, columns]])
    along = np.vstack([np.zeros(half.shape[1]), *[np.eye(half.shape[1])] * 2])
    bend = np.zeros((len(along), size, size))
    bend[:, range(size), range(size)] = along[:, :size]
    across = (along[:, size:] - along[:, rows] - along[:, columns]) / 2
    bend[:, rows, columns] = bend[:, columns, rows] = across
    signs = np.repeat([0, 0.5, -0.5], [1, half.shape[1], half.shape[1]])
    stencil = np.hstack([np.zeros((size, 1)), half, -half])
    return stencil, signs[:, None] * along[:, :size], bend.reshape(len(along), -1)
