"""What the data classes share: flat columns that stay read-only, and a cache keyed on them."""

from collections.abc import Callable, Hashable
from functools import lru_cache, update_wrapper
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from explorer.errors import InputError
from explorer.numerics.arrays import Array, frozen, numbers

_Function = TypeVar("_Function", bound=Callable[..., Any])


class FrozenColumns:
    """Keeps the arrays of a copy read-only, which pickle and deepcopy would not."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            is_array = isinstance(value, np.ndarray)
            self.__dict__[name] = frozen(value, value.dtype.type) if is_array else value


def data_cache(maxsize: int) -> Callable[[_Function], _Function]:
    """`functools.lru_cache` for a function that takes data, alone or in a tuple.

    Two files with the same lives are equal, whatever their notes, row numbers and order of columns.
    A plain cache would hand the first one's to the second, in any result that holds the data.
    """

    def decorate(function: _Function) -> _Function:
        @lru_cache(maxsize)
        def kept(_: Hashable, /, *arguments: Any, **named: Any) -> Any:
            return function(*arguments, **named)

        def cached(*arguments: Any, **named: Any) -> Any:
            return kept(_remarks((*arguments, *named.values())), *arguments, **named)

        update_wrapper(cached, function, updated=())
        vars(cached).update(cache_clear=kept.cache_clear, cache_info=kept.cache_info)
        return cast(_Function, cached)

    return decorate


def _remarks(value: object) -> Hashable:
    """What the equality of any data in `value` ignores."""
    if isinstance(value, tuple):
        return tuple(map(_remarks, value))
    if not isinstance(value, FrozenColumns):
        return None
    state = vars(value)
    if state.get("_row_numbers") is not None and "_row_key" not in state:
        # Bytes remember their hash, which a million rows need.
        state["_row_key"] = state["_row_numbers"].tobytes()
    return state["notes"], state.get("_row_key"), tuple(state.get("_covariates", ()))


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
