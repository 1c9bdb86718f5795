"""Vectors and matrices that permutations of the qubits leave unchanged."""

from __future__ import annotations

from math import comb

import numpy as np

from ..stabiliser.counting import qubits_of


def exchange_order(n: int, first: int, second: int) -> np.ndarray:
    """The indices that exchange two bits of a basis index."""
    index = np.arange(1 << n)
    differ = (index >> first ^ index >> second) & 1
    return index ^ (differ << first) ^ (differ << second)


def exchange_links(state: np.ndarray, tolerance: float = 0.0) -> int:
    """Bit i says that exchanging bits i and i + 1 of the index moves it by that 2-norm at most."""
    n = qubits_of(len(state))
    orders = (exchange_order(n, i, i + 1) for i in range(n - 1))
    changes = (np.abs(state - state[np.ix_(*[order] * state.ndim)]) for order in orders)
    return sum(bool((change**2).sum() <= tolerance**2) << i for i, change in enumerate(changes))


def dicke_basis(n: int) -> np.ndarray:
    """The n + 1 Dicke states as columns: an orthonormal basis of the symmetric vectors."""
    weights = np.bitwise_count(np.arange(1 << n))
    return (weights[:, None] == np.arange(n + 1)) / np.sqrt([comb(n, k) for k in range(n + 1)])


def from_dicke(coordinates: np.ndarray) -> np.ndarray:
    """The symmetric vector with these coordinates, in which equal amplitudes are equal bitwise."""
    n = len(coordinates) - 1
    amplitudes = coordinates / np.sqrt([comb(n, k) for k in range(n + 1)])
    return amplitudes[np.bitwise_count(np.arange(1 << n))]


def is_symmetric(state: np.ndarray, tolerance: float = 0.0) -> bool:
    return exchange_links(state, tolerance) == len(state) // 2 - 1


def pauli_orbits(n: int) -> np.ndarray:
    """For each Pauli x * 2^n + z, a number that it shares only with its permutations."""
    x, z = np.divmod(np.arange(4**n), 1 << n)
    return (n + 1) ** np.arange(3) @ np.bitwise_count([x & ~z, x & z, z & ~x]).astype(np.int64)
