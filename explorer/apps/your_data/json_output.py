"""The first tab's figures as numbers, for programs."""

import math
from typing import Any

from explorer.apps.your_data.answers import LEVEL, Answers
from explorer.data.life import LifeData
from explorer.decisions.policy import Policy
from explorer.numerics.distributions.base import Distribution
from explorer.widgets.controls import Settings


def figures(settings: Settings, data: LifeData | None) -> dict[str, Any]:
    """Values that JSON can hold. Intervals are 90%, and None stands for infinity or "never"."""
    a, s = Answers(settings, data), settings
    post, plan = a.fit.post, a.plan
    found = {
        "model": a.fit.kind,
        "causes": a.fit.cause_labels,
        "method": post.method,
        "unit": a.unit,
        "level": LEVEL,
        "parameters": {name: _estimate(post[name]) for name in post.names},
        "b_life": {"share": a.share, **_estimate(a.b_life)},
        "mean_life": _estimate(a.mean_life),
        "mission_reliability": {
            "time": s.mission,
            "age": s.age,
            "mean": a.mission.mean(),
            **_estimate(a.mission),
        },
        "requirement": {"b_life": s.required, "probability": a.requirement},
        "fleet": {
            "units": a.fleet.units,
            "horizon": s.horizon,
            "mean": a.fleet.mean(),
            **_estimate(a.fleet),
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
        "checks": {
            "fit_p_value": a.check.p_value,
            "prior_conflict_p_value": a.conflict.p_value,
            "b_life_data_share": a.b_life_sensitivity.data_share,
            "oldest_age": a.fit.oldest,
        },
    }
    return _plain(found)


def _estimate(law: Distribution) -> dict[str, float]:
    lower, median, upper = law.ppf([(1 - LEVEL) / 2, 0.5, (1 + LEVEL) / 2]).tolist()
    return {"median": median, "lower": lower, "upper": upper}


def _policy(policy: Policy) -> dict[str, float]:
    return {
        "age": policy.age,
        "expected_saving": policy.expected_saving,
        "probability_worthwhile": policy.probability_worthwhile,
    }


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _plain(entry) for name, entry in value.items()}
    if isinstance(value, float):
        return None if math.isinf(value) else float(value)
    return value
