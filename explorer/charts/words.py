"""Numbers as a reader wants them: few digits, thousands marked, no 1e+07."""

import math
import re
from collections.abc import Callable

_MOST_DIGITS = 4
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def subscript(index: int) -> str:
    return str(index).translate(_SUBSCRIPTS)


def number(value: float, digits: int = 3, *, trim: bool = False) -> str:
    """`value` to this many significant digits; `trim` drops trailing zeros."""
    if math.isnan(value):
        raise ArithmeticError("A result is not a number.")
    if value < 0:
        return "−" + number(-value, digits, trim=trim)
    if value == 0 or math.isinf(value):
        return "∞" if value else "0"
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    exponent = int(power)
    plain = -4 <= exponent < 7
    if plain:
        mantissa = f"{float(f'{mantissa}e{power}'):,.{max(digits - 1 - exponent, 0)}f}"
    if trim and "." in mantissa:
        mantissa = mantissa.rstrip("0").rstrip(".")
    if plain:
        return mantissa
    ten = "10" + str(exponent).translate(_SUPERSCRIPTS)
    return ten if mantissa == "1" else f"{mantissa}×{ten}"


def percent(share: float, digits: int = 2) -> str:
    """A share as a percentage, with `digits` digits of the nearer of it and its complement."""
    if 0.9 < share < 1 and digits > 1:
        places = digits - 1 - math.floor(math.log10(100 * (1 - share)))
        return f"{100 * share:.{places}f}%" if places <= 5 else "over 99.9999%"
    return "under 0.0001%" if 0 < share < 1e-6 else number(100 * share, digits, trim=True) + "%"


def moment(value: float, digits: int = 3) -> str:
    """A mean or standard deviation, which may not exist."""
    return "does not exist" if math.isinf(value) else number(value, digits)


def amount(value: float, unit: str, digits: int = 3) -> str:
    """'1,240 hours'."""
    return f"{number(value, digits)} {unit}".rstrip()


def between(ends: tuple[float, float], unit: str = "", digits: int = 3) -> str:
    """'810 to 1,790 hours'."""
    return f"{number(ends[0], digits)} to {amount(ends[1], unit, digits)}"


def percent_with_interval(estimate: float, low: float, high: float) -> str:
    """'79% (71% to 86%)', from three shares."""
    return _with_interval(percent, 2, estimate, low, high)


def number_with_interval(estimate: float, low: float, high: float, digits: int = 3) -> str:
    """'1,240 (810 to 1,790)'."""
    return _with_interval(number, digits, estimate, low, high)


def _with_interval(
    write: Callable[[float, int], str], digits: int, estimate: float, low: float, high: float
) -> str:
    """One rounding for all three keeps their order. A digit or two more may part the ends.

    Only a mean can truly lie outside its interval, and then the text says why.
    """

    def alike(one: float, other: float, shown: int) -> bool:
        return len({re.sub(r"\.0+%", "%", write(value, shown)) for value in (one, other)}) == 1

    shown = next((n for n in range(digits, _MOST_DIGITS + 1) if not alike(low, high, n)), digits)
    middle, first, last = (write(value, shown) for value in (estimate, low, high))
    remark = ""
    if not alike(estimate, min(max(estimate, low), high), shown):
        remark = f"; a long tail pulls the mean {'below' if estimate < low else 'above'} this"
    return f"{middle} ({first} to {last}{remark})"


def titled(label: str, unit: str) -> str:
    """'age (hours)'."""
    return f"{label} ({unit})" if unit else label


def plural(count: int, noun: str) -> str:
    """'1 failure', '20 failures'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
