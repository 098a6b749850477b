"""A cause's prior from what an engineer knows: Berger and Sun (1992), section 1.4.

Each function takes the shape, as a number or a prior, and returns the `Cause` whose a and b make
the statement true. The reference time defaults to the middle of the statement, so the prior is
the same in any unit of time; `reference=1` is the paper's.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.errors import InputError, positive, probability
from explorer.models.poly_weibull import implied
from explorer.models.poly_weibull.cause import Cause
from explorer.models.priors import Beta, Gamma, LogNormal, Prior
from explorer.numerics.arrays import Array, safe_exp
from explorer.numerics.roots import solve_increasing

__all__ = ["NoSolution", "from_life_quantiles", "from_mean_and_sd", "from_scale_quantiles"]

LEAST_A, MOST_A = 0.05, 1e6
_LEAST_TAIL = 1e-6
# With moments, a must exceed 2/c; this is the least relative margin.
_LEAST_MARGIN = 1e-6
# The nearest request stands this share inside the limit, so that it survives being retyped.
_SLACK = 0.002
_USUAL_LOG_A = 1.5
_NUDGE = np.array([0, 1e-4])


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
    x, floor = math.log(mean) - math.log(blank.reference), 2 / blank.least_shape

    def log_spread(log_excess: Array) -> Array:
        """log of log(1 + (sd/mean)²), which is nearly a line in log a."""
        a = floor + np.exp(log_excess)
        log_b = implied.log_b_for_mean(blank.shape, a, x)
        ratio = implied.log_moment(blank.shape, a, log_b, 2)
        return np.log(np.maximum(ratio - 2 * implied.log_moment(blank.shape, a, log_b, 1), 1e-300))

    log_cv = math.log(sd) - math.log(mean)
    target = math.log(max(np.logaddexp(0, 2 * log_cv), 1e-300))
    ends = math.log(_LEAST_MARGIN * floor), math.log(MOST_A)
    log_excess, miss = _search(lambda u: target - log_spread(u), *ends)
    if miss:
        limit = math.exp(target - miss)
        log_sd = math.log(mean) + (limit + math.log(-math.expm1(-limit))) / 2
        near = _rounded(log_sd - math.copysign(_SLACK, miss), up=miss < 0)
        why = _why_narrow(blank, "scale") if miss < 0 else (
            f"A finite sd needs a above 2/{blank.least_shape:g}, two over the least shape, and so "
            "strong a prior cannot be this vague. State quantiles instead."
        )  # fmt: skip
        raise NoSolution(
            f"No prior has the mean {mean:,g} and the sd {sd:,g}. {why} The "
            f"{'smallest' if miss < 0 else 'largest'} sd with a solution is {near:,g}.",
            "sd",
            {"sd": near},
        )
    a = floor + math.exp(log_excess)
    return _finished(blank, a, implied.log_b_for_mean(blank.shape, np.array([a]), x)[0])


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
    blank = Cause(shape, 1, 1, name, np.sqrt(times).prod() if reference is None else reference)
    x = np.log(times) - math.log(blank.reference)
    spread = implied.ScaleSpread() if subject == "scale" else implied.LifeSpread()

    def log_bs(log_a: Array, widening: Array) -> Array:
        """The log b that each of the two quantiles asks for, of shape (entries, 2)."""
        log_a, widening = np.broadcast_arrays(log_a, widening)
        points = (x + widening[:, None] * [-1, 1]).ravel()
        a, q = np.repeat(np.exp(log_a), 2), np.tile(levels, log_a.size)
        return implied.log_b_for_quantiles(spread, blank.shape, a, points, q).reshape(-1, 2)

    def gap(log_a: Array, widening: Array = _NUDGE[:1]) -> Array:
        return np.diff(log_bs(log_a, widening))[:, 0]

    log_a, miss = _search(gap, math.log(LEAST_A), math.log(MOST_A))
    if not miss:
        return _finished(blank, math.exp(log_a), log_bs(np.array([log_a]), _NUDGE[:1]).mean())
    widening = _root(lambda w: gap(np.array([log_a]), w), 0.0, 1.0)
    widening -= math.copysign(_SLACK * (x[1] - x[0] + 2 * widening), miss)
    digits = max(3, 3 - math.floor(math.log10(x[1] - x[0] + 2 * widening)))
    low = _rounded(math.log(times[0]) - widening, miss > 0, digits)
    high = _rounded(math.log(times[1]) + widening, miss < 0, digits)
    why = _why_narrow(blank, subject) if miss < 0 else (
        f"So wide a range would take a prior worth less than {LEAST_A} failures."
    )  # fmt: skip
    raise NoSolution(
        f"No prior puts the {100 * levels[0]:g}% and {100 * levels[1]:g}% points of the {subject} "
        f"at {times[0]:,g} and {times[1]:,g}. {why} The {'narrowest' if miss < 0 else 'widest'} "
        f"pair with a solution is {low:,.{max(digits, 6)}g} and {high:,.{max(digits, 6)}g}.",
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


def _search(gap: Callable[[Array], Array], low: float, high: float) -> tuple[float, float]:
    """A root of a gap that rises with a, and 0; or the point nearest to one, and its gap."""
    points = np.array([low, min(max(_USUAL_LOG_A, low + 1), high - 1), high])
    values = gap(points)
    if values.min() * values.max() > 0:
        # With an uncertain shape the gap need not be monotone, so look between the ends.
        points = np.linspace(low, high, 9)
        values = gap(points)
    if values.min() * values.max() > 0:
        best = np.argmin(np.abs(values))
        return float(points[best]), float(values[best])
    i = np.flatnonzero(values[:-1] * values[1:] <= 0)[0]
    left, right, sign = points[i], points[i + 1], 1 if values[i] < values[i + 1] else -1

    def inside(u: Array) -> Array:
        """Flat beyond the bracket, so the search has no other root to find."""
        return sign * gap(np.clip(u, left, right))

    return min(max(_root(inside, min(max(_USUAL_LOG_A, left), right), 2.0), left), right), 0.0


def _root(gap: Callable[[Array], Array], start: float, stride: float) -> float:
    def with_slope(u: Array) -> tuple[Array, Array]:
        values = gap(u + _NUDGE)
        return np.where(np.abs(values[:1]) < 1e-10, 0, values[:1]), np.diff(values) / _NUDGE[1]

    return float(solve_increasing(with_slope, np.array([start]), stride, bound=1e4)[0])


def _finished(blank: Cause, a: float, log_b: float) -> Cause:
    if not abs(log_b) < 690:
        raise InputError(
            "b would leave the range of floating-point numbers. Choose a reference time near "
            "the times that you state.",
            "reference",
        )
    return replace(blank, a=a, b=math.exp(log_b))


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
        bounded = Gamma(*(float(f"{excess**k / variance:.4g}") for k in (2, 1)), shift=least)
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
