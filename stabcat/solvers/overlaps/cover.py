"""The branches of the search: signed Paulis of which every stabiliser group contains one.

A branch is (-1)^sign O (x) Z^mask, with O one of five Paulis on the first two qubits. The
elements of a stabiliser group that are Z-strings on the other qubits restrict to a two-qubit
stabiliser group, and each of those meets the five. A real one meets the first three.
A branch is coded as the integer (mask * 2 + sign) * 8 + kind, where kind says which O it has.

A group that holds Z-strings on the other qubits lies under a whole coset of masks, and so
under up to 2^(n^2 / 2) paths in all. It is sought only under the least mask. So below a branch,
each bit of its mask is *barred*: no Z-string of the group has that as its leading bit.
"""

from __future__ import annotations

from functools import reduce

import numpy as np

from ...runtime.compiling import inner_kernel
from ...stabiliser.bits import popcount

KINDS = ("ZI", "XI", "YY", "YX", "YZ")
REAL_KINDS = 3
_LETTERS = {"I": [[1, 0], [0, 1]], "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]]}
_LETTERS["Z"] = [[1, 0], [0, -1]]


def pauli_matrix(letters: str) -> np.ndarray:
    return reduce(np.kron, (np.array(_LETTERS[letter], complex) for letter in letters))


def _cliffords() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each kind, the Clifford (ZI + O) / sqrt(2), or 1, that takes O to ZI.

    Row r holds `own[kind, r]` in column r, and `other[kind, r]` in column `r ^ flip[kind]`.
    """
    own, other = np.ones((len(KINDS), 4)), np.zeros((len(KINDS), 4), complex)
    flip, rows = np.zeros(len(KINDS), np.int64), np.arange(4)
    for kind, letters in enumerate(KINDS[1:], 1):
        matrix = pauli_matrix(letters)
        flip[kind] = np.flatnonzero(matrix[0])[0]
        own[kind] = pauli_matrix("ZI").diagonal().real / np.sqrt(2)
        other[kind] = matrix[rows, rows ^ flip[kind]] / np.sqrt(2)
    return own, other, flip


_OWN, _OTHER, _FLIP = _cliffords()
_OWN32, _OTHER32 = _OWN.astype(np.float32), _OTHER.astype(np.complex64)


@inner_kernel
def branch_code(kind: int, mask: int, sign: int) -> int:
    return (mask * 2 + sign) * 8 + kind


@inner_kernel
def is_canonical(mask: int, links: int) -> bool:
    """Whether a mask is the one to visit in its orbit under the exchanges in `links`.

    Bit i of `links` says that exchanging bits i and i + 1 of the index keeps the vector.
    """
    return links & ~mask & mask >> 1 == 0


@inner_kernel
def links_after(branch: int, links: int, m: int) -> int:
    """The exchanges that survive a branch on m qubits, among the next mask's m - 3 bits."""
    mask = branch >> 4
    return links & ~(mask ^ mask >> 1) & ((1 << max(m - 4, 0)) - 1)


@inner_kernel
def barred_after(branch: int, barred: int, m: int) -> int:
    """The barred bits below a branch on m qubits. YY and YX turn a Z on the second qubit."""
    kept = m - 2 if 2 <= branch & 7 <= 3 else m - 1
    return barred & ((1 << kept) - 1) | branch >> 4


@inner_kernel
def is_barred(branch: int, barred: int, m: int) -> bool:
    """Whether the branch is itself a Z-string whose leading bit is barred."""
    return branch & 7 == 0 and barred >> (m - 1) != 0


@inner_kernel
def erase_barred(m: int, barred: int, spectrum: np.ndarray) -> None:
    """Bounds are sums over a group, so Paulis that it cannot hold need not count in them."""
    for bit in range(m):
        if barred >> bit & 1:
            for z in range(1 << bit, 2 << bit):
                spectrum[z << m] = 0


@inner_kernel
def project(m: int, branch: int, vector: np.ndarray, child: np.ndarray) -> float:
    """Write the part of a complex64 vector in the branch's eigenspace on m - 1 qubits.

    Returns its squared norm. The map is a Clifford and a projection of one qubit, so it takes
    the stabiliser states of the eigenspace to all those of m - 1 qubits.
    """
    kind, sign, mask, rest = branch & 7, branch >> 3 & 1, branch >> 4, m - 2
    norm, flip = np.float32(0), _FLIP[kind]
    for j in range(1 << rest):
        top = ((popcount(j & mask) ^ sign) & 1) << 1
        for second in range(2):
            row = top | second
            own, weight = vector[np.uint64(row << rest | j)], _OWN32[kind, row]
            mixed = _OTHER32[kind, row] * vector[np.uint64((row ^ flip) << rest | j)]
            real, imag = weight * own.real + mixed.real, weight * own.imag + mixed.imag
            child[np.uint64(second << rest | j)] = complex(real, imag)
            norm += real * real + imag * imag
    return float(norm)


@inner_kernel
def lift(m: int, branch: int, child: np.ndarray, vector: np.ndarray) -> None:
    """The adjoint of `project`, in complex128."""
    kind, sign, mask, rest = branch & 7, branch >> 3 & 1, branch >> 4, m - 2
    for j in range(1 << m):
        vector[j] = 0
    for j in range(1 << rest):
        top = ((popcount(j & mask) ^ sign) & 1) << 1
        for second in range(2):
            row, amplitude = top | second, child[second << rest | j]
            vector[row << rest | j] += _OWN[kind, row] * amplitude
            vector[(row ^ _FLIP[kind]) << rest | j] += _OTHER[kind, row].conjugate() * amplitude
