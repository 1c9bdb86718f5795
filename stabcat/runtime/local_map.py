"""Splitting work of a few milliseconds among threads. A trip to a cluster would take longer."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from .workers import Workers

Outcome = TypeVar("Outcome")


def map_slices(
    function: Callable[[slice], Outcome], count: int, most_slices: int, workers: Workers | None
) -> list[Outcome]:
    """Call `function` on slices that cover `count` items, one for each local thread in use."""
    slices = 1 if workers is None else min(most_slices, workers.local.slots)
    if workers is None or slices < 2:
        return [function(slice(0, count))]
    first, *others = (slice(count * i // slices, count * (i + 1) // slices) for i in range(slices))
    running = [workers.local.executor.submit(function, other) for other in others]
    return [function(first), *(future.result() for future in running)]
