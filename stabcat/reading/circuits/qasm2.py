"""OpenQASM 2, parsed by Qiskit. A gate that the file defines wins over a built-in of its name."""

from __future__ import annotations

import copy
import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from qiskit import qasm2
from qiskit.circuit import Gate as NamedGate
from qiskit.circuit.library import CXGate, UGate

from ...errors import InputError
from ..limits import quoted
from ..source import Source
from . import limits
from .circuit import Circuit
from .gates import Gate, Placed, compact, of_later_matrix, steps_of
from .library import Known, gates_of
from .qasm_text import Qasm
from .refusals import feedback, invalid, reason_of, unsupported
from .simulation import Step

_REGISTER = re.compile(r"\b([qc])reg\s++(\w++)\s*+\[\s*+([0-9]{1,100})\s*+\]")
_DECLARED = re.compile(r"\b(gate|opaque)\s++(\w++)")
_OPAQUE = re.compile(r"\bopaque\s++(\w++)\s*+(\([\w\s,]*+\))?([\w\s,]*+);")
_OPERAND = re.compile(r"\b([a-zA-Z]\w*+)\s*+(?:[,;]|->)")
# PennyLane may list qubits after a global phase.
_PHASE_OPERANDS = re.compile(r"(\bgphase\s*+\([^;]{0,1000}\))([\w\s,\[\]]++);")
_HUGE_INTEGER = re.compile(r"(?:\[|==|OPENQASM\s[\s0-9]{0,20}?\.?)\s*+([0-9]{19})")
_CAPITALISED = re.compile(r"\b(U1q|Rz|R?ZZ|Rxxyyzz\w*+|U|CX)\b")
_USUAL = {instruction.name for instruction in qasm2.LEGACY_CUSTOM_INSTRUCTIONS}
_REMEMBERED = 10_000  # gates
_ROUNDING = 1e-12


def qasm2_circuit(qasm: Qasm, source: Source) -> Circuit:
    code, known = qasm.code, gates_of(qasm.dialect)
    if qasm.dialect == "Quantinuum":  # Qiskit's parser takes no name that starts with a capital
        code = _CAPITALISED.sub(r"q_\1", code)
        known = {_CAPITALISED.sub(r"q_\1", name): gate for name, gate in known.items()}
    declared = _DECLARED.findall(code)
    own = {name for keyword, name in declared if keyword == "gate"}
    registers = _REGISTER.findall(code)
    _check_size(code, registers, len(declared), source)
    if "gphase" not in own:
        code = _PHASE_OPERANDS.sub(lambda m: m[1] + ";" + "\n" * m[2].count("\n"), code)
    taken = own | {name for _, name, _ in registers}
    parsed = _parsed(code, {name: known[name] for name in known if name not in taken}, source)

    names = [f"{register.name}[{i}]" for register in parsed.qregs for i in range(register.size)]
    circuit, gates = Circuit(source, names.__getitem__), _Gates(own, known, source)
    for operation, qubits in _operations(parsed):
        if operation.name == "measure":
            circuit.measure(qubits)
        elif operation.name == "reset":
            circuit.reset(qubits)
        else:
            circuit.add(gates.gate_of(operation), qubits)
    circuit.qubits = range(parsed.num_qubits)
    return circuit


def _check_size(code: str, registers: list[Any], definitions: int, source: Source) -> None:
    """Qiskit builds each bit of a register, and each gate applied to one, as it parses."""
    qubits, bits = (sum(int(size) for k, _, size in registers if k == kind) for kind in "qc")
    limits.check_registers(qubits, bits, source)
    if definitions > limits.MAX_DEFINITIONS:
        raise limits.past_limit(source, limits.MAX_DEFINITIONS, "gate definitions")
    if _HUGE_INTEGER.search(code):
        raise unsupported(source, "an integer of more than 18 digits")
    if re.search(r"\bif\s*+\(", code):
        raise feedback(source)
    uses = Counter(_OPERAND.findall(code))
    spread = sum(uses[name] * int(size) for kind, name, size in registers if kind == "q")
    if spread > (most := min(limits.most_steps(code), limits.MAX_GATES)):
        raise limits.past_limit(source, most, "steps on whole registers")


