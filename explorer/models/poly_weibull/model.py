"""The poly-Weibull model, and the choice of route to its posterior."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.poly_weibull.cause import Cause
from explorer.models.poly_weibull.exact import ExactPosterior, exact_cost
from explorer.models.poly_weibull.gibbs import GibbsPosterior
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior, checked_life_data
from explorer.models.priors import Prior
from explorer.numerics.arrays import Array

_AUTO_EXACT_COST = 10**8


@dataclass(frozen=True, init=False)
class PolyWeibull:
    """A unit fails at the first of several independent Weibull causes.

    R(t) = exp(-Σ_j (t/θ_j)^β_j): Berger and Sun (1992), equation (3). One cause is the plain
    Weibull model.
    """

    causes: tuple[Cause, ...]

    def __init__(self, causes: Iterable[Cause]) -> None:
        listed = tuple(causes) if isinstance(causes, Iterable) else ()
        if not listed or not all(isinstance(cause, Cause) for cause in listed):
            raise InputError("causes must be a list of at least one Cause.", "causes")
        names = [cause.name for cause in listed if cause.name is not None]
        if len(set(names)) < len(names):
            raise InputError("Two causes share a name; give each its own.", "causes")
        self.__dict__["causes"] = listed

    @property
    def shapes_known(self) -> bool:
        return not any(isinstance(cause.shape, Prior) for cause in self.causes)

    def known_shapes(self) -> Array:
        """The shapes, for a method that needs them all known."""
        if not self.shapes_known:
            raise InputError("This method needs every shape known. Use method='auto'.", "method")
        return np.array([cause.shape for cause in self.causes])

    def fit(
        self, data: LifeData, method: str = "auto", *, seed: int | None = 0, **options: Any
    ) -> PolyWeibullPosterior:
        """The posterior, by "exact", "gibbs", or whichever suits ("auto").

        "gibbs" takes the options `sweeps` (kept per chain), `chains` and `burn_in`.
        """
        data = checked_life_data(data)
        if method == "auto":
            cheap = self.shapes_known and exact_cost(self, data) <= _AUTO_EXACT_COST
            method = "exact" if cheap else "gibbs"
        if method == "exact":
            return ExactPosterior(self, data)
        if method == "gibbs":
            return GibbsPosterior(self, data, seed=seed, **options)
        raise InputError(f"method must be 'auto', 'exact' or 'gibbs', not {method!r}.", "method")
