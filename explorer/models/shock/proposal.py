"""A proposal for the shock rates: gamma marginals, joined by a Gaussian copula."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from scipy.special import gammainc, gammaln, ndtr, ndtri

from explorer.numerics.arrays import Array, log_sum_exp
from explorer.numerics.distributions.incomplete_gamma import log_gamma_quantiles
from explorer.numerics.sampling.quasi_random import quasi_random_normals

# The proposal's tails are fattened. One point in eight is spread wider. Each marginal is mostly
# the matched gamma, but holds a little of one whose left tail is as heavy as the posterior's can
# be, and a little of one with the prior's right tail: a redundant part may always have failed.
_WIDE_EVERY, _WIDE_SCALE = 8, 1.5
_SHARES = np.array([0.96, 0.015, 0.025])
_KNOTS = np.linspace(-5, 5, 41)
_SCORES = _KNOTS[::2]
_LEVELS_AND_SCORES = np.array([ndtr(_SCORES), _SCORES])


@dataclass(frozen=True)
class Proposal:
    """Normal scores `centre + root @ ε`, turned into log rates by the broken lines `tables`.

    `bounds` has two rows: near 0 each rate's density falls at least like a gamma's of the first as
    shape, and far out at least like one of the second as rate.
    """

    tables: Array
    centre: Array
    root: Array

    @classmethod
    def independent(cls, shapes: Array, means: Array, bounds: Array) -> Self:
        return cls(_tables(shapes, means, bounds), np.zeros(means.size), np.eye(means.size))

    @classmethod
    def matching(cls, logs: Array, rates: Array, weights: Array, bounds: Array) -> Self:
        means = rates @ weights
        shapes = 1 / np.maximum((rates / means[:, None] - 1) ** 2 @ weights, 1e-14)
        tables = _tables(np.maximum(shapes, np.minimum(bounds[0], 1) / 2), means, bounds)
        scores = np.array([np.interp(u, row, _KNOTS) for u, row in zip(logs, tables, strict=True)])
        centre = scores @ weights
        scores -= centre[:, None]
        covariance = (scores * weights) @ scores.T + 1e-3 * np.eye(centre.size)
        return cls(tables, centre, np.linalg.cholesky(covariance))

    def points(self, size: int) -> tuple[Array, Array]:
        """Log rates of shape (shocks, size), and their log density."""
        return self._mapped(*_base_points(size, self.centre.size))

    def draws(self, size: int, rng: np.random.Generator) -> Array:
        """Random log rates."""
        scales = np.where(rng.random(size) * _WIDE_EVERY < 1, _WIDE_SCALE, 1)
        return self._mapped(scales * rng.normal(size=(self.centre.size, size)), np.zeros(size))[0]

    def _mapped(self, base: Array, log_density: Array) -> tuple[Array, Array]:
        step = _KNOTS[1] - _KNOTS[0]
        place = (self.root / step) @ base + ((self.centre - _KNOTS[0]) / step)[:, None]
        cell = np.clip(place.astype(np.intp), 0, _KNOTS.size - 2)
        place -= cell
        cell += (_KNOTS.size - 1) * np.arange(self.centre.size)[:, None]
        rises = np.diff(self.tables)
        logs = self.tables[:, :-1].take(cell) + rises.take(cell) * place
        log_slopes = np.log(rises / step * np.diag(self.root)[:, None])
        return logs, log_density - log_slopes.take(cell).sum(axis=0)

    def log_density(self, logs: Array) -> Array:
        """At any log rates."""
        rows = np.arange(len(logs))[:, None]
        cell = np.array(
            [row[1:-1].searchsorted(u) for u, row in zip(logs, self.tables, strict=True)]
        )
        slopes = np.diff(self.tables)[rows, cell] / (_KNOTS[1] - _KNOTS[0])
        scores = _KNOTS[cell] + (logs - self.tables[rows, cell]) / slopes
        base = np.linalg.inv(self.root) @ (scores - self.centre[:, None])
        return _base_density(base) - np.log(slopes * np.diag(self.root)[:, None]).sum(axis=0)


def blended_points(proposals: Sequence[Proposal], size: int) -> tuple[Array, Array]:
    """Half the points from the first proposal and half from the rest, and their joint density."""
    if len(proposals) == 1:
        return proposals[0].points(size)
    each = size // (2 * len(proposals) - 2)
    sizes = [size - each * (len(proposals) - 1)] + [each] * (len(proposals) - 1)
    logs = np.hstack([one.points(own)[0] for one, own in zip(proposals, sizes, strict=True)])
    return logs, blended_density(proposals, logs, np.divide(sizes, size))


def blended_density(proposals: Sequence[Proposal], logs: Array, shares: Array) -> Array:
    densities = np.array([proposal.log_density(logs) for proposal in proposals])
    return log_sum_exp(densities + np.log(shares)[:, None], axis=0)


def _tables(shapes: Array, means: Array, bounds: Array) -> Array:
    """For each shock, log θ at the normal scores `_KNOTS`."""
    heavy = np.minimum(shapes, bounds[0])
    laws = np.array([shapes, heavy, heavy])[:, :, None]
    log_rates = np.log([shapes, heavy, np.minimum(bounds[1] * means, heavy)])[:, :, None]
    own = log_gamma_quantiles(
        laws[:2].repeat(_SCORES.size), *np.tile(_LEVELS_AND_SCORES, 2 * shapes.size)
    ).reshape(2, shapes.size, -1)
    parts = own - log_rates[:2]
    grid = np.sort(np.hstack([parts[0], parts[1, :, ::2], own[1, :, -10::2] - log_rates[2]]))
    log_x = grid + log_rates
    # Where x underflows, the cdf is still x^a / Γ(a + 1).
    tiny = np.exp(laws * np.minimum(log_x, -600) - gammaln(laws + 1))
    levels = np.where(log_x < -600, tiny, gammainc(laws, np.exp(log_x)))
    found = ndtri(np.clip(_SHARES @ levels.transpose(1, 0, 2), 1e-15, 1 - 1e-15))
    tables = np.array([np.interp(_KNOTS, z, u) for z, u in zip(found, grid, strict=True)])
    return tables + np.log(means)[:, None] + 1e-9 * _KNOTS


@lru_cache(maxsize=16)
def _base_points(size: int, dimensions: int) -> tuple[Array, Array]:
    wide = size // _WIDE_EVERY
    points = np.hstack(
        [
            quasi_random_normals(size - wide, dimensions),
            _WIDE_SCALE * quasi_random_normals(wide, dimensions),
        ]
    )
    return points, _base_density(points, wide / size)


def _base_density(points: Array, wide: float = 1 / _WIDE_EVERY) -> Array:
    half, dimensions = (points * points).sum(axis=0) / 2, len(points)
    narrow_part = math.log(1 - wide) - half
    wide_part = math.log(wide / _WIDE_SCALE**dimensions) - half / _WIDE_SCALE**2
    return np.logaddexp(narrow_part, wide_part) - dimensions * math.log(2 * math.pi) / 2
