"""The models that are tried on a file, their scores, and the choice among them."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from explorer.data.columns import data_cache
from explorer.data.life import LifeData
from explorer.decisions.tail_check import lower_tail_check
from explorer.errors import InputError
from explorer.models.posterior import Posterior
from explorer.models.registry import MODELS
from explorer.numerics import progress

WEIBULL = "1"
#: By how much in log evidence another model must beat the plain Weibull: odds of 20 to 1.
CLEARLY = 3.0
_TWO_CAUSES = ("two-causes", "2")
# What a model warns of when it owes its score to tied times, or was not integrated well.
_UNSOUND = ("failures tie", "worth only", "all but rule", "fall at only")


@dataclass(frozen=True)
class Candidates:
    """Posteriors by their key in `MODELS`, the best first, with each one's log evidence."""

    posteriors: dict[str, Posterior]
    scores: dict[str, float]
    chosen: str


@data_cache(maxsize=4)
def candidates_for(data: LifeData) -> Candidates:
    """`data` has no causes and no covariates."""
    posts = {WEIBULL: MODELS[WEIBULL].default(data).fit(data)}

    def fit(*kinds: str) -> None:
        for kind in kinds:
            progress.report(len(posts) / len(MODELS), f"Fitting {MODELS[kind].title}")
            # A model that refuses the data is no candidate.
            with suppress(InputError):
                post = MODELS[kind].default(data).fit(data)
                if _is_sound(post):
                    posts[kind] = post

    def lead(kind: str) -> float:
        return _score(posts[kind]) - _score(posts[WEIBULL]) if kind in posts else -math.inf

    # With failures at under three ages no law can be told from another; the doubts say so.
    ages = np.unique(data.upper[~data.is_suspension]).size
    if ages >= 3 and data.failure_window[0].any():
        quick = [kind for kind, choice in MODELS.items() if choice.compared]
        fit(*(kind for kind in quick if kind not in _left_out(data, posts[WEIBULL])))
        if lead("two-causes") > 1:
            fit("2")
        # A mixture takes a second or so: it is tried where two parts show and nothing fits yet.
        best = max(posts, key=lead)
        if lower_tail_check(posts[best]).p_value < 0.1 or max(map(lead, _TWO_CAUSES)) > CLEARLY:
            fit("mixture")
    order = sorted(posts, key=lead, reverse=True)
    chosen = order[0] if lead(order[0]) > CLEARLY else WEIBULL
    order.sort(key=lambda kind: kind != chosen)
    return Candidates({k: posts[k] for k in order}, {k: _score(posts[k]) for k in order}, chosen)


def _left_out(data: LifeData, weibull: Posterior) -> set[str]:
    """Models that the data cannot speak for, some of which would also take seconds."""
    # The exponential is a Weibull, and no rival to it.
    kinds = {WEIBULL, "exponential", "2", "3"}
    # Units that never fail would show as survivors, after failures of known age.
    if not data.n_suspensions or not data.n_failures + data.n_interval:
        kinds.add("defective")
    # Under a falling hazard, a threshold only fits the rounding of tied first failures.
    first = data.is_failure & (data.upper == data.upper.min())
    if data.count[first].sum() > 1 and weibull["beta1"].cdf(1) > 0.95:
        kinds.add("weibull3")
    return kinds


def _score(post: Posterior) -> float:
    return -math.inf if post.log_evidence is None else post.log_evidence


def _is_sound(post: Posterior) -> bool:
    unsound = any(words in warning for warning in post.warnings for words in _UNSOUND)
    return math.isfinite(_score(post)) and not unsound
