"""Finding states of large overlap cheaply, by walking between nearest neighbours.

The nearest neighbours of s are (s + i^t P s) / sqrt(2), for the Paulis P that move it. Nothing
here is exhaustive, so nothing that is proved rests on it.
"""

from __future__ import annotations

import numpy as np

from ...runtime.compiling import inner_kernel, kernel
from ...runtime.local_map import map_slices
from ...runtime.workers import Workers
from ...stabiliser.amplitudes import POWERS_OF_I, fill_support, identify
from ...stabiliser.bits import leading_bit, popcount
from .found import first_occurrences

_NEIGHBOURS_KEPT = 3
_AMPLITUDES_WORTH_A_THREAD = 1 << 14


@inner_kernel
def _transform(values: np.ndarray, bits: int) -> None:
    """The Walsh-Hadamard transform over the low bits of the index."""
    for bit in range(bits):
        half = np.uint64(1 << bit)
        for start in range(0, len(values), 2 << bit):
            for step in range(1 << bit):
                at = np.uint64(start + step)
                low, high = values[at], values[at + half]
                values[at], values[at + half] = low + high, low - high


@kernel
def best_neighbours(
    vector: np.ndarray, keys: np.ndarray, floor: float, kept: int
) -> tuple[np.ndarray, np.ndarray]:
    """The keys and squared overlaps of each state's `kept` best neighbours above the floor.

    The neighbours of a real state that are best for a real vector are real.
    """
    size = len(vector)
    n = leading_bit(size)
    found_keys, found_values = np.empty((kept * len(keys), 2), np.int64), np.empty(kept * len(keys))
    q, p = np.empty(n, np.int64), np.empty(n, np.int64)
    support, turns = np.empty(size, np.int64), np.empty(size, np.int64)
    shifts, gains = np.zeros(size, np.int64), np.empty(size)
    overlaps, neighbour = np.empty(size, np.complex128), np.empty(size, np.complex128)
    count = 0
    for state in range(len(keys)):
        k = fill_support(n, keys[state, 0], keys[state, 1], q, p, support, turns)
        free = size - 1
        for row in range(k):
            free ^= 1 << leading_bit(q[row])
        # Entry coset * 2^k + z: the overlap with the state shifted to that coset and signed by z.
        for coset in range(size >> k):
            if coset:
                shifts[coset] = (shifts[coset - 1] - free) & free
            for y in range(1 << k):
                amplitude = vector[support[y] ^ shifts[coset]]
                overlaps[coset << k | y] = amplitude * POWERS_OF_I[-turns[y] & 3]
        _transform(overlaps, k)
        own = overlaps[0].conjugate()
        for move in range(size):
            other = overlaps[move]
            cross = other * own
            gains[move] = (other.real**2 + other.imag**2) / 2 + max(
                abs(cross.real), abs(cross.imag)
            )
        gains[0] = -np.inf
        for _ in range(kept):
            move = 0
            for other_move in range(size):
                move = other_move if gains[other_move] > gains[move] else move
            value = (gains[move] + (own.real**2 + own.imag**2) / 2) / (1 << k)
            if value <= floor:
                break
            gains[move], cross = -np.inf, overlaps[move] * own
            if abs(cross.real) >= abs(cross.imag):
                turn = 0 if cross.real >= 0 else 2
            else:
                turn = 1 if cross.imag > 0 else 3
            neighbour[:] = 0
            for y in range(1 << k):
                neighbour[support[y]] += POWERS_OF_I[turns[y] & 3]
                moved = turns[y] + turn + 2 * popcount(y & move)
                neighbour[support[y] ^ shifts[move >> k]] += POWERS_OF_I[moved & 3]
            found_keys[count, 0], found_keys[count, 1] = identify(neighbour)
            found_values[count] = value
            count += 1
    return found_keys[:count], found_values[:count]


def climb(
    vector: np.ndarray,
    starts: np.ndarray,
    width: int,
    steps: int,
    floor: float = 0.0,
    workers: Workers | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The keys and squared overlaps of the new states met by a beam search, best first.

    It expands `starts`, and then `steps - 1` times the `width` best states not yet expanded.
    """
    vector = np.array(vector, np.complex128)
    keys, values = np.array(starts), np.full(len(starts), -1.0)
    waiting = np.zeros(len(starts), bool)
    beam = keys
    for _ in range(steps):
        met_keys, met_values = _expand(vector, beam, floor, workers)
        keys, values = np.concatenate([keys, met_keys]), np.concatenate([values, met_values])
        waiting = np.concatenate([waiting, np.ones(len(met_keys), bool)])
        order = first_occurrences(keys)
        order = order[np.argsort(-values[order], kind="stable")]
        keys, values, waiting = keys[order], values[order], waiting[order]
        chosen = np.flatnonzero(waiting)[:width]
        if not len(chosen):
            break
        beam, waiting[chosen] = keys[chosen], False
    return keys[values >= 0], values[values >= 0]


def _expand(
    vector: np.ndarray, beam: np.ndarray, floor: float, workers: Workers | None
) -> tuple[np.ndarray, np.ndarray]:
    def expand(share: slice) -> tuple[np.ndarray, np.ndarray]:
        return best_neighbours(vector, beam[share], floor, _NEIGHBOURS_KEPT)

    most = len(beam) * len(vector) // _AMPLITUDES_WORTH_A_THREAD
    keys, values = zip(*map_slices(expand, len(beam), most, workers), strict=True)
    return np.concatenate(keys), np.concatenate(values)
