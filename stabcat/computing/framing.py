"""Solving for a matrix in a Clifford frame that shows its structure, and carrying the answer back.

The solvers for vectors find such frames themselves, in `reduction/structure.py`.
"""

from __future__ import annotations

from dataclasses import replace

from ..quantities.quantity import Quantity, Resources
from ..result_store.certificate import new_certificate
from ..result_store.result import decomposition_of
from ..solvers.answer import Answer
from ..targets.target import Target

_FEWEST_QUBITS = 5  # of a state for which the structure is worth the search


def solved_in_best_frame(quantity: Quantity, target: Target, resources: Resources) -> Answer:
    of_projectors = quantity.has_terms and (target.is_mixed or quantity.averages_terms)
    if quantity.is_of_a_state and of_projectors and target.n >= _FEWEST_QUBITS:
        return _in_frame(quantity, target, resources) or quantity.solve(target, resources)
    return quantity.solve(target, resources)


def _in_frame(quantity: Quantity, target: Target, resources: Resources) -> Answer | None:
    from ..reduction.frames import frame_for_matrices
    from .carrying import carried

    if (frame := frame_for_matrices(target.state)) is None:
        return None
    state = frame.undone(target.state)
    answer = quantity.solve(replace(target, state=state), replace(resources, previous=None))
    certificate = new_certificate(quantity.name, state, answer, quantity.settings(), 0.0)
    if (back := carried(type(quantity), certificate, frame, target.state)) is None:
        return None
    terms = decomposition_of(back)
    return replace(answer, decomposition=terms, witness=back.witness, symmetry=back.symmetry)
