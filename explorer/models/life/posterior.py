"""The posterior of a life model."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from explorer.data.life import LifeData, checked_life_data
from explorer.models.engine import EnginePosterior, EnginePredictive, Integral, Quantity
from explorer.models.life.effects import design_at, design_of
from explorer.models.life.lives import PopulationLives
from explorer.models.life.populations import Mixture
from explorer.models.life.quantities import Quantities
from explorer.models.life.warnings import life_warnings
from explorer.models.predictive import Lives
from explorer.numerics.arrays import Array

if TYPE_CHECKING:
    from explorer.models.life.model import LifeModel


class LifePredictive(EnginePredictive):
    """A new unit's life, which may be infinite."""

    def __init__(self, integral: Integral, quantities: Quantities) -> None:
        super().__init__(integral, quantities.lives)
        self._moments = quantities.moments
        self.moments_below, note = self._moments.of_life()
        self.moment_note = note if self.moments_below <= 2 else ""

    def quantile_moments(self, share: float) -> tuple[float, str]:
        return self._moments.of_quantile(share)

    def _tails_anywhere(self, x: Array) -> tuple[Array, Array, Array]:
        # Units that never fail are still there at any age.
        return super()._tails_anywhere(np.minimum(x, 1e308) if self.moments_below == 0 else x)


class LifePosterior(EnginePosterior):
    """The parameters by name, with times and lives under `conditions`.

    `log_evidence_error` and `effective_size` state the error of importance sampling.
    """

    model: "LifeModel"
    data: LifeData

    def __init__(
        self, model: "LifeModel", data: LifeData, integral: Integral, quantities: Quantities
    ) -> None:
        super().__init__(integral)
        self.model, self.data, self._quantities = model, data, quantities
        self.names = quantities.names
        if isinstance(quantities.target.problem.law, Mixture):
            self.log_evidence = integral.log_integral - math.log(model._ordered_mass)

    @property
    def conditions(self) -> dict[str, Any]:
        """The value of each effect's column; the references, until `at` moves them."""
        return dict(self._quantities.conditions)

    def at(self, conditions: Mapping[str, Any] | None = None, /, **more: Any) -> "LifePosterior":
        """The same posterior under other conditions, for every decision and chart.

        Parameters
        ----------
        conditions, **more
            Values by column, as in `at({"celsius": 30})` or `at(celsius=30)`. A column that is
            left out stays as it is.

        Returns
        -------
        LifePosterior
        """
        moved = self._quantities.at(conditions, more)
        return LifePosterior(self.model, self.data, self._integral, moved)

    def _known_names(self) -> tuple[str, ...]:
        return self._quantities.known_names

    def _quantity(self, name: str) -> Quantity | float:
        return self._quantities.quantity(name)

    @cached_property
    def predictive(self) -> LifePredictive:
        return LifePredictive(self._integral, self._quantities)

    def log_life_factors(self, lives: Lives, rows: LifeData) -> Array | None:
        if not self.model.effects:
            return None
        assert isinstance(lives, PopulationLives)
        here = design_at(self.model.effects, self.conditions)
        return lives.log_factors(design_of(self.model.effects, rows) - here[:, None])

    @cached_property
    def _life_warnings(self) -> tuple[str, ...]:
        return life_warnings(self._integral, self._quantities, self._lives_of_data)

    def _lives_of_data(self) -> Lives:
        problem, points = self._quantities.target.problem, self._integral.spread(256)
        parameters = self._quantities.parameters(points)
        return PopulationLives(problem.law, parameters, problem.regression[0])

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._life_warnings + super().warnings

    def update(self, data: LifeData) -> "LifePosterior":
        """The posterior after further observations, under the same conditions."""
        return self.model.fit(self.data + checked_life_data(data)).at(self.conditions)
