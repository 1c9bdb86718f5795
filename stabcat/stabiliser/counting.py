"""How many subspaces, Lagrangians and stabiliser states there are, in exact integers."""

from __future__ import annotations

from functools import cache
from math import prod
from numbers import Integral

from ..errors import InputError

MAX_QUBITS = 10  # of a numbered state
MAX_VECTOR_QUBITS = 24
MAX_CIRCUIT_QUBITS = 1000


def check_qubits(n: int, most: int = MAX_QUBITS) -> None:
    if isinstance(n, bool) or not isinstance(n, Integral) or not 1 <= n <= most:
        raise InputError(f"stabcat handles 1 to {most} qubits, not {n}.")


def qubits_of(amplitudes: int) -> int:
    """The n of a vector of that length."""
    return amplitudes.bit_length() - 1


@cache
def subspace_count(n: int, k: int) -> int:
    """The number of k-dimensional subspaces of n bits."""
    return prod(2 ** (n - i) - 1 for i in range(k)) // prod(2 ** (i + 1) - 1 for i in range(k))


def lagrangian_count(n: int, real: bool = False, rank: int | None = None) -> int:
    """The number of Lagrangians, or of real ones, with one support rank or with any."""
    ranks = range(n + 1) if rank is None else [rank]
    return sum(subspace_count(n, k) << (k * (k - 1 if real else k + 1) // 2) for k in ranks)


def first_lagrangian(n: int, rank: int) -> int:
    """The smallest id of a Lagrangian with this support rank; the total if rank is n + 1."""
    return sum(lagrangian_count(n, rank=k) for k in range(rank))


@cache
def state_count(n: int, real: bool = False) -> int:
    """The number of stabiliser states, or of real ones.

    >>> state_count(3), state_count(3, real=True)
    (1080, 240)
    """
    return lagrangian_count(n, real) << n
