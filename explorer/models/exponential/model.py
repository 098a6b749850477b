"""The exponential model, and the choice of route to its posterior."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from explorer.data.life import LifeData, checked_life_data
from explorer.errors import InputError, positive, whole
from explorer.models.exponential.designs import inspected_once, monitored, rough_mean_life
from explorer.models.exponential.generalized_gamma import GeneralizedGamma, updated
from explorer.models.exponential.posterior import ExponentialPosterior, ImportancePosterior
from explorer.models.posterior import MAX_DRAWS, check_method, generator
from explorer.models.priors import Gamma

_DEFAULT_SHAPE = 0.5


@dataclass(frozen=True)
class Exponential:
    """Lives with a constant failure rate θ: R(t) = exp(-θt).

    The prior Gamma(a, b) is worth `a` failures in a time on test `b`; Gamma(0, 0) is 1/θ.
    """

    prior: Gamma | GeneralizedGamma

    def __post_init__(self) -> None:
        if not isinstance(self.prior, Gamma | GeneralizedGamma) or self.prior.support()[0]:
            raise InputError(
                "The prior must be a Gamma without a shift, or a GeneralizedGamma.", "prior"
            )

    @classmethod
    def default(cls, data: LifeData) -> Self:
        """A weak, unit-free prior: half a failure, at the data's own rough failure rate."""
        data = checked_life_data(data)
        if not data.n_units:
            raise InputError("A default prior takes its time scale from data; add some.", "data")
        return cls(Gamma(_DEFAULT_SHAPE, _DEFAULT_SHAPE * rough_mean_life(data)))

    def fit(
        self, data: LifeData, method: str = "auto", *, seed: int | None = 0, draws: int = 20_000
    ) -> ExponentialPosterior:
        """The posterior, by "exact" (also "auto") or by "importance" sampling with `draws`."""
        data = checked_life_data(data)
        check_method(method, ("auto", "exact", "importance"))
        if method == "importance":
            return ImportancePosterior(self, data, draws, seed)
        return ExponentialPosterior(self, data)

    def simulate(
        self,
        size: int,
        theta: float | None = None,
        *,
        inspections: ArrayLike | None = None,
        window: tuple[float, float] | None = None,
        seed: int | None = None,
        unit: str = "",
    ) -> LifeData:
        """Simulated lives at the rate `theta`, or at one drawn from the prior.

        With `inspections`, each unit is seen once, at those times in turn (the paper's Example 1).
        With a `window`, units are watched only from its start to its end (Example 2).
        """
        size, rng = whole(size, "size", 1, MAX_DRAWS), generator(seed)
        if inspections is not None and window is not None:
            raise InputError("Give inspections or a window, not both.", "window")
        if theta is None:
            if isinstance(self.prior, Gamma) and not self.prior.proper:
                raise InputError("An improper prior has no draws; give theta.", "theta")
            theta = max(updated(self.prior, LifeData())._draw(1, rng)[0], 1e-300)
        lives = rng.exponential(size=size) / positive(theta, "theta")
        if inspections is not None:
            return inspected_once(lives, inspections, unit)
        if window is None:
            return LifeData(lives, unit=unit)
        if np.shape(window) != (2,):
            raise InputError("window must be a pair (start, end).", "window")
        return monitored(lives, *window, unit)
