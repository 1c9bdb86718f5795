"""Stim's circuit files."""

from __future__ import annotations

import numpy as np

from ..circuits.stim_text import stim_text_circuit
from ..source import Source


def read(text: str, source: Source) -> np.ndarray | None:
    return circuit.state() if (circuit := stim_text_circuit(text, source)) else None
