"""The bounds on a line of progress."""

from __future__ import annotations

from decimal import ROUND_CEILING, ROUND_FLOOR, Context


def between(lower: float, upper: float) -> str:
    """Rounded outwards, so that what is shown is still proved.

    >>> between(1.23456789, 2.00000001)
    'between 1.2345678 and 2.0000001'
    """
    return f"between {_rounded(lower, ROUND_FLOOR)} and {_rounded(upper, ROUND_CEILING)}"


def _rounded(bound: float, direction: str) -> str:
    return f"{float(Context(8, direction).create_decimal(bound)):.8g}"
