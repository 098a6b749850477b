"""What a cause's prior implies, averaged over its shape: Berger and Sun (1992), (10)-(13).

Times are logs of multiples of the reference time. The scale and the life are both
(log b + S)/β, for a variable S whose law depends on a alone.
"""

from functools import lru_cache
from typing import Protocol

import numpy as np
from scipy.special import expit, gammainc, gammainccinv, gammaln, logit, ndtr

from explorer.models.poly_weibull.priors.shape_transform import ShapeTransform, shape_transform
from explorer.models.priors import Discrete, Prior
from explorer.numerics.arrays import Array, log_sum_exp, safe_log
from explorer.numerics.roots import solve_increasing

_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(6)
# Normal scores of the prior quantiles at which panels end. Moments of θ grow so fast towards
# small shapes that they can come from any depth of that tail.
_BODY = (-7.0, -5.0, -3.5, -2.2, -1.0, 0.0, 1.0, 2.2, 3.5, 5.0, 7.0)
_DEEP = tuple(np.arange(-37, 7.6, 0.5).tolist())
_STEP_LEVELS = ndtr(np.array([-6.0, -4.0, -2.5, -1.2, 0.0, 1.2, 2.5, 4.0, 6.0]))
_WIDEST_LOG_B = 1e7


class Spread(Protocol):
    """The law of S."""

    def tails(self, s: Array, a: Array) -> tuple[Array, Array]:
        """The cdf and the density."""

    def ppf(self, q: Array, a: Array) -> Array: ...


class ScaleSpread:
    """S = -log G, for G ~ Gamma(a): equation (12)."""

    def tails(self, s: Array, a: Array) -> tuple[Array, Array]:
        g = np.exp(np.minimum(-s, 700))
        # The lower tail is much the quicker to compute, and absolute accuracy is enough here.
        return 1 - gammainc(a, g), np.exp(np.maximum(-a * s - g - gammaln(a), -600))

    def ppf(self, q: Array, a: Array) -> Array:
        return -np.log(np.maximum(gammainccinv(a, q), 1e-300))


class LifeSpread:
    """P(S > s) = (1 + e^s)^-a: equation (13)."""

    def tails(self, s: Array, a: Array) -> tuple[Array, Array]:
        cdf = -np.expm1(-a * np.logaddexp(0, s))
        return cdf, a * expit(s) * (1 - cdf)

    def ppf(self, q: Array, a: Array) -> Array:
        load = -np.log1p(-q) / a
        return load + np.log(-np.expm1(-load))


def rough_log_b(spread: Spread, shape: float | Prior, a: Array, x: Array, q: Array) -> Array:
    """`log_b_for_quantiles`, with the shape taken as known at its median."""
    return (_median(shape) if isinstance(shape, Prior) else shape) * x - spread.ppf(q, a)


def log_b_for_quantiles(
    spread: Spread, shape: float | Prior, a: Array, x: Array, q: Array, start: Array
) -> Array:
    """For each entry, the log b that makes x the q-quantile. The search begins at `start`."""
    if not isinstance(shape, Prior):
        return rough_log_b(spread, shape, a, x, q)
    steps = spread.ppf(_STEP_LEVELS, a[:, None])
    slopes = np.where(x == 0, 1e-300, x)[:, None]

    def gap(log_b: Array) -> tuple[Array, Array]:
        # For a large a the integrand is nearly a step in β, so panels also end around the step.
        shapes, weights = _rule(shape, (log_b[:, None] + steps) / slopes)
        cdf, density = spread.tails(shapes * x[:, None] - log_b[:, None], a[:, None])
        below = np.minimum((weights * cdf).sum(axis=1), 1)
        return logit(q) - logit(below), (weights * density).sum(axis=1) / (below * (1 - below))

    with np.errstate(all="ignore"):
        return solve_increasing(gap, start, stride=4, bound=_WIDEST_LOG_B)


def moment_terms(shape: float | Prior, a: Array, order: int) -> tuple[Array, Array]:
    """E θ^order = Σ exp(offset + power × log b), equation (11): offsets by a, and powers."""
    shapes, log_weights = _moment_rule(shape)
    powers = order / shapes
    return log_weights + _log_gamma_ratio(a[:, None], powers), powers


