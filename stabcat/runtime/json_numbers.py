"""Complex numbers in JSON, where each is [re, im]."""

from __future__ import annotations

from collections.abc import Iterable


def pair(number: complex) -> list[float]:
    return [float(number.real), float(number.imag)]


def pairs(numbers: Iterable[complex]) -> list[list[float]]:
    return list(map(pair, numbers))
