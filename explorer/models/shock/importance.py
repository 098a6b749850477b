"""Adaptive importance sampling on fixed, evenly spread points.

Gåsemyr and Natvig propose from a product of moment-matched gammas. This keeps their marginals,
joins them by a Gaussian copula, and matches them to the posterior itself in a few rounds.
Nothing is random, so curves do not shimmer as a prior moves.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Self

import numpy as np
from scipy.special import gammainc, gammaln, ndtr, ndtri

from explorer.models.shock.posterior import PointsPosterior
from explorer.models.shock.records import Records
from explorer.numerics.arrays import Array, log_sum_exp
from explorer.numerics.even_points import even_normals
from explorer.numerics.gamma import log_gamma_quantiles

if TYPE_CHECKING:
    from explorer.models.shock.model import ShockModel

FEWEST_EFFECTIVE_POINTS = 1000
_HEAVIEST_WEIGHT = 0.01
_FIRST_POINTS, _MOST_POINTS = 4096, 2**16
_MOST_ROUNDS = 20
# The proposal's tails are fattened twice: one point in eight is spread wider, and each marginal
# holds a little of a gamma law whose left tail is as heavy as the posterior's can be.
_WIDE_EVERY, _WIDE_SCALE = 8, 1.5
_HEAVY_SHARE = 0.02
_KNOTS = np.linspace(-5, 5, 41)
_KNOT_LEVELS = ndtr(_KNOTS)


class ImportancePosterior(PointsPosterior):
    """Without `points`, it takes more until they are worth a thousand independent draws."""

    method = "importance"

    def __init__(self, model: "ShockModel", records: Records, points: int | None = None) -> None:
        a, b = model._a, model._b
        orders = a + records.certain_arrivals

        def weighed(proposal: _Proposal, size: int) -> tuple[Array, Array, Array]:
            logs, log_density = proposal.points(size)
            rates = np.exp(np.clip(logs, -700, 700))
            target = a @ logs - b @ rates + records.log_likelihood(rates)
            return logs, rates, target - log_density

        proposal = _first_proposal(a, b, orders, records)
        for _ in range(_MOST_ROUNDS):
            logs, rates, ratios = weighed(proposal, 512 if a.size < 7 else 2048)
            # Move only as far towards the posterior as these points can vouch for.
            power = 1.0
            while (share := _worth(weights := _normalised(power * ratios)) / ratios.size) < 0.15:
                power *= 0.6
            proposal = _Proposal.matching(logs, rates, weights, orders)
            if power == 1 and share > 0.25:
                break
        size = points or _FIRST_POINTS
        while True:
            logs, rates, ratios = weighed(proposal, size)
            weights = _normalised(ratios)
            enough = _worth(weights) >= FEWEST_EFFECTIVE_POINTS
            self.reliable = enough and weights.max() <= _HEAVIEST_WEIGHT
            hopeless = _worth(weights) < 0.005 * size
            if points or self.reliable or hopeless or size >= _MOST_POINTS:
                break
            proposal, size = _Proposal.matching(logs, rates, weights, orders), 4 * size
        super().__init__(model, records, rates, weights)
        constant = float(a @ np.log(b) - gammaln(a).sum()) - math.log(size)
        self.log_evidence = float(log_sum_exp(ratios)) + constant
        if not self.reliable:
            self._cautions = (
                f"The weighted points are worth {_worth(weights):,.0f} independent draws and the "
                f"heaviest holds {weights.max():.1%} of the weight (at least "
                f"{FEWEST_EFFECTIVE_POINTS:,} and at most {_HEAVIEST_WEIGHT:.0%} are good). Take "
                "more points, or use method='gibbs'.",
            )

    @property
    def effective_size(self) -> float:
        return _worth(self._weights)


@dataclass(frozen=True)
class _Proposal:
    """Normal scores `centre + root @ ε`, turned into log rates by the broken lines `tables`."""

    tables: Array
    centre: Array
    root: Array

    @classmethod
    def matching(cls, logs: Array, rates: Array, weights: Array, orders: Array) -> Self:
        means = rates @ weights
        shapes = 1 / np.maximum((rates / means[:, None] - 1) ** 2 @ weights, 1e-14)
        tables = _tables(np.maximum(shapes, np.minimum(orders, 1) / 2), means, orders)
        scores = np.array([np.interp(u, row, _KNOTS) for u, row in zip(logs, tables, strict=True)])
        centre = scores @ weights
        scores -= centre[:, None]
        covariance = (scores * weights) @ scores.T + 1e-3 * np.eye(centre.size)
        return cls(tables, centre, np.linalg.cholesky(covariance))

    def points(self, size: int) -> tuple[Array, Array]:
        """Log rates of shape (shocks, size), and their log density."""
        base, log_density = _base_points(size, self.centre.size)
        step = _KNOTS[1] - _KNOTS[0]
        place = (self.root / step) @ base + ((self.centre - _KNOTS[0]) / step)[:, None]
        cell = np.clip(place.astype(np.intp), 0, _KNOTS.size - 2)
        place -= cell
        cell += (_KNOTS.size - 1) * np.arange(self.centre.size)[:, None]
        rises = np.diff(self.tables)
        logs = self.tables[:, :-1].take(cell) + rises.take(cell) * place
        log_slopes = np.log(rises / step * np.diag(self.root)[:, None])
        return logs, log_density - log_slopes.take(cell).sum(axis=0)


def _first_proposal(a: Array, b: Array, orders: Array, records: Records) -> _Proposal:
    """A broad guess that treats like shocks alike, so that it covers mirror-image modes."""
    arrivals = np.zeros(a.size)
    for group in records.groups:
        if group.diagram is not records.wiring.working:
            arrivals += group.counts.sum() * ~group.outside / math.sqrt((~group.outside).sum())
    means = (a + arrivals) / (b + records.data.times.sum())
    tables = _tables(a + np.sqrt(1 + arrivals) - 1, means, orders)
    return _Proposal(tables, np.zeros(a.size), np.eye(a.size))


def _tables(shapes: Array, means: Array, orders: Array) -> Array:
    """For each shock, log θ at the normal scores `_KNOTS`."""
    both = np.array([shapes, np.minimum(shapes, orders)])[:, :, None]
    levels, scores = np.tile(_KNOT_LEVELS, both.size), np.tile(_KNOTS, both.size)
    own = log_gamma_quantiles(both.repeat(_KNOTS.size), levels, scores).reshape(2, shapes.size, -1)
    grid = np.sort(np.concatenate(own - np.log(both), axis=1))
    log_x = grid + np.log(both)
    # Where x underflows, the cdf is still x^a / Γ(a + 1).
    tiny = np.exp(both * np.minimum(log_x, -600) - gammaln(both + 1))
    main, heavy = np.where(log_x < -600, tiny, gammainc(both, np.exp(log_x)))
    found = ndtri(np.clip(main + _HEAVY_SHARE * (heavy - main), 1e-15, 1 - 1e-15))
    tables = np.array([np.interp(_KNOTS, z, u) for z, u in zip(found, grid, strict=True)])
    return tables + np.log(means)[:, None] + 1e-9 * _KNOTS


@lru_cache(maxsize=8)
def _base_points(size: int, dimensions: int) -> tuple[Array, Array]:
    wide = size // _WIDE_EVERY
    points = np.hstack(
        [even_normals(size - wide, dimensions), _WIDE_SCALE * even_normals(wide, dimensions)]
    )
    half = (points * points).sum(axis=0) / 2
    log_density = np.logaddexp(
        math.log(1 - wide / size) - half,
        math.log(wide / size / _WIDE_SCALE**dimensions) - half / _WIDE_SCALE**2,
    )
    return points, log_density - dimensions * math.log(2 * math.pi) / 2


def _normalised(log_weights: Array) -> Array:
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def _worth(weights: Array) -> float:
    return float(1 / (weights @ weights))
