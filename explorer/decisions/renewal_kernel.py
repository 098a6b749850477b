"""The count of a fleet's failures at each life, from the transforms that `renewal` prepares."""

import math

import numpy as np

from explorer.numerics.arrays import Array
from explorer.numerics.jit import vector_kernel

#: The most values that one life's count is listed at.
MOST_WIDTH = 1024
#: From this variance on, a count that is not skewed is left to the Cornish-Fisher series.
LARGE_VARIANCE = 50.0
_RARE = 1e-6
_FEW, _BELL_STEPS = 48, 96


@vector_kernel
def count_failures(
    first: Array,
    wait: Array,
    new: Array,
    life: Array,
    chances: Array,
    units: Array,
    cumulants: Array,
    large: Array,
    least: Array,
    mass: Array,
) -> int:
    """Fill the last four, and return the width of `mass` that is used.

    `first` (lives, groups, terms) is the conjugate of the weighted transform of the present life,
    `wait` its three cumulants, and `new` the transform of a new life. A row of `life` holds the
    new life's cdf at 1, its `_moments`, and whether sums of it are too sharp for the transform.
    """
    groups, widest = units.size, 1
    tails, power = np.empty((MOST_WIDTH + 2, groups)), np.empty(new.shape[1], np.complex128)
    for i in range(len(life)):
        given = first[i], wait[i], new[i], life[i]
        low, high = _range(given, power, tails[0])
        stride = math.ceil((high - low) / (_BELL_STEPS if low > _FEW else MOST_WIDTH))
        # tails[j] is the chance of at least low + j × stride more failures after the first.
        tails[0] = 1.0
        step = new[i] if stride == 1 else _raised(new[i], stride, np.empty_like(power))
        _raised(new[i], low, power)
        steps = 0
        while steps < MOST_WIDTH and tails[steps].max() > _RARE:
            steps += 1
            for m in range(power.size):
                power[m] *= step[m]
            _tail(given, low + steps * stride, power, tails[steps])
            for g in range(groups):
                tails[steps, g] = min(tails[steps, g], tails[steps - 1, g])
        tails[steps] = 0.0
        for j in range(steps):
            for g in range(groups):
                tails[j, g] = (tails[j, g] - tails[j + 1, g]) * chances[i, g]
        _add_cumulants(tails[:steps], 1.0 + low, stride, chances[i], units, cumulants[i])

        mean, variance, third, fourth = cumulants[i]
        sd = math.sqrt(variance)
        least[i] = max(np.floor(mean - 7 * sd - 4 - steps - low * (chances[i].min() < 1)), 0.0)
        width = mean + 7 * sd + 8 + 2 * steps - least[i]
        bell = abs(third) < 0.3 * sd**3 and abs(fourth) < 0.1 * variance**2
        large[i] = stride > 1 or width > MOST_WIDTH or (variance >= LARGE_VARIANCE and bell)
        if not large[i]:
            _add_up(tails[:steps], 1 + low, units, int(least[i]), mass[i, : int(width)])
            widest = max(widest, int(width))
    return widest


@vector_kernel
def _raised(transform: Array, k: int, power: Array) -> Array:
    for m in range(power.size):
        size = abs(transform[m]) ** k
        angle = k * math.atan2(transform[m].imag, transform[m].real) if k else 0.0
        power[m] = complex(size * math.cos(angle), size * math.sin(angle))
    return power


@vector_kernel
def _tail(given: tuple[Array, Array, Array, Array], k: int, power: Array, tail: Array) -> None:
    """For each group, the chance of at least k more failures; `power` is the transform to the k."""
    first, wait, _, life = given
    each_in_time = life[0] ** k
    for g in range(tail.size):
        total = 0.0
        if life[5]:
            sd = math.sqrt(wait[g, 1] + k * life[3])
            z = (1 - wait[g, 0] - k * life[2]) / sd
            skew = min(max((wait[g, 2] + k * life[4]) / sd**3, -1.0), 1.0)
            bend = skew / 6 * (z**2 - 1) * math.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
            total = life[1] ** k * (0.5 * math.erfc(-z / math.sqrt(2)) - bend)
        else:
            for m in range(power.size):
                total += first[g, m].real * power[m].real + first[g, m].imag * power[m].imag
        tail[g] = min(max(total, 0.0), each_in_time)


