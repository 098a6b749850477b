"""Mixtures of powers of gamma variables: the marginals of every conjugate model."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import digamma, gammaln, ndtri

from explorer.numerics.arrays import Array, log_sum_exp, safe_exp
from explorer.numerics.distributions.base import PositiveDistribution
from explorer.numerics.distributions.incomplete_gamma import gamma_tails
from explorer.numerics.jit import kernel
from explorer.numerics.roots import MOST_STEPS, newton_step

# Components lighter than this are left out of densities and tails, but not of moments.
_NEGLIGIBLE_LOG_WEIGHT = -46.0
_BOUND = 745.0  # on log x, where floats end


class GammaMixture(PositiveDistribution):
    """X = G^power, where G is a mixture of Gamma(shape, rate) laws.

    Arguments broadcast to one entry per component. Neighbours that share a rate and a power,
    with shapes rising by one, cost a single exp each. `moments_below` is the order from which
    moments are infinite for a reason that the listed components do not show.
    """

    def __init__(
        self,
        log_weights: ArrayLike,
        shape: ArrayLike,
        log_rate: ArrayLike,
        power: ArrayLike = 1.0,
        *,
        moments_below: float = math.inf,
        moment_note: str = "",
    ) -> None:
        table = np.empty((4, *np.broadcast(log_weights, shape, log_rate, power).shape))
        table[0], table[1], table[2], table[3] = log_weights, shape, log_rate, power
        table = table.reshape(4, -1)
        table = table[:, table[0] > -np.inf]
        table[0] -= log_sum_exp(table[0])
        self._table = table
        self._moments_below = moments_below
        self.moment_note = moment_note

    @cached_property
    def _heavy(self) -> Array:
        log_weights, shape, log_rate, power = self._table[
            :, self._table[0] > _NEGLIGIBLE_LOG_WEIGHT
        ]
        return np.array([np.exp(log_weights), shape, log_rate, 1 / power, gammaln(shape)])

    def _tails(self, log_x: Array) -> tuple[Array, Array, Array]:
        cdf, sf, density = _mixture_tails(self._heavy, log_x)
        return cdf, sf, density

    def _ppf(self, q: Array) -> Array:
        centre, spread = self._log_centre()
        return _mixture_quantiles(self._heavy, q, centre + spread * ndtri(q), spread)

    def _log_centre(self) -> tuple[float, float]:
        return self._centre_and_spread

    @cached_property
    def _centre_and_spread(self) -> tuple[float, float]:
        weights, shape, log_rate, exponent, _ = self._heavy
        centres = (digamma(shape) - log_rate) / exponent
        centre = weights @ centres
        spreads = (1 / shape + 0.5 / shape**2) / exponent**2
        return float(centre), math.sqrt(weights @ (spreads + (centres - centre) ** 2))

    def log_moment(self, order: float) -> float:
        """log E X^order; inf where it does not exist."""
        log_weights, shape, log_rate, power = self._table
        shift = order * power
        if order >= self._moments_below or (shape + shift <= 1e-12 * shape).any():
            return math.inf
        terms = log_weights + gammaln(shape + shift) - gammaln(shape) - shift * log_rate
        return float(log_sum_exp(terms))

    def mean(self) -> float:
        return float(safe_exp(self.log_moment(1)))

    def std(self) -> float:
        second = self.log_moment(2)
        if second == math.inf:
            return math.inf
        spread = max(-math.expm1(2 * self.log_moment(1) - second), 0.0)
        return float(safe_exp(second / 2)) * math.sqrt(spread)

    def var(self) -> float:
        return self.std() * self.std()


@kernel
def _mixture_quantiles(table: Array, q: Array, starts: Array, spread: float) -> Array:
    """As `PositiveDistribution._ppf`, on the logit scale, without leaving compiled code."""
    out, search = np.empty(q.size), np.empty((4, 1))
    log_x, gap, slope, done = np.empty(1), np.empty(1), np.empty(1), np.zeros(1, np.bool_)
    for i in range(q.size):
        out[i] = np.inf if q[i] > 0 else 0.0
        if not 0 < q[i] < 1:
            continue
        search[0, 0], search[1, 0], search[2, 0], search[3, 0] = -np.inf, np.inf, spread, np.inf
        log_x[0], done[0] = min(max(starts[i], -_BOUND), _BOUND), False
        for step in range(MOST_STEPS + 1):
            if step == MOST_STEPS:
                raise ArithmeticError("A quantile search did not converge.")
            tails = _mixture_tails(table, log_x)
            gap[0] = math.log(tails[0, 0] / q[i]) - math.log(tails[1, 0] / (1 - q[i]))
            slope[0] = tails[2, 0] / (tails[0, 0] * tails[1, 0])
            if newton_step(log_x, gap, slope, search, done, _BOUND):
                break
        out[i] = math.exp(log_x[0]) if log_x[0] > -_BOUND else 0.0
    return out


@kernel
def _mixture_tails(table: Array, log_x: Array) -> Array:
    """Along a run of shapes, Q(a + 1) = Q(a) + g^a e^-g / Γ(a + 1), and P likewise downwards."""
    weights, shape, log_rate, exponent, log_gamma = table[0], table[1], table[2], table[3], table[4]
    out = np.zeros((3, log_x.size))
    start = 0
    while start < weights.size:
        end, run_weight = start + 1, weights[start]
        while (
            end < weights.size
            and log_rate[end] == log_rate[start]
            and exponent[end] == exponent[start]
            and abs(shape[end] - shape[end - 1] - 1) < 1e-11
        ):
            run_weight += weights[end]
            end += 1
        for i in range(log_x.size):
            log_g = log_rate[start] + exponent[start] * log_x[i]
            g = math.exp(min(log_g, 700.0))
            last_lower, upper = gamma_tails(shape[start], log_g)
            if end > start + 1:
                last_lower = gamma_tails(shape[end - 1], log_g)[0]
            below, above, density, passed = run_weight * last_lower, 0.0, 0.0, 0.0
            for k in range(start, end):
                log_term = shape[k] * log_g - g - log_gamma[k]
                term = math.exp(log_term) if log_term > -700 else 0.0
                density += weights[k] * term
                above += weights[k] * upper
                passed += weights[k]
                if k < end - 1:
                    upper += term / shape[k]
                    below += passed * term / shape[k]
            rising = exponent[start] > 0
            out[0, i] += below if rising else above
            out[1, i] += above if rising else below
            out[2, i] += density * abs(exponent[start])
        start = end
    for i in range(log_x.size):
        total = out[0, i] + out[1, i]
        out[0, i] /= total
        out[1, i] /= total
    return out
