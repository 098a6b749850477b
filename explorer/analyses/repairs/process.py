"""One posterior for both readings of a history, on the engine.

A machine's rate of repairs is z × the Weibull hazard at its clock. The clock is its age in the
power-law process (Crow, 1974), and the time since its last repair under renewal. Where machines
have their own rates, z is a gamma variable of mean 1 and sd `spread` (Lawless, 1987, JASA 82,
808-815), which is integrated out; otherwise it is 1.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.special import betaln, gammaln

from explorer.analyses.repairs.histories import Histories
from explorer.decisions.grouping import bin_numbers, group_numbers, pooled
from explorer.models.engine import EnginePosterior, EnginePredictive, Quantity, integrate
from explorer.models.engine.routes import guarded, modes_of
from explorer.models.poly_weibull.predictive import PolyWeibullLives
from explorer.numerics.arrays import Array, log_sum_exp
from explorer.numerics.sampling.t_mixture import TMixture

# The priors: sds of the logs of the shape and of the expected total, and the mean of the spread.
_SHAPE_SD, _TOTAL_SD, _MEAN_SPREAD = 1.0, 3.0, 0.5
# Equal gaps would send the shape to infinity; the prior falls off fast from here.
_STEEPEST = 200.0
_EXACT_UP_TO, _MOST_KINDS_ON_A_GRID = 1024, 100
_CELLS_AT_ONCE = 2**17
_EVIDENCE_POINTS, _WIDER = 512, 1.3
_NO_MOMENTS = "the shape may be near 0"


@dataclass(frozen=True, eq=False)
class Spans:
    """Stretches of a clock, with nearly equal ones pooled where there are very many."""

    starts: Array
    lengths: Array
    #: For each stretch that was given, its place here.
    place: Array

    @classmethod
    def of(cls, starts: Array, ends: Array, weights: Array, *keys: Array) -> "Spans":
        lengths = ends - starts
        exact = [np.unique(x, return_inverse=True)[1] for x in (starts, lengths)]
        place = group_numbers([*exact, *keys])
        if place.max() >= _EXACT_UP_TO:
            bins = 256 if exact[0].max() < 4 else 48
            place = group_numbers([bin_numbers(starts, bins), bin_numbers(lengths, bins), *keys])
        return cls(pooled(starts, weights, place), pooled(lengths, weights, place), place)


def growth(starts: Array, lengths: Array, shapes: Array) -> Array:
    """end^shape - start^shape without cancellation, of shape (stretches, shapes)."""
    ends = np.maximum(starts + lengths, 1e-300)
    whole = np.exp(np.log(ends)[:, None] * shapes)
    if (late := starts > 0).any():
        whole[late] *= -np.expm1(np.log1p(lengths[late] / starts[late])[:, None] * -shapes)
    return whole


def clocks(seen: Histories, process: str) -> tuple[Array, Array]:
    """Each spell's clock at its start and at its end."""
    if process == "power-law":
        return seen.since, seen.until
    # Two repairs at one age lie less than half a rounding step apart; this is the mean log.
    gaps = seen.until - seen.renewed
    return seen.since - seen.renewed, np.where(gaps > 0, gaps, seen.rounding / (2 * math.e))


