"""Finding states of large overlap cheaply, by walking between nearest neighbours.

Nothing here is exhaustive, so nothing that is proved rests on it.
"""

from __future__ import annotations

import numpy as np

from ...reduction.group import generic_rows
from ...runtime.deadline import Deadline
from ...runtime.local_map import map_slices
from ...runtime.workers import Workers
from ...stabiliser.counting import qubits_of
from .neighbours import best_moves, moved_keys, overlap_table, state_names

_AMPLITUDES_WORTH_A_THREAD = 1 << 15
_WAITING = 6  # beams


def climb(
    vector: np.ndarray,
    starts: np.ndarray,
    width: int,
    steps: int,
    floor: float = 0.0,
    workers: Workers | None = None,
    *,
    neighbours: int = 3,
    limit: int | None = None,
    probe: np.ndarray | None = None,
    deadline: Deadline | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The keys and squared overlaps of the new states met by a beam search, best first.

    It expands `starts`, and then `steps - 1` times the `width` best states not yet expanded,
    each into its best `neighbours`. Given the `probe` of a group that fixes the vector, it meets
    each orbit once.
    """
    probe = generic_rows(1, len(vector), real=False)[0] if probe is None else probe
    table, beam = overlap_table(vector, probe), np.array(starts)
    seen = np.sort(state_names(table, beam))
    moves, values, waiting = np.empty((0, 4), np.int64), np.empty(0), np.empty(0, np.int64)
    for step in range(steps):
        if step:
            waiting = waiting[np.argsort(-values[waiting])][: width * min(steps - step, _WAITING)]
            beam, waiting = _keys(len(vector), moves[waiting[:width]], workers), waiting[width:]
        if not len(beam) or (step and deadline is not None and deadline.expired):
            break
        met, met_values = _expand(table, beam, floor, neighbours, workers)
        names, first = np.unique(met[:, 3], return_index=True)
        places = np.searchsorted(seen, names)
        new = seen.take(places, mode="clip") != names
        seen, first = np.insert(seen, places[new], names[new]), first[new]
        waiting = np.concatenate([waiting, len(values) + np.arange(len(first))])
        moves = np.concatenate([moves, met[first]])
        values = np.concatenate([values, met_values[first]])
    best = np.argsort(-values)[:limit]
    return _keys(len(vector), moves[best], workers), values[best]


def _expand(
    table: np.ndarray, beam: np.ndarray, floor: float, neighbours: int, workers: Workers | None
) -> tuple[np.ndarray, np.ndarray]:
    def expand(share: slice) -> tuple[np.ndarray, np.ndarray]:
        return best_moves(table, beam[share], floor, neighbours)

    most = len(beam) * (len(table) // 4) // _AMPLITUDES_WORTH_A_THREAD
    moves, values = zip(*map_slices(expand, len(beam), most, workers), strict=True)
    return np.concatenate(moves), np.concatenate(values)


def _keys(size: int, moves: np.ndarray, workers: Workers | None) -> np.ndarray:
    def identify(share: slice) -> np.ndarray:
        return moved_keys(qubits_of(size), moves[share])

    most = len(moves) * size // _AMPLITUDES_WORTH_A_THREAD
    return np.concatenate(map_slices(identify, len(moves), most, workers))
