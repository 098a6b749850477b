"""One way to fail, and what is believed of it beforehand."""

import math
from dataclasses import dataclass

from explorer.errors import InputError, positive
from explorer.models.priors import Discrete, Gamma, Prior


@dataclass(frozen=True)
class Cause:
    """A Weibull cause with reliability exp(-(t/θ)^β).

    `shape` is β, or a prior for it: below 1 the hazard falls with age, above 1 it rises. The
    cumulative hazard at the `reference` time, (reference/θ)^β, has the prior Gamma(a, b): as if
    `a` failures had been seen in `b` units' worth of exposure to that age. With reference 1
    this is equation (7) of Berger and Sun (1992).
    """

    shape: float | Prior
    a: float
    b: float
    name: str | None = None
    reference: float = 1.0

    def __post_init__(self) -> None:
        for field in ("a", "b", "reference"):
            self.__dict__[field] = positive(getattr(self, field), field)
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

    def log_b(self, shape: float) -> float:
        """log of the paper's b, whose reference time is 1."""
        return math.log(self.b) + shape * math.log(self.reference)
