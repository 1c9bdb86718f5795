"""Walking among exact decompositions by dependent triples: merge, exchange and split.

Rows are units, as in terms.py. No move changes the sum of the terms.
"""

from __future__ import annotations

import numpy as np

from ...runtime.compiling import inner_kernel, kernel
from ...runtime.complex_vectors import add_multiple, inner, squared
from ...stabiliser.amplitudes import POWERS_OF_I, identify
from ...stabiliser.bits import parity
from .terms import NEGLIGIBLE, to_units


@kernel
def third_states(s: np.ndarray, t: np.ndarray, ratios: np.ndarray) -> int:
    """How many more stabiliser states two span (0, 1 or 4); each is s + ratios[k] t, rescaled.

    Returns -1 if the two are one state.
    """
    size, other_size, overlap = inner(s, s).real, inner(t, t).real, inner(s, t)
    if overlap == 0:
        if size != other_size or identify(s)[0] != identify(t)[0]:
            return 0
        for turn in range(4):
            ratios[turn] = POWERS_OF_I[turn]
        return 4
    closeness = squared(overlap) / (size * other_size)
    aligned = overlap.conjugate() * (size / squared(overlap))  # aligned t is s plus an orthogonal
    if closeness == 0.25:
        ratios[0] = -0.5 * aligned
        return 1
    if closeness == 0.5:
        ratios[0], ratios[1] = -aligned, -0.5 * aligned
        ratios[2], ratios[3] = (-0.5 + 0.5j) * aligned, (-0.5 - 0.5j) * aligned
        return 4
    return -1 if closeness == 1 else 0


@inner_kernel
def _add_row(rows: np.ndarray, coefficients: np.ndarray, i: int, ratio: complex, j: int) -> None:
    """Add a multiple of row j to row i, and keep the sum of the terms as it was."""
    coefficients[j] -= ratio * coefficients[i]
    add_multiple(rows[i], ratio, rows[j])
    coefficients[i] *= to_units(rows[i])


@kernel
def _split(
    rows: np.ndarray, coefficients: np.ndarray, count: int, random: np.random.Generator
) -> bool:
    """Write a random term as the sum of two neighbours, of which one becomes row `count`."""
    dimension = rows.shape[1]
    term = int(random.random() * count)
    x, z = int(random.random() * dimension), int(random.random() * dimension)
    for index in range(dimension):
        rows[count, index ^ x] = rows[term, index] * (1 - 2 * parity(z & index))
    if inner(rows[term], rows[count]) != 0:
        return False
    to_units(rows[count])
    coefficients[count] = 0
    _add_row(rows, coefficients, term, POWERS_OF_I[int(random.random() * 4)], count)
    return True


@inner_kernel
def _remove(rows: np.ndarray, coefficients: np.ndarray, count: int, term: int) -> int:
    for index in range(rows.shape[1]):
        rows[term, index] = rows[count - 1, index]
    coefficients[term] = coefficients[count - 1]
    return count - 1


@kernel
def walk(
    rows: np.ndarray,
    coefficients: np.ndarray,
    steps: int,
    random: np.random.Generator,
    stop: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The shortest decomposition met in so many steps, each of which looks at one pair of terms.

    A pair merges whenever it can. Exchanges start only once merges have dried up, since they
    scatter the pairs that would merge, and a split follows when exchanges have led nowhere.
    """
    best_rows, best_coefficients = rows.copy(), coefficients.copy()
    count = len(rows)
    rows = np.concatenate((rows, rows[:1]))  # room for a split
    coefficients = np.concatenate((coefficients, coefficients[:1]))
    ratios = np.empty(4, np.complex128)
    idle = 0
    for _ in range(steps):
        if count < 2 or stop[0]:
            break
        idle += 1
        if idle % (8 * count * count) == 0 and count == len(best_rows):
            count += _split(rows, coefficients, count, random)
        i = int(random.random() * count)
        j = (i + 1 + int(random.random() * (count - 1))) % count
        thirds = third_states(rows[i], rows[j], ratios)
        if thirds < 0:
            coefficients[i] += coefficients[j]
            coefficients[j] = 0
        elif thirds > 0:
            choice = int(random.random() * thirds) if idle > count * count else -1
            for third in range(thirds):
                if squared(coefficients[j] - ratios[third] * coefficients[i]) < NEGLIGIBLE**2:
                    choice = third
            if choice >= 0:
                _add_row(rows, coefficients, i, ratios[choice], j)
        for term in (max(i, j), min(i, j)):
            if squared(coefficients[term]) < NEGLIGIBLE**2:
                count = _remove(rows, coefficients, count, term)
        if count < len(best_rows):
            best_rows, best_coefficients = rows[:count].copy(), coefficients[:count].copy()
            idle = 0
    return best_rows, best_coefficients