def _parsed(code: str, gates: dict[str, Known], source: Source) -> Any:
    built_in = [
        qasm2.CustomInstruction(
            name, known.angles, known.width, partial(_named, name, known.width), builtin=True
        )
        for name, known in gates.items()
        if name[0].islower()
    ]
    # Qiskit miscounts the gates defined after an opaque one that it is also given as a built-in.
    code = _OPAQUE.sub(lambda m: "\n" * m[0].count("\n") if _is_built_in(m, gates) else m[0], code)
    functions = qasm2.LEGACY_CUSTOM_CLASSICAL if re.search(r"\ba(sin|cos|tan) ?\(", code) else ()
    try:
        return qasm2.loads(
            code, include_path=(), custom_instructions=built_in, custom_classical=functions
        )
    except (RecursionError, MemoryError):
        raise
    except Exception as error:  # the parser's errors share no base class
        raise invalid(source, "OpenQASM 2", reason_of(error)) from None


def _is_built_in(opaque: re.Match[str], gates: dict[str, Known]) -> bool:
    angles, width = (len(re.findall(r"\w+", names or "")) for names in opaque.group(2, 3))
    return opaque[1] in gates and gates[opaque[1]][:2] == (angles, width)


def _named(name: str, width: int, *angles: float) -> Any:
    return NamedGate(name, width, list(angles))


def _operations(parsed: Any) -> Iterator[tuple[Any, list[int]]]:
    place_of = {qubit: place for place, qubit in enumerate(parsed.qubits)}
    for step in parsed.data:
        if step.name != "barrier":
            yield step.operation, [place_of[qubit] for qubit in step.qubits]


class _Gates:
    """Turns parsed operations into gates. A definition is unrolled only when it is simulated."""

    def __init__(self, own: set[str], known: dict[str, Known], source: Source) -> None:
        self._known = known
        self._own = own
        self._source = source
        self._sizes: dict[str, int] = {}
        self._made: dict[tuple[Any, ...], Gate] = {}

    def gate_of(self, operation: Any) -> Gate:
        name, angles = operation.name, [float(angle) for angle in operation.params]
        if not all(map(math.isfinite, angles)):
            raise InputError(f"{self._source} gives {quoted(name)} an angle that is not finite.")
        known = self._known.get(name)
        if known and (known.angles, known.width) != (len(angles), operation.num_qubits):
            known = None
        if not self._is_own(operation):
            if known and name == "gphase":  # only PennyLane writes it, and means exp(-i angle)
                return known.build(-angles[0])
            if known:
                return known.build(*angles)
            if name not in self._known:
                raise unsupported(self._source, f"the opaque gate {quoted(name)}", "define it")
            raise invalid(self._source, "OpenQASM 2", f"{quoted(name)} lacks its angles")
        if (key := (name, *angles)) not in self._made:
            gate = self._defined(operation)
            if known and name in _USUAL:
                gate = _in_phase_with(known.build(*angles), gate)
            if len(self._made) > _REMEMBERED:
                self._made.clear()
            self._made[key] = gate
        return self._made[key]

    def _is_own(self, operation: Any) -> bool:
        # Qiskit gives the language's U and CX the names u and cx, which a file may also define.
        return operation.name in self._own and not isinstance(operation, UGate | CXGate)

    def _defined(self, operation: Any) -> Gate:
        def steps(qubits: Sequence[int]) -> Iterator[Step]:
            parts: list[Placed] = [(self.gate_of(op), at) for op, at in self._body(operation)]
            return steps_of(parts, qubits)

        size = self._size(operation)
        return compact(Gate(operation.num_qubits, steps, size, size))

    def _size(self, operation: Any) -> int:
        if not self._is_own(operation):
            return 1
        if operation.name not in self._sizes:
            self._sizes[operation.name] = 1 + sum(self._size(op) for op, _ in self._body(operation))
        return self._sizes[operation.name]

    def _body(self, operation: Any) -> list[tuple[Any, list[int]]]:
        try:
            # An operation keeps its definition, so asking the original would keep the whole tree.
            return list(_operations(copy.copy(operation).definition))
        except (RecursionError, MemoryError):
            raise
        except Exception as error:  # its angles are worked out only now
            reason = f"in the gate {quoted(operation.name)}, {reason_of(error)}"
            raise invalid(self._source, "OpenQASM 2", reason) from None


def _in_phase_with(usual: Gate, own: Gate) -> Gate:
    """OpenQASM 2 cannot state a global phase, so a usual gate spelt out keeps its usual one."""

    def matrix() -> np.ndarray:
        theirs, ours = usual.matrix(), own.matrix()
        phase = np.vdot(theirs, ours) / len(ours)
        return theirs if np.abs(ours - phase * theirs).max() < _ROUNDING else ours

    return of_later_matrix(own.width, own.size, matrix, own)
