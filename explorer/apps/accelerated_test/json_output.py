"""The page's figures as numbers, for programs."""

from typing import Any

from explorer import decisions
from explorer.analyses.accelerated.checks import LevelCheck
from explorer.apps._decisions import SOME_POINTS
from explorer.apps._json import assuming, decision_figures, estimate, plain
from explorer.apps._shared import rounded
from explorer.apps.accelerated_test.answers import Answers
from explorer.apps.accelerated_test.next_test import next_test
from explorer.apps.accelerated_test.overview import level_figures
from explorer.data.life import LifeData
from explorer.widgets.controls import Settings


def figures(settings: Settings, data: LifeData | None) -> dict[str, Any]:
    """The keys of "Your data", at use conditions; `assumed` lists inputs that were not given."""
    asked = Answers(settings, data)
    life = rounded(asked.b_life.median(), 1)
    usual = {"required": life, "mission": rounded(life / 3, 1), "horizon": life, "new_units": 100}
    usual |= {"cost_ratio": 5, "field_ratio": 20, "rig_cost": 1}
    filled, assumed = assuming(settings, usual | {"duration": life})
    a = Answers(filled, data)
    test, modes, plan = a.test, a.test.modes_at(a.use), next_test(a)
    prefix = {mode: f"{mode}: " * (len(modes) > 1) for mode in modes}
    few = {"points": SOME_POINTS}
    posts = list(modes.values())
    found = {
        "model": a.family,
        "causes": list(modes) * (len(modes) > 1),
        "method": posts[0].method,
        "unit": a.unit,
        "use": a.use,
        "use_is_lowest_tested": a.at_lowest,
        "distance": test.distance(a.use),
        "laws": {name: settings[f"law{slot}"] for slot, name in a.stresses.items()},
        "parameters": {
            prefix[mode] + name: estimate(post[name], a.bounds)
            for mode, post in modes.items()
            for name in post.names
        },
        **decision_figures(a, assumed, asked.verdict, a.ages),
        # Only a life analysis fills these.
        "maximum_likelihood": [],
        "without_cause": [],
        "success_run": None,
        "levels": [
            {
                "conditions": level.conditions,
                "units": level.units,
                "failures": level.failures,
                "b_life": estimate(b_life, a.bounds),
                "acceleration_factor": estimate(factor, a.bounds),
            }
            for level, b_life, factor in level_figures(a)
        ],
        "checks": {
            "fit_p_value": min(decisions.predictive_check(p, **few).p_value for p in posts),
            "prior_conflict_p_value": min(
                decisions.prior_conflict(p, **few).p_value for p in posts
            ),
            "b_life_data_share": min(
                decisions.prior_sensitivity(p, share=a.share, **few).data_share for p in posts
            ),
            "oldest_age": test.data.times.max(),
            "line": {mode: _check(check) for mode, check in test.line_checks.items()},
            "shape": {mode: _check(check) for mode, check in test.shape_checks.items()},
        },
        "next_test": plan
        and {
            "time": settings.test_time,
            **{
                name: getattr(plan, name)
                for name in ("levels", "units", "width_now", "width_after")
            },
        },
    }
    return plain(found)


def _check(check: LevelCheck) -> dict[str, Any]:
    return {"p_value": check.p_value, "suspects": [level.conditions for level in check.suspects]}
