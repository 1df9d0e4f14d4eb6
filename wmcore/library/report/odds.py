"""A bound on a chance, in words and in figures, for the screen and the PDF alike.

A bound is only ever rounded up, so what is said stays true.
"""

import math
from decimal import ROUND_CEILING, Context, Decimal

_LARGE_NUMBERS = ((10**12, " trillion"), (10**9, " billion"), (10**6, " million"), (1, ""))
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_TWO_DIGITS_UP = Context(prec=2, rounding=ROUND_CEILING)


def stated(chance: float) -> str:
    """Give a bound in both ways, such as "at most one in 3 million (3.1×10⁻⁷)"."""
    return f"{in_words(chance)} ({in_figures(chance)})"


def in_words(chance: float) -> str:
    """Put a bound into words, such as "at most one in 3 million"."""
    if chance < 1e-12:
        return "less than one in a trillion"
    if chance > 0.5:
        return f"at most {math.ceil(100 * _as_written(chance))}%"
    cases = int(1 / _as_written(chance))
    unit, name = next(each for each in _LARGE_NUMBERS if cases >= each[0])
    digits = str(cases // unit)
    return f"at most one in {int(digits[0].ljust(len(digits), '0')):,}{name}"


def in_figures(chance: float) -> str:
    """Round a bound up to two digits."""
    return two_digits(float(_TWO_DIGITS_UP.plus(_as_written(chance))))


def two_digits(value: float) -> str:
    """Write a probability with its nearest two digits, such as 0.25 or 3.1×10⁻⁹."""
    if value < 1e-99:
        return "under 10⁻⁹⁹"
    if value >= 0.001:
        return f"{value:.2g}"
    digits, exponent = f"{value:.1e}".split("e")
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
    return power if digits == "1.0" else f"{digits}×{power}"


def _as_written(chance: float) -> Decimal:
    """The float nearest to 0.1 is a little more, and must not be rounded up to 0.11."""
    return Decimal(str(chance))