def log_moment(shape: float | Prior, a: Array, log_b: Array, order: int) -> Array:
    """log E θ^order for each (a, log b), where that exists."""
    offsets, powers = moment_terms(shape, a, order)
    return log_sum_exp(offsets + powers * log_b[:, None], axis=1)


def log_b_for_mean(shape: float | Prior, a: Array, x: float) -> Array:
    """For each a, the log b that gives θ the mean e^x."""
    offsets, powers = moment_terms(shape, a, 1)

    def gap(log_b: Array) -> tuple[Array, Array]:
        logs = offsets + powers * log_b[:, None]
        top = logs.max(axis=1)
        terms = np.exp(np.maximum(logs - top[:, None], -600))
        total = terms.sum(axis=1)
        return top + np.log(total) - x, terms @ powers / total

    # The sum is convex, so Newton falls to the root from where one term alone reaches it.
    start = ((x - offsets) / powers).min(axis=1)
    return solve_increasing(gap, start, stride=1e3, bound=_WIDEST_LOG_B)


def _log_gamma_ratio(a: Array, shift: Array) -> Array:
    """log Γ(a - shift)/Γ(a); Stirling's series where the two logs would cancel."""
    rest = a - shift
    if rest.min() < 300:
        return gammaln(rest) - gammaln(a)
    series = (rest - 0.5) * np.log1p(-shift / a) + shift * (1 - np.log(a))
    return series + shift / (12 * a * rest) - (rest**-3 - a**-3) / 360


@lru_cache(maxsize=16)
def _median(shape: Prior) -> float:
    return shape.median()


@lru_cache(maxsize=16)
def _edges(shape: Prior, scores: tuple[float, ...]) -> Array:
    """Panel ends in z. Where quantiles round to an end of the range, panels just double."""
    scale, centre, _ = shape_transform(shape)
    z = np.r_[scale.coordinate(shape.ppf(ndtr(scores))), centre]
    inner, beyond = np.unique(z[np.isfinite(z)]), 3 * 2.0 ** np.arange(8)
    below = inner[0] - beyond[::-1] if z[0] == -np.inf else []
    above = inner[-1] + beyond if z[-2] == np.inf else []
    return np.concatenate([below, inner, above])


def _panels(scale: ShapeTransform, edges: Array) -> tuple[Array, Array]:
    """Gauss nodes as shapes, with log weights, for edges along the last axis."""
    half = np.diff(edges)[..., None] / 2
    z = (edges[..., :-1, None] + half * (1 + _GAUSS_NODES)).reshape(*edges.shape[:-1], -1)
    return scale.value(z), scale.log_prior(z) + safe_log(half * _GAUSS_WEIGHTS).reshape(z.shape)


def _rule(shape: Prior, breaks: Array) -> tuple[Array, Array]:
    if isinstance(shape, Discrete):
        return np.array(shape.values), np.array(shape.weights)
    scale, fixed = shape_transform(shape)[0], _edges(shape, _BODY)
    edges = np.empty((len(breaks), fixed.size + breaks.shape[1]))
    edges[:, : fixed.size] = fixed
    inside = scale.coordinate(np.clip(breaks, scale.low, scale.high))
    edges[:, fixed.size :] = np.clip(inside, fixed[0], fixed[-1])
    shapes, log_weights = _panels(scale, np.sort(edges))
    weights = np.exp(log_weights)
    return shapes, weights / weights.sum(axis=1, keepdims=True)


@lru_cache(maxsize=16)
def _moment_rule(shape: float | Prior) -> tuple[Array, Array]:
    if not isinstance(shape, Prior):
        return np.array([shape]), np.zeros(1)
    if isinstance(shape, Discrete):
        return np.array(shape.values), np.log(shape.weights)
    shapes, log_weights = _panels(shape_transform(shape)[0], _edges(shape, _DEEP))
    return shapes, log_weights - log_sum_exp(log_weights)
