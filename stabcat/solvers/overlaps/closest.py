"""The stabiliser state closest to a vector, with a proven ceiling on every other."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import prod

import numpy as np

from ...runtime.deadline import Deadline
from ...runtime.workers import Workers
from ...stabiliser.amplitudes import amplitude_rows, keys_of
from ...stabiliser.counting import qubits_of
from ..structure import find_structure
from .climbing import climb
from .dictionary import DICTIONARY_QUBITS
from .found import Found, UnfinishedSearch
from .search import search, spectral_ceiling

WIND_DOWN_SECONDS = 1.0
_CEILING_STEP = 0.9
# Climbing pays only where a low first floor would cost the search more.
_BEAM_WIDTH = {9: 96, 10: 512}


@dataclass(frozen=True, eq=False)
class Closest:
    """The amplitudes of the best state found, and a proven bound on all squared overlaps.

    If the search is `complete`, the bound is that state's squared overlap or the floor given.
    """

    state: np.ndarray
    ceiling: float
    complete: bool
    structure: dict[str, object]


def closest_state(
    vector: np.ndarray,
    workers: Workers | None = None,
    deadline: Deadline | None = None,
    *,
    floor: float = 0.0,
    report: Callable[[float, float], None] | None = None,
) -> Closest:
    """Search a nonzero vector, using its structure. Overlaps under `floor` are of no interest.

    `report` is told the share done and the best squared overlap so far.
    """
    structure = find_structure(vector)
    scale, states, ceilings, complete = abs(structure.scale) ** 2, [], [], True

    def tell(share: float, found: Found) -> None:
        if report is not None:
            report(share, found.ceiling * scale)

    for factor in structure.factors:
        best = _first_guess(factor, workers)
        wanted = max(best.ceiling, floor / scale if len(structure.factors) == 1 else 0.0)
        try:
            found = search(factor, wanted, 1, workers, deadline, up_to_symmetry=True, report=tell)
            ceilings.append(found.ceiling)
        except UnfinishedSearch as unfinished:
            found, complete = unfinished.found, False
            ceilings.append(affordable_ceiling(factor, found.ceiling, workers, WIND_DOWN_SECONDS))
        best = best.including(found.keys, found.values)
        states.append(amplitude_rows(qubits_of(len(factor)), best.keys)[0])
    ceiling = (np.sqrt(scale * prod(ceilings)) + structure.error) ** 2
    return Closest(structure.join(states), float(ceiling), complete, structure.describe())


def _first_guess(unit: np.ndarray, workers: Workers | None) -> Found:
    n, sizes = qubits_of(len(unit)), np.abs(unit) ** 2
    computational = keys_of(n, range(len(unit)))
    best = Found.best_of(computational, sizes, 0.0, 1)
    if n <= DICTIONARY_QUBITS:
        return best
    width = _BEAM_WIDTH.get(n, 8)
    starts = computational[np.argsort(-sizes)[:width]]
    return best.including(*climb(unit, starts, width, 2 * n, workers=workers))


def affordable_ceiling(
    vector: np.ndarray, reached: float, workers: Workers | None, seconds: float
) -> float:
    """The lowest bound on all squared overlaps that can be proved in about that many seconds.

    A search for a high threshold is quick, and proves the threshold if it finds nothing. Some
    state is known to have `reached`, so nothing lower is tried.
    """
    # A cluster may still be busy with the tasks that were abandoned.
    threads = workers and workers.local
    ceiling = spectral_ceiling(vector)
    with Deadline(seconds) as deadline:
        while ceiling > reached:
            threshold = max(reached, _CEILING_STEP * ceiling)
            try:
                found = search(vector, threshold, 1, threads, deadline, up_to_symmetry=True)
            except UnfinishedSearch:
                break
            ceiling = found.ceiling
            if len(found):
                break
    return ceiling
