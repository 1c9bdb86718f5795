"""Whether a Clifford takes one input to another: its circuit, or a proof that there is none."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..reading.limits import quoted
from ..reduction.cliffords import Clifford, pauli_texts
from ..reduction.equivalence import Match, Verdict, find_clifford, padded
from ..reduction.spectra import MOST_MIXED_QUBITS, MOST_PURE_QUBITS, expectations, has_spectrum
from ..stabiliser.counting import qubits_of
from ..targets.cores import EXACT_DISTANCE, NEAR_DISTANCE
from ..targets.frames import frame_in
from ..targets.target import Target

if TYPE_CHECKING:
    import stim

TOLERANCE = 1e-11  # in the 2-norm
# Expectations too small to tell apart at that tolerance may still guide a search at this one.
_FINE_TOLERANCE = 1e-13


@dataclass(frozen=True)
class Equivalence:
    """`equivalent` is True, False, or None if undecided; as a condition, only True holds.

    `circuit` is Stim's text for a Clifford that takes the first state to the second, up to a
    phase, or None. `reason` is a sentence.
    """

    equivalent: bool | None
    circuit: str | None
    reason: str

    def __bool__(self) -> bool:
        return self.equivalent is True

    def __str__(self) -> str:
        word = {True: "Equivalent", False: "Not equivalent", None: "Undecided"}[self.equivalent]
        return f"{word}. {self.reason}" + (f"\n\n{self.circuit}" if self.circuit else "")

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


class _Compared(NamedTuple):
    """The `circuit` takes `state` times |0...0> to an input of `n` qubits, to that distance."""

    state: np.ndarray
    n: int
    circuit: str = ""
    distance: float = 0.0


def equivalence_of(first: Target, second: Target) -> Equivalence:
    sizes = [_as_read(target).n for target in (first, second)]
    if sizes[0] != sizes[1]:
        return Equivalence(False, None, f"The states have {sizes[0]} and {sizes[1]} qubits.")
    a, b = _compared(first), _compared(second)
    n = max(qubits_of(len(side.state)) for side in (a, b))
    states = padded(a.state, n), padded(b.state, n)
    # Whatever takes one input to the other takes their cores this near.
    tolerance = TOLERANCE + a.distance + b.distance
    found = find_clifford(*states, tolerance)
    if found.verdict is Verdict.ONLY_NEAR:
        finer = find_clifford(*states, _FINE_TOLERANCE)
        found = finer if finer.clifford else found
    if found.is_refuted and (found.verdict is Verdict.SIZES_DIFFER or _cores_decide(a, states)):
        return Equivalence(False, None, _refutation(found, states, tolerance))
    distance = found.distance + a.distance + b.distance
    if found.clifford and distance <= TOLERANCE:
        reason = f"The circuit takes the first state to the second, to within {TOLERANCE:.0e}."
        return Equivalence(True, _circuit(a, found.clifford, b), reason)
    if found.clifford or found.verdict is Verdict.ONLY_NEAR:
        reason = (
            f"A Clifford takes the first state to within {distance:.1e} of the second, but none "
            f"was found or ruled out that comes within {TOLERANCE:.0e}."
        )
    elif found.is_refuted:
        reason = "Their cores are not equivalent, but are too near to smaller ones to prove it."
    else:
        reason = "No invariant tells them apart, and the search for a Clifford reached its limit."
    return Equivalence(None, None, reason)


def _as_read(target: Target) -> _Compared:
    if frame := frame_in(target.transcript):
        return _Compared(target.state, frame.n, str(frame.circuit))
    return _Compared(target.state, target.n)


def _compared(target: Target) -> _Compared:
    whole = _as_read(target)
    if whole.n == target.n and has_spectrum(target.state):
        return whole
    subject = quoted(target.given, 200)
    if target.is_mixed:
        raise InputError(
            f"{subject} is a mixed state of {target.n} qubits, but those are compared for at most "
            f"{MOST_MIXED_QUBITS}."
        )
    from ..reduction.cores import reduction_of

    for tolerance in (EXACT_DISTANCE, NEAR_DISTANCE):
        found = reduction_of(target.state, tolerance)
        if found.nullity <= MOST_PURE_QUBITS:
            state = found.core if found.nullity else np.array([1, 0j])
            circuit = f"{found.circuit}\n{whole.circuit}"
            return _Compared(state, whole.n, circuit, found.distance)
    raise InputError(
        f"{subject} has {whole.n} qubits and the nullity {found.nullity}, but states are compared "
        f"only if they have a core of at most {MOST_PURE_QUBITS}."
    )


def _cores_decide(first: _Compared, states: tuple[np.ndarray, np.ndarray]) -> bool:
    """A Clifford acts on the cores if it must take stabilisers to stabilisers, not to near ones."""
    if len(states[0]) == 1 << first.n:
        return True
    shortfalls = (1 - np.abs(expectations(state)) for state in states)
    return all(np.count_nonzero(each < 1e-4) == 1 for each in shortfalls)


def _refutation(found: Match, states: tuple[np.ndarray, np.ndarray], tolerance: float) -> str:
    if found.verdict is Verdict.SIZES_DIFFER:
        rounding = ", which may come from rounded input" * (found.distance < NEAR_DISTANCE)
        return (
            "Their Pauli spectra differ: in order of size, the expectations |<P>| are up to "
            f"{found.distance:.2g} apart{rounding}."
        )
    if found.verdict is Verdict.PATTERNS_DIFFER:
        return "Their Pauli spectra agree, but not in which of those Paulis commute."
    if find_clifford(states[0].conj(), states[1], tolerance).clifford:
        return (
            "The second is a Clifford image of the first's complex conjugate, so their measures "
            "of magic agree, but no Clifford gives every Pauli's expectation the right sign."
        )
    return (
        "Their Pauli spectra agree, but a complete search found no Clifford that gives every "
        "Pauli's expectation the right size and sign."
    )


def _circuit(first: _Compared, clifford: Clifford, second: _Compared) -> str:
    """Stim counts only the qubits that a circuit names, so the first line names them all."""
    import stim

    circuit = stim.Circuit(f"I {' '.join(map(str, range(first.n)))}")
    circuit += stim.Circuit(first.circuit).inverse()
    circuit += _tableau(clifford).to_circuit() + stim.Circuit(second.circuit)
    return str(circuit)


def _tableau(clifford: Clifford) -> stim.Tableau:
    import stim

    n = clifford.n
    images = [*map(stim.PauliString, pauli_texts(n, clifford.tableau[::-1]))]
    return stim.Tableau.from_conjugated_generators(xs=images[:n], zs=images[n:])
