"""The first tab's figures as numbers, for programs."""

from typing import Any

from explorer.apps._json import estimate, plain
from explorer.apps.your_data.answers import LEVEL, Answers
from explorer.data.life import LifeData
from explorer.decisions.policy import Policy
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
        "parameters": {name: estimate(post[name]) for name in post.names},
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
    return plain(found)


def _policy(policy: Policy) -> dict[str, float]:
    return {
        "age": policy.age,
        "expected_saving": policy.expected_saving,
        "probability_worthwhile": policy.probability_worthwhile,
    }
