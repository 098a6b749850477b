"""The first tab's figures as numbers, for programs."""

from typing import Any

from explorer.apps._json import decision_figures, estimate, plain
from explorer.apps._sentences import LEVEL
from explorer.apps.your_data.answers import Answers
from explorer.data.life import LifeData
from explorer.widgets.controls import Settings


def figures(settings: Settings, data: LifeData | None) -> dict[str, Any]:
    """Values that JSON can hold. Intervals are 90%, and None stands for infinity or "never"."""
    a = Answers(settings, data)
    post = a.fit.post
    found = {
        "model": a.fit.kind,
        "causes": a.fit.cause_labels,
        "method": post.method,
        "unit": a.unit,
        "level": LEVEL,
        "parameters": {name: estimate(post[name]) for name in post.names},
        **decision_figures(a),
        "checks": {
            "fit_p_value": a.check.p_value,
            "prior_conflict_p_value": a.conflict.p_value,
            "b_life_data_share": a.b_life_sensitivity.data_share,
            "oldest_age": a.fit.oldest,
        },
    }
    return plain(found)
