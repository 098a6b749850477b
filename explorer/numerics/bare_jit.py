"""Kernels for the innermost loops of samplers.

Counting references to the arrays that small kernels pass to each other can cost more than their
arithmetic. These kernels do without, so they must allocate nothing and return no array.
"""

from typing import Any

from numba.extending import register_jitable

from explorer.numerics.jit import Function, _compile

_BARE: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


def bare_kernel(function: Function) -> Function:
    """As `kernel`, without reference counts."""
    return _compile(function, forceinline=False, **_BARE)


def kernel_part(function: Function) -> Function:
    """Compiled only into the kernels that call it. Called from Python, it runs as Python."""
    return register_jitable(forceinline=False, **_BARE)(function)


def inlined(function: Function) -> Function:
    """A `kernel_part` that is copied into each caller: faster to run, slower to compile."""
    return register_jitable(forceinline=True, **_BARE)(function)
