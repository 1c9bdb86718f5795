"""The names of a running program, and the values of its expressions."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from openqasm3 import ast

from ...limits import quoted
from ...source import Source
from ..limits import MAX_CLASSICAL_BITS, check_registers, past_limit
from ..refusals import feedback
from .arithmetic import CONSTANTS, FUNCTIONS, Kind, binary, converted, integer, number, unary
from .faults import InvalidError, UnsupportedError

MEASURED = object()  # the value of a bit that holds a measurement
DURATION = Kind("duration")
_LITERALS = (ast.IntegerLiteral, ast.FloatLiteral, ast.BooleanLiteral)


class Qubits(NamedTuple):
    """One qubit, or a register. A register of one is not broadcast, so the two differ."""

    places: Sequence[int]
    is_register: bool = True


class Slice(list[Any]):
    """Entries of an array, which a subroutine may change. `array` is None if they are apart."""

    def __init__(self, entries: list[Any], array: list[Any] | None, places: Sequence[int]) -> None:
        super().__init__(entries)
        self._array, self._places = array, places

    def __setitem__(self, at: Any, value: Any) -> None:
        super().__setitem__(at, value)
        for place, entry in zip(self._places, self, strict=True):
            if isinstance(entry, list):  # which was changed in place
                continue
            if self._array is None:
                raise UnsupportedError("a change to a slice that crosses the rows of an array")
            self._array[place] = entry


@dataclass(slots=True)
class Variable:
    """`value` is None until it is set. `kind` is that of an array's entries; qubits have none."""

    value: Any
    kind: Kind | None = None
    is_constant: bool = True


