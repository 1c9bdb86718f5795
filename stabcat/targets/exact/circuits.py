"""A circuit run again in exact arithmetic, and the core that a Clifford circuit leaves."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import product

import numpy as np

from ...fields.cyclotomic import IMAGINARY_UNIT, ONE, ZERO, Cyclotomic
from ...reading.circuits.frame import Frame
from ...reading.circuits.gates import spelt_out
from ...reading.circuits.pauli_sums import PauliSum
from ...reading.circuits.run import Run
from ...reading.transcript import Transcript
from ...stabiliser.clifford_circuit import CliffordCircuit, Product
from .angles import has_exact_angles
from .state import ExactState, Matrix, NotExact, check_size

Entries = dict[int, Cyclotomic]

_IDENTITY = (0, 0, 0)
_MOST_UPDATES = 20_000_000  # of one entry by one gate
_ROUNDING, _LARGEST_DENOMINATOR = 3e-14, 512
_FLIP = ((ZERO, ONE), (ONE, ZERO))
_UNDOING: dict[str, Matrix] = {
    "X": _FLIP,
    "CX": _FLIP,
    "H": ((ONE, ONE), (ONE, -ONE)),
    "S": ((ONE, ZERO), (ZERO, -IMAGINARY_UNIT)),
    "CZ": ((ONE, ZERO), (ZERO, -ONE)),
    "SWAP": [[Cyclotomic(int(column == row)) for column in range(4)] for row in (0, 2, 1, 3)],
}


def exactly_run(transcript: Transcript) -> ExactState:
    """It counts as recognised if an angle was a float, or could have been rounded to one."""
    run = transcript.run
    assert run is not None
    if run.is_tableau:
        if transcript.numbers is None:
            raise NotExact("it has too many amplitudes to read exactly")
        return replace(ExactState.of_units(transcript.numbers), recognised=transcript.has_floats)
    state = _of_span(run.frame) if run.frame else _of_steps(run)
    is_text = transcript.format_name == "qasm"
    has_floats = transcript.has_floats or (is_text and not has_exact_angles(transcript.content))
    return replace(state, recognised=has_floats).tidied()


def _of_steps(run: Run) -> ExactState:
    axis_of = {qubit: axis for axis, qubit in enumerate(run.qubits)}
    state, updates = ExactState(len(run.qubits), {0: ONE}), 0
    # A product of many gates has entries that are too long to tell from their floats.
    for step in spelt_out(run.steps()):
        _check_updates(updates := updates + len(state.entries) + step.matrix.size)
        matrix = _exactly(step.matrix, bool(step.controls))
        controls = [(axis_of[q], bit) for q, bit in zip(step.controls, step.bits, strict=True)]
        state = state.after(matrix, [axis_of[qubit] for qubit in step.targets], controls)
    if not state.entries or max(state.entries) >> run.kept:
        raise NotExact("an ancilla of its circuit does not end exactly in |0>")
    return replace(state, n=run.kept)


def _of_span(frame: Frame) -> ExactState:
    entries, updates, half = {0: ONE}, 0, ONE / 2
    for gate in frame.sums:
        passes = 2 * len(gate.controls) + len(gate.terms)
        _check_updates(updates := updates + passes * len(entries) + gate.matrix.size)
        part = entries
        for control in gate.controls:
            part = _summed({}, part, [(half, _IDENTITY), (half, control)])
        entries = _summed(entries, part, [(-ONE, _IDENTITY), *_terms_of(gate)])
        check_size(len(entries))
    return ExactState(frame.span, entries)


def _terms_of(gate: PauliSum) -> Iterator[tuple[Cyclotomic, Product]]:
    matrix = _exactly(gate.matrix, bool(gate.controls))
    columns = range(len(matrix[0]))
    for x, z in product(range(len(matrix)), columns):
        signed = (matrix[j ^ x][j] * (-1) ** (j & z).bit_count() for j in columns)
        if coefficient := sum(signed, ZERO) / len(columns):
            if (x, z) not in gate.terms:
                raise NotExact("a gate of its circuit has a part too small for floats")
            yield coefficient, gate.terms[x, z]


def _summed(start: Entries, part: Entries, terms: list[tuple[Cyclotomic, Product]]) -> Entries:
    """`start`, plus this sum of Paulis applied to `part`."""
    total = dict(start)
    for coefficient, (x, z, turns) in terms:
        factor = coefficient * Cyclotomic.root_of_unity(turns, 4)
        factors = factor, -factor
        for index, entry in part.items():
            image = entry * factors[(index & z).bit_count() & 1]
            total[index ^ x] = total.get(index ^ x, ZERO) + image
    return {index: entry for index, entry in total.items() if entry}


def _check_updates(count: int) -> None:
    if count > _MOST_UPDATES:
        raise NotExact("its circuit is too long to run in exact arithmetic")


def _exactly(matrix: np.ndarray, is_controlled: bool) -> Matrix:
    return _exact_matrix(np.asarray(matrix, complex).tobytes(), len(matrix), is_controlled)


def core_of(state: ExactState, circuit: CliffordCircuit, k: int) -> ExactState:
    """The state of k qubits that the circuit takes to this one, with |0> on the others."""
    for name, qubits in reversed(circuit.gates):
        if name in ("CX", "CZ"):
            state = state.after(_UNDOING[name], qubits[1:], [(qubits[0], 1)])
        elif name != "I":
            state = state.after(_UNDOING[name], qubits)
    rest = state.n - k
    if any(index % (1 << rest) for index in state.entries):
        raise state.unlike_its_floats("it is close to a state with a small core, but is not one")
    entries = {index >> rest: entry for index, entry in state.entries.items()}
    return replace(state, n=k, entries=entries).tidied()


@lru_cache(maxsize=1024)
def _exact_matrix(entries: bytes, rows: int, is_controlled: bool) -> Matrix:
    """Without a control, a gate's scale is of no account, and leaving it out keeps fields small."""
    floats = np.frombuffer(entries, complex)
    lead = np.flatnonzero(np.abs(floats) > _ROUNDING)[0]
    phase = 1 if is_controlled else floats[lead] / abs(floats[lead])
    numbers = [_exact_entry(entry) for entry in (floats / phase).tolist()]
    scale = ONE if is_controlled else 1 / numbers[lead]
    numbers, width = [(number * scale).reduced() for number in numbers], len(numbers) // rows
    return [numbers[start : start + width] for start in range(0, len(numbers), width)]


@lru_cache(maxsize=1024)
def _exact_entry(entry: complex) -> Cyclotomic:
    """The entries of the usual gates are a root of unity times the cosine of a simple angle."""
    size = min(abs(entry), 1.0)
    if size < _ROUNDING:
        return ZERO
    phase, angle, square = (
        Fraction(number).limit_denominator(_LARGEST_DENOMINATOR)
        for number in (cmath.phase(entry) / math.tau, math.acos(size) / math.tau, size**2)
    )
    unit = cmath.exp(1j * math.tau * phase)
    root = Cyclotomic.root_of_unity
    if abs(unit * math.cos(math.tau * angle) - entry) < _ROUNDING:
        return root(*phase.as_integer_ratio()) * root(*angle.as_integer_ratio()).real
    if abs(unit * math.sqrt(square) - entry) < _ROUNDING:
        return root(*phase.as_integer_ratio()) * Cyclotomic.sqrt(square)
    raise NotExact("a gate of its circuit has an angle that is no simple rational multiple of pi")
