"""The wording of estimates, intervals and probabilities on the pages that analyse a file."""

import math
from collections.abc import Sequence

from explorer.apps._answers import earned_digits
from explorer.charts.words import number_with_interval, percent
from explorer.charts.words import percent_with_interval as percent_with_interval
from explorer.numerics.distributions.base import Distribution

LEVEL = 0.9


def chance(probability: float) -> str:
    """A probability from posterior points, which earn a whole percent and no far tail."""
    if 0.001 <= probability <= 0.999:
        return f"{probability:.0%}" if 0.01 <= probability <= 0.99 else f"{probability:.1%}"
    return "under 0.1%" if probability < 0.5 else "over 99.9%"


def shares(law: Distribution, level: float = LEVEL) -> str:
    low, high = law.interval(level)
    return f"{percent(low)} to {percent(high)}"


def digits(law: Distribution, level: float = LEVEL) -> int:
    """As many as the width of the interval earns."""
    return earned_digits(*law.interval(level))


def with_interval(law: Distribution, level: float = LEVEL) -> str:
    """'1,200 (810 to 1,800)'."""
    low, high = law.interval(level)
    if math.isinf(low):
        return "never"
    # A median is inside its interval, but for the error of finding the three.
    median = min(max(law.median(), low), high)
    return number_with_interval(median, low, high, earned_digits(low, high))


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
