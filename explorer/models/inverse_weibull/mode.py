"""The highest point of the density, and the maximum likelihood estimate."""

import math
from dataclasses import dataclass

import numpy as np

from explorer.errors import InputError
from explorer.models.inverse_weibull.log_posterior import LogPosterior
from explorer.numerics.arrays import Array, safe_exp
from explorer.numerics.jit import kernel
from explorer.numerics.quadrature.gamma_integral import log_integrand, peak, slopes
from explorer.numerics.roots import solve_increasing

_LOG_SHAPE_BOUND = 40.0


@dataclass(frozen=True)
class Ridge:
    """The density at the best η for one α."""

    eta: float
    #: The log density, without `LogPosterior.log_shape_factor`.
    height: float
    #: Its slope in log α, and minus its second derivative in α times α².
    slope: float
    bend: float
    #: Minus its second derivative in η, and how fast the best η moves with α.
    eta_bend: float
    drift: float


def ridge(terms: LogPosterior, shape: float) -> Ridge:
    """Maximise over η. For Type II data the slopes are the two score equations."""
    eta, height, slope, bend, eta_bend, drift = _ridge(
        shape,
        terms.rate_order,
        terms.failed_y,
        terms.failed_weights,
        terms.outlived_y,
        terms.gaps,
        terms.counts,
    )
    slope = terms.shape_order + shape * (slope - terms.shape_rate)
    return Ridge(eta, height, slope, terms.shape_order + shape * shape * bend, eta_bend, drift)


def best_log_shape(terms: LogPosterior) -> float:
    """The log α at the top of the ridge; ±inf if the ridge rises for ever."""

    def fall(log_shape: Array) -> tuple[Array, Array]:
        here = ridge(terms, math.exp(log_shape[0]))
        return np.array([-here.slope]), np.array([here.bend - here.slope])

    spread = math.sqrt(terms.failed_weights @ terms.failed_y**2 / terms.failed_weights.sum())
    start = np.array([-math.log(spread) if spread > 1e-9 else 0.0])
    return float(solve_increasing(fall, start, bound=_LOG_SHAPE_BOUND)[0])


@dataclass(frozen=True)
class MaximumLikelihood:
    """The maximum likelihood estimate; `rate` is the paper's λ.

    Standard errors come from the observed information. That of a known shape is 0.
    """

    alpha: float
    log_rate: float
    log_likelihood: float
    alpha_se: float
    log_rate_se: float

    @property
    def rate(self) -> float:
        return float(safe_exp(self.log_rate))


def maximise(terms: LogPosterior, shape: float | None) -> MaximumLikelihood:
    """The estimate from terms without a prior; `shape` is α where that is known."""
    if not terms.failed_y.size or terms.small_rate_order == 0:
        raise InputError(
            "The likelihood has no maximum: it needs a failed unit, and a unit known to have "
            "worked for some time. Use a Bayesian fit with a proper prior.",
            "data",
        )
    alpha = shape
    if alpha is None:
        alpha = math.exp(best_log_shape(terms)) if terms.falls_at_large_shape() else math.inf
    top = ridge(terms, alpha) if 0 < alpha < math.inf else None
    # Without exact times the slope in log α also vanishes at α = 0, which is no maximum.
    if top is None or (shape is None and not top.bend > 1e-6):
        raise InputError(
            "The likelihood has no maximum in the shape: it needs two distinct failure times, or "
            "inspections that show failures growing with age. Use a Bayesian fit with a proper "
            "prior, or give the shape.",
            "data",
        )
    alpha_se = alpha / math.sqrt(top.bend) if shape is None else 0.0
    eta_se = 1 / math.sqrt(top.eta_bend) if top.eta_bend > 0 else math.inf
    return MaximumLikelihood(
        alpha=alpha,
        log_rate=top.eta + alpha * terms.centre,
        log_likelihood=top.height + float(terms.log_shape_factor(np.log(alpha))),
        alpha_se=alpha_se,
        log_rate_se=math.hypot(eta_se, (top.drift + terms.centre) * alpha_se),
    )


@kernel
def _ridge(
    shape: float, order: float, y: Array, weights: Array, outlived: Array, gaps: Array, count: Array
) -> tuple[float, float, float, float, float, float]:
    earliest = np.inf
    for value in y:
        earliest = min(earliest, value)
    total = first = second = 0.0
    for i in range(y.size):
        later = y[i] - earliest
        term = weights[i] * math.exp(-shape * later)
        total, first, second = total + term, first + term * later, second + term * later * later
    log_b, mean = math.log(total) - shape * earliest, first / total
    log_times = np.empty(count.size)
    for i in range(count.size):
        log_times[i] = math.log(-math.expm1(-shape * gaps[i])) - shape * outlived[i]
    eta = peak(order, log_b, log_times, count)[0]
    for _ in range(2):
        rise, curvature = slopes(eta, order, log_b, log_times, count)
        if abs(rise) < curvature:
            eta += rise / curvature

    # Second derivatives are taken at fixed η + log b, where they do not cancel.
    exposure, pivot = math.exp(eta + log_b), earliest + mean
    slope, bend = exposure * pivot, exposure * (second / total - mean * mean)
    eta_bend, mixed = exposure, 0.0
    for i in range(count.size):
        z = math.exp(min(max(eta + log_times[i], -300.0), 6.5))
        share = z / math.expm1(z)
        turn = count[i] * share * (z + share - 1 if z > 1e-5 else z / 2)
        speed = -outlived[i]
        if shape * gaps[i] < 700:
            closing = gaps[i] / math.expm1(shape * gaps[i])
            speed += closing
            bend += count[i] * share * closing * (closing + gaps[i])
        slope += count[i] * share * speed
        bend += turn * (speed + pivot) ** 2
        mixed += turn * (speed + pivot)
        eta_bend += turn
    lag = mixed / eta_bend if eta_bend > 0 else 0.0
    height = log_integrand(eta, order, log_b, log_times, count)
    return eta, height, slope, bend - mixed * lag, eta_bend, pivot - lag
