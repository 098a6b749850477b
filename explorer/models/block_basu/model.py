"""The Block-Basu model with its prior, and the choice of route to its posterior."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from explorer.data.paired import PairedData, checked_pairs
from explorer.errors import InputError, positive
from explorer.models.block_basu.gibbs import GibbsPosterior
from explorer.models.block_basu.posterior import BlockBasuPosterior, QuadraturePosterior
from explorer.models.pairs.anchors import last_times, rough_power, wide_power
from explorer.models.pairs.checks import three_gammas
from explorer.models.posterior import check_method, check_options
from explorer.models.priors import Gamma, Normal
from explorer.numerics.arrays import safe_exp


@dataclass(frozen=True, init=False)
class BlockBasu:
    """The bivariate exponential of Achcar and Leandro (1998), equation (1.1).

    `rates` are independent Gamma priors for the three rates at the stress `reference`. With a
    Normal prior for the `power`, the rates at stress V are (V/reference)^power times those.
    """

    rates: tuple[Gamma, ...]
    power: Normal | None
    reference: float

    def __init__(
        self, rates: Iterable[Gamma], power: Normal | None = None, reference: float = 1.0
    ) -> None:
        self.__dict__.update(
            rates=three_gammas(rates, proper=True),
            power=_checked_power(power),
            reference=positive(reference, "reference"),
        )

    @classmethod
    def default(cls, data: PairedData, power: Normal | None = None) -> Self:
        """A weak prior that depends on neither the unit of time nor that of stress.

        The rates' shares are uniform, and each rate counts for one failure. With several stresses
        there is a power, and the reference is the geometric mean of the failures' stresses.
        """
        last = last_times(data)
        reference, exposure = 1.0, float(last.sum())
        if data.stress is not None:
            logs, failures = np.log(data.stress), data.x_failed.astype(int) + data.y_failed
            # The data fixes the rates best where the failures are, whatever the power.
            centre = np.average(logs, weights=failures if failures.any() else last)
            reference = math.exp(centre)
            if len(data.stress_levels) > 1:
                power = _checked_power(power) or wide_power(data)
                exposure = float(last @ safe_exp(rough_power(data, power) * (logs - centre)))
        return cls([Gamma(1, 3 * exposure / max(data.n_failures, 1))] * 3, power, reference)

    def fit(
        self, data: PairedData, method: str = "auto", *, seed: int | None = 0, **options: Any
    ) -> BlockBasuPosterior:
        """The posterior, by "quadrature" (which "auto" takes) or by the paper's "gibbs".

        "gibbs" takes the options `chains`, `burn_in`, `sweeps` (after the burn-in) and `thin`.
        """
        data = checked_pairs(data)
        check_method(method, ("auto", "quadrature", "gibbs"))
        known = ("chains", "burn_in", "sweeps", "thin") if method == "gibbs" else ()
        check_options(method, options, known)
        if self.power is not None and data.stress is None and data.n_pairs:
            raise InputError("The model has a power, so the pairs need a stress.", "stress")
        if method == "gibbs":
            return GibbsPosterior(self, data, seed, **options)
        return QuadraturePosterior(self, data)


def _checked_power(power: object) -> Normal | None:
    if power is not None and not isinstance(power, Normal):
        raise InputError("power must be None or a prior such as Normal(2, 0.5).", "power")
    return power
