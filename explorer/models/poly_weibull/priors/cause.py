"""A competing cause of failure, with its conjugate gamma prior and the prior of its shape."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from explorer.errors import InputError, positive, probability
from explorer.models.poly_weibull.time_scales import (
    WEIBULL,
    Gompertz,
    OwnTimeScale,
    Pareto,
    TimeScale,
)
from explorer.models.priors import Discrete, Gamma, LogNormal, Prior
from explorer.numerics.arrays import Array

if TYPE_CHECKING:
    from explorer.models.life.own_families import Family

#: The b of a cause whose prior is on a B-life: it adds nothing to the exposure.
NO_EXPOSURE = 1e-300


@dataclass(frozen=True)
class Cause:
    """A Weibull cause with reliability exp(-(t/θ)^β).

    `shape` is β, or a prior for it: below 1 the hazard falls with age, above 1 it rises. The
    cumulative hazard at the `reference` time, (reference/θ)^β, has the prior Gamma(a, b): as if
    `a` failures had been seen in `b` units' worth of exposure to that age. With reference 1
    this is equation (7) of Berger and Sun (1992). `Cause.pareto`, `Cause.gompertz` and
    `Cause.from_cumulative_hazard` make causes of the paper's wider family.
    """

    shape: float | Prior
    a: float
    b: float
    name: str | None = None
    reference: float = 1.0
    family: TimeScale = field(default=WEIBULL, kw_only=True)
    #: A share and the prior of its B-life, which stand in place of a and b; see `from_b_life`.
    b_life: tuple[float, LogNormal] | None = field(default=None, kw_only=True)

    @classmethod
    def from_b_life(
        cls, shape: float | Prior, share: float, life: LogNormal, name: str | None = None
    ) -> "Cause":
        """A Weibull cause with a prior on a B-life, independent of the shape.

        Parameters
        ----------
        shape : float or Prior
        share : float
            The share failed: 0.10 for B10.
        life : LogNormal
            The prior of that B-life, were this cause to act alone.
        name : str, optional

        Returns
        -------
        Cause

        Examples
        --------
        >>> wear = ex.Cause.from_b_life(ex.between(1.5, 3), 0.10, ex.between(2000, 9000))
        """
        if not isinstance(life, LogNormal) or life.shift:
            raise InputError("life must be a prior from ex.between(low, high).", "life")
        stated = probability(share, "share"), life
        return cls(shape, 0.5, NO_EXPOSURE, name, life.scale, b_life=stated)

    @classmethod
    def pareto(
        cls, t0: float, a: float, b: float, name: str | None = None, reference: float | None = None
    ) -> "Cause":
        """A cause with reliability (1 + t/t0)^(-1/θ), for a known t0.

        Gamma(a, b) is the prior of 1/θ, or of the cumulative hazard at `reference` if given.
        """
        return cls._of_family(Pareto(t0), a, b, name, reference)

    @classmethod
    def gompertz(
        cls,
        growth: float,
        a: float,
        b: float,
        name: str | None = None,
        reference: float | None = None,
    ) -> "Cause":
        """A cause with reliability exp(-(exp(growth × t) - 1)/θ), for a known growth rate.

        Gamma(a, b) is the prior of 1/θ, or of the cumulative hazard at `reference` if given.
        """
        return cls._of_family(Gompertz(growth), a, b, name, reference)

    @classmethod
    def from_cumulative_hazard(
        cls,
        cumulative_hazard: "Callable[[Array], Array] | Family",
        a: float,
        b: float,
        name: str | None = None,
        reference: float | None = None,
    ) -> "Cause":
        """A cause with reliability exp(-H(t)/θ), for any known H: the paper's section 4.2.

        Parameters
        ----------
        cumulative_hazard : callable or Family
            H(t), written with NumPy, or a `Family` without parameters. It must rise from 0.
        a, b : float
            Gamma(a, b) is the prior of 1/θ, or of the cumulative hazard at `reference` if given.

        Examples
        --------
        >>> fatigue = ex.Cause.from_cumulative_hazard(lambda t: np.log1p((t / 500) ** 3), 2, 2)
        """
        time_scale = OwnTimeScale.of(cumulative_hazard)
        if reference is None:
            reference = time_scale.age_of_unit_hazard()
        time_scale.check_around(positive(reference, "reference"))
        return cls(1.0, a, b, name, reference, family=time_scale)

    @classmethod
    def _of_family(
        cls, family: TimeScale, a: float, b: float, name: str | None, reference: float | None
    ) -> "Cause":
        if reference is None:
            reference = math.exp(family.log_time(np.array(0.0)))
        return cls(1.0, a, b, name, reference, family=family)

    def __post_init__(self) -> None:
        for name in ("a", "b", "reference"):
            self.__dict__[name] = positive(getattr(self, name), name)
        if self.family != WEIBULL and not (isinstance(self.family, TimeScale) and self.shape == 1):
            raise InputError(
                "Only a Weibull cause has a shape; use Cause.pareto, Cause.gompertz or "
                "Cause.from_cumulative_hazard.",
                "family",
            )
        if self.b_life and (self.b, self.reference) != (NO_EXPOSURE, self.b_life[1].scale):
            raise InputError("A cause from Cause.from_b_life has no a, b or reference.", "b_life")
        if self.name is not None and not (isinstance(self.name, str) and self.name):
            raise InputError("A cause's name must be text, and not empty.", "name")
        if not isinstance(self.shape, Prior):
            self.__dict__["shape"] = positive(self.shape, "shape")
        elif isinstance(self.shape, Gamma) and not self.shape.proper:
            raise InputError(
                "An improper shape prior gives an improper posterior; make a and b positive.",
                "shape",
            )
        elif self.least_shape < 0 or (self.least_shape == 0 and isinstance(self.shape, Discrete)):
            raise InputError(f"A shape must be positive, but {self.shape} allows less.", "shape")

    @property
    def least_shape(self) -> float:
        """The lower end of the shape's range, which decides the moments that exist."""
        return self.shape.support()[0] if isinstance(self.shape, Prior) else self.shape

    @property
    def shape_range(self) -> tuple[float, float]:
        """The least and the greatest possible shape."""
        return self.shape.support() if isinstance(self.shape, Prior) else (self.shape, self.shape)

    @property
    def has_continuous_shape(self) -> bool:
        return isinstance(self.shape, Prior) and not isinstance(self.shape, Discrete)

    @property
    def log_reference(self) -> float:
        """log of the reference time, on the cause's own time scale."""
        log_t = math.log(self.reference)
        return log_t if self.family is WEIBULL else float(self.family.log_clock(np.array(log_t)))

    def log_b(self, shape: float) -> float:
        """log of the paper's b, whose reference time is 1."""
        return math.log(self.b) + shape * self.log_reference

    def __repr__(self) -> str:
        if self.b_life:
            share, life = self.b_life
            return f"Cause.from_b_life({self.shape!r}, {share}, {life!r}, name={self.name!r})"
        rest = f"a={self.a}, b={self.b}, name={self.name!r}, reference={self.reference}"
        if isinstance(self.family, Pareto):
            return f"Cause.pareto(t0={self.family.t0}, {rest})"
        if isinstance(self.family, Gompertz):
            return f"Cause.gompertz(growth={self.family.growth}, {rest})"
        if isinstance(self.family, OwnTimeScale):
            return f"Cause.from_cumulative_hazard({self.family.law!r}, {rest})"
        return f"Cause(shape={self.shape!r}, {rest})"
