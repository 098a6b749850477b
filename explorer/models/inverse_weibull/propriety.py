"""Whether a posterior and the moments of λ exist, and whether its tails are within reach.

Far out, the log density is piecewise linear in η and in α or log α, so its slopes decide.
"""

import math

import numpy as np

from explorer.errors import InputError
from explorer.models.inverse_weibull.log_posterior import LogPosterior

#: Tails like α^order or λ^order with a lower order reach past the smallest float.
LEAST_ORDER = 0.1

_ADVICE = "Use a proper prior, such as that of InverseWeibull.default(data)."


def small_rate_order(density: LogPosterior) -> float:
    """The power of λ with which the density of log λ vanishes at λ = 0."""
    exact = density.rate_order - density.rate.a
    return density.rate.a + round(exact + float(density.counts.sum()))


def small_shape_order(density: LogPosterior, power: float = 0.0) -> float:
    """The power of α with which λ^power times the density of log α vanishes at α = 0."""
    exact = density.shape_order - density.shape.a
    order = density.shape.a + round(exact + float(density.counts[density.gaps < np.inf].sum()))
    if not _all_truncated(density):
        return order
    # Then b vanishes with α, and λ can grow like 1/α: towards F(t) ∝ t^(αλ).
    return min(order, density.shape.a - density.rate.a - power)


def _all_truncated(density: LogPosterior) -> bool:
    return not density.failed_weights.sum()


def falls_at_large_shape(density: LogPosterior, power: float = 0.0) -> bool:
    """Whether λ^power times the density dies out as α grows.

    All lives then lie at one log age, no later than the earliest failed time. Without late entry
    that time falls slowest; with it, so may any age at which a unit entered.
    """
    y, counts = density.outlived_y, density.counts
    slope = -float(counts @ np.maximum(y, 0))
    if counts.size and counts.min() < 0:
        # Going back from 0, each unit that outlives an age adds count × (age - y) there.
        earlier = np.flatnonzero(y < 0)[np.argsort(-y[y < 0])]
        ages, more = y[earlier], counts[earlier]
        orders = density.rate_order + power + counts[y >= 0].sum() + np.cumsum(more)
        slope += float((orders * ages - np.cumsum(more * ages)).max(initial=0))
    shared = power * density.centre - density.shape_rate
    sizes = abs(power * density.centre) + abs(density.shape_rate) + density.rate_order
    return slope + shared < -1e-12 * (sizes + abs(slope))


def check_proper(density: LogPosterior, shape_known: bool) -> None:
    """Refuse a density that does not fall in every direction."""
    if not density.failed_y.size:
        before = " before its truncation age" * bool(density.rate_order > density.rate.a)
        raise _improper(f"no unit has failed{before}, and the prior of λ has the rate 0", "rate")
    orders = {"rate": small_rate_order(density)}
    if orders["rate"] == 0:
        since = " and been watched from new" * density.is_truncated
        raise _improper(
            f"no unit is known to have worked{since}, and the prior of λ has shape 0", "rate"
        )
    if not shape_known:
        orders["shape"] = small_shape_order(density)
        if orders["shape"] <= 0 and _all_truncated(density):
            raise _improper(
                "every failure is right-truncated, so nothing rules out an α near 0 with an "
                "endless λ",
                "shape",
            )
        if orders["shape"] == 0:
            within = " outside a window of entry and truncation" * density.is_truncated
            raise _improper(
                f"no failure time is known{within}, and the prior of α has the shape 0", "shape"
            )
        if not falls_at_large_shape(density):
            endless = "nothing rules out an endless α, at which all units fail at one time"
            if density.shape.proper and density.rate.proper:
                raise InputError(
                    f"The posterior is improper: {endless}. Failures lie just at their truncation "
                    "ages; give them as intervals.",
                    "data",
                )
            raise _improper(
                f"{endless}. The prior 1/(α λ) needs two distinct failure times, or a survivor "
                "past the first",
                "shape",
            )
    for name, order in orders.items():
        if order < LEAST_ORDER:
            raise InputError(
                f"This data leaves the {name} to a prior that piles up at 0, beyond the range of "
                f"floating-point numbers. Give its Gamma a shape of at least {LEAST_ORDER}.",
                name,
            )


def rate_moments(density: LogPosterior, shape_known: bool) -> tuple[float, str]:
    """The first of the orders 1 and 2 at which λ has no moment (else inf), and the reason."""
    for order in () if shape_known else (1, 2):
        if not falls_at_large_shape(density, order):
            return order, (
                "λ has the unit time^α, and in this time unit it grows with α faster than the "
                "posterior of α falls; divide the times by a typical life, or use the median"
            )
        if _all_truncated(density) and small_shape_order(density, order) <= 0:
            return order, "every failure is right-truncated, so λ can grow like 1/α; use the median"
    return math.inf, ""


def _improper(reason: str, field: str) -> InputError:
    return InputError(f"The posterior is improper: {reason}. {_ADVICE}", field)
