"""Terms from ids and coefficients: the store does not keep generators."""

from __future__ import annotations

import sys
from collections.abc import Sequence

import numpy as np

from ..stabiliser.amplitudes import keys_of
from ..stabiliser.counting import MAX_QUBITS
from ..stabiliser.generator_text import generator_bytes
from .result import Term

# There are so few small states that a long scan meets each one many times.
_MOST_QUBITS_KNOWN = 4
_KNOWN: list[dict[int, tuple[str, ...]]] = [{} for _ in range(_MOST_QUBITS_KNOWN + 1)]


def terms_of(n: int, state_ids: Sequence[int], coefficients: np.ndarray) -> tuple[Term, ...]:
    """Terms with their generators. The ids must be in range."""
    if not len(state_ids):  # then n may be past the numbering
        return ()
    if n > MAX_QUBITS:
        from ..stabiliser.long_ids import long_generators

        rows = (tuple(map(str, long_generators(n, each))) for each in state_ids)
        return tuple(map(Term, state_ids, coefficients.tolist(), rows))
    ids = [*map(int, state_ids)]
    known = _KNOWN[n] if n <= _MOST_QUBITS_KNOWN else {}
    if new := [each for each in ids if each not in known]:
        text = generator_bytes(n, keys_of(n, new)).tobytes().decode()
        # A large store repeats the same few Pauli strings millions of times.
        paulis = map(sys.intern, text.split(",")[:-1])
        known.update(zip(new, zip(*[paulis] * n, strict=True), strict=True))
    return tuple(map(Term, ids, coefficients.tolist(), map(known.__getitem__, ids)))
