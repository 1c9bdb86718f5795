"""The splitting lemma of de Silva, Yin and Strelchuk (arXiv:2311.17384, Theorem 2)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..errors import InputError
from .amplitudes import first_support, step_phase
from .pauli import Pauli
from .state import StabiliserState, paulis_of, stabilised_by


class Triple(NamedTuple):
    """State ids with |parent> = (|child0> + i^phase |child1>) / sqrt(2)."""

    parent: int
    child0: int
    child1: int
    phase: int


def split(state: StabiliserState) -> Triple:
    """The triple of which a noncomputational state is the parent.

    The children are what is left after measuring the first undetermined qubit in Z.

    >>> split(StabiliserState.from_generators("-YZ", "-ZY"))
    Triple(parent=59, child0=10, child1=9, phase=3)
    """
    rows = paulis_of(state)
    first, *others = rows
    if first.q == 0:
        raise InputError(f"State {state.state_id} is computational, so it does not split.")
    qubit = 1 << (first.q.bit_length() - 1)
    child0, child1 = (stabilised_by([Pauli(state.n, 0, qubit, bit), *others]) for bit in (0, 1))
    q, p = np.array([row.q for row in rows]), np.array([row.p for row in rows])
    # The first generator takes child0's first basis state to child1's.
    start = first_support(state.n, state.support_rank, q, p, state.signs)
    phase = step_phase(first.q, first.p, first.sign, start)
    return Triple(state.state_id, child0.state_id, child1.state_id, phase)
