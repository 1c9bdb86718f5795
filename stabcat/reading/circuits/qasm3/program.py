"""The quantum statements of a program, and the state that they prepare."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from openqasm3 import ast

from ....errors import InputError
from ....runtime.reporting import note
from ...limits import quoted
from ...source import Source
from .. import gates, limits
from ..circuit import Circuit
from ..gates import Gate, Placed
from ..library import Known, gates_of
from ..qasm_text import Qasm
from ..refusals import invalid, note_ignored, reason_of, unsupported
from .arithmetic import real
from .expressions import MEASURED, Qubits, Variable
from .faults import InvalidError, UnsupportedError
from .parsing import statements_of
from .phase_of_u import SAMPLES, specified_gates, takes_the_factor_out
from .pragmas import braket_unitary, is_known
from .statements import EndOfProgram, Statements

_STEPS_OF_A_GATE = 4  # it takes as long as that many terms of an expression


def qasm3_circuit(qasm: Qasm, source: Source) -> Circuit:
    program = _run(_Program(qasm, source), qasm)
    if program.shows_phase_of_u:
        subject = f"{source} controls U, u2 or u3, or takes its root, so its phase matters"
        if program.means_specified_u():
            program = _run(_Program(qasm, source, **specified_gates()), qasm)
            note(f"{subject}; it was read as the specification has it, as the file's gates imply.")
        else:
            note(f"{subject}; it was read as in Qiskit, with cos(theta/2) as its first entry.")
    note_ignored(source, "pragmas or annotations", program.unknown_directives, "OpenQASM 3")
    if line := program.line_of_lost_remainder:
        note(
            f"{source} divides integers in line {line}, which drops the remainder in OpenQASM 3; "
            "for a fraction, write 1.0/2 and not 1/2."
        )
    program.circuit.qubits = range(len(program.qubit_names))
    return program.circuit


def _run(program: _Program, qasm: Qasm) -> _Program:
    source = program.source
    try:
        program.run(statements_of(qasm.code, source))
    except EndOfProgram:
        pass
    except InputError:
        raise
    except UnsupportedError as error:
        raise unsupported(source, f"{error} in line {program.line}") from None
    except (InvalidError, ArithmeticError, ValueError, TypeError, IndexError) as error:
        # The others are Python's own complaints about operands, such as those of sqrt(-1).
        raise invalid(source, "OpenQASM 3", f"line {program.line}: {reason_of(error)}") from None
    return program


class _Program(Statements):
    def __init__(self, qasm: Qasm, source: Source, **special: Known) -> None:
        super().__init__(source, qasm.code)
        self.qubit_names: list[str] = []
        self.circuit = Circuit(source, self.qubit_names.__getitem__)
        self._known = gates_of(qasm.dialect or "Braket") | special
        self.shows_phase_of_u = False
        self.unknown_directives: dict[str, None] = {}
        self._definitions: dict[str, ast.QuantumGateDefinition] = {}
        self._made: dict[tuple[Any, ...], Gate] = {}
        self._holding_u: set[str] = {"U", "u2", "u3"}
        self._open: list[tuple[str, list[Placed]]] = []  # the definitions being unrolled

    def means_specified_u(self) -> bool:
        """The file's own gates tell, whether or not its circuit has used them."""
        for name, angles in SAMPLES.items():
            if name in self._definitions:
                with suppress(
                    InvalidError, UnsupportedError, ArithmeticError, ValueError, TypeError
                ):
                    self._open.clear()
                    gate = self._gate(name, angles)
                    if name in self._holding_u and takes_the_factor_out(name, gate):
                        return True
        return False

    def run_quantum(self, statement: Any) -> bool:
        for annotation in getattr(statement, "annotations", ()):
            self._check_directive(f"@{annotation.keyword} {annotation.command or ''}")
        match statement:
            case ast.QuantumGate(modifiers, name, angles, operands):
                gate = self._gate(name.name, [self._angle(angle) for angle in angles])
                self._apply(name.name, self._modified(name.name, gate, modifiers), operands)
            case ast.QuantumPhase(modifiers, angle, operands):
                gate = self._modified("gphase", gates.global_phase(self._angle(angle)), modifiers)
                self._apply("gphase", gate, operands[: gate.width])
            case ast.QuantumMeasurementStatement(measurement, target):
                self.value_or_measured(measurement)
                if target is not None:
                    self.store(target, MEASURED)
            case ast.QuantumReset(operand):
                self.circuit.reset(self._outside_gates(operand))
            case ast.QubitDeclaration(name, size):
                self._declare_qubits(name.name, None if size is None else self.size(size))
            case ast.QuantumGateDefinition(name):
                if name.name in self._definitions:
                    raise InvalidError(f"the gate {quoted(name.name)} is defined twice")
                self._definitions[name.name] = statement
                self._holding_u.discard(name.name)
            case ast.QuantumBarrier() | ast.DelayInstruction():
                for waiting in statement.qubits:
                    self._qubits(waiting)
            case ast.Pragma(command):
                self._check_directive(command)
                if unitary := braket_unitary(command):
                    self._apply("unitary", *unitary)
            case _:
                return type(statement).__name__ == "QuantumNop"  # new in version 3.1
        return True

    def _check_directive(self, directive: str) -> None:
        if not is_known(directive, self.source):
            self.unknown_directives[quoted(directive)] = None

    def _declare_qubits(self, name: str, size: int | None) -> None:
        if self.qubit_names[:1] == ["$0"]:
            raise UnsupportedError("both declared and physical qubits")
        start = len(self.qubit_names)
        limits.check_registers(start + (1 if size is None else size), 0, self.source)
        self.qubit_names += [name] if size is None else [f"{name}[{k}]" for k in range(size)]
        self.declare(name, Variable(Qubits(range(start, len(self.qubit_names)), size is not None)))

    def physical_qubit(self, place: int) -> Qubits:
        if self.qubit_names[:1] not in ([], ["$0"]):
            raise UnsupportedError("both declared and physical qubits")
        limits.check_registers(place + 1, 0, self.source)
        self.qubit_names += [f"${k}" for k in range(len(self.qubit_names), place + 1)]
        return Qubits((place,), is_register=False)

    def measure(self, operand: Any) -> None:
        self.circuit.measure(self._outside_gates(operand))

    def _outside_gates(self, operand: Any) -> Sequence[int]:
        if self._open:
            raise InvalidError("a gate cannot measure or reset")
        places = self._qubits(operand).places
        self.spend(len(places))
        return places

    def _qubits(self, operand: Any) -> Qubits:
        if not isinstance(value := self.value(operand), Qubits):
            raise InvalidError("a qubit is needed")
        return value

    def variable(self, name: str) -> Variable:
        variable = super().variable(name)
        if self._open and (name.startswith("$") or variable is self.scopes[0].get(name)):
            # Either would change what a gate is from one use to the next.
            if isinstance(variable.value, Qubits):
                raise InvalidError(f"a gate acts on its own qubits only, not on {quoted(name)}")
            if not variable.is_constant:
                raise InvalidError(f"a gate cannot see {quoted(name)}, which is not const")
        return variable

    def _angle(self, node: Any) -> float:
        return real(self.fraction(node))

    def _gate(self, name: str, angles: list[float]) -> Gate:
        definition, known = self._definitions.get(name), self._known.get(name)
        if definition and any(name == opened for opened, _ in self._open):
            raise InvalidError(f"the gate {quoted(name)} is defined by itself")
        if definition is None:
            if known is None:
                raise InvalidError(f"the gate {quoted(name)} is not defined")
            _check_count(name, known.angles, len(angles), "angle")
            return known.build(*angles)
        _check_count(name, len(definition.arguments), len(angles), "angle")
        if (key := (name, *angles)) not in self._made:
            self._made[key] = self._unrolled(definition, angles)
        return self._made[key]

    def _unrolled(self, definition: ast.QuantumGateDefinition, angles: list[float]) -> Gate:
        names = {a.name: Variable(v) for a, v in zip(definition.arguments, angles, strict=True)}
        for place, qubit in enumerate(definition.qubits):
            names[qubit.name] = Variable(Qubits((place,), is_register=False))
        if len(names) < len(angles) + len(definition.qubits):
            raise InvalidError(f"the gate {quoted(definition.name.name)} repeats an argument")
        self.spend(len(names) + _STEPS_OF_A_GATE)
        self._open.append((definition.name.name, []))
        self.run_body(definition.body, names)
        gate = gates.defined(len(definition.qubits), self._open.pop()[1])
        limits.check_gates(gate.size, self.source)
        return gate

    def _modified(self, name: str, gate: Gate, modifiers: list[Any]) -> Gate:
        for modifier in reversed(modifiers):
            self.spend(_STEPS_OF_A_GATE)
            word, argument = modifier.modifier.name, modifier.argument
            shows_phase = word != "inv"
            if word == "inv":
                gate = gates.inverse(gate)
            elif word == "pow":
                exponent = self._angle(argument)
                shows_phase = exponent % 1 != 0
                if shows_phase and gate.width > limits.MAX_ROOT_QUBITS:
                    raise UnsupportedError(f"a fractional power of a gate on {gate.width} qubits")
                gate = gates.power(gate, exponent)
                limits.check_gates(gate.size, self.source)
            else:
                count = 1 if argument is None else self.size(argument)
                self.spend(count)
                gate = gates.controlled(gate, (int(word == "ctrl"),) * count)
            self.shows_phase_of_u |= shows_phase and name in self._holding_u
        return gate

    def _apply(self, name: str, gate: Gate, operands: list[Any]) -> None:
        _check_count(name, gate.width, len(operands), "qubit")
        for places in _broadcast([self._qubits(operand) for operand in operands]):
            self.spend(_STEPS_OF_A_GATE)
            if len(set(places)) < len(places):
                raise InvalidError(f"{quoted(name)} is given the same qubit twice")
            if not self._open:
                self.circuit.add(gate, places)
                continue
            self._open[-1][1].append((gate, places))
            if name in self._holding_u:
                self._holding_u.add(self._open[-1][0])


def _check_count(name: str, wanted: int, given: int, noun: str) -> None:
    if given != wanted:
        raise InvalidError(
            f"{quoted(name)} takes {wanted} {noun}{'s' * (wanted != 1)}, not {given}"
        )


def _broadcast(operands: list[Qubits]) -> Iterator[list[int]]:
    lengths = {len(operand.places) for operand in operands if operand.is_register}
    if len(lengths) > 1:
        raise InvalidError("the registers of one gate differ in size")
    for k in range(lengths.pop() if lengths else 1):
        yield [operand.places[k if operand.is_register else 0] for operand in operands]
