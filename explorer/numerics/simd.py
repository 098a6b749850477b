"""exp and log as plain arithmetic, so that a kernel's loop over them vectorises.

numba calls the C library one number at a time unless Intel's SVML is installed. These are good
to about 1e-14 and several times faster inside a loop; alone they are no faster.
"""

import math

import numpy as np

from explorer.numerics.jit import vector_kernel

_LOG_2 = math.log(2)
_BITS_OF_ROOT_HALF = 0x3FE6A09E667F3BCD


@vector_kernel
def exp(x: float) -> float:
    """exp x, with 0 below -700 and the value at 700 above it."""
    y = min(max(x, -700.0), 700.0)
    k = np.floor(y * (1 / _LOG_2) + 0.5)
    r = y - k * _LOG_2
    # Estrin's scheme: short chains, so that the processor overlaps them.
    r2 = r * r
    r4 = r2 * r2
    low = (1 + r) + r2 * (1 / 2 + r * (1 / 6))
    middle = (1 / 24 + r * (1 / 120)) + r2 * (1 / 720 + r * (1 / 5040))
    high = (1 / 40320 + r * (1 / 362880)) + r2 * (1 / 3628800 + r * (1 / 39916800))
    p = low + r4 * (middle + r4 * high)
    power = np.int64((np.int64(np.int32(k)) + 1023) << 52).view(np.float64)
    return p * power if x > -700 else 0.0


@vector_kernel
def log(x: float) -> float:
    """log x, for a finite x above 1e-307."""
    bits = np.float64(x).view(np.int64)
    k = (bits - _BITS_OF_ROOT_HALF) >> 52
    mantissa = np.int64(bits - (k << 52)).view(np.float64)
    s = (mantissa - 1) / (mantissa + 1)
    q = s * s
    p = 1 / 9 + q * (1 / 11 + q * (1 / 13 + q * (1 / 15 + q * (1 / 17))))
    return np.int32(k) * _LOG_2 + 2 * s * (1 + q * (1 / 3 + q * (1 / 5 + q * (1 / 7 + q * p))))


@vector_kernel
def one_minus_exp(x: float, exp_minus_x: float) -> float:
    """1 - exp(-x) for x ≥ 0, given exp(-x), without cancellation near 0."""
    series = x * (1 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x * (1 / 120)))))
    return series if x < 4e-3 else 1 - exp_minus_x
