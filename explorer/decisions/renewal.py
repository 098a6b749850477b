"""How many failures follow a unit's first, when each failed unit is replaced by a new one.

A place sees k more if the rest of the present life and k new lives end within the horizon. The
Laplace transform of that sum is a product, which the Euler method inverts (Abate and Whitt, 1995,
ORSA Journal on Computing 7, 36-43). Time is in horizons throughout.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc

from explorer.decisions.renewal_kernel import MOST_WIDTH, count_failures
from explorer.decisions.source import hazard_between
from explorer.errors import InputError
from explorer.models.predictive import Lives
from explorer.numerics import progress
from explorer.numerics.arrays import Array

# Lives are followed past the horizon, since a law that ended there would slow the series down.
_FIRST_NODES = np.linspace(0, 1.5, 7)
_DAMPING, _TAPER = 9.0, 20
# A sum of lives whose sd is below 1/_SHARPEST of the horizon is left to Edgeworth's series.
_SHARPEST = 48.0
_TOLERANCE = 1e-5
_MOST_NODES, _MOST_HALVINGS = 600, 44
_MOST_LIVES_LONG = 1e9
_LIVES_AT_ONCE, _PILOT_LIVES = 128, 64


class Counts(NamedTuple):
    """The law of a count at each life."""

    #: The first four cumulants, of shape (4, lives).
    cumulants: Array
    #: Which lives have only those. For the others, in order, mass[i, k] is P(least[i] + k).
    large: Array
    least: Array
    mass: Array


def renewal_counts(
    lives: Lives, ages: Array, left: Array, chances: Array, units: Array, horizon: float
) -> Counts:
    """The failures of groups of `units` and of their replacements.

    A group is known to fail within `left`. `chances`, of shape (lives, groups), is its chance of
    a first failure within the horizon.
    """
    nodes, new = _new_life(lives, horizon)
    share, mean, variance, third = _moments(nodes, new)
    if np.median(mean) < 1 / _MOST_LIVES_LONG and np.median(share) > 0.5:
        raise InputError(
            "The horizon is over a billion lives long. Give it in the unit of the data.", "horizon"
        )
    within = new[np.searchsorted(nodes, 1.0)]
    scale = np.minimum(mean, np.sqrt(variance))
    weights = (
        share * (units * chances.mean(axis=0) / max(units @ chances.mean(axis=0), 1e-300))[:, None]
    )
    first_nodes, first = _first_life(lives, ages, left, horizon, scale, weights)

    sharpness = np.sqrt(mean / variance)
    sharp = sharpness > _SHARPEST
    terms = _TAPER + 12 + int(2.5 * sharpness[~sharp & (within > 1e-6)].max(initial=0))
    s = _DAMPING + 1j * np.pi * np.arange(terms)
    transform = _transform(np.diff(new, axis=0).T, _cell_transforms(nodes, s))
    basis = _cell_transforms(first_nodes, s) * _euler_weights(s)
    life = np.stack([within, share, mean, variance, third, sharp], axis=1)

    cumulants, large = np.zeros((lives.size, 4)), np.zeros(lives.size, bool)
    least, masses = np.zeros(lives.size), []
    for start in range(0, lives.size, _LIVES_AT_ONCE):
        progress.report(start / lives.size, "Counting failures")
        rows = slice(start, start + _LIVES_AT_ONCE)
        cdf = first[:, :, rows]
        steps = np.ascontiguousarray(np.diff(cdf, axis=0).T)
        ended = first_nodes <= 1
        wait = np.stack(_moments(first_nodes[ended], cdf[ended])[1:]).T.copy()
        mass = np.zeros((len(steps), MOST_WIDTH))
        inputs = _transform(steps, basis.conj()), wait, transform[rows], life[rows]
        fleet = np.ascontiguousarray(chances[rows]), units
        width = count_failures(*inputs, *fleet, cumulants[rows], large[rows], least[rows], mass)
        masses.append(mass[~large[rows], :width])
    width = max(mass.shape[1] for mass in masses)
    padded = [np.pad(mass, ((0, 0), (0, width - mass.shape[1]))) for mass in masses]
    return Counts(cumulants.T, large, least[~large], np.concatenate(padded))


def _new_life(lives: Lives, horizon: float) -> tuple[Array, Array]:
    """Nodes, and a new unit's cdf there, of shape (nodes, lives)."""

    def cdf(t: Array) -> Array:
        with np.errstate(over="ignore"):
            return -np.expm1(-lives.cumulative_hazard(t * horizon)).T

    def errors(nodes: Array, values: Array) -> Array:
        _, mean, variance, _ = _moments(nodes, values)
        widths = np.diff(nodes)[:, None] ** 2 / np.minimum(mean**2, variance)
        return (np.diff(values, axis=0) * np.minimum(widths, 100)).mean(axis=1)

    return _refined(cdf, errors, _TOLERANCE)