class Expressions(ABC):
    def __init__(self, source: Source, most_steps: int) -> None:
        self.source = source
        self.line = 0
        self.scopes: list[dict[str, Variable]] = [{}]
        self.line_of_lost_remainder = 0
        self._lost_remainders = 0
        self.most_steps = most_steps
        self._steps = 0

    @abstractmethod
    def call(self, name: str, arguments: list[Any]) -> Any:
        """Run a subroutine."""

    @abstractmethod
    def physical_qubit(self, place: int) -> Qubits: ...

    @abstractmethod
    def measure(self, operand: Any) -> None: ...

    def spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > self.most_steps:
            raise past_limit(self.source, self.most_steps, "steps, once its loops are unrolled")

    def declare(self, name: str, variable: Variable) -> None:
        if name in self.scopes[-1]:
            raise InvalidError(f"{quoted(name)} is declared twice")
        self.scopes[-1][name] = variable

    def variable(self, name: str) -> Variable:
        for scope in reversed(self.scopes):
            if name in scope:
                return scope[name]
        if name in CONSTANTS:
            return Variable(CONSTANTS[name])
        if name.startswith("$"):
            return Variable(self.physical_qubit(int(name[1:])))
        raise InvalidError(f"{quoted(name)} is not defined")

    def kind_of(self, node: Any) -> Kind:
        if isinstance(node, ast.ArrayType | ast.ArrayReferenceType):
            return self.kind_of(node.base_type)
        if isinstance(node, ast.DurationType | ast.StretchType):
            return DURATION
        name = type(node).__name__.removesuffix("Type").lower()
        if getattr(node, "size", None) is None:
            return Kind(name, 1 if name == "bit" else None)
        bits = self.size(node.size)
        if bits > MAX_CLASSICAL_BITS:
            raise past_limit(self.source, MAX_CLASSICAL_BITS, "classical bits")
        return Kind(name, bits or None)

    def size(self, node: Any) -> int:
        if (size := integer(self.value(node))) < 0:
            raise InvalidError("a size cannot be negative")
        return size

    def value(self, node: Any) -> Any:
        value = self.value_or_measured(node)
        if value is MEASURED:
            raise feedback(self.source)
        return value

    def fraction(self, node: Any) -> Any:
        """A value that need not be whole, so that its author may have meant 1/2 as a half."""
        before = self._lost_remainders
        value = self.value(node)
        if self._lost_remainders > before:
            self.line_of_lost_remainder = self.line_of_lost_remainder or self.line
        return value

    def value_or_measured(self, node: Any) -> Any:
        self.spend(1)
        if isinstance(node, _LITERALS):
            return node.value
        match node:
            case ast.Identifier(name):
                variable = self.variable(name)
                if variable.kind is DURATION:
                    raise UnsupportedError("a duration as a number")
                if variable.value is None:
                    raise UnsupportedError(f"{quoted(name)} before it has a value")
                return variable.value
            case ast.IndexedIdentifier(name, indices):
                value = self.value_or_measured(name)
                for index in indices:
                    value = self._indexed(value, index)
                return value
            case ast.BinaryExpression(sign, left, right):
                return self._binary(sign.name, self.value(left), right)
            case ast.IndexExpression(collection, index):
                return self._indexed(self.value_or_measured(collection), index)
            case ast.UnaryExpression(sign, operand):
                return unary(sign.name, self.value(operand))
            case ast.FunctionCall(name, arguments) if name.name in FUNCTIONS:
                return FUNCTIONS[name.name](*(number(self.value(a)) for a in arguments))
            case ast.FunctionCall(name, arguments):
                return self.call(name.name, [self.value(argument) for argument in arguments])
            case ast.QuantumMeasurement(operand):
                self.measure(operand)
                return MEASURED
            case ast.Cast(kind, operand):
                return converted(self.value(operand), self.kind_of(kind))
            case ast.ImaginaryLiteral(value):
                return 1j * value
            case ast.BitstringLiteral(value, width):
                return converted(value, Kind("bit", width))
            case ast.ArrayLiteral(entries) | ast.DiscreteSet(entries):
                return [self.value(entry) for entry in entries]
            case ast.Concatenation(left, right):
                return self.joined(self.value(left), self.value(right))
            case ast.SizeOf(array, axis):
                entries = self.value(array)
                for _ in range(0 if axis is None else self.size(axis)):
                    entries = entries[0]
                return len(entries)
            case ast.DurationLiteral() | ast.DurationOf():
                raise UnsupportedError("a duration as a number")
        raise UnsupportedError(f"an expression of the kind {type(node).__name__}")

    def _binary(self, sign: str, left: Any, right_node: Any) -> Any:
        if sign in ("&&", "||"):
            is_settled = bool(number(left)) == (sign == "||")
            return bool(left if is_settled else number(self.value(right_node)))
        return self.operated(sign, left, self.value(right_node))

    def operated(self, sign: str, left: Any, right: Any) -> Any:
        result = binary(sign, left, right)
        if sign == "/" and isinstance(left, int) and isinstance(right, int) and left % right:
            self._lost_remainders += 1
        return result

    def joined(self, left: Any, right: Any) -> Qubits:
        if not isinstance(left, Qubits) or not isinstance(right, Qubits):
            raise UnsupportedError("++ on classical values")
        check_registers(len(left.places) + len(right.places), 0, self.source)
        self.spend(len(left.places) + len(right.places))
        return Qubits([*left.places, *right.places])

    def range_of(self, node: ast.RangeDefinition, length: int | None = None) -> range:
        """Both ends are included. In an index into `length` things, they may count from the end."""
        step = 1 if node.step is None else integer(self.value(node.step))
        if length is None:
            if node.start is None or node.end is None:
                raise InvalidError("a loop's range needs both its ends")
            start, end = integer(self.value(node.start)), integer(self.value(node.end))
        else:
            start, end = (0, length - 1) if step > 0 else (length - 1, 0)
            start = start if node.start is None else _place(self.value(node.start), length)
            if node.end is not None:  # Qiskit lets a slice run past the end
                end = _place(min(integer(self.value(node.end)), length - 1), length)
        return range(start, end + (1 if step > 0 else -1), step)

    def places(self, index: Any, length: int) -> int | Sequence[int]:
        if isinstance(index, ast.RangeDefinition):
            chosen = self.range_of(index, length)
            self.spend(len(chosen))
            return chosen
        if isinstance(index, ast.DiscreteSet):
            return [_place(place, length) for place in self.value(index)]
        return _place(self.value(index), length)

    def _indexed(self, value: Any, index: Any) -> Any:
        first, *others = index if isinstance(index, list) else [index]
        if value is MEASURED:
            return value
        if isinstance(value, list):
            at = self.places(first, len(value))
            if isinstance(at, int):
                return self._indexed(value[at], others) if others else value[at]
            entries = [self._indexed(value[k], others) if others else value[k] for k in at]
            return Slice(entries, None if others else value, at)
        if others:
            raise InvalidError("a register takes one index")
        if isinstance(value, Qubits) and value.is_register:
            at = self.places(first, len(value.places))
            if isinstance(at, int):
                return Qubits((value.places[at],), is_register=False)
            return Qubits([value.places[k] for k in at])
        if isinstance(value, float) and hasattr(value, "kind"):
            raise UnsupportedError("the bits of an angle")
        if not isinstance(value, int):
            raise InvalidError("only a register, an integer or an array takes an index")
        at = self.places(first, getattr(value, "kind", Kind("int")).bits or 64)
        bits = [value >> k & 1 for k in ([at] if isinstance(at, int) else at)]
        return converted(sum(bit << k for k, bit in enumerate(bits)), Kind("bit", len(bits)))


def _place(index: Any, length: int) -> int:
    if not -length <= integer(index) < length:
        raise InvalidError(f"the index {quoted(index)} is out of range for a size of {length}")
    return int(index) % length
