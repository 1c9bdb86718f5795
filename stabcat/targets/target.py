"""A state to compute on."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

import numpy as np

from ..errors import InputError
from ..reading.limits import quoted
from ..reading.transcript import Transcript
from ..stabiliser.counting import qubits_of
from .cores import Core, Reduction
from .step import Step, name_after


class Kind(StrEnum):
    PURE = "pure"  # a unit vector
    MIXED = "mixed"  # a density matrix
    COUNTS = "counts"  # their estimate of the density matrix, which need not be one
    GATE = "gate"  # a unitary matrix
    CHANNEL = "channel"  # a stack of Kraus matrices


def kind_of(state: np.ndarray) -> Kind:
    return Kind.MIXED if state.ndim == 2 else Kind.PURE


@dataclass(frozen=True, eq=False)
class Target:
    """What to compute on, with qubit 1 most significant, and the `steps` that made it of an input.

    `state` is complex128.
    `given` is the input as the user wrote it (a name, a path) or a few words for an object.
    `given_sha256` is the hash of that text, or of the file's or array's bytes.
    `given_norm` is the norm of the amplitudes before they were normalised.
    `transcript` has what an exact reading of the input needs.
    `counts` map each measured basis to how often each outcome came.
    `was_a_matrix` says that the input was read as a density matrix.
    """

    kind: Kind
    state: np.ndarray
    given: str
    given_sha256: str
    given_norm: float = 1.0
    steps: tuple[Step, ...] = ()
    transcript: Transcript | None = None
    counts: dict[str, dict[str, int]] | None = None
    was_a_matrix: bool = False
    circuit_name: str | None = None

    @classmethod
    def of(cls, state: np.ndarray, *origin: Any, **more: Any) -> Target:
        """A pure or mixed state as it was read."""
        return replace(cls(kind_of(state), state, *origin, **more), was_a_matrix=state.ndim == 2)

    def after(self, step: Step, state: np.ndarray | None = None) -> Target:
        """`state` is the step's outcome, if that is known already."""
        state = step.applied_to(self.state, self.given) if state is None else state
        return replace(self, kind=kind_of(state), state=state, steps=(*self.steps, step))

    @property
    def name(self) -> str:
        return name_after(self.given, self.steps)

    @property
    def core(self) -> Core | None:
        """What leads back to the input, if `state` is only its core."""
        return next((step.core for step in self.steps if isinstance(step, Reduction)), None)

    @property
    def gate(self) -> dict[str, Any] | None:
        """Set if `state` stands for a gate or a channel."""
        return next((step.gate for step in self.steps if step.gate), None)

    @property
    def n(self) -> int:
        return qubits_of(self.state.shape[-1])

    @property
    def is_mixed(self) -> bool:
        return self.kind is Kind.MIXED

    @property
    def vector(self) -> np.ndarray:
        self.require_pure()
        return self.state

    def require_pure(self) -> None:
        if not self.is_mixed:
            return
        purity = np.linalg.norm(self.state) ** 2
        shown = f"{purity:.4g}" if purity < 0.999 else f"within {abs(1 - purity):.1e} of 1"
        may_be_pairs = self.n == 1 and not self.state.imag.any()
        as_pairs = ", or --read-as re,im if its rows are real and imaginary parts" * may_be_pairs
        raise InputError(
            f"{quoted(self.given, 200)} is a mixed state (a density matrix of purity {shown}), "
            "but this needs a pure one; use `stabcat robustness`, with --generalised for the "
            f"counterpart of the extent{as_pairs}."
        )