class ProcessTarget:
    """A point is the logs of the shape, of the expected total of repairs, and of the spread."""

    def __init__(self, seen: Histories, process: str, own_rates: bool) -> None:
        since, until = clocks(seen, process)
        self.own_rates, self.total, self.time_unit = own_rates, seen.n_repairs, float(until.max())
        self._log_clocks = float(seen.repairs @ np.log(until / self.time_unit))
        counts, copies = seen.counts, seen.copies.astype(float)
        self._members: csr_array | None = None
        if process == "power-law":
            keys = [counts] * own_rates
            self.spans = Spans.of(seen.starts, seen.ends, copies, *keys)
            self.counts = pooled(counts, copies, self.spans.place)
            self.copies = np.bincount(self.spans.place, copies).astype(float)
        else:
            weights = np.maximum(seen.repairs, 1)
            self.spans = Spans.of(since, until, weights)
            self._members = csr_array((weights * 1.0, (seen.machine, self.spans.place)))
            self.counts, self.copies = counts, copies
        self._sizes, self._how_many = np.unique(counts[counts > 0], return_counts=True)
        members = self._members
        self._weights = self.copies if members is None else self.copies @ members

    def exposures(self, shapes: Array, rows: slice | Array = slice(None)) -> Array:
        starts, lengths = self.spans.starts[rows], self.spans.lengths[rows]
        return growth(starts / self.time_unit, lengths / self.time_unit, shapes)

    def _blocks(self, points: Array) -> list[Array]:
        cells = points.shape[1] * max(self._weights.size, self.copies.size)
        return np.array_split(points, min(1 + cells // _CELLS_AT_ONCE, points.shape[1]), axis=1)

    def log_density(self, points: Array) -> Array:
        return np.concatenate([self._log_density(block) for block in self._blocks(points)])

    def _log_density(self, points: Array) -> Array:
        log_shapes, shapes, log_totals = points[0], np.exp(points[0]), points[1]
        exposures = self.exposures(shapes)
        log_rates = log_totals - np.log(self._weights @ exposures)
        logs = self.total * (log_shapes + log_rates - math.log(self.time_unit))
        logs += (shapes - 1) * self._log_clocks - (shapes / _STEEPEST) ** 2
        logs -= (log_shapes / _SHAPE_SD) ** 2 / 2
        logs -= ((log_totals - math.log(self.total)) / _TOTAL_SD) ** 2 / 2
        if not self.own_rates:
            return logs - np.exp(log_totals)
        spreads, order = np.exp(points[2]), gamma_order(points)
        exposures = exposures if self._members is None else self._members @ exposures
        each = np.log1p(exposures * (np.exp(log_rates) / order))
        logs -= order * (self.copies @ each) + (self.copies * self.counts) @ each
        # log Γ(order + n) - log Γ(order), in a form that keeps its digits as the spread nears 0.
        sizes = self._sizes[:, None]
        logs += self._how_many @ (gammaln(sizes) - betaln(sizes, order))
        logs -= self.total * np.log(order)
        return logs + points[2] - math.log(_MEAN_SPREAD) - spreads / _MEAN_SPREAD

    def starts(self) -> tuple[Array, Array]:
        size, sd = 2 + self.own_rates, (1 + self.total) ** -0.5
        start = np.array([0.0, math.log(self.total), math.log(_MEAN_SPREAD)])
        return start[:size, None], np.array([sd, sd, 0.5])[:size]

    def log_rates(self, points: Array) -> Array:
        """log of the expected repairs up to one `time_unit` on the clock."""
        totals = [self._weights @ self.exposures(np.exp(b[0])) for b in self._blocks(points)]
        return points[1] - np.log(np.concatenate(totals))

    def log_scales(self, points: Array) -> Array:
        return math.log(self.time_unit) - self.log_rates(points) / np.exp(points[0])

    def lives(self, points: Array) -> PolyWeibullLives:
        shapes = np.exp(points[0])
        log_rates = self.log_rates(points) - shapes * math.log(self.time_unit)
        return PolyWeibullLives(shapes[:, None], log_rates[:, None])

    def rough_log_evidence(self) -> float:
        """From a few points around the mode, at a small part of the cost of a fit."""
        mode = modes_of(self)[0]
        near = TMixture(np.ones(1), mode.point[None], _WIDER * mode.cholesky[None])
        points, logs = near.spread(_EVIDENCE_POINTS)
        return log_sum_exp(guarded(self.log_density)(points) - logs) - math.log(logs.size)


def gamma_order(points: Array) -> Array:
    """1/spread²: the shape and the rate of the law of z."""
    return 1 / (np.exp(2 * points[2]) + 1e-12)


def _log_shape(points: Array) -> Array:
    return points[0]


def _log_spread(points: Array) -> Array:
    return points[2]


class ProcessPosterior(EnginePosterior):
    """`shape`, `scale` and, with own rates, `spread`.

    The predictive is the time from new to the first repair, for a machine of the mean rate.
    """

    model = data = None

    def __init__(self, target: ProcessTarget) -> None:
        many = target.own_rates and target.copies.size > _MOST_KINDS_ON_A_GRID
        super().__init__(integrate([target], "importance" if many else "auto", digits=3)[1])
        self.target, self.names = target, ("shape", "scale", "spread")[: 2 + target.own_rates]
        # The target leaves out the constants of the two normal priors.
        self.log_evidence = self._integral.log_integral - math.log(
            2 * math.pi * _SHAPE_SD * _TOTAL_SD
        )

    def _quantity(self, name: str) -> Quantity:
        if name == "scale":
            return Quantity(self.target.log_scales, moments_below=0, moment_note=_NO_MOMENTS)
        return Quantity(_log_shape if name == "shape" else _log_spread)

    def points(self, size: int) -> Array:
        return self._integral.spread(size)

    @cached_property
    def predictive(self) -> EnginePredictive:
        life = EnginePredictive(self._integral, self.target.lives)
        life.moments_below, life.moment_note = 1, _NO_MOMENTS
        return life
