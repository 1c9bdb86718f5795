"""The specification's U(theta, phi, lambda) is Qiskit's and Braket's times exp(i theta/2).

Its u2 and u3 have the determinant 1, unlike Qiskit's. That shows in a state only under a control or
a fractional power.
"""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from ..gates import Gate, defined, global_phase
from ..library import Known, special_u3, standard_gates

_THETAS = {"x": math.pi, "y": math.pi, "h": math.pi / 2, "rx": 1.0, "ry": 1.0}
SAMPLES: dict[str, list[float]] = {"x": [], "y": [], "h": [], "rx": [1.0], "ry": [1.0]}


def specified_gates() -> dict[str, Known]:
    def u(theta: float, phi: float, lam: float) -> Gate:
        usual = standard_gates()["U"].build(theta, phi, lam)
        return defined(1, [(usual, (0,)), (global_phase(theta / 2), ())])

    u2 = partial(special_u3, math.pi / 2)
    return {"U": Known(3, 1, u), "u2": Known(2, 1, u2), "u3": Known(3, 1, special_u3)}


def takes_the_factor_out(name: str, gate: Gate) -> bool:
    """Whether a file's own gate, built on Qiskit's U, was written for the specification's."""
    usual = standard_gates()[name].build(*SAMPLES[name]).matrix()
    return gate.width == 1 and np.allclose(gate.matrix() * np.exp(0.5j * _THETAS[name]), usual)
