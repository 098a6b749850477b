"""Adaptive importance sampling on fixed, evenly spread points.

Gåsemyr and Natvig propose from a product of moment-matched gammas. This keeps their marginals,
joins them by a Gaussian copula, and matches them to the posterior itself in a few rounds.
Nothing is random, so curves do not shimmer as a prior moves.
"""

import math
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Self

import numpy as np
from scipy.special import gammainc, gammaln, ndtr, ndtri

from explorer.models.shock.posterior import PointsPosterior
from explorer.models.shock.records import Records
from explorer.numerics.arrays import Array, log_sum_exp
from explorer.numerics.even_points import even_normals, even_points, pick
from explorer.numerics.gamma import log_gamma_quantiles

if TYPE_CHECKING:
    from explorer.models.shock.model import ShockModel

FEWEST_EFFECTIVE_POINTS = 1000
_HEAVIEST_WEIGHT = 0.01
_MOST_UNSEEN = 0.005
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
        orders = model._a + records.certain_arrivals
        target = partial(_log_target, model, records)
        proposal, size = _adapted(model, records, orders), points or _FIRST_POINTS
        while True:
            logs, log_density = proposal.points(size)
            rates, log_target = target(logs)
            weights = _normalised(log_target - log_density)
            worth = _worth(weights)
            even = worth >= FEWEST_EFFECTIVE_POINTS and weights.max() <= _HEAVIEST_WEIGHT
            if points or even or worth < 0.005 * size or size >= _MOST_POINTS:
                break
            proposal, size = _Proposal.matching(logs, rates, weights, orders), 4 * size
        super().__init__(model, records, rates, weights)
        log_total = float(log_sum_exp(log_target - log_density))
        constant = float(model._a @ np.log(model._b) - gammaln(model._a).sum())
        self.log_evidence = log_total - math.log(size) + constant
        if not even:
            self._cautions = (
                f"The weighted points are worth {worth:,.0f} independent draws and the heaviest "
                f"holds {weights.max():.1%} of the weight (at least {FEWEST_EFFECTIVE_POINTS:,} "
                f"and at most {_HEAVIEST_WEIGHT:.0%} are good). Take more points, or use "
                "method='gibbs'.",
            )
        elif len(mirrors := records.wiring.mirrors):
            # Even weights say nothing of a mode that no point came near, so look where one can be.
            tries = max(128 // len(mirrors), 8)
            chosen = pick(weights, even_points(tries, 1)[0])
            images = logs[:, chosen][mirrors.T].reshape(len(logs), -1)
            heights = target(images)[1]
            unseen = heights - proposal.log_density(images) > log_total
            shares = np.exp(np.minimum(heights - np.tile(log_target[chosen], len(mirrors)), 0))
            if shares @ unseen / tries > _MOST_UNSEEN:
                self._cautions = (
                    "The posterior has a second mode, with like shocks exchanged, that the "
                    "weighted points missed. Use method='gibbs'.",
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

    def log_density(self, logs: Array) -> Array:
        """At any log rates."""
        rows = np.arange(len(logs))[:, None]
        cell = (logs[:, :, None] > self.tables[:, None, 1:-1]).sum(axis=2)
        slopes = np.diff(self.tables)[rows, cell] / (_KNOTS[1] - _KNOTS[0])
        scores = _KNOTS[cell] + (logs - self.tables[rows, cell]) / slopes
        base = np.linalg.solve(self.root, scores - self.centre[:, None])
        return _base_density(base) - np.log(slopes * np.diag(self.root)[:, None]).sum(axis=0)


def _log_target(model: "ShockModel", records: Records, logs: Array) -> tuple[Array, Array]:
    """The rates, and the unnormalised log posterior density of their logs."""
    rates = np.exp(np.clip(logs, -700, 700), order="C")
    return rates, model._a @ logs - model._b @ rates + records.log_likelihood(rates)


def _adapted(model: "ShockModel", records: Records, orders: Array) -> _Proposal:
    proposal, arrived = _first_proposal(model._a, model._b, orders, records), False
    size = 512 if orders.size < 7 else 2048
    for _ in range(_MOST_ROUNDS):
        logs, log_density = proposal.points(size)
        rates, log_target = _log_target(model, records, logs)
        # Move only as far towards the posterior as these points can vouch for.
        power = 1.0
        while _worth(weights := _normalised(power * (log_target - log_density))) < 0.15 * size:
            power *= 0.6
        proposal = _Proposal.matching(logs, rates, weights, orders)
        if power == 1 and (arrived or _worth(weights) > 0.25 * size):
            break
        arrived = power == 1
    return proposal


def _first_proposal(a: Array, b: Array, orders: Array, records: Records) -> _Proposal:
    """A broad guess that treats like shocks alike, so that it covers mirror-image modes."""
    arrivals = np.zeros(a.size)
    for group in records.groups:
        if group.diagram is not records.wiring.working:
            arrivals += group.counts.sum() * ~group.outside / math.sqrt((~group.outside).sum())
    means = (a + arrivals) / (b + records.data.times.sum())
    tables = _tables(a + np.sqrt(1 + orders - a + np.minimum(arrivals, 3)) - 1, means, orders)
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
    return points, _base_density(points, wide / size)


def _base_density(points: Array, wide: float = 1 / _WIDE_EVERY) -> Array:
    half, dimensions = (points * points).sum(axis=0) / 2, len(points)
    narrow_part = math.log(1 - wide) - half
    wide_part = math.log(wide / _WIDE_SCALE**dimensions) - half / _WIDE_SCALE**2
    return np.logaddexp(narrow_part, wide_part) - dimensions * math.log(2 * math.pi) / 2


def _normalised(log_weights: Array) -> Array:
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def _worth(weights: Array) -> float:
    return float(1 / (weights @ weights))
