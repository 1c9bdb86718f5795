"""The one way in: anything that stands for a state becomes a `Target`."""

from __future__ import annotations

import hashlib
import os
from typing import Any

import numpy as np

from ..runtime.reporting import note
from ..stabiliser.state import StabiliserState
from .named import is_named, named_state, unknown_name
from .normalising import check_amplitudes, norm, reverse_qubits, unit
from .target import Target


def load_target(state: Any, endian: str | None = None, read_as: str | None = None) -> Target:
    """Read a name, a file or an array."""
    if isinstance(state, Target):
        return state
    if isinstance(state, StabiliserState):
        state = f"id:{state.n},{state.state_id}"
    if isinstance(state, str) and is_named(state):
        return Target(unit(named_state(state)), state, hashlib.sha256(state.encode()).hexdigest())
    given = "an array"
    if isinstance(state, str | os.PathLike):
        given = str(state)
        if not os.path.isfile(given):
            raise unknown_name(given, "a state name or a file")
        state = np.load(given)
    vector = np.asarray(state, complex).ravel()
    check_amplitudes(vector, given)
    digest = hashlib.sha256(vector.tobytes()).hexdigest()
    if abs(norm(vector) - 1) > 1e-10:
        note(f"{given} has norm {norm(vector):.10g}, so it was normalised.")
    vector = reverse_qubits(vector) if endian == "little" else vector
    return Target(unit(vector), given, digest)
