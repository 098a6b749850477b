"""Checks on the input that both models take."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from explorer.data.paired import PairedData
from explorer.errors import InputError, whole
from explorer.models.priors import Gamma
from explorer.numerics.arrays import Array, numbers

MAX_SIMULATED = 10**7
LEAST_RATE_SHAPE = 0.05


def sample_size(size: object) -> int:
    return whole(size, "size", 0, MAX_SIMULATED)


def ages(x: ArrayLike, y: ArrayLike, *, above_zero: bool = False) -> tuple[Array, Array]:
    """Two components' times, broadcast together."""
    both = {"x": numbers(x, "x"), "y": numbers(y, "y")}
    for name, times in both.items():
        if ((times <= 0 if above_zero else times < 0) | (times == np.inf)).any():
            bound = "above 0" if above_zero else "0 or more"
            raise InputError(f"{name} must hold finite times, {bound}.", name)
    try:
        first, second = np.broadcast_arrays(*both.values())
    except ValueError:
        raise InputError("x and y must have shapes that broadcast together.", "y") from None
    return first, second


def unseen_cautions(data: PairedData) -> list[str]:
    """A warning if one of the components never failed."""
    seen = zip(data.labels, (data.x_failed, data.y_failed), strict=True)
    names = [label for label, failed in seen if not failed.any()]
    advice = "Test for longer, or rely only on the lower limit of its life."
    return [f"No failure of {' or '.join(names)} was seen: the prior decides it. {advice}"] * bool(
        names
    )


def three_gammas(rates: object, *, proper: bool) -> tuple[Gamma, ...]:
    listed = tuple(rates) if isinstance(rates, Iterable) else ()
    if len(listed) != 3 or not all(isinstance(p, Gamma) and p.shift == 0 for p in listed):
        raise InputError("rates must be a list of three Gamma priors without a shift.", "rates")
    for m, prior in enumerate(listed, 1):
        if prior.a < LEAST_RATE_SHAPE or (proper and not prior.proper):
            raise InputError(
                f"The prior of lambda{m} needs a shape of {LEAST_RATE_SHAPE} or more and a rate "
                "above 0. The likelihood stays positive as a rate goes to 0, so a vaguer prior "
                "puts the whole posterior there. The model's default(data) is a weak prior.",
                "rates",
            )
    return listed
