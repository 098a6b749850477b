"""The wording of estimates, intervals and probabilities on the pages that analyse a file."""

import math
from collections.abc import Sequence

from explorer.apps._answers import earned_digits
from explorer.charts.words import between, number, percent
from explorer.numerics.distributions.base import Distribution

LEVEL = 0.9


def chance(probability: float) -> str:
    """A probability from posterior points, which earn a whole percent and no far tail."""
    if 0.001 <= probability <= 0.999:
        return f"{probability:.0%}" if 0.01 <= probability <= 0.99 else f"{probability:.1%}"
    return "under 0.1%" if probability < 0.5 else "over 99.9%"


def shares(law: Distribution) -> str:
    low, high = law.interval(LEVEL)
    return f"{percent(low)} to {percent(high)}"


def digits(law: Distribution) -> int:
    """As many as the width of the interval earns."""
    return earned_digits(*law.interval(LEVEL))


def with_interval(law: Distribution) -> str:
    """'1,200 (810 to 1,800)'."""
    if math.isinf(law.interval(LEVEL)[0]):
        return "never"
    shown = digits(law)
    return f"{number(law.median(), shown)} ({between(law.interval(LEVEL), digits=shown)})"


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
