"""The modes of a log density and its Laplace approximation, by Newton's method.

Derivatives are finite differences along the axes of the latest Hessian, so a ridge or a very
sharp peak costs no accuracy. All starts advance together, in one call of the density per step.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel, kernel_part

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
    frames = np.empty((count, size, size))
    frames[:] = np.diag(spreads) if spreads.ndim == 1 else spreads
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
        moves, promised = np.empty(here.shape), np.empty(active.size)
        fitted, short = np.empty((2, active.size), dtype=bool)
        rises = np.minimum(np.maximum(seen - seen[:, :1], -1e100), 1e100)
        slopes, bends = rises @ to_slope / nudge, rises @ to_bend / -(nudge**2)
        _newton_steps(slopes, bends, units, frame, np.eye(size), moves, promised, fitted, short)
        frames[active], scale = frame, np.abs(seen[:, 0])
        done = fitted & (promised < gain + 1e-14 * scale)
        trusted = fitted & short
        if not trusted.all():
            doubtful = ~trusted
            trials = here[doubtful, :, None] + moves[doubtful, :, None] * _STEP_LENGTHS
            heights = _evaluate(log_density, trials)
            better = heights.max(axis=1) > seen[doubtful, 0]
            moves[doubtful] *= (_STEP_LENGTHS[heights.argmax(axis=1)] * better)[:, None]
            done[doubtful] |= ~better & fitted[doubtful]
        points[active] = here + moves
        converged[active] = done & (promised < 100 * gain + 1e-12 * scale)
        active = np.concatenate([active[~done], walled])
        if not active.size:
            break
    modes: list[Mode] = []
    for k in np.argsort(-values):
        if values[k] > -np.inf and all(mode.distance(points[k]) > 0.7 for mode in modes):
            modes.append(Mode(points[k], float(values[k]), frames[k], bool(converged[k])))
    return modes


@kernel
def _newton_steps(
    slopes: Array,
    bends: Array,
    units: Array,
    frames: Array,
    bend: Array,
    moves: Array,
    promised: Array,
    fitted: Array,
    short: Array,
) -> None:
    """Turn and scale each frame to its Hessian, and fill in the move and the gain it promises.

    `fitted` says that the frame was already about right, and `short` that the move is small.
    """
    count, size = slopes.shape
    for k in range(count):
        frame = frames[k]
        for i in range(size):
            moves[k, i] = 0.0
            for j in range(size):
                bend[i, j] = bends[k, i * size + j]
        _diagonalise(bend, frame, slopes[k])
        promised[k], fitted[k] = 0.0, True
        for j in range(size):
            length = 0.0
            for i in range(size):
                length += (frame[i, j] / units[i]) ** 2
            # Taking the curvature's size keeps the step uphill where the density curves upwards.
            sd = min(min(max(abs(bend[j, j]), 0.04), 1e6) ** -0.5, _FLAT / math.sqrt(length))
            step = slopes[k, j] * sd
            promised[k] += step * step / 2
            fitted[k] &= abs(math.log(sd)) < 1
            for i in range(size):
                frame[i, j] *= sd
                moves[k, i] += frame[i, j] * step
        short[k] = promised[k] < 0.5
        for i in range(size):
            short[k] &= abs(moves[k, i]) < 0.5 * units[i]


@kernel_part
def _diagonalise(matrix: Array, frame: Array, vector: Array) -> None:
    """Jacobi's eigenvalue method. The frame's columns and the vector turn with the matrix."""
    size = vector.size
    for _ in range(30):
        turned = False
        for p in range(size):
            for q in range(p):
                if not abs(matrix[p, q]) > 1e-15 * (abs(matrix[p, p]) + abs(matrix[q, q])):
                    continue
                turned, ratio = True, (matrix[q, q] - matrix[p, p]) / (2 * matrix[p, q])
                tangent = math.copysign(1, ratio) / (abs(ratio) + math.sqrt(1 + ratio * ratio))
                c = 1 / math.sqrt(1 + tangent * tangent)
                s = tangent * c
                vector[p], vector[q] = c * vector[p] - s * vector[q], s * vector[p] + c * vector[q]
                for i in range(size):
                    a, b, x, y = matrix[i, p], matrix[i, q], frame[i, p], frame[i, q]
                    matrix[i, p], matrix[i, q] = c * a - s * b, s * a + c * b
                    frame[i, p], frame[i, q] = c * x - s * y, s * x + c * y
                for i in range(size):
                    a, b = matrix[p, i], matrix[q, i]
                    matrix[p, i], matrix[q, i] = c * a - s * b, s * a + c * b
        if not turned:
            return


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
