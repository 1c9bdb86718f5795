"""Proving that no stabiliser state exceeds a bound. This is the one step that uses floats.

A search lists the states that come within a margin of the bound, and each is tested exactly.
docs/methods/exact.md compares the margin with the search's rounding.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import gcd, lcm
from typing import NamedTuple

import numpy as np

from ...fields.arrays import ExactArray
from ...fields.cyclotomic import Cyclotomic
from .proof import NotProved
from .states import States, real_if_possible

# As a share of a vector's squared norm, or of a matrix's Frobenius norm.
MARGIN = 1e-9
_SAFE_SIZES = 1e-100, 1e100
_SHORT_BITS = 32


class Request(NamedTuple):
    """For the states whose |<s|array>|^2 or <s|array|s>, or its size, exceeds the floor.

    A real dtype promises that the exact array is real, and then the real states suffice. Bit i of
    `links` promises that exchanging bits i and i + 1 of an index keeps the exact array, and then
    one state of each orbit suffices.
    """

    array: np.ndarray
    floor: float
    both_signs: bool
    links: int


# Yields amplitudes, a state a row. It must raise NotProved if it stops short of the last state.
Listing = Callable[[Request], Iterable[np.ndarray]]


def states_beyond(
    array: ExactArray, bound: Cyclotomic, listing: Listing, *, both_signs: bool = False
) -> np.ndarray | None:
    """Some states that exceed the bound exactly, the worst first, or None if there is none."""
    if array.codes.ndim == 1:
        array, factor = real_if_possible(array)
        bound = bound / factor.squared_size()
    if not _SAFE_SIZES[0] < np.abs(array.floats).max() < _SAFE_SIZES[1]:
        raise NotProved("The exact entries are too large or too small for a search in floats.")
    margin = MARGIN * _scale(array.floats)
    # Where no state can exceed the bound only slightly, the ties need not be listed.
    ties_are_safe = _least_excess(array, bound) > 2 * margin
    floor = float(bound) + (margin if ties_are_safe else -margin)
    for rows in listing(Request(array.floats, floor, both_signs, exchange_links(array))):
        values = States(rows).values(array)
        if both_signs:
            values = values.map(lambda value: value * value.sign())
        excesses = values.map(lambda value: value - bound)
        if (beyond := excesses.where(lambda excess: excess.sign() > 0)).any():
            return rows[beyond][np.argsort(-excesses[beyond].floats, kind="stable")]
    return None


def exchange_links(array: ExactArray) -> int:
    n, links = len(array).bit_length() - 1, 0
    tensor = array.codes.reshape((2,) * n * array.codes.ndim)
    for bit in range(n - 1):
        moved = tensor
        for last in range(n - 1 - bit, tensor.ndim, n):
            moved = moved.swapaxes(last - 1, last)
        links |= np.array_equal(moved, tensor) << bit
    return links


def _scale(floats: np.ndarray) -> float:
    """At least the size of any state's value."""
    return float(np.linalg.norm(floats)) ** (2 if floats.ndim == 1 else 1)


def _least_excess(array: ExactArray, bound: Cyclotomic) -> float:
    """How close a state's value can come to the bound, or its negative, without being equal.

    Times q, the difference is an algebraic integer, whose conjugates multiply to at least 1.
    """
    if max(value.bits for value in (bound, *array.values)) > _SHORT_BITS:
        return 0.0
    power = 2 if array.codes.ndim == 1 else 1
    q = lcm(array.denominator**power * len(array), bound.denominator)
    if q.bit_length() > _SHORT_BITS:
        return 0.0
    order, least = lcm(array.order, bound.order), 1 / q
    seen = {(bound, *array.values)}
    # These keep i, and so the states. The others are their complex conjugates.
    for k in (k for k in range(5, order, 4) if gcd(k, order) == 1):
        images = tuple(value.galois_image(k) for value in (bound, *array.values))
        if images not in seen:
            seen.add(images)
            floats = np.array([complex(image) for image in images])
            least /= q * (_scale(floats[1:][array.codes]) + abs(floats[0]))
    return least
