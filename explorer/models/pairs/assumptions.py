"""Checks of what the pair models assume about ageing. They use the data alone, not the prior."""

import math

import numpy as np
from scipy.special import chdtrc

from explorer.data.columns import data_cache
from explorer.data.life import LifeData
from explorer.data.paired import PairedData
from explorer.errors import InputError
from explorer.models.pairs.anchors import rough_power, wide_power
from explorer.models.pairs.weibull_fit import equal_shape_test, weibull_mle
from explorer.numerics.arrays import Array

#: The share of samples from the model itself that may draw a warning.
LEVEL = 0.01


@data_cache(maxsize=4)
def common_shape_warnings(data: PairedData) -> tuple[str, ...]:
    """Marshall-Olkin gives both components one Weibull shape; their own fits can refute that."""
    try:
        test = equal_shape_test(data.component(1), data.component(2))
    except InputError:
        return ()
    if test.p_value >= LEVEL:
        return ()
    (first, second), names = test.separate, data.labels
    return (
        f"Fitted alone, {names[0]} has a Weibull shape near {first.shape:.2g} and {names[1]} near "
        f"{second.shape:.2g}, but this model gives both one shape. Do not rely on its "
        "reliabilities and B-lives; fit each component's lives alone.",
    )


@data_cache(maxsize=4)
def constant_rate_warnings(data: PairedData, accelerated: bool) -> tuple[str, ...]:
    """Block-Basu has a constant rate for each component, before the other fails and after.

    Each is tested apart, since a falling and a rising rate can add up to a level one.
    """
    samples, worst = _exponential_samples(data, accelerated), (1.0, "", 1.0)
    for name, (times, failed) in samples.items():
        seen = times > 0
        lives = LifeData.from_rows(times[seen], np.where(failed, times, np.inf)[seen])
        try:
            fit = weibull_mle(lives)
        except InputError:
            continue
        count = lives.n_failures
        gain = fit.log_likelihood - count * (math.log(count / times.sum()) - 1)
        # With few failures the likelihood ratio runs above χ²; the divisor is from simulation.
        statistic = max(2 * gain, 0) / (1 + 1.5 / count)
        worst = min(worst, (float(chdtrc(1, statistic)), name, fit.shape))
    p_value, name, shape = worst
    if p_value * len(samples) >= LEVEL:
        return ()
    return (
        f"{name} have a Weibull shape near {shape:.2g}, but this model assumes 1, a constant "
        "failure rate. Do not rely on its reliabilities and B-lives; fit each component's lives "
        "alone, with a free shape.",
    )


def _exponential_samples(data: PairedData, accelerated: bool) -> dict[str, tuple[Array, Array]]:
    """Times, brought to one stress, and which of them are failures."""
    x, y = data.x, data.y
    if accelerated and len(data.stress_levels) > 1 and data.n_failures:
        logs = np.log(np.asarray(data.stress))
        speeds = np.exp(np.clip(rough_power(data, wide_power(data)) * (logs - logs.max()), -99, 99))
        x, y = x * speeds, y * speeds
    first = np.minimum(x, y)
    x_first, y_first = data.x_failed & (x == first), data.y_failed & (y == first)
    one, two = data.labels
    return {
        "The first failures": (first, x_first | y_first),
        f"The failures of {one} while {two} works": (first, x_first),
        f"The failures of {two} while {one} works": (first, y_first),
        f"The lives of {one} after {two} fails": ((x - first) * y_first, data.x_failed),
        f"The lives of {two} after {one} fails": ((y - first) * x_first, data.y_failed),
    }
