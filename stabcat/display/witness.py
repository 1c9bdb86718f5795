"""A matrix witness as a weighted sum of Paulis, which is how a laboratory measures it."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..result_store.result import Result
from ..stabiliser.pauli import Pauli
from ..targets.cores import circuit_of

_ROUNDING = 1e-15


def pauli_csv(result: Result) -> str:
    """A core's witness is carried to the wide state's qubits by the core's circuit."""
    from ..stabiliser.pauli_vector import pauli_vector

    if result.witness is None or result.witness.ndim != 2:
        raise InputError(
            f"The result {result.id} has no matrix as its witness; `stabcat robustness` gives one."
        )
    weights = pauli_vector(np.ascontiguousarray(result.witness)) / len(result.witness)
    circuit, rows = result.core and circuit_of(result.core), {}
    for place in np.flatnonzero(np.abs(weights) > _ROUNDING * np.abs(weights).max()).tolist():
        pauli = Pauli(result.n, *divmod(place, 1 << result.n))
        text = str(circuit.image_of(pauli) if circuit else pauli)
        rows[text[1:]] = float(-weights[place] if text[0] == "-" else weights[place])
    return "pauli,coefficient\n" + "".join(f"{name},{rows[name]!r}\n" for name in sorted(rows))
