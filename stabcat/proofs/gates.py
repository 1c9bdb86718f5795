"""What a sum of Cliffords proves of a gate, and when a witness needs only a smaller search.

A gate is held as a unit vector: its Choi state, or in the form "diagonal" its diagonal.
"""

from __future__ import annotations

import numpy as np

from ..stabiliser.amplitudes import amplitude_rows, identify
from ..stabiliser.clifford_circuit import CliffordCircuit
from ..stabiliser.counting import qubits_of
from ..stabiliser.decomposition import Decomposition
from ..stabiliser.pauli_action import hadamard
from .cores import image_of

_ROUNDING = 1e-9


def matrices_of(rows: np.ndarray) -> np.ndarray:
    """The gate of each Choi state."""
    side = 1 << qubits_of(rows.shape[-1]) // 2
    return rows.reshape(*rows.shape[:-1], side, side).swapaxes(-1, -2) * np.sqrt(side)


def are_unitary(rows: np.ndarray, form: str) -> np.ndarray:
    """A stabiliser state that stands for a unitary stands for a Clifford.

    >>> are_unitary(np.array([[1, 0, 0, 1], [1, 1, 0, 0]]) / np.sqrt(2), "choi").tolist()
    [True, False]
    """
    if form == "diagonal":
        errors = np.abs(rows) ** 2 * rows.shape[-1] - 1
    else:
        gates = matrices_of(rows)
        errors = gates @ gates.conj().swapaxes(1, 2) - np.eye(gates.shape[-1])
    return np.abs(errors).reshape(len(rows), -1).max(axis=1) < _ROUNDING


def upper_bound(target: np.ndarray, terms: Decomposition, form: str) -> float:
    """The squared 1-norm of the terms, with Paulis making up for the residual."""
    table = (target - terms.vector())[:, None]
    if form == "choi":
        index = np.arange(1 << terms.n // 2)
        table = table.reshape(len(index), -1)[index[:, None], index[:, None] ^ index]
    paulis = np.hypot(hadamard(table.real), hadamard(table.imag)) / np.sqrt(len(table))
    return float((np.abs(terms.coefficients).sum() + paulis.sum()) ** 2)


def framed_core(
    witness: np.ndarray, both_sides: CliffordCircuit, core_qubits: int | None
) -> tuple[np.ndarray, float]:
    """Between Cliffords, the witness's diagonal, or its part that acts on the first qubits alone.

    The diagonal of a Clifford, and its normalised partial trace, are means of Cliffords times at
    most 1. So no Clifford overlaps the witness by more than one overlaps that part, plus the norm
    of the rest, which comes second. `both_sides` acts on the bits of rows and then of columns.
    """
    k = both_sides.n // 2
    if any(min(qubits) < k <= max(qubits) for _, qubits in both_sides.gates):
        raise ValueError("The Cliffords must act on each side alone.")
    gate = image_of(witness.reshape(1 << k, -1).T.ravel(), both_sides).reshape(1 << k, -1)
    if core_qubits is None:
        return gate.diagonal().copy(), float(np.linalg.norm(gate - np.diag(gate.diagonal())))
    idle = 1 << k - core_qubits
    core = np.einsum("aibi->ab", gate.reshape((1 << core_qubits, idle) * 2)) / idle
    rest = gate - np.kron(core, np.eye(idle))
    return core.T.ravel() * np.sqrt(idle), float(np.linalg.norm(rest))


def relabelled_core(
    witness: np.ndarray, sources: np.ndarray, phases: np.ndarray
) -> tuple[np.ndarray, float]:
    """The same for the part of a diagonal witness that is `phases` times a function of `sources`.

    The phases must be a Clifford's, and the sources an affine map of the bits onto fewer.
    """
    index, k, sizes = np.arange(len(witness)), qubits_of(len(witness)), np.bincount(sources)
    is_affine = all(
        len(set((sources ^ sources[index ^ 1 << bit]).tolist())) == 1 for bit in range(k)
    )
    key = np.array([identify(np.ascontiguousarray(phases, complex))])
    if not (is_affine and sizes.all() and key.min() >= 0):
        raise ValueError("The relabelling must be a Clifford.")
    clifford = amplitude_rows(k, key)[0] * np.sqrt(len(witness))
    if not clifford.all():
        raise ValueError("The phases must be those of a diagonal Clifford.")
    stripped, core = witness / clifford, np.zeros(len(sizes), complex)
    np.add.at(core, sources, stripped / sizes[0])
    return core * np.sqrt(sizes[0]), float(np.linalg.norm(stripped - core[sources]))


def exchange_cells(witness: np.ndarray, tolerance: float) -> tuple[int, float]:
    """Which neighbouring bits can be exchanged, and how far any order that they allow moves it."""
    k, tensor = qubits_of(len(witness)), witness.reshape((2,) * qubits_of(len(witness)))
    moves = [np.linalg.norm(tensor - tensor.swapaxes(-1 - i, -2 - i)) for i in range(k - 1)]
    small = {bit: move for bit, move in enumerate(moves) if move <= tolerance}
    return sum(1 << bit for bit in small), float(max(small.values(), default=0) * k * k / 2)
