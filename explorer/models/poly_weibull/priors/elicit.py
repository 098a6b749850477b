"""A cause's prior from what an engineer knows: Berger and Sun (1992), section 1.4.

Each function takes the shape, as a number or a prior, and returns the `Cause` whose a and b make
the statement true. The reference time defaults to the middle of the statement, so the prior is
the same in any unit of time; `reference=1` is the paper's.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.errors import InputError, positive, probability
from explorer.models.poly_weibull.priors import implied
from explorer.models.poly_weibull.priors.cause import Cause
from explorer.models.poly_weibull.priors.statements import (
    LEAST_A,
    MOST_A,
    Moments,
    Quantiles,
    Statement,
)
from explorer.models.priors import Beta, Gamma, LogNormal, Prior
from explorer.numerics.arrays import Array, safe_exp

__all__ = ["NoSolution", "from_life_quantiles", "from_mean_and_sd", "from_scale_quantiles"]

_LEAST_TAIL = 1e-6
# The nearest statement is rounded to the first of these that leaves it solvable.
_DIGITS = 3, 4, 6, 9, 15


class NoSolution(InputError):
    """No a and b make the statement true.

    `nearest` holds the arguments to change, by name, for the nearest statement that has a
    solution: `from_mean_and_sd(**(arguments | error.nearest))` succeeds.
    """

    def __init__(
        self, message: str, field: str | None = None, nearest: Mapping[str, Any] | None = None
    ) -> None:
        super().__init__(message, field)
        self.nearest = dict(nearest or {})


def from_mean_and_sd(
    shape: float | Prior,
    mean: float,
    sd: float,
    *,
    reference: float | None = None,
    name: str | None = None,
) -> Cause:
    """Option 1, equation (11): the scale θ has this mean and standard deviation."""
    mean, sd = positive(mean, "mean"), positive(sd, "sd")
    blank = Cause(shape, 1, 1, name, mean if reference is None else reference)
    if blank.least_shape == 0:
        raise _needs_a_lower_bound(blank, mean, sd)
    statement = Moments(blank, mean, sd)
    if statement.solvable:
        return _solved(statement)
    u, gap = statement.closest
    narrow, limit = gap < 0, statement.log_sds(np.array([u]))[0]
    for digits in _DIGITS:
        near = _rounded(limit, narrow, digits)
        if Moments(blank, mean, near).solvable:
            break
    why = _why_narrow(blank, "scale") if narrow else (
        f"A finite sd needs a above 2/{blank.least_shape:g}, two over the least shape, and so "
        "strong a prior cannot be this vague. State quantiles instead."
    )  # fmt: skip
    raise NoSolution(
        f"No prior has the mean {mean:,.7g} and the sd {sd:,.7g}. {why} The "
        f"{'smallest' if narrow else 'largest'} sd with a solution is {near:,.15g}.",
        "sd",
        {"sd": near},
    )


def from_scale_quantiles(
    shape: float | Prior,
    quantiles: Mapping[float, float],
    *,
    reference: float | None = None,
    name: str | None = None,
) -> Cause:
    """Option 2, equation (12): {0.1: 800, 0.9: 3000} puts θ from 800 to 3,000 with 80% belief."""
    return _from_quantiles("scale", shape, quantiles, reference, name)


def from_life_quantiles(
    shape: float | Prior,
    quantiles: Mapping[float, float],
    *,
    reference: float | None = None,
    name: str | None = None,
) -> Cause:
    """Option 3, equation (13): {0.1: 500, 0.9: 4000} says 10% fail by 500 and 90% by 4,000.

    These are a new unit's chances under this cause alone, with all doubt counted in.
    """
    return _from_quantiles("life", shape, quantiles, reference, name)


def _from_quantiles(
    subject: str,
    shape: float | Prior,
    quantiles: Mapping[float, float],
    reference: float | None,
    name: str | None,
) -> Cause:
    levels, times = _checked_quantiles(quantiles)
    spread = implied.ScaleSpread() if subject == "scale" else implied.LifeSpread()

    def stated(times: Array) -> Quantiles:
        middle = np.sqrt(times).prod()
        blank = Cause(shape, 1, 1, name, middle if reference is None else reference)
        return Quantiles(blank, spread, levels, times)

    statement = stated(times)
    if statement.solvable:
        return _solved(statement)
    u, gap = statement.closest
    narrow, widening = gap < 0, statement.widenings(np.array([u]))[0]
    log_low, log_high = np.log(times) + np.array([-widening, widening])
    # Close quantiles need more digits, or rounding alone would set them apart.
    extra = max(0, -math.floor(math.log10(max(log_high - log_low, 1e-9)) + 0.5))
    for digits in np.minimum(np.add(_DIGITS, extra), _DIGITS[-1]).tolist():
        low, high = _rounded(log_low, not narrow, digits), _rounded(log_high, narrow, digits)
        if low <= high and stated(np.array([low, high])).solvable:
            break
    why = _why_narrow(statement.blank, subject) if narrow else (
        f"So wide a range would take a prior worth less than {LEAST_A} failures."
    )  # fmt: skip
    raise NoSolution(
        f"No prior puts the {100 * levels[0]:g}% and {100 * levels[1]:g}% points of the {subject} "
        f"at {times[0]:,.7g} and {times[1]:,.7g}. {why} The "
        f"{'narrowest' if narrow else 'widest'} pair with a solution is {low:,.15g} and "
        f"{high:,.15g}.",
        "quantiles",
        {"quantiles": dict(zip(levels.tolist(), (low, high), strict=True))},
    )


def _checked_quantiles(quantiles: Mapping[float, float]) -> tuple[Array, Array]:
    if not isinstance(quantiles, Mapping) or len(quantiles) != 2:
        raise InputError(
            "quantiles must map two probabilities to times, as in {0.1: 500, 0.9: 4000}.",
            "quantiles",
        )
    try:
        pairs = [(probability(q, "probability"), positive(t, "time")) for q, t in quantiles.items()]
    except InputError as error:
        raise InputError(f"In quantiles, each {error}", "quantiles") from None
    levels, times = np.array(sorted(pairs)).T
    if min(levels[0], 1 - levels[1], levels[1] - levels[0]) < 0.999 * _LEAST_TAIL:
        raise InputError(
            f"The probabilities must be at least {_LEAST_TAIL:g} from 0, 1 and each other.",
            "quantiles",
        )
    if times[0] > times[1]:
        raise InputError("The larger probability needs the later time; swap them.", "quantiles")
    return levels, times


def _solved(statement: Statement) -> Cause:
    a, log_b = statement.solution()
    if not abs(log_b) < 690:
        raise InputError(
            "b would leave the range of floating-point numbers. Choose a reference time near "
            "the times that you state.",
            "reference",
        )
    return replace(statement.blank, a=a, b=math.exp(log_b))


def _rounded(log_value: float, up: bool, digits: int = 3) -> float:
    if not abs(log_value) < 690:
        raise InputError(
            "With this shape no statement within the range of floating-point numbers has a "
            "solution. Raise the least shape, or move the reference time nearer.",
            "shape",
        )
    power = math.floor(log_value / math.log(10)) - digits + 1
    units = float(safe_exp(log_value - power * math.log(10)))
    return float(f"{math.ceil(units) if up else math.floor(units)}e{power}")


def _why_narrow(blank: Cause, subject: str) -> str:
    low, high = blank.shape_range
    if subject == "life":
        return (
            "Lives of this shape scatter more than that even when the scale is known exactly; a "
            "larger shape scatters less."
        )
    if low < high:
        return (
            "Doubt about the shape alone spreads the scale more than that; it spreads it least "
            "when the reference time is near the scale."
        )
    return f"So narrow a range would take a prior worth more than {MOST_A:,.0f} failures."


def _needs_a_lower_bound(blank: Cause, mean: float, sd: float) -> NoSolution:
    prior = blank.shape
    assert isinstance(prior, Prior)
    least = _rounded(math.log(max(prior.ppf(0.001), prior.mean() / 10)), up=False, digits=2)
    excess, variance = prior.mean() - least, prior.var()
    bounded: Prior
    if isinstance(prior, Beta):
        bounded = replace(prior, low=least)
    elif isinstance(prior, Gamma):
        a, rate = excess**2 / variance, excess / variance
        bounded = Gamma(float(f"{a:.4g}"), float(f"{rate:.4g}"), least)
    else:
        square = math.log1p(variance / excess**2)
        median, sigma = excess * math.exp(-square / 2), math.sqrt(square)
        bounded = LogNormal(float(f"{median:.4g}"), float(f"{sigma:.4g}"), least)
    nearest: dict[str, Any] = {"shape": bounded}
    try:
        from_mean_and_sd(bounded, mean, sd, reference=blank.reference)
    except NoSolution as error:
        nearest |= error.nearest
    also = f" and the sd {nearest['sd']:,g}" if "sd" in nearest else ""
    return NoSolution(
        "The scale has no mean or sd when the shape can come arbitrarily close to 0. State "
        f"quantiles instead, or give the shape a lower bound: {bounded}{also} has a solution.",
        "shape",
        nearest,
    )
