"""Warnings for the cases in which the prior, not the data, decides the answer."""

from collections.abc import Sequence

import numpy as np

from explorer.data.life import LifeData
from explorer.models.poly_weibull.priors.cause import Cause
from explorer.models.predictive import Lives
from explorer.models.priors import Discrete, Prior
from explorer.numerics.arrays import Array

_FAR_TAIL = 1e-4


def prior_notes(
    causes: Sequence[Cause], data: LifeData, weights: Array, shapes: Array
) -> tuple[str, ...]:
    """For a model with unknown shapes, whose posterior has these weighted shapes."""
    if not data.lower.size:
        return ()
    failed = ~data.is_suspension
    if not failed.any():
        return (
            "No unit has failed. The data shows only that life is not short; the prior decides "
            "the shape and how long life may be.",
        )
    if data.all_found_failed:
        return (
            "Every unit was found failed. The data shows only that life is not long; the prior "
            "decides the shape and how short life may be.",
        )
    unknown = [(j, c.shape) for j, c in enumerate(causes) if isinstance(c.shape, Prior)]
    notes = []
    times = np.unique(data.upper[failed]).size
    if times <= len(unknown):
        notes.append(
            f"The failures fall at only {'one time' if times == 1 else f'{times} times'}, too few "
            f"to fix {'a shape' if len(unknown) == 1 else f'{len(unknown)} shapes'}, so the prior "
            "decides much of the answer."
        )
    ties = int(data.count[data.is_failure & (data.lower == data.lower.max())].sum())
    for j, prior in unknown:
        if isinstance(prior, Discrete):
            continue
        low, high = prior.interval(1 - 2 * _FAR_TAIL)
        above, below = weights @ (shapes[:, j] > high), weights @ (shapes[:, j] < low)
        if above > 0.5 and ties > 1:
            notes.append(
                f"{ties:,} failures tie at the largest time, which an ever steeper cause fits "
                f"ever better, so only the prior limits beta{j + 1}. If they were found at an "
                "inspection, enter them as intervals."
            )
        elif max(above, below) > 0.5:
            notes.append(
                f"The data puts beta{j + 1} {'above' if above > 0.5 else 'below'} "
                f"{high if above > 0.5 else low:.3g}, which its prior all but rules out, so the "
                "prior holds it back. Check that prior and the number of causes."
            )
    return tuple(notes)


def truncation_notes(data: LifeData, lives: Lives) -> tuple[str, ...]:
    """Where every row is right-truncated, the data hardly says how many units fail later."""
    last = data.truncation_ages.max()
    if last == np.inf:
        return ()
    low, high = np.quantile(1 - lives.sf(np.array([last])), [0.05, 0.95])
    note = (
        f"Only units that failed by the age {last:,.6g} were recorded. They may be from "
        f"{low:.0%} to {high:.0%} of all units, which rests on the model's form and on the "
        "prior, and so does every B-life."
    )
    return (note,) if low < 0.9 else ()
