"""Lots with a common shape, whose log scales are normal about the mean of their parent group.

Given the shape, the spread and the means, the lots are independent (Gelman et al., Bayesian Data
Analysis, chapter 5). Each is integrated out, and the engine weighs the few parameters left.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.analyses.groups.anchor import life_prior
from explorer.analyses.groups.columns import Grouping
from explorer.analyses.groups.lot_integrals import level_quantiles, log_integrals
from explorer.analyses.groups.lot_tables import LotTables
from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.engine import Integral, integrate
from explorer.models.engine.routes import FINENESSES
from explorer.models.life import FAMILIES
from explorer.models.life.ages import Ages
from explorer.models.life.family import LogLocationScale
from explorer.models.priors import LogNormal
from explorer.numerics import progress
from explorer.numerics.arrays import Array

MOST_LOTS = 500
POOLED_FAMILIES = ("weibull", "exponential", "lognormal", "loglogistic", "frechet")
_CELLS_AT_ONCE = 200_000
# Condensing may bend the log posterior by this much, about the error of sampling.
_CONDENSING_ERROR = 0.02


def check_pooled_family(family: Any) -> None:
    if not isinstance(family, str) or family not in POOLED_FAMILIES:
        known = ", ".join(map(repr, POOLED_FAMILIES))
        raise InputError(f"For lots, family must be one of {known}, not {family!r:.60}.", "family")


class LotsTarget:
    """The coordinates: each parent's mean level, the log sd of the levels, and the log shape.

    A level is shape × (log pivot - log scale), with the parent's pivot inside its data.
    """

    def __init__(
        self,
        family: str,
        data: LifeData,
        lots: Grouping,
        parents: Array,
        prior: tuple[float, LogNormal],
        fineness: int,
    ) -> None:
        self.has_shape = family != "exponential"
        law = FAMILIES[family if self.has_shape else "weibull"]
        assert isinstance(law, LogLocationScale)
        self.family, self._data, self._lots = law, data, lots
        self.parents = np.zeros(lots.size, np.intp)
        self.parents[lots.codes] = parents
        bare = data.replace(covariates=None, causes=None)
        self._ages = [Ages(bare.take(parents == k)) for k in range(parents.max() + 1)]
        self.pivots = np.array([ages.log_pivot for ages in self._ages])
        self.tables = LotTables(law, bare, lots.codes, self.pivots[self.parents], fineness)
        self._life_prior, self._shape_prior = prior[1], law.default_priors(self._ages[0])["shape"]
        self._z = float(law.z_quantile(np.log(-np.log1p(-np.array([prior[0] / 100]))))[0])

    def split(self, points: Array) -> tuple[Array, Array, Array]:
        """The mean levels, the sd of the levels, and the log shapes."""
        count = self.pivots.size
        log_shapes = points[-1] if self.has_shape else np.zeros(points.shape[1])
        return points[:count], np.exp(points[count]), log_shapes

    def log_density(self, points: Array) -> Array:
        means, sds, log_shapes = self.split(points)
        log_lives = self.pivots[:, None] + (self._z - means) * np.exp(-log_shapes)
        total = (_log_normal(log_lives, self._life_prior) - log_shapes).sum(axis=0)
        # Half of Student's t with three degrees of freedom (Gelman 2006).
        total += np.log(sds) - 2 * np.log1p(sds * sds / 3)
        shape_prior = _log_normal(log_shapes, self._shape_prior)
        total += shape_prior * self.has_shape
        possible = (shape_prior > -18) & (sds > 1e-7) & (sds < 1e4) & (total > -1e4)
        inside, tables = np.flatnonzero(possible), self.tables
        inside = inside[np.argsort(log_shapes[inside])]
        step = _CELLS_AT_ONCE // tables.size
        for start in range(0, inside.size, step):
            progress.report(start / inside.size, "Weighing the lots")
            part = inside[start : start + step]
            total[part] += log_integrals(
                *tables.around(log_shapes[part]),
                tables.steps,
                tables.slack,
                self.parents,
                np.ascontiguousarray(means[:, part]),
                sds[part],
            )
        return np.where(possible, total, -np.inf)

    def starts(self) -> tuple[Array, Array]:
        data, lots, ages = self._data, self._lots, Ages(self._data)
        log_shape, worth = 0.0, 1.0
        if self.has_shape:
            centres = lots.totals(ages.weights * ages.logs) / (lots.totals(ages.weights) + 1e-300)
            squares = ages.weights @ (ages.logs - centres[lots.codes]) ** 2
            worth += max(ages.weights.sum() - np.count_nonzero(lots.totals(ages.weights)), 0)
            sd = math.sqrt((squares + 0.3) / worth)
            log_shape = math.log(self.family.z_sd / sd)
        peaks, failed = self.tables.peaks(log_shape), lots.counts(data)[1]
        weights = np.minimum(failed + 0.5, 10)
        means = np.bincount(self.parents, peaks * weights) / np.bincount(self.parents, weights)
        variance = np.average((peaks - means[self.parents]) ** 2 - 1 / (failed + 1), None, weights)
        variance = max(variance, 1 / (failed.mean() + 10))
        widths = np.bincount(self.parents, 1 / (variance + 1 / (failed + 0.1))) ** -0.5
        start = np.r_[means, math.log(variance) / 2, [log_shape] * self.has_shape]
        spreads = np.r_[widths, 2 / math.sqrt(lots.size + 4), [worth**-0.5] * self.has_shape]
        return start[:, None], spreads


def _log_normal(logs: Array, prior: Any) -> Array:
    """The log density of the log of a lognormal variable, up to a constant."""
    return -0.5 * ((logs - math.log(prior.scale)) / prior.sigma) ** 2


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """The fitted model. Its points are those of the target."""

    target: LotsTarget
    integral: Integral

    def levels(self, lot: int, points: Array, shares: Array) -> Array:
        """At each point, a quantile of this lot's level."""
        means, sds, log_shapes = self.target.split(points)
        own, mean = self.target.tables, np.ascontiguousarray(means[self.target.parents[lot]])
        tables, firsts, weights = own.around(log_shapes, lot)
        spacing, slack = own.steps[lot], own.slack[lot]
        return level_quantiles(tables[0], firsts, weights, spacing, slack, mean, sds, shares)


def fit_hierarchy(
    family: str,
    data: LifeData,
    lots: Grouping,
    parents: Array | None = None,
    prior: tuple[float, LogNormal] | None = None,
) -> Hierarchy:
    """`parents` numbers each row's parent group. Rows are condensed as far as is harmless."""
    parents = np.zeros(lots.codes.size, np.intp) if parents is None else parents
    for fineness in FINENESSES:
        target = LotsTarget(family, data, lots, parents, prior or life_prior(Ages(data)), fineness)
        integral = integrate([target], "importance", effective=4000)[1]
        shapes = np.quantile(target.split(integral.spread(256))[2], [0.02, 0.98])
        if target.tables.condensing_error(shapes) < _CONDENSING_ERROR:
            break
    return Hierarchy(target, integral)
