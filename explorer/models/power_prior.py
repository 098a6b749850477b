"""Earlier data as a prior: its likelihood to a power (Ibrahim and Chen, 2000)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from explorer.data.life import LifeData, checked_life_data
from explorer.errors import InputError, finite
from explorer.models.life import LifeModel
from explorer.models.life.posterior import LifePosterior
from explorer.models.poly_weibull import PolyWeibull
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior
from explorer.models.posterior import Posterior
from explorer.models.prior_parts import PriorPart
from explorer.numerics.arrays import Array, frozen
from explorer.numerics.distributions.base import Distribution


@dataclass(frozen=True)
class PowerPrior:
    """A model whose prior has also seen earlier data, each unit of which counts for `weight`.

    The posterior is prior × L(earlier)^weight × L(data): weight 0 ignores the earlier data, and
    1 pools it.

    Parameters
    ----------
    model : PolyWeibull or LifeModel
        Without effects.
    earlier : LifeData
    weight : float
        From 0 to 1.
    """

    model: PolyWeibull | LifeModel
    earlier: LifeData
    weight: float = 0.5

    def __post_init__(self) -> None:
        if not isinstance(self.model, PolyWeibull | LifeModel) or getattr(
            self.model, "effects", {}
        ):
            raise InputError(
                "model must be a PolyWeibull, or a LifeModel without effects.", "model"
            )
        if not isinstance(self.earlier, LifeData) or not self.earlier.n_units:
            raise InputError("earlier must be LifeData with at least one unit.", "earlier")
        self.__dict__["weight"] = finite(self.weight, "weight")
        if not 0 <= self.weight <= 1:
            raise InputError(f"weight must be from 0 to 1, not {self.weight:g}.", "weight")

    @property
    def causes(self) -> Any:
        return self.model.causes  # type: ignore[union-attr]

    @property
    def priors(self) -> Any:
        """Those from before the earlier data."""
        return self.model.priors  # type: ignore[union-attr]

    def maximum_likelihood(self, data: LifeData) -> Any:
        """That of `data` alone."""
        return self.model.maximum_likelihood(data)  # type: ignore[union-attr]

    def fit(self, data: LifeData, *, seed: int | None = 0) -> Posterior:
        """The posterior. Its `data`, evidence and checks are those of `data` alone.

        Parameters
        ----------
        data : LifeData
        seed : int or None
            For importance sampling.

        Returns
        -------
        Posterior
        """
        if checked_life_data(data).n_units:
            both = self.model.fit(self._rows(data), seed=seed)
        else:
            both = self._alone
        if isinstance(both, PolyWeibullPosterior):
            post: Any = _WithEarlier(self, data, both)
        else:
            post = LifePosterior(both.model, data, both._integral, both._quantities)
            post.model = self
        post.log_evidence = both.log_evidence - self._alone.log_evidence
        return post

    @cached_property
    def _alone(self) -> Any:
        return self.model.fit(self._rows(LifeData()))

    def _rows(self, data: LifeData) -> LifeData:
        """The rows of `data`, and then the earlier ones with their counts weighted."""
        if not self.weight:
            return data
        rows = data.replace(covariates={}) + self.earlier.replace(covariates={})
        if self.weight == 1:
            return rows
        weighted = _Weighted.__new__(_Weighted)
        count = np.r_[data.count, self.weight * self.earlier.count]
        vars(weighted).update({k: v for k, v in vars(rows).items() if k[:2] != "n_"})
        vars(weighted)["count"] = frozen(count)
        for name in ("failure", "suspension", "left", "interval"):
            total = float(count[getattr(rows, f"is_{name}")].sum())
            vars(weighted)[f"n_{name}" + "s" * (name in ("failure", "suspension"))] = total
        vars(weighted)["n_units"] = float(count.sum())
        return weighted


class _Weighted(LifeData):
    """Rows whose counts are fractions. Only a model's likelihood sees them."""


class _WithEarlier(PolyWeibullPosterior):
    """The posterior from all the rows, as that of the first ones."""

    def __init__(self, model: Any, data: LifeData, both: PolyWeibullPosterior) -> None:
        super().__init__(model, data, both._mixture)
        self._both, self.method, self._cautions = both, both.method, both._cautions
        vars(self).update(_limits=both._limits, _prior_notes=both._prior_notes)

    def cause_probabilities(self) -> Array:
        return self._both.cause_probabilities()[: int((~self.data.is_suspension).sum())]

    def prior_parts(self, points: int) -> list[PriorPart]:
        return []

    def _marginal(self, name: str) -> Distribution:
        return self._both[name]

    def _log_moment(self, orders: Array) -> float:
        return self._both._log_moment(orders)

    def _shape_grid(self, first: int, x: Array, second: int, y: Array) -> Array:
        return self._both._shape_grid(first, x, second, y)

    def _continuous_mode(self) -> Array:
        return self._both._continuous_mode()
