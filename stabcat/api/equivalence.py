"""Whether two states differ only by a Clifford. docs/equivalence.md has examples."""

from __future__ import annotations

from typing import Any

from ..computing.equivalence import Equivalence, equivalence_of
from ..computing.inputs import refuse_counts
from ..stabiliser.counting import MAX_VECTOR_QUBITS
from ..targets.loading import load_target


def equivalent(
    a: Any, b: Any, *, endian: str | None = None, read_as: str | None = None
) -> Equivalence:
    """Whether a Clifford takes state `a` to state `b`, up to a phase and to 1e-11 in the 2-norm.

    They may be pure states of up to ten qubits, or with such a core, or mixed ones of up to eight.
    The answer has the circuit, or the reason that there is none, or says that it is undecided.

    >>> equivalent("t", "phase:3*pi/4").equivalent, equivalent("t^2", "cs").equivalent
    (True, False)
    """
    for state in (a, b):
        refuse_counts(state, {"read_as": read_as}, "only states can be compared")
    first, second = (
        load_target(state, endian, read_as, MAX_VECTOR_QUBITS, counts_qubits=True, takes_frame=True)
        for state in (a, b)
    )
    return equivalence_of(first, second)
