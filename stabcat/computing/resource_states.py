"""How many copies of a resource state it takes to reach a measure's value."""

from __future__ import annotations

from collections.abc import Callable
from operator import add, mul
from typing import NamedTuple

from ..quantities.measures import MEASURES

# By the name of the state.
QUBITS = {"t": 1, "ccz": 3}


class Needed(NamedTuple):
    """So many `copies`, because the measure of one fewer is at most `short`."""

    copies: int
    short: float | None


def copies_needed(
    lower: float,
    measure: str,
    resource: str,
    upper_bound: Callable[[str, int], float],
    proved: int = 0,
) -> Needed:
    """The fewest copies that are not proved to fall short of `lower`.

    `upper_bound(resource, k)` bounds the measure of k copies, and is infinite if time has run out.
    It is asked only while that could raise the count. The largest case takes seconds, so it must
    also be able to pass the count that another measure has `proved`.

    >>> copies_needed(4, "nullity", "ccz", lambda *_: 3)
    Needed(copies=2, short=3)
    """
    # For states this small, only the robustness of a product is less than its parts' imply.
    reach = MEASURES[measure].pure // QUBITS[resource] if measure == "robustness" else 1
    solved = [upper_bound(resource, 1)]
    while True:
        needed, unsolved = _fewest(lower, measure, solved), reach - len(solved)
        # More copies have no smaller a measure.
        at_best = _fewest(lower, measure, solved + solved[-1:] * unsolved).copies
        is_largest = (len(solved) + 1) * QUBITS[resource] == MEASURES[measure].pure
        if at_best <= max(needed.copies, proved * is_largest):
            return needed
        solved.append(upper_bound(resource, len(solved) + 1))


def _fewest(lower: float, measure: str, solved: list[float]) -> Needed:
    """A product's measure is at most the product of its parts', or for the nullity their sum."""
    is_whole = measure == "nullity"
    combined = add if is_whole else mul
    uppers: list[float] = [0 if is_whole else 1.0]
    while uppers[-1] < lower:
        k = len(uppers)
        splits = [combined(uppers[part], uppers[k - part]) for part in range(1, k)]
        uppers.append(min(splits + solved[k - 1 : k]))
    return Needed(len(uppers) - 1, uppers[-2] if len(uppers) > 1 else None)
