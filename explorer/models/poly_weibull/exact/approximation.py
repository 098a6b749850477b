"""The quantile approximation of Berger and Sun (1992), equations (29)-(32)."""

import math

import numpy as np
from scipy.special import digamma, gammaln

from explorer.errors import InputError, positive, whole
from explorer.numerics.arrays import Array, safe_exp
from explorer.numerics.distributions.base import Distribution
from explorer.numerics.distributions.gamma_mixture import GammaMixture
from explorer.numerics.roots import solve_increasing


class ApproximateScale(GammaMixture):
    """A scale θ of the prior's form (7), θ^-β ~ Gamma(a, b). Its `ppf` is equation (32)."""

    def __init__(self, shape: float, a: float, mean: float) -> None:
        self.a, self.log_b = a, float(matching_log_b(shape, a, mean))
        self.b = float(safe_exp(self.log_b))
        super().__init__(0.0, a, self.log_b, -1 / shape)


def starting_a(shape: Array | float, relative_variance: float) -> Array:
    """Equation (31), for a variance of `relative_variance` times the squared mean."""
    return (3 - 1 / np.expm1(-shape / 2 * math.log1p(relative_variance))) / (2 * shape)


def matching_log_b(shape: Array | float, a: Array | float, mean: float) -> Array:
    """log b that gives θ this mean: the second half of equation (29)."""
    return shape * (math.log(mean) + gammaln(a) - gammaln(a - 1 / shape))


def approximate_scale(
    scale: Distribution, shape: float, steps: int | None = None
) -> ApproximateScale:
    """Match form (7) to the mean and variance of a scale whose shape is known.

    `steps` is 0 for the start value (31), a number of iterations of (30), or None to solve the
    moment equation (29) exactly. (30) rests on Stirling's formula and stops short of that.
    """
    shape, mean, sd = positive(shape, "shape"), scale.mean(), scale.std()
    if not math.isfinite(sd):
        raise InputError(
            "The approximation matches a variance, and this scale has none. Raise a or the shape.",
            "a",
        )
    target = math.log1p((sd / mean) ** 2)
    a = float(starting_a(shape, (sd / mean) ** 2))
    if steps is None:
        return ApproximateScale(shape, _matching_a(shape, target, a), mean)
    for _ in range(whole(steps, "steps", 0, 10_000)):
        gap = 1 / (a * shape - 1)
        a = 0.5 + (target + 2 / shape * math.log1p(-gap)) / math.log1p(-gap * gap)
        if not a * shape > 2:
            raise InputError(
                "The paper's iteration (30) diverges for so wide a posterior. Use the start "
                "value or the exact match.",
                "steps",
            )
    return ApproximateScale(shape, a, mean)


def _matching_a(shape: float, target: float, start: float) -> float:
    offsets, signs = np.array([[0], [1 / shape], [2 / shape]]), np.array([1, -2, 1])

    def gap(log_excess: Array) -> tuple[Array, Array]:
        excess = np.exp(log_excess)
        points = excess + offsets
        return target - signs @ gammaln(points), -excess * (signs @ digamma(points))

    log_excess = solve_increasing(gap, np.log([max(start - 2 / shape, 1e-300)]))
    return 2 / shape + math.exp(log_excess[0])
