"""What a decision is asked of: a posterior, or one of its predictive lives."""

from typing import TypeAlias

import numpy as np

from explorer.errors import InputError
from explorer.models.posterior import Posterior
from explorer.models.predictive import Lives, Predictive
from explorer.numerics.arrays import Array

Source: TypeAlias = Posterior | Predictive

#: Decisions that follow every life over many ages use fewer lives by default.
CURVE_POINTS = 4096


def predictive_of(source: Source) -> Predictive:
    if isinstance(source, Posterior):
        return source.predictive
    if not isinstance(source, Predictive):
        raise InputError(
            "A decision needs a posterior, such as model.fit(data), or a predictive, such as "
            f"post.series; not {type(source).__name__}.",
            "post",
        )
    return source


def hazard_between(lives: Lives, start: Array, end: Array) -> Array:
    """-log of the chance to reach `end` from `start`; inf where `start` itself is out of reach."""
    before = lives.cumulative_hazard(start)
    with np.errstate(invalid="ignore"):
        return np.where(
            before < np.inf, np.maximum(lives.cumulative_hazard(end) - before, 0), np.inf
        )
