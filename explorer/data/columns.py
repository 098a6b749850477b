"""What the data classes share: flat columns of numbers that stay read-only."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.errors import InputError
from explorer.numerics.arrays import Array, frozen, numbers


class FrozenColumns:
    """Keeps the arrays of a copy read-only, which pickle and deepcopy would not."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            is_array = isinstance(value, np.ndarray)
            self.__dict__[name] = frozen(value, value.dtype.type) if is_array else value


def column(values: ArrayLike, name: str) -> Array:
    """`values` as a flat float array."""
    flat = np.atleast_1d(numbers(values, name))
    if flat.ndim != 1:
        raise InputError(f"{name} must be a flat list of numbers.", name)
    return flat


def time_column(values: ArrayLike, name: str, *, or_zero: bool = True) -> Array:
    """A column of finite times. Other libraries take flags where LifeData takes suspensions."""
    times = column(values, name)
    if times.size and np.asarray(values).dtype == bool:
        raise InputError(
            f"{name} holds True and False, not times. Split the times by such flags, as in "
            "LifeData(failures=times[failed], suspensions=times[~failed]).",
            name,
        )
    if (bad := np.flatnonzero((times < 0 if or_zero else times <= 0) | (times == np.inf))).size:
        problem = f"{name} has {times[bad[0]]:g} as entry {bad[0] + 1}"
        bound = "not negative" if or_zero else "greater than 0"
        raise InputError(f"{problem}; times must be finite and {bound}.", name)
    return times
