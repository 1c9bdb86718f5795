"""Where a solve may begin, if a state like its target has been solved before."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...reduction.structure import Structure
from ...stabiliser.amplitudes import amplitude_rows, keys_of
from ...stabiliser.counting import qubits_of, state_count
from .spaces import FullSpace

# A run that was cut short may have saved far more terms than a master should hold.
_MOST_STATES_AN_AMPLITUDE = 4


@dataclass(frozen=True, eq=False)
class Start:
    """The states of a decomposition of this or a nearby target, largest first, and its witness.

    Both are only hints: a wrong one costs time and nothing else.
    """

    state_ids: Sequence[int]
    witness: np.ndarray | None = None


class Hint(NamedTuple):
    """A start within one space.

    With `proved_gap`, it is this run's own earlier solution, whose bounds are that far apart, and
    no state overlaps the witness by more than 1.
    """

    keys: np.ndarray
    witness: np.ndarray | None = None
    proved_gap: float | None = None


def hint_for(
    start: Start, proved_gap: float | None, structure: Structure, which: int, space: FullSpace
) -> Hint:
    """A start as one factor sees it. No projection or average here raises a witness's overlaps."""
    size = len(structure.embedding.sources)
    n = qubits_of(size)
    state_ids = [state_id for state_id in start.state_ids if 0 <= state_id < state_count(n)]
    rows = amplitude_rows(n, keys_of(n, state_ids[: _MOST_STATES_AN_AMPLITUDE * size]))
    keys = space.keys(structure.parts(rows, which))
    if start.witness is None or np.shape(start.witness) != (size,):
        return Hint(keys)
    (witness,) = structure.parts(np.array([start.witness]), which)
    overlap = np.vdot(witness, space.vector)
    if not 1e-6 < abs(overlap) < 1e6:
        return Hint(keys)
    witness = witness * np.sign(overlap)
    return Hint(
        keys, space.group.average(witness.real.copy() if space.real else witness), proved_gap
    )
