"""The teaching pages' warnings: that the prior decides the headline, or conflicts with the data."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from explorer.charts import View
from explorer.decisions.prior_checks import (
    LARGEST_PULL,
    LEAST_DATA_SHARE,
    conflicting_part,
    sensitivity_by_parts,
)
from explorer.models.posterior import Posterior
from explorer.models.predictive import Predictive
from explorer.models.prior_parts import PriorPart
from explorer.numerics.arrays import Array

MOST_WARNINGS = 3
#: The posterior points behind the checks, which fix the data's share to about 0.05.
POINTS = 1024
_ALREADY_SAID = re.compile("prior (alone )?decides|may decide|only the prior")


@dataclass(frozen=True)
class Figure:
    """What a headline states. `values` gives numbers in its order, at so many posterior points."""

    name: str
    values: Callable[[int], Array]


def b_life(life: Predictive, name: str = "the B10 life", share: float = 0.1) -> Figure:
    return Figure(name, lambda points: life.lives(points).ppf(share))


def reliability(life: Predictive, age: float, name: str = "this reliability") -> Figure:
    return Figure(name, lambda points: -life.lives(points).cumulative_hazard(np.array([age]))[:, 0])


@lru_cache(maxsize=1)
def _parts(post: Posterior, points: int) -> list[PriorPart]:
    return post.prior_parts(points)


def with_prior_doubts(shown: View, post: Posterior, *figures: Figure, points: int = POINTS) -> View:
    """The view with at most three warnings, of which one may be about the prior.

    A conflict comes first, since it says which prior to look at. Warnings past the third go to
    the small print.
    """
    own, parts = list(shown.warnings), _parts(post, points)
    if conflict := conflicting_part(parts):
        name, z = conflict
        own.insert(
            min(len(own), MOST_WARNINGS - 1),
            f"The prior and the data conflict: the data puts {name} "
            f"{'higher' if z > 0 else 'lower'} than the prior expects, and the answer is a "
            "compromise. Unless that is what you want to see, move that prior or weaken it.",
        )
    elif not any(_ALREADY_SAID.search(warning) for warning in own):
        doubts = filter(None, (_decided(figure, parts, points) for figure in figures))
        if doubt := next(doubts, ""):
            own.insert(min(len(own), MOST_WARNINGS - 1), doubt)
    return replace(shown, warnings=own[:MOST_WARNINGS], notes=[*own[MOST_WARNINGS:], *shown.notes])


def _decided(figure: Figure, parts: list[PriorPart], points: int) -> str:
    found = sensitivity_by_parts(figure.name, figure.values(points), parts)
    if found.data_share < LEAST_DATA_SHARE:
        tenths = min(round(10 * found.data_share), 4)
        part = f"about {tenths}0%" if tenths else "next to none"
        reason = f"the data supplies {part} of what is known"
    elif abs(found.pull) > LARGEST_PULL:
        reason = f"the data alone would put it {'lower' if found.pull > 0 else 'higher'}"
    else:
        return ""
    return (
        f"The prior decides {figure.name}: {reason}. That is sound if you believe the prior. "
        "If not, weaken it or add data."
    )
