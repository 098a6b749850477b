"""A page's figures as values that JSON can hold."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from explorer.apps._sentences import LEVEL
from explorer.numerics.distributions.base import Distribution


def estimate(law: Distribution) -> dict[str, float]:
    """The median and the 90% interval."""
    lower, median, upper = law.ppf([(1 - LEVEL) / 2, 0.5, (1 + LEVEL) / 2]).tolist()
    return {"median": median, "lower": lower, "upper": upper}


def plain(value: Any) -> Any:
    """Built-in types throughout, with None for infinity."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {name: plain(entry) for name, entry in value.items()}
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    return None if isinstance(value, float) and math.isinf(value) else value
