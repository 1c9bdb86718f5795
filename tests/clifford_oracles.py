"""Cliffords from Stim and by brute force. They share no code with stabcat."""

from functools import cache
from itertools import product

import numpy as np
import stim


def unitary_of(tableau):
    """Stim's is in single precision, but each entry is 0, 1, i, -1 or -i times the first."""
    rough = tableau.to_unitary_matrix(endian="big")
    units = np.round(rough / rough[np.abs(rough) > 1e-3][0]).astype(complex)
    return units / np.linalg.norm(units[0])


@cache
def all_cliffords(k):
    return np.array([unitary_of(tableau) for tableau in stim.Tableau.iter_all(k)])


def random_tableau(k, generator):
    """Stim's own random tableaus take no seed."""
    circuit = stim.Circuit(f"I {k - 1}")
    for _ in range(12 * k * k):
        gate = generator.choice(["H", "S", "CX"][: 2 + (k > 1)])
        circuit.append(gate, generator.permutation(k)[: 1 + (gate == "CX")].tolist())
    return circuit.to_tableau()


def random_clifford(k, generator):
    return unitary_of(random_tableau(k, generator))


def diagonal_cliffords(k):
    """Their diagonals."""
    bits = np.array(list(product((0, 1), repeat=k))).T
    turns = np.zeros((1, 2**k), np.int8)
    for i, j in zip(*np.triu_indices(k), strict=True):
        steps = range(4) if i == j else (0, 2)
        turns = np.concatenate(
            [turns + (step * bits[i] * bits[j]).astype(np.int8) for step in steps]
        )
    return np.array([1, 1j, -1, -1j])[turns % 4]


def choi_states(gates):
    return gates.swapaxes(-1, -2).reshape(*gates.shape[:-2], -1) / np.sqrt(gates.shape[-1])


def extent_by_cvxpy(target, states):
    import cvxpy

    x = cvxpy.Variable(len(states), complex=True)
    problem = cvxpy.Problem(cvxpy.Minimize(cvxpy.norm1(x)), [states.T @ x == target])
    return problem.solve(solver="CLARABEL") ** 2
