"""A gate's sum of Cliffords, as Stim circuits and as a script that checks it."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..proofs.gap import DEFAULT_GAP
from ..proofs.gates import are_unitary, matrices_of
from ..quantities.settings import saved_gap
from ..result_store.result import Result, decomposition_of
from ..solvers.gates.frames import undoing
from ..stabiliser.clifford_circuit import CliffordCircuit, Gate
from ..stabiliser.state import StabiliserState
from ..targets.gates.between import Between
from ..targets.recorded import Record
from .circuits import preparation
from .summary import headline

# A user's text comes only after this, as Python takes a file's encoding from its first two lines.
_OPENING = '''"""A gate as a sum of Cliffords, checked with NumPy alone.

Each Clifford is a circuit in Stim's gates, with semicolons for line breaks. Stim's qubit 0 is the
most significant bit of an index. The coefficients allow for each circuit's global phase.
"""

import numpy as np

GATES = {"X": np.eye(2)[::-1], "H": np.array([[1, 1], [1, -1]]) / np.sqrt(2)}
GATES |= {"CX": np.eye(4)[[0, 1, 3, 2]], "SWAP": np.eye(4)[[0, 2, 1, 3]]}
DIAGONALS = {"I": [1, 1], "Z": [1, -1], "S": [1, 1j], "S_DAG": [1, -1j], "CZ": [1, 1, 1, -1]}
DIAGONAL_GATES = {name: np.diag(entries) for name, entries in DIAGONALS.items()}


def applied(circuit, columns, gates):
    tensor = columns.reshape((2,) * QUBITS + (-1,))
    for name, *qubits in map(str.split, circuit.split(";")):
        width = len(gates[name]) // 2
        for axes in np.array(qubits, int).reshape(-1, width):
            rows = np.moveaxis(tensor, axes, range(width)).reshape(2 * width, -1)
            tensor = np.moveaxis((gates[name] @ rows).reshape(tensor.shape), range(width), axes)
    return tensor.reshape(columns.shape)

'''

_CHECKS = """
total = sum(c * applied(circuit, {start}, {gates}) for c, circuit in TERMS)
missed = np.linalg.norm(GATE - total) / np.linalg.norm(GATE)
cost = sum(abs(c) for c, _ in TERMS) ** 2
assert missed <= {allowed:.3g}, "the terms miss the gate"
assert abs(cost - VALUE) <= {allowed:.3g} * VALUE, "the terms do not give the value"
print("Checked", len(TERMS), "Cliffords of", ascii(ABOUT))
"""


class _Term(NamedTuple):
    """`coefficient` belongs to the circuit, and is the result's times `phase`."""

    state_id: int
    coefficient: complex
    phase: complex
    lines: list[str]


def clifford_circuits(result: Result) -> str:
    """Blocks between blank lines: a comment with the coefficient, then the Clifford's circuit."""
    first, last = _outer_circuits(result)
    blocks = [
        f"# term {place}: state_id {term.state_id}, which stands for this circuit times "
        f"exp({round(np.angle(term.phase) * 4 / np.pi) % 8} i pi/4)\n"
        f"# coefficient {term.coefficient.real:.17g}{term.coefficient.imag:+.17g}j\n"
        + "".join(f"{line}\n" for line in (term.lines[0], *first, *term.lines[1:], *last))
        for place, term in enumerate(_terms(result), 1)
    ]
    return (
        f"# {headline(result)}\n"
        "# The gate is the sum of each coefficient times its circuit. Stim's qubit 0 leads.\n"
        "# The coefficients allow for global phase, with S = diag(1, i) and H, X, Z, CX, CZ real.\n"
    ) + "\n".join(blocks)


def clifford_script(result: Result) -> str:
    """Labels and file names appear only in one string literal, which is escaped to ASCII."""
    terms, (qubits, form) = [*_terms(result)], _gate_of(result)
    label = result.provenance.get("label")
    about = f"{headline(result)} [{f'{label}, ' if label else ''}{result.id}]"
    if form == "choi":
        gate, start, gates = (
            matrices_of(result.target),
            "np.eye(2**QUBITS)",
            "GATES | DIAGONAL_GATES",
        )
    else:
        gate, start, gates = (
            result.target * 2 ** (qubits / 2),
            "np.ones(2**QUBITS)",
            "DIAGONAL_GATES",
        )
    entries = textwrap.fill(", ".join(map(repr, gate.ravel().tolist())), 96, break_on_hyphens=False)
    data = [f"ABOUT = {about!a}", f"QUBITS, VALUE = {qubits}, {result.value!r}"]
    if any(outer := _outer_circuits(result)):
        data += ["# The gate that was asked for is the circuit FIRST, then GATE, and then LAST."]
        data += ["FIRST, LAST = " + ", ".join(ascii("; ".join(lines)) for lines in outer)]
    data += [
        "TERMS = [  # coefficients and circuits",
        *(f"    ({term.coefficient!r}, {'; '.join(term.lines)!a})," for term in terms),
        "]",
        f"GATE = np.array([{'  # its diagonal' * (form != 'choi')}",
        textwrap.indent(entries, "    "),
        f"]).reshape{gate.shape}",
    ]
    allowed = max(saved_gap(result, DEFAULT_GAP), DEFAULT_GAP) * result.upper
    return "\n".join([_OPENING, *data, _CHECKS.format(start=start, gates=gates, allowed=allowed)])


def _gate_of(result: Result) -> tuple[int, str]:
    form = str((result.gate or {}).get("form"))
    return result.n // 2 if form == "choi" else result.n, form


def _terms(result: Result) -> Iterator[_Term]:
    (k, form), rows = _gate_of(result), decomposition_of(result).rows()
    if (form == "choi" and result.n % 2) or not are_unitary(rows, form).all():
        raise InputError(f"The result {result.id} has a term that is no Clifford; verify it.")
    for term, row in zip(result.terms, rows, strict=True):
        state, phase = StabiliserState(result.n, term.state_id), 1 + 0j
        if form == "choi":
            gates, phase = undoing(state, matrices_of(row))
            lines = [_lines([("I", tuple(range(k)))])[0], *_inverse(gates)]
        else:
            lines = [line for line in preparation(state).splitlines() if not line.startswith("H ")]
        yield _Term(term.state_id, complex(term.coefficient * phase), phase, lines)


def _outer_circuits(result: Result) -> tuple[list[str], list[str]]:
    """What goes before and after the result's gate, to make the one that was asked for."""
    for step in Record.of(result.provenance).steps:
        if isinstance(step, Between):
            before, after = (
                CliffordCircuit.parse(result.n, text) for text in (step.before, step.after)
            )
            return _inverse(before.gates), _inverse(after.gates)
    return [], []


def _inverse(gates: Iterable[Gate]) -> list[str]:
    undone = [("S_DAG" if name == "S" else name, on) for name, on in gates if name != "I"]
    return _lines(undone[::-1])


def _lines(gates: list[Gate]) -> list[str]:
    runs = groupby(gates, key=lambda gate: gate[0])
    return [" ".join([name, *(str(q) for _, on in run for q in on)]) for name, run in runs]
