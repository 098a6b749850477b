"""A page's figures as values that JSON can hold."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from explorer.apps._bounds import USUAL, Bounds
from explorer.apps._decisions import Decisions
from explorer.apps._life_tables import b_lives, reliabilities
from explorer.charts.view import Verdict
from explorer.decisions.demonstration import classical_units
from explorer.decisions.policy import Policy
from explorer.numerics.distributions.base import Distribution
from explorer.widgets.controls import Settings


def estimate(law: Distribution, bounds: Bounds = USUAL) -> dict[str, Any]:
    """The median and the bounds."""
    tail = (1 - bounds.central) / 2
    lower, median, upper = law.ppf([tail, 0.5, 1 - tail]).tolist()
    return {"median": median, **ends((lower, upper), bounds)}


def ends(both: tuple[float, float], bounds: Bounds) -> dict[str, float | None]:
    """The open end of a one-sided bound is None."""
    return {
        "lower": None if bounds.sides == "upper" else both[0],
        "upper": None if bounds.sides == "lower" else both[1],
    }


def assuming(settings: Settings, usual: Mapping[str, Any]) -> tuple[Settings, list[str]]:
    """The settings with these values where the user gave none, and the names of those."""
    assumed = {name: value for name, value in usual.items() if settings[name] is None}
    return Settings({**settings, **assumed}), list(assumed)


def decision_figures(
    a: Decisions, assumed: list[str], verdict: Verdict | None, ages: tuple[float, ...]
) -> dict[str, Any]:
    s, plan, bounds = a.settings, a.plan, a.bounds
    replacement = {"advised": a.replacement_advised, "probability_hazard_rises": a.hazard_rises}
    burn_in = {"advised": a.burn_in_advised, "probability_hazard_falls": a.hazard_falls}
    return {
        "level": bounds.level,
        "bounds": bounds.sides,
        "assumed": assumed,
        "verdict": verdict and asdict(verdict),
        "b_life": {"share": a.share, **estimate(a.b_life, bounds)},
        "b_lives": [{"share": q, **estimate(law, bounds)} for q, law in b_lives(a).items()],
        "reliability": [
            {"age": age, "mean": law.mean(), **estimate(law, bounds)}
            for age, law in reliabilities(a, ages).items()
        ],
        "mean_life": estimate(a.mean_life, bounds),
        "mission_reliability": {
            "time": s.mission,
            "age": s.age,
            "mean": a.mission.mean(),
            **estimate(a.mission, bounds),
        },
        "requirement": {"b_life": s.required, "probability": a.requirement},
        "fleet": {
            "units": a.fleet.units,
            "horizon": s.horizon,
            "mean": a.fleet.mean(),
            **estimate(a.fleet, bounds.on_failures),
            "spares_count_replacements": a.demand is not a.fleet,
            "service_level": s.service_level / 100,
            "spares": a.spares,
        },
        "replacement": {"cost_ratio": s.cost_ratio, **_policy(a.replacement), **replacement},
        "burn_in": {"cost_ratio": s.field_ratio, **_policy(a.burn_in), **burn_in},
        "test": {
            "confidence": s.confidence / 100,
            "units": plan.units,
            "duration": plan.duration,
            "failures": plan.failures,
            "pass_probability": plan.pass_probability,
            "classical_units": classical_units(1 - a.share, s.confidence / 100, s.allowed),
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
