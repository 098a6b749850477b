"""The Marshall-Olkin model with its prior, and the choice of route to its posterior."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from explorer.data.life import LifeData
from explorer.data.paired import PairedData, checked_pairs
from explorer.errors import InputError, positive
from explorer.models.marshall_olkin.exact import MAX_TERMS, ExactPosterior, exact_terms
from explorer.models.marshall_olkin.likelihood import INFORMED, check_prior_size, posterior_kernel
from explorer.models.marshall_olkin.posterior import MarshallOlkinPosterior
from explorer.models.pairs.anchors import first_failure, last_times
from explorer.models.pairs.checks import three_gammas
from explorer.models.pairs.weibull_fit import right_censored, weibull_mle
from explorer.models.posterior import check_method
from explorer.models.priors import Discrete, Gamma, LogNormal, Normal, Prior

FLAT = (Gamma(1, 0),) * 3
DEFAULT_SHAPE = LogNormal(1.25, 1.0, shift=0.25)
MAX_SHAPES = 500
# Past this many terms, curves are quicker by quadrature.
_AUTO_EXACT_TERMS = 2000


@dataclass(frozen=True)
class ComponentTest:
    """A separate life test, whose units are Weibull with the pairs' shape.

    `informs` is their rate: "gamma1" or "gamma2" (λ1 + λ3 or λ2 + λ3, a component as it runs in the
    pair), "lambda1", "lambda2", "lambda3" or "lambda1+lambda2". Each unit counts `weight` times.
    """

    data: LifeData
    informs: str
    weight: float = 1.0

    def __post_init__(self) -> None:
        if not right_censored(self.data, "data", "A component test").n_units:
            raise InputError("A component test needs at least one unit.", "data")
        if not isinstance(self.informs, str) or self.informs not in INFORMED:
            raise InputError(f"informs must be one of {', '.join(INFORMED)}.", "informs")
        self.__dict__["weight"] = positive(self.weight, "weight")


@dataclass(frozen=True, init=False)
class MarshallOlkin:
    """P(X > x, Y > y) = exp(-λ1 x^β - λ2 y^β - λ3 max(x, y)^β): Lu (1991), equation (1.1).

    `shape` is β or its prior. Given β, the prior of the rates is `rates`, three Gamma laws for
    λ × reference^β (flat if None), times the likelihood of the component `tests`, normalised.
    """

    shape: Prior
    rates: tuple[Gamma, ...]
    reference: float
    tests: tuple[ComponentTest, ...]

    def __init__(
        self,
        shape: float | Prior,
        rates: Iterable[Gamma] | None = None,
        reference: float = 1.0,
        tests: Iterable[ComponentTest] = (),
    ) -> None:
        listed = tuple(tests) if isinstance(tests, Iterable) else (tests,)
        if not all(isinstance(test, ComponentTest) for test in listed):
            raise InputError("tests must be a list of ComponentTest.", "tests")
        self.__dict__.update(
            shape=_checked_shape(shape),
            rates=FLAT if rates is None else three_gammas(rates, proper=False),
            reference=positive(reference, "reference"),
            tests=listed,
        )
        informed = {m for test in listed for m in INFORMED[test.informs]}
        if bare := [m + 1 for m in range(3) if m not in informed and not self.rates[m].proper]:
            raise InputError(
                f"The prior of lambda{bare[0]} is improper: no test informs it. Give it a proper "
                "Gamma in rates, or use MarshallOlkin.default(data).",
                "rates",
            )
        check_prior_size(self)

    @classmethod
    def from_components(
        cls,
        first: LifeData,
        second: LifeData,
        shape: float | Prior | None = None,
        *,
        weighting: str = "size",
        informs: Sequence[str] = ("gamma1", "gamma2"),
        weight: float = 1.0,
        rates: Iterable[Gamma] | None = None,
        reference: float = 1.0,
    ) -> Self:
        """The prior (3.1) from separate tests of the two components.

        Without `shape`, β is one of the two tests' own estimates, weighted by their "size" or
        their "precision". `informs` gives the variants of Remark 1; see `ComponentTest`.
        """
        if not isinstance(informs, list | tuple) or len(informs) != 2:
            raise InputError("informs must name two rates, one for each test.", "informs")
        if weighting not in ("size", "precision"):
            raise InputError("weighting must be 'size' or 'precision'.", "weighting")
        tests = [
            ComponentTest(first, informs[0], weight),
            ComponentTest(second, informs[1], weight),
        ]
        if shape is None:
            fits = weibull_mle(first), weibull_mle(second)
            sizes, precisions = (first.n_units, second.n_units), [f.shape_error**-2 for f in fits]
            shape = Discrete([f.shape for f in fits], sizes if weighting == "size" else precisions)
        return cls(shape, rates, reference, tests)

    @classmethod
    def default(cls, data: PairedData, shape: float | Prior | None = None) -> Self:
        """A weak prior that does not depend on the unit of time.

        By the data's typical time, each shock is expected to strike as often as a third of the
        pairs' events; this counts for half an event each.
        """
        last = last_times(data)
        # Pairs that left before any had failed would draw the typical time away from the failures.
        last = last[last >= first_failure(data)]
        reference = math.exp(np.log(last).mean())
        share = max(data.n_failures - data.n_ties, 1) / (3 * last.size)
        rates = [Gamma(0.5, 0.5 / share)] * 3
        return cls(DEFAULT_SHAPE if shape is None else shape, rates, reference)

    def fit(
        self, data: PairedData, method: str = "auto", *, seed: int | None = 0
    ) -> MarshallOlkinPosterior:
        """The posterior, by the "exact" mixture, by "quadrature", or whichever suits ("auto").

        Neither is random, so `seed` changes nothing.
        """
        check_method(method, ("auto", "exact", "quadrature"))
        data = checked_pairs(data)
        units = sorted({data.unit, *(test.data.unit for test in self.tests)} - {""})
        if len(units) > 1:
            raise InputError(f"Times are in {' and in '.join(units)}; use one unit.", "unit")
        kernel, log_unit = posterior_kernel(self, data)
        terms = exact_terms(kernel)
        if method == "exact" and terms > MAX_TERMS:
            raise InputError(
                "The exact mixture needs a known or Discrete shape, whole numbers of failures, and "
                f"at most {MAX_TERMS:,} terms. Use method='auto'.",
                "method",
            )
        if method == "exact" or (method == "auto" and terms <= _AUTO_EXACT_TERMS):
            return ExactPosterior(self, data, kernel, log_unit)
        try:
            return MarshallOlkinPosterior(self, data, kernel, log_unit)
        except InputError:
            if method == "auto" and terms <= MAX_TERMS:
                return ExactPosterior(self, data, kernel, log_unit)
            raise


def _checked_shape(shape: object) -> Prior:
    if not isinstance(shape, Prior):
        return Discrete([positive(shape, "shape")])
    least = shape.support()[0]
    improper = isinstance(shape, Gamma) and not shape.proper
    if (
        isinstance(shape, Normal)
        or improper
        or least < 0
        or (isinstance(shape, Discrete) and least == 0)
    ):
        raise InputError("shape needs a proper prior on values above 0.", "shape")
    if isinstance(shape, Discrete) and len(shape.values) > MAX_SHAPES:
        raise InputError(
            f"shape may have at most {MAX_SHAPES} values; use a continuous prior.", "shape"
        )
    return shape
