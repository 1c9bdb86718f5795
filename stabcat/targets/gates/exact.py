"""The exact state that stands for a gate: from its name, or else recognised in its floats."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import reduce

import numpy as np

from ...fields.cyclotomic import Cyclotomic, FieldTooLarge
from ...reading.transcript import Transcript
from ...stabiliser.clifford_circuit import CliffordCircuit
from ...stabiliser.density import distance_between
from ..exact.circuits import core_of
from ..exact.finding import SAME_STATE, exact_state
from ..exact.state import ExactState, NeverExact, NotExact
from ..step import Step
from ..target import Target
from .between import Between
from .choi import Choi
from .names import Factor, gate_factors


def exact_gate(target: Target) -> ExactState:
    """For a target that has been through its `Choi` step. Raises `NotExact`."""
    transcript = target.transcript or Transcript()
    if transcript.format_name == "name":
        return gate_as_written(transcript, target.steps, target.state)
    # The entries as they were read show whether they were rounded.
    numbers = target.state if transcript.numbers is None else transcript.numbers
    return exact_state(replace(target, steps=(), transcript=Transcript(numbers=numbers)))


def gate_as_written(
    transcript: Transcript, steps: Sequence[Step], floats: np.ndarray
) -> ExactState:
    if transcript.format_name != "name":
        raise NotExact("its entries are floats")
    try:
        factors = gate_factors(transcript.content)
        # The bits of an index are those of the row, and then those of the column.
        state, k = (
            reduce(_side_by_side, map(_exact_factor, factors)),
            sum(f.qubits for f in factors),
        )
        for step in steps:
            if isinstance(step, Between):
                state = core_of(state, _inverse(step.on_both_sides(k)), 2 * k)
            elif isinstance(step, Choi):
                state = _standing_for(state, step.form)
        state = state.tidied()
    except FieldTooLarge:
        raise NeverExact("its angles need too large a cyclotomic field") from None
    if 1 << state.n != len(floats) or not distance_between(state.floats(), floats) <= SAME_STATE:
        raise NeverExact("its exact entries are not the gate that was read as floats")
    return state


def _exact_factor(factor: Factor) -> ExactState:
    if factor.family == "haar":
        raise NeverExact("its entries are drawn at random, as floats")
    return ExactState.of(factor.matrix(_root_of_unity).ravel().tolist(), (4**factor.qubits,))


def _root_of_unity(angle: Fraction, of_pi: bool) -> Cyclotomic:
    if angle and not of_pi:
        raise NeverExact("it has an angle that is no rational multiple of pi, as pi/8 is")
    return Cyclotomic.root_of_unity(angle.numerator, 2 * angle.denominator)


def _side_by_side(first: ExactState, second: ExactState) -> ExactState:
    j, k = first.n // 2, second.n // 2
    rows = [*range(j), *range(2 * j, 2 * j + k)]
    return first.times(second).reordered([*rows, *range(j, 2 * j), *range(2 * j + k, 2 * (j + k))])


def _inverse(circuit: CliffordCircuit) -> CliffordCircuit:
    gates = (each for gate in circuit.gates[::-1] for each in [gate] * (3 if gate[0] == "S" else 1))
    return CliffordCircuit(circuit.n, tuple(gates))


def _standing_for(matrix: ExactState, form: str) -> ExactState:
    k = matrix.n // 2
    if form == "choi":
        return matrix.reordered([*range(k, 2 * k), *range(k)])
    if any(index >> k != index % (1 << k) for index in matrix.entries):
        raise NeverExact("it is close to a diagonal gate, but is not one")
    return ExactState(k, {index >> k: entry for index, entry in matrix.entries.items()})
