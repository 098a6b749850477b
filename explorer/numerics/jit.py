"""The one way kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])
_BARE: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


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


def bare_kernel(function: Function) -> Function:
    """A kernel without reference counts, so it must allocate nothing and return no array.

    In a sampler's innermost loop, counting references can cost more than the arithmetic.
    """
    return _compile(function, forceinline=False, **_BARE)


def kernel_part(function: Function) -> Function:
    """A bare kernel compiled only into its callers. Called from Python, it runs as Python."""
    return register_jitable(forceinline=False, **_BARE)(function)


def inlined(function: Function) -> Function:
    """A `kernel_part` that is copied into each caller: faster to run, slower to compile."""
    return register_jitable(forceinline=True, **_BARE)(function)
