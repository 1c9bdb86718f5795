"""OpenQASM 2 and 3."""

from __future__ import annotations

import numpy as np

from ..circuits.qasm_reader import qasm_circuit, within_the_stack
from ..source import Source


def read(text: str, source: Source) -> np.ndarray | None:
    with within_the_stack(source):
        return circuit.state() if (circuit := qasm_circuit(text, source)) else None
