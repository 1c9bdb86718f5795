"""The stabiliser state on which a Hermitian matrix is largest, with a proven bound on all."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ...reduction.embedding import Embedding
from ...reduction.paulis import half_of
from ...runtime.deadline import Deadline
from ...runtime.workers import Workers
from ...stabiliser.amplitudes import amplitude_rows, identify_rows, ids_of, keys_of
from ...stabiliser.counting import qubits_of
from ...stabiliser.pauli_action import anticommute
from ...stabiliser.pauli_vector import matrix_of, pauli_vector, y_counts
from ..overlaps.found import Found, UnfinishedSearch
from .cells import LAST_QUBITS
from .climbing import climb
from .screens import spread_of, tie_of
from .search import price
from .structure import Tidied, tidy

WIND_DOWN_SECONDS = 1.0
_BOUND_STEP = 0.1
# On fewer qubits a pass soon finds a good floor for itself.
_BEAM_WIDTH = {8: 32, 9: 12, 10: 4}


@dataclass(frozen=True, eq=False)
class Extreme:
    """The best state found, its value, and a proven bound on the values of all states.

    If the search is `complete`, the bound is that value or the floor given, to rounding.
    """

    state_id: int
    value: float
    search_bound: float
    complete: bool
    structure: dict[str, object]


@dataclass(frozen=True, eq=False)
class _Block:
    """The matrix within a chain of eigenspaces. `error` counts all the tidying on the way."""

    tidied: Tidied
    n: int
    embedding: Embedding
    error: float


def extreme_state(
    matrix: np.ndarray,
    workers: Workers | None = None,
    deadline: Deadline | None = None,
    *,
    both_signs: bool,
    floor: float = 0.0,
    report: Callable[[float, float], None] | None = None,
) -> Extreme:
    """The largest <s|matrix|s>, or size of it. Values under `floor` are of no interest.

    `report` is told the share done and the best value so far.

    >>> round(extreme_state(np.array([[1, 3j], [-3j, -2]]), both_signs=True).value, 9)
    3.5
    """
    n, blocks = qubits_of(len(matrix)), list(_blocks(matrix, Embedding.identity(len(matrix)), 0.0))
    value, state, search_bound, unfinished = -np.inf, np.empty(0), floor, []
    for done, block in enumerate(blocks):

        def tell(share: float, found: Found, done: int = done, value: float = value) -> None:
            if report is not None:
                report((done + share) / len(blocks), max(value, found.search_bound))

        best = _first_guess(block.tidied, both_signs, workers, deadline)
        wanted = max(floor, value, best.search_bound)
        try:
            found = _price(block.tidied, wanted, both_signs, workers, deadline, tell)
            search_bound = max(search_bound, found.search_bound + block.error)
        except UnfinishedSearch as cut_short:
            found = cut_short.found
            unfinished.append(block)
        best = best.including(found.keys, found.values)
        if best.search_bound > value:
            value, state = (
                best.search_bound,
                block.embedding.lift(amplitude_rows(block.n, best.keys)),
            )
    if unfinished:
        with Deadline(WIND_DOWN_SECONDS) as wind_down:
            for block in unfinished:
                reached = max(search_bound, value)
                bound = _affordable_bound(block.tidied, reached, both_signs, workers, wind_down)
                search_bound = max(search_bound, bound + block.error)

    key = identify_rows(np.ascontiguousarray(state))
    value = float(np.vdot(state[0], matrix @ state[0]).real)
    value = abs(value) if both_signs else value
    structure: dict[str, object] = {
        "real": all(block.tidied.real for block in blocks),
        "symmetric": all(block.tidied.symmetric for block in blocks),
        "qubits": max(block.n for block in blocks),
        "blocks": len(blocks),
    }
    return Extreme(
        ids_of(n, key)[0], value, float(max(search_bound, value)), not unfinished, structure
    )


def _blocks(matrix: np.ndarray, embedding: Embedding, error: float) -> Iterator[_Block]:
    """Split along Paulis that commute with the matrix.

    A state's value is then a mean of those of its two projections, which are stabiliser states.
    """
    n, tidied = qubits_of(len(matrix)), tidy(pauli_vector(matrix) / len(matrix))
    error += tidied.error + 2 * tie_of(tidied.weights)
    # Permutations save more than a single Pauli does.
    if n <= LAST_QUBITS or len(tidied.commuting) <= tidied.symmetric:
        yield _Block(tidied, n, embedding, error)
        return
    pauli = int(tidied.commuting[np.argmin(y_counts(n)[tidied.commuting] & 1)])
    # Another that anticommutes with it takes one eigenspace to the other, and keeps the values.
    alike = any(anticommute(n, pauli, other) for other in tidied.commuting.tolist())
    matrix = matrix_of(tidied.weights * len(matrix))
    for sign in (1,) if alike else (1, -1):
        inner, half = half_of(matrix, pauli, sign)
        yield from _blocks(half, embedding.after(inner), error)


def _price(
    tidied: Tidied,
    floor: float,
    both_signs: bool,
    workers: Workers | None,
    deadline: Deadline | None,
    report: Callable[[float, Found], None] | None = None,
) -> Found:
    """Real states suffice for a real matrix: (a + ib) / sqrt(2) has the mean value of a and b."""
    kinds = {"both_signs": both_signs, "real": tidied.real, "symmetric": tidied.symmetric}
    return price(tidied.weights, floor, 1, workers, deadline, report=report, **kinds)


def _first_guess(
    tidied: Tidied, both_signs: bool, workers: Workers | None, deadline: Deadline | None
) -> Found:
    diagonal = matrix_of(tidied.weights).diagonal().real
    n, values = qubits_of(len(diagonal)), len(diagonal) * diagonal
    values = np.abs(values) if both_signs else values
    computational = keys_of(n, range(len(values)))
    best = Found.best_of(computational, values, -np.inf, 1)
    if n not in _BEAM_WIDTH or (deadline is not None and deadline.expired):
        return best
    kinds = {"both_signs": both_signs, "real": tidied.real}
    met = climb(
        tidied.weights, best.keys, _BEAM_WIDTH[n], 2 * n, best.search_bound, workers, **kinds
    )
    return best.including(*met)


def _affordable_bound(
    tidied: Tidied, reached: float, both_signs: bool, workers: Workers | None, deadline: Deadline
) -> float:
    """The lowest bound that can be proved by the deadline, or `reached` if that is one.

    A pass for a high floor is quick, and proves that floor if it finds nothing.
    """
    weights = tidied.weights
    eigenvalues = np.linalg.eigvalsh(matrix_of(weights)) * np.sqrt(len(weights))
    mean = abs(weights[0]) if both_signs else weights[0]
    largest = np.abs(eigenvalues).max() if both_signs else eigenvalues.max()
    search_bound = float(min(largest, mean + spread_of(weights)))
    while search_bound > reached:
        floor = max(reached, search_bound - _BOUND_STEP * (search_bound - mean) - tie_of(weights))
        try:
            # A cluster may still be busy with the tasks that were abandoned.
            found = _price(tidied, floor, both_signs, workers and workers.local, deadline)
        except UnfinishedSearch:
            break
        search_bound = found.search_bound
        if len(found):
            break
    return search_bound
