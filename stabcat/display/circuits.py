"""A decomposition as Stim circuits, one a term."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ..result_store.result import Result
from ..stabiliser.long_ids import long_amplitudes
from ..stabiliser.pauli import Pauli
from ..stabiliser.state import StabiliserState, paulis_of
from .summary import headline, term_meaning, whole_generators

_PHASE_GATES = {1: "S", 2: "Z", 3: "S_DAG"}
MOST_CHARACTERS = 50_000_000  # past this, what the terms of a wide state share is not repeated


def size_of_generators(result: Result) -> int:
    """In characters, of all the terms on all the qubits."""
    return len(result.terms) * result.core["n"] ** 2 if result.core else 0


def stim_circuits(result: Result) -> str:
    """Blocks between blank lines: a comment with the coefficient, then the term's circuit."""
    frame = f"{result.core['circuit']}\n" if result.core else ""
    is_shared = len(frame) * len(result.terms) + size_of_generators(result) > MOST_CHARACTERS
    blocks = [
        f"# term {place}: state_id {term.state_id}, "
        f"generators {','.join(term.generators if is_shared else whole_generators(result, term))}\n"
        f"# coefficient {term.coefficient.real:.17g}{term.coefficient.imag:+.17g}j\n"
        + _from_rows([*map(Pauli.parse, term.generators)])
        + frame * (not is_shared)
        for place, term in enumerate(result.terms, 1)
    ]
    blocks += ["# The core's circuit, which follows each of the blocks above\n" + frame] * is_shared
    each = "prepares a term of the core" if is_shared else "is a circuit of its own"
    meaning = term_meaning(result)
    phases = "The coefficients allow for global phase, with S = diag(1, i) and H, X, Z, CX, CZ real"
    return (
        f"# {headline(result)}\n"
        f"# Each block {each} from |0...0>; Stim's qubit 0 is the leftmost.\n"
        f"# {f'A term is {meaning}' if meaning else phases}.\n"
    ) + "\n".join(blocks)


def preparation(state: StabiliserState) -> str:
    """A circuit that takes |0...0> to exactly the state's amplitudes, global phase included.

    The support is start + span(shifts), and the phase is a quadratic form in the shifts taken.
    So superpose each shift's leading qubit, put the phases on those qubits, and spread them.
    No gate touches the phase of |start>, which is why the coefficients need no correction.

    >>> print(preparation(StabiliserState.from_generators("-XX", "-ZZ")), end="")
    I 0 1
    H 0
    Z 0
    CX 0 1
    X 1
    """
    return _from_rows(paulis_of(state))


def _from_rows(rows: Sequence[Pauli]) -> str:
    """Of a reduced check matrix, which may have more qubits than a `StabiliserState`."""
    n, amplitudes = len(rows), long_amplitudes(rows)
    start = int(np.argmax(np.abs(amplitudes) > 1e-9))

    def qubits(bits: int) -> list[int]:
        return [qubit for qubit in range(n) if bits >> (n - 1 - qubit) & 1]

    def quarter_turns(shift: int) -> int:
        return round(np.angle(amplitudes[start ^ shift]) / (math.pi / 2)) % 4

    shifts = {qubits(row.q)[0]: row.q for row in rows if row.q}
    turns = {leader: quarter_turns(shift) for leader, shift in shifts.items()}
    coupled = [
        (a, b)
        for a, b in combinations(shifts, 2)
        if (quarter_turns(shifts[a] ^ shifts[b]) - turns[a] - turns[b]) % 4
    ]
    spread = [(leader, other) for leader, shift in shifts.items() for other in qubits(shift)[1:]]
    gates = {
        "I": list(range(n)),  # Stim counts only the qubits that a circuit names
        "H": list(shifts),
        **{gate: [q for q in shifts if turns[q] == t] for t, gate in _PHASE_GATES.items()},
        "CZ": [qubit for pair in coupled for qubit in pair],
        "CX": [qubit for pair in spread for qubit in pair],
        "X": qubits(start),
    }
    return "".join(f"{gate} {' '.join(map(str, on))}\n" for gate, on in gates.items() if on)
