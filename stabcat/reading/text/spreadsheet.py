"""Formulas by a spreadsheet's rules, in which -2^2 is 4 and 2^3^2 is 64. Nothing is run."""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Callable
from typing import Any

from ..limits import MAX_CELL_LENGTH, MAX_NESTING, quoted
from .arithmetic import (
    IMAGINARY_UNIT,
    MINUS_ONE,
    FormulaError,
    UnreadableError,
    add,
    divide,
    exactly,
    finite,
    literal,
    multiply,
    node,
)

# The numbers in a cell or range such as $A$1:B4, and whether those that are held as text count.
Lookup = Callable[[str, bool], list[complex]]

_CELL = r"\$?[A-Za-z]{1,3}\$?[0-9]{1,7}"
_TOKEN = re.compile(
    rf"""(?P<number> (?:[0-9]+\.?[0-9]*|\.[0-9]+) (?:[eE][+-]?[0-9]+)? )
       | (?:_xlfn\.)? (?P<call> [A-Za-z][A-Za-z0-9]* ) \s*\(
       | (?P<cells> (?:(?:'[^']+'|\w+)!)? {_CELL} (?::{_CELL})? )
       | "(?P<text> [^"]* )"
       | (?P<sign> \S )""",
    re.VERBOSE,
)
_SAVE_IT = "so open the file in a spreadsheet and save it with its values"


def _on_reals(function: Callable[..., Any]) -> Callable[..., Any]:
    def call(*numbers: complex) -> Any:
        if any(number.imag for number in numbers):
            raise ValueError
        return function(*(number.real for number in numbers))

    return call


_SAME_AS_PYTHONS = "sqrt exp sin cos tan asin acos atan sinh cosh tanh log10 radians degrees"
_REAL_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in _SAME_AS_PYTHONS.split()},
    "pi": lambda: math.pi,
    "abs": abs,
    "ln": lambda x: math.log(x),
    "log": lambda x, base=10: math.log(x, base),
    "atan2": lambda x, y: math.atan2(y, x),
    "power": math.pow,
    "complex": complex,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _on_reals(function) for name, function in _REAL_FUNCTIONS.items()},
    **{f"im{name}": getattr(cmath, name) for name in ("sqrt", "exp", "sin", "cos")},
    "imabs": abs,
    "imargument": cmath.phase,
    "imreal": lambda z: z.real,
    "imaginary": lambda z: z.imag,
    "imconjugate": complex.conjugate,
    "imsub": lambda z, w: z - w,
    "imdiv": lambda z, w: z / w,
    "impower": lambda z, w: z**w,
}
_OVER_RANGES: dict[str, Callable[[list[complex]], complex]] = {
    "sum": sum,
    "imsum": sum,
    "product": lambda numbers: math.prod(numbers or [0]),
    "improduct": math.prod,
    "sumsq": lambda numbers: sum(z * z for z in numbers),
}


def formula_value(formula: str, lookup: Lookup | None = None) -> complex:
    """The value of what follows the = sign. Raises `FormulaError`.

    >>> [formula_value(text) for text in ("-2^2", "2^3^2", "COMPLEX(0,50%)")]
    [(4+0j), (64+0j), 0.5j]
    """
    if len(formula) > MAX_CELL_LENGTH:
        raise FormulaError(f"a formula is past the limit of {MAX_CELL_LENGTH} characters")
    if ";" in formula:  # semicolons part the arguments only where commas are decimal points
        formula = re.sub(r"(?<=[0-9]),(?=[0-9])", ".", formula)
    parser = _Parser(formula, lookup)
    try:
        value = parser.sum()
        parser.expect("")
        return finite(value)
    except (ArithmeticError, ValueError, TypeError):
        raise FormulaError("a value is too large or undefined") from None


class _Parser:
    def __init__(self, formula: str, lookup: Lookup | None) -> None:
        matches = _TOKEN.finditer(formula)
        self.tokens = [(match.lastgroup, match[match.lastgroup or 0]) for match in matches]
        self.tokens = [("sign", ""), *reversed(self.tokens)]  # the next one is the last
        self.lookup, self.depth = lookup, 0

    def takes(self, *signs: str) -> str | None:
        kind, text = self.tokens[-1]
        return self.tokens.pop()[1] if kind == "sign" and text in signs else None

    def expect(self, sign: str) -> None:
        if self.takes(sign) is None:
            raise UnreadableError("this is no formula")

    def sum(self) -> complex:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise FormulaError(f"the nesting is past the limit of {MAX_NESTING} levels")
        value = self.product()
        while sign := self.takes("+", "-"):
            term = self.product()
            value = add(value, term if sign == "+" else multiply(MINUS_ONE, term))
        self.depth -= 1
        return value

    def product(self) -> complex:
        value = self.power()
        while sign := self.takes("*", "/"):
            value = (multiply if sign == "*" else divide)(value, self.power())
        return value

    def power(self) -> complex:
        value = self.signed()
        while self.takes("^"):
            value = _applied("power", [value, self.signed()])
        return value

    def signed(self) -> complex:
        is_negative = False
        while sign := self.takes("+", "-"):
            is_negative ^= sign == "-"
        value = self.atom()
        while self.takes("%"):
            value = divide(value, literal("100"))
        return multiply(MINUS_ONE, value) if is_negative else value

    def atom(self) -> complex:
        if self.takes("("):
            value = self.sum()
            self.expect(")")
            return value
        kind, text = self.tokens.pop()
        if kind == "number":
            return literal(text)
        if kind == "text":  # which is how a spreadsheet holds a complex number
            return complex(text.replace("i", "j"))
        if kind == "cells" and ":" not in text:
            return [*self.cells(text, takes_text=True), 0j][0]
        if kind == "call":
            return self.call(text.lower())
        raise UnreadableError("this is no formula")

    def cells(self, reference: str, takes_text: bool) -> list[complex]:
        if self.lookup is None:
            raise FormulaError(f"{reference} has no value here, {_SAVE_IT}")
        return self.lookup(reference, takes_text)

    def call(self, name: str) -> complex:
        if name not in _FUNCTIONS and name not in _OVER_RANGES:
            raise FormulaError(f"stabcat does not compute {quoted(name.upper())}, {_SAVE_IT}")
        arguments: list[complex] = []
        while not self.takes(")"):
            is_whole = self.tokens[-1][0] == "cells" and self.tokens[-2][1] in (",", ";", ")")
            if is_whole and name in _OVER_RANGES:
                arguments += self.cells(self.tokens.pop()[1], takes_text=name.startswith("im"))
            else:
                arguments.append(self.sum())
            if not self.takes(",", ";"):
                self.expect(")")
                break
        if name in _OVER_RANGES:
            return complex(_OVER_RANGES[name](arguments))
        if name == "complex" and arguments[2:] == [1j]:  # the suffix "i" or "j"
            arguments.pop()
        return _applied(name, arguments)


def _applied(name: str, arguments: list[complex]) -> complex:
    # A spreadsheet has no negative zero, which would choose the other side of a branch cut.
    value = _FUNCTIONS[name](*(number + 0j for number in arguments))
    if name == "complex":
        real, imaginary = arguments
        return add(real, multiply(IMAGINARY_UNIT, imaginary))
    operation = "^" if name == "power" else name.removeprefix("im")
    return exactly(value, "pi" if name == "pi" else node(operation, *arguments))