def _first_life(
    lives: Lives, ages: Array, left: Array, horizon: float, scale: Array, weights: Array
) -> tuple[Array, Array]:
    """Nodes, and the cdf of the present lives over its value at 1: (nodes, groups, lives)."""
    before = lives.cumulative_hazard(ages).T
    at_all = -np.expm1(-hazard_between(lives, ages, ages + np.minimum(horizon, left))).T
    # Where the chance is lost in rounding, the failure is spread evenly.
    lost = at_all < 1e-12 * np.minimum(before, 700) + 1e-290
    pilot = slice(None, None, max(1, lives.size // _PILOT_LIVES) | 1)

    def cdf(t: Array) -> Array:
        with np.errstate(all="ignore"):
            span = np.minimum(t[:, None] * horizon, left)
            after = lives.cumulative_hazard((ages + span).ravel()).T.reshape(t.size, *before.shape)
            # fmax turns inf - inf into a sure failure.
            values = np.expm1(np.fmax(before - after, -np.inf)) / -at_all
            if lost.any():
                even = (span / np.minimum(horizon, left))[:, :, None]
                values = np.where(lost, even, values)
        return np.clip(values, 0, 1e6, out=values)

    def errors(nodes: Array, values: Array) -> Array:
        steps = np.minimum(np.diff(values[:, :, pilot], axis=0), 1)
        widths = np.minimum((np.diff(nodes)[:, None] / scale[pilot]) ** 2, 1e4)
        return ((steps * weights[:, pilot]).sum(axis=1) * widths).mean(axis=1)

    return _refined(cdf, errors, 2 * _TOLERANCE * ages.size)


def _refined(
    cdf: Callable[[Array], Array], errors: Callable[[Array, Array], Array], tolerance: float
) -> tuple[Array, Array]:
    """Halve the cells until a cdf that is straight within each has a small error in each."""
    nodes, values = _FIRST_NODES, cdf(_FIRST_NODES)
    values[0] = 0
    for _ in range(_MOST_HALVINGS):
        error = errors(nodes, values)
        # Once there are many nodes, spend more only where a life is not yet resolved at all.
        cells = np.flatnonzero(error > tolerance * (1 if nodes.size < _MOST_NODES else 1000))
        if not cells.size:
            break
        middles = (nodes[cells] + nodes[cells + 1]) / 2
        nodes = np.insert(nodes, cells + 1, middles)
        values = np.insert(values, cells + 1, cdf(middles), axis=0)
    return nodes, values


def _moments(nodes: Array, cdf: Array) -> tuple[Array, Array, Array, Array]:
    """The chance of failing by the last node, and three cumulants of the lives that do."""
    steps = np.maximum(np.diff(cdf, axis=0), 0) + 1e-300
    t, spread = (nodes[1:] + nodes[:-1]) / 2, np.diff(nodes) ** 2 / 12
    sums = np.tensordot([np.ones(t.size), t, t**2 + spread, t**3 + 3 * t * spread], steps, 1)
    mean, square, cube = sums[1:] / sums[0]
    variance = np.maximum(square - mean**2, 1e-14 * mean**2)
    return np.minimum(sums[0], 1), mean, variance, cube - mean * (3 * variance + mean**2)


def _cell_transforms(nodes: Array, s: Array) -> Array:
    """The Laplace transform of the uniform law on each cell, of shape (cells, terms)."""
    spans = np.diff(nodes)[:, None] * s
    return np.exp(-nodes[:-1, None] * s) * -np.expm1(-spans) / spans


def _transform(steps: Array, cells: Array) -> Array:
    flat = steps.reshape(-1, steps.shape[-1]) @ np.ascontiguousarray(cells).view(float)
    return flat.view(complex).reshape(*steps.shape[:-1], -1)


def _euler_weights(s: Array) -> Array:
    """Σ Re(weight × a law's transform) is its cdf at 1."""
    term = np.arange(s.size)
    taper = bdtrc(np.maximum(term - (s.size - _TAPER), -1), _TAPER, 0.5)
    return math.exp(_DAMPING) * np.where(term == 0, 0.5, (-1.0) ** term) * taper / s
