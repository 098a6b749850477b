"""The choice between quadrature and importance sampling, and the check on condensed data."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

import numpy as np

from explorer.errors import InputError, whole
from explorer.models.engine.grid import MOST_NODES, QUICK_NODES
from explorer.models.engine.importance import KnownPoint, SampledIntegral
from explorer.models.engine.integral import Integral
from explorer.models.engine.quadrature import MOST_DIMENSIONS, GridIntegral, grid_factors
from explorer.models.posterior import check_method, generator
from explorer.numerics.arrays import Array
from explorer.numerics.modes import LogDensity, Mode, find_modes
from explorer.numerics.quadrature.sinh_grid import NotConverged
from explorer.numerics.sampling.quasi_random import quasi_random_normals
from explorer.numerics.sampling.t_mixture import TMixture

METHODS = ("auto", "quadrature", "importance")
MAX_PARAMETERS = 16
#: How many bins condensed data gets, in turn. 0 stands for every row.
FINENESSES = (1, 4, 16, 64, 0)
# A mode with less than exp(-this) of the mass is of no account.
_MODE_DEPTH = 14.0
_MOST_MODES, _SAMPLED_PROBES = 8, 32


class Target(Protocol):
    """A log posterior on the whole of R^d, in coordinates where it is roughly normal."""

    def log_density(self, points: Array) -> Array:
        """Log prior plus log likelihood at each column. NaN counts as a density of 0."""

    def starts(self) -> tuple[Array, Array]:
        """Columns from which to seek modes, and a guess of the standard deviations.

        Several columns say that there may be several modes.
        """


TargetType = TypeVar("TargetType", bound=Target)


@dataclass(frozen=True)
class _Guarded:
    """A density without floating-point warnings, NaN or +inf."""

    log_density: LogDensity

    def __call__(self, points: Array) -> Array:
        with np.errstate(all="ignore"):
            logs = self.log_density(points)
        return np.where(logs < np.inf, logs, -np.inf)


def guarded(log_density: LogDensity) -> LogDensity:
    return _Guarded(log_density)


def modes_of(target: Target, gain: float = 0.05) -> list[Mode]:
    """The target's local maxima, the highest first; none if it is 0 wherever it was tried."""
    density, (starts, spreads) = guarded(target.log_density), target.starts()
    for width in (0, 1, 4, 16):
        if width:
            cloud = starts[:, :1] + width * quasi_random_normals(512, len(starts))
            starts = cloud[:, np.argsort(-density(cloud))[: starts.shape[1]]]
        if modes := find_modes(density, starts, spreads, gain):
            return modes
    return []


def integrate(
    targets: Sequence[TargetType],
    method: str = "auto",
    *,
    seed: int | None = 0,
    effective: int = 5000,
    digits: int = 5,
) -> tuple[TargetType, Integral]:
    """Integrate a log posterior.

    Parameters
    ----------
    targets : sequence of Target
        The same posterior in one or more systems of coordinates, the most promising first.
    method : {"auto", "quadrature", "importance"}
        "auto" samples only above three dimensions, or if no grid resolves the density.
    seed, effective : int
        For sampling: the seed, and how many independent draws the points should be worth.
    digits : int
        For quadrature: the digits wanted.

    Returns
    -------
    The target that was used, and its integral.
    """
    check_method(method, METHODS)
    effective = whole(effective, "effective", 1000, 200_000)
    seed = None if seed is None else whole(seed, "seed")
    first, (starts, _) = targets[0], targets[0].starts()
    size = len(starts)
    if size > MAX_PARAMETERS:
        raise InputError(
            f"The model has {size} unknown parameters, and at most {MAX_PARAMETERS} can be "
            "fitted. Fix some, or merge groups."
        )
    if not size:
        value = float(guarded(first.log_density)(np.empty((0, 1)))[0])
        if value == -np.inf:
            raise _impossible()
        return first, KnownPoint(value)
    found: dict[int, list[Mode]] = {}

    def modes(k: int) -> list[Mode]:
        if k not in found:
            found[k] = _important(modes_of(targets[k]))
        return found[k]

    if method != "importance" and size <= MOST_DIMENSIONS:
        for most in (QUICK_NODES[size], MOST_NODES[size]):
            for k, target in enumerate(targets):
                for factor in grid_factors(modes(k)):
                    with suppress(NotConverged):
                        density = guarded(target.log_density)
                        return target, GridIntegral(density, modes(k), factor, most, digits)
    if method == "quadrature":
        reason = "did not converge" if size <= MOST_DIMENSIONS else "takes up to three parameters"
        raise InputError(f"The quadrature {reason}. Use method='auto'.", "method")
    cover = None
    if starts.shape[1] > 1:
        cover = TMixture(np.ones(1), starts.mean(axis=1)[None], np.diag(1 + starts.std(1))[None])
    density = guarded(first.log_density)
    return first, SampledIntegral.of(density, modes(0), cover, effective, generator(seed))


