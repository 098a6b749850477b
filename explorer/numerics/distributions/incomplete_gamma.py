"""The incomplete gamma function and its inverse, callable from kernels.

SciPy's compiled versions reach numba only as raw pointers, which cannot be cached on disk.
"""

import math

import numpy as np

from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel


@kernel
def gamma_tails(a: float, log_x: float) -> tuple[float, float]:
    """The regularised P(a, x) and Q(a, x), by series below a + 1 and continued fraction above."""
    x = math.exp(min(log_x, 700.0))
    front = math.exp(a * log_x - x - math.lgamma(a))
    if x < a + 1:
        term = total = 1 / a
        k = a
        while term > 1e-17 * total:
            k += 1
            term *= x / k
            total += term
        lower = min(front * total, 1.0)
        return lower, 1 - lower
    if front == 0:
        return 1.0, 0.0
    b = x + 1 - a
    c, d = 1e300, 1 / b
    fraction = d
    for i in range(1, 100_000):
        numerator = -i * (i - a)
        b += 2
        d = 1 / (numerator * d + b)
        c = b + numerator / c
        fraction *= c * d
        if abs(c * d - 1) < 1e-15:
            break
    return 1 - front * fraction, front * fraction


@kernel
def log_gamma_quantile(a: float, level: float, z: float) -> float:
    """log of the Gamma(a, 1) quantile, to about 1e-4 of a standard deviation.

    `z` is the normal quantile at the same level. This is for placing evenly spread points.
    """
    if a >= 10 and abs(z) < 4.2:
        # The Cornish-Fisher series.
        s, zz = math.sqrt(a), z * z
        fifth = z * (9 * zz * zz + 256 * zz - 433) / 38880
        fourth = -(3 * zz * zz + 7 * zz - 16) / 810 + fifth / s
        return math.log(a + z * s + (zz - 1) / 3 + (z * (zz - 7) / 36 + fourth / s) / s)
    log_gamma = math.lgamma(a)
    cube_root = 1 - 1 / (9 * a) + z / (3 * math.sqrt(a))
    log_x = (math.log(level * a) + log_gamma) / a
    if cube_root > 0:
        log_x = max(log_x, math.log(a * cube_root**3))
    for _ in range(100):
        x = math.exp(log_x)
        step = (gamma_tails(a, log_x)[0] - level) / math.exp(a * log_x - x - log_gamma)
        step /= max(1 - 0.5 * step * (a - x), 0.5)
        log_x -= min(max(step, -1.0), 1.0)
        if abs(step) < 1e-2:
            break
    return log_x


@kernel
def log_gamma_quantiles(a: Array, levels: Array, z: Array) -> Array:
    """`log_gamma_quantile` over flat arrays."""
    out = np.empty(a.size)
    for i in range(a.size):
        out[i] = log_gamma_quantile(a[i], levels[i], z[i])
    return out


def log_gamma_draws(a: Array, rng: np.random.Generator) -> Array:
    """logs of Gamma(a, 1) draws; for a small a the draws themselves would underflow."""
    return np.log(rng.gamma(a + 1)) - rng.exponential(size=a.shape) / a
