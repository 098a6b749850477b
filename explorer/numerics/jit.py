"""The one way kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:
        # numba found no writable cache folder, beside the source or in the user's home.
        return numba.njit(**options)(function)


def kernel(function: Function) -> Function:
    """Compile on first use, cached on disk, without the GIL."""
    return _compile(function)


def vector_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered, so they vectorise. Infinities still work."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz"})
