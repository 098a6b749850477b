"""The poly-Weibull model."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from explorer.data.life import LifeData, checked_life_data
from explorer.errors import InputError
from explorer.models.poly_weibull.posterior import PolyWeibullPosterior
from explorer.models.poly_weibull.priors.cause import Cause
from explorer.models.poly_weibull.priors.defaults import default_causes
from explorer.models.poly_weibull.routes import fit
from explorer.models.poly_weibull.simulation import simulate
from explorer.models.posterior import generator
from explorer.models.priors import Prior
from explorer.numerics.arrays import Array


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

    @classmethod
    def default(cls, data: LifeData, causes: int | Iterable[str] | None = None) -> Self:
        """The model with a weak prior that is the same in any unit of time.

        `causes` is a number from 1 to 5, or a list of names; left out, it is the causes that the
        data names, or else one. Two unnamed causes are an early one (β < 1) and a wear-out one
        (β > 1). Three or more share one prior, and are reported in order of shape.
        """
        return cls(default_causes(checked_life_data(data), causes))

    @property
    def shapes_known(self) -> bool:
        return not any(isinstance(cause.shape, Prior) for cause in self.causes)

    def known_shapes(self) -> Array:
        """The shapes, for a method that needs them all known."""
        if not self.shapes_known:
            raise InputError("This method needs every shape known. Use method='auto'.", "method")
        return np.array([cause.shape for cause in self.causes])

    def simulate(
        self,
        size: int,
        parameters: Mapping[str, float] | None = None,
        *,
        named: bool = False,
        seed: int | None = None,
    ) -> LifeData:
        """`size` failures at these values of theta1.. and the unknown beta1...

        Without `parameters`, they are one draw of the prior. `named` records each cause's name.
        """
        return simulate(self.causes, size, parameters, named, generator(seed))

    def fit(
        self, data: LifeData, method: str = "auto", *, seed: int | None = 0, **options: Any
    ) -> PolyWeibullPosterior:
        """The posterior, by the route that suits ("auto") or by a named one.

        "exact" needs known shapes. "quadrature" takes up to two continuous shape priors.
        "importance" takes anything, and the option `effective`: how many independent draws its
        points should be worth. The samplers "gibbs", "collapsed" and "latent" take `sweeps`
        (kept per chain), `chains` and `burn_in`. `post.method` names the route taken.
        """
        return fit(self, checked_life_data(data), method, seed, options)
