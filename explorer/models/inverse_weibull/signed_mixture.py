"""The paper's closed form for a known shape: gammas with weights of alternating sign."""

import math
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import gammainc, gammaincc, gammaln

from explorer.data.life import LifeData
from explorer.errors import InputError
from explorer.models.inverse_weibull.log_posterior import LogPosterior
from explorer.models.inverse_weibull.posterior import QuadraturePosterior
from explorer.numerics.arrays import Array, log_sum_exp, safe_exp
from explorer.numerics.distributions.base import Distribution, PositiveDistribution

if TYPE_CHECKING:
    from explorer.models.inverse_weibull.model import InverseWeibull

MOST_TERMS = 10**5
# A float holds 16 digits, of which forming the terms costs about two.
_WARN_AT_LOST_DIGITS, _REFUSE_AT_LOST_DIGITS = 6, 11


def has_signed_mixture(density: LogPosterior) -> bool:
    return density.counts.size <= 1 and density.counts.sum() < MOST_TERMS and density.rate_order > 0


def _components(density: LogPosterior, shape: float) -> tuple[Array, Array]:
    """log d_j, and the log size of each term Γ(m) C(n - r, j) d_j^-m of equation (10)."""
    shapes, survivors = np.array([shape]), density.counts.sum()
    j, log_rates = np.arange(survivors + 1), density.log_exposure(shapes)
    if survivors:
        closing = math.log(-math.expm1(-shape * density.gaps[0]))
        later = np.logaddexp(log_rates, np.log(j[1:]) + closing - shape * density.outlived_y[0])
        log_rates = np.concatenate([log_rates, later])
    ways = gammaln(survivors + 1) - gammaln(j + 1) - gammaln(survivors - j + 1)
    return log_rates, ways + math.lgamma(density.rate_order) - density.rate_order * log_rates


def lost_digits(density: LogPosterior, shape: float, log_integral: float) -> float:
    """log10 of the sum of the terms' sizes over their true sum, which quadrature gives."""
    sizes = log_sum_exp(_components(density, shape)[1]) + density.log_shape_factor(np.log(shape))
    return max(float(sizes - log_integral) / math.log(10), 0.0)


class SignedGammaMixture(PositiveDistribution):
    """Equations (9)-(11), in floating point as printed."""

    def __init__(self, density: LogPosterior, shape: float) -> None:
        log_rates, logs = _components(density, shape)
        signed = np.exp(logs - logs.max()) * (-1.0) ** np.arange(logs.size)
        self._weights, self._order = signed / signed.sum(), density.rate_order
        self._log_scale = shape * density.centre - log_rates[0]
        self._ratios = np.exp(log_rates[0] - log_rates)

    def _tails(self, log_x: Array) -> tuple[Array, Array, Array]:
        log_g = np.minimum(log_x[:, None] - self._log_scale - np.log(self._ratios), 700)
        m, g = self._order, np.exp(log_g)
        cdf, sf = (np.clip(tail(m, g) @ self._weights, 0, 1) for tail in (gammainc, gammaincc))
        return cdf, sf, np.maximum(np.exp(m * log_g - g - math.lgamma(m)) @ self._weights, 0)

    def _log_centre(self) -> tuple[float, float]:
        first = self._order * self._weights @ self._ratios
        return self._log_scale + math.log(first), 1 / math.sqrt(self._order)

    def mean(self) -> float:
        return float(safe_exp(self._log_centre()[0]))

    def var(self) -> float:
        m, first = self._order, self._weights @ self._ratios
        ratio = (m + 1) / m * (self._weights @ self._ratios**2) / first**2
        return self.mean() * self.mean() * float(ratio - 1)


class SignedMixturePosterior(QuadraturePosterior):
    """λ by the signed mixture. Its predictions and draws, which the paper lacks, use quadrature."""

    method = "signed-mixture"

    def __init__(self, model: "InverseWeibull", data: LifeData, density: LogPosterior) -> None:
        if (shape := model.known_shape) is None or not has_signed_mixture(density):
            raise InputError(
                f"The signed mixture needs a known shape, a failure and under {MOST_TERMS:,} "
                "survivors, all of one age. Use method='auto'.",
                "method",
            )
        super().__init__(model, data, density)
        #: How many of a float's 16 digits the alternating sum cancels.
        self.lost_digits = lost = lost_digits(density, shape, self._integral.log_integral)
        problem = f"The signed mixture cancels {lost:.1f} digits, and a float has 16."
        if lost > _REFUSE_AT_LOST_DIGITS:
            raise InputError(f"{problem} Use method='auto', which loses none.", "method")
        if lost > _WARN_AT_LOST_DIGITS:
            left = f"Trust about {math.floor(13 - lost)}, or use method='auto'."
            self._cautions += (f"{problem} {left}",)

    def _marginal(self, name: str) -> Distribution:
        if name == "lambda" and self._shape:
            return SignedGammaMixture(self._log_posterior, self._shape)
        return super()._marginal(name)
