"""Independent sources of truth, which share no code with stabcat: Stim and brute force."""

from functools import cache

import numpy as np
import stim

# n and (parent, child0, child1, phase), as the fixed numbering gives them.
WORKED_TRIPLES = [
    (1, (5, 0, 1, 3)),
    (2, (20, 0, 3, 0)),
    (2, (59, 10, 9, 3)),
    (3, (417, 37, 34, 0)),
    (4, (12345, 1409, 1411, 3)),
]


def first_positive(vector):
    lead = vector[np.flatnonzero(np.abs(vector) > 1e-6)[0]]
    return vector * abs(lead) / lead


def _in_float64(vector):
    """Stim's amplitudes are float32, but each is a power of i times one size."""
    units = np.round(first_positive(vector) / np.abs(vector).max()).astype(complex)
    return units / np.linalg.norm(units)


def stim_amplitudes(generators):
    tableau = stim.Tableau.from_stabilizers([stim.PauliString(g) for g in generators])
    return _in_float64(tableau.to_state_vector(endian="big"))


def _gate(vector, gate, first, second):
    """H or S on one bit of the index, or CNOT between two."""
    index = np.arange(len(vector))
    bit = index >> first & 1
    if gate == "H":
        return ((1 - 2 * bit) * vector[index] + vector[index ^ 1 << first]) / np.sqrt(2)
    return 1j**bit * vector if gate == "S" else vector[index ^ bit << second]


def _gates(n, real=False):
    pairs = [("CNOT", a, b) for a in range(n) for b in range(n) if a != b]
    singles = [(gate, a, a) for gate in "HS" for a in range(n)]
    return [[gate] * (2 if real and gate[0] == "S" else 1) for gate in singles + pairs]


def random_clifford_image(vector, seed, real=False):
    """The vector after a seeded random Clifford circuit, long enough to scramble it."""
    n = len(vector).bit_length() - 1
    gates, vector = _gates(n, real), np.asarray(vector, complex)
    for choice in np.random.default_rng(seed).integers(len(gates), size=20 * n * n):
        for gate in gates[choice]:
            vector = _gate(vector, *gate)
    return vector


def random_stabiliser_state(n, seed, real=False):
    return _in_float64(random_clifford_image(np.eye(2**n)[0], seed, real))


@cache
def all_stabiliser_states(n):
    """Every state as a row, by closing |0...0> under the Clifford generators. For n <= 3."""
    found, waiting = {}, [np.eye(2**n, dtype=complex)[0]]
    while waiting:
        vector = _in_float64(waiting.pop())
        key = (vector.round(6) + 0).tobytes()
        if key not in found:
            found[key] = vector
            waiting += [_gate(vector, *gate) for (gate,) in _gates(n)]
    return np.array(list(found.values()))
