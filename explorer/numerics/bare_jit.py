"""Kernels for the innermost loops of samplers."""

from explorer.numerics.jit import Function, _compile


def bare_kernel(function: Function) -> Function:
    """A kernel that allocates nothing and returns no array, so needs no reference counts.

    Counting references to the arrays passed between small kernels can cost more than their
    arithmetic. A bare kernel calls only bare kernels.
    """
    return _compile(function, _nrt=False, forceinline=True)
