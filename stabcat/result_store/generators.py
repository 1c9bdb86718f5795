"""The generators of many states at once, as text."""

from __future__ import annotations

import sys
from collections.abc import Sequence

import numpy as np

from ..runtime.compiling import kernel
from ..stabiliser.amplitudes import keys_of
from ..stabiliser.numbering import fill_check_matrix
from .result import Term

_LETTERS = np.array([ord(letter) for letter in "IXZY"], np.uint8)  # indexed by q + 2p
_PLUS, _MINUS, _COMMA = b"+-,"


@kernel
def generator_bytes(n: int, keys: np.ndarray) -> np.ndarray:
    """For each (Lagrangian, signs) key, the ASCII of its generators, each ending in a comma."""
    text = np.empty((len(keys), n, n + 2), np.uint8)
    q, p = np.empty(n, np.int64), np.empty(n, np.int64)
    for state in range(len(keys)):
        if state == 0 or keys[state, 0] != keys[state - 1, 0]:
            fill_check_matrix(n, keys[state, 0], q, p)
        for row in range(n):
            text[state, row, 0] = _MINUS if keys[state, 1] >> (n - 1 - row) & 1 else _PLUS
            for bit in range(n):
                text[state, row, n - bit] = _LETTERS[(q[row] >> bit & 1) + 2 * (p[row] >> bit & 1)]
            text[state, row, n + 1] = _COMMA
    return text


def terms_of(n: int, state_ids: Sequence[int], coefficients: np.ndarray) -> tuple[Term, ...]:
    """Terms with their generators. The ids must be in range."""
    text = generator_bytes(n, keys_of(n, state_ids)).tobytes().decode()
    # A large store repeats the same few Pauli strings millions of times.
    paulis = map(sys.intern, text.split(",")[:-1])
    generators = zip(*[paulis] * n, strict=True)
    return tuple(map(Term, map(int, state_ids), coefficients.tolist(), generators))
