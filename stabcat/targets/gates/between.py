"""A gate between two Cliffords, which leave its extent as it is."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ...errors import InputError
from ...proofs.cores import image_of
from ...stabiliser.clifford_circuit import CliffordCircuit, Gate
from ..step import Step
from .choi import qubits_acted_on


@dataclass(frozen=True)
class Between(Step):
    """Run the circuit `before`, then the gate, and then `after`. Both are in Stim's text.

    >>> Between("H 0", "H 0").applied_to(np.array([[0, 1], [1, 0j]]), "X").real.round(9) + 0
    array([[ 1.,  0.],
           [ 0., -1.]])
    """

    before: str
    after: str

    def named(self, before: str) -> str:
        return f"{before} between Cliffords"

    def to_json(self) -> dict[str, Any]:
        return {"step": "between", **asdict(self)}

    def applied_to(self, state: np.ndarray, subject: str) -> np.ndarray:
        if state.ndim != 2:
            raise InputError(f"{subject} is not a gate.")
        both_sides = self.on_both_sides(qubits_acted_on(state))
        return image_of(state.ravel(), both_sides).reshape(state.shape)

    def on_both_sides(self, k: int) -> CliffordCircuit:
        """The same, as a circuit on the bits of a row's index and then those of a column's."""
        before, after = (CliffordCircuit.parse(k, str(text)) for text in (self.before, self.after))
        # Each gate is its own transpose, so a circuit's transpose is its reverse.
        columns: list[Gate] = [(name, tuple(k + q for q in on)) for name, on in before.gates]
        return CliffordCircuit(2 * k, (*after.gates, *reversed(columns)))
