"""The error that bad input raises, and the checks that most inputs share."""

import math
from numbers import Real


class InputError(ValueError):
    """Input that cannot be used. The message says what, where, and how to mend it.

    `field` names the argument or setting at fault, so a page can show the message beside it.
    """

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


def finite(value: object, name: str) -> float:
    """Return `value` as a finite float."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} must be a number, not {value!r:.60}.", name)
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError(f"{name} must be a finite number, not {number}.", name)
    return number


def positive(value: object, name: str, *, or_zero: bool = False) -> float:
    """Return `value` as a finite float above zero."""
    number = finite(value, name)
    if number < 0 or (number == 0 and not or_zero):
        bound = "0 or more" if or_zero else "greater than 0"
        raise InputError(f"{name} must be {bound}, not {number:g}.", name)
    return number


def probability(value: object, name: str) -> float:
    """Return `value` as a float strictly between 0 and 1."""
    number = finite(value, name)
    if not 0 < number < 1:
        raise InputError(f"{name} must lie between 0 and 1 (0.9 for 90%), not {number:g}.", name)
    return number


def whole(value: object, name: str, low: int = 0, high: int | None = None) -> int:
    """Return `value` as an int from `low` to `high`."""
    number = finite(value, name)
    if number != int(number) or number < low or (high is not None and number > high):
        span = f"of at least {low:,}" if high is None else f"from {low:,} to {high:,}"
        raise InputError(f"{name} must be a whole number {span}, not {number:g}.", name)
    return value if isinstance(value, int) else int(number)
