"""A page's figures as values that JSON can hold."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from explorer.apps._decisions import Decisions
from explorer.apps._sentences import LEVEL
from explorer.decisions.policy import Policy
from explorer.numerics.distributions.base import Distribution


def estimate(law: Distribution) -> dict[str, float]:
    """The median and the 90% interval."""
    lower, median, upper = law.ppf([(1 - LEVEL) / 2, 0.5, (1 + LEVEL) / 2]).tolist()
    return {"median": median, "lower": lower, "upper": upper}


def decision_figures(a: Decisions) -> dict[str, Any]:
    s, plan = a.settings, a.plan
    return {
        "b_life": {"share": a.share, **estimate(a.b_life)},
        "mean_life": estimate(a.mean_life),
        "mission_reliability": {
            "time": s.mission,
            "age": s.age,
            "mean": a.mission.mean(),
            **estimate(a.mission),
        },
        "requirement": {"b_life": s.required, "probability": a.requirement},
        "fleet": {
            "units": a.fleet.units,
            "horizon": s.horizon,
            "mean": a.fleet.mean(),
            **estimate(a.fleet),
            "spares_count_replacements": a.demand is not a.fleet,
            "service_level": s.service_level / 100,
            "spares": a.spares,
        },
        "replacement": {"cost_ratio": s.cost_ratio, **_policy(a.replacement)},
        "burn_in": {"cost_ratio": s.field_ratio, **_policy(a.burn_in)},
        "test": {
            "confidence": s.confidence / 100,
            "units": plan.units,
            "duration": plan.duration,
            "failures": plan.failures,
            "pass_probability": plan.pass_probability,
        },
    }


def _policy(policy: Policy) -> dict[str, float]:
    return {
        "age": policy.age,
        "expected_saving": policy.expected_saving,
        "probability_worthwhile": policy.probability_worthwhile,
    }


def plain(value: Any) -> Any:
    """Built-in types throughout, with None for infinity."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {name: plain(entry) for name, entry in value.items()}
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    return None if isinstance(value, float) and math.isinf(value) else value
