"""Counts drawn from a density matrix by Born's rule, with no code of stabcat's."""

from functools import reduce
from itertools import product

import numpy as np

# Row k is the bra of outcome k.
BRAS = {
    "X": np.array([[1, 1], [1, -1]]) / np.sqrt(2),
    "Y": np.array([[1, -1j], [1, 1j]]) / np.sqrt(2),
    "Z": np.eye(2),
}
T = np.array([1, np.exp(0.25j * np.pi)])
GHZ = np.array([1, 0, 0, 0, 0, 0, 0, 1])
CCZ = np.array([1, 1, 1, 1, 1, 1, 1, -1])


def noisy(vector, noise=0.0):
    vector = np.asarray(vector) / np.linalg.norm(vector)
    return (1 - noise) * np.outer(vector, vector.conj()) + noise * np.eye(len(vector)) / len(vector)


def probabilities(rho, bases=None):
    n = len(rho).bit_length() - 1
    table = {}
    for basis in bases or map("".join, product("XYZ", repeat=n)):
        bras = reduce(np.kron, [BRAS[letter] for letter in basis])
        row = np.maximum(((bras @ rho) * bras.conj()).sum(axis=1).real, 0)
        table[basis] = row / row.sum()
    return table


def drawn(table, shots, rng):
    """`shots` is for each basis, or has an entry for each."""
    sizes = np.broadcast_to(shots, len(table))
    return {
        basis: {
            f"{k:0{len(basis)}b}": int(c) for k, c in enumerate(rng.multinomial(size, row)) if c
        }
        for (basis, row), size in zip(table.items(), sizes, strict=True)
        if size
    }


def simulated(vector, shots, noise=0.0, seed=0, bases=None):
    return drawn(probabilities(noisy(vector, noise), bases), shots, np.random.default_rng(seed))
