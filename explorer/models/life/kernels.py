"""The Weibull's and the lognormal's sums over failures and survivors, compiled.

They repeat those families' formulas, in loops over the points that vectorise.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import erfcx

from explorer.numerics import simd
from explorer.numerics.arrays import Array
from explorer.numerics.jit import vector_kernel

# So many points at a time stay in the processor's nearest cache.
_BLOCK = 512
_LOG_ROOT_TAU = 0.5 * math.log(2 * math.pi)
# exp(x²) erfc(x)/2t as a polynomial in y = 2t - 1, where t = 3/(3 + x); good to 1e-14.
_TAIL = chebyshev.cheb2poly(
    chebyshev.chebinterpolate(lambda y: erfcx(6 / (y + 1) - 3) / (y + 1), 21)
)


@vector_kernel
def _normal_cumulative_hazard(z: float) -> float:
    x = abs(z) * math.sqrt(0.5)
    t = 3 / (3 + x)
    y = 2 * t - 1
    square, even, odd = y * y, 0.0, 0.0
    for k in range(11):
        even, odd = even * square + _TAIL[20 - 2 * k], odd * square + _TAIL[21 - 2 * k]
    scaled = t * (even + y * odd)
    tail = scaled * simd.exp(-x * x)
    series = tail * (1 + tail * (1 / 2 + tail * (1 / 3 + tail * (1 / 4 + tail * (1 / 5)))))
    total = (x * x if z > 0 else 0.0) - simd.log(scaled if z > 0 else 1 - tail)
    return z if z != z else series if z <= 0 and tail < 1e-3 else total


@vector_kernel
def _fill_normal_cumulative_hazards(z: Array, totals: Array) -> None:
    for i in range(z.size):
        totals[i] = _normal_cumulative_hazard(z[i])


def normal_cumulative_hazard(z: Array) -> Array:
    """-log Φ(-z), to 12 digits in both tails, and three times as fast as SciPy's."""
    totals = np.empty(np.shape(z))
    _fill_normal_cumulative_hazards(
        np.require(z, float, ["C", "W"]).reshape(-1), totals.reshape(-1)
    )
    return totals


@vector_kernel
def add_terms(
    total: Array,
    normal: bool,
    failed: bool,
    logs: Array,
    weights: Array,
    levels: Array,
    log_scales: Array,
    shapes: Array,
) -> None:
    """Add Σ weight × log of the standard variable's density if `failed`, or else of its survival.

    `log_scales` has a row for each level. The variable is `normal`, or else Weibull's.
    """
    for start in range(0, total.size, _BLOCK):
        sums, shape = total[start : start + _BLOCK], shapes[start : start + _BLOCK]
        for term in range(logs.size):
            x, weight = logs[term], weights[term]
            log_scale = log_scales[levels[term]][start : start + _BLOCK]
            if not normal:
                for i in range(sums.size):
                    z = (x - log_scale[i]) * shape[i]
                    hazard = simd.exp(z) if z < 700 else z * math.inf
                    sums[i] += weight * ((z if failed else 0.0) - hazard)
            elif failed:
                for i in range(sums.size):
                    z = (x - log_scale[i]) * shape[i]
                    sums[i] -= weight * (0.5 * z * z + _LOG_ROOT_TAU)
            else:
                for i in range(sums.size):
                    z = (x - log_scale[i]) * shape[i]
                    sums[i] -= weight * _normal_cumulative_hazard(z)
