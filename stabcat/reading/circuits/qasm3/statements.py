"""The classical statements of a program: variables, loops, branches and subroutines."""

from __future__ import annotations

import math
import re
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from openqasm3 import ast

from ...limits import quoted
from ...source import Source
from ..limits import most_steps
from ..refusals import unassigned
from .arithmetic import Kind, Sized, converted, number
from .expressions import DURATION, MEASURED, Expressions, Qubits, Variable
from .faults import InvalidError, UnsupportedError


class EndOfProgram(Exception):
    """An `end` statement was reached."""


class Statements(Expressions):
    def __init__(self, source: Source, code: str) -> None:
        super().__init__(source, most_steps(code))
        self._loops_run_in_full = not re.search(r"\b(break|return|end)\b", code)
        self._subroutines: dict[str, Any] = {}
        self._result: Any = None

    @abstractmethod
    def run_quantum(self, statement: Any) -> bool:
        """Run the statement if it is about gates or qubits, and say whether it was."""

    def run(self, statements: Iterable[Any]) -> Any:
        """Returns the break, continue or return that ended the statements early, if one did."""
        for statement in statements:
            self.line = statement.span.start_line
            self.spend(1)
            if not self.run_quantum(statement) and (jump := self._run_classical(statement)):
                return jump
        return None

    def run_block(self, statements: Iterable[Any], names: dict[str, Variable] | None = None) -> Any:
        self.spend(1)
        self.scopes.append(names or {})
        jump = self.run(statements)
        self.scopes.pop()
        return jump

    def run_body(self, statements: Iterable[Any], names: dict[str, Variable]) -> Any:
        """A gate or subroutine sees its own names and the global ones, but not its caller's."""
        scopes, line, self.scopes = self.scopes, self.line, self.scopes[:1]
        jump = self.run_block(statements, names)
        self.scopes, self.line = scopes, line
        return jump

    def _run_classical(self, statement: Any) -> Any:
        match statement:
            case ast.ClassicalAssignment(target, sign, value):
                self._assign(target, sign.name, value)
            case ast.BranchingStatement(condition, if_block, else_block):
                return self.run_block(if_block if number(self.value(condition)) else else_block)
            case ast.ForInLoop(kind, name, values, block):
                return self._loop(block, self._rounds(name.name, self.kind_of(kind), values))
            case ast.WhileLoop(condition, block):
                rounds = iter(lambda: bool(number(self.value(condition))), False)
                return self._loop(block, ({} for _ in rounds))
            case ast.ClassicalDeclaration() | ast.ConstantDeclaration():
                self._declare(statement, statement.init_expression)
            case ast.IODeclaration(direction, _, name):
                if direction is ast.IOKeyword.input:
                    raise unassigned(self.source, [name.name])
                self._declare(statement, None)
            case ast.AliasStatement(name, value):
                self.declare(name.name, Variable(self._aliased(value)))
            case ast.SwitchStatement(target, cases, default):
                key = self.value(target)
                blocks = (block for keys, block in cases if key in map(self.value, keys))
                return self.run(filter(None, [next(blocks, default)]))
            case ast.CompoundStatement(block) | ast.Box(_, block):
                return self.run_block(block)
            case ast.SubroutineDefinition(name) | ast.ExternDeclaration(name):
                self._subroutines[name.name] = statement
            case ast.ExpressionStatement(expression):
                self.value_or_measured(expression)
            case ast.ReturnStatement(expression):
                self._result = None if expression is None else self.value_or_measured(expression)
                return statement
            case ast.BreakStatement() | ast.ContinueStatement():
                return statement
            case ast.EndStatement():
                raise EndOfProgram
            case ast.CalibrationDefinition() | ast.CalibrationStatement():
                raise UnsupportedError("a pulse calibration")
            case ast.CalibrationGrammarDeclaration():
                pass
            case _:
                raise UnsupportedError(f"a statement of the kind {type(statement).__name__}")
        return None

    def _loop(self, block: list[Any], rounds: Iterable[dict[str, Variable]]) -> Any:
        for names in rounds:
            jump = self.run_block(block, names)
            if isinstance(jump, ast.ReturnStatement):
                return jump
            if isinstance(jump, ast.BreakStatement):
                break
        return None

    def _rounds(self, name: str, kind: Kind, node: Any) -> Iterator[dict[str, Variable]]:
        values = self.range_of(node) if isinstance(node, ast.RangeDefinition) else self.value(node)
        if isinstance(values, Sized):
            values = [values >> k & 1 for k in range(values.kind.bits or 0)]
        if not isinstance(values, range | list):
            raise InvalidError("a loop runs over a range, a set, an array or a register of bits")
        if self._loops_run_in_full and values[self.most_steps :]:
            self.spend(self.most_steps)  # no need to try
        for value in values:
            yield {name: Variable(self._stored(value, kind), kind, is_constant=False)}

    def _aliased(self, node: Any) -> Any:
        """An alias of classical bits may receive a measurement, so they all count as measured."""
        if isinstance(node, ast.Concatenation):
            parts = [self._aliased(node.lhs), self._aliased(node.rhs)]
            return MEASURED if MEASURED in parts else self.joined(*parts)
        if isinstance(value := self.value_or_measured(node), Qubits):
            return value
        while isinstance(node, ast.IndexExpression):
            node = node.collection
        variable = self.variable(node.name) if isinstance(node, ast.Identifier) else None
        if variable is None or variable.value not in (0, MEASURED):
            raise UnsupportedError("an alias of classical values")
        variable.value = MEASURED
        return MEASURED

    def _declare(self, statement: Any, first: Any) -> None:
        kind, shape = self.kind_of(statement.type), getattr(statement.type, "dimensions", [])
        sizes = [self.size(size) for size in shape]
        self.spend(math.prod(max(1, size) for size in sizes))
        value = _filled(sizes, converted(0, kind) if kind.name == "bit" else None)
        if first is not None and kind is not DURATION:
            value = self._stored(self._meant_for(kind, first), kind, value)
        is_constant = isinstance(statement, ast.ConstantDeclaration)
        self.declare(statement.identifier.name, Variable(value, kind, is_constant))

    def _meant_for(self, kind: Kind | None, node: Any) -> Any:
        is_fraction = kind is not None and kind.name in ("float", "angle", "complex")
        return self.fraction(node) if is_fraction else self.value_or_measured(node)

    def _stored(self, value: Any, kind: Kind, old: Any = None) -> Any:
        self.spend(1 + (kind.bits or 0) // 256)
        if not isinstance(old, list):
            return value if value is MEASURED else converted(value, kind)
        if not isinstance(value, list) or len(value) != len(old):
            raise InvalidError("an array is given the wrong number of entries")
        old[:] = [self._stored(new, kind, entry) for new, entry in zip(value, old, strict=True)]
        return old  # in place, since a subroutine changes its caller's array

    def _assign(self, target: Any, sign: str, node: Any) -> None:
        if (kind := self.variable(_name_in(target)).kind) is DURATION:
            return
        value = self._meant_for(kind, node)
        if sign in ("+=", "-=") and kind and kind.name == "angle" and type(value) is float:
            value = converted(value, kind)
        if sign != "=" and value is not MEASURED:
            value = self.operated(sign[:-1], self.value(target), value)
        self.store(target, _copied(value))

    def store(self, target: Any, value: Any) -> None:
        variable = self.variable(name := _name_in(target))
        if variable.value is MEASURED and value is MEASURED:
            return
        if variable.is_constant or variable.kind is None:
            raise InvalidError(f"{quoted(name)} cannot be assigned to")
        indices = [
            index
            for group in getattr(target, "indices", [])
            for index in (group if isinstance(group, list) else [group])
        ]
        variable.value = self._replaced(variable.value, indices, value, variable.kind)

    def _replaced(self, old: Any, indices: list[Any], value: Any, kind: Kind) -> Any:
        if not indices:
            return self._stored(value, kind, old)
        if isinstance(old, list):
            if not isinstance(at := self.places(indices[0], len(old)), int):
                raise UnsupportedError("an assignment to a slice of an array")
            old[at] = self._replaced(old[at], indices[1:], value, kind)
            return old
        at = self.places(indices[0], kind.bits or 64)
        if MEASURED in (old, value):
            return MEASURED
        if kind.name == "angle":
            raise UnsupportedError("the bits of an angle")
        pattern = old or 0
        for k, place in enumerate([at] if isinstance(at, int) else at):
            pattern = pattern & ~(1 << place) | (value >> k & 1) << place
        return converted(pattern, kind)

    def call(self, name: str, arguments: list[Any]) -> Any:
        definition = self._subroutines.get(name)
        if definition is None:
            raise InvalidError(f"there is no function {quoted(name)}")
        if isinstance(definition, ast.ExternDeclaration):
            raise UnsupportedError(f"the external function {quoted(name)}")
        if len(arguments) != len(definition.arguments):
            raise InvalidError(f"{quoted(name)} takes {len(definition.arguments)} arguments")
        pairs = zip(definition.arguments, arguments, strict=True)
        names = {formal.name.name: self._passed(formal, value) for formal, value in pairs}
        if not self.run_body(definition.body, names) or definition.return_type is None:
            return None
        return self._stored(self._result, self.kind_of(definition.return_type))

    def _passed(self, formal: Any, value: Any) -> Variable:
        if isinstance(formal, ast.QuantumArgument):
            size = 1 if formal.size is None else self.size(formal.size)
            if not isinstance(value, Qubits) or len(value.places) != size:
                raise InvalidError(f"{quoted(formal.name.name)} takes {size} qubits")
            return Variable(Qubits(value.places, is_register=formal.size is not None))
        kind = self.kind_of(formal.type)
        if isinstance(formal.type, ast.ArrayReferenceType):
            return Variable(value, kind, is_constant=formal.access is ast.AccessControl.readonly)
        return Variable(converted(value, kind), kind, is_constant=False)


def _name_in(target: Any) -> str:
    return target.name if isinstance(target, ast.Identifier) else target.name.name


def _copied(value: Any) -> Any:
    """An array is assigned in place, so it must not be read from itself meanwhile."""
    return [*map(_copied, value)] if isinstance(value, list) else value


def _filled(sizes: Sequence[int], entry: Any) -> Any:
    return [_filled(sizes[1:], entry) for _ in range(sizes[0])] if sizes else entry