@vector_kernel
def _range(given: tuple[Array, Array, Array, Array], power: Array, tail: Array) -> tuple[int, int]:
    """The fewest and the most further failures that are not rare."""
    new, life = given[2], given[3]
    low, high = 0, _FEW
    while high < 2**52 and life[0] ** high > _RARE:
        _tail(given, high, _raised(new, high, power), tail)
        if tail.max() <= _RARE:
            break
        high *= 2
    if high == _FEW:
        return low, high
    above = high
    while above - low > 1:
        middle = (low + above) // 2
        _tail(given, middle, _raised(new, middle, power), tail)
        low, above = (middle, above) if tail.min() > 1 - _RARE else (low, middle)
    below = low
    while high - below > 1 + (high - low) // 8:
        middle = (below + high) // 2
        _tail(given, middle, _raised(new, middle, power), tail)
        below, high = (middle, high) if tail.max() > _RARE else (below, middle)
    return low, high


@vector_kernel
def _add_cumulants(
    mass: Array, fewest: float, stride: int, chances: Array, units: Array, totals: Array
) -> None:
    """mass[j, g] is the chance of the j-th stride of counts from `fewest`; the rest is at 0."""
    middle = fewest + (stride - 1) / 2
    for g in range(units.size):
        mean = 0.0
        for j in range(len(mass)):
            mean += mass[j, g] * (middle + j * stride)
        none = 1 - chances[g]
        second, third, fourth = none * mean**2, -none * mean**3, none * mean**4
        for j in range(len(mass)):
            gap = middle + j * stride - mean
            second += mass[j, g] * gap**2
            third += mass[j, g] * gap**3
            fourth += mass[j, g] * gap**4
        totals[0] += units[g] * mean
        # Sheppard's correction for the width of a stride.
        totals[1] += units[g] * max(second - chances[g] * (stride**2.0 - 1) / 12, second / 2)
        totals[2] += units[g] * third
        totals[3] += units[g] * (fourth - 3 * second**2)


@vector_kernel
def _add_up(each: Array, fewest: int, units: Array, least: int, mass: Array) -> None:
    """The law of the sum over all units, from its generating function at the roots of unity."""
    width = mass.size
    roots, sums = np.empty(width, np.complex128), np.empty(units.size, np.complex128)
    for k in range(width):
        roots[k] = complex(math.cos(2 * math.pi * k / width), math.sin(2 * math.pi * k / width))
    mass[:] = 1 / width
    for w in range(1, width // 2 + 1):
        sums[:] = 0
        place = w * fewest % width
        for j in range(len(each)):
            turn = roots[place] - 1
            for g in range(units.size):
                sums[g] += complex(each[j, g] * turn.real, each[j, g] * turn.imag)
            place += w - width * (place + w >= width)
        product = complex(1 if 2 * w == width else 2, 0) / width
        for g in range(units.size):
            factor, n = 1 + sums[g], int(units[g])
            while n and abs(factor.real) + abs(factor.imag) > 1e-30:
                product *= factor if n & 1 else 1.0
                factor, n = factor * factor, n >> 1
            if n or abs(product.real) + abs(product.imag) < 1e-14:
                product = 0j
                break
        if product == 0:
            continue
        place = w * (least % width) % width
        for k in range(width):
            mass[k] += product.real * roots[place].real + product.imag * roots[place].imag
            place += w - width * (place + w >= width)
    total = 0.0
    for k in range(width):
        mass[k] = mass[k] if mass[k] > 1e-11 else 0.0
        total += mass[k]
    for k in range(width):
        mass[k] /= total
