"""Devroye (1984), A simple algorithm for generating random variates with a log-concave density."""

from collections.abc import Callable

import numpy as np

from explorer.numerics.arrays import Array
from explorer.numerics.progress import report

_BATCH = 2**15


def devroye(
    log_density: Callable[[Array], Array], mode: float, size: int, rng: np.random.Generator
) -> tuple[Array, float]:
    """Independent draws from a normalised log-concave density, and the share accepted.

    With s the density at the mode, it lies under s min(1, exp(1 - s |x - mode|)), whose area is 4.
    """
    top = float(log_density(np.array([mode]))[0])
    kept, accepted, proposed = [], 0, 0
    while accepted < size:
        if proposed > 8 * size + 1000:
            raise ArithmeticError("Devroye's sampler needs a normalised log-concave density.")
        report(accepted / size, "Drawing shapes")
        batch = min(round(4.1 * (size - accepted)) + 64, _BATCH)
        z = rng.uniform(-2, 2, batch)
        # Past 1, a uniform's excess is another uniform, whose log gives the exponential tail.
        log_envelope = np.log(np.clip(2 - abs(z), 1e-300, 1))
        z = np.where(abs(z) > 1, np.copysign(1 - log_envelope, z), z)
        x = mode + z * np.exp(-top)
        kept.append(x[-rng.exponential(size=batch) <= log_density(x) - top - log_envelope])
        accepted, proposed = accepted + kept[-1].size, proposed + batch
    return np.concatenate(kept)[:size], accepted / proposed
