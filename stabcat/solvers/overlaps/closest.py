"""The stabiliser state closest to a vector, with a proven bound on every other."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from ...reduction.group import Group
from ...reduction.structure import Structure, find_structure
from ...runtime.deadline import Deadline
from ...runtime.workers import Workers
from ...stabiliser.amplitudes import amplitude_rows, keys_of
from ...stabiliser.counting import qubits_of
from .climbing import climb
from .dictionary import DICTIONARY_QUBITS
from .found import Found, UnfinishedSearch
from .products import product_bound
from .search import bound_without_search, search

WIND_DOWN_SECONDS = 1.0
_BOUND_STEP = 0.9
# Smaller searches end sooner than the one for their symmetries.
_SYMMETRIC_QUBITS = 8
# Climbing pays only where a low first floor would cost the search more.
_BEAM_WIDTH = {9: 96, 10: 512}


@dataclass(frozen=True, eq=False)
class Closest:
    """The amplitudes of the best state found, and a proven bound on all squared overlaps.

    If the search is `complete`, the bound is that state's squared overlap or the floor given.
    """

    state: np.ndarray
    search_bound: float
    complete: bool
    structure: dict[str, object]


def closest_state(
    vector: np.ndarray,
    workers: Workers | None = None,
    deadline: Deadline | None = None,
    *,
    floor: float = 0.0,
    report: Callable[[float, float], None] | None = None,
    checkpoints: Path | None = None,
) -> Closest:
    """Search a nonzero vector, using its structure. Overlaps under `floor` are of no interest.

    `report` is told the share done and the best squared overlap so far. A long search resumes
    from the folder `checkpoints`.
    """

    def closest_with(structure: Structure) -> tuple[Closest, bool]:
        """The best product of states, and whether it is shown that no other state is better."""
        scale, factors, complete = abs(structure.scale) ** 2, structure.factors, True
        states, search_bounds = list(factors), [1.0] * len(factors)

        def tell(share: float, found: Found) -> None:
            if report is not None:
                report(share, found.search_bound * scale)

        order = sorted(range(len(factors)), key=lambda at: len(factors[at]))
        for at in order:
            factor, group = factors[at], structure.groups[at]
            best, rest = _first_guess(factor, workers), scale * prod(search_bounds)
            wanted = max(best.search_bound, floor / rest if at == order[-1] else 0.0)
            means: dict[str, Any] = {"group": group, "checkpoints": checkpoints, "report": tell}
            try:
                found = search(factor, wanted, 1, workers, deadline, up_to_symmetry=True, **means)
                search_bounds[at] = found.search_bound
            except UnfinishedSearch as unfinished:
                found, complete = unfinished.found, False
                search_bounds[at] = affordable_bound(
                    factor, found.search_bound, workers, WIND_DOWN_SECONDS, group
                )
            best = best.including(found.keys, found.values)
            states[at] = amplitude_rows(qubits_of(len(factor)), best.keys)[0]
        joint = product_bound(list(factors), search_bounds)
        search_bound = float((np.sqrt(scale * joint) + structure.error) ** 2)
        closest = Closest(structure.join(states), search_bound, complete, structure.describe())
        return closest, joint <= prod(search_bounds) * (1 + 1e-13)

    closest, settled = closest_with(find_structure(vector, symmetric_from=_SYMMETRIC_QUBITS))
    if settled:
        return closest
    whole = find_structure(vector, splits_large=False, symmetric_from=_SYMMETRIC_QUBITS)
    return closest_with(whole)[0]


def _first_guess(unit: np.ndarray, workers: Workers | None) -> Found:
    n, sizes = qubits_of(len(unit)), np.abs(unit) ** 2
    computational = keys_of(n, range(len(unit)))
    best = Found.best_of(computational, sizes, 0.0, 1)
    if n <= DICTIONARY_QUBITS:
        return best
    width = _BEAM_WIDTH.get(n, 8)
    starts = computational[np.argsort(-sizes)[:width]]
    return best.including(*climb(unit, starts, width, 2 * n, workers=workers, limit=1))


def affordable_bound(
    vector: np.ndarray,
    reached: float,
    workers: Workers | None,
    seconds: float,
    group: Group | None = None,
    useless: float = np.inf,
) -> float:
    """The lowest bound on all squared overlaps that can be proved in about that many seconds.

    A search for a high threshold is quick, and proves the threshold if it finds nothing. Some
    state is known to have `reached`, so nothing lower is tried, nor anything from `useless` up.
    """
    # A cluster may still be busy with the tasks that were abandoned.
    threads = workers and workers.local
    with Deadline(seconds) as deadline:
        search_bound = bound_without_search(vector)
        while min(search_bound, useless) > reached:
            threshold = max(reached, _BOUND_STEP * min(search_bound, useless))
            try:
                found = search(
                    vector, threshold, 1, threads, deadline, up_to_symmetry=True, group=group
                )
            except UnfinishedSearch:
                break
            search_bound = found.search_bound
            if len(found):
                break
    return search_bound
