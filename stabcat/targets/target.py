"""A state to compute on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..stabiliser.counting import qubits_of


@dataclass(frozen=True, eq=False)
class Target:
    """A unit complex128 vector with qubit 1 most significant, and where it came from.

    `given` is the input as the user wrote it (a name, a path) or a few words for an object.
    `given_sha256` is the hash of that text, or of the file's or array's bytes.
    `given_norm` is the norm of the amplitudes before they were normalised.
    """

    vector: np.ndarray
    given: str
    given_sha256: str
    given_norm: float = 1.0

    @property
    def n(self) -> int:
        return qubits_of(len(self.vector))
