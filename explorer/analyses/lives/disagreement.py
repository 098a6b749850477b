"""Whether models that fit alike disagree on a B-life."""

from collections.abc import Mapping

import numpy as np

from explorer import decisions
from explorer.analyses.lives.candidates import CLEARLY, WEIBULL
from explorer.analyses.lives.doubts import POINTS, age_in_words, b_name
from explorer.models.posterior import Posterior
from explorer.models.registry import MODELS
from explorer.numerics.arrays import Array

#: A model fits about as well as the best if its log evidence is within this.
ALIKE = 4.0
# The evidence is tempered, since it rests on vague priors and no candidate need be true.
_TEMPERATURE, _NEGLIGIBLE = 2.5, 8.0
# If all agree, their average puts 10% outside the 90% interval given. From this much, they do not.
_OUTSIDE = 0.175
# Where under five units are due to fail by the B-life, no check has power, so less will do.
_FEW_FAILURES, _OUTSIDE_IF_FEW = 5, 0.135
# The normal is seldom a law of lives, and mimics a Weibull of shape 1.5 in all but the lower tail.
_AGAINST_NORMAL = 4.0


def b_lives(post: Posterior, share: float) -> Array:
    return decisions.b_life(post, share, points=POINTS).values


def alike(scores: Mapping[str, float]) -> list[str]:
    best = max(scores.values())
    return [kind for kind, score in scores.items() if score > best - ALIKE]


def _weighed(
    rivals: Mapping[str, Posterior], scores: Mapping[str, float], share: float
) -> tuple[dict[str, Array], Array]:
    if scores.get("normal", np.inf) < scores[WEIBULL] + CLEARLY:
        scores = {**scores, "normal": scores["normal"] - _AGAINST_NORMAL}
    behind = {kind: max(scores.values()) - score for kind, score in scores.items()}
    lives = {kind: b_lives(rivals[kind], share) for kind in scores if behind[kind] < _NEGLIGIBLE}
    return lives, np.exp([-behind[kind] / _TEMPERATURE for kind in lives])


def averaged_chance(
    rivals: Mapping[str, Posterior], scores: Mapping[str, float], share: float, age: float
) -> float:
    """The probability that the B-life is above an age, over all the models."""
    lives, weights = _weighed(rivals, scores, share)
    return float(np.average([np.mean(ages >= age) for ages in lives.values()], weights=weights))


def disagreement(
    post: Posterior, rivals: Mapping[str, Posterior], scores: Mapping[str, float], share: float
) -> str:
    """The warning, with the range; empty if the rivals agree with `post`."""
    low, high = np.quantile(b_lives(post, share), [0.05, 0.95], method="inverted_cdf")
    lives, weights = _weighed(rivals, scores, share)
    outside = np.array([np.mean((ages < low) | (ages > high)) for ages in lives.values()])
    few = post.data.n_units * share < _FEW_FAILURES
    if weights @ outside < (_OUTSIDE_IF_FEW if few else _OUTSIDE) * weights.sum():
        return ""
    # The rival that pulls hardest is named even if it is somewhat behind.
    named = {*alike(scores), list(lives)[int(np.argmax(weights * (outside - 0.1)))]}
    medians = {
        kind: decisions.b_life(rivals[kind], share, points=4 * POINTS).median()
        for kind in lives
        if kind in named
    }
    least, most = (pick(medians, key=medians.__getitem__) for pick in (min, max))
    every = np.concatenate(list(lives.values()))
    sizes = [ages.size for ages in lives.values()]
    each = np.repeat(weights / sizes, sizes)
    ends = np.quantile(every, [0.05, 0.95], weights=each, method="inverted_cdf")
    start, end = min(low, ends[0]), max(high, ends[1])
    unit, digits = post.data.unit, 2 if end > 1.5 * start else 3

    def said(kind: str) -> str:
        return f"{age_in_words(medians[kind], unit, digits)} ({MODELS[kind].title})"

    where = f"at {said(least)}" if least == most else f"from {said(least)} to {said(most)}"
    reach = f"{age_in_words(start, '', digits)} to {age_in_words(end, unit, digits)}"
    if end == np.inf:
        reach = f"anything above {age_in_words(start, unit, digits)}"
    return (
        f"Models that fit about as well or better put {b_name(share)} {where}. Unless you know "
        f"the model, allow for {reach}."
    )
