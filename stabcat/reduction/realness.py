"""States that are real, for which real stabiliser states are enough."""

from __future__ import annotations

import numpy as np

# Structure that holds to this is rounding. What is left over is still charged to the bounds.
ROUNDING = 1e-12


def real_if_possible(state: np.ndarray, tolerance: float = ROUNDING) -> np.ndarray:
    """A real array if that loses less than this 2-norm, and otherwise the state itself.

    A vector may first be turned by a global phase.

    >>> real_if_possible(np.array([0.6j, 0.8j])).round(9).tolist()
    [0.6, 0.8]
    """
    turned = state
    if state.ndim == 1:
        largest = state[np.abs(state).argmax()]
        turned = state * (abs(largest) / largest)
        if np.iscomplexobj(turned):  # the phase of one amplitude carries all of its noise
            turned = turned * np.exp(-0.5j * np.angle(turned @ turned))
    return turned.real.copy() if np.linalg.norm(turned.imag) < tolerance else state
