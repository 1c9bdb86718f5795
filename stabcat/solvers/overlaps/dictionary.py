"""Every state on a few qubits, where looking at all of them is quickest."""

from __future__ import annotations

from functools import cache

import numpy as np

from ...stabiliser.amplitudes import amplitude_rows, keys_of
from ...stabiliser.counting import qubits_of, state_count
from .found import Found

DICTIONARY_QUBITS = 3


@cache
def _dictionary(n: int, real: bool) -> tuple[np.ndarray, np.ndarray]:
    keys = keys_of(n, range(state_count(n)))
    rows = amplitude_rows(n, keys)
    wanted = ~rows.imag.any(axis=1) if real else slice(None)
    return keys[wanted], rows[wanted]


def dictionary_rows(n: int, real: bool) -> np.ndarray:
    return _dictionary(n, real)[1]


def scan_dictionary(vector: np.ndarray, floor: float, limit: int) -> Found:
    """As `search`, by computing every overlap."""
    keys, rows = _dictionary(qubits_of(len(vector)), not np.iscomplexobj(vector))
    return Found.best_of(keys, np.abs(rows.conj() @ vector) ** 2, floor, limit)
