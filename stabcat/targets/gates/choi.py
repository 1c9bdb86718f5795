"""The state that stands for a gate or a channel."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError
from ...stabiliser.counting import qubits_of
from ..step import Step

FORMS = ("choi", "diagonal")
_ROUNDING = 1e-12


def qubits_acted_on(operators: np.ndarray) -> int:
    """Of a unitary, or of a stack of Kraus matrices."""
    return qubits_of(operators.shape[-1])


def is_diagonal(operators: np.ndarray) -> bool:
    """Whether a unitary, or each of a stack of Kraus matrices, is diagonal but for rounding."""
    outside = ~np.eye(operators.shape[-1], dtype=bool)
    return bool(np.abs(operators[..., outside]).max() <= _ROUNDING)


@dataclass(frozen=True)
class Choi(Step):
    """From a unitary to a unit vector, and from a stack of Kraus matrices to a density matrix.

    The form "choi" is the normalised sum of |j> U|j>, with the input's copy first. The form
    "diagonal" is U|+...+>, which stands only for a diagonal gate or channel.

    >>> Choi("choi", 1).applied_to(np.array([[0, 1], [1j, 0]]), "U").round(2).tolist()
    [0j, 0.71j, (0.71+0j), 0j]
    """

    form: str
    qubits: int

    def __post_init__(self) -> None:
        if self.form not in FORMS or type(self.qubits) is not int:
            raise InputError(f"A gate has a number of qubits, and the form {' or '.join(FORMS)}.")

    @property
    def gate(self) -> dict[str, Any]:
        return {"qubits": self.qubits, "form": self.form}

    def to_json(self) -> dict[str, Any]:
        return {"step": "choi", **self.gate}

    def applied_to(self, state: np.ndarray, subject: str) -> np.ndarray:
        if state.ndim < 2 or qubits_acted_on(state) != self.qubits:
            raise InputError(f"{subject} is not a gate of {self.qubits} qubits.")
        if self.form == "choi":
            vectors = state.swapaxes(-1, -2).reshape(*state.shape[:-2], -1)
        elif is_diagonal(state):
            vectors = state.diagonal(axis1=-2, axis2=-1)
        else:
            raise InputError(f"{subject} is not diagonal.")
        if state.ndim == 2:
            return vectors * np.sqrt(1 / len(state)) + 0j
        rho = vectors.T @ vectors.conj() / state.shape[-1]
        return (rho + rho.conj().T) / 2 + 0j
