"""How a small state stands for a wide one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypedDict

import numpy as np

from ..errors import InputError
from ..proofs.cores import image_of, part_on_core
from ..stabiliser.clifford_circuit import CliffordCircuit
from ..stabiliser.counting import qubits_of
from ..stabiliser.density import distance_between
from .step import Step

# In the 2-norm. The first is rounding in float64; the second admits float32 and rounded files.
EXACT_DISTANCE, NEAR_DISTANCE = 1e-12, 1e-5
MOST_SHOWN_QUBITS = 64  # past this, generators on all the qubits would flood a terminal


class Core(TypedDict):
    """`circuit`, in Stim's text, takes the core times |0...0> to the state of `n` qubits.

    That holds up to a phase, and up to a part of that state whose 2-norm is `distance`. The first
    line of the circuit names the qubits on which that part lies, before the rest is applied.
    """

    n: int
    circuit: str
    distance: float


@dataclass(frozen=True)
class Reduction(Step):
    """From a wide state to its core of `nullity` qubits. |0> stands in for a core of none."""

    core: Core
    nullity: int

    def fits(self, n: int, span: int) -> bool:
        """Whether the bounds allow for a state of n qubits that was read on `span` of them."""
        is_exact = self.core["distance"] <= EXACT_DISTANCE
        return n == self.core["n"] and (is_exact or span <= span_of(self.core))

    def applied_to(self, state: np.ndarray, subject: str) -> np.ndarray:
        """The input's own part, since the lower bounds from a near core hold for no other."""
        if state.ndim == 1 and self.fits(n := qubits_of(len(state)), n):
            circuit = circuit_of(self.core)
            part = part_on_core(state, circuit, self.nullity)
            part /= max(np.linalg.norm(part), 0.5)
            allowed = self.core["distance"] + EXACT_DISTANCE
            if distance_between(state, image_of(part, circuit)) <= allowed:
                return part if self.nullity else np.array([1, 0j])
        raise InputError(f"{subject} does not have that core.")


def circuit_of(core: Core) -> CliffordCircuit:
    return CliffordCircuit.parse(core["n"], core["circuit"])


def span_of(core: Core) -> int:
    """The number of qubits that the distance is on. A wide circuit's frame adds none.

    >>> span_of(Core(n=3, circuit="I 0 1\\nCX 0 1\\nI 0 1 2\\nH 2", distance=0.0))
    2
    """
    name, *qubits = core["circuit"][:5000].partition("\n")[0].split(" ")
    return min(len(qubits), core["n"]) if name == "I" else core["n"]


def on_all_qubits(core: Core | None, k: int, generators: tuple[str, ...]) -> tuple[str, ...]:
    """The generators of a wide state, from those on the k qubits of its core, if it has one."""
    return generators if core is None else circuit_of(core).generators_after(k, generators)