def _important(modes: list[Mode]) -> list[Mode]:
    if not modes:
        raise _impossible()
    if len(modes) == 1:
        return modes
    masses = np.array([mode.log_mass for mode in modes])
    least = max(masses.max() - _MODE_DEPTH, np.sort(masses)[-_MOST_MODES:][0])
    return [mode for mode, mass in zip(modes, masses, strict=True) if mass >= least]


def _impossible() -> InputError:
    return InputError(
        "The data is impossible under this model, at every parameter value that was tried. Check "
        "the fixed values, the ranges of the priors, and the unit of time.",
        "data",
    )


def integrate_condensed(
    targets_at: Callable[[int], Sequence[TargetType] | None],
    method: str = "auto",
    finenesses: Sequence[int] = FINENESSES,
    **options: Any,
) -> tuple[TargetType, Integral]:
    """`integrate` on condensed data, finer each time until it agrees with every row.

    `targets_at(fineness)` gives the targets on data condensed to that fineness, and at 0 on every
    row. It gives None for a fineness at which nothing would be condensed.
    """
    exact = targets_at(0)
    assert exact is not None
    for fineness in finenesses:
        if not fineness or (targets := targets_at(fineness)) is None:
            break
        target, integral = integrate(targets, method, **options)
        if _agrees(target, exact[list(targets).index(target)], integral, options.get("digits", 5)):
            return target, integral
    return integrate(exact, method, **options)


def _agrees(condensed: Target, exact: Target, integral: Integral, digits: int) -> bool:
    """Compare them at the heaviest point, and at the edges of the bulk and of the tails."""
    points, weights = integral.weighted_points
    heaviest = int(weights.argmax())
    probes = [points[:, heaviest : heaviest + 1]]
    for depth in (0.05, 1e-5):
        inside = points.compress(weights > depth * weights[heaviest], axis=1)
        probes += [inside.take(inside.argmin(1), axis=1), inside.take(inside.argmax(1), axis=1)]
    chosen = np.concatenate(probes, axis=1)
    if integral.method == "importance":
        # A sampled point's weight says little of the density there.
        chosen = np.hstack([chosen, integral.spread(_SAMPLED_PROBES)])
    if len(integral.modes) > 1:
        chosen = np.column_stack([chosen, *(mode.point for mode in integral.modes)])
    rough, right = (guarded(target.log_density)(chosen) for target in (condensed, exact))
    if not np.isfinite(right).all():
        return False
    # A steep density can make a false peak on a condensed row, so either side's height counts.
    heights = np.maximum(rough, right)
    errors = (np.abs(rough - right) - 1e-13 * np.abs(right)) * np.exp((heights - heights.max()) / 2)
    # Condensing may add a tenth of the error that sampling has in any case.
    return bool(errors.max() < max(0.2 * 10.0**-digits, 0.1 / np.sqrt(integral.effective_size)))
