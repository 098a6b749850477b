"""The posterior of one lot, of a typical lot or of a new one, which any decision can use."""

import math
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.special import ndtri

from explorer.analyses.groups.hierarchy import Hierarchy
from explorer.models.life.lives import PopulationLives
from explorer.models.life.populations import Single
from explorer.models.life.values import Parameters, Values
from explorer.models.posterior import Posterior
from explorer.models.predictive import DEFAULT_POINTS, Predictive
from explorer.numerics.arrays import Array
from explorer.numerics.distributions.sample import Sample
from explorer.numerics.transform import POSITIVE

Kind = Literal["lot", "typical", "new"]
_GOLDEN = (math.sqrt(5) - 1) / 2
_NO_MOMENTS = "the prior allows lives too long to average; use the median"


class LotPosterior(Posterior):
    """`index` numbers the lot; for a typical or a new lot, its parent group.

    It rests on every lot's units, so it has no `data` of its own for the checks of a fit.
    """

    method = "importance"

    def __init__(self, hierarchy: Hierarchy, kind: Kind, index: int) -> None:
        self._hierarchy, self._kind, self._index = hierarchy, kind, index
        self.model = self.data = None
        self.names = ("scale", "shape") if hierarchy.target.has_shape else ("scale",)
        self._cautions = hierarchy.integral.warnings

    def _values(self, points: Array, shares: Array) -> Values:
        target, parent = self._hierarchy.target, self._index
        means, sds, log_shapes = target.split(points)
        if self._kind == "lot":
            parent = target.parents[self._index]
            levels = self._hierarchy.levels(self._index, points, shares)
        else:
            levels = means[parent] + (sds * ndtri(shares) if self._kind == "new" else 0)
        values = Values()
        values.set("scale", target.pivots[parent] - levels * np.exp(-log_shapes), POSITIVE)
        values.set("shape", log_shapes, POSITIVE)
        return values

    def spread_values(self, size: int) -> Values:
        """The parameters at fixed, evenly spread points, which are jointly right across lots."""
        if self._kind == "lot":
            ranks = np.random.default_rng(self._index).permutation(size)
        else:
            ranks = np.argsort(np.argsort(np.arange(size) * _GOLDEN % 1))
        return self._values(self._hierarchy.integral.spread(size), (ranks + 0.5) / size)

    def lives(self, size: int) -> PopulationLives:
        parameters = Parameters([self.spread_values(size)], Values(), np.empty((0, size)))
        return PopulationLives(Single(self._hierarchy.target.family), parameters, np.empty(0))

    def _marginal(self, name: str) -> Sample:
        values = self.spread_values(DEFAULT_POINTS)[name]
        if name == "shape":
            return Sample(values)
        return Sample(values, moments_below=0, moment_note=_NO_MOMENTS)

    def _draw(self, size: int, rng: np.random.Generator) -> dict[str, Array]:
        values = self._values(self._hierarchy.integral.draw(size, rng), rng.random(size))
        return {name: values[name] for name in self.names}

    @cached_property
    def predictive(self) -> "LotPredictive":
        return LotPredictive(self)


class LotPredictive(Predictive):
    # Every unit fails in the end, but not even a low moment of its life exists.
    moments_below, moment_note = 1e-9, _NO_MOMENTS

    def __init__(self, posterior: LotPosterior) -> None:
        self._posterior = posterior

    def _lives(self, points: int) -> PopulationLives:
        return self._posterior.lives(points)
