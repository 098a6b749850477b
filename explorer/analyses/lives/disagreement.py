"""Whether models that fit alike disagree on a B-life."""

from collections.abc import Mapping

import numpy as np

from explorer import decisions
from explorer.analyses.lives.doubts import POINTS, age_in_words, b_name
from explorer.models.posterior import Posterior
from explorer.models.registry import MODELS
from explorer.numerics.arrays import Array

#: A model fits about as well as the best if its log evidence is within this.
ALIKE = 4.0
# A rival disagrees if this much of its B-life lies outside the 90% interval given.
_OUTSIDE = 0.4


def b_lives(post: Posterior, share: float) -> Array:
    return decisions.b_life(post, share, points=POINTS).values


def alike(scores: Mapping[str, float]) -> list[str]:
    best = max(scores.values())
    return [kind for kind, score in scores.items() if score > best - ALIKE]


def disagreement(
    post: Posterior, rivals: Mapping[str, Posterior], scores: Mapping[str, float], share: float
) -> str:
    """The warning, with the range; empty if the rivals agree with `post`."""
    low, high = np.quantile(b_lives(post, share), [0.05, 0.95], method="inverted_cdf")
    lives = {kind: b_lives(rivals[kind], share) for kind in alike(scores)}
    if all(np.mean((ages < low) | (ages > high)) < _OUTSIDE for ages in lives.values()):
        return ""
    points = {
        kind: np.quantile(ages, [0.05, 0.5, 0.95], method="inverted_cdf")
        for kind, ages in lives.items()
    }
    least, most = (pick(points, key=lambda kind: points[kind][1]) for pick in (min, max))
    start = min(low, *(each[0] for each in points.values()))
    end = max(high, *(each[2] for each in points.values()))
    unit, digits = post.data.unit, 2 if end > 1.5 * start else 3

    def said(kind: str) -> str:
        return f"{age_in_words(points[kind][1], unit, digits)} ({MODELS[kind].title})"

    where = f"at {said(least)}" if least == most else f"from {said(least)} to {said(most)}"
    reach = f"{age_in_words(start, '', digits)} to {age_in_words(end, unit, digits)}"
    if end == np.inf:
        reach = f"anything above {age_in_words(start, unit, digits)}"
    return (
        f"Other models that fit at least about as well put {b_name(share)} {where}. Unless you "
        f"know the model, allow for {reach}."
    )
