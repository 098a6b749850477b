"""The integral that normalises a gamma law with left-censored observations.

    I(a, b, t) = ∫ θ^(a-1) exp(-bθ) Π_i (1 - exp(-θ t_i))^c_i dθ

Gåsemyr and Natvig, equations (1.1) and (1.2). Their closed form alternates and cancels, so this
uses the trapezoid rule in log θ, where the integrand is log-concave. I is finite when b > 0 and
a + Σ c > 0; a itself may be 0 or negative.

b and the times are passed as logs, so any ratio t/b is safe for I, and any below 1e100 for the
moments. `log_times` and `counts` are flat float arrays with one entry per distinct time, and the
cost is linear in their length.
The relative error is below 1e-11, or 1e-16 times the size of log I where that is more.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from explorer.numerics.arrays import Array
from explorer.numerics.jit import kernel

#: The integrand counts as zero where its log is this far below the peak.
DEPTH = 36.0
_MOST_NODES = 10**6


@kernel
def log_failed(log_z: float) -> float:
    """log(1 - exp(-z)) from log z, to full relative precision at both ends."""
    if log_z < -37:
        return log_z
    if log_z > 6.7:
        return 0.0
    z = math.exp(log_z)
    return math.log(-math.expm1(-z)) if z < 0.7 else math.log1p(-math.exp(-z))


@kernel
def log_integrand(u: float, a: float, log_b: float, log_times: Array, counts: Array) -> float:
    """log of θ h(θ) at u = log θ: the unnormalised log density of log θ."""
    total = a * u - math.exp(u + log_b)
    for i in range(counts.size):
        total += counts[i] * log_failed(u + log_times[i])
    return total


@kernel
def slopes(
    u: float, a: float, log_b: float, log_times: Array, counts: Array
) -> tuple[float, float]:
    """The first derivative of `log_integrand`, and minus the second."""
    curvature = math.exp(u + log_b)
    slope = a - curvature
    for i in range(counts.size):
        z = math.exp(min(max(u + log_times[i], -300.0), 6.5))
        share = z / math.expm1(z)
        slope += counts[i] * share
        curvature += counts[i] * share * (z + share - 1 if z > 1e-5 else z / 2)
    return slope, curvature


@kernel
def peak(a: float, log_b: float, log_times: Array, counts: Array) -> tuple[float, float]:
    """The mode of log θ, to a thousandth of its spread, and the curvature there."""
    # Each factor's slope lies between 1 - z/2 and 1, which brackets the mode.
    order, widest = a, log_b
    for i in range(counts.size):
        order += counts[i]
        widest = max(widest, log_times[i])
    high = math.log(order) - log_b
    low = math.log(order / (1 + (order - a) / 2)) - widest
    if a > 0:
        low = max(low, math.log(a) - log_b)
    u, last, curvature = high, np.inf, 0.0
    for _ in range(200):
        slope, curvature = slopes(u, a, log_b, log_times, counts)
        if slope * slope < 1e-6 * curvature or high - low < 1e-12:
            break
        if slope > 0:
            low = u
        else:
            high = u
        move = slope / curvature
        if not (low < u + move < high and abs(move) < 0.7 * last):
            move = 0.5 * (low + high) - u
        u, last = u + move, abs(move)
    return u, curvature


@kernel
def trapezoid_step(curvature: float) -> float:
    """A step in log θ that integrates a gamma density of this shape to about 1e-15."""
    return 2 * math.pi / math.sqrt(700 + 75 * curvature + 200 * math.sqrt(curvature))


@kernel
def integrate(
    a: float, log_b: float, log_times: Array, counts: Array
) -> tuple[float, float, float, float, float, float]:
    """log I, log E θ and Var θ / (E θ)²; then the first node, the last and the step, in log θ.

    log I is inf where the integral diverges. The nodes cover all but exp(-DEPTH) of the mass.
    """
    order = a
    for i in range(counts.size):
        order += counts[i]
    if order <= 0 or log_b == -np.inf:
        return np.inf, np.nan, np.nan, np.nan, np.nan, np.nan
    mode, curvature = peak(a, log_b, log_times, counts)
    top = log_integrand(mode, a, log_b, log_times, counts)
    step = trapezoid_step(curvature)
    while True:
        # Sums of w, w d and w d², where d = θ/θ(mode) - 1 keeps the variance from cancelling.
        mass, first, second = 1.0, 0.0, 0.0
        fine, before, start, end = True, 0.0, mode, mode
        for side in (1.0, -1.0):
            last = 0.0
            for k in range(1, _MOST_NODES):
                offset = side * k * step
                value = log_integrand(mode + offset, a, log_b, log_times, counts) - top
                w, d = math.exp(value), math.expm1(min(offset, 300.0))
                mass, first, second = mass + w, first + w * d, second + w * d * d
                # A bell with this second difference would alias by exp(-2π²/bend).
                bend = 2 * last - before - value
                if (k > 1 or side < 0) and bend * (last + 30) > 20:
                    fine = False
                if side > 0:
                    end = mode + offset
                    if value + 2 * offset < -DEPTH:
                        break
                else:
                    # By concavity the rest lies between two geometric series.
                    least = w / math.expm1(order * step)
                    most = w / math.expm1(last - value) if value < last else np.inf
                    if value < -DEPTH - 8 or (most - least < 1e-15 and most * (d + 1) < 1e-15):
                        mass, first, second = mass + least, first - least, second + least
                        more = max(np.ceil((value + DEPTH) / (last - value)), 0.0)
                        start = mode + offset - more * step
                        break
                before, last = last, value
            before = log_integrand(mode + step, a, log_b, log_times, counts) - top
        if fine or step * step * max(curvature, 1.0) < 1e-6:
            break
        step *= 0.6
    shift = first / mass
    spread = (second / mass - shift * shift) / (1 + shift) ** 2
    return top + math.log(mass * step), mode + math.log1p(shift), spread, start, end, step


@kernel
def log_integral(a: float, log_b: float, log_times: Array, counts: Array) -> float:
    """log I; inf where the integral diverges."""
    if counts.size == 0 and a > 0:
        return math.lgamma(a) - a * log_b
    return integrate(a, log_b, log_times, counts)[0]


@kernel
def log_integrand_at(u: Array, a: float, log_b: float, log_times: Array, counts: Array) -> Array:
    """`log_integrand` over a flat array."""
    out = np.empty(u.size)
    for k in range(u.size):
        out[k] = log_integrand(u[k], a, log_b, log_times, counts)
    return out


def rule(a: float, log_b: float, log_times: Array, counts: Array) -> tuple[Array, Array]:
    """Evenly spaced nodes in log θ and weights that sum to one, for averages over θ.

    The left tail needs about 150 / (a + Σ c) nodes, so that sum should not be tiny.
    """
    log_total, _, _, start, end, step = integrate(a, log_b, log_times, counts)
    nodes = end - step * np.arange(min(round((end - start) / step), _MOST_NODES), -1, -1)
    weights = np.exp(log_integrand_at(nodes, a, log_b, log_times, counts) - log_total)
    return nodes, weights / weights.sum()


def integrate_table(
    a: ArrayLike, log_b: ArrayLike, log_times: ArrayLike, counts: ArrayLike
) -> Array:
    """All six results of `integrate` for a batch, along the first axis.

    The last axis of `log_times` and `counts` runs over the distinct times. Their other axes
    broadcast with `a` and `log_b`. A count may be 0.
    A row without counts is a plain gamma integral, and has NaN for its nodes.
    """
    log_times, counts = np.broadcast_arrays(np.atleast_1d(log_times), counts)
    shape = np.broadcast_shapes(np.shape(a), np.shape(log_b), counts.shape[:-1])
    size, width = math.prod(shape), counts.shape[-1]
    scalars, lists = np.empty((2, *shape)), np.empty((2, *shape, width))
    scalars[0], scalars[1], lists[0], lists[1] = a, log_b, log_times, counts
    out = _integrate_rows(scalars.reshape(2, size), lists.reshape(2, size, width))
    return out.reshape(6, *shape)


@kernel
def _integrate_rows(scalars: Array, lists: Array) -> Array:
    out = np.empty((6, scalars.shape[1]))
    log_times, counts = np.empty(lists.shape[2]), np.empty(lists.shape[2])
    for row in range(scalars.shape[1]):
        a, log_b, used = scalars[0, row], scalars[1, row], 0
        for i in range(counts.size):
            if lists[1, row, i] > 0:
                log_times[used], counts[used] = lists[0, row, i], lists[1, row, i]
                used += 1
        if used == 0 and a > 0:
            log_total = math.lgamma(a) - a * log_b
            result = (log_total, math.log(a) - log_b, 1 / a, np.nan, np.nan, np.nan)
        else:
            result = integrate(a, log_b, log_times[:used], counts[:used])
        for k in range(6):
            out[k, row] = result[k]
    return out
