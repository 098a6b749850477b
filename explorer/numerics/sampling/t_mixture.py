"""Mixtures of multivariate Student laws, fitted to weighted points to serve as proposals.

Points are columns: arrays of shape (dimensions, size).
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import chdtri

from explorer.numerics.arrays import Array, frozen
from explorer.numerics.sampling.quasi_random import pick, quasi_random_normals, quasi_random_points

_DEGREES = 8
_GUARD_WEIGHT, _GUARD_WIDTH = 0.04, 1.8
_BLOCK = 4096


@dataclass(frozen=True)
class TMixture:
    """Component k is `centres[k] + factors[k] @ t`, for a standard Student vector t."""

    weights: Array
    centres: Array
    factors: Array

    @classmethod
    def fit(
        cls, points: Array, weights: Array, components: int, steps: int, rng: np.random.Generator
    ) -> "TMixture":
        """By weighted EM from scattered starts. One wide component is added to guard the tails."""
        d = len(points)
        weights = weights / weights.sum()
        effective = 1 / (weights @ weights)
        centre = points @ weights
        centred = points - centre[:, None]
        covariance = (centred * weights) @ centred.T
        factor = np.linalg.cholesky(covariance + np.diag(1e-10 * covariance.diagonal() + 1e-20))
        white = np.linalg.inv(factor) @ centred
        components = int(np.clip(effective / (6 * d + 12), 1, components))
        seeds = white[:, pick(weights, (np.arange(components) + rng.random()) / components)].T
        logs, terms = seeds @ white - (seeds**2).sum(axis=1)[:, None] / 2, _quadratic_terms(white)
        for step in range(steps):
            logs -= logs.max(axis=0)
            shares = np.exp(np.maximum(logs, -60, out=logs), out=logs)
            shares *= weights / shares.sum(axis=0)
            mass, means, spreads = _moments(shares @ terms.T, d, effective)
            roots = np.linalg.cholesky(spreads)
            if step < steps - 1:
                logs = _distance_coefficients(means, roots) / -2
                logs[:, 0] += np.log(mass) - _log_volumes(roots)
                logs = logs @ terms
        # A Student law is wider than the normal of the same scale.
        return cls(
            np.r_[(1 - _GUARD_WEIGHT) * mass / mass.sum(), _GUARD_WEIGHT],
            centre + np.vstack([means, np.zeros(d)]) @ factor.T,
            factor @ np.concatenate([0.96 * roots, [_GUARD_WIDTH * np.eye(d)]]),
        )

    @cached_property
    def _whitened(self) -> tuple[Array, Array, Array]:
        """Distances are expanded about the last component, so that they do not cancel."""
        d, inverse = self.centres.shape[1], np.linalg.inv(self.factors[-1])
        means = (self.centres - self.centres[-1]) @ inverse.T
        coefficients = _distance_coefficients(means, inverse @ self.factors) / _DEGREES
        coefficients[:, 0] += 1
        constant = math.lgamma((_DEGREES + d) / 2) - math.lgamma(_DEGREES / 2)
        constant -= d / 2 * math.log(_DEGREES * math.pi)
        return inverse, coefficients, np.log(self.weights) - _log_volumes(self.factors) + constant

    def split(self, points: Array) -> tuple[Array, Array]:
        """The log density, and each component's share of it."""
        terms, log_scale = self._terms(points)
        terms += 1e-300
        total = terms.sum(axis=0)
        terms /= total
        return np.log(total) + log_scale, terms

    def log_density(self, points: Array) -> Array:
        parts = []
        for start in range(0, points.shape[1], _BLOCK):
            terms, log_scale = self._terms(points[:, start : start + _BLOCK])
            parts.append(np.log(terms.sum(axis=0) + 1e-300) + log_scale)
        return np.concatenate(parts)

    def _terms(self, points: Array) -> tuple[Array, float]:
        inverse, coefficients, heights = self._whitened
        logs = coefficients @ _quadratic_terms(inverse @ (points - self.centres[-1][:, None]))
        np.log(np.maximum(logs, 1, out=logs), out=logs)
        logs *= -(_DEGREES + len(points)) / 2
        logs += (heights - heights.max())[:, None]
        return np.exp(logs, out=logs), heights.max()

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        """Independent draws."""
        standard = rng.standard_normal((self.centres.shape[1], size))
        standard *= np.sqrt(_DEGREES / rng.chisquare(_DEGREES, size))
        return self._place(standard, rng.multinomial(size, self.weights))[:, rng.permutation(size)]

    def spread(self, size: int) -> tuple[Array, Array]:
        """Evenly spread points, and their log density given how they were shared out."""
        counts = np.diff(np.rint(np.r_[0, np.cumsum(self.weights)] * size)).astype(int)
        points = self._place(_even_students(size, self.centres.shape[1]), counts)
        used = TMixture(np.maximum(counts / size, 1e-300), self.centres, self.factors)
        return points, used.log_density(points)

    def _place(self, standard: Array, counts: Array) -> Array:
        blocks = np.split(standard, np.cumsum(counts)[:-1], axis=1)
        parts = zip(self.centres, self.factors, blocks, strict=True)
        return np.hstack([centre[:, None] + factor @ block for centre, factor, block in parts])


