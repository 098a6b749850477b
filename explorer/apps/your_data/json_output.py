"""The first tab's figures as numbers, for programs."""

from typing import Any

from explorer.apps._json import assuming, decision_figures, ends, estimate, plain
from explorer.apps.your_data import sentences
from explorer.apps.your_data.answers import Answers
from explorer.apps.your_data.causes import removals
from explorer.apps.your_data.controls import usual_inputs
from explorer.apps.your_data.parameters import likelihood_ends, maxima
from explorer.data.life import LifeData
from explorer.decisions.demonstration import classical_confidence, classical_units
from explorer.widgets.controls import Settings


def figures(settings: Settings, data: LifeData | None) -> dict[str, Any]:
    """Values that JSON can hold; `assumed` lists the inputs that were not given.

    None stands for infinity, "never", or the open end of a one-sided bound.
    """
    asked, usual = Answers(settings, data), usual_inputs(data)
    filled, assumed = assuming(settings, usual | {"duration": usual["required"]})
    a = Answers(filled, data)
    post = a.fit.post
    found = {
        "model": a.fit.kind,
        "causes": a.fit.cause_labels,
        "method": post.method,
        "unit": a.unit,
        "parameters": {name: estimate(post[name], a.bounds) for name in post.names},
        "maximum_likelihood": _maximum_likelihood(a),
        **decision_figures(a, assumed, sentences.verdict(asked), a.ages),
        "without_cause": [
            {
                "cause": a.fit.cause_labels[removal.cause],
                "b_life": estimate(removal.b_life, a.bounds),
                "gain": estimate(removal.gain, a.bounds),
                "probability_best": removal.best,
            }
            for removal in removals(a)
        ],
        "success_run": _success_run(asked),
        "checks": {
            "fit_p_value": a.check.p_value,
            "prior_conflict_p_value": a.conflict.p_value,
            "b_life_data_share": a.b_life_sensitivity.data_share,
            "oldest_age": a.fit.oldest,
        },
    }
    return plain(found)


def _maximum_likelihood(a: Answers) -> list[dict[str, Any]]:
    """With Wald bounds, as on the first tab."""
    return [
        {
            "cause": a.fit.cause_labels[j] if a.fit.kind == "named" else None,
            "log_likelihood": found.log_likelihood,
            "parameters": {
                name: {
                    "estimate": found[name],
                    **ends(likelihood_ends(found, name, a.bounds.central, "wald"), a.bounds),
                }
                for name in found.names
            },
        }
        for j, found in maxima(a.fit)[0].items()
    ]


def _success_run(a: Answers) -> dict[str, float] | None:
    if (run := sentences.success_run(a)) is None:
        return None
    return {
        "age": run[0],
        "units": run[1],
        "confidence": classical_confidence(run[1], 1 - a.share),
        "units_needed": classical_units(1 - a.share, a.bounds.level),
    }
