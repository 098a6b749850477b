"""Array types and the small array helpers that every part uses."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from explorer.errors import InputError

Array: TypeAlias = NDArray[Any]


def frozen(values: ArrayLike, dtype: type = float) -> Array:
    """A read-only copy."""
    array: Array = np.array(values, dtype=dtype, order="C")
    array.flags.writeable = False
    return array


def read_only(array: Array) -> Array:
    """A view that cannot be written to."""
    view = array.view()
    view.flags.writeable = False
    return view


def numbers(values: ArrayLike, name: str) -> Array:
    """`values` as a float array without NaN."""
    try:
        given = np.asarray(values)
        array = given if given.dtype.kind in "mMc" else given.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold only numbers.", name) from None
    if array.dtype.kind == "c":
        raise InputError(f"{name} must hold only real numbers.", name)
    if array.dtype.kind != "f":
        # NumPy would count them in its own unit, often nanoseconds, and dates from 1970.
        raise InputError(
            f"{name} holds dates or durations. Give ages as numbers, such as "
            "(end - start) / np.timedelta64(1, 'D') for days.",
            name,
        )
    if isinstance(values, np.ma.MaskedArray):
        array = np.where(np.ma.getmaskarray(values), np.nan, array)
    if np.isnan(array).any():
        place = f" (entry {np.argmax(np.isnan(array)) + 1})" if array.ndim else ""
        raise InputError(f"{name} has a missing value{place}; fill it in or remove it.", name)
    return array


def elementwise(function: Callable[[Array], Array], values: ArrayLike, name: str) -> Any:
    """Apply a function of flat arrays to any shape; a scalar gives a float."""
    array = numbers(values, name)
    result = function(array.flatten())
    return float(result[0]) if array.ndim == 0 else result.reshape(array.shape)


def log_sum_exp(logs: Array, axis: int | None = None) -> Any:
    """log Σ exp(logs), at a tenth of the call overhead of SciPy's."""
    if axis is None and math.isfinite(largest := np.asarray(logs).max()):
        return largest + math.log(np.exp(logs - largest).sum())
    top = np.max(logs, axis=axis, keepdims=True)
    top = np.where(np.isfinite(top), top, 0.0)
    with np.errstate(divide="ignore"):
        return np.log(np.exp(logs - top).sum(axis=axis)) + np.squeeze(top, axis=axis)


def normalised(logs: Array) -> Array:
    """Weights that sum to one, from their logs."""
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()


def safe_log(values: ArrayLike) -> Array:
    """log, with -inf at and below zero and no warning."""
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(values, 0.0))


def safe_exp(values: ArrayLike) -> Array:
    """exp, with inf past the largest float and no warning."""
    with np.errstate(over="ignore"):
        return np.exp(values)