@lru_cache(maxsize=4)
def _even_students(size: int, d: int) -> Array:
    # Any run of these is itself evenly spread, since the ordered first coordinate is left out.
    radii = np.sqrt(_DEGREES / chdtri(_DEGREES, quasi_random_points(size, d + 2)[1]))
    return frozen(quasi_random_normals(size, d + 2)[2:] * radii)


@lru_cache(maxsize=16)
def _pairs(d: int) -> tuple[Array, Array]:
    rows, columns = np.triu_indices(d)
    return rows, columns


def _quadratic_terms(points: Array) -> Array:
    """1, x_i and x_i x_j, so that every component's distances come from one matrix product."""
    d, size = points.shape
    terms = np.empty((1 + d + d * (d + 1) // 2, size))
    terms[0], terms[1 : 1 + d], row = 1, points, 1 + d
    for i in range(d):
        np.multiply(points[i], points[i:], out=terms[row : row + d - i])
        row += d - i
    return terms


def _distance_coefficients(means: Array, roots: Array) -> Array:
    """Of the squared Mahalanobis distance from each mean, against `_quadratic_terms`."""
    rows, columns = _pairs(means.shape[1])
    inverses = np.linalg.inv(roots)
    precisions = inverses.transpose(0, 2, 1) @ inverses
    pulls = (precisions @ means[:, :, None])[:, :, 0]
    squares = precisions[:, rows, columns] * np.where(rows == columns, 1, 2)
    return np.hstack([(pulls * means).sum(axis=1, keepdims=True), -2 * pulls, squares])


def _log_volumes(roots: Array) -> Array:
    return np.log(roots.diagonal(axis1=1, axis2=2)).sum(axis=1)


def _moments(sums: Array, d: int, effective: float) -> tuple[Array, Array, Array]:
    """Each component's mass, mean and covariance; those that rest on too few points go."""
    sums = sums[sums[:, 0] >= min((d + 2) / effective, sums[:, 0].max())]
    mass, (rows, columns) = sums[:, 0], _pairs(d)
    means, spreads = sums[:, 1 : 1 + d] / mass[:, None], np.empty((mass.size, d, d))
    spreads[:, rows, columns] = spreads[:, columns, rows] = sums[:, 1 + d :] / mass[:, None]
    spreads -= means[:, :, None] * means[:, None, :]
    # A little of the pooled covariance keeps a small component from collapsing.
    pooled = (mass @ spreads.reshape(mass.size, -1)).reshape(d, d)
    spreads += (0.3 * pooled + d * spreads) / (mass * effective)[:, None, None] + 1e-9 * np.eye(d)
    return mass, means, spreads
